package invariant

import (
	"slices"

	"piton-lsp/analysis/internal/cfg"
	"piton-lsp/internal/shared/linear"
)

// A convex hull has faces that are true only by accident. This file tells them from those that say
// something about the loop.

// A noiseFilter knows which numbers and inputs a routine's loops work with.
type noiseFilter struct {
	graph *cfg.Graph
	// isTied marks the variables that change, and those that the code or :requires links to them.
	isTied map[linear.Var]bool
	// strides has the magnitudes of the numbers from which new values are computed.
	strides map[string]bool
}

func newNoiseFilter(budget *linear.Budget, g *cfg.Graph) noiseFilter {
	f := noiseFilter{g, map[linear.Var]bool{}, map[string]bool{}}
	neighbours := map[linear.Var][]linear.Var{}
	link := func(e linear.Expr, vars ...linear.Var) {
		budget.Spend(1 + len(e.Terms))
		for _, t := range e.Terms {
			vars = append(vars, g.Factors(t.Var)...)
		}
		for _, v := range vars {
			neighbours[v] = append(neighbours[v], vars[0])
			neighbours[vars[0]] = append(neighbours[vars[0]], v)
		}
	}
	for _, c := range g.Given {
		link(c.Expr)
	}
	var open []linear.Var
	for _, edge := range g.Edges {
		for _, c := range edge.Guard {
			link(c.Expr)
		}
		for i, value := range edge.Values {
			v := edge.To.Vars[i]
			link(value, v)
			if edge.From != g.Entry && !value.Equal(v.Expr()) {
				open = append(open, v)
			}
			f.strides[value.Const.Abs().String()] = true
			for _, t := range value.Terms {
				f.strides[t.Coeff.Abs().String()] = true
			}
		}
	}
	for ; len(open) > 0; open = open[1:] {
		if v := open[0]; !f.isTied[v] {
			f.isTied[v] = true
			open = append(open, neighbours[v]...)
		}
	}
	return f
}

// isNoise reports whether c is an inequality with an input that has nothing to do with the values
// that change, such as the key of a search, or with a large coefficient that the code never uses.
func (f noiseFilter) isNoise(c linear.Constraint) bool {
	const smallBits = 3
	return !c.Equality && slices.ContainsFunc(c.Expr.Terms, func(t linear.Term) bool {
		isStray := !f.graph.IsProduct(t.Var) && f.graph.IsInput(t.Var) && !f.isTied[t.Var]
		return isStray || t.Coeff.Abs().BitLen() > smallBits && !f.strides[t.Coeff.Abs().String()]
	})
}
