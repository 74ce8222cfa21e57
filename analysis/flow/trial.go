package flow

import (
	"fmt"
	"math/big"
	"slices"

	"piton-lsp/piton"
	"piton-lsp/piton/interp"
	"piton-lsp/syntax/diag"
	"piton-lsp/syntax/source"
	"piton-lsp/syntax/words"
)

// A state has just one run. Where the analysis can neither prove nor refute that it meets no
// error, a short trial of that run may settle it, and what it finds is never a false warning.

// maxTrialData is the largest data segment, in words, that is worth loading for a trial.
const maxTrialData = 1 << 16

// trialSteps returns how long a trial may be, or 0 if the state is too large for one.
func (e *engine) trialSteps() uint64 {
	size := 0
	for _, area := range e.outline.Areas {
		size += area.Values.Len
	}
	if size > max(maxTrialData, e.size) {
		return 0
	}
	// The fixed part is small enough to spend at each keystroke, and the rest grows with the code that
	// a run has to get through. Wide words and large frames make a step dearer, so they get fewer
	// steps.
	return uint64(20_000+e.size) / uint64(1+e.outline.WordSize/64+e.mostLocals/64)
}

// longTrial is how many times longer a trial goes on when a warning depends on its outcome.
const longTrial = 100

// tryRun sets the outcome, by a trial run unless every precondition is proven. It returns the machine
// of the trial, or nil if there was none.
func (r *Result) tryRun() *interp.Machine {
	e := r.engine
	if !slices.ContainsFunc(r.statuses, func(s proofStatus) bool { return s.unproven != 0 }) {
		r.outcome = cannotFail
		return nil
	}
	steps := e.trialSteps()
	if steps == 0 {
		return nil
	}
	m := interp.New(e.outline)
	var err error
	// Run would first translate the hot code, and so short a trial does not repay that.
	for err == nil && m.Running() && m.Steps() < steps {
		err = m.Step()
	}
	if err == nil && m.Running() && e.hasRealFinding() {
		err = m.RunContext(e.ctx, longTrial*steps)
	}
	switch {
	case m.Failure() != nil:
		r.outcome = seenToFail
		r.failure = e.siteOf(m.Failure().At)
	case err == nil && !m.Running():
		r.outcome = seenToHalt
	}
	return m
}

// warnOfRun reports the failure that a trial saw or, if the outcome is open, a stack that may overflow.
func (r *Result) warnOfRun(trial *interp.Machine) {
	if r.outcome == seenToFail {
		r.warnOfFailure(trial)
	}
	// A stack that may overflow may do so because of a mistake that already has a warning.
	explained := slices.ContainsFunc(r.Diagnostics, func(d diag.Diagnostic) bool { return d.Code != diag.CertainFailure && d.Severity != diag.Hint })
	if r.outcome != undecided || explained || !r.reachableDone {
		return
	}
	temp, ctrl := r.limits()
	for _, l := range []limit{temp, ctrl} {
		if l.need.cells < infiniteHeight && l.need.excess != nowhere && !l.seen {
			r.warnOfOverflow(l, l.need.excess, "can need", l.need.cells)
		}
	}
}

// warnOfFailure reports the step at which a trial failed, unless a warning already says that its
// instruction fails.
func (r *Result) warnOfFailure(m *interp.Machine) {
	e := r.engine
	ins := e.instruction(r.failure)
	if slices.ContainsFunc(r.Diagnostics, func(d diag.Diagnostic) bool { return d.Span == ins.Span() && d.Code != diag.StackImbalance }) {
		return
	}
	code, culprit := classify(e.outline, m, ins)
	if code == diag.StackOverflow {
		l, ctrl := r.limits()
		if ins.Op.Info().Control == piton.Calls {
			l = ctrl
		}
		if l.need.cells < infiniteHeight && !l.seen {
			r.warnOfOverflow(l, r.failure, "can need", l.need.cells)
		} else {
			r.warnOfOverflow(l, r.failure, "needs", e.measurePeak(l))
		}
		return
	}
	d := diag.New(ins.Span(), code, "at step %s of the run, %s", words.Number(m.Steps()), m.Failure().Reason)
	if culprit >= 0 {
		if pusher := e.pusherOf(m.Steps()-1, culprit); pusher != nowhere {
			d.Note(e.span(pusher), "the %s is pushed here", m.Peek(culprit).Type)
		}
	}
	if calls, _ := m.Calls(); len(calls) > 0 {
		d.Note(e.outline.Instruction(calls[0]).Span(), "in this call of %s", e.programAt(r.failure).Name)
	}
	r.Diagnostics = append(r.Diagnostics, d)
}

