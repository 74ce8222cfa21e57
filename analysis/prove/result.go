package prove

import (
	"piton-lsp/analysis/refute"
	"piton-lsp/piton"
	"piton-lsp/piton/contract"
	"piton-lsp/syntax/source"
)

// Status is the verdict on a contract.
type Status uint8

// The verdicts.
const (
	Unknown Status = iota
	// Proved means that no legal call can fail, and that every return meets the contract,
	// provided that the contracts in Result.Relies hold.
	Proved
	// Refuted means that the interpreter has been seen to fail on a legal input.
	Refuted
)

func (s Status) String() string { return [...]string{"unknown", "proved", "refuted"}[s] }

// BuiltIn is Result.By for a proof that needed no other program.
const BuiltIn = "piton-lsp"

// A Result is what is known of one contract. It does not refer to the state.
type Result struct {
	Status Status
	// Vacuous is set if no input can meet the contract. The status is then Unknown.
	Vacuous bool
	// By names the prover of a proved contract.
	By string
	// SolverNote says why the Solver, if it was asked, gave no proof.
	SolverNote string
	// SolverUndecided is set if the Solver failed, ran out of time or gave up, so that another try
	// may end differently.
	SolverUndecided bool
	// Advice, for an unknown verdict, gives the likely cause and the next step. It may be empty.
	Advice string
	// NeverReturns is set for a proved contract if no legal call returns. Its :ensures then says nothing.
	NeverReturns bool
	// Obligations is what is left to prove, or what failed.
	Obligations    []Obligation
	Counterexample *refute.Counterexample

	// Steps counts Piton's steps from the CALL through the RET, and Instructions the FM8502's.
	// TempRoom is the most cells of the temporary stack in use, the taken values included, and
	// CtrlRoom those of the control stack, the routine's own frame included. Each is nil unless the
	// contract is proved and a bound was found.
	Steps, Instructions *Clock
	TempRoom, CtrlRoom  *Clock

	// Invariants has one for each loop that can be reached, those of inlined callees included.
	Invariants []Invariant
	// Guessed has the terms that the proof needed at the routine's labels, and that the contract does
	// not state. Each can be written into an :invariant. It is empty unless the contract is proved.
	Guessed []Invariant
	// UsesHints is set if the contract is proved with the help of its Hints. Guessed is then empty.
	UsesHints bool
	// Relies lists the other programs whose contracts were assumed, and Reads all the programs
	// whose code or contract the result depends on. Both are sorted indices of programs.
	Relies, Reads []int
}

// An Obligation is something that must hold at an instruction. One about the contract as a whole
// has the routine's first instruction as its place, and the contract's name as its span.
type Obligation struct {
	At   piton.Place
	Span source.Span
	Text string
}

// A Clock is a count, as a term over the values on the call.
type Clock struct {
	// Exact is false if Term is only an upper bound.
	Exact bool
	Term  *contract.Term
}

// An Invariant holds whenever a run that has not failed reaches the head of a loop.
type Invariant struct {
	At piton.Place
	// Term is written as in a contract. A name is the current value of a local or a one-cell area,
	// (OLD N) is a value on the call, and (STACK 0) the top of the stack.
	Term string
}
