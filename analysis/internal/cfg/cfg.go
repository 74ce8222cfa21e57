// Package cfg is the prover's intermediate form: a control-flow graph over integer variables, made
// from one routine and its contract. Piton's types, stacks and memory are dealt with when the graph
// is made, so the later stages see only arithmetic.
//
// Package translate makes a [Graph], package invariant fills in [Node.Invariant], and package clock
// reads the costs.
//
// A node is a cut point, in Floyd's sense: a place, such as the head of a loop, chosen so that
// every cycle passes through one. An edge is a whole path from one cut point to the next. It has a
// guard, which says when the path is taken, and the values of the variables at its end. A check is
// a path that ends in a failure, and the contract holds if no run can take one. A loop that counts
// I up to N has one node, with these paths from it:
//
//	edge to itself   guard I < N                       new I is I+1
//	edge to Exit     guard I >= N
//	check            guard I < N, I+1 > greatest NAT   (the addition overflows)
//
// The exact meaning is given by constrained Horn clauses. Each node has a predicate P over
// Graph.Inputs and Node.Vars, which holds of the values with which a run may get there:
//
//	P_entry(inputs)
//	P_from(inputs, from.Vars) ∧ Facts(edge.Guard)  ⇒ P_to(inputs, edge.Values)
//	P_from(inputs, from.Vars) ∧ Facts(check.Guard) ⇒ false
//
// Facts adds [Graph.Given] and the [Graph.Bounds] of every variable in the clause. A variable that
// is neither an input nor in from.Vars may have any value that the guard allows. Such a variable is
// called a havoc, and stands for something that is not tracked, like a word read from an array.
package cfg

import (
	"piton-lsp/internal/shared/linear"
	"piton-lsp/piton"
	"piton-lsp/piton/contract"
	"piton-lsp/syntax/source"
)

// A Graph is one routine under its contract.
type Graph struct {
	// Vars is indexed by linear.Var.
	Vars []Variable
	// Inputs are the values on the call. They never change, and are in scope everywhere.
	Inputs []linear.Var
	// Given is the part of the precondition that every legal input meets: the ranges of the types,
	// and each term of :requires that has no alternatives.
	Given []linear.Constraint
	// Cases is the rest of the precondition, in disjunctive normal form: a legal input meets all
	// the constraints of at least one case. The guards of the edges from Entry include these.
	//
	// A precondition may be too complex to be kept whole. ExactCases says that nothing was left
	// out, so that any input that meets Given and one of the cases is legal.
	Cases      [][]linear.Constraint
	ExactCases bool

	// Entry is the call and Exit the return. No edge leads into Entry or out of Exit, and neither
	// has Vars. Nodes lists these two, and then the others in the order in which they were reached.
	Entry, Exit *Node
	Nodes       []*Node
	Edges       []*Edge
	// Calling has an entry for each call that is replaced by its contract. The entry is the path up
	// to and including that call, which is the last of its Calls, and it has no To. Only package
	// clock needs these: a call that never returns is on no edge, but still uses time and stack.
	Calling []*Edge

	Checks      []*Check
	Obligations []Obligation

	// Relies lists the contracts that stand in for their routines.
	Relies []*contract.Contract
	// Contents is nil unless some contract involved is about results. The graph then also has the
	// records of contents.go: moments, events and goals.
	Contents *Contents

	// IsLarge is set if the routine has too much code or too many variables for the usual methods.
	// The later stages then try cheaper ones first. See [Graph.Focus].
	IsLarge bool
	focus   *focus

	// products finds the variable of a product by its factors, so that x*y and y*x are one
	// variable.
	products map[string]linear.Var
}

// A Variable is an integer.
type Variable struct {
	// Name is a term in the user's names, such as N, (ROOM A) or (OLD N), or empty if there is none.
	Name string
	// Term is what an input is called in the contract, or nil if it cannot be named there.
	Term *contract.Term
	// Key identifies Term. It means nothing if Term is nil.
	Key Key
	// Low and High, unless nil, are limits that its type gives it.
	Low, High *linear.Int
	// Factors, if set, makes the variable stand for the product of two or more others, which are
	// sorted and are not products themselves. This lets linear arithmetic carry a term like N*M. A
	// product is never listed in Inputs or Node.Vars: it is in scope wherever its factors are.
	Factors []linear.Var
	// LogOf, if set, makes the variable stand for LOG2 of an expression. Only clocks have these.
	LogOf *linear.Expr
}

