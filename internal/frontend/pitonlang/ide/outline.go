package ide

import (
	"cmp"
	"slices"
	"strings"

	"piton-lsp/analysis"
	"piton-lsp/internal/language"
	"piton-lsp/piton"
	"piton-lsp/piton/proper"
	"piton-lsp/syntax/source"
	"piton-lsp/syntax/words"
)

func newSymbol(name string, kind language.Kind, detail string, span, nameSpan source.Span) language.Symbol {
	// In an event file a name may be written far from the list that it ends up in.
	if !span.Contains(nameSpan) {
		span = nameSpan
	}
	return language.Symbol{Name: words.Printable(words.Clip(spelling(name, nameSpan), 200)), Detail: words.Printable(detail), Kind: kind, Span: span, NameSpan: nameSpan}
}

func adopt(s *language.Symbol, child language.Symbol) {
	if child.Name != "" && s.Span.Contains(child.Span) {
		s.Children = append(s.Children, child)
	}
}

func formalNames(program *piton.Program) []string {
	names := make([]string, program.Formals)
	for i := range names {
		names[i] = program.Locals[i].Name
	}
	return names
}

func formals(program *piton.Program) string {
	return "(" + words.Clip(strings.Join(formalNames(program), " "), 200) + ")"
}

func localKind(program *piton.Program, index int) language.Kind {
	if index >= 0 && index < program.Formals {
		return language.KindParameter
	}
	return language.KindVariable
}

func programSymbol(program *piton.Program) language.Symbol {
	return newSymbol(program.Name, language.KindFunction, formals(program), program.Form.Span, program.NameSpan)
}

// Outline returns the file's programs, data areas, tests, contracts, definitions and states, in order.
func (d *Document) Outline() []language.Symbol {
	var symbols []language.Symbol
	for unit, index := range d.programs() {
		program := unit.Checked.Outline.Programs[index]
		symbol := programSymbol(program)
		for i, local := range program.Locals {
			adopt(&symbol, newSymbol(local.Name, localKind(program, i), "", local.Span, local.Span))
		}
		for i := range program.Body {
			if label := program.Body[i].Label(); label != nil {
				adopt(&symbol, newSymbol(label.Name(), language.KindLabel, "", program.Body[i].Labelled.Span, label.Span))
			}
		}
		symbols = append(symbols, symbol)
	}
	seen := map[source.Span]bool{}
	for _, unit := range d.Units {
		for _, area := range unit.Checked.Outline.Areas {
			if area.NameSpan.File == d.File && area.Name != "" && !seen[area.NameSpan] {
				seen[area.NameSpan] = true
				symbols = append(symbols, newSymbol(area.Name, language.KindGlobal, words.Count(area.Values.Len, "value"), area.Form.Span, area.NameSpan))
			}
		}
		for _, test := range unit.Checked.Tests {
			symbols = append(symbols, newSymbol(test.Name, language.KindTest, "test", test.Span, test.NameSpan))
		}
		symbols = append(symbols, d.contractSymbols(unit)...)
		symbols = append(symbols, d.definitionSymbols(unit)...)
	}
	for _, unit := range d.States() {
		if unit.Name != "" {
			symbols = append(symbols, newSymbol(unit.Name, language.KindTarget, "state", d.Extent(unit), unit.Anchor))
		}
	}
	slices.SortStableFunc(symbols, func(a, b language.Symbol) int { return cmp.Compare(a.Span.Start, b.Span.Start) })
	return symbols
}

// Extent returns a state's DEFN, or else the whole file.
func (d *Document) Extent(unit *analysis.Unit) source.Span {
	if path := d.tree.Path(int(unit.Anchor.Start)); unit.Name != "" && len(path) > 1 {
		return path[len(path)-2].Span
	}
	return d.File.Span(0, len(d.File.Text))
}

// Folds returns the programs and the stretches between labels, with the lists and comments.
func (d *Document) Folds() []language.Fold {
	var spans []source.Span
	for unit, index := range d.programs() {
		program := unit.Checked.Outline.Programs[index]
		if program.Form.File != d.File {
			continue
		}
		spans = append(spans, program.Form.Span)
		end := len(program.Body) - 1
		for i := end; i >= 0 && program.Form.Written(); i-- {
			if program.Body[i].Label() != nil {
				spans = append(spans, program.Body[i].Labelled.To(program.Body[end].Labelled.Span))
				end = i - 1
			}
		}
	}
	return d.tree.Folds(spans)
}

// Selections returns ever larger spans around an offset.
func (d *Document) Selections(offset int) []source.Span { return d.tree.Selections(offset) }

// RoutineAt returns the program that is named at an offset, or else the one whose text it is in.
func (d *Document) RoutineAt(offset int) (language.Symbol, bool) {
	h := d.nameAt(offset)
	if !h.found() || h.Role != proper.ProgramName {
		h = d.enclosing(d.point(offset), proper.ProgramForm)
	}
	if !h.found() || h.Index < 0 || h.unit.Checked.Outline.Programs[h.Index].Name == "" {
		return language.Symbol{}, false
	}
	return programSymbol(h.unit.Checked.Outline.Programs[h.Index]), true
}

// callees yields the index of each program that a program calls or takes as an object, and where.
func callees(program *piton.Program, yield func(callee int, site source.Span)) {
	for i := range program.Body {
		switch ins := &program.Body[i]; {
		case ins.Op == piton.Call:
			yield(int(ins.Arg), ins.Form().Items()[1].Span)
		case ins.Constant.Type == piton.Subr:
			yield(int(ins.Constant.Ref), ins.Form().Items()[1].Items()[1].Span)
		}
	}
}

// Calls returns the calls into, or else out of, the program with the name at a span.
func (d *Document) Calls(name source.Span, incoming bool, others language.Others) []language.Call {
	documents, paths := []*Document{d}, places{}
	if incoming {
		documents = d.with(others)
	}
	var calls []language.Call
	target, indexOf, seen := paths.of(name), map[place]int{}, map[place]bool{}
	for _, document := range documents {
		for _, unit := range document.Units {
			programs := unit.Checked.Outline.Programs
			for _, caller := range programs {
				callees(caller, func(index int, site source.Span) {
					self, other := caller, programs[index]
					if incoming {
						self, other = other, self
					}
					if paths.of(self.NameSpan) != target || other.Name == "" || seen[paths.of(site)] {
						return
					}
					at, known := indexOf[paths.of(other.NameSpan)]
					if !known {
						at = len(calls)
						calls = append(calls, language.Call{Routine: programSymbol(other)})
					}
					indexOf[paths.of(other.NameSpan)] = at
					seen[paths.of(site)] = true
					calls[at].Sites = append(calls[at].Sites, site)
				})
			}
		}
	}
	return calls
}
