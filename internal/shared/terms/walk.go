package terms

import (
	"math/big"
	"slices"

	"piton-lsp/piton"
	"piton-lsp/piton/contract"
)

// Of returns the terms of all a contract's clauses.
func Of(c *contract.Contract) []*contract.Term {
	all := slices.Concat(c.Requires, c.Ensures)
	for _, change := range c.Changes {
		all = append(all, change.Address)
		if change.Count != nil {
			all = append(all, change.Count)
		}
	}
	for _, invariant := range c.Invariants {
		all = append(all, invariant.Terms...)
	}
	if c.Steps != nil {
		all = append(all, c.Steps)
	}
	return all
}

// Walk visits some terms and all their parts. It goes once through each definition that they call.
func Walk(visit func(*contract.Term), roots ...*contract.Term) {
	entered := map[*contract.Definition]bool{}
	var walk func(*contract.Term)
	walk = func(t *contract.Term) {
		visit(t)
		for _, arg := range t.Args {
			walk(arg)
		}
		if t.Op == contract.Call && !entered[t.Definition] {
			entered[t.Definition] = true
			walk(t.Definition.Body)
		}
	}
	for _, root := range roots {
		walk(root)
	}
}

// Definitions returns the definitions that some terms call, at any distance, in the order of first use.
func Definitions(roots ...*contract.Term) (found []*contract.Definition) {
	seen := map[*contract.Definition]bool{}
	Walk(func(t *contract.Term) {
		if t.Op == contract.Call && !seen[t.Definition] {
			seen[t.Definition] = true
			found = append(found, t.Definition)
		}
	}, roots...)
	return found
}

// Uses reports whether a term has one of some operators, in itself or in a definition that it calls.
func Uses(t *contract.Term, ops ...contract.Op) (found bool) {
	Walk(func(part *contract.Term) { found = found || slices.Contains(ops, part.Op) }, t)
	return found
}

// IsRecursive reports whether a definition can lead to a call of itself.
func IsRecursive(d *contract.Definition) (found bool) {
	Walk(func(part *contract.Term) { found = found || part.Definition == d }, d.Body)
	return found
}

// IsPlain reports whether a term has only names, rooms and offsets, under sums, products, MAX,
// comparisons and connectives. Such a term does not look into arrays, binds no name, and compares no
// bit vectors.
func IsPlain(t *contract.Term) bool {
	switch {
	case t.Tag == piton.Bitv:
		return false
	case t.Op == contract.Old:
		return t.Args[0].Op == contract.Area
	case t.Op > contract.Iff:
		return false
	}
	return !slices.ContainsFunc(t.Args, func(arg *contract.Term) bool { return !IsPlain(arg) })
}

// Apply returns the term for an operator and its arguments.
func Apply(op contract.Op, args ...*contract.Term) *contract.Term {
	return &contract.Term{Op: op, Args: args}
}

// Constant returns the term for a number.
func Constant(n int) *contract.Term {
	return &contract.Term{Op: contract.Number, Value: big.NewInt(int64(n))}
}

// BoundName returns the term for a name that a LET or a range binds.
func BoundName(name string) *contract.Term { return &contract.Term{Op: contract.Bound, Name: name} }

// IsBinder reports whether a term's argument is a name that the term binds.
func IsBinder(t *contract.Term, arg int) bool {
	switch t.Op {
	case contract.Forall, contract.Exists, contract.Sum, contract.Count:
		return arg == 0
	case contract.Let:
		return arg%2 == 0 && arg < len(t.Args)-1
	}
	return false
}
