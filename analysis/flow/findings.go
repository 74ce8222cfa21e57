package flow

import (
	"cmp"
	"slices"

	"piton-lsp/piton"
	"piton-lsp/syntax/diag"
	"piton-lsp/syntax/limits"
)

// A finding is an instruction that fails on every path that a node covers.
type finding struct {
	at       site
	code     diag.Code
	operands [3]value
	// culprit is the operand at fault.
	culprit value
	// needed and held count the cells of an underflow.
	needed, held int32
	// callee is set if the culprit is its input, and of a type that it does not use it as.
	callee *instance
	input  input
}

func (e *engine) find(f finding) {
	const most = 200
	if n := e.node; n.supposed == e.supposing() && len(n.findings) < most {
		f.at = e.at
		for i := range f.operands {
			f.operands[i] = e.operands[i].value
		}
		n.findings = append(n.findings, f)
	}
}

func (e *engine) underflows(needed, held int32) {
	// A callee's branch that is not taken may be meant for a caller with more on the stack.
	if !e.vague && (!e.supposing() || e.inst.kind == entry) {
		e.find(finding{code: diag.StackUnderflow, needed: needed, held: held})
	}
}

func (e *engine) mismatches(operand int) {
	flags := e.operands[operand].flags
	if e.ins.Op == piton.Eq {
		flags |= e.operands[0].flags
	}
	if flags&doubtful == 0 {
		e.find(finding{code: diag.TypeMismatch, culprit: e.operands[operand].value})
	}
	e.slip()
}

func (e *engine) passesWrongType(l *link, in input, v value) {
	if v.flags&doubtful == 0 {
		e.find(finding{code: diag.TypeMismatch, culprit: v, callee: l.callee, input: in})
	}
	e.distrust()
}

func (e *engine) fails() {
	op := e.ins.Op
	// LOCN pops nothing, and has its index as the one operand.
	count := max(1, len(op.Info().Pops))
	for i := range count {
		o := &e.operands[i]
		if o.flags&doubtful != 0 || e.strayed && (o.pusher == nowhere || e.instruction(o.pusher).Op != piton.PushConstant) {
			return
		}
	}
	onDepth := op == piton.FetchTempStk || op == piton.DepositTempStk
	if !(onDepth && e.vague) && (e.proper || op != piton.AddAddr) {
		e.find(finding{code: diag.CertainFailure, culprit: e.operands[count-1].value})
	}
}

// alone reports whether a node is the only one of its group. Real nodes ignore supposed ones.
func (e *engine) alone(n *node) bool {
	for other := e.groupOf(n); other != nil; other = other.next {
		if other != n && (n.supposed || !other.supposed) {
			return false
		}
	}
	return !n.loose
}

// unanimous reports whether an instruction fails at every depth that reaches it. If it does not,
// the depth at which it fails may be one that never goes with that path.
func (e *engine) unanimous(n *node, at site) bool {
	for other := e.groupOf(n); other != nil; other = other.next {
		if other.retired || other.supposed && !n.supposed {
			continue
		}
		if !slices.ContainsFunc(other.findings, func(f finding) bool { return f.at == at }) {
			return false
		}
	}
	return true
}

// meantForAnotherPath reports whether a value came in through a program that uses that input with
// several types, as one does that takes a tag with it.
func (e *engine) meantForAnotherPath(inst *instance, v value) bool {
	for i := 0; i < 32 && v.input != 0 && inst.callers != nil && inst.kind != generic; i++ {
		if uses := inst.uses(v.input); uses != 0 && uses.single() == piton.Any {
			return true
		}
		inst, v = inst.callers.from.inst, e.argument(inst.callers, v.input)
	}
	return false
}

func (e *engine) convincing(n *node, f *finding) bool {
	ownMaking := f.code == diag.TypeMismatch && f.culprit.maker >= n.inst.start && f.culprit.maker < n.inst.end() && f.culprit.input == 0
	switch {
	case n.retired || !n.inst.trusted && !ownMaking || !e.unanimous(n, f.at):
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
		inst *instance
	}
	var found []located
	// What goes wrong at one depth of several is put down to an imbalance that has its warning.
	imbalanced := len(r.Diagnostics) > 0
	for _, inst := range e.instances {
		inst.trusted = inst.callers == nil || inst.kind == generic
		for l := inst.callers; l != nil && !inst.trusted; l = l.nextOfCallee {
			inst.trusted = e.alone(l.from) && (inst.kind == shared || l.from.inst.trusted)
		}
		for n := inst.nodes; n != nil; n = n.nextInInstance {
			for i := range n.findings {
				if (r.supposed || !n.supposed) && !(imbalanced && e.isSplit(n)) && e.convincing(n, &n.findings[i]) {
					found = append(found, located{&n.findings[i], inst})
				}
			}
		}
	}
	slices.SortStableFunc(found, func(a, b located) int { return cmp.Compare(a.at, b.at) })
	// A wrong value gets one warning, however often it is used.
	blamed, last := map[site]bool{}, nowhere
	for _, f := range found {
		byValue := f.code == diag.TypeMismatch && f.culprit.maker != nowhere
		if f.at != last && !(byValue && blamed[f.culprit.maker]) && len(r.Diagnostics) < limits.Diagnostics {
			last, r.Diagnostics = f.at, append(r.Diagnostics, e.explain(f.finding, f.inst))
			blamed[f.culprit.maker] = blamed[f.culprit.maker] || byValue
		}
	}
}
