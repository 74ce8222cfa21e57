// Package interp runs Piton programs. It is the interpreter that the report calls P: it checks every
// precondition, at any word size, and knows nothing of FM8502.
//
// The machine holds a state in flat form. All programs' instructions are one array, and so are
// all data areas. Each object is one tagged 64-bit cell. A frame on the control stack is the
// return address, the caller's frame pointer and then the locals, so the stack's length is
// exactly P-CTRL-STK-SIZE.
//
// Step follows the definition one instruction at a time. Run translates the code that it meets
// often into blocks of register operations, and hands to Step whatever those cannot do: a failing
// instruction, a number of more than 64 bits, a stack that must grow, or a block longer than the
// steps left.
//
// To use it, call [New] with a state from package analysis, then [Machine.Run] and [Machine.State].
// To read it, start at step.go, which defines each instruction. The fast path is run.go, which
// drives the translator in translate.go and the loop that executes its output in operate.go.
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
	// start is the state in which the run began, and views are its areas as they are now, once asked for.
	start *piton.State
	views []*piton.Area

	pc               int
	temp, ctrl, data []cell
	// fp is the index in ctrl of the current frame's first local.
	fp    int
	psw   string
	steps uint64
	boxes boxes
	// written has a 1 for each page of data written since Restart. It is nil before that.
	written []byte

	failure *Failure
	tally   *Tally
	// entries is that of the translation in use, here so that operate has a processor register more.
	entries []*block
}

// layout is what a run does not change. Clones share it.
type layout struct {
	initial *piton.State
	code    []instruction
	// starts and areaStarts hold the index of each program in code and each area in data,
	// and then the total.
	starts, areaStarts []int
	// areaEnds holds where each area ends. After Restart, that may be short of the next one's start.
	areaEnds []int
	// temps holds the initial values of each program's temporaries.
	temps [][]cell
	// constants holds the boxes that the code refers to.
	constants boxes
	// maxTemp and maxCtrl are the declared limits. One that is far past toolLimit is clamped to fit an int.
	maxTemp, maxCtrl int
	// toolLimit is the most cells that the tool allows a stack.
	toolLimit int
	word      word
	pool      translationPool
}

type instruction struct {
	*piton.Instruction
	program  int
	constant cell
}

// New returns a machine in a proper state that is not a library.
func New(state *piton.State) *Machine {
	m := &Machine{layout: &layout{initial: state, toolLimit: limits.Words, word: newWord(state.WordSize)}, start: state}
	m.maxTemp, m.maxCtrl = clampLimit(state.MaxTemp), clampLimit(state.MaxCtrl)
	m.starts = make([]int, len(state.Programs)+1)
	m.areaStarts = make([]int, len(state.Areas)+1)
	for i, program := range state.Programs {
		m.starts[i+1] = m.starts[i] + len(program.Body)
	}
	for i, area := range state.Areas {
		m.areaStarts[i+1] = m.areaStarts[i] + area.Values.Len
	}
	m.areaEnds = slices.Clone(m.areaStarts[1:])
	m.loadCode()
	m.boxes.pin()
	m.constants = m.boxes.clone()
	m.data = make([]cell, m.areaStarts[len(state.Areas)])
	for a, area := range state.Areas {
		m.load(area, Extent{a, 0, area.Values.Len})
	}
	m.begin()
	return m
}

// begin sets all but the data as it is at the start.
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

// clampLimit returns a stack limit as an int. A huge one stays larger than any stack can grow.
func clampLimit(limit *big.Int) int {
	const beyond = 2 * limits.Words
	if !limit.IsInt64() {
		return beyond
	}
	return int(min(limit.Int64(), beyond))
}

func (m *Machine) loadCode() {
	m.code = make([]instruction, 0, m.starts[len(m.starts)-1])
	m.temps = make([][]cell, len(m.initial.Programs))
	for p, program := range m.initial.Programs {
		for i := range program.Body {
			m.code = append(m.code, instruction{&program.Body[i], p, m.cellOf(program.Body[i].Constant)})
		}
		for _, temp := range program.Locals[program.Formals:] {
			m.temps[p] = append(m.temps[p], m.cellOf(temp.Initial))
		}
	}
}

func (m *Machine) pushFrame(returnTo int) {
	m.ctrl = append(m.ctrl, small(piton.PC, int64(returnTo)), small(piton.Any, int64(m.fp)))
	m.fp = len(m.ctrl)
}

func (l *layout) programAt(pc int) *piton.Program { return l.initial.Programs[l.code[pc].program] }

func (l *layout) index(at piton.Place) int { return l.starts[at.Program] + at.Offset }

func (l *layout) place(index int) piton.Place {
	program := sort.SearchInts(l.starts, index+1) - 1
	return piton.Place{Program: program, Offset: index - l.starts[program]}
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
	return piton.Place{Program: program, Offset: m.pc - m.starts[program]}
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
