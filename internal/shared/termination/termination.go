// Package termination shows that a recursive definition in a contract ends for all arguments.
//
// It first lists the definition's steps. A step is one way to reach a recursive call: linear
// constraints on the arguments, and the arguments of the call. An endless recursion would take some
// steps for ever, and those lie on a cycle of steps that can follow each other. So each such cycle
// needs a measure: a linear expression that no step of the cycle raises, and that some step lowers
// while it is bounded below. That step cannot be taken for ever, so it is removed, and the rest is
// examined again.
//
// Start at [Check].
package termination

import (
	"context"
	"slices"

	"piton-lsp/internal/shared/graph"
	"piton-lsp/internal/shared/linear"
	"piton-lsp/piton/contract"
)

// Work is the most that Check spends on one definition, in operations on numbers.
const Work = 4_000_000

// A Result says whether a definition was shown to end.
type Result struct {
	Ends bool
	// Call is a recursive call that may be made for ever. It is nil if the work ran out.
	Call *contract.Term
	// Spent is the work that was done.
	Spent int
}

// Check examines a definition. Those that it calls must be known to end, and must not call it back.
func Check(d *contract.Definition) Result {
	var result Result
	budget := linear.NewBudget(context.Background(), Work)
	// Guards about cells seldom matter, and each multiplies the steps, so the first try ignores them.
	for _, isCoarse := range []bool{true, false} {
		budget.Try(Work/2, func() {
			system := stepsOf(d, budget, isCoarse)
			system.link()
			result.Call = system.endlessCall(system.steps)
			result.Ends = result.Call == nil
		})
		if result.Ends {
			break
		}
	}
	result.Spent = Work - budget.Left()
	return result
}

// A system is all the steps of one definition.
type system struct {
	budget *linear.Budget
	steps  []*step
	// state holds the variables that a measure may use: the formals, and then the values that stay
	// the same from call to call.
	state []linear.Var
	// variables counts all the variables in use.
	variables int
}

// A step is one way to reach a recursive call.
type step struct {
	call  *contract.Term
	facts []linear.Constraint
	// next gives each variable of the state its value in the call.
	next       []linear.Expr
	successors []*step
}

// link finds which steps can follow each other.
func (s *system) link() {
	// The second step has its own copy of each variable.
	later := func(e linear.Expr) linear.Expr {
		e.Terms = slices.Clone(e.Terms)
		for i := range e.Terms {
			e.Terms[i].Var += linear.Var(s.variables)
		}
		return e
	}
	for _, first := range s.steps {
		after := linear.NewSolver(s.budget)
		after.Add(first.facts...)
		for i, v := range s.state {
			after.Add(linear.Same(later(v.Expr()), first.next[i]))
		}
		for _, second := range s.steps {
			both := after.Clone()
			for _, fact := range second.facts {
				both.Add(linear.Constraint{Expr: later(fact.Expr), Equality: fact.Equality})
			}
			if both.Possible() {
				first.successors = append(first.successors, second)
			}
		}
	}
}

// endlessCall returns the call of a step that may be taken for ever among some steps, or nil.
func (s *system) endlessCall(steps []*step) *contract.Term {
	for _, cycle := range s.cycles(steps) {
		if s.hasMeasure(cycle, cycle) {
			continue
		}
		at := slices.IndexFunc(cycle, func(one *step) bool { return s.hasMeasure(cycle, []*step{one}) })
		if at < 0 {
			return s.likeliestCulprit(cycle)
		}
		call := s.endlessCall(slices.Delete(cycle, at, at+1))
		if call != nil {
			return call
		}
	}
	return nil
}

// likeliestCulprit prefers a step that has no measure even on its own.
func (s *system) likeliestCulprit(cycle []*step) *contract.Term {
	at := slices.IndexFunc(cycle, func(one *step) bool { return !s.hasMeasure([]*step{one}, []*step{one}) })
	return cycle[max(at, 0)].call
}

// cycles returns the largest sets of steps in which each leads to every other, and to itself.
func (s *system) cycles(steps []*step) (cycles [][]*step) {
	s.budget.Spend(len(steps) * len(steps))
	lowest := graph.Cycles(len(steps), func(link func(from, to int)) {
		for from, first := range steps {
			for to, second := range steps {
				if slices.Contains(first.successors, second) {
					link(from, to)
				}
			}
		}
	})
	byLowest := make([][]*step, len(steps))
	for i, at := range lowest {
		if at >= 0 {
			byLowest[at] = append(byLowest[at], steps[i])
		}
	}
	return slices.DeleteFunc(byLowest, func(cycle []*step) bool { return cycle == nil })
}

// hasMeasure reports whether some linear expression over the state never rises in a cycle, and in
// the falling steps is at least 0 and falls by at least 1.
//
// The measure's coefficients are the unknowns of a linear program. Unknown i belongs to variable i
// of the state, and the one after those is the measure's constant.
func (s *system) hasMeasure(cycle, falling []*step) bool {
	constant := linear.Var(len(s.state))
	p := program{solver: linear.NewSolver(s.budget), unknowns: constant + 1}
	now := make([]linear.Expr, len(s.state))
	for i, v := range s.state {
		now[i] = v.Expr()
	}
	for _, step := range cycle {
		drop := make([]linear.Expr, len(now))
		for i := range now {
			drop[i] = now[i].Sub(step.next[i])
		}
		if slices.Contains(falling, step) {
			p.requireNatural(step.facts, drop, linear.Number(-1))
			p.requireNatural(step.facts, now, constant.Expr())
		} else {
			p.requireNatural(step.facts, drop, linear.Expr{})
		}
	}
	return p.solver.Feasible()
}

// A program is a linear program over the rationals.
type program struct {
	solver   *linear.Solver
	unknowns linear.Var
}

// requireNatural requires that some facts imply 0 ≤ constant + Σ unknown(i) × parts[i]. By Farkas's
// lemma, they do if that sum is a combination of the facts plus a number that is not negative.
func (p *program) requireNatural(facts []linear.Constraint, parts []linear.Expr, constant linear.Expr) {
	var variables []linear.Var
	coefficients := map[linear.Var]linear.Expr{}
	add := func(unknown linear.Var, e linear.Expr) {
		constant = constant.AddScaled(e.Const, unknown.Expr())
		for _, term := range e.Terms {
			sum, isMet := coefficients[term.Var]
			if !isMet {
				variables = append(variables, term.Var)
			}
			coefficients[term.Var] = sum.AddScaled(term.Coeff, unknown.Expr())
		}
	}
	for i, part := range parts {
		add(linear.Var(i), part)
	}
	for _, fact := range facts {
		multiplier := p.unknowns
		p.unknowns++
		if !fact.Equality {
			p.solver.Add(linear.Constraint{Expr: multiplier.Expr()})
		}
		add(multiplier, fact.Expr.Neg())
	}
	for _, v := range variables {
		p.solver.Add(linear.Constraint{Expr: coefficients[v], Equality: true})
	}
	p.solver.Add(linear.Constraint{Expr: constant})
}
