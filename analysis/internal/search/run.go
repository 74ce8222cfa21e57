package search

import (
	"errors"
	"math/big"
	"slices"

	"piton-lsp/piton"
	"piton-lsp/piton/contract/monitor"
	"piton-lsp/piton/interp"
	"piton-lsp/syntax/limits"
)

// A failure is a legal input, and how the interpreter was seen to fail on it.
type failure struct {
	input *input
	// state is where the run started.
	state   *piton.State
	at      piton.Place
	message string
	// steps is how long the run took, and work what its terms took.
	steps, work int
	// needsRoom says that the run gets so far only with larger stacks than the file's.
	needsRoom bool
}

// An outcome is how a run that is no failure ended.
type outcome uint8

const (
	// ended covers a run that halts, and an input that is not legal.
	ended outcome = iota
	// outOfSteps covers a run whose terms were too costly, too.
	outOfSteps
	outOfRoom
)

// run runs an input for at most so many steps, and so much work on terms. A contract assumes enough
// room on the stacks, so running out of it is no failure: the run is repeated with larger stacks.
func (s *search) run(in *input, steps, work int) (f *failure, unfinished bool) {
	state := s.startOf(in)
	if state == nil {
		return nil, false
	}
	f, how := s.runFrom(state, steps, work)
	if how == outOfRoom {
		f, how = s.runFrom(s.roomy(state), steps, work)
		if f != nil {
			f.needsRoom = true
		}
	}
	if f != nil {
		f.input = in
	}
	return f, how == outOfSteps
}

// roomy returns a state with larger stacks.
func (s *search) roomy(state *piton.State) *piton.State {
	roomy := *state
	roomy.MaxCtrl, roomy.MaxTemp = s.ample(state.MaxCtrl), s.ample(state.MaxTemp)
	return &roomy
}

// ample returns a large stack limit that fits in a word.
func (s *search) ample(limit *big.Int) *big.Int {
	const bits = 20
	large := big.NewInt(1<<min(bits, s.state.WordSize) - 1)
	if limit.Cmp(large) > 0 {
		return limit
	}
	return large
}

// startOf returns the state in which a test of the input starts, or nil if no test could make the call.
func (s *search) startOf(in *input) *piton.State {
	const runCost = 300
	state := *s.state
	state.Areas = slices.Clone(state.Areas)
	cells := 0
	for i, a := range in.areas {
		cells += a.length
		if a.cells == nil {
			continue
		}
		made := &piton.Area{Name: a.name, Values: piton.ArrayOf(a.cells)}
		if i < len(s.state.Areas) {
			state.Areas[i] = made
		} else {
			state.Areas = append(state.Areas, made)
		}
	}
	s.left -= runCost + s.setupCost + cells/2

	program := state.Programs[s.contract.Program]
	spare := len(in.takes) - program.Formals
	if cells > limits.Words || exceeds(program.FrameSize(), state.MaxCtrl) || exceeds(spare, state.MaxTemp) {
		s.legal = true
		return nil
	}
	state.PC = piton.Place{Program: s.contract.Program}
	frame := piton.Frame{Program: s.contract.Program, Locals: slices.Clone(in.takes[spare:]), Return: state.PC}
	for _, temp := range program.Locals[program.Formals:] {
		frame.Locals = append(frame.Locals, temp.Initial)
	}
	state.Frames = piton.ArrayOf([]piton.Frame{frame})
	state.Temp = piton.ArrayOf(in.takes[:spare])
	state.PSW = piton.Run
	return &state
}

func exceeds(cells int, limit *big.Int) bool { return big.NewInt(int64(cells)).Cmp(limit) > 0 }

// watch returns a machine in a state, and its monitor, which may do so much work on terms.
func (s *search) watch(state *piton.State, work int) (*interp.Machine, *monitor.Monitor) {
	machine := interp.New(state)
	if s.monitor == nil {
		s.monitor = monitor.New(machine, state, s.all)
	} else {
		s.monitor.Restart(machine, state)
	}
	s.monitor.SetBudget(work)
	return machine, s.monitor
}

func (s *search) runFrom(state *piton.State, steps, work int) (*failure, outcome) {
	// The interpreter's fast path is about fastSpeed times as quick as single steps, for words of
	// up to widestFast bits. The run goes in slices, so that it can be cancelled.
	const fastSpeed, widestFast, slice = 12, 59, 1 << 16
	machine, watched := s.watch(state, work)
	if !watched.Stepwise() && state.WordSize <= widestFast {
		s.speed = fastSpeed
	}
	// A step on very wide words costs more.
	weight := 1 + state.WordSize/256
	var err error
	for left := max(steps/weight, 1); left > 0 && err == nil && machine.Running() && s.ctx.Err() == nil; left -= slice {
		err = watched.RunContext(s.ctx, uint64(min(left, slice)))
	}
	taken := int(machine.Steps()) * weight
	// The fast path takes over only once code has run for a while, so the first steps are charged
	// in full.
	s.left -= min(taken, shortRun/4) + taken/s.speed + termCost*watched.Spent()

	if isIllegal(err) {
		return nil, ended
	}
	breach, broken := errors.AsType[*monitor.Breach](err)
	s.legal = true
	switch cause := machine.Failure(); {
	case broken && breach.Undecided:
		return nil, outOfSteps
	case broken:
		return &failure{state: state, at: breach.At, message: breach.Error(), steps: taken, work: watched.Spent()}, ended
	case cause != nil && lacksRoom(machine, state):
		return nil, outOfRoom
	case cause != nil:
		return &failure{state: state, at: cause.At, message: cause.Reason, steps: taken, work: watched.Spent()}, ended
	case err == nil && machine.Running():
		return nil, outOfSteps
	}
	return nil, ended
}

// isIllegal reports whether a monitor's error says that the input was not seen to meet the contract.
func isIllegal(err error) bool {
	breach, broken := errors.AsType[*monitor.Breach](err)
	return broken && breach.AtStart
}

// lacksRoom reports whether the instruction that failed had too little room on a stack.
func lacksRoom(machine *interp.Machine, state *piton.State) bool {
	temp, ctrl := machine.StackSizes()
	ins := state.Instruction(machine.PC())
	switch {
	case ins.Op == piton.Call:
		return exceeds(ctrl+state.Programs[ins.Arg].FrameSize(), state.MaxCtrl)
	case ins.Op == piton.PopCall && temp > 0 && machine.Peek(0).Type == piton.Subr:
		return exceeds(ctrl+state.Programs[machine.Peek(0).Ref].FrameSize(), state.MaxCtrl)
	}
	info := ins.Op.Info()
	return exceeds(temp-len(info.Pops)+len(info.Pushes), state.MaxTemp)
}
