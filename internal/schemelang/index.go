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
	// call is the one that has it as its operator, or nil.
	call *scheme.Call
}

// An index finds the parts of a program by their places.
type index struct {
	// mentions and calls are sorted by their starts. The calls are those that are written as calls.
	mentions []mention
	calls    []*scheme.Call
	keywords map[source.Span]bool
	// named has the lambdas that the user has given a name, each before those inside it.
	named []*scheme.Lambda
	// waiting has the calls that are a loop's last act, while the procedure around the loop has more to do.
	waiting map[*scheme.Call]bool
}

func newIndex(program *scheme.Program) *index {
	x := &index{keywords: map[source.Span]bool{}, waiting: map[*scheme.Call]bool{}}
	for _, keyword := range program.Keywords {
		x.keywords[keyword] = true
	}
	operators := map[scheme.Expr]*scheme.Call{}
	program.Inspect(func(e scheme.Expr) bool {
		if call, ok := e.(*scheme.Call); ok && !call.Implicit {
			operators[call.Operator] = call
			x.calls = append(x.calls, call)
		} else if lambda, ok := e.(*scheme.Lambda); ok && lambda.Binding != nil && lambda.Binding.At.File != nil {
			x.named = append(x.named, lambda)
		}
		return true
	})
	for _, binding := range program.Bindings {
		for _, at := range definitions(binding) {
			x.mentions = append(x.mentions, mention{language.Occurrence{Span: at, Defines: true}, binding, nil})
		}
		for _, use := range binding.Uses {
			if !use.Implicit {
				x.mentions = append(x.mentions, mention{language.Occurrence{Span: use.At, Writes: use.Writes}, binding, operators[use]})
			}
		}
	}
	x.findWaiting(program)
	slices.SortFunc(x.mentions, func(a, b mention) int { return cmp.Compare(a.Span.Start, b.Span.Start) })
	slices.SortFunc(x.calls, func(a, b *scheme.Call) int { return cmp.Compare(a.At.Start, b.At.Start) })
	slices.SortStableFunc(x.named, func(a, b *scheme.Lambda) int { return cmp.Compare(a.Binding.At.Start, b.Binding.At.Start) })
	return x
}

// findWaiting exists because the parser makes a procedure of a loop, whose last calls are then tail
// calls wherever the loop stands. To its author only those that go round again are.
func (x *index) findWaiting(program *scheme.Program) {
	// stays is the innermost loop out of tail position within the procedure, or nil.
	var visit func(e scheme.Expr, stays *scheme.Lambda)
	visit = func(e scheme.Expr, stays *scheme.Lambda) {
		switch e := e.(type) {
		case *scheme.Lambda:
			if !e.Loop {
				stays = nil
			}
		case *scheme.Let:
			if start, ok := e.Body.(*scheme.Call); ok && start.Implicit && !start.Tail && e.Recursive && start.At == e.At {
				loop, _ := e.Bindings[0].Init.(*scheme.Lambda)
				visit(start, stays)
				visit(loop, loop)
				return
			}
		case *scheme.Call:
			if stays != nil && e.Tail && !callsLoopWithin(e, stays) {
				x.waiting[e] = true
			}
		}
		for child := range scheme.Children(e) {
			visit(child, stays)
		}
	}
	program.Inspect(func(e scheme.Expr) bool {
		visit(e, nil)
		return false
	})
}

func callsLoopWithin(call *scheme.Call, outer *scheme.Lambda) bool {
	ref, ok := call.Operator.(*scheme.Ref)
	if !ok {
		return false
	}
	target := ref.Binding.Procedure()
	return target != nil && target.Loop && outer.At.Contains(target.At)
}

func (x *index) isTail(call *scheme.Call) bool { return call.Tail && !x.waiting[call] }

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
		if b := d.dialect.builtin(binding.Name); b != nil && b.IsConstant {
			return language.KindConstant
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
