package translate

import (
	"fmt"
	"slices"

	"piton-lsp/analysis/internal/cfg"
	"piton-lsp/backend/icode"
	"piton-lsp/internal/shared/linear"
	"piton-lsp/piton"
)

// A path is one branch of the symbolic execution. It holds the machine's state, as expressions over
// the variables of the last node, and what has been assumed and spent since that node.
type path struct {
	at     piton.Place
	frames []frame
	// stack is the routine's own part of the temporary stack, from the first value that it takes.
	stack []value
	// cells and damage are indexed by region. Only a one-cell area has a value in cells.
	cells  []value
	damage []cfg.Damage
	// knownCells holds the cells of longer areas whose contents are known for the time being.
	knownCells []knownCell
	// halvings are those made since the last node.
	halvings []halving
	// rounds counts how often each loop that the path is in has gone round, by its frame and its head.
	rounds map[string]linear.Expr

	// entryCase, loops and route say nothing of the machine's state. They go into a node's shape,
	// to keep paths apart under Options.Fine. entryCase is the case of :requires, loops has the
	// heads of the loops that were entered, outermost first, and route has the jumps since the last
	// node.
	entryCase int
	loops     []string
	route     string
	// siblings estimates how many paths leave the same node: it is the product of the sizes of the
	// forks on this one. See isCut.
	siblings int
	// hasGoneBack is set once the routine itself has jumped backwards since the last node.
	hasGoneBack bool

	budget *linear.Budget
	isLean bool

	from  *cfg.Node
	guard []linear.Constraint
	// guardAtStart is the length of the guard before the first instruction.
	guardAtStart int
	// solver holds the guard and the bounds of the variables, so that an impossible fork is dropped
	// at once.
	solver     *linear.Solver
	cost, peak [2]int
	calls      []cfg.Call
	writes     []cfg.Write
	events     *cfg.Event
}

type frame struct {
	program int
	locals  []value
	// returnTo is an offset in the caller.
	returnTo int
}

func (p *path) clone() *path {
	p.budget.Spend(p.bytes()/bytesPerWork + len(p.guard) + len(p.writes))
	q := *p
	q.frames = slices.Clone(p.frames)
	for i := range q.frames {
		q.frames[i].locals = slices.Clone(q.frames[i].locals)
	}
	q.stack = slices.Clone(p.stack)
	q.cells = slices.Clone(p.cells)
	q.damage = slices.Clone(p.damage)
	q.knownCells = slices.Clone(p.knownCells)
	q.halvings = slices.Clone(p.halvings)
	q.guard = slices.Clone(p.guard)
	q.calls = slices.Clone(p.calls)
	q.writes = slices.Clone(p.writes)
	q.solver = p.solver.Clone()
	return &q
}

// factWork is what it costs the budget to state a fact and give it to a solver.
const factWork = 10

