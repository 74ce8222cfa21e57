package debug

import (
	"context"
	"slices"

	"piton-lsp/backend"
	"piton-lsp/internal/language/travel"
	"piton-lsp/internal/shared/stores"
	"piton-lsp/piton"
	"piton-lsp/piton/contract/monitor"
	"piton-lsp/piton/interp"
	"piton-lsp/piton/proper"
)

// An interpreter is the machine that runs Piton itself.
type interpreter struct {
	*outline
	m *interp.Machine
	// pc mirrors that of m, which is slow to work out, and is needed several times for each step.
	pc piton.Place
	// monitor checks the contracts of a test that has any, and is otherwise nil.
	monitor *monitor.Monitor
	// stop is the tool's limit, the test's limit or the broken contract that stopped the run, or nil.
	stop error
	// tally and view are made on first use. A step drops the view.
	tally *interp.Tally
	view  *piton.State
}

// An outline is what all the interpreters of one state share.
type outline struct {
	state *piton.State
	// starts holds the first site of each program, and then the total.
	starts    []int
	dataCells int
	watched   placeCache
	// maxSteps is how many Piton steps the run may take.
	maxSteps uint64
}

func newOutline(state *piton.State, maxSteps uint64) *outline {
	o := &outline{state: state, starts: []int{0}, maxSteps: maxSteps}
	for i, program := range state.Programs {
		o.starts = append(o.starts, o.starts[i]+len(program.Body))
	}
	for _, area := range state.Areas {
		o.dataCells += area.Values.Len
	}
	return o
}

func (o *outline) start() *interpreter {
	m := interp.New(o.state)
	return &interpreter{outline: o, m: m, pc: m.PC()}
}

// startTest starts a run that stops where it breaks one of the test's contracts.
func (o *outline) startTest(test *proper.Test) *interpreter {
	p := o.start()
	if test != nil && len(test.Contracts) > 0 {
		p.monitor = monitor.New(p.m, o.state, test.Contracts)
	}
	return p
}

func (p *interpreter) Time() uint64 {
	if !p.m.Running() {
		return max(1, p.m.Steps()) - 1
	}
	return p.m.Steps()
}

func (p *interpreter) Ended() bool { return !p.m.Running() || p.stop != nil }

func (p *interpreter) ending() (*backend.Run, error) {
	if p.stop != nil {
		return nil, p.stop
	}
	return backend.Resume(context.Background(), p.m, backend.Options{MaxSteps: 1})
}

func wrote(area, offset int) travel.Effect {
	return travel.Effect{Events: travel.Wrote, Cell: travel.Cell{Object: area, Index: offset}}
}

func (p *interpreter) Step() (e travel.Effect) {
	switch ins := p.state.Instruction(p.pc); ins.Op {
	case piton.Call, piton.PopCall:
		e.Events = travel.Entered
	case piton.PopGlobal, piton.SetGlobal, piton.Deposit:
		if cell, _, ok := stores.Next(p.m, ins); ok {
			e = wrote(cell.Area, cell.Offset)
		}
	}
	switch {
	case p.m.Steps() >= p.maxSteps && p.m.Running():
		p.stop = p.atLimit()
	case p.monitor == nil:
		p.stop = p.m.Step()
	default:
		p.stop = p.monitor.Run(1)
	}
	if p.stop != nil {
		// The step was not taken.
		e = travel.Effect{}
	}
	p.pc = p.m.PC()
	p.view = nil
	return e
}

func (p *interpreter) Run(n uint64) {
	allowed := min(n, p.maxSteps-p.m.Steps())
	if p.monitor == nil {
		p.stop = p.m.Run(allowed)
	} else {
		p.stop = p.monitor.Run(allowed)
	}
	if allowed < n && !p.Ended() {
		p.stop = p.atLimit()
	}
	p.pc = p.m.PC()
	p.view = nil
}

