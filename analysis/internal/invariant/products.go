package invariant

import (
	"slices"

	"piton-lsp/analysis/internal/cfg"
	"piton-lsp/internal/shared/linear"
)

// A product of variables is just one more variable to the solver. What ties it to its factors is
// facts multiplied together: from x = y + 1 comes xz = yz + z, and from x >= 1 and z >= 0 comes xz >= z.

func (f *finder) hasProducts() bool {
	return slices.ContainsFunc(f.graph.Vars, func(v cfg.Variable) bool { return v.Factors != nil })
}

// productEqualities guesses the equalities of degree two. It treats each product of two multipliers
// as one more dimension, and finds the linear equalities in that larger space. It also sets
// f.multipliers, so that the solvers that check the guesses can reason about products.
func (f *finder) productEqualities() guesses {
	g := f.graph
	f.multipliers = []linear.Var{}
	f.budget.Spend(len(g.Vars) * len(g.Vars) / 4)
	for i, v := range g.Vars {
		// The multipliers are the factors of the existing products, and the user's own numbers. An
		// address's room and offset have names too, and are told apart by having no upper limit.
		isUnbounded := v.High == nil
		isFactor := slices.ContainsFunc(g.Vars, func(other cfg.Variable) bool { return slices.Contains(other.Factors, linear.Var(i)) })
		if isFactor || v.Name != "" && !isUnbounded {
			f.multipliers = append(f.multipliers, linear.Var(i))
		}
	}
	h := f.newHulls(nil)
	h.space = func(node *cfg.Node) []linear.Var {
		space := f.scope(node)
		factors := f.multipliersAmong(space)
		f.budget.Spend(20 * len(factors) * len(factors))
		f.budget.Fit(guessBytes * len(factors) * len(factors))
		for i, x := range factors {
			for _, y := range factors[:i+1] {
				space = append(space, g.Mul(x.Expr(), y.Expr()).Terms[0].Var)
			}
		}
		return space
	}
	known := map[*cfg.Edge][]linear.Constraint{}
	h.facts = func(edge *cfg.Edge) []linear.Constraint {
		if _, isKnown := known[edge]; !isKnown {
			facts := g.Facts(edge.From, edge.Guard, edge.Values...)
			solver := linear.NewSolver(f.budget)
			solver.Add(facts...)
			known[edge] = slices.DeleteFunc(append(f.multiplied(solver, facts, false), facts...), func(c linear.Constraint) bool { return !c.Equality })
		}
		return known[edge]
	}
	guessed := h.findEqualities()
	for i, node := range g.Nodes {
		guessed[i] = f.withoutMultiples(node, guessed[i])
	}
	return guessed
}

// withoutMultiples drops the equalities that follow from the earlier ones, or from multiplying what
// is already known at a node. Where x = y is known, xz = yz says nothing new.
func (f *finder) withoutMultiples(node *cfg.Node, equalities []linear.Constraint) []linear.Constraint {
	solver := linear.NewSolver(f.budget)
	facts := f.graph.Facts(node, nil)
	solver.Add(facts...)
	solver.Add(f.multiplied(solver, facts, false)...)
	return slices.DeleteFunc(simplestFirst(equalities), func(c linear.Constraint) bool {
		isImplied := solver.Implies(c)
		solver.Add(c)
		return isImplied
	})
}

func (f *finder) multipliersAmong(vars []linear.Var) []linear.Var {
	return slices.DeleteFunc(slices.Clone(vars), func(v linear.Var) bool { return !slices.Contains(f.multipliers, v) })
}

// multiplied returns consequences of the facts that a solver holds: each linear equality times
// each variable and, if asked, the product of each two linear inequalities.
func (f *finder) multiplied(solver *linear.Solver, facts []linear.Constraint, withInequalities bool) (products []linear.Constraint) {
	g := f.graph
	var equalities, inequalities []linear.Expr
	for _, c := range simplestFirst(WithoutWord(facts)) {
		switch {
		case c.Expr.Mentions(g.IsProduct):
		// An inequality e >= 0 is really an equality if the facts also imply e <= 0.
		case c.Equality || solver.Implies(linear.Constraint{Expr: c.Expr.Neg()}):
			equalities = append(equalities, c.Expr)
		case withInequalities && isOver(f.multipliers, c.Expr) && len(inequalities) < maxMultiplied:
			inequalities = append(inequalities, c.Expr)
		}
	}
	vars := variablesOf(facts, nil)
	inEqualities := variablesOf(nil, equalities)
	f.budget.Fit(guessBytes * len(equalities) * len(vars))
	for _, e := range equalities {
		products = append(products, linear.Constraint{Expr: e, Equality: true})
		for _, v := range vars {
			isHavoc := g.Vars[v].Name == "" && slices.Contains(inEqualities, v)
			if isHavoc || slices.Contains(f.multipliers, v) {
				products = append(products, linear.Constraint{Expr: g.Mul(e, v.Expr()), Equality: true})
			}
		}
	}
	for i, a := range inequalities {
		for _, b := range inequalities[:i+1] {
			products = append(products, linear.Constraint{Expr: g.Mul(a, b)})
		}
	}
	f.budget.Spend(50 * len(products))
	return products
}

// maxMultiplied is how many inequalities are multiplied with each other. The number of products
// grows with its square, so only the simplest are taken.
const maxMultiplied = 16
