package cfg

import (
	"piton-lsp/internal/shared/linear"
	"piton-lsp/piton"
	"piton-lsp/piton/contract"
)

// The arithmetic of a graph forgets what the data areas hold. That is enough to show that a routine
// cannot fail, but not what it computes. So if a contract speaks of cells, each path also lists its
// reads, stores and calls, and each check that arithmetic cannot express keeps its term. Only
// package conditions reads these records. They add to what a guard says, and never replace it.

// Contents is what holds of memory on the call.
type Contents struct {
	Contract *contract.Contract
	OnCall   *Moment
	// Areas lists the declared areas that the routine or its contracts name.
	Areas []int
	// Distinct lists pairs of areas that cannot be one, since their cells have different types.
	Distinct [][2]Area
}

// An Area identifies the data area that an address points into. Two different ones may still be the
// same area, unless both are declared.
type Area struct {
	Kind AreaKind
	// Index is that of the declared area, or that of the address in :takes.
	Index int
}

// AreaKind says how an area is known.
type AreaKind uint8

// The kinds of area.
const (
	// SomeArea is not known at all. As the target of a callee's stores, it means every area.
	SomeArea AreaKind = iota
	DeclaredArea
	TakenArea
)

// A Value is a Piton object on a path.
type Value struct {
	// Tag is Any if nothing is known of the value.
	Tag piton.Type
	// Number is an address's offset. Length and Area describe its area.
	Number, Length linear.Expr
	Area           Area
	// Identity is the same in copies of one value, and in addresses that are computed from it. It
	// names what the other fields leave unknown.
	Identity int
}

// A Moment has the values that a term can name at one point of a path.
type Moment struct {
	Taken, Returned, Locals, Stack []Value
	// Cells has the values of the one-cell areas.
	Cells []Cell
	// Typed lists the areas whose cells are all known to lie in a range.
	Typed []TypedArea
}

// A Cell is the value of the one-cell area with an index.
type Cell struct {
	Area  int
	Value Value
}

// A TypedArea holds only numbers from Low to High.
type TypedArea struct {
	Area      Area
	Low, High linear.Int
}

// An Event is an access to memory, or a call that is replaced by its contract. Paths that fork share
// the events before the fork.
type Event struct {
	Previous *Event
	Kind     EventKind
	// Address and Value are those of a Fetched or a Stored.
	Address, Value Value

	// The rest is for a Called. Before and After are the moments of the call and of the return, with
	// the callee's taken and returned values. After is nil in the check of the callee's stores.
	Callee        *contract.Contract
	Before, After *Moment
	// Targets are the areas that the callee's code may store into.
	Targets []Area
}

// EventKind says what happened.
type EventKind uint8

// The kinds of event.
const (
	Fetched EventKind = iota
	Stored
	Called
)

// A Goal is what a check demands, where its guard could only say part of that. A run breaks the
// check only if the guard holds and the goal is false.
type Goal struct {
	// Term must be true at the moment At. If IsOfCallee, it is from a callee's :requires.
	Term       *contract.Term
	At         *Moment
	IsOfCallee bool
	// Change, in place of Term, is a store or a call that is about to happen. It may touch only the
	// cells that the routine's :changes lists.
	Change *Event
}