func (p *interpreter) RunWatching(n uint64, sites []int) bool {
	places := p.watched.get(sites, func(site int) []piton.Place { return []piton.Place{p.placeOf(site)} })
	return p.passes(places, func() { p.Run(n) })
}

// passes reports whether the interpreter comes to one of the places during some work.
func (p *interpreter) passes(places []piton.Place, work func()) bool {
	executed := func() (sum uint64) {
		for _, at := range places {
			sum += p.counts().Executed(at)
		}
		return sum
	}
	before := executed()
	work()
	return executed() != before || slices.Contains(places, p.pc)
}

func (p *interpreter) counts() *interp.Tally {
	if p.tally == nil {
		p.tally = p.m.StartTally()
	}
	return p.tally
}

func (p *interpreter) Site() int         { return p.siteOf(p.pc) }
func (p *interpreter) AtStatement() bool { return true }

func (p *interpreter) Depth() int {
	_, ctrl := p.m.StackSizes()
	return ctrl
}

func (p *interpreter) DepthOf(frame int) int {
	depth, frames := p.Depth(), p.frames()
	for i := range frame {
		depth -= p.state.Programs[frames.At(i).At.Program].FrameSize()
	}
	return depth
}

func (p *interpreter) tempDepth() int {
	temp, _ := p.m.StackSizes()
	return temp
}

// stack returns the control stack from the bottom.
func (p *interpreter) stack() piton.Array[piton.Frame] {
	if p.view == nil {
		p.view = p.m.State()
	}
	return p.view.Frames
}

func (p *interpreter) top() callFrame { return callFrame{At: p.pc, hasLocals: true} }

func (p *interpreter) frames() piton.Array[callFrame] {
	stack := p.stack().Reversed()
	return piton.Array[callFrame]{Len: stack.Len, At: func(i int) callFrame {
		if i == 0 {
			return p.top()
		}
		call := stack.At(i - 1).Return
		call.Offset = max(0, call.Offset-1)
		return callFrame{At: call, hasLocals: true}
	}}
}

func (p *interpreter) read(s slot) piton.Object {
	switch {
	case s.kind == dataSlot:
		return p.m.Cell(s.owner, s.index)
	case s.kind == tempSlot:
		return p.m.Peek(s.index)
	case s.owner == 0:
		return p.m.Local(s.index)
	}
	return p.stack().Reversed().At(s.owner).Locals[s.index]
}

func (p *interpreter) write(s slot, value piton.Object) {
	switch s.kind {
	case dataSlot:
		if p.monitor == nil {
			p.m.SetCell(s.owner, s.index, value)
		} else {
			p.monitor.SetCell(s.owner, s.index, value)
		}
	case tempSlot:
		p.m.SetTemp(p.tempDepth()-1-s.index, value)
	default:
		p.m.SetLocal(p.stack().Len-1-s.owner, s.index, value)
	}
	p.view = nil
}

func (p *interpreter) Clone() travel.Machine { return p.copy() }

func (p *interpreter) copy() *interpreter {
	clone := &interpreter{outline: p.outline, m: p.m.Clone(), pc: p.pc}
	if p.monitor != nil {
		clone.monitor = p.monitor.Clone(clone.m)
	}
	// A machine that runs on meets its stop again, but one that has halted cannot.
	if !p.m.Running() {
		clone.stop = p.stop
	}
	return clone
}

func (p *interpreter) Bytes() int {
	// A number wider than a cell is boxed, and some boxes that are out of use are not yet freed.
	const widestInCell, numberHeader, unfreed = 59, 64, 1024
	cells := p.dataCells + p.tempDepth() + p.Depth()
	bytes := 8 * cells
	if p.monitor != nil {
		bytes += p.monitor.Bytes()
	}
	if bits := p.state.WordSize; bits > widestInCell {
		// Any cell may keep a number of its own alive.
		return bytes + (cells+unfreed)*(numberHeader+bits/8)
	}
	return bytes
}
