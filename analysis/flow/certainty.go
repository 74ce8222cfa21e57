package flow

import (
	"slices"

	"piton-lsp/piton"
	"piton-lsp/syntax/diag"
)

// A finding says that an instruction fails if a run comes to it. Correct programs have such
// instructions too: behind a flag or a tag that keeps the run away while the data is as it is.

// An outcome is what is known of how a state's run ends.
type outcome uint8

const (
	undecided outcome = iota
	// cannotFail says that every precondition is proven.
	cannotFail
	// seenToHalt and seenToFail say how a trial run ended.
	seenToHalt
	seenToFail
)

// withSeverity gives a diagnostic its severity. A hint's message also says why it is not a warning.
func withSeverity(d diag.Diagnostic, severity diag.Severity) diag.Diagnostic {
	d.Severity = severity
	if severity == diag.Hint {
		d.Message += " (this state's run does not fail)"
	}
	return d
}

// severityOfFinding returns Warning, Hint or Off. A finding is a warning unless there is evidence
// that the code is right. mayHalt says that some real path halts without a failure.
func (r *Result) severityOfFinding(n *node, f *finding, mayHalt bool) diag.Severity {
	// An underflow has no culprit, and does not depend on what the values are.
	byValue := f.code != diag.StackUnderflow
	fromData := byValue && r.engine.restsOnData(f)
	madeInBlock := f.culprit.maker >= n.start && f.culprit.maker < f.at
	switch {
	case f.at == r.failure:
		return diag.Warning
	// A failure on fetched data may be in the code for another variant of a tagged record.
	case fromData && (n.speculative || mayHalt || r.outcome == seenToHalt):
		return diag.Off
	case r.outcome == cannotFail && n.inst.servesRun():
		return diag.Hint
	// The run halted, so it never came here with this value. But a wrong value that is made in the same
	// block fails on every path, and stays a warning.
	case r.outcome == seenToHalt && !n.speculative && byValue && !madeInBlock:
		return diag.Hint
	}
	return diag.Warning
}

// restsOnData reports whether other contents of the data segment could make a finding go away.
func (e *engine) restsOnData(f *finding) bool {
	op := e.instruction(f.at).Op
	if f.code == diag.TypeMismatch && op != piton.Eq {
		return f.culprit.flags&fetched != 0
	}
	operands := f.operands[:max(1, len(op.Info().Pops))]
	return slices.ContainsFunc(operands, func(v value) bool { return v.flags&fetched != 0 })
}

// hasRealFinding reports whether an instruction that must fail may be on the state's run.
func (e *engine) hasRealFinding() bool {
	for _, inst := range e.instances {
		for n := inst.nodes; n != nil; n = n.nextInInstance {
			if len(n.findings) > 0 && !n.speculative && !n.superseded && e.failsAtEveryDepth(n, n.findings[0].at) {
				return true
			}
		}
	}
	return false
}

// mayHalt reports whether some real path reaches a halt without passing an instruction that must
// fail.
func (e *engine) mayHalt() bool {
	bottom := e.frames[0]
	if bottom == nil {
		return false
	}
	for exit := bottom.exits(); exit != nil; exit = exit.next {
		if !exit.speculative && !exit.in.afterFailure {
			return true
		}
	}
	return false
}

// servesRun reports whether an instance belongs to the state's run, or to a branch that the run
// skips. Otherwise it comes from a program that the run never calls. That the run succeeds says
// nothing of such a program, so its findings stay warnings.
func (inst *instance) servesRun() bool {
	for inst.kind == private {
		inst = inst.callers.from.inst
	}
	for other := inst.instances; other != nil; other = other.next {
		if !other.speculative {
			return true
		}
	}
	return false
}

// severityOfSplit returns Warning, Hint or Off for an imbalance.
func (r *Result) severityOfSplit(s split, inLoop bool) diag.Severity {
	e, inst := r.engine, s.first.inst
	switch {
	case e.endsHarmlessly(s.first) && e.endsHarmlessly(s.second):
		return diag.Off
	case r.outcome == cannotFail && inst.servesRun():
		return diag.Hint
	case r.outcome == seenToHalt && e.isBottom(inst) && !inLoop:
		return diag.Hint
	}
	return diag.Warning
}

// isBottom reports whether an instance is that of the bottom frame, where RET halts the machine.
func (e *engine) isBottom(inst *instance) bool {
	if inst.callers != nil || inst.frame > 0 || e.outline.Frames.Len == 0 {
		return false
	}
	return inst.index == e.outline.Frames.At(0).Program
}

// endsHarmlessly reports whether the code from a node on goes straight to a halt, or to a loop that
// does nothing, with no failure on the way. That is what an error exit looks like, and there it does
// not matter what is left on the stack.
func (e *engine) endsHarmlessly(n *node) bool {
	// An error exit is short. The limit also ends the walk round a longer loop.
	const mostBlocks = 16
	for range mostBlocks {
		if n.isExit() {
			return e.isBottom(n.inst)
		}
		if len(n.findings) > 0 || len(n.records) == 0 {
			return false
		}
		last, next := e.instruction(n.last()), n.last()+1
		end := &n.records[len(n.records)-1]
		switch {
		case last.Op == piton.Ret:
			return e.isBottom(n.inst)
		case end.awaitingReturn:
			// The callee never returns.
			return true
		case last.Op == piton.Jump:
			next = n.inst.start + site(last.Arg)
			if next == n.start && end.after.depth == n.in.depth {
				return true
			}
		case last.Op != piton.Call && last.Op.Info().Control != piton.Continues:
			return false
		}
		n = *e.group(n.inst, next, n.route)
		for n != nil && n.in.depth != end.after.depth {
			n = n.next
		}
		if n == nil {
			return false
		}
	}
	return false
}