// startAt makes p the empty path from a node.
func (t *translator) startAt(p *path, node *cfg.Node) {
	*p = path{
		at: node.At, frames: p.frames, stack: p.stack, cells: p.cells, damage: p.damage, knownCells: p.knownCells, rounds: p.rounds,
		entryCase: p.entryCase, loops: p.loops, budget: t.budget, isLean: t.isLean,
		siblings: 1, from: node, solver: linear.NewSolver(t.budget), peak: [2]int{cfg.Temp: len(p.stack), cfg.Ctrl: t.ctrlSize(p)},
	}
	facts := t.graph.Facts(node, nil)
	t.budget.Spend(factWork * len(facts))
	if len(t.graph.Given) > longGuard {
		// Each taken address limits the length of its area, which would give the solver a row.
		facts = slices.DeleteFunc(facts, func(c linear.Constraint) bool { return c.Word && len(c.Expr.Terms) > 1 })
	}
	p.solver.Add(facts...)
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

// next pushes an instruction's results, and moves on to the following instruction. Like jump, it
// accepts the nil that when returns for an impossible path, and then returns no path.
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

// charge adds an instruction's cost. The cost of a test on FM8502 can depend on the sign of the
// tested value, so that is passed too.
func (p *path) charge(ins *piton.Instruction, sign int) {
	p.cost[cfg.Steps]++
	p.cost[cfg.Instructions] += icode.Cost(ins, sign)
}

// assume adds constraints to the guard.
func (p *path) assume(constraints ...linear.Constraint) {
	for _, c := range constraints {
		c = c.Tightened()
		if !isAlwaysTrue(c) && !p.isSettled(c) {
			p.guard = append(p.guard, c)
			p.solver.Add(c)
		}
	}
}

func isAlwaysTrue(c linear.Constraint) bool {
	decided, holds := c.Decided()
	return decided && holds
}

func isAlwaysFalse(c linear.Constraint) bool {
	decided, holds := c.Decided()
	return decided && !holds
}

// when returns a copy of p on which the constraints hold, or nil if they cannot.
func (t *translator) when(p *path, constraints ...linear.Constraint) *path {
	if p.excludes(constraints) {
		return nil
	}
	q := p.clone().narrowed(constraints...)
	if q != nil {
		t.forked += q.bytes()
		t.budget.Fit(t.forked)
	}
	return q
}

// narrowed is like when, but uses up p itself. It spares the copy where only one path can go on.
func (p *path) narrowed(constraints ...linear.Constraint) *path {
	if p.excludes(constraints) {
		return nil
	}
	before := len(p.guard)
	p.assume(constraints...)
	if p.isLean && len(p.guard) == before || p.solver.Feasible() {
		return p
	}
	return nil
}

// excludes reports whether it is plain, without solving, that one of the constraints is false on p.
func (p *path) excludes(constraints []linear.Constraint) bool {
	return slices.ContainsFunc(constraints, isAlwaysFalse) || slices.ContainsFunc(constraints, p.isRuledOut)
}

// whenAny forks p: it returns a copy for each disjunct that can hold.
func (t *translator) whenAny(p *path, disjuncts dnf) (paths []*path) {
	for _, disjunct := range disjuncts {
		if q := t.when(p, disjunct...); q != nil {
			paths = append(paths, q)
		}
	}
	return paths
}

// forbid adds a check that no run gets to the end of p with all the disjunct's constraints true.
// The text says what must hold instead. stops says that the translation does not follow such a run
// any further: see cfg.Check.
func (t *translator) forbid(p *path, disjunct []linear.Constraint, stops bool, text string) {
	if check := t.addCheck(p, disjunct, t.obligationAt(p, text)); check != nil {
		check.Stops = stops
	}
}

func (t *translator) obligationAt(p *path, text string) cfg.Obligation {
	return cfg.Obligation{At: p.at, Span: t.state.Instruction(p.at).Span(), Text: text}
}

// addCheck does the work of forbid, and returns the check. That is nil if none is needed.
func (t *translator) addCheck(p *path, disjunct []linear.Constraint, obligation cfg.Obligation) *cfg.Check {
	if p.excludes(disjunct) {
		return nil
	}
	t.keep(recordBytes + len(obligation.Text) + linear.ConstraintBytes*(len(p.guard)+len(disjunct)))
	for _, c := range disjunct {
		t.keep(linear.TermBytes * len(c.Expr.Terms))
	}
	g := t.graph
	index, known := t.obligations[obligation]
	if !known {
		index = len(g.Obligations)
		t.obligations[obligation] = index
		g.Obligations = append(g.Obligations, obligation)
	}
	check := &cfg.Check{From: p.from, Guard: slices.Concat(p.guard, disjunct), Obligation: index, Events: p.events}
	g.Checks = append(g.Checks, check)
	return check
}

// require adds a check that c holds here, and assumes c from then on, so that one fault is reported
// only once.
func (t *translator) require(p *path, c linear.Constraint, format string, args ...any) {
	for _, opposite := range c.Opposites() {
		t.forbid(p, []linear.Constraint{opposite}, false, fmt.Sprintf(format, args...))
	}
	if !p.isLean || len(p.guard) < leanAssumed {
		p.assume(c)
	}
}

// stop ends a path that fails or cannot be modelled, which must therefore be impossible.
func (t *translator) stop(p *path, format string, args ...any) []*path {
	t.forbid(p, nil, true, fmt.Sprintf(format, args...))
	return nil
}

// finish makes p an edge.
func (t *translator) finish(p *path, to *cfg.Node, values []linear.Expr) *cfg.Edge {
	t.keep(recordBytes + linear.ConstraintBytes*(len(p.guard)+len(values)) + linear.TermBytes*(len(values)+len(p.writes)))
	edge := &cfg.Edge{From: p.from, To: to, Guard: p.guard, Values: values, Cost: p.cost, Peak: p.peak, Calls: p.calls, Writes: p.writes, Events: p.events}
	t.graph.Edges = append(t.graph.Edges, edge)
	return edge
}
