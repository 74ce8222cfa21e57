// Package contract represents what a Piton routine's (:contract …) says: which calls are legal,
// and what holds when they return.
//
// A [Contract] is a tree with its names resolved and its terms well sorted. Package proper makes
// it from text. This package only prints and evaluates it, so that the prover, the search for
// counterexamples and the tests agree on what it means. Start at [Contract], and then [Term].
package contract

import (
	"fmt"
	"math/big"

	"piton-lsp/piton"
	"piton-lsp/syntax/source"
)

// A Contract is one well-formed (:contract …) directive.
type Contract struct {
	// Name is the routine's, and Program its index in the state.
	Name    string
	Program int
	// Span is the whole directive.
	Span, NameSpan source.Span
	// Takes is the stack on the call, top last. The last ones bind the formals.
	Takes []Parameter
	// Returns replaces those values, top last. Without HasReturns, what replaces them is not checked.
	Returns    []Parameter
	HasReturns bool
	// Requires holds on the call and Ensures on the return. Each term is a truth value.
	Requires, Ensures []*Term
	// Changes lists the only cells that the routine may store into. Without HasChanges, it may store
	// anywhere.
	Changes    []Change
	HasChanges bool
	Invariants []Invariant
	// Hints are the invariants of included contracts that this one overrides. They are no part of what
	// it says, and may be false. The prover may try them.
	Hints []Invariant
	// Ends promises that every legal call returns. Steps, unless nil, promises that it does so within
	// that many steps, and is a term about the call.
	Ends  bool
	Steps *Term
	// ChangesSpan and EndsSpan are the clauses :changes and :ends.
	ChangesSpan, EndsSpan source.Span
}

// A Change is the Count cells from Address, both reckoned on the call. For a whole data area,
// Address is an AreaStart and Count is nil.
type Change struct {
	Span           source.Span
	Address, Count *Term
}

// An Invariant is one (:invariant …). Its terms hold each time a run reaches the label.
type Invariant struct {
	Span  source.Span
	Label string
	// Offset is that of the labelled instruction in the routine.
	Offset int
	Terms  []*Term
}

// A Definition is one well-formed (:define …). If its body calls it, that recursion is known to end.
type Definition struct {
	Name string
	// Span is the whole directive.
	Span, NameSpan source.Span
	// Formals are the names that are Bound in Body.
	Formals []string
	Body    *Term
}

// A Parameter is a taken or a returned value.
type Parameter struct {
	Name string
	// Span is where the name is written.
	Span source.Span
	Type Type
}

// A Type is a set of objects.
type Type struct {
	// Tag is Nat, Int, Bool, Bitv or Addr.
	Tag piton.Type
	// Low and High are the ends of a range, both included, and otherwise nil. A range may reach
	// past what a word holds.
	Low, High *big.Int
	// Cell is the type of every cell of the area that an Addr points into. It may be an Addr too.
	Cell *Type
}

// Bounds returns the least and the greatest value of the type in a word. A Bool is 0 or 1, and a
// Bitv is read as a natural number. An Addr has the bounds of a natural number.
func (t Type) Bounds(wordSize int) (low, high *big.Int) {
	one := big.NewInt(1)
	low, high = new(big.Int), new(big.Int)
	switch t.Tag {
	case piton.Bool:
		return low, one
	case piton.Int:
		high.Lsh(one, uint(wordSize-1))
		low.Neg(high)
	default:
		high.Lsh(one, uint(wordSize))
	}
	high.Sub(high, one)
	if t.Low != nil && t.Low.Cmp(low) > 0 {
		low.Set(t.Low)
	}
	if t.High != nil && t.High.Cmp(high) < 0 {
		high.Set(t.High)
	}
	return low, high
}

// Admits reports whether an object has the tag and lies in the range. It does not look at the
// cells of an address's area.
func (t Type) Admits(o piton.Object) bool {
	if o.Type != t.Tag {
		return false
	}
	return t.Low == nil || t.Low.Cmp(o.Value()) <= 0 && o.Value().Cmp(t.High) <= 0
}

// String returns the type as it is written, such as (ADDR (NAT 0 255)).
func (t Type) String() string {
	switch {
	case t.Cell != nil:
		return fmt.Sprintf("(%s %s)", t.Tag, t.Cell)
	case t.Low != nil:
		return fmt.Sprintf("(%s %s %s)", t.Tag, t.Low, t.High)
	}
	return t.Tag.String()
}

// String returns the parameter as it is written, such as (N NAT).
func (p Parameter) String() string { return fmt.Sprintf("(%s %s)", p.Name, p.Type) }
