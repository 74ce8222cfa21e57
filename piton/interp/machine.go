package interp

import (
	"fmt"
	"math/big"
	"slices"
	"sort"

	"piton-lsp/piton"
	"piton-lsp/syntax/limits"
)

// A Machine runs one state. It is not safe for concurrent use.
type Machine struct {
	*layout
	// start is the state in which the run began: the one given to New, or to the last Restart.
	start *piton.State
	// views are the areas that State returns, which read from data. They are made on first use.
	views []*piton.Area

	// pc is an index into code.
	pc int
	// These are the temporary stack, the control stack and the data segment.
	temp, ctrl, data []cell
	// fp is the index in ctrl of the current frame's first local.
	fp    int
	psw   string
	steps uint64
	boxes boxes
	// written has a 1 for each page of data written since the last Restart, so that the next one
	// reloads only those pages. It is nil until the first Restart.
	written []byte

	failure *Failure
	tally   *Tally
	// entries is the table of that name in the running translation. As a local variable of operate, it
	// would take up one of the processor's registers.
	entries []*block
}

// layout holds the code, and says where each program and area lies. No step changes it, so clones
// share it.
type layout struct {
	initial *piton.State
	code    []instruction
	// programStarts holds the index in code of each program, and areaStarts the index in data of each
	// area. Each has one more entry, the total length.
	programStarts, areaStarts []int
	// areaEnds holds the index past each area's last cell. Restart may load a shorter area, which then
	// ends before the next one starts.
	areaEnds []int
	// initialTemps holds the initial values of each program's temporaries: its locals that are not
	// formal parameters.
	initialTemps [][]cell
	// constants holds the boxes that the code refers to.
	constants boxes
	// maxTemp and maxCtrl are the declared limits. One that is far past toolLimit is clamped to fit an int.
	maxTemp, maxCtrl int
	// toolLimit is the most cells that the tool allows a stack.
	toolLimit int
	word      word
	pool      translationPool
}

// An instruction is one of Piton's, with the index of its program and its constant operand as a cell.
type instruction struct {
	*piton.Instruction
	program  int
	constant cell
}

// New returns a machine in a proper state that is not a library.
func New(state *piton.State) *Machine {
	m := &Machine{layout: &layout{initial: state, toolLimit: limits.Words, word: newWord(state.WordSize)}, start: state}
	m.maxTemp, m.maxCtrl = clampLimit(state.MaxTemp), clampLimit(state.MaxCtrl)
	m.programStarts = make([]int, len(state.Programs)+1)
	m.areaStarts = make([]int, len(state.Areas)+1)
	for i, program := range state.Programs {
		m.programStarts[i+1] = m.programStarts[i] + len(program.Body)
	}
	for i, area := range state.Areas {
		m.areaStarts[i+1] = m.areaStarts[i] + area.Values.Len
	}
	m.areaEnds = slices.Clone(m.areaStarts[1:])
	m.loadCode()
	// The only boxes so far are the code's constants. A sweep does not update the cells in the code, so
	// these boxes must never move.
	m.boxes.pin()
	m.constants = m.boxes.clone()
	m.data = make([]cell, m.areaStarts[len(state.Areas)])
	for a, area := range state.Areas {
		m.load(area, Extent{a, 0, area.Values.Len})
	}
	m.begin()
	return m
}

// begin loads the stacks, the program counter and the psw from m.start. The caller loads the data.
func (m *Machine) begin() {
	state := m.start
	m.temp, m.ctrl = m.temp[:0], m.ctrl[:0]
	m.fp = 0
	m.steps = 0
	m.psw, m.failure = state.PSW, nil
	for _, object := range state.Temp.All() {
		m.temp = append(m.temp, m.cellOf(object))
	}
	for _, frame := range state.Frames.All() {
		m.pushFrame(m.index(frame.Return))
		for _, local := range frame.Locals {
			m.ctrl = append(m.ctrl, m.cellOf(local))
		}
	}
	m.pc = m.index(state.PC)
}

// clampLimit returns a declared stack limit as an int. A huge one is cut to twice the tool's limit,
// which no stack can reach, so a run cannot tell the difference.
func clampLimit(limit *big.Int) int {
	const beyond = 2 * limits.Words
	if !limit.IsInt64() {
		return beyond
	}
	return int(min(limit.Int64(), beyond))
}

func (m *Machine) loadCode() {
	m.code = make([]instruction, 0, m.programStarts[len(m.programStarts)-1])
	m.initialTemps = make([][]cell, len(m.initial.Programs))
	for p, program := range m.initial.Programs {
		for i := range program.Body {
			m.code = append(m.code, instruction{&program.Body[i], p, m.cellOf(program.Body[i].Constant)})
		}
		for _, temp := range program.Locals[program.Formals:] {
			m.initialTemps[p] = append(m.initialTemps[p], m.cellOf(temp.Initial))
		}
	}
}

// pushFrame pushes a frame's header. The caller then pushes its locals.
func (m *Machine) pushFrame(returnTo int) {
	m.ctrl = append(m.ctrl, unboxed(piton.PC, int64(returnTo)), unboxed(piton.Any, int64(m.fp)))
	m.fp = len(m.ctrl)
}

func (l *layout) programAt(pc int) *piton.Program { return l.initial.Programs[l.code[pc].program] }

// index turns a place into an index into code, and place turns it back.
func (l *layout) index(at piton.Place) int { return l.programStarts[at.Program] + at.Offset }

func (l *layout) place(index int) piton.Place {
	program := sort.SearchInts(l.programStarts, index+1) - 1
	return piton.Place{Program: program, Offset: index - l.programStarts[program]}
}

// A LimitError stops a run that is legal Piton, but needs more memory than the tool allows.
// The machine is left before the instruction that would pass the limit.
type LimitError struct {
	What string
	At   piton.Place
}

func (e *LimitError) Error() string {
	return fmt.Sprintf("%s would pass the limit of 2^26 words in use", e.What)
}

// Running reports whether the psw is RUN.
func (m *Machine) Running() bool { return m.psw == piton.Run }

// PSW returns the program status word.
func (m *Machine) PSW() string { return m.psw }

// Steps counts the steps taken, a halting or failing one included.
func (m *Machine) Steps() uint64 { return m.steps }

// PC returns the current instruction's place.
func (m *Machine) PC() piton.Place {
	program := m.code[m.pc].program
	return piton.Place{Program: program, Offset: m.pc - m.programStarts[program]}
}

// Failure explains an error psw that a step caused, or is nil.
func (m *Machine) Failure() *Failure { return m.failure }

// Clone returns an independent machine in the same state. It has no tally.
func (m *Machine) Clone() *Machine {
	clone := *m
	clone.temp = slices.Clone(m.temp)
	clone.ctrl = slices.Clone(m.ctrl)
	clone.data = slices.Clone(m.data)
	clone.boxes = m.boxes.clone()
	clone.written = slices.Clone(m.written)
	clone.views = nil
	clone.tally = nil
	return &clone
}
