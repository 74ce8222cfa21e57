package translate

import (
	"fmt"
	"slices"

	"piton-lsp/analysis/internal/cfg"
	"piton-lsp/backend/icode"
	"piton-lsp/internal/shared/linear"
	"piton-lsp/piton"
	"piton-lsp/piton/contract"
)

// call executes a call of a program. It inlines one without a contract, and replaces one with a
// contract by what that says. A program that is already running cannot be inlined, as the inlining
// would never end.
func (t *translator) call(p *path, program int) (paths []*path) {
	isActive := slices.ContainsFunc(p.frames, func(f frame) bool { return f.program == program })
	inline := func(q *path) []*path {
		if !t.pushFrame(q, program) {
			return nil
		}
		return []*path{q}
	}
	c := t.contracts.byProgram[program]
	if c == nil && isActive {
		return t.stop(p, "%s must have a contract, since it calls itself", t.state.Programs[program].Name)
	}
	if c == nil {
		return inline(p)
	}
	effect := t.EffectOf(c)
	if effect == nil && isActive {
		effect = t.contracts.WorstEffect(c)
	}
	include(&t.graph.Relies, c)
	for _, q := range t.meetRequires(p, c) {
		if effect == nil {
			paths = append(paths, inline(q)...)
		} else {
			paths = append(paths, t.rely(q, c, effect)...)
		}
	}
	return paths
}

// meetRequires adds the checks that a call meets the callee's :takes and :requires, and returns the
// paths that go on.
func (t *translator) meetRequires(p *path, c *contract.Contract) []*path {
	if len(p.stack) < len(c.Takes) {
		return t.stop(p, underflowMessage, "the values that "+c.Name+" takes")
	}
	s := scope{taken: p.stack[len(p.stack)-len(c.Takes):], cells: p.cells, isCall: true}
	for i, parameter := range c.Takes {
		if !t.requireType(p, s.taken[i], parameter.Type, fmt.Sprintf("%s takes %s, so %s must be of that type", c.Name, parameter, s.taken[i].text)) {
			return nil
		}
	}
	// The callee is proved on the assumption that the areas it uses hold the types that the file
	// gives them.
	for _, area := range t.contracts.ReachOf(c).areas {
		index := t.areaRegion(area)
		if r := &t.regions[index]; r.isCell && p.cells[index].tag != r.cell.Tag || !r.isCell && p.damage[index] == cfg.Retyped {
			return t.stop(p, "%s must still hold the types that it started with, which the contract of %s assumes", t.state.Areas[area].Name, c.Name)
		}
	}
	for _, term := range partsOf(c.Requires) {
		t.checkTerm(p, term, s, t.obligationAt(p, fmt.Sprintf("this call must meet %s, which %s requires", term, c.Name)))
		if disjuncts := t.toDNF(term, true, s); len(disjuncts) == 1 {
			p.assume(disjuncts[0]...)
		}
	}
	return []*path{p}
}

// requireType checks that a value has a type, and reports whether p goes on.
func (t *translator) requireType(p *path, v value, want contract.Type, text string) bool {
	if v.tag != want.Tag {
		t.stop(p, "%s, but it is %s", text, describe(v.tag))
		return false
	}
	for _, limit := range t.inRange(v, want) {
		t.require(p, limit, "%s", text)
	}
	if want.Cell == nil {
		return true
	}
	r := &t.regions[v.region]
	if r.isCell && want.Cell.Cell == nil {
		return t.requireType(p, p.cells[v.region], *want.Cell, text+", with its cell")
	}
	if !t.holdsOnly(p, v.region, *want.Cell) {
		t.stop(p, "%s, with every cell of its area", text)
		return false
	}
	if r.area >= 0 {
		t.require(p, linear.AtMost(v.length, t.greatest(piton.Nat)), "%s, with an area whose length fits in a word", text)
	}
	return true
}

// rely replaces a legal call by its contract. It forgets what the callee may write, pushes
// arbitrary results of the right types, and assumes :ensures of them.
func (t *translator) rely(p *path, c *contract.Contract, effect *Effect) (paths []*path) {
	t.budget.Spend(len(p.cells) * valueBytes / bytesPerWork)
	s := scope{taken: p.pop(len(c.Takes)), oldCells: slices.Clone(p.cells)}
	t.noteCall(p, c, s)
	if effect.IsUnknown && !c.HasReturns {
		return t.stop(p, "the contract of %s must say what it returns, since its code does not show that", c.Name)
	}
	call := t.calling(p, c, s.taken, effect)
	t.checkStoresOf(p, c, s.taken, effect, call)
	if effect.WritesStack {
		for i, v := range p.stack {
			p.stack[i] = value{text: v.text}
		}
	}
	results := effect.Results
	if c.HasReturns {
		results = [][]piton.Type{nil}
	}
	for _, written := range t.applyWrites(p, c, s.taken, effect.Writes) {
		for _, tags := range results {
			q := written.clone()
			s.cells = q.cells
			s.returned = nil
			for _, tag := range tags {
				s.returned = append(s.returned, t.arbitrary(q, contract.Type{Tag: tag}, "the result of "+c.Name))
			}
			for _, parameter := range c.Returns {
				s.returned = append(s.returned, t.arbitrary(q, parameter.Type, "the result of "+c.Name))
			}
			t.recordReturn(q, call, s)
			for _, returned := range t.assumeEnsures(q, c, s) {
				paths = append(paths, returned.next(s.returned...)...)
			}
		}
	}
	return paths
}

