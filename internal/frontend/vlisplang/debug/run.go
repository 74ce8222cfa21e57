package debug

import (
	"io"
	"maps"

	schemedebug "piton-lsp/internal/frontend/schemelang/debug"
	"piton-lsp/internal/language/travel"
	"piton-lsp/scheme/vlisp/machine"
	"piton-lsp/scheme/vlisp/sbc"
)

// A run is the travel.Machine: the finite machine, with the user's calls beside it.
type run struct {
	*code
	machine *machine.Finite
	output  io.Writer
	// closeErr is from closing the ports, once the run has ended.
	closeErr error
	// isAtLimit is set if the test's step limit has ended the run.
	isAtLimit bool
	// linkedWords is where the images end that this machine has. The code may have later ones too.
	linkedWords int
	// time counts from the true start, and startTime is that of the first statement.
	time, startTime uint64
	// address is that of the next instruction, and nested says which of the statements that start there the run is on.
	address, nested int
	// entering is set from a call up to the first statement of its procedure.
	entering bool
	top      activation
	// captured has the calls of each continuation that call/cc has made, by the mark that it was given.
	captured map[int32]*activation
	lastMark int32
	// pruneAt is the size at which captured is next rid of the continuations that were collected.
	pruneAt int
}

var _ travel.Layered = (*run)(nil)

func start(c *code, m *machine.Finite, output io.Writer) *run {
	r := &run{code: c, machine: m, output: output, linkedWords: len(c.store), captured: map[int32]*activation{}}
	r.locate()
	r.top = activation{procedure: c.topLevel, shown: c.topLevel, address: none}
	r.arrive()
	// The user starts on a statement. The last step is left to take, in a program that has none.
	for !r.AtStatement() && !r.Ended() && (r.instructions[r.address].op != sbc.Return || r.top.base+r.top.pending > 0) {
		r.Step()
	}
	r.startTime = r.time
	return r
}

func (r *run) Time() uint64 { return r.time - r.startTime }

func (r *run) Ended() bool { return !r.machine.Running() || r.isAtLimit }

func (r *run) Site() int {
	ins := &r.instructions[r.address]
	if len(ins.starting) > 0 {
		return ins.starting[r.nested]
	}
	return ins.site
}

func (r *run) AtStatement() bool { return len(r.instructions[r.address].starting) > 0 }

func (r *run) AtInstruction() bool { return r.nested == 0 }

func (r *run) InLibrary() bool { return !r.instructions[r.address].isUsers() }

func (r *run) Depth() int { return int(r.top.depth) }

func (r *run) DepthOf(frame int) int {
	if a := r.topFrame().frameUnder(frame); a != nil {
		return int(a.depth)
	}
	return -1
}

func (r *run) Run(n uint64) {
	for ; n > 0 && !r.Ended(); n-- {
		r.Step()
	}
}

// Step goes on to the next statement that starts at this address, or else runs the instruction.
func (r *run) Step() (effect travel.Effect) {
	if r.nested+1 < len(r.instructions[r.address].starting) {
		r.nested++
		r.time++
		return effect
	}
	if r.limit.Stops(r.machine.Steps()) {
		r.isAtLimit = true
		return effect
	}
	ins, omitted := &r.instructions[r.address], r.machine.OmittedOutput()
	r.machine.Step()
	if r.Ended() {
		r.closeErr = r.machine.Close()
		return effect
	}
	r.nested = 0
	r.time++
	r.address++
	switch ins.op {
	case sbc.MakeCont:
		r.top.pending++
	case sbc.Jump, sbc.JumpIfFalse:
		r.locate()
	case sbc.Call, sbc.Apply, sbc.CallCC, sbc.Load:
		if ins.op == sbc.CallCC {
			r.capture()
		} else if ins.op == sbc.Load {
			r.enterLoaded()
		}
		r.locate()
		effect.Events = r.call(ins, r.instructions[r.address].template)
	case sbc.Return:
		r.locate()
		r.finishCall()
	case sbc.PrimitiveThrow:
		effect = r.throw(r.thrownTo())
	case sbc.SetGlobal:
		if ins.isUsers() {
			effect = travel.Effect{Events: travel.Wrote, Cell: travel.Cell{Object: ins.global}}
		}
	case sbc.WriteChar, sbc.WriteString:
		schemedebug.SendOutput(r.machine, r.output, omitted == 0)
	}
	effect.Events |= r.arrive()
	return effect
}

// locate asks the machine where it is.
func (r *run) locate() {
	registers := r.machine.Registers()
	r.address = r.templateAt[registers.Template.Address()].addresses[registers.Offset]
}

// arrive takes note of the instruction that the machine has come to.
func (r *run) arrive() travel.Events {
	if !r.InLibrary() {
		r.top.address = int32(r.address)
		r.top.shown = r.top.procedure
	}
	if r.entering && r.AtStatement() {
		r.entering = false
		return travel.Entered
	}
	return 0
}

func (r *run) Clone() travel.Machine {
	copied := *r
	copied.machine = r.machine.Clone()
	copied.captured = maps.Clone(r.captured)
	return &copied
}

func (r *run) Bytes() int { return 4*len(r.machine.Store()) + 16*len(r.captured) }
