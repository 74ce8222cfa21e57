// Package controlflow says where control can go in Piton code, by its text alone. [AppendTargets]
// gives the jumps within one program, and a [Walk] follows the calls from one program to others.
package controlflow

import "piton-lsp/piton"

// AppendTargets appends the offsets of the labels that one of a program's instructions may jump to.
// It leaves out the next instruction, and gives nothing for POPJ, whose target is on the stack.
func AppendTargets(targets []int, program *piton.Program, ins *piton.Instruction) []int {
	switch ins.Op.Info().Operand {
	case piton.LabelOperand, piton.TestAndLabel:
		targets = append(targets, int(ins.Arg))
	case piton.LabelsOperand:
		for _, target := range program.Cases[ins.Arg] {
			targets = append(targets, int(target))
		}
	}
	return targets
}

// Edges says which mentions of a program a walk follows.
type Edges uint8

const (
	// Calls follows the operand of each CALL.
	Calls Edges = iota
	// CallsAndConstants also follows each SUBR that is pushed or is a temporary's initial value.
	CallsAndConstants
)

// A Walk is a breadth-first search for the programs that a routine can reach in a proper state.
// Its fields describe what has been searched so far.
type Walk struct {
	// Programs starts with the routine. Its order depends only on the programs' text, and not on
	// their order in the file.
	Programs []int
	// Recursive is set if the routine leads back to itself.
	Recursive bool
	// CallsAnything is set if there is a POP-CALL. Its callee comes from the stack, perhaps from the
	// routine's caller or the data segment, so it need not be among Programs.
	CallsAnything bool

	state   *piton.State
	edges   Edges
	isFound map[int]bool
	// searched counts the Programs whose text has been read.
	searched int
}

// Reach returns the finished walk from a routine.
func Reach(state *piton.State, routine int, edges Edges) *Walk {
	w := NewWalk(state, routine, edges)
	for !w.Done() {
		w.NextLevel()
	}
	return w
}

// NewWalk starts a walk, for a caller that finds more programs itself between the levels.
func NewWalk(state *piton.State, routine int, edges Edges) *Walk {
	return &Walk{Programs: []int{routine}, state: state, edges: edges, isFound: map[int]bool{routine: true}}
}

// Add notes that the routine leads to a program.
func (w *Walk) Add(program int) {
	if program == w.Programs[0] {
		w.Recursive = true
	}
	if !w.isFound[program] {
		w.isFound[program] = true
		w.Programs = append(w.Programs, program)
	}
}

// Done reports whether every program found has been searched.
func (w *Walk) Done() bool { return w.searched == len(w.Programs) }

// NextLevel searches the programs that are waiting, and returns them. Those that they lead to wait
// for the next call.
func (w *Walk) NextLevel() []int {
	level := w.Programs[w.searched:]
	w.searched = len(w.Programs)
	for _, index := range level {
		w.search(w.state.Programs[index])
	}
	return level
}

func (w *Walk) search(program *piton.Program) {
	for _, temporary := range program.Locals[program.Formals:] {
		w.addConstant(temporary.Initial)
	}
	for i := range program.Body {
		switch ins := &program.Body[i]; ins.Op {
		case piton.Call:
			w.Add(int(ins.Arg))
		case piton.PushConstant:
			w.addConstant(ins.Constant)
		case piton.PopCall:
			w.CallsAnything = true
		}
	}
}

func (w *Walk) addConstant(o piton.Object) {
	if w.edges == CallsAndConstants && o.Type == piton.Subr {
		w.Add(int(o.Ref))
	}
}
