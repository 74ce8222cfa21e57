package cfg

import (
	"fmt"
	"slices"

	"piton-lsp/internal/shared/linear"
)

// NewVar adds a variable.
func (g *Graph) NewVar(v Variable) linear.Var {
	g.Vars = append(g.Vars, v)
	return linear.Var(len(g.Vars) - 1)
}

// Bounds returns the limits that a variable's type gives it. A negative lower limit, and any upper
// limit but a Boolean's 1, come from the word size, and are marked so.
func (g *Graph) Bounds(v linear.Var) []linear.Constraint {
	var bounds []linear.Constraint
	if low := g.Vars[v].Low; low != nil {
		bounds = append(bounds, linear.Constraint{Expr: v.Expr().Sub(low.Expr()), Word: low.Sign() < 0})
	}
	if high := g.Vars[v].High; high != nil {
		bounds = append(bounds, linear.Constraint{Expr: high.Expr().Sub(v.Expr()), Word: !high.Is(1)})
	}
	return bounds
}

// Factors returns the variables whose product v is: itself, unless it is a product.
func (g *Graph) Factors(v linear.Var) []linear.Var {
	if g.IsProduct(v) {
		return g.Vars[v].Factors
	}
	return []linear.Var{v}
}

// IsProduct reports whether a variable stands for a product.
func (g *Graph) IsProduct(v linear.Var) bool { return g.Vars[v].Factors != nil }

// IsInput reports whether a variable is an input, or a product of inputs.
func (g *Graph) IsInput(v linear.Var) bool {
	return !slices.ContainsFunc(g.Factors(v), func(f linear.Var) bool { return !slices.Contains(g.Inputs, f) })
}

// Mul returns a*b, multiplied out. Each product of variables is a variable.
func (g *Graph) Mul(a, b linear.Expr) linear.Expr {
	product := b.Scale(a.Const)
	for _, x := range a.Terms {
		product = product.AddScaled(x.Coeff.Mul(b.Const), x.Var.Expr())
		for _, y := range b.Terms {
			product = product.AddScaled(x.Coeff.Mul(y.Coeff), g.product(x.Var, y.Var).Expr())
		}
	}
	return product
}

func (g *Graph) product(x, y linear.Var) linear.Var {
	factors := slices.Concat(g.Factors(x), g.Factors(y))
	slices.Sort(factors)
	key := fmt.Sprint(factors)
	if v, known := g.products[key]; known {
		return v
	}
	product := Variable{Factors: factors}
	if !slices.ContainsFunc(factors, g.MayBeNegative) {
		product.Low = new(linear.Int)
	}
	if g.products == nil {
		g.products = map[string]linear.Var{}
	}
	g.products[key] = g.NewVar(product)
	return g.products[key]
}

// MayBeNegative reports whether a variable's type has negative values.
func (g *Graph) MayBeNegative(v linear.Var) bool {
	return g.Vars[v].Low == nil || g.Vars[v].Low.Sign() < 0
}

// Substitute replaces variables by values, all at once and inside products too.
func (g *Graph) Substitute(e linear.Expr, vars []linear.Var, values []linear.Expr) linear.Expr {
	valueOf := func(v linear.Var) linear.Expr {
		if i := slices.Index(vars, v); i >= 0 {
			return values[i]
		}
		return v.Expr()
	}
	result := e.Const.Expr()
	for _, t := range e.Terms {
		factors := g.Factors(t.Var)
		value := valueOf(factors[0])
		for _, f := range factors[1:] {
			value = g.Mul(value, valueOf(f))
		}
		result = result.AddScaled(t.Coeff, value)
	}
	return result
}

// After rewrites e, which speaks of the variables at an edge's end, in terms of those at its start.
// If the edge adds 1 to I, then N - I becomes N - I - 1.
func (g *Graph) After(edge *Edge, e linear.Expr) linear.Expr {
	return g.Substitute(e, edge.To.Vars, edge.Values)
}

// Facts returns all that is known on a path from a node: Given, the node's invariant, the guard,
// and the bounds of every variable involved. A caller that will ask about other expressions passes
// them as more, so that their variables get bounds too.
func (g *Graph) Facts(from *Node, guard []linear.Constraint, more ...linear.Expr) []linear.Constraint {
	facts := slices.Concat(g.Given, from.Invariant, guard)
	return append(g.boundsOf(g.withVarsOf(slices.Concat(g.Inputs, from.Vars), facts, more)), facts...)
}

func (g *Graph) boundsOf(vars []linear.Var) (bounds []linear.Constraint) {
	for _, v := range vars {
		bounds = append(bounds, g.Bounds(v)...)
	}
	return bounds
}

// withVarsOf adds to some variables those of constraints and expressions, with their factors. The
// result is sorted, and has no repeats.
func (g *Graph) withVarsOf(vars []linear.Var, constraints []linear.Constraint, more []linear.Expr) []linear.Var {
	note := func(e linear.Expr) {
		for _, t := range e.Terms {
			vars = append(append(vars, t.Var), g.Vars[t.Var].Factors...)
		}
	}
	for _, c := range constraints {
		note(c.Expr)
	}
	for _, e := range more {
		note(e)
	}
	slices.Sort(vars)
	return slices.Compact(vars)
}