// noteCall records a call and its arguments, for package clock.
func (t *translator) noteCall(p *path, c *contract.Contract, s scope) {
	// The callee's clocks include the CALL, so it must not be counted here as well.
	p.cost[cfg.Steps]--
	p.cost[cfg.Instructions] -= icode.Cost(&piton.Instruction{Op: piton.Call}, 0)
	call := cfg.Call{Contract: c, Inputs: map[cfg.Key]linear.Expr{}, Below: [2]int{cfg.Temp: len(p.stack), cfg.Ctrl: t.ctrlSize(p)}}
	for i, v := range s.taken {
		if v.tag == piton.Addr {
			call.Inputs[cfg.Key{Kind: cfg.TakenRoom, Index: i}] = v.n
			call.Inputs[cfg.Key{Kind: cfg.TakenOffset, Index: i}] = v.offset()
		} else {
			call.Inputs[cfg.Key{Kind: cfg.TakenValue, Index: i}] = v.n
		}
	}
	for _, area := range t.contracts.ReachOf(c).areas {
		if i := t.areaRegion(area); t.regions[i].isCell {
			call.Inputs[cfg.Key{Kind: cfg.AreaValue, Index: area}] = p.cells[i].n
		}
	}
	t.keep(3*recordBytes + 2*linear.ConstraintBytes*(len(call.Inputs)+len(p.calls)+len(p.guard)))
	p.calls = append(p.calls, call)
	t.graph.Calling = append(t.graph.Calling, &cfg.Edge{From: p.from, Guard: slices.Clone(p.guard), Cost: p.cost, Peak: p.peak, Calls: slices.Clone(p.calls)})
}

// applyWrites forgets whatever a callee's writes may have changed.
func (t *translator) applyWrites(p *path, c *contract.Contract, taken []value, writes []cfg.Write) []*path {
	paths := []*path{p}
	for _, write := range writes {
		address, stored := t.targetOf(write, taken), contract.Type{}
		if write.Taken >= 0 && write.Damage == cfg.Intact {
			stored = *c.Takes[write.Taken].Type.Cell
		}
		var after []*path
		for _, q := range paths {
			after = append(after, t.overwrite(q, address, stored, write.Damage != cfg.Retyped)...)
		}
		paths = after
	}
	return paths
}

// targetOf returns an address in the area of a callee's write. If the write could be anywhere, the
// value has no type.
func (t *translator) targetOf(write cfg.Write, taken []value) value {
	switch {
	case write.Taken >= 0:
		return taken[write.Taken]
	case write.Area >= 0:
		return t.areaStart(write.Area)
	}
	return value{region: anyRegion}
}

// assumeEnsures forks p over the cases of a callee's :ensures. It skips a term that has no meaning
// here, or would make too many paths. Assuming less is always safe.
func (t *translator) assumeEnsures(p *path, c *contract.Contract, s scope) []*path {
	paths := []*path{p}
	for _, term := range partsOf(c.Ensures) {
		if t.retypedArea(term, s) != nil {
			continue
		}
		disjuncts := t.toDNF(term, true, s)
		if len(paths)*len(disjuncts) > maxCases {
			continue
		}
		var after []*path
		for _, q := range paths {
			after = append(after, t.whenAny(q, disjuncts)...)
		}
		paths = after
	}
	return paths
}

// ret executes a RET. An inlined call goes back to its caller. The routine's own return is checked
// against :returns and :ensures, and becomes an edge to the exit.
func (t *translator) ret(p *path) []*path {
	if top := len(p.frames) - 1; top > 0 {
		p.at = piton.Place{Program: p.frames[top-1].program, Offset: p.frames[top].returnTo}
		p.frames = p.frames[:top]
		return []*path{p}
	}
	c := t.contract
	if c.HasReturns && len(p.stack) != len(c.Returns) {
		return t.stop(p, "the values left on the stack must number %d, as in :returns, but they number %d", len(c.Returns), len(p.stack))
	}
	for i, parameter := range c.Returns {
		if !t.requireType(p, p.stack[i], parameter.Type, fmt.Sprintf("the result %s must be of the type %s", parameter.Name, parameter.Type)) {
			return nil
		}
	}
	s := scope{taken: t.taken, returned: p.stack, cells: p.cells, oldCells: t.oldCells}
	for _, term := range partsOf(c.Ensures) {
		if area := t.retypedArea(term, s); area != nil {
			return t.stop(p, "%s must keep its type, since :ensures speaks of it", area.Name)
		}
		t.checkTerm(p, term, s, t.obligationAt(p, fmt.Sprintf("%s must hold on return", term)))
	}
	edge := t.finish(p, t.graph.Exit, nil)
	for _, v := range p.stack {
		edge.Results = append(edge.Results, v.tag)
	}
	return nil
}
