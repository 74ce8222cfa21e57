package schemelang

import (
	"cmp"
	"slices"
	"sort"

	"piton-lsp/internal/language"
	"piton-lsp/scheme"
	"piton-lsp/syntax/source"
)

// A mention is a place where a variable's name is written.
type mention struct {
	language.Occurrence
	binding *scheme.Binding
	// ref is nil where the variable is bound.
	ref *scheme.Ref
	use
}

// An index finds the parts of a program by their places.
type index struct {
	// mentions is sorted by place.
	mentions []mention
	keywords map[source.Span]bool
	// named has the lambdas that the user has given a name, in the order of the names.
	named []*scheme.Lambda
	// uses holds what the walk of the tree has learnt of each reference, until the mentions are made.
	uses map[*scheme.Ref]use
}

// A use is the setting of a reference.
type use struct {
	// call is the one that has it as its operator, or nil.
	call *scheme.Call
	// routine is the innermost named procedure around it that is no loop, or nil.
	routine *scheme.Lambda
	// stays is the innermost loop out of tail position within its procedure, or nil.
	stays       *scheme.Lambda
	inProcedure bool
}

func newIndex(program *scheme.Program) *index {
	x := &index{keywords: map[source.Span]bool{}, uses: map[*scheme.Ref]use{}}
	for _, keyword := range program.Keywords {
		x.keywords[keyword] = true
	}
	program.Inspect(func(e scheme.Expr) bool {
		x.visit(e, use{})
		return false
	})
	for _, binding := range program.Bindings {
		for _, at := range definitions(binding) {
			x.mentions = append(x.mentions, mention{language.Occurrence{Span: at, Defines: true}, binding, nil, use{}})
		}
		for _, ref := range binding.Uses {
			if !ref.Implicit {
				x.mentions = append(x.mentions, mention{language.Occurrence{Span: ref.At, Writes: ref.Writes}, binding, ref, x.uses[ref]})
			}
		}
	}
	x.uses = nil
	slices.SortFunc(x.mentions, func(a, b mention) int { return cmp.Compare(a.Span.Start, b.Span.Start) })
	slices.SortFunc(x.named, func(a, b *scheme.Lambda) int { return cmp.Compare(a.Binding.At.Start, b.Binding.At.Start) })
	return x
}

func (x *index) visit(e scheme.Expr, in use) {
	switch e := e.(type) {
	case *scheme.Ref:
		x.uses[e] = in
	case *scheme.Lambda:
		if e.Binding != nil && e.Binding.At.File != nil {
			x.named = append(x.named, e)
		}
		if !e.Loop {
			in.stays = nil
			in.inProcedure = true
		}
		if isRoutine(e) {
			in.routine = e
		}
	case *scheme.Let:
		if start := e.LoopStart(); start != nil && !start.Tail {
			x.visit(start, in)
			in.stays = lambdaOf(e.Bindings[0])
			x.visit(in.stays, in)
			return
		}
	}
	for child := range scheme.Children(e) {
		x.visit(child, in)
	}
	if call, ok := e.(*scheme.Call); ok && !call.Implicit {
		if operator, ok := call.Operator.(*scheme.Ref); ok {
			in.call = call
			x.uses[operator] = in
		}
	}
}

func isRoutine(lambda *scheme.Lambda) bool {
	return lambda != nil && lambda.Binding != nil && !lambda.Loop
}

// isTailCall differs from the call's own mark in a loop out of tail position. The parser makes a
// procedure of that, but to its author only the calls that go round again are jumps.
func (u use) isTailCall() bool {
	return u.call != nil && u.call.Tail && (u.stays == nil || callsLoopWithin(u.call, u.stays))
}

func callsLoopWithin(call *scheme.Call, outer *scheme.Lambda) bool {
	ref, ok := call.Operator.(*scheme.Ref)
	if !ok {
		return false
	}
	target := ref.Binding.Procedure()
	return target != nil && target.Loop && outer.At.Contains(target.At)
}

// definitions returns the places where a variable is bound.
func definitions(binding *scheme.Binding) (places []source.Span) {
	for _, define := range binding.Definitions {
		places = append(places, define.NameAt)
	}
	if len(places) == 0 && binding.At.File != nil {
		places = append(places, binding.At)
	}
	return places
}

// from returns the mentions that end at or after an offset.
func (x *index) from(offset int32) []mention {
	return x.mentions[sort.Search(len(x.mentions), func(i int) bool { return x.mentions[i].Span.End >= offset }):]
}

// within returns the mentions that touch a span.
func (x *index) within(span source.Span) []mention {
	rest := x.from(span.Start)
	return rest[:sort.Search(len(rest), func(i int) bool { return rest[i].Span.Start > span.End })]
}

// mentionAt returns the name at an offset, or nil.
func (d *Document) mentionAt(offset int) *mention {
	if found := d.index().within(d.point(offset)); len(found) > 0 {
		return &found[0]
	}
	return nil
}

// lambdaOf returns the procedure that a variable starts with, or nil.
func lambdaOf(binding *scheme.Binding) *scheme.Lambda {
	lambda, _ := binding.Value().(*scheme.Lambda)
	return lambda
}

func (d *Document) kindOf(binding *scheme.Binding) language.Kind {
	switch {
	case binding.IsFree():
		if home, loaded := d.home(binding); home != nil {
			return home.kindOf(loaded)
		}
		if b := d.dialect.builtin(binding.Name); b != nil {
			return b.kind()
		}
		return language.KindFunction
	case binding.Procedure() != nil:
		return language.KindFunction
	case binding.Kind == scheme.Global:
		return language.KindGlobal
	case binding.Kind == scheme.Parameter && !binding.Owner.Loop:
		return language.KindParameter
	}
	return language.KindVariable
}
