package invariant

import (
	"slices"

	"piton-lsp/analysis/internal/cfg"
	"piton-lsp/internal/shared/linear"
)

// scope returns the variables of which a node's invariant may speak.
func (f *finder) scope(node *cfg.Node) []linear.Var { return slices.Concat(f.graph.Inputs, node.Vars) }

// isOver reports whether all the variables of e are among vars.
func isOver(vars []linear.Var, e linear.Expr) bool {
	return !e.Mentions(func(v linear.Var) bool { return !slices.Contains(vars, v) })
}

// patterns guesses invariants of a few simple forms, for each node:
//
//   - each comparison that the routine makes or must meet, both ways round and give or take one,
//     since a loop that tests I < N usually keeps I <= N;
//   - each variable against -1, 0 and 1;
//   - x <= y and x < y, both ways round, for each variable and each other variable or input, except
//     the offset of a taken address.
//
// They also serve as the thresholds for widening.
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
		// The end of a check's guard is usually the failing condition. The rest is the path that
		// leads there.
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
