package debug

import (
	"errors"

	"piton-lsp/backend"
	"piton-lsp/backend/icode"
	"piton-lsp/internal/frontend/pitonlang/ladder"
	"piton-lsp/internal/frontend/pitonlang/ladder/imachine"
	"piton-lsp/internal/frontend/pitonlang/ladder/rmachine"
	"piton-lsp/internal/frontend/pitonlang/ladder/tagged"
	"piton-lsp/internal/language/travel"
	"piton-lsp/piton"
)

// A taggedMachine is R or I. They have the same registers and memory, so they are shown in the same way.
type taggedMachine struct {
	siteMap
	*tagged.State
	// One of r and i is set, and State is its state.
	r *rmachine.Machine
	i *imachine.Machine
	// maxSteps is how many Piton steps the run may take.
	maxSteps uint64
	// limit is the tool's or the test's limit that stopped the run, or nil.
	limit error
	// calls is made on first use, and a step drops it.
	calls []tagged.Frame
}

func onR(sites siteMap, r *rmachine.Machine, maxSteps uint64) *taggedMachine {
	return &taggedMachine{siteMap: sites, State: &r.State, r: r, maxSteps: maxSteps}
}

func onI(sites siteMap, i *imachine.Machine, maxSteps uint64) *taggedMachine {
	return &taggedMachine{siteMap: sites, State: &i.State, i: i, maxSteps: maxSteps}
}

func (m *taggedMachine) Clone() travel.Machine {
	if m.r != nil {
		return onR(m.siteMap, m.r.Clone(), m.maxSteps)
	}
	return onI(m.siteMap, m.i.Clone(), m.maxSteps)
}

func (m *taggedMachine) Time() uint64 {
	var time uint64
	if m.r != nil {
		time = m.r.Steps
	} else {
		time = m.i.Instructions
	}
	// The step that ends a run takes no time.
	if m.PSW != piton.Run {
		return max(1, time) - 1
	}
	return time
}

func (m *taggedMachine) Ended() bool {
	return m.PSW != piton.Run || m.limit != nil || m.i != nil && m.i.Halted
}

func (m *taggedMachine) ending() (*backend.Run, error) {
	switch {
	case m.limit != nil:
		return nil, m.limit
	case m.r != nil:
		return ladder.Explain(m.r), nil
	case m.i.Reason != "":
		// In the middle of an instruction, no Piton state stands for I's.
		return nil, errors.New(m.i.Reason)
	}
	at, _ := m.place()
	run := &backend.Run{Final: m.Piton(at), Steps: m.i.Steps}
	if m.i.Halted {
		run.Final.PSW = piton.Halt
	}
	return run, nil
}

// place returns the block that the pc is in, and on I the word of that block.
func (m *taggedMachine) place() (at piton.Place, word int) {
	if m.r != nil {
		return m.PC.Place(), 0
	}
	return m.i.Code.Origin(m.PC)
}

func (m *taggedMachine) Step() (e travel.Effect) {
	m.calls = nil
	m.ForgetWrites()
	at, _ := m.place()
	var enters bool
	switch {
	case m.pitonSteps() >= m.maxSteps:
		m.limit = &stepLimitError{&backend.Run{Final: m.Piton(at), Steps: m.pitonSteps()}}
	case m.r != nil:
		m.limit = m.r.Step()
		enters = m.Source.Instruction(at).Op.Info().Control == piton.Calls
	case m.i.AtLastRet():
		m.limit = m.i.StepPiton(nil)
	default:
		m.limit = m.i.Step()
		enters = at.Offset == icode.Prelude && m.i.AtInstruction()
	}
	if enters && !m.Ended() {
		e.Events = travel.Entered
	}
	for _, w := range m.Writes {
		if !w.Cell.System {
			e = wrote(w.Cell.Area, w.Cell.Index)
		}
	}
	return e
}

func (m *taggedMachine) Run(n uint64) {
	for ; n > 0 && !m.Ended(); n-- {
		m.Step()
	}
}

