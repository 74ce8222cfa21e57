package conditions

import (
	"slices"

	"piton-lsp/analysis/internal/cfg"
	"piton-lsp/analysis/internal/logic"
	"piton-lsp/piton/contract"
)

// Two things limit the cells that a routine changes: the areas that its code stores into, and its
// :changes. A loop and a caller both know that every other cell is as it was.

// findTargets lists the areas that may have been stored into on the way to each node.
func (p *prover) findTargets() {
	p.targets = make([][]cfg.Area, len(p.graph.Nodes))
	for hasGrown := true; hasGrown; {
		hasGrown = false
		for _, edge := range p.graph.Edges {
			if !edge.Feasible {
				continue
			}
			for _, area := range slices.Concat(p.targets[edge.From.Index], targetsOn(edge)) {
				if known := &p.targets[edge.To.Index]; !slices.Contains(*known, area) {
					*known = append(*known, area)
					hasGrown = true
				}
			}
		}
	}
}

func targetsOn(edge *cfg.Edge) (targets []cfg.Area) {
	for event := edge.Events; event != nil; event = event.Previous {
		targets = append(targets, event.Targets...)
		if event.Kind == cfg.Stored {
			targets = append(targets, event.Address.Area)
		}
	}
	return targets
}

// A cellTest is a formula about an address.
type cellTest = func(address logic.Value) logic.Formula

// listedIn returns a test of whether a contract's :changes allows a store at an address. The terms of
// :changes are evaluated in the state onCall.
func (c *condition) listedIn(of *contract.Contract, onCall *logic.State) cellTest {
	type extent struct {
		start logic.Value
		count logic.Number
	}
	var extents []extent
	for _, change := range of.Changes {
		start := c.Value(change.Address, onCall, onCall)
		count := c.Length(start.Area)
		if change.Count != nil {
			count = c.Value(change.Count, onCall, onCall).Number
		}
		extents = append(extents, extent{start, count})
	}
	return func(address logic.Value) logic.Formula {
		if !of.HasChanges {
			return logic.True
		}
		var cases []logic.Formula
		for _, e := range extents {
			cases = append(cases, c.And(c.Same(address.Area, e.start.Area), c.Within(address.Number, e.start.Number, e.start.Number.Add(e.count))))
		}
		return c.Or(cases...)
	}
}

// mayChange returns the test that a routine may have changed a cell, if its code stores only into
// some targets.
func (c *condition) mayChange(of *contract.Contract, onCall *logic.State, targets []cfg.Area) cellTest {
	isListed := c.listedIn(of, onCall)
	if slices.ContainsFunc(targets, func(a cfg.Area) bool { return a.Kind == cfg.SomeArea }) {
		return isListed
	}
	var areas []logic.Number
	for _, target := range targets {
		areas = append(areas, c.area(target))
	}
	return func(address logic.Value) logic.Formula {
		var cases []logic.Formula
		for _, area := range areas {
			cases = append(cases, c.Same(address.Area, area))
		}
		return c.And(c.Or(cases...), isListed(address))
	}
}

// changesTooMuch returns the formula that a store or a call touches a cell which the routine's own
// :changes does not list.
func (c *condition) changesTooMuch(change *cfg.Event) logic.Formula {
	isListed := c.listedIn(c.prover.graph.Contents.Contract, c.onCall)
	if change.Kind == cfg.Stored {
		return logic.Not(isListed(c.value(change.Address)))
	}
	isTouched := c.mayChange(change.Callee, c.stateAt(change.Before), change.Targets)
	cell := logic.Value{Number: c.Symbol(), Area: c.Symbol()}
	return c.And(c.IsInside(cell), isTouched(cell), logic.Not(isListed(cell)))
}
