package translate

import (
	"fmt"
	"slices"

	"piton-lsp/analysis/internal/cfg"
	"piton-lsp/internal/shared/controlflow"
	"piton-lsp/internal/shared/graph"
	"piton-lsp/internal/shared/terms"
	"piton-lsp/piton"
	"piton-lsp/piton/contract"
)

// A label with an :invariant is a cut point. Each path that ends there must show the invariant's
// terms, and the path that starts there assumes them. A false invariant thus leaves a check that
// cannot be discharged, and so no proof rests on it.

// userInvariants is what the routine's own :invariant clauses mean for its cut points.
type userInvariants struct {
	// at has the terms for each offset, split at their ANDs.
	at map[int][]*contract.Term
	// names marks the locals that they name, which must be kept even where no code reads them.
	names map[int]bool
	// isOnLoop marks the offsets that lie on some loop. isCovered marks those whose every loop passes
	// an invariant. A cut there would only lose what the invariant says, as at the top of a loop
	// whose test and invariant are at the bottom.
	isOnLoop, isCovered []bool
}

func (t *translator) findUserInvariants() {
	if len(t.contract.Invariants) == 0 {
		return
	}
	user := &userInvariants{at: map[int][]*contract.Term{}, names: map[int]bool{}}
	t.user = user
	for _, invariant := range t.contract.Invariants {
		user.at[invariant.Offset] = append(user.at[invariant.Offset], terms.Conjuncts(invariant.Terms...)...)
		terms.Walk(func(part *contract.Term) {
			if part.Op == contract.Local {
				user.names[part.Index] = true
			}
		}, invariant.Terms...)
	}
	program := t.state.Programs[t.contract.Program]
	user.isOnLoop = onLoops(program, func(int) bool { return true })
	// The loops that POPJ makes do not show in the text.
	hasHiddenLoops := slices.ContainsFunc(program.Body, func(ins piton.Instruction) bool { return ins.Op == piton.PopJ })
	for _, isUncovered := range onLoops(program, func(offset int) bool { return user.at[offset] == nil }) {
		user.isCovered = append(user.isCovered, !isUncovered && !hasHiddenLoops)
	}
}

// onLoops marks the offsets of a program that lie on a loop whose every offset passes a test.
func onLoops(program *piton.Program, mayPass func(offset int) bool) (marks []bool) {
	cycles := graph.Cycles(len(program.Body), func(link func(from, to int)) {
		for offset := range program.Body {
			if mayPass(offset) {
				for _, next := range successors(program, offset) {
					link(offset, next)
				}
			}
		}
	})
	for _, cycle := range cycles {
		marks = append(marks, cycle >= 0)
	}
	return marks
}

func successors(program *piton.Program, offset int) []int {
	ins := &program.Body[offset]
	offsets := controlflow.AppendTargets(nil, program, ins)
	if !ins.Op.MayEndProgram() {
		offsets = append(offsets, offset+1)
	}
	return offsets
}

// userInvariantsOn returns the user's invariants if p is in the routine itself, and otherwise nil.
func (t *translator) userInvariantsOn(p *path) *userInvariants {
	if len(p.frames) > 1 {
		return nil
	}
	return t.user
}

// invariantAt returns the terms that the user gave for the place that p has come to.
func (t *translator) invariantAt(p *path) []*contract.Term {
	if user := t.userInvariantsOn(p); user != nil {
		return user.at[p.at.Offset]
	}
	return nil
}

// scopeAtLabel gives the names of an invariant their values.
func (t *translator) scopeAtLabel(p *path) scope {
	return scope{taken: t.taken, cells: p.cells, oldCells: t.oldCells, locals: p.frames[0].locals, stack: p.stack}
}

// checkInvariant adds the checks that the invariant holds at the end of p.
func (t *translator) checkInvariant(p *path) {
	for _, term := range t.invariantAt(p) {
		label := t.state.Instruction(p.at).Label().Span.Text()
		when := "at " + label
		switch isOnLoop := t.user.isOnLoop[p.at.Offset]; {
		case isOnLoop && p.hasGoneBack:
			when = "again after a round of the loop at " + label
		case isOnLoop:
			when = "on entry to the loop at " + label
		}
		obligation := cfg.Obligation{At: p.at, Span: term.Span, Text: fmt.Sprintf("%s must hold %s", term, when)}
		t.checkTerm(p, term, t.scopeAtLabel(p), obligation)
	}
}

// assumeInvariant gives the path that starts at a node as much of the invariant as a guard can say.
func (t *translator) assumeInvariant(p *path) {
	for _, term := range t.invariantAt(p) {
		if disjuncts := t.toDNF(term, true, t.scopeAtLabel(p)); len(disjuncts) == 1 {
			p.assume(disjuncts[0]...)
		}
	}
}
