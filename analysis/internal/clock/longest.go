package clock

import (
	"piton-lsp/analysis/internal/cfg"
	"piton-lsp/internal/shared/linear"
)

// Longest returns the cost of the dearest path through a routine without loops or recursion, in
// cfg.Steps or cfg.Instructions. It does not ask which edges can follow each other, so its bound
// may be higher than that of [Counter.AtMost]. But it takes one pass, and needs no budget.
func (c Counter) Longest(measure int) *Bound {
	g := c.Graph
	if g.HasLoop() {
		return nil
	}
	for _, edge := range g.Calling {
		callee := edge.Calls[len(edge.Calls)-1].Contract
		if edge.Feasible && (callee == c.Self || c.Callee(callee) == nil) {
			return nil
		}
	}
	l := &longest{Counter: c, measure: measure, out: feasibleEdges(g), rest: map[*cfg.Node]linear.Expr{}, bound: Bound{Exact: true, graph: g}}
	l.bound.max = []linear.Expr{l.from(g.Entry)}
	if l.hasFailed {
		return nil
	}
	return &l.bound
}

// feasibleEdges lists the feasible edges from each node, by its index.
func feasibleEdges(g *cfg.Graph) [][]*cfg.Edge {
	out := make([][]*cfg.Edge, len(g.Nodes))
	for _, edge := range g.Edges {
		if edge.Feasible {
			out[edge.From.Index] = append(out[edge.From.Index], edge)
		}
	}
	return out
}

// longest is the search of [Counter.Longest]. Its costs are polynomials in inputs that are never
// negative, so a greater coefficient always means a greater cost.
type longest struct {
	Counter
	measure int
	out     [][]*cfg.Edge
	// rest has the cost from a node to the exit, once that is known.
	rest      map[*cfg.Node]linear.Expr
	bound     Bound
	hasFailed bool
}

func (l *longest) from(node *cfg.Node) linear.Expr {
	if cost, known := l.rest[node]; known {
		return cost
	}
	var costs []linear.Expr
	for _, edge := range l.out[node.Index] {
		cost := l.from(edge.To).Plus(edge.Cost[l.measure])
		for _, call := range edge.Calls {
			cost = cost.Add(l.ofCall(call))
		}
		costs = append(costs, cost)
	}
	l.rest[node] = l.above(costs)
	return l.rest[node]
}

// above returns a polynomial that is at least each of some others.
func (l *longest) above(costs []linear.Expr) linear.Expr {
	if len(costs) == 0 {
		return linear.Expr{}
	}
	most := costs[0]
	for _, cost := range costs[1:] {
		l.bound.Exact = l.bound.Exact && cost.Equal(most)
		excess := cost.Sub(most)
		if excess.Const.Sign() > 0 {
			most = most.Add(excess.Const.Expr())
		}
		for _, t := range excess.Terms {
			if t.Coeff.Sign() > 0 {
				most = most.AddScaled(t.Coeff, t.Var.Expr())
			}
		}
	}
	return most
}

func (l *longest) ofCall(call cfg.Call) linear.Expr {
	callee := l.calleeBound(call.Contract)
	if callee == nil {
		l.hasFailed = true
		return linear.Expr{}
	}
	l.bound.Exact = l.bound.Exact && callee.Exact
	l.bound.FromWord = l.bound.FromWord || callee.FromWord
	var costs []linear.Expr
	for _, e := range callee.at(l.Graph, call) {
		cost := e.Const.Expr()
		for _, t := range e.Terms {
			cost = cost.Add(l.overInputs(t))
		}
		costs = append(costs, cost)
	}
	return l.above(costs)
}

// overInputs returns a bound on a term. Each factor that a cost may not have is replaced by the
// greatest magnitude that its type allows.
func (l *longest) overInputs(t linear.Term) linear.Expr {
	g := l.Graph
	product, isSame := t.Coeff.Abs().Expr(), true
	for _, v := range g.Factors(t.Var) {
		switch variable := g.Vars[v]; {
		case variable.Term != nil && !g.MayBeNegative(v):
			product = g.Mul(product, v.Expr())
		case variable.Low != nil && variable.High != nil:
			product = product.Scale(l.above([]linear.Expr{variable.Low.Abs().Expr(), variable.High.Expr()}).Const)
			isSame = false
		default:
			l.hasFailed = true
		}
	}
	if isSame {
		return t.Var.Expr().Scale(t.Coeff)
	}
	l.bound.Exact = false
	l.bound.FromWord = true
	return product
}