// RunWatching has no faster way than a step at a time, so it leaves the looking to its caller.
func (m *taggedMachine) RunWatching(n uint64, sites []int) bool {
	m.Run(n)
	return len(sites) > 0
}

func (m *taggedMachine) Site() int {
	at, word := m.place()
	return m.siteOf(at) + word
}

func (m *taggedMachine) AtStatement() bool { return m.r != nil || m.i.AtInstruction() }

func (m *taggedMachine) BodySites() []int           { return bodySites(m.Source, m) }
func (m *taggedMachine) ExitSites() []int           { return exitSites(m.Source, m) }
func (m *taggedMachine) EntrySites(frame int) []int { return entrySites(m.Source, m, frame) }

// innermost returns the top frame, and its caller's frame pointer. That is in CFP itself until a
// prelude's second i-code has run, and again once a postlude's has.
func (m *taggedMachine) innermost() (top tagged.Frame, caller tagged.Value) {
	at, word := m.place()
	switch {
	case at.Offset == icode.Prelude && word < 2:
		return tagged.Frame{Return: m.State.Depth(icode.CtrlStk) - word, At: at}, m.CFP
	case at.Offset == len(m.Source.Programs[at.Program].Body) && word == 2:
		return tagged.Frame{Return: m.State.Depth(icode.CtrlStk), At: at}, m.CFP
	}
	top = tagged.Frame{Return: m.FrameAt(m.CFP), At: at}
	return top, m.SavedPointer(top.Return)
}

// call returns a frame, counted from the top.
func (m *taggedMachine) call(index int) tagged.Frame {
	if index == 0 {
		top, _ := m.innermost()
		return top
	}
	return m.allCalls()[index]
}

func (m *taggedMachine) allCalls() []tagged.Frame {
	if m.calls == nil {
		m.calls = m.Frames(m.innermost())
	}
	return m.calls
}

func (m *taggedMachine) Depth() int            { return m.DepthOf(0) }
func (m *taggedMachine) DepthOf(frame int) int { return m.call(frame).Return }

func (m *taggedMachine) frame(index int) callFrame {
	at := m.call(index).At
	if index == 0 {
		return callFrame{At: at, Address: m.Site(), hasLocals: at.Offset != icode.Prelude}
	}
	call := piton.Place{Program: at.Program, Offset: max(0, at.Offset-1)}
	return callFrame{At: call, Address: m.siteOf(at), hasLocals: true}
}

func (m *taggedMachine) top() callFrame { return m.frame(0) }

func (m *taggedMachine) frames() piton.Array[callFrame] {
	return piton.Array[callFrame]{Len: len(m.allCalls()), At: m.frame}
}

func (m *taggedMachine) tempDepth() int { return m.State.Depth(icode.TempStk) }

func (m *taggedMachine) cell(s slot) tagged.Cell {
	switch s.kind {
	case localSlot:
		return m.Local(m.call(s.owner), s.index)
	case tempSlot:
		return tagged.SystemCell(icode.TempStk, m.tempDepth()-s.index)
	}
	return tagged.Cell{Area: s.owner, Index: s.index}
}

// read may give an object with one of the two tags that Piton lacks.
func (m *taggedMachine) read(s slot) piton.Object {
	switch s.kind {
	case registerSlot:
		return piton.Object(m.List()[s.index])
	case flagSlot:
		return truth(*flagOf(&m.Flags, s.index))
	}
	return piton.Object(m.Get(m.cell(s)))
}

// write takes no register but X and Y.
func (m *taggedMachine) write(s slot, value piton.Object) {
	switch {
	case s.kind == flagSlot:
		*flagOf(&m.Flags, s.index) = value.Small != 0
	case s.kind != registerSlot:
		m.Set(m.cell(s), tagged.Value(value))
	case tagged.RegisterNames[s.index] == "X":
		m.X = tagged.Value(value)
	default:
		m.Y = tagged.Value(value)
	}
}
