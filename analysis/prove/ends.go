package prove

import (
	"fmt"
	"slices"

	"piton-lsp/analysis/internal/cfg"
	"piton-lsp/analysis/internal/conditions"
	"piton-lsp/analysis/internal/translate"
	"piton-lsp/analysis/internal/z3"
	"piton-lsp/internal/shared/terms"
	"piton-lsp/piton"
	"piton-lsp/piton/contract"
)

// leftOfEnding decides :ends and :steps for a routine that is otherwise proved, and returns what is
// left of them. The solver may be nil.
func (p *proof) leftOfEnding(solver *Solver, result *Result) []Obligation {
	c := p.contract
	if !c.Ends && c.Steps == nil {
		return nil
	}
	left := Obligation{At: piton.Place{Program: c.Program}, Span: c.EndsSpan}
	if c.Steps != nil {
		left.Span = c.Steps.Span
	}
	bound := p.count(steps)
	if bound == nil {
		left.Text = c.Name + " must end, but " + p.whyNoClock()
		return []Obligation{left}
	}
	if c.Steps == nil {
		return nil
	}
	var claims []*contract.Term
	for b := bound; b != nil; b = b.Plain {
		isWithin := false
		p.try(func() { isWithin = b.IsWithin(p.budget, c.Steps) })
		if isWithin {
			return nil
		}
		claims = append(claims, terms.Apply(contract.LessOrEqual, b.Term(), c.Steps))
	}
	left.Text = fmt.Sprintf("the clock that was found, %s, must be at most %s", bound.Term(), c.Steps)
	if solver == nil {
		result.SolverNote = missingSolver
		return []Obligation{left}
	}
	g := p.graphWithContents()
	if g == nil {
		return []Obligation{left}
	}
	run := z3.Program(p.prover.ctx, solver.path, solver.limit)
	holds, example, err := conditions.HoldsOnCall(p.prover.ctx, run, p.prover.contracts.State, g, terms.Apply(contract.Or, claims...))
	solver.noteFailure(err, result)
	if holds && err == nil {
		p.by = z3Name
		return nil
	}
	if example != "" {
		left.Text += "; " + example
	}
	return []Obligation{left}
}

// graphWithContents returns a graph that records the state on the call, or nil if the budget is spent.
func (p *proof) graphWithContents() (g *cfg.Graph) {
	if p.graph.Contents != nil {
		return p.graph
	}
	// Any contract with :changes gets that record, and the clause has no bearing on which calls are legal.
	c, all := *p.contract, p.prover.contracts
	c.HasChanges = true
	p.try(func() { g = translate.Routine(p.budget, all, &c, translate.Options{EffectOf: all.WorstEffect}) })
	return g
}

func (p *proof) whyNoClock() string {
	if p.neverReturns() {
		return "it never returns"
	}
	for _, callee := range p.graph.Relies {
		if other := p.proofOf(callee); other != nil && other.count(steps) == nil {
			return "no clock was found for " + callee.Name + ", which it calls"
		}
	}
	return "no clock was found: each loop and recursion needs a number that moves towards a limit in every round"
}

// neverReturns reports whether the graph of a proved routine shows that no legal call returns.
func (p *proof) neverReturns() bool {
	g := p.graph
	return !isPartial(g) && !slices.ContainsFunc(g.Edges, func(edge *cfg.Edge) bool { return edge.To == g.Exit && edge.Feasible })
}
