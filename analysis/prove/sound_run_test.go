package prove_test

import (
	"errors"
	"fmt"
	"math/big"
	"slices"

	"piton-lsp/analysis/prove"
	"piton-lsp/backend"
	"piton-lsp/piton"
	"piton-lsp/piton/contract"
	"piton-lsp/piton/interp"
)

const (
	trialSteps = 2000
	// callerFrame is the size of the frame of the program that makes a trial's call.
	callerFrame = 2
)

// A trialRun is one legal call on the interpreter, held against what the prover claims.
type trialRun struct {
	state     *piton.State
	contracts []*contract.Contract
	machine   *interp.Machine
	data      dataView
	areas     int
	// calls has an entry for each call in progress, which is nil for a routine without a contract.
	calls              []*watchedCall
	tempPeak, ctrlPeak int
}

// runTrial returns what the call shows to be wrong with a proof, or nil.
func runTrial(file *soundFile, c *contract.Contract, claim *prove.Result, in *drawnInput) error {
	onCall := watchCall(in.snapshot(), file.state, c, in.taken)
	// A stack whose need is claimed often gets just that, and may then never be too small.
	most := 1<<min(file.state.WordSize, 16) - 1
	limit := func(need *prove.Clock, below int) (cells int, isEnough bool) {
		if need == nil || onCall.value(need.Term) == nil || onCall.value(need.Term).Cmp(big.NewInt(int64(most-below))) > 0 {
			return most, false
		}
		return min(most, below+int(onCall.value(need.Term).Int64())+in.random.IntN(2)*100), true
	}
	if len(in.under)+len(in.taken) > most || callerFrame > most {
		return nil
	}
	maxTemp, tempIsEnough := limit(claim.TempRoom, len(in.under))
	maxCtrl, ctrlIsEnough := limit(claim.CtrlRoom, callerFrame)
	if maxTemp < len(in.under)+len(in.taken) || maxCtrl < callerFrame {
		return errors.New("the stack need is less than what the call starts with")
	}

	r := &trialRun{state: file.state, contracts: file.contracts, machine: interp.New(in.stateAt(file.callerOf(c), maxTemp, maxCtrl))}
	r.data = in.snapshot()
	r.data.cell = r.machine.Cell
	r.areas = len(in.areas)
	tally := r.machine.StartTally()
	returned, err := r.run()
	if err != nil {
		return err
	}
	if failure := r.machine.Failure(); failure != nil {
		temp, ctrl := r.machine.StackSizes()
		if !tempIsEnough && temp+r.tempGrowth(failure.At) > maxTemp || !ctrlIsEnough && ctrl+r.ctrlGrowth() > maxCtrl {
			return nil
		}
		return fmt.Errorf("it fails at %s: %s", file.state.Format(failure.At.Object()), failure.Reason)
	}
	var promised *prove.Clock
	if c.Steps != nil {
		promised = &prove.Clock{Term: c.Steps}
	}
	return errors.Join(
		checkCount("steps", promised, onCall, int(r.machine.Steps()), returned),
		checkCount("steps", claim.Steps, onCall, int(r.machine.Steps()), returned),
		checkCount("instructions", claim.Instructions, onCall, int(backend.Clock(file.state, tally)), returned),
		checkCount("cells of the temporary stack", claim.TempRoom, onCall, r.tempPeak-len(in.under), returned),
		checkCount("cells of the control stack", claim.CtrlRoom, onCall, r.ctrlPeak-callerFrame, returned))
}

// checkCount holds a count against its clock. A run that was cut short must be within it too.
func checkCount(unit string, clock *prove.Clock, onCall *watchedCall, count int, returned bool) error {
	if clock == nil {
		return nil
	}
	claimed := onCall.value(clock.Term)
	if claimed == nil {
		return nil
	}
	if order := claimed.Cmp(big.NewInt(int64(count))); order < 0 || order > 0 && clock.Exact && returned {
		return fmt.Errorf("it takes %d %s (returned: %t), but %s is %s (exact: %t)", count, unit, returned, clock.Term, claimed, clock.Exact)
	}
	return nil
}

func (r *trialRun) tempGrowth(at piton.Place) int {
	info := r.state.Instruction(at).Op.Info()
	return len(info.Pushes) - len(info.Pops)
}

func (r *trialRun) ctrlGrowth() int {
	if callee, _ := r.callee(); callee >= 0 {
		return r.state.Programs[callee].FrameSize()
	}
	return 0
}

