package invariant

import (
	"slices"

	"piton-lsp/analysis/internal/cfg"
	"piton-lsp/internal/shared/linear"
)

// scope returns the variables of which a node's invariant may speak.
func (f *finder) scope(node *cfg.Node) []linear.Var { return slices.Clone(f.graph.Related(node)) }

// changing returns the variables of a node's scope that are not inputs. They are its last.
func (f *finder) changing(node *cfg.Node) []linear.Var {
	scope := f.graph.Related(node)
	f.budget.Spend(len(scope) * len(node.Vars) / 16)
	first := slices.IndexFunc(scope, func(v linear.Var) bool { return slices.Contains(node.Vars, v) })
	if first < 0 {
		return nil
	}
	return scope[first:]
}

// isOver reports whether all the variables of e are among vars.
func isOver(vars []linear.Var, e linear.Expr) bool {
	return !e.Mentions(func(v linear.Var) bool { return !slices.Contains(vars, v) })
}

// guessBytes is the rough size of a guess, with the copies that are made of it.
const guessBytes = 4 * (linear.ConstraintBytes + 2*linear.TermBytes)

// withoutHavocs drops the comparisons with a variable that is in no node's scope.
func (f *finder) withoutHavocs(compared []linear.Constraint) []linear.Constraint {
	isInScope := make([]bool, len(f.graph.Vars))
	for _, node := range f.graph.Nodes {
		for _, v := range f.graph.Related(node) {
			isInScope[v] = true
		}
	}
	isHavoc := func(v linear.Var) bool { return !isInScope[v] }
	return slices.DeleteFunc(compared, func(c linear.Constraint) bool { return c.Expr.Mentions(isHavoc) })
}

// extremes keeps, of the sorted comparisons that differ only in their constant, the first and the last.
func extremes(sorted []linear.Constraint) (kept []linear.Constraint) {
	form := func(c linear.Constraint) string { return linear.Expr{Terms: c.Expr.Terms}.String() }
	first, last := map[string]int{}, map[string]int{}
	for i, c := range sorted {
		key := form(c)
		if _, isKnown := first[key]; !isKnown {
			first[key] = i
		}
		last[key] = i
	}
	for i, c := range sorted {
		if key := form(c); i == first[key] || i == last[key] {
			kept = append(kept, c)
		}
	}
	return kept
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
	if g.IsLarge {
		compared = extremes(f.withoutHavocs(compared))
	}

	guessed := make(guesses, len(g.Nodes))
	count := 0
	for i, node := range g.Nodes {
		scope, changing := f.scope(node), f.changing(node)
		var list []linear.Constraint
		add := func(e linear.Expr, slacks ...int) {
			count += 2 * len(slacks)
			f.budget.Fit(count * guessBytes)
			for _, slack := range slacks {
				list = append(list, linear.Constraint{Expr: e.Plus(slack)}, linear.Constraint{Expr: e.Neg().Plus(slack)})
			}
		}
		for _, c := range compared {
			if isOver(scope, c.Expr) {
				add(c.Expr, -1, 0, 1)
			}
		}
		for j, v := range changing {
			add(v.Expr(), -1, 0, 1)
			for _, other := range scope[:len(scope)-len(changing)+j] {
				if g.Vars[other].Key.Kind != cfg.TakenOffset {
					add(v.Expr().Sub(other.Expr()), -1, 0)
				}
			}
		}
		f.budget.Spend(50*len(list) + len(compared)*(4+len(scope)/8))
		guessed[i] = simplestFirst(list)
	}
	return guessed
}
