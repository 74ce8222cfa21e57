package conditions

import (
	"slices"

	"piton-lsp/analysis/internal/cfg"
	"piton-lsp/analysis/internal/logic"
	"piton-lsp/internal/shared/linear"
	"piton-lsp/internal/shared/terms"
	"piton-lsp/piton"
	"piton-lsp/piton/contract"
)

// A condition asks whether a run can take a task's path, and fail the task at its end.
type condition struct {
	*logic.Problem
	prover *prover
	task   *task
	// supposed lists the candidates that the problem supposes, in its order.
	supposed []*candidate

	// vars has the numbers for the graph's variables. unknown has a symbol for each value that the graph
	// does not describe, by the value's Identity. takenAreas has a symbol for the area of each address in
	// :takes.
	vars       map[linear.Var]logic.Number
	unknown    map[int]logic.Value
	takenAreas map[int]logic.Number

	// onCall is the state when the routine was called, and atStart that at the path's node. memory
	// follows the path.
	onCall, atStart *logic.State
	memory          *logic.Memory
}

func (p *prover) conditionFor(t *task, effort logic.Effort) *condition {
	c := &condition{
		Problem: logic.New(p.budget, effort), prover: p, task: t,
		vars: map[linear.Var]logic.Number{}, unknown: map[int]logic.Value{}, takenAreas: map[int]logic.Number{},
	}
	c.assumeCall()
	c.assumeNode(t.from())
	if t.check != nil {
		c.follow(t.check.Guard, t.check.Events)
		c.AssumeFirst(c.breaks(t.check.Goal))
	} else {
		c.follow(t.edge.Guard, t.edge.Events)
		c.AssumeFirst(logic.Not(c.Truth(t.candidate.term, c.stateAt(t.edge.Arrival), c.onCall)))
	}
	return c
}

// assumeCall assumes what holds when the routine is called.
func (c *condition) assumeCall() {
	contents := c.prover.graph.Contents
	for _, area := range contents.Areas {
		c.AssumeLength(linear.Number(area), linear.Number(c.prover.state.Areas[area].Values.Len))
	}
	for _, pair := range contents.Distinct {
		c.Assume(logic.Not(c.Same(c.area(pair[0]), c.area(pair[1]))))
	}
	c.memory = c.anyMemory(contents.OnCall)
	c.onCall = c.stateAt(contents.OnCall)
	for _, term := range contents.Contract.Requires {
		c.Assume(c.Truth(term, c.onCall, c.onCall))
	}
}

// assumeNode assumes what holds each time a run is at a node, and supposes its candidates.
func (c *condition) assumeNode(node *cfg.Node) {
	c.atStart = c.onCall
	if node.Start == nil {
		return
	}
	if targets := c.prover.targets[node.Index]; targets != nil {
		c.memory = c.Overlay(c.memory, c.mayChange(c.prover.graph.Contents.Contract, c.onCall, targets), c.anyMemory(node.Start))
	}
	c.atStart = c.stateAt(node.Start)
	for _, term := range node.Assumed {
		c.Assume(c.Truth(term, c.atStart, c.onCall))
	}
	for _, candidate := range c.prover.candidates[node.Index] {
		if !candidate.isDropped {
			c.supposed = append(c.supposed, candidate)
			c.Suppose(c.Truth(candidate.term, c.atStart, c.onCall))
		}
	}
}

// follow assumes that a run takes a path, and leaves c.memory as it is at the end.
func (c *condition) follow(guard []linear.Constraint, last *cfg.Event) {
	for _, fact := range c.prover.graph.Facts(c.task.from(), guard) {
		c.assumeConstraint(fact)
	}
	for _, event := range inOrder(last) {
		switch event.Kind {
		case cfg.Fetched:
			c.assumeCell(c.value(event.Address), event.Value)
		case cfg.Stored:
			c.memory = c.Store(c.memory, c.value(event.Address), c.value(event.Value))
		case cfg.Called:
			before := c.stateAt(event.Before)
			if event.Targets != nil {
				c.memory = c.Overlay(c.memory, c.mayChange(event.Callee, before, event.Targets), c.anyMemory(event.After))
			}
			after := c.stateAt(event.After)
			for _, term := range event.Callee.Ensures {
				c.Assume(c.Truth(term, after, before))
			}
		}
	}
}

func inOrder(last *cfg.Event) (events []*cfg.Event) {
	for event := last; event != nil; event = event.Previous {
		events = append(events, event)
	}
	slices.Reverse(events)
	return events
}

// breaks returns the formula that a goal, which may be nil, is not met at the end of the path.
func (c *condition) breaks(goal *cfg.Goal) logic.Formula {
	switch {
	case goal == nil:
		return logic.True
	case goal.Change != nil:
		return c.changesTooMuch(goal.Change)
	}
	now, old := c.stateAt(goal.At), c.onCall
	if goal.IsOfCallee {
		old = now
	}
	return logic.Not(c.Truth(goal.Term, now, old))
}