// A Node is a cut point: a place in the code, with one shape of the stacks and of memory. A place
// has several nodes if, say, a local is a NAT on one path to it and an INT on another.
type Node struct {
	// Index is its position in Graph.Nodes.
	Index int
	At    piton.Place
	// Context identifies the chain of inlined calls that the node is inside. It is empty for the
	// nodes of the routine itself.
	Context string
	// IsHead is set if a jump leads back to the place.
	IsHead bool
	// Vars are the values that may change: locals, stack cells and one-cell areas. Nodes share a
	// variable where it stands for the same thing.
	Vars []linear.Var
	// Fixed gives the variables that are left out of Vars since they are constant at this node.
	Fixed map[linear.Var]linear.Int
	// Start has the values with which paths leave the node. Assumed is the user's invariant there,
	// which has checks on every path that arrives.
	Start   *Moment
	Assumed []*contract.Term

	// Reached is false if no run gets here. Otherwise Invariant holds of the inputs and Vars on
	// each arrival. It may leave out what Graph.Given and the variables' Bounds already say.
	// Package invariant sets both fields.
	Reached   bool
	Invariant []linear.Constraint
}

// An Edge is a path between two cut points on which no instruction fails.
type Edge struct {
	From, To *Node
	Guard    []linear.Constraint
	// Values gives each of To.Vars, in terms of the variables before the edge.
	Values []linear.Expr

	// Cost counts the path's own Piton steps and FM8502 instructions, and not those of Calls.
	Cost [2]int
	// Peak is the most cells that the path has in use on each stack. It counts the routine's
	// arguments and frame, and nothing of the caller's below them.
	Peak  [2]int
	Calls []Call
	// Writes says what the path stores, and Results gives the types on the stack at Exit.
	Writes  []Write
	Results []piton.Type
	// Events is the last of the path's events, and Arrival has the values with which it gets to To.
	Events  *Event
	Arrival *Moment

	// Feasible is false if no run takes the edge. Package invariant sets it.
	Feasible bool
}

// The indices of Edge.Cost.
const (
	Steps = iota
	Instructions
)

// The indices of Edge.Peak and Call.Below.
const (
	Temp = iota
	Ctrl
)

// A Call is the use of a contract in place of its routine. The edge's guard has what it ensures.
type Call struct {
	Contract *contract.Contract
	// Inputs gives the values on the call, by the Key of their terms in that contract.
	Inputs map[Key]linear.Expr
	// Below is the number of cells on each stack under the callee's arguments and frame.
	Below [2]int
}

// A Key identifies an input that a contract can name, such as "the room of the second taken value".
// It means the same in a caller's graph and in the callee's, whose variables are numbered
// differently.
type Key struct {
	Kind KeyKind
	// Index is that of a taken name, or of a data area.
	Index int
}

// KeyKind says what a Key measures.
type KeyKind uint8

// The kinds of key.
const (
	TakenValue KeyKind = iota
	TakenRoom
	TakenOffset
	AreaValue
)

// A Write is a store, as the routine's caller sees it.
type Write struct {
	// At most one of Taken and Area is set, and the other is -1. Taken says that the store is into
	// the area of the address with that index in :takes. Area is the index of a data area that the
	// file declares. If both are -1, the store could be into any area.
	Taken, Area int
	Damage      Damage
}

// Damage says how far what is stored may be from the type of the cell.
type Damage uint8

// The degrees of damage.
const (
	// Intact means that the value has the cell's type.
	Intact Damage = iota
	// OutOfRange means that it has the right tag, but may break the type's range or, for an
	// address, the type of the cells that it points to.
	OutOfRange
	// Retyped means that it may have another tag.
	Retyped
)

// A Check is one way to break an obligation. A run breaks it if it is at From and Guard holds.
type Check struct {
	From  *Node
	Guard []linear.Constraint
	// Obligation is an index into Graph.Obligations.
	Obligation int
	// Stops is set if the translation gave up there, so that the graph lacks what might come after.
	Stops bool
	// Events is the last event on the path. Goal is nil if the guard says all.
	Events *Event
	Goal   *Goal
	// Discharged is set by package invariant if no run gets there.
	Discharged bool
}

// An Obligation is something to prove at an instruction.
type Obligation struct {
	At   piton.Place
	Span source.Span
	Text string
}
