package proper

import (
	"fmt"

	"piton-lsp/piton"
	"piton-lsp/piton/contract"
	"piton-lsp/syntax/sexp"
)

// A sortKind is what kind of value a term of a contract has, as a message names it.
type sortKind string

const (
	// openKind is that of a term whose uses have not yet shown what it is. A term with an error has it
	// too, so that one slip gives one error.
	openKind     sortKind = ""
	numberValue  sortKind = "a number"
	truthValue   sortKind = "a truth value"
	addressValue sortKind = "an address"
	bitsValue    sortKind = "a bit vector"
)

var kindsOfTags = [...]sortKind{
	piton.Nat: numberValue, piton.Int: numberValue, piton.Bool: truthValue, piton.Addr: addressValue,
	piton.Bitv: bitsValue, piton.PC: "a program address", piton.Subr: "a subroutine",
}

// A termSort is what is known of a term's values. The formals of definitions and the locals in
// invariants have no declared types, so their sorts start open, and unify fills them in.
type termSort struct {
	kind sortKind
	// cell is the sort of an address's cells.
	cell *termSort
	// same is set once an open sort has been found to be another.
	same *termSort
	// isCompared marks an open sort in a definition that compares such values with =.
	isCompared bool
}

func sortOf(kind sortKind) *termSort {
	if kind == addressValue {
		return &termSort{kind: kind, cell: &termSort{}}
	}
	return &termSort{kind: kind}
}

func sortOfType(t contract.Type) *termSort {
	if t.Cell != nil {
		return &termSort{kind: addressValue, cell: sortOfType(*t.Cell)}
	}
	return sortOf(kindsOfTags[t.Tag])
}

// known returns the sort that stands for all those that were unified with s.
func (s *termSort) known() *termSort {
	for s.same != nil {
		if s.same.same != nil {
			s.same = s.same.same
		}
		s = s.same
	}
	return s
}

func (s *termSort) is(kind sortKind) bool { return s.known().kind == kind }

// String names the sort for a message, such as "an address of numbers".
func (s *termSort) String() string {
	s = s.known()
	switch {
	case s.kind == openKind:
		return "any value"
	case s.cell == nil || s.cell.is(openKind):
		return string(s.kind)
	}
	return fmt.Sprintf("an address whose cells each hold %s", s.cell.known().kind)
}

// maxSortDepth is how many levels of addresses of addresses are told apart. The bound keeps the
// check quick, and lets a definition follow a chain of addresses, whose sort contains itself.
const maxSortDepth = 8

// unify makes two sorts the same, and reports whether they can be.
func unify(a, b *termSort) bool {
	for range maxSortDepth {
		a, b = a.known(), b.known()
		switch {
		case a == b:
		case a.kind == openKind:
			a.same = b
		case b.kind == openKind:
			b.same = a
		case a.kind != b.kind:
			return false
		case a.kind == addressValue:
			a, b = a.cell, b.cell
			continue
		}
		break
	}
	return true
}

// instance copies a sort of a definition for one call, so that each call may fill in the open sorts
// in its own way. copies holds the sorts that this call has copied so far.
func (k *termChecker) instance(s *termSort, call *sexp.Node, copies map[*termSort]*termSort, depth int) *termSort {
	s = s.known()
	if copies[s] != nil {
		return copies[s]
	}
	fresh := sortOf(s.kind)
	copies[s] = fresh
	if s.cell != nil && depth < maxSortDepth {
		fresh.cell = k.instance(s.cell, call, copies, depth+1)
	}
	if s.isCompared {
		k.comparisons = append(k.comparisons, comparison{sort: fresh, node: call})
	}
	return fresh
}

// A comparison is an =, or else a call of a definition that has one, in which case term is nil.
type comparison struct {
	term *contract.Term
	sort *termSort
	node *sexp.Node
}

// settleComparisons decides what each = compares, once all uses have been seen.
func (k *termChecker) settleComparisons() {
	for _, c := range k.comparisons {
		switch s := c.sort.known(); {
		case s.kind == openKind:
			s.isCompared = true
		case s.kind == truthValue && c.term != nil:
			c.term.Op = contract.Iff
		case s.kind == numberValue || s.kind == truthValue || s.kind == bitsValue:
		case c.term == nil:
			k.fail(c.node, "%s compares values with =, which cannot take %s", c.node.Items()[0].Brief(), s.kind)
		default:
			k.wrongSort(sortOf(numberValue), s, c.node, "=")
		}
	}
	k.comparisons = nil
}

func (k *termChecker) wrongSort(want, got *termSort, node *sexp.Node, user string) {
	wanted, found, advice := string(want.known().kind), string(got.known().kind), ""
	switch {
	case wanted == found:
		wanted, found = want.String(), got.String()
	case want.is(truthValue) && got.is(numberValue):
		advice = fmt.Sprintf("; compare it, as in (< 0 %s)", node.Brief())
	case want.is(numberValue) && got.is(addressValue):
		advice = fmt.Sprintf("; use (OFFSET %s) or (ROOM %[1]s), or (CELL %[1]s 0) for what it points to", node.Brief())
	}
	k.fail(node, "%s takes %s, but %s is %s%s", user, wanted, node.Brief(), found, advice)
}
