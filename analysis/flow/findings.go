package flow

import (
	"cmp"
	"slices"

	"piton-lsp/piton"
	"piton-lsp/syntax/diag"
	"piton-lsp/syntax/limits"
)

// A finding is an instruction that fails on every path that a node covers. It becomes a warning only
// after the fixed point, since a later path may widen the values and so take it away.
type finding struct {
	at       site
	code     diag.Code
	operands [3]value
	// culprit is the operand at fault.
	culprit value
	// needed and held count the cells of an underflow.
	needed, held int32
	// callee and input are set if the instruction is a call, and the culprit is an input of the wrong
	// type for that callee.
	callee *instance
	input  input
}

func (e *engine) addFinding(f finding) {
	// Findings are large, and one long block of wrong code could have one at each instruction.
	const most = 200
	if n := e.node; n.speculative == e.speculating() && len(n.findings) < most {
		f.at = e.at
		for i := range f.operands {
			f.operands[i] = e.operands[i].value
		}
		n.findings = append(n.findings, f)
	}
}

func (e *engine) reportUnderflow(needed, held int32) {
	// A callee's branch that is not taken may be meant for a caller with more on the stack.
	if !e.depthUncertain && (!e.speculating() || e.inst.kind == entry) {
		e.addFinding(finding{code: diag.StackUnderflow, needed: needed, held: held})
	}
}

func (e *engine) reportMismatch(operand int) {
	flags := e.operands[operand].flags
	if e.ins.Op == piton.Eq {
		flags |= e.operands[0].flags
	}
	if flags&unreliable == 0 {
		e.addFinding(finding{code: diag.TypeMismatch, culprit: e.operands[operand].value})
	}
	e.continueAfterFailure()
}

func (e *engine) reportWrongArgument(l *link, in input, v value) {
	if v.flags&unreliable == 0 {
		e.addFinding(finding{code: diag.TypeMismatch, culprit: v, callee: l.callee, input: in})
	}
	e.markStackUnreliable()
}

// reportFailure records that the operands' values rule out success, unless those values cannot be
// relied on.
func (e *engine) reportFailure() {
	op := e.ins.Op
	// LOCN pops nothing, and has its index as the one operand.
	count := max(1, len(op.Info().Pops))
	for i := range count {
		o := &e.operands[i]
		// On a path that the values rule out, only a constant's number can be trusted.
		if o.flags&unreliable != 0 || e.infeasible && (o.pusher == nowhere || e.instruction(o.pusher).Op != piton.PushConstant) {
			return
		}
	}
	onDepth := op == piton.FetchTempStk || op == piton.DepositTempStk
	// In a file with errors, an area's length cannot be trusted either.
	if !(onDepth && e.depthUncertain) && (e.proper || op != piton.AddAddr) {
		e.addFinding(finding{code: diag.CertainFailure, culprit: e.operands[count-1].value})
	}
}

// onlyInGroup reports whether a node is the only one of its group. Real nodes ignore speculative ones.
func (e *engine) onlyInGroup(n *node) bool {
	for other := e.groupOf(n); other != nil; other = other.next {
		if other != n && (n.speculative || !other.speculative) {
			return false
		}
	}
	return !n.anyDepth
}

// failsAtEveryDepth reports whether an instruction fails at every depth that reaches it. If it does
// not, the failing combination of depth and path may never occur.
func (e *engine) failsAtEveryDepth(n *node, at site) bool {
	for other := e.groupOf(n); other != nil; other = other.next {
		if other.superseded || other.speculative && !n.speculative {
			continue
		}
		if !slices.ContainsFunc(other.findings, func(f finding) bool { return f.at == at }) {
			return false
		}
	}
	return true
}

// meantForAnotherPath reports whether a value came in through a program that uses that input with
// several types. Such a program probably takes a tag too, which keeps each type to its own branch.
func (e *engine) meantForAnotherPath(inst *instance, v value) bool {
	for i := 0; i < maxCallChain && v.input != 0 && inst.callers != nil && inst.kind != generic; i++ {
		if uses := inst.uses(v.input); uses != 0 && uses.single() == piton.Any {
			return true
		}
		inst, v = inst.callers.from.inst, e.argument(inst.callers, v.input)
	}
	return false
}

// shouldReport reports whether a finding is certain enough for a warning.
func (e *engine) shouldReport(n *node, f *finding) bool {
	// A wrong type that the program itself made is wrong however the program was called.
	madeHere := f.code == diag.TypeMismatch && f.culprit.maker >= n.inst.start && f.culprit.maker < n.inst.end() && f.culprit.input == 0
	switch {
	case n.superseded || n.inst.unfinished || !n.inst.callDepthsUnique && !madeHere || !e.failsAtEveryDepth(n, f.at):
		return false
	case f.code == diag.TypeMismatch:
		return !e.meantForAnotherPath(n.inst, f.culprit)
	}
	return true
}

func (r *Result) warnOfFindings() {
	e := r.engine
	type located struct {
		*finding
		inst     *instance
		severity diag.Severity
	}
	var found []located
	// Once an imbalance has its warning, a failure in a block with several depths is taken to follow
	// from it.
	imbalanced := len(r.Diagnostics) > 0
	mayHalt := e.mayHalt()
	for _, inst := range e.instances {
		inst.callDepthsUnique = inst.callers == nil || inst.kind == generic
		for l := inst.callers; l != nil && !inst.callDepthsUnique; l = l.nextOfCallee {
			inst.callDepthsUnique = e.onlyInGroup(l.from) && (inst.kind == shared || l.from.inst.callDepthsUnique)
		}
		for n := inst.nodes; n != nil; n = n.nextInInstance {
			for i := range n.findings {
				f := &n.findings[i]
				if n.speculative && !r.speculativeDone || imbalanced && e.isSplit(n) || !e.shouldReport(n, f) {
					continue
				}
				if severity := r.severityOfFinding(n, f, mayHalt); severity != diag.Off {
					found = append(found, located{f, inst, severity})
				}
			}
		}
	}
	slices.SortStableFunc(found, func(a, b located) int { return cmp.Or(cmp.Compare(a.at, b.at), cmp.Compare(a.severity, b.severity)) })
	// A wrong value gets one warning, however often it is used.
	reported, last := map[site]bool{}, nowhere
	for _, f := range found {
		byValue := f.code == diag.TypeMismatch && f.culprit.maker != nowhere
		if f.at != last && !(byValue && reported[f.culprit.maker]) && len(r.Diagnostics) < limits.Diagnostics {
			last = f.at
			r.Diagnostics = append(r.Diagnostics, withSeverity(e.explain(f.finding, f.inst), f.severity))
			reported[f.culprit.maker] = reported[f.culprit.maker] || byValue && f.severity == diag.Warning
		}
	}
}
