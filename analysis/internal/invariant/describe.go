package invariant

import (
	"cmp"
	"maps"
	"slices"
	"strings"

	"piton-lsp/analysis/internal/cfg"
	"piton-lsp/analysis/internal/polyhedra"
	"piton-lsp/internal/shared/linear"
	"piton-lsp/piton"
)

// A Loop is the head of a loop, and what holds there in the user's names.
type Loop struct {
	At   piton.Place
	Term string
}

// Describe returns the invariant of each loop that can be reached, in the order of their places.
// The terms are for people to read, and no proof rests on them. Each is true, but leaves out what
// is hard to read or has no name, and is just T if the budget runs out.
func Describe(budget *linear.Budget, g *cfg.Graph) (loops []Loop) {
	component := g.Loops()
	for _, node := range g.Nodes {
		isListed := slices.ContainsFunc(loops, func(l Loop) bool { return l.At == node.At })
		if isListed || !node.IsHead || component[node.Index] < 0 {
			continue
		}
		nodes := slices.DeleteFunc(slices.Clone(g.Nodes), func(other *cfg.Node) bool { return !other.IsHead || other.At != node.At || !other.Reached })
		if len(nodes) == 0 {
			continue
		}
		loop := Loop{At: node.At, Term: "T"}
		budget.Try(budget.Left()/2, func() { loop.Term = describer{budget, g, nodes}.describe() })
		loops = append(loops, loop)
	}
	slices.SortFunc(loops, func(a, b Loop) int { return cmp.Or(a.At.Program-b.At.Program, a.At.Offset-b.At.Offset) })
	return loops
}

// A describer says what the nodes of one place have in common.
type describer struct {
	budget *linear.Budget
	graph  *cfg.Graph
	nodes  []*cfg.Node
}

// named returns the values that have names at a node. Inside an inlined callee, the routine's
// inputs have none.
func (d describer) named(node *cfg.Node) map[string]linear.Expr {
	values := map[string]linear.Expr{}
	if node.Context == "" {
		for _, v := range d.graph.Inputs {
			values[d.graph.Vars[v].Name] = v.Expr()
		}
	}
	for _, v := range node.Vars {
		values[d.graph.Vars[v].Name] = v.Expr()
	}
	for v, n := range node.Fixed {
		values[d.graph.Vars[v].Name] = n.Expr()
	}
	if d.graph.IsLarge {
		related := map[string]bool{}
		for _, v := range d.graph.Related(node) {
			related[d.graph.Vars[v].Name] = true
		}
		maps.DeleteFunc(values, func(name string, e linear.Expr) bool { return !related[name] && !e.IsConst() })
	}
	delete(values, "")
	return values
}

// space returns a variable for each name that all the nodes have, and each node's values for them.
func (d describer) space() (vars []linear.Var, values [][]linear.Expr) {
	named := make([]map[string]linear.Expr, len(d.nodes))
	for i, node := range d.nodes {
		named[i] = d.named(node)
	}
	values = make([][]linear.Expr, len(d.nodes))
	for i, v := range d.graph.Vars {
		first := d.nodes[0]
		_, isFixed := first.Fixed[linear.Var(i)]
		isInScope := isFixed || named[0][v.Name].Equal(linear.Var(i).Expr())
		isMissing := func(names map[string]linear.Expr) bool {
			_, has := names[v.Name]
			return !has
		}
		if isInScope && !slices.ContainsFunc(named, isMissing) {
			vars = append(vars, linear.Var(i))
			for j := range named {
				values[j] = append(values[j], named[j][v.Name])
			}
		}
	}
	return vars, values
}

// describe returns the invariant as a contract term. It takes the convex hull of what holds at each
// node, over the named variables, and adds the nodes' nonlinear constraints. Of those it keeps the
// ones that hold at every node, are neither ragged nor noise, and speak of more than the inputs.
func (d describer) describe() string {
	g := d.graph
	vars, values := d.space()
	var hull polyhedra.Polyhedron
	var nonlinear []linear.Constraint
	solvers := make([]*linear.Solver, len(d.nodes))
	for i, node := range d.nodes {
		facts := g.FactsNear(node, nil)
		solvers[i] = linear.NewSolver(d.budget)
		solvers[i].Add(facts...)
		facts = slices.DeleteFunc(facts, func(c linear.Constraint) bool { return c.Word || c.Expr.Mentions(g.IsProduct) })
		hull = hull.Join(polyhedra.New(d.budget, variablesOf(facts, values[i]), facts).Image(d.budget, vars, values[i]))
		for _, c := range node.Invariant {
			isUnnamed := func(v linear.Var) bool {
				return slices.ContainsFunc(g.Factors(v), func(f linear.Var) bool { return !slices.Contains(vars, f) })
			}
			if c.Expr.Mentions(g.IsProduct) && !c.Expr.Mentions(isUnnamed) {
				nonlinear = append(nonlinear, c)
			}
		}
	}
	filter := newNoiseFilter(d.budget, g)
	constraints := slices.DeleteFunc(append(d.readable(hull.Constraints(d.budget)), nonlinear...), func(c linear.Constraint) bool {
		for i, solver := range solvers {
			if !solver.Implies(linear.Constraint{Expr: g.Substitute(c.Expr, vars, values[i]), Equality: c.Equality}) {
				return true
			}
		}
		return isRagged(c) || filter.isNoise(c) || !c.Expr.Mentions(func(v linear.Var) bool { return !g.IsInput(v) })
	})
	var terms []string
	for _, c := range d.essential(vars, simplestFirst(constraints)) {
		terms = append(terms, d.relation(c))
	}
	return apply("AND", "T", terms)
}

