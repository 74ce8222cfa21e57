package guess

import (
	"slices"

	"piton-lsp/internal/shared/terms"
	"piton-lsp/piton"
	"piton-lsp/piton/contract"
)

// An array is the cells from an address that the contract speaks of.
type array struct {
	start, length *term
	// tag is the type of the cells.
	tag piton.Type
}

func (a array) whole() span { return span{zero, a.length} }

func isNumber(tag piton.Type) bool { return tag == piton.Nat || tag == piton.Int }

func (r *routine) findArrays() {
	const mostArrays, mostEnds = 4, 6
	var starts []*term
	for _, change := range r.contract.Changes {
		include(&starts, change.Address)
	}
	clauses := slices.Concat(r.ensures, r.requires)
	for _, use := range parts(is(contract.Cell, contract.Permuted, contract.Call), clauses...) {
		for _, arg := range use.Args {
			include(&starts, arg)
		}
	}
	r.ends = []*term{zero}
	for _, start := range starts {
		if tag, isAddress := r.cellTag(start); isAddress && len(r.arrays) < mostArrays {
			a := array{start, r.lengthOf(start), tag}
			r.arrays = append(r.arrays, a)
			include(&r.ends, a.length)
		}
	}
	for _, over := range parts(isRange, clauses...) {
		for _, end := range over.Args[1:3] {
			if isOfCall(end) && len(r.ends) < mostEnds {
				include(&r.ends, end)
			}
		}
	}
}

func (r *routine) cellTag(start *term) (tag piton.Type, isAddress bool) {
	switch {
	case start.Op == contract.AreaStart:
		return r.state.Areas[start.Index].Values.At(0).Type, true
	case start.Op == contract.Taken && r.contract.Takes[start.Index].Type.Cell != nil:
		return r.contract.Takes[start.Index].Type.Cell.Tag, true
	}
	return piton.Any, false
}

// lengthOf guesses the length of the array at an address. It prefers the count in :changes, and then
// the N of a requirement such as (<= N (ROOM A)). Otherwise the array reaches to the end of its area.
func (r *routine) lengthOf(start *term) *term {
	for _, change := range r.contract.Changes {
		if change.Count != nil && same(change.Address, start) {
			return change.Count
		}
	}
	room := apply(contract.Room, start)
	for _, t := range r.requires {
		switch {
		case is(contract.Less, contract.LessOrEqual, contract.Equal)(t) && same(t.Args[1], room):
			return t.Args[0]
		case is(contract.Greater, contract.GreaterOrEqual, contract.Equal)(t) && same(t.Args[0], room):
			return t.Args[1]
		}
	}
	if start.Op == contract.AreaStart {
		return terms.Constant(r.state.Areas[start.Index].Values.Len)
	}
	return room
}