// stateAt returns the state at a moment, with c.memory as its memory. The moment has its own values for
// the one-cell areas, so stateAt assumes that c.memory holds those values.
func (c *condition) stateAt(moment *cfg.Moment) *logic.State {
	for _, cell := range moment.Cells {
		c.assumeCell(logic.Value{Area: linear.Number(cell.Area)}, cell.Value)
	}
	all := func(values []cfg.Value) (list []logic.Value) {
		for _, v := range values {
			list = append(list, c.value(v))
			if v.Tag == piton.Nat || v.Tag == piton.Int {
				c.Suggest(c.number(v.Number))
			}
		}
		return list
	}
	names := map[contract.Op][]logic.Value{
		contract.Taken: all(moment.Taken), contract.Returned: all(moment.Returned),
		contract.Local: all(moment.Locals), contract.Stack: all(moment.Stack),
	}
	slices.Reverse(names[contract.Stack])
	underneath := map[int]logic.Value{}
	name := func(term *contract.Term) logic.Value {
		values := names[term.Op]
		switch {
		case term.Index < len(values):
			return values[term.Index]
		case term.Op == contract.Local:
			return c.initialValue(term.Index)
		}
		// The term looks under the routine's own part of the stack, of which nothing is known.
		if _, known := underneath[term.Index]; !known {
			underneath[term.Index] = logic.Value{Number: c.Symbol(), Area: c.Symbol()}
		}
		return underneath[term.Index]
	}
	return &logic.State{Name: name, Memory: c.memory}
}

// initialValue returns what a local holds on the call.
func (c *condition) initialValue(local int) logic.Value {
	own := c.prover.graph.Contents.Contract
	program := c.prover.state.Programs[own.Program]
	if local < program.Formals {
		return c.value(c.prover.graph.Contents.OnCall.Taken[len(own.Takes)-program.Formals+local])
	}
	initial := terms.ValueOf(program.Locals[local].Initial)
	return logic.Value{Number: linear.FromBig(initial.Number).Expr(), Area: linear.Number(initial.Area)}
}

// assumeCell assumes that c.memory has a value at an address.
func (c *condition) assumeCell(address logic.Value, v cfg.Value) {
	cell, value := c.memory.At(address), c.value(v)
	c.Assume(c.Same(cell.Number, value.Number))
	// The cell's area is left unknown if it holds a number, since only a term that uses the cell as an
	// address could look at it.
	if v.Tag == piton.Addr || v.Tag == piton.Any {
		c.Assume(c.Same(cell.Area, value.Area))
	}
}

func (c *condition) anyMemory(moment *cfg.Moment) *logic.Memory {
	var ranges []logic.Range
	for _, typed := range moment.Typed {
		ranges = append(ranges, logic.Range{Area: c.area(typed.Area), Low: typed.Low.Expr(), High: typed.High.Expr()})
	}
	return c.AnyMemory(ranges)
}

// area returns the number of a declared or a taken area.
func (c *condition) area(a cfg.Area) logic.Number {
	if a.Kind == cfg.DeclaredArea {
		return linear.Number(a.Index)
	}
	if _, known := c.takenAreas[a.Index]; !known {
		c.takenAreas[a.Index] = c.Symbol()
		c.AssumeLength(c.takenAreas[a.Index], c.number(c.prover.graph.Contents.OnCall.Taken[a.Index].Length))
	}
	return c.takenAreas[a.Index]
}

func (c *condition) value(v cfg.Value) logic.Value {
	switch {
	case v.Tag == piton.Addr && v.Area.Kind != cfg.SomeArea:
		return logic.Value{Number: c.number(v.Number), Area: c.area(v.Area)}
	case v.Tag == piton.Addr:
		address := logic.Value{Number: c.number(v.Number), Area: c.unknownValue(v).Area}
		c.AssumeLength(address.Area, c.number(v.Length))
		return address
	case v.Tag == piton.Any:
		return c.unknownValue(v)
	}
	return logic.Plain(c.number(v.Number))
}

func (c *condition) unknownValue(v cfg.Value) logic.Value {
	if _, known := c.unknown[v.Identity]; !known {
		c.unknown[v.Identity] = logic.Value{Number: c.Symbol(), Area: c.Symbol()}
	}
	return c.unknown[v.Identity]
}

// number translates an expression over the graph's variables.
func (c *condition) number(e linear.Expr) logic.Number {
	n := e.Const.Expr()
	for _, t := range e.Terms {
		n = n.AddScaled(t.Coeff, c.variable(t.Var))
	}
	return n
}

func (c *condition) variable(v linear.Var) logic.Number {
	if n, known := c.vars[v]; known {
		return n
	}
	g := c.prover.graph
	n := c.Symbol()
	if g.IsProduct(v) {
		n = linear.Number(1)
		for _, factor := range g.Factors(v) {
			n = c.Multiply(n, c.variable(factor))
		}
	}
	c.vars[v] = n
	for _, bound := range g.Bounds(v) {
		c.assumeConstraint(bound)
	}
	return n
}

func (c *condition) assumeConstraint(constraint linear.Constraint) {
	constraint.Expr = c.number(constraint.Expr)
	c.Assume(c.Holds(constraint))
}
