// Package reach finds the top-level forms that a test needs, so that compiling one costs what it
// can run, and not the whole file.
package reach

import (
	"slices"

	"piton-lsp/scheme"
)

// An Index knows which forms define each global. It is safe for concurrent use.
type Index struct {
	forms []scheme.Expr
	// idle has the places among the forms of the definitions that run nothing, and commands those of the rest.
	idle     map[*scheme.Binding][]int
	commands []int
}

// NewIndex takes top-level forms. isIdle tells the definitions that matter only where their names are used.
func NewIndex(forms []scheme.Expr, isIdle func(*scheme.Define) bool) *Index {
	x := &Index{forms: forms, idle: map[*scheme.Binding][]int{}}
	for i, form := range forms {
		if define, ok := form.(*scheme.Define); ok && isIdle(define) {
			x.idle[define.Binding] = append(x.idle[define.Binding], i)
		} else {
			x.commands = append(x.commands, i)
		}
	}
	return x
}

// Needed returns the forms in their order. It leaves out those from the place end on that are no
// definitions, and the idle definitions that neither the other forms nor the test lead to.
func (x *Index) Needed(test *scheme.Test, end int) []scheme.Expr {
	var needed []int
	for _, place := range x.commands {
		if _, isDefinition := x.forms[place].(*scheme.Define); isDefinition || place < end {
			needed = append(needed, place)
		}
	}
	return x.withDefinitions(needed, test.Actual, test.Expected)
}

// withDefinitions returns the forms at some places, and the idle definitions that they or some other
// expressions lead to, in their order.
func (x *Index) withDefinitions(needed []int, others ...scheme.Expr) []scheme.Expr {
	named := map[*scheme.Binding]bool{}
	note := func(e scheme.Expr) bool {
		if ref, ok := e.(*scheme.Ref); ok && ref.Binding.Kind == scheme.Global && !named[ref.Binding] {
			named[ref.Binding] = true
			needed = append(needed, x.idle[ref.Binding]...)
		}
		return true
	}
	for _, other := range others {
		scheme.Inspect(other, note)
	}
	for i := 0; i < len(needed); i++ {
		scheme.Inspect(x.forms[needed[i]], note)
	}
	slices.Sort(needed)
	forms := make([]scheme.Expr, len(needed))
	for i, place := range needed {
		forms[i] = x.forms[place]
	}
	return forms
}
