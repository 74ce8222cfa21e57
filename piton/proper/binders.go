package proper

import (
	"piton-lsp/piton/contract"
	"piton-lsp/syntax/sexp"
)

// A boundName is a formal of a definition, or a name that a LET or a range binds.
type boundName struct {
	node *sexp.Node
	sort *termSort
	// index tells the binding from all others in the source.
	index int
}

func isValueName(node *sexp.Node) bool {
	return node.Name() != "" && node.Name()[0] != ':' && !node.IsNil()
}

// bind brings some names into scope together, and returns the function that takes them out again.
func (k *termChecker) bind(names ...*boundName) (unbind func()) {
	if k.bound == nil {
		k.bound = map[string]*boundName{}
	}
	first := k.bindings
	hidden := map[string]*boundName{}
	for _, b := range names {
		name := b.node.Name()
		b.index = k.bindings
		k.bindings++
		k.record(Mark{Node: b.node, Role: BoundName, Defines: true, Program: noProgram, Index: int32(b.index)})
		earlier := k.bound[name]
		if earlier != nil && earlier.index >= first {
			k.fail(b.node, "%s comes twice here; rename this one", b.node.Brief()).Note(earlier.node.Span, "first named here")
			k.parameters.incomplete = true
			continue
		}
		hidden[name] = earlier
		k.bound[name] = b
	}
	return func() {
		for name, earlier := range hidden {
			k.bound[name] = earlier
			if earlier == nil {
				delete(k.bound, name)
			}
		}
	}
}

func boundTerm(name *sexp.Node) *contract.Term {
	return &contract.Term{Op: contract.Bound, Span: name.Span, Name: name.Name()}
}

// overRange checks the arguments of FORALL, EXISTS, SUM or COUNT.
func (k *termChecker) overRange(term *contract.Term, args []sexp.Node) {
	span, user := args[0].Items(), term.Op.String()
	if len(span) != 3 || args[0].Tail() != nil || !isValueName(&span[0]) {
		k.fail(&args[0], "%s starts with a name, its least value and the value past its greatest, as in %s; found %s", user, examples[term.Op], args[0].Brief())
		return
	}
	low, high := k.termOf(numberValue, &span[1], "a range"), k.termOf(numberValue, &span[2], "a range")
	unbind := k.bind(&boundName{node: &span[0], sort: sortOf(numberValue)})
	defer unbind()
	want := truthValue
	if term.Op == contract.Sum {
		want = numberValue
	}
	term.Args = []*contract.Term{boundTerm(&span[0]), low, high, k.termOf(want, &args[1], user)}
}

func (k *termChecker) let(term *contract.Term, args []sexp.Node, want sortKind) (*contract.Term, *termSort) {
	bindings := args[0].Items()
	if !args[0].IsCons() && !args[0].IsNil() || args[0].Tail() != nil {
		k.fail(&args[0], "LET starts with a list of names and their values, as in %s; found %s", examples[contract.Let], args[0].Brief())
		return broken()
	}
	var names []*boundName
	for i := range bindings {
		pair := bindings[i].Items()
		if len(pair) != 2 || bindings[i].Tail() != nil || !isValueName(&pair[0]) {
			k.fail(&bindings[i], "each name and its value have their own parentheses, as in %s; found %s", examples[contract.Let], bindings[i].Brief())
			return broken()
		}
		value, sort := k.term(&pair[1], openKind)
		names = append(names, &boundName{node: &pair[0], sort: sort})
		term.Args = append(term.Args, boundTerm(&pair[0]), value)
	}
	unbind := k.bind(names...)
	defer unbind()
	body, sort := k.term(&args[1], want)
	term.Args = append(term.Args, body)
	return term, sort
}