// callee returns the program that the next instruction calls, or -1, and how many values lie above its arguments.
func (r *trialRun) callee() (program, above int) {
	ins := r.state.Instruction(r.machine.PC())
	depth, _ := r.machine.StackSizes()
	switch {
	case ins.Op == piton.Call:
		return int(ins.Arg), 0
	case ins.Op == piton.PopCall && depth > 0 && r.machine.Peek(0).Type == piton.Subr:
		return int(r.machine.Peek(0).Ref), 1
	}
	return -1, 0
}

// run goes on until the first call returns or fails, a contract is broken, or it has taken too long.
func (r *trialRun) run() (returned bool, err error) {
	for r.machine.Running() && r.machine.Steps() < trialSteps {
		if err := r.checkNextStep(); err != nil {
			return false, err
		}
		r.notePeaks()
		if err := r.machine.Step(); err != nil {
			return false, err
		}
		r.notePeaks()
		if len(r.calls) == 0 {
			return true, nil
		}
	}
	return false, nil
}

// checkNextStep holds the instruction that is about to run against the contracts of the calls in progress.
func (r *trialRun) checkNextStep() error {
	if err := r.checkInvariants(); err != nil {
		return err
	}
	if callee, above := r.callee(); callee >= 0 {
		return r.enter(callee, above)
	}
	depth, _ := r.machine.StackSizes()
	switch ins := r.state.Instruction(r.machine.PC()); {
	case ins.Op == piton.Ret:
		return r.leave()
	case ins.Op == piton.PopGlobal || ins.Op == piton.SetGlobal:
		return r.checkStore(int(ins.Arg), 0)
	case ins.Op == piton.Deposit && depth > 0 && r.machine.Peek(0).Type == piton.Addr:
		address := r.machine.Peek(0)
		return r.checkStore(int(address.Ref), int(address.Small))
	}
	return nil
}

func (r *trialRun) checkStore(area, offset int) error {
	for _, call := range r.calls {
		if call == nil {
			continue
		}
		if err := call.checkStore(area, offset); err != nil {
			return err
		}
	}
	return nil
}

func (r *trialRun) checkInvariants() error {
	if len(r.calls) == 0 || r.calls[len(r.calls)-1] == nil {
		return nil
	}
	call := r.calls[len(r.calls)-1]
	for _, invariant := range call.contract.Invariants {
		if invariant.Offset != r.machine.PC().Offset {
			continue
		}
		depth, _ := r.machine.StackSizes()
		now := &moment{dataView: r.data, taken: call.onCall.taken, stack: r.top(depth, 0)}
		for local := range call.onCall.locals {
			now.locals = append(now.locals, r.machine.Local(local))
		}
		if err := call.checkInvariant(invariant, now); err != nil {
			return err
		}
	}
	return nil
}

func (r *trialRun) notePeaks() {
	temp, ctrl := r.machine.StackSizes()
	r.tempPeak = max(r.tempPeak, temp)
	r.ctrlPeak = max(r.ctrlPeak, ctrl)
}

// top returns so many values of the stack, top last, from under some others.
func (r *trialRun) top(count, above int) (values []piton.Object) {
	for i := range count {
		values = append(values, r.machine.Peek(above+count-1-i))
	}
	return values
}

func (r *trialRun) enter(program, above int) error {
	i := slices.IndexFunc(r.contracts, func(c *contract.Contract) bool { return c.Program == program })
	if i < 0 {
		r.calls = append(r.calls, nil)
		return nil
	}
	c := r.contracts[i]
	depth, _ := r.machine.StackSizes()
	if depth < above+len(c.Takes) {
		return fmt.Errorf("%s is called with too few values", c.Name)
	}
	call := watchCall(r.data.frozen(r.areas), r.state, c, r.top(len(c.Takes), above))
	call.onCall.stack = r.top(depth-above, above)
	call.base = depth - above - len(c.Takes)
	r.calls = append(r.calls, call)
	return call.checkCall()
}

func (r *trialRun) leave() error {
	call := r.calls[len(r.calls)-1]
	r.calls = r.calls[:len(r.calls)-1]
	if call == nil {
		return nil
	}
	if c := call.contract; c.HasReturns {
		if depth, _ := r.machine.StackSizes(); depth != call.base+len(c.Returns) {
			return fmt.Errorf("%s returns %d values", c.Name, depth-call.base)
		}
	}
	return call.checkReturn(r.data, r.top(len(call.contract.Returns), 0))
}
