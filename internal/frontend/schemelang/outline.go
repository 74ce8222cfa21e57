package schemelang

import (
	"cmp"
	"slices"
	"sort"

	"piton-lsp/internal/language"
	"piton-lsp/scheme"
	"piton-lsp/syntax/source"
	"piton-lsp/syntax/words"
)

// Outline implements language.Outliner. A definition's children are the named procedures and loops inside it.
func (d *Document) Outline() (symbols []language.Symbol) {
	for _, form := range d.program.Body {
		define, ok := form.(*scheme.Define)
		if !ok {
			continue
		}
		symbol := d.symbolOf(define.Binding, define.NameAt, define.At)
		named := d.index().named
		first := sort.Search(len(named), func(i int) bool { return named[i].Binding.At.Start > define.NameAt.Start })
		for _, inner := range named[first:] {
			if !define.At.Contains(inner.Binding.At) {
				break
			}
			symbol.Children = append(symbol.Children, d.routineSymbol(inner))
		}
		symbols = append(symbols, symbol)
	}
	for _, test := range d.program.Tests {
		symbols = append(symbols, testSymbol(test))
	}
	slices.SortFunc(symbols, func(a, b language.Symbol) int { return cmp.Compare(a.Span.Start, b.Span.Start) })
	return symbols
}

func (d *Document) symbolOf(binding *scheme.Binding, name, whole source.Span) language.Symbol {
	return language.Symbol{Name: name.Text(), Detail: d.detail(binding), Kind: d.kindOf(binding), Span: whole, NameSpan: name}
}

func testSymbol(test *scheme.Test) language.Symbol {
	return language.Symbol{Name: test.NameAt.FirstLine().Text(), Detail: "test", Kind: language.KindTest, Span: test.At, NameSpan: test.NameAt}
}

func (d *Document) routineSymbol(lambda *scheme.Lambda) language.Symbol {
	name, whole := lambda.Binding.At, lambda.At
	whole.Start = min(whole.Start, name.Start)
	return d.symbolOf(lambda.Binding, name, whole)
}

// detail is a variable's type or, without types, how it is called.
func (d *Document) detail(binding *scheme.Binding) string {
	if typ := d.types.Describe(binding); typ != "" || lambdaOf(binding) == nil {
		return typ
	}
	return callSyntax(binding.Name, parameterLabels(lambdaOf(binding)))
}

// Folds implements language.Outliner.
func (d *Document) Folds() []language.Fold { return d.tree.Folds(nil) }

// Selections implements language.Outliner.
func (d *Document) Selections(offset int) []source.Span { return d.tree.Selections(offset) }

// RoutineAt implements language.CallGraph. Outside every procedure, a top-level form counts as a routine.
func (d *Document) RoutineAt(offset int) (language.Symbol, bool) {
	if m := d.mentionAt(offset); m != nil {
		if callee, ok := d.routineNamed(m.binding); ok {
			return callee, true
		}
	}
	for _, lambda := range slices.Backward(d.index().named) {
		if isRoutine(lambda) && lambda.At.Contains(d.point(offset)) {
			return d.routineSymbol(lambda), true
		}
	}
	return d.formSymbol(offset)
}

func (d *Document) formSymbol(offset int) (language.Symbol, bool) {
	form := d.topFormAt(offset)
	if form == nil {
		return language.Symbol{}, false
	}
	start := d.tree.File.Span(int(form.Start), int(form.Start)+1)
	return language.Symbol{Name: words.Clip(form.Anchor().Text(), 40), Detail: "top level", Kind: language.KindTarget, Span: form.Span, NameSpan: start}, true
}

// routineNamed returns the routine that a variable holds, in whichever file that is defined.
func (d *Document) routineNamed(binding *scheme.Binding) (language.Symbol, bool) {
	home, defined := d.home(binding)
	if home == nil || !isRoutine(lambdaOf(defined)) {
		return language.Symbol{}, false
	}
	return home.routineSymbol(lambdaOf(defined)), true
}

// callerAt returns the routine, or else the top-level form, in which a name is written.
func (d *Document) callerAt(m mention) language.Symbol {
	if m.routine != nil {
		return d.routineSymbol(m.routine)
	}
	form, _ := d.formSymbol(int(m.Span.Start))
	return form
}

// Calls implements language.CallGraph. To pass a procedure as a value counts as a call of it.
func (d *Document) Calls(name source.Span, incoming bool, others language.Others) []language.Call {
	self, ok := d.RoutineAt(int(name.Start))
	if !ok {
		return nil
	}
	list := &callList{position: map[source.Span]int{}}
	if incoming {
		d.addCallers(list, self, others)
	} else {
		d.addCallees(list, self)
	}
	return list.calls
}

func (d *Document) addCallers(list *callList, self language.Symbol, others language.Others) {
	named := d.mentionAt(int(self.NameSpan.Start))
	if named == nil || named.binding.At != self.NameSpan {
		return
	}
	d.addCallsOf(list, named.binding)
	for _, other := range d.sharers(named.binding, others) {
		// A file with its own definition of the name is taken to call that.
		if namesake := other.global(named.binding.Name); namesake != nil && namesake.IsFree() {
			other.addCallsOf(list, namesake)
		}
	}
}

func (d *Document) addCallsOf(list *callList, callee *scheme.Binding) {
	for _, m := range d.index().mentions {
		if m.binding == callee && !m.Defines && !m.Writes {
			list.add(d.callerAt(m), m.Span)
		}
	}
}

func (d *Document) addCallees(list *callList, self language.Symbol) {
	for _, m := range d.index().within(self.Span) {
		if m.Defines || m.Writes || !self.Span.Contains(m.Span) {
			continue
		}
		if callee, ok := d.routineNamed(m.binding); ok && d.callerAt(m).NameSpan == self.NameSpan {
			list.add(callee, m.Span)
		}
	}
}

// A callList groups the places of calls by the routine at their other end.
type callList struct {
	calls    []language.Call
	position map[source.Span]int
}

func (l *callList) add(other language.Symbol, site source.Span) {
	if _, listed := l.position[other.NameSpan]; !listed {
		l.position[other.NameSpan] = len(l.calls)
		l.calls = append(l.calls, language.Call{Routine: other})
	}
	call := &l.calls[l.position[other.NameSpan]]
	call.Sites = append(call.Sites, site)
}
