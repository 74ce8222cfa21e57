package cfg

import (
	"math/big"
	"slices"

	"piton-lsp/internal/shared/graph"
	"piton-lsp/internal/shared/linear"
)

// The cost of an invariant or a clock grows steeply with the number of variables, and in a large
// graph most of them do not matter at any one node. This file finds those that do. It only decides
// which facts are looked for and used, so a mistake here can lose a proof but not make a false one.

// A focus has the results of [Graph.Focus].
type focus struct {
	// live and related are indexed by node.
	live, related [][]linear.Var
	// givenOf has the constraints of Given that limit one variable, or the length of the area whose
	// room it is. shared has the others.
	givenOf map[linear.Var][]linear.Constraint
	shared  []linear.Constraint
}

// A varSet has a bit for each variable.
type varSet struct{ bits big.Int }

func (s *varSet) has(v linear.Var) bool { return s.bits.Bit(int(v)) == 1 }

// add puts in the variables of e, and reports whether any is new.
func (s *varSet) add(g *Graph, e linear.Expr) (grew bool) {
	for _, t := range e.Terms {
		for _, v := range g.Factors(t.Var) {
			if !s.has(v) {
				s.bits.SetBit(&s.bits, int(v), 1)
				grew = true
			}
		}
	}
	return grew
}

func (s *varSet) addAll(g *Graph, constraints []linear.Constraint) {
	for _, c := range constraints {
		s.add(g, c.Expr)
	}
}

// inherit puts in the variables that are in both of two sets, and reports whether any is new.
func (s *varSet) inherit(from, among *varSet) bool {
	var added big.Int
	added.And(&from.bits, &among.bits)
	added.AndNot(&added, &s.bits)
	s.bits.Or(&s.bits, &added)
	return added.Sign() != 0
}

// Focus marks a finished graph as large, and narrows what [Graph.Live], [Graph.Related],
// [Graph.Carried] and [Graph.FactsNear] return.
func (g *Graph) Focus(budget *linear.Budget) {
	budget.Fit(len(g.Nodes) * (len(g.Vars)/4 + 4*len(g.Inputs)))
	f := &focus{givenOf: map[linear.Var][]linear.Constraint{}}
	for _, c := range g.Given {
		if count := len(c.Expr.Terms); (count == 1 || count > 1 && c.Word) && !g.IsProduct(c.Expr.Terms[0].Var) {
			v := c.Expr.Terms[0].Var
			f.givenOf[v] = append(f.givenOf[v], c)
		} else {
			f.shared = append(f.shared, c)
		}
	}
	live, touched := g.usedFrom(f.shared), g.usedFrom(f.shared)
	g.spread(budget, live, touched)
	for i, node := range g.Nodes {
		budget.Spend(len(g.Inputs) + len(node.Vars))
		inputs, vars := among(g.Inputs, &live[i]), among(node.Vars, &live[i])
		f.live = append(f.live, slices.Concat(inputs, vars))
		f.related = append(f.related, slices.Concat(among(inputs, &touched[i]), vars))
	}
	g.IsLarge = true
	g.focus = f
}

func among(vars []linear.Var, set *varSet) (chosen []linear.Var) {
	for _, v := range vars {
		if set.has(v) {
			chosen = append(chosen, v)
		}
	}
	return chosen
}

// usedFrom returns, for each node, the variables that the paths from it test, check or pass to a
// callee, and those of some constraints that hold everywhere.
func (g *Graph) usedFrom(everywhere []linear.Constraint) []varSet {
	used := make([]varSet, len(g.Nodes))
	var common varSet
	common.addAll(g, everywhere)
	for i := range used {
		used[i].bits.Set(&common.bits)
	}
	for _, edge := range g.Edges {
		used[edge.From.Index].addAll(g, edge.Guard)
	}
	for _, check := range g.Checks {
		used[check.From.Index].addAll(g, check.Guard)
	}
	for _, edge := range g.Calling {
		for _, e := range edge.Calls[len(edge.Calls)-1].Inputs {
			used[edge.From.Index].add(g, e)
		}
	}
	return used
}

// spread carries the live variables backwards along the edges, and the touched inputs forwards. An
// input is touched once a path has used it, or has computed a live variable from it.
func (g *Graph) spread(budget *linear.Budget, live, touched []varSet) {
	var inputs varSet
	for _, v := range g.Inputs {
		inputs.add(g, v.Expr())
	}
	for grew := true; grew; {
		grew = false
		for _, edge := range slices.Backward(g.Edges) {
			budget.Spend(10 + len(edge.Values) + len(g.Inputs)/16)
			from, to := edge.From.Index, edge.To.Index
			grew = live[from].inherit(&live[to], &inputs) || grew
			for i, v := range edge.To.Vars {
				if live[to].has(v) {
					grew = live[from].add(g, edge.Values[i]) || grew
					grew = touched[from].add(g, edge.Values[i]) || grew
				}
			}
		}
		for _, edge := range g.Edges {
			grew = touched[edge.To.Index].inherit(&touched[edge.From.Index], &inputs) || grew
		}
	}
}

// Live returns the inputs and the variables of a node on which the rest of a run may depend. The
// result must not be changed.
func (g *Graph) Live(node *Node) []linear.Var {
	if g.focus == nil {
		return slices.Concat(g.Inputs, node.Vars)
	}
	return g.focus.live[node.Index]
}

// Related is like [Graph.Live], but leaves out the inputs that no run has used yet, of which an
// invariant could say nothing new. The inputs come first.
func (g *Graph) Related(node *Node) []linear.Var {
	if g.focus == nil {
		return g.Live(node)
	}
	return g.focus.related[node.Index]
}

// Carried returns the values that an edge gives to the variables that matter at its end.
func (g *Graph) Carried(edge *Edge) (values []linear.Expr) {
	if g.focus == nil || edge.To == nil {
		return edge.Values
	}
	for _, v := range g.Related(edge.To) {
		values = append(values, g.After(edge, v.Expr()))
	}
	return values
}

// FactsNear is [Graph.Facts] without the limits on variables that neither the node nor the path
// has to do with.
func (g *Graph) FactsNear(from *Node, guard []linear.Constraint, more ...linear.Expr) []linear.Constraint {
	if g.focus == nil {
		return g.Facts(from, guard, more...)
	}
	facts := slices.Concat(g.focus.shared, from.Invariant, guard)
	var vars []linear.Var
	if from != g.Entry {
		vars = slices.Clone(g.Related(from))
	}
	for _, v := range g.withVarsOf(slices.Clone(vars), facts, more) {
		facts = append(facts, g.focus.givenOf[v]...)
	}
	return append(g.boundsOf(g.withVarsOf(vars, facts, more)), facts...)
}

// Loops gives, for each node, the lowest index of a node that shares a cycle with it, or -1 if it
// is on no cycle.
func (g *Graph) Loops() []int {
	return graph.Cycles(len(g.Nodes), func(link func(from, to int)) {
		for _, edge := range g.Edges {
			link(edge.From.Index, edge.To.Index)
		}
	})
}

// HasLoop reports whether some edges form a cycle.
func (g *Graph) HasLoop() bool { return slices.Max(g.Loops()) >= 0 }
