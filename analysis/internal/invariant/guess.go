package invariant

import (
	"slices"

	"piton-lsp/analysis/internal/cfg"
	"piton-lsp/analysis/internal/linear"
)

// scope returns the variables of which a node's invariant may speak.
func (f *finder) scope(node *cfg.Node) []linear.Var { return slices.Concat(f.graph.Inputs, node.Vars) }

func isOver(vars []linear.Var, e linear.Expr) bool {
	return !e.Mentions(func(v linear.Var) bool { return !slices.Contains(vars, v) })
}

// patterns guesses at each node the comparisons that the routine makes or needs anywhere, give
// or take one, and the order of each two variables.
func (f *finder) patterns() guesses {
	g := f.graph
	var compared []linear.Constraint
	note := func(guard []linear.Constraint) {
		f.budget.Spend(20 * len(guard))
		for _, c := range WithoutWord(guard) {
			compared = append(compared, linear.Constraint{Expr: c.Expr})
		}
	}
	for _, edge := range g.Edges {
		note(edge.Guard)
	}
	for _, check := range g.Checks {
		note(check.Guard[max(0, len(check.Guard)-1):])
	}
	compared = simplestFirst(compared)

	guessed := make(guesses, len(g.Nodes))
	for i, node := range g.Nodes {
		scope := f.scope(node)
		var list []linear.Constraint
		add := func(e linear.Expr, slacks ...int) {
			for _, slack := range slacks {
				list = append(list, linear.Constraint{Expr: e.Plus(slack)}, linear.Constraint{Expr: e.Neg().Plus(slack)})
			}
		}
		for _, c := range compared {
			if isOver(scope, c.Expr) {
				add(c.Expr, -1, 0, 1)
			}
		}
		for j, v := range node.Vars {
			add(v.Expr(), -1, 0, 1)
			for _, other := range scope[:len(g.Inputs)+j] {
				if g.Vars[other].Key.Kind != cfg.TakenOffset {
					add(v.Expr().Sub(other.Expr()), -1, 0)
				}
			}
		}
		f.budget.Spend(20*len(list) + len(compared))
		guessed[i] = simplestFirst(list)
	}
	return guessed
}
