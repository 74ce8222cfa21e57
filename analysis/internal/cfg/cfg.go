// Package cfg is the prover's intermediate form: a routine and its contract as a graph over
// integer variables, in which types, stack shapes and memory are already resolved.
//
// Package translate makes a [Graph], package invariant fills in [Node.Invariant], and package
// clock reads the costs. A node is a cut point, and an edge is a whole path between two of them.
// As Horn clauses, with a predicate P for each node over Graph.Inputs and Node.Vars:
//
//	P_entry(inputs)
//	P_from(inputs, from.Vars) ∧ Facts(edge.Guard)  ⇒ P_to(inputs, edge.Values)
//	P_from(inputs, from.Vars) ∧ Facts(check.Guard) ⇒ false
//
// Facts adds [Graph.Given] and the [Graph.Bounds] of every variable in the clause. Any variable that
// is neither an input nor in from.Vars is arbitrary: a havoc. The contract holds if no check can
// be reached.
package cfg

import (
	"piton-lsp/analysis/internal/linear"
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
	// Given is what the contract says of the inputs in every case.
	Given []linear.Constraint
	// Cases is the rest of it: a legal input meets one of them, which the paths from Entry repeat.
	// If ExactCases is set, whatever meets Given and one of them is a legal input.
	Cases      [][]linear.Constraint
	ExactCases bool

	// Entry has no edge into it, and Exit, which is the return, none out of it. Neither has Vars.
	// Nodes lists both, and all the others in the order in which they were reached.
	Entry, Exit *Node
	Nodes       []*Node
	Edges       []*Edge
	// Calling holds the paths as far as each use of a contract, which is the last of their Calls.
	// They have no To. They matter to the clocks alone: a call that never returns is on no edge.
	Calling []*Edge

	Checks      []*Check
	Obligations []Obligation

	// Relies lists the contracts that stand in for their routines.
	Relies []*contract.Contract

	products map[string]linear.Var
}

// A Variable is an integer.
type Variable struct {
	// Name is a term in the user's names, such as N, (ROOM A) or (OLD N), or empty if there is none.
	Name string
	// Term is what an input is called in the contract, or nil if it cannot be named there.
	Term *contract.Term
	Key  Key
	// Low and High, unless nil, are limits that its type gives it.
	Low, High *linear.Int
	// Factors, if set, makes it the product of two or more variables that are not products, in
	// order. It is then no variable of its own, and is in scope wherever they are.
	Factors []linear.Var
}

// A Node is a place, with one shape of the stacks and of memory. A place may have several.
type Node struct {
	// Index is its position in Graph.Nodes.
	Index int
	At    piton.Place
	// Context is the same for the nodes that are inside the same followed calls, and empty for
	// those of the routine itself.
	Context string
	// IsHead is set if a jump leads back to the place.
	IsHead bool
	// Vars are the values that may change: locals, stack cells and one-cell areas. Nodes share a
	// variable where it stands for the same thing.
	Vars []linear.Var
	// Fixed gives the variables that are left out of Vars since they are constant at this node.
	Fixed map[linear.Var]linear.Int

	// Reached is false if no run gets here. Otherwise Invariant holds of the inputs and Vars on
	// each arrival, together with Given and their Bounds. Package invariant sets both.
	Reached   bool
	Invariant []linear.Constraint
}

// An Edge is a path on which nothing fails.
type Edge struct {
	From, To *Node
	Guard    []linear.Constraint
	// Values gives each of To.Vars, in terms of the variables before the edge.
	Values []linear.Expr

	// Cost counts the path's own instructions, and not those of Calls.
	Cost [2]int
	// Peak is the most cells in use on each stack, above what the caller had before the arguments.
	Peak  [2]int
	Calls []Call
	// Writes says what the path stores, and Results gives the types on the stack at Exit.
	Writes  []Write
	Results []piton.Type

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

// A Key stands for a Variable.Term.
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
	// Taken is the index of the taken address that leads to the area, or else Area is the index of
	// one of the file's own. What does not apply is -1: both, if the area could be any.
	Taken, Area int
	Damage      Damage
}

// Damage says how far what is stored may be from the type of the cell.
type Damage uint8

// The degrees of damage.
const (
	Intact Damage = iota
	OutOfRange
	Retyped
)

// A Check is one way to break an obligation: to leave From by a path on which Guard holds.
type Check struct {
	From  *Node
	Guard []linear.Constraint
	// Obligation is an index into Graph.Obligations.
	Obligation int
	// Stops is set if the translation gave up there, so that the graph lacks what might come after.
	Stops bool
	// Discharged is set by package invariant if no run gets there.
	Discharged bool
}

// An Obligation is something to prove at an instruction.
type Obligation struct {
	At   piton.Place
	Span source.Span
	Text string
}