// isRagged reports whether c is an inequality like 7x + 12y <= 5n: its coefficients have more than
// one magnitude besides 1, or one of them is longer than 16 bits. Such a face of a convex hull is
// usually an accident of which vertices were joined, and tells a reader nothing.
func isRagged(c linear.Constraint) bool {
	sizes := map[string]bool{"1": true}
	for _, t := range c.Expr.Terms {
		sizes[t.Coeff.Abs().String()] = true
	}
	return !c.Equality && (len(sizes) > 2 || slices.ContainsFunc(c.Expr.Terms, func(t linear.Term) bool { return t.Coeff.BitLen() > 16 }))
}

// readable rewrites constraints in the variables that are easiest to read. It solves each equality
// for one variable, and substitutes that into the other constraints, as in Gaussian elimination.
func (d describer) readable(constraints []linear.Constraint) []linear.Constraint {
	// The variable with the highest score is eliminated. A small coefficient counts most, as it
	// keeps the other coefficients small. Then comes a term like (ROOM (OLD A)), then a variable
	// that changes, then (OLD N), and last an input that goes by its own name.
	eliminationScore := func(t linear.Term) int {
		name := d.graph.Vars[t.Var].Name
		score := -4 * t.Coeff.BitLen()
		switch {
		case strings.Contains(name, " (OLD "):
			score += 3
		case strings.HasPrefix(name, "(OLD "):
			score++
		case !d.graph.IsInput(t.Var):
			score += 2
		}
		return score
	}
	for i := range constraints {
		equality := constraints[i].Expr
		if !constraints[i].Equality || equality.IsConst() {
			continue
		}
		terms := slices.Clone(equality.Terms)
		slices.Reverse(terms)
		pivot := slices.MaxFunc(terms, func(a, b linear.Term) int { return eliminationScore(a) - eliminationScore(b) })
		for j, c := range constraints {
			isAboutInputs := !c.Expr.Mentions(func(v linear.Var) bool { return !d.graph.IsInput(v) })
			if k := c.Expr.Coeff(pivot.Var); j != i && !k.IsZero() && (!isAboutInputs || d.graph.IsInput(pivot.Var)) {
				c.Expr = c.Expr.Scale(pivot.Coeff.Abs()).AddScaled(k.Mul(linear.N(-pivot.Coeff.Sign())), equality)
				constraints[j] = c.Tightened()
			}
		}
	}
	return constraints
}

// essential drops the constraints that follow from the types and the other constraints. They come
// sorted with the simplest first, so it works from the end.
func (d describer) essential(vars []linear.Var, constraints []linear.Constraint) []linear.Constraint {
	for i := len(constraints) - 1; i >= 0; i-- {
		solver := linear.NewSolver(d.budget)
		for _, v := range vars {
			solver.Add(d.graph.Bounds(v)...)
		}
		solver.Add(constraints[:i]...)
		solver.Add(constraints[i+1:]...)
		if solver.Implies(constraints[i]) {
			constraints = slices.Delete(constraints, i, i+1)
		}
	}
	return constraints
}

// relation writes a constraint with positive coefficients on both sides.
func (d describer) relation(c linear.Constraint) string {
	operator := "<="
	e := c.Expr
	switch {
	case c.Equality:
		operator = "="
		if e.Terms[len(e.Terms)-1].Coeff.Sign() > 0 {
			e = e.Neg()
		}
	case e.Const.Is(-1) && len(e.Terms) > 1:
		operator = "<"
		e = e.Plus(1)
	}
	return "(" + operator + " " + d.positivePart(e.Neg()) + " " + d.positivePart(e) + ")"
}

func (d describer) positivePart(e linear.Expr) string {
	var terms []string
	for _, t := range e.Terms {
		if t.Coeff.Sign() < 0 {
			continue
		}
		var factors []string
		if !t.Coeff.Is(1) {
			factors = append(factors, t.Coeff.String())
		}
		for _, v := range d.graph.Factors(t.Var) {
			factors = append(factors, d.graph.Vars[v].Name)
		}
		terms = append(terms, apply("*", "1", factors))
	}
	if e.Const.Sign() > 0 {
		terms = append(terms, e.Const.String())
	}
	return apply("+", "0", terms)
}

func apply(operator, unit string, args []string) string {
	switch len(args) {
	case 0:
		return unit
	case 1:
		return args[0]
	}
	return "(" + operator + " " + strings.Join(args, " ") + ")"
}
