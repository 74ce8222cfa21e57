package termination

import (
	"slices"

	"piton-lsp/internal/shared/linear"
	"piton-lsp/internal/shared/terms"
	"piton-lsp/piton/contract"
)

// A formula is one constraint, or all of its parts, or any of them. A nil formula is true.
type formula struct {
	constraint *linear.Constraint
	parts      []*formula
	isAny      bool
}

func allOf(parts ...*formula) *formula {
	parts = slices.DeleteFunc(parts, func(part *formula) bool { return part == nil })
	if len(parts) == 0 {
		return nil
	}
	return &formula{parts: parts}
}

func anyOf(parts ...*formula) *formula {
	if slices.Contains(parts, nil) {
		return nil
	}
	return &formula{parts: parts, isAny: true}
}

func atMost(a, b linear.Expr) *formula { return &formula{constraint: new(linear.AtMost(a, b))} }
func less(a, b linear.Expr) *formula   { return atMost(a.Plus(1), b) }
func same(a, b linear.Expr) *formula   { return &formula{constraint: new(linear.Same(a, b))} }

// A site is a recursive call, with what is known when it is reached.
type site struct {
	call   *contract.Term
	guards *formula
	args   []linear.Expr
}

// stepsOf reads a definition, and splits each recursive call into a step for each way to reach it.
func stepsOf(d *contract.Definition, budget *linear.Budget, isCoarse bool) *system {
	r := &reader{system: &system{budget: budget}, definition: d, isCoarse: isCoarse,
		meanings: map[linear.Var]*formula{}, isOpaque: map[linear.Var]bool{}, constants: map[string]linear.Var{}}
	changing := changingNames(d)
	var top place
	for _, name := range d.Formals {
		v := r.newVariable()
		r.state = append(r.state, v)
		top.names = &binding{name: name, value: v.Expr(), isConstant: !changing[name], outer: top.names}
	}
	r.number(d.Body, top)
	for _, site := range r.sites {
		next := site.args
		for _, v := range r.state[len(next):] {
			next = append(next, v.Expr())
		}
		way := way{step: step{call: site.call, next: next}, solver: linear.NewSolver(budget), pending: []*formula{site.guards}}
		for _, arg := range site.args {
			r.explain(&way, arg)
		}
		r.split(way)
	}
	return r.system
}

// changingNames returns the names that may not have one value throughout the recursion.
func changingNames(d *contract.Definition) map[string]bool {
	changing := map[string]bool{}
	var visit func(*contract.Term)
	visit = func(t *contract.Term) {
		for i, arg := range t.Args {
			switch {
			case t.Definition == d && (arg.Op != contract.Bound || arg.Name != d.Formals[i]):
				changing[d.Formals[i]] = true
			case terms.IsBinder(t, i):
				changing[arg.Name] = true
			}
			visit(arg)
		}
	}
	visit(d.Body)
	return changing
}

// A way is a step in the making.
type way struct {
	step
	solver *linear.Solver
	// pending holds the formulas that are not yet among the facts.
	pending []*formula
	// explained holds the variables whose meanings have been added to pending.
	explained []linear.Var
}

// explain adds the meanings of an expression's variables to a way.
func (r *reader) explain(w *way, e linear.Expr) {
	for _, term := range e.Terms {
		r.budget.Spend(1 + len(w.explained))
		if !slices.Contains(w.explained, term.Var) {
			w.explained = append(w.explained, term.Var)
			w.pending = append(w.pending, r.meanings[term.Var])
		}
	}
}

// split adds a step for each possible choice among the alternatives of a way.
func (r *reader) split(w way) {
	for len(w.pending) > 0 {
		f := w.pending[0]
		w.pending = w.pending[1:]
		r.budget.Spend(1)
		switch {
		case f == nil:
		case f.constraint != nil:
			fact := f.constraint.Tightened()
			w.facts = append(w.facts, fact)
			w.solver.Add(fact)
			r.explain(&w, fact.Expr)
		case !f.isAny:
			r.budget.Spend(len(f.parts))
			w.pending = append(w.pending, f.parts...)
		case !w.solver.Feasible():
			return
		default:
			for _, part := range f.parts {
				r.budget.Spend(1 + len(w.pending) + len(w.facts))
				choice := w
				choice.solver = w.solver.Clone()
				choice.facts, choice.explained = slices.Clone(w.facts), slices.Clone(w.explained)
				choice.pending = append(slices.Clone(w.pending), part)
				r.split(choice)
			}
			return
		}
	}
	if w.solver.Possible() {
		r.steps = append(r.steps, new(w.step))
	}
}
