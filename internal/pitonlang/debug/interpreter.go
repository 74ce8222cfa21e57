package debug

import (
	"context"
	"slices"

	"piton-lsp/backend"
	"piton-lsp/piton"
	"piton-lsp/piton/interp"
)

// An interpreter is the machine that runs Piton itself.
type interpreter struct {
	*outline
	m *interp.Machine
	// limit is the tool's limit that stopped the run, or nil.
	limit error
	// tally and view are made on first use. A step drops the view.
	tally *interp.Tally
	view  *piton.State
}

// An outline is what all the interpreters of one state share.
type outline struct {
	state *piton.State
	// starts holds the location of each program, and then the total.
	starts    []int
	dataCells int
}

func newOutline(state *piton.State) *outline {
	o := &outline{state: state, starts: []int{0}}
	for i, program := range state.Programs {
		o.starts = append(o.starts, o.starts[i]+len(program.Body))
	}
	for _, area := range state.Areas {
		o.dataCells += area.Values.Len
	}
	return o
}

func (o *outline) start() *interpreter { return &interpreter{outline: o, m: interp.New(o.state)} }

func (p *interpreter) time() uint64 {
	if !p.m.Running() {
		return max(1, p.m.Steps()) - 1
	}
	return p.m.Steps()
}

func (p *interpreter) ended() bool { return !p.m.Running() || p.limit != nil }

func (p *interpreter) ending() (*backend.Run, error) {
	if p.limit != nil {
		return nil, p.limit
	}
	return backend.Resume(context.Background(), p.m, backend.Options{MaxSteps: 1})
}

func (p *interpreter) step() (e effect) {
	switch ins := p.state.Instruction(p.m.PC()); ins.Op {
	case piton.Call, piton.PopCall:
		e.entered = true
	case piton.PopGlobal, piton.SetGlobal:
		e.stored, e.area = true, ins.Arg
	case piton.Deposit:
		if p.tempDepth() > 0 {
			target := p.m.Peek(0)
			e.stored, e.area, e.offset = true, target.Ref, int32(target.Small)
		}
	}
	p.limit, p.view = p.m.Step(), nil
	return e
}

func (p *interpreter) run(n uint64) { p.limit, p.view = p.m.Run(n), nil }

func (p *interpreter) leap(n uint64, sites []piton.Place) bool {
	return p.passes(sites, func() { p.run(n) })
}

// passes reports whether the interpreter comes to one of the sites during some work.
func (p *interpreter) passes(sites []piton.Place, work func()) bool {
	executed := func() (sum uint64) {
		for _, at := range sites {
			sum += p.counts().Executed(at)
		}
		return sum
	}
	before := executed()
	work()
	return executed() != before || slices.Contains(sites, p.m.PC())
}

func (p *interpreter) counts() *interp.Tally {
	if p.tally == nil {
		p.tally = p.m.StartTally()
	}
	return p.tally
}

func (p *interpreter) location() int             { return p.locate(p.m.PC()) }
func (p *interpreter) locate(at piton.Place) int { return p.starts[at.Program] + at.Offset }
func (p *interpreter) atInstruction() bool       { return true }

func (p *interpreter) depth() int {
	_, ctrl := p.m.StackSizes()
	return ctrl
}

func (p *interpreter) depthOf(frame int) int {
	depth, frames := p.depth(), p.frames()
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

func (p *interpreter) top() Frame { return Frame{At: p.m.PC(), hasLocals: true} }

func (p *interpreter) frames() piton.Array[Frame] {
	stack := p.stack().Reversed()
	return piton.Array[Frame]{Len: stack.Len, At: func(i int) Frame {
		if i == 0 {
			return p.top()
		}
		call := stack.At(i - 1).Return
		call.Offset = max(0, call.Offset-1)
		return Frame{At: call, hasLocals: true}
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
		p.m.SetCell(s.owner, s.index, value)
	case tempSlot:
		p.m.SetTemp(p.tempDepth()-1-s.index, value)
	default:
		p.m.SetLocal(p.stack().Len-1-s.owner, s.index, value)
	}
	p.view = nil
}

func (p *interpreter) clone() machine { return p.copy() }

func (p *interpreter) copy() *interpreter { return &interpreter{outline: p.outline, m: p.m.Clone()} }

func (p *interpreter) bytes() int {
	const widestInCell, numberHeader, unswept = 59, 64, 1024
	cells := p.dataCells + p.tempDepth() + p.depth()
	if bits := p.state.WordSize; bits > widestInCell {
		// Any cell may keep a number of its own alive.
		return 8*cells + (cells+unswept)*(numberHeader+bits/8)
	}
	return 8 * cells
}