// classify says which kind of failure a machine has stopped at, and how far below the top the
// value at fault lies, or -1.
func classify(state *piton.State, m *interp.Machine, ins *piton.Instruction) (_ diag.Code, culprit int) {
	info := ins.Op.Info()
	depth, _ := m.StackSizes()
	if depth < len(info.Pops) {
		return diag.StackUnderflow, -1
	}
	for i, slot := range info.Pops {
		if below := len(info.Pops) - 1 - i; slot.Type != piton.Any && m.Peek(below).Type != slot.Type {
			return diag.TypeMismatch, below
		}
	}
	if len(info.Pushes) > len(info.Pops) && int32(depth) >= limitOf(state.MaxTemp) {
		return diag.StackOverflow, -1
	}
	switch ins.Op {
	case piton.Eq:
		return diag.TypeMismatch, 0
	case piton.Locn, piton.PopLocn:
		if m.Local(int(ins.Arg)).Type != piton.Nat {
			return diag.TypeMismatch, -1
		}
	case piton.PopStar, piton.PopN, piton.PushTempStkIndex:
		return diag.StackUnderflow, -1
	case piton.Call, piton.PopCall:
		callee := ins.Arg
		if ins.Op == piton.PopCall {
			callee = m.Peek(0).Ref
		}
		if depth-len(info.Pops) < state.Programs[callee].Formals {
			return diag.StackUnderflow, -1
		}
		return diag.StackOverflow, -1
	}
	return diag.CertainFailure, -1
}

// pusherOf finds the instruction that pushed a value which, after some steps, lies below the top. The
// interpreter keeps no such record, so it replays the run with a parallel stack of sites.
func (e *engine) pusherOf(steps uint64, below int) site {
	m := interp.New(e.outline)
	pushers := slices.Repeat([]site{nowhere}, e.outline.Temp.Len)
	for range steps {
		at := m.PC()
		if err := m.Step(); err != nil {
			return nowhere
		}
		depth, _ := m.StackSizes()
		pushers = pushers[:depth-len(e.outline.Instruction(at).Op.Info().Pushes)]
		for len(pushers) < depth {
			pushers = append(pushers, e.siteOf(at))
		}
	}
	return pushers[len(pushers)-1-below]
}

// measurePeak returns the most that a stack holds in a trial without limits. It returns
// infiniteHeight if that trial does not halt, or if the run can see the limit and so might go
// differently.
func (e *engine) measurePeak(l limit) int32 {
	if l.seen {
		return infiniteHeight
	}
	unlimited := *e.outline
	unlimited.MaxTemp = big.NewInt(min(e.ranges[piton.Nat].hi, infiniteHeight))
	unlimited.MaxCtrl = unlimited.MaxTemp
	m := interp.New(&unlimited)
	most := 0
	for steps := e.trialSteps(); steps > 0 && m.Running(); steps-- {
		if err := m.Step(); err != nil {
			break
		}
		size, ctrl := m.StackSizes()
		if l.control {
			size = ctrl
		}
		most = max(most, size)
	}
	if m.PSW() != piton.Halt {
		return infiniteHeight
	}
	return int32(most)
}

func (r *Result) warnOfOverflow(l limit, at site, needs string, cells int32) {
	e := r.engine
	amount := words.Count(cells, "cell")
	if cells == infiniteHeight {
		amount = "more"
	}
	d := diag.New(e.span(at), diag.StackOverflow, "the %s stack overflows here: its limit is %s, and the run %s %s", l.stack, l.value, needs, amount)
	if l.node != nil {
		d.Note(l.node.Span, "the limit is set here")
	}
	if r.reachableDone && l.need.cells == infiniteHeight {
		b := r.bound(l)
		d.Note(b.At, "%s", b.Reason)
	}
	if edit, ok := r.setLimit(l, cells); ok && cells < infiniteHeight && cells > limitOf(l.value) {
		d.Fixes = append(d.Fixes, diag.Fix{Title: fmt.Sprintf("Raise the %s stack's limit to %d", l.stack, cells), Edits: []source.Edit{edit}})
	}
	r.Diagnostics = append(r.Diagnostics, d)
}
