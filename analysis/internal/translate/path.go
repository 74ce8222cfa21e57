package translate

import (
	"fmt"
	"slices"

	"piton-lsp/analysis/internal/cfg"
	"piton-lsp/analysis/internal/linear"
	"piton-lsp/backend/icode"
	"piton-lsp/piton"
)

// A path is the machine's state in terms of the variables of the last node, and the way from there.
type path struct {
	at     piton.Place
	frames []frame
	// stack is the routine's own part of the temporary stack, from the first value that it takes.
	stack []value
	// cells and damage are indexed by region. Only a one-cell area has a value in cells.
	cells  []value
	damage []cfg.Damage
	loads  []load
	// halvings are those made since the last node.
	halvings []halving
	// rounds counts how often each loop that the path is in has gone round, by its frame and its head.
	rounds map[string]linear.Expr

	// entryCase, loops and route only choose among nodes: the case of :requires, the heads of the
	// loops that were entered, outermost first, and the jumps since the last node.
	entryCase int
	loops     []string
	route     string
	// siblings estimates how many paths from the same node there are.
	siblings int

	from  *cfg.Node
	guard []linear.Constraint
	// solver holds the guard, to drop a fork that contradicts it.
	solver     *linear.Solver
	cost, peak [2]int
	calls      []cfg.Call
	writes     []cfg.Write
}

type frame struct {
	program int
	locals  []value
	// returnTo is an offset in the caller.
	returnTo int
}

func (p *path) clone() *path {
	q := *p
	q.frames = slices.Clone(p.frames)
	for i := range q.frames {
		q.frames[i].locals = slices.Clone(q.frames[i].locals)
	}
	q.stack = slices.Clone(p.stack)
	q.cells = slices.Clone(p.cells)
	q.damage = slices.Clone(p.damage)
	q.loads = slices.Clone(p.loads)
	q.halvings = slices.Clone(p.halvings)
	q.guard = slices.Clone(p.guard)
	q.calls = slices.Clone(p.calls)
	q.writes = slices.Clone(p.writes)
	q.solver = p.solver.Clone()
	return &q
}

// startAt makes p the empty path from a node.
func (t *translator) startAt(p *path, node *cfg.Node) {
	*p = path{
		at: node.At, frames: p.frames, stack: p.stack, cells: p.cells, damage: p.damage, loads: p.loads, rounds: p.rounds,
		entryCase: p.entryCase, loops: p.loops,
		siblings: 1, from: node, solver: linear.NewSolver(t.budget), peak: [2]int{cfg.Temp: len(p.stack), cfg.Ctrl: t.ctrlSize(p)},
	}
	p.solver.Add(t.graph.Facts(node, nil)...)
}

func (p *path) locals() []value { return p.frames[len(p.frames)-1].locals }

// offsetIn returns where the frame at a depth will go on.
func (p *path) offsetIn(depth int) int {
	if depth == len(p.frames)-1 {
		return p.at.Offset
	}
	return p.frames[depth+1].returnTo
}

func (p *path) push(values ...value) { p.stack = append(p.stack, values...) }

func (p *path) pop(count int) []value {
	rest := len(p.stack) - count
	popped := slices.Clone(p.stack[rest:])
	p.stack = p.stack[:rest]
	return popped
}

// next pushes an instruction's results and goes on. A nil path, which is an impossible one, does not.
func (p *path) next(results ...value) []*path {
	if p == nil {
		return nil
	}
	p.push(results...)
	return p.jump(p.at.Offset + 1)
}

func (p *path) jump(offset int) []*path {
	if p == nil {
		return nil
	}
	p.at.Offset = offset
	return []*path{p}
}

// charge counts an instruction. The sign is that of the value that it tests.
func (p *path) charge(ins *piton.Instruction, sign int) {
	p.cost[cfg.Steps]++
	p.cost[cfg.Instructions] += icode.Cost(ins, sign)
}

func (p *path) assume(constraints ...linear.Constraint) {
	for _, c := range constraints {
		c = c.Tightened()
		if !isTrivial(c) {
			p.guard = append(p.guard, c)
			p.solver.Add(c)
		}
	}
}

func isTrivial(c linear.Constraint) bool {
	decided, holds := c.Decided()
	return decided && holds
}

func isAbsurd(c linear.Constraint) bool {
	decided, holds := c.Decided()
	return decided && !holds
}

// when returns a copy of p on which the constraints hold, or nil if they cannot.
func (t *translator) when(p *path, constraints ...linear.Constraint) *path {
	if slices.ContainsFunc(constraints, isAbsurd) {
		return nil
	}
	q := p.clone()
	q.assume(constraints...)
	if !q.solver.Feasible() {
		return nil
	}
	return q
}

// whenAny returns a copy of p for each way that is possible.
func (t *translator) whenAny(p *path, ways [][]linear.Constraint) (paths []*path) {
	for _, way := range ways {
		if q := t.when(p, way...); q != nil {
			paths = append(paths, q)
		}
	}
	return paths
}

// forbid records that p must not go on in some way.
func (t *translator) forbid(p *path, way []linear.Constraint, stops bool, text string) {
	if slices.ContainsFunc(way, isAbsurd) {
		return
	}
	t.budget.Spend(len(p.guard))
	g := t.graph
	obligation := cfg.Obligation{At: p.at, Span: t.state.Instruction(p.at).Span(), Text: text}
	index, known := t.obligations[obligation]
	if !known {
		index = len(g.Obligations)
		t.obligations[obligation] = index
		g.Obligations = append(g.Obligations, obligation)
	}
	g.Checks = append(g.Checks, &cfg.Check{From: p.from, Guard: slices.Concat(p.guard, way), Obligation: index, Stops: stops})
}

// require checks an instruction's precondition, which holds from then on.
func (t *translator) require(p *path, c linear.Constraint, format string, args ...any) {
	for _, opposite := range c.Opposites() {
		t.forbid(p, []linear.Constraint{opposite}, false, fmt.Sprintf(format, args...))
	}
	p.assume(c)
}

// stop ends a path that fails or cannot be modelled, which must therefore be impossible.
func (t *translator) stop(p *path, format string, args ...any) []*path {
	t.forbid(p, nil, true, fmt.Sprintf(format, args...))
	return nil
}

// finish makes p an edge.
func (t *translator) finish(p *path, to *cfg.Node, values []linear.Expr) *cfg.Edge {
	edge := &cfg.Edge{From: p.from, To: to, Guard: p.guard, Values: values, Cost: p.cost, Peak: p.peak, Calls: p.calls, Writes: p.writes}
	t.graph.Edges = append(t.graph.Edges, edge)
	return edge
}
