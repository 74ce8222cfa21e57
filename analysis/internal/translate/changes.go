package translate

import (
	"fmt"
	"slices"

	"piton-lsp/analysis/internal/cfg"
	"piton-lsp/internal/shared/linear"
	"piton-lsp/piton"
	"piton-lsp/piton/contract"
)

// This file checks each store, and each call that may store, against the routine's :changes.
// Arithmetic settles the usual case, in which the store goes through the same address as one item of
// :changes, and lies within it. Every other case is left as a goal.

// An extent is the count cells from an address.
type extent struct {
	address value
	count   linear.Expr
}

// extentOf returns the cells of an item of :changes. It reports false if the item is not linear.
func (t *translator) extentOf(change contract.Change, s scope) (extent, bool) {
	address := t.lookUp(change.Address, s)
	if address.tag != piton.Addr {
		return extent{}, false
	}
	if change.Count == nil {
		return extent{address, address.n}, true
	}
	pieces := t.number(change.Count, s)
	if len(pieces) != 1 || len(pieces[0].guard) > 0 {
		return extent{}, false
	}
	return extent{address, pieces[0].n}, true
}

// An allowance is an item of the routine's own :changes.
type allowance struct {
	extent
	isWholeArea bool
}

// allowancesIn returns the linear items of :changes that are sure to be in the area of a region.
func (t *translator) allowancesIn(region int) []allowance {
	if t.changes == nil {
		t.changes = map[int][]allowance{}
		for _, change := range t.contract.Changes {
			allowed, isLinear := t.extentOf(change, scope{taken: t.taken, cells: t.oldCells})
			if index := allowed.address.region; isLinear && t.regions[index].isOneArea() {
				t.changes[index] = append(t.changes[index], allowance{allowed, change.Count == nil})
			}
		}
	}
	return t.changes[region]
}

// outsideChanges returns a formula that holds whenever some cell of an extent is not in :changes.
func (t *translator) outsideChanges(stored extent) dnf {
	parts := []dnf{{{linear.Less(linear.Number(0), stored.count)}}}
	for _, allowed := range t.allowancesIn(stored.address.region) {
		t.budget.Spend(stepWork)
		if allowed.isWholeArea {
			return nil
		}
		start := stored.address.offset().Sub(allowed.address.offset())
		startsBefore := linear.Less(start, linear.Number(0))
		endsAfter := linear.Less(allowed.count, start.Add(stored.count))
		parts = append(parts, dnf{{startsBefore}, {endsAfter}})
	}
	return t.combine(true, parts...)
}

// checkStore adds the check that :changes allows a store.
func (t *translator) checkStore(p *path, address value, store *cfg.Event) {
	if t.contract.HasChanges {
		text := fmt.Sprintf("the cell at %s must be one that :changes lists", address.text)
		t.forbidChange(p, t.outsideChanges(extent{address, linear.Number(1)}), store, text)
	}
}

// checkStoresOf adds the check that :changes allows all that a callee may store.
func (t *translator) checkStoresOf(p *path, callee *contract.Contract, taken []value, effect *Effect, call *cfg.Event) {
	if !t.contract.HasChanges || len(effect.Writes) == 0 {
		return
	}
	var outside dnf
	for _, change := range callee.Changes {
		if stored, isLinear := t.extentOf(change, scope{taken: taken, cells: p.cells}); isLinear {
			outside = append(outside, t.outsideChanges(stored)...)
		} else {
			outside = append(outside, nil)
		}
	}
	text := fmt.Sprintf("the cells that %s changes must be ones that :changes lists", callee.Name)
	if !callee.HasChanges {
		outside = t.targetsOutsideChanges(taken, effect)
		text += fmt.Sprintf("; the contract of %s has no :changes to say which they are", callee.Name)
	}
	t.forbidChange(p, outside, call, text)
}

// targetsOutsideChanges is outsideChanges for the whole of each area that a callee stores into.
func (t *translator) targetsOutsideChanges(taken []value, effect *Effect) (outside dnf) {
	for _, write := range effect.Writes {
		start := t.targetOf(write, taken)
		if start.tag != piton.Addr {
			return dnf{nil}
		}
		start.n = start.length
		outside = append(outside, t.outsideChanges(extent{start, start.length})...)
	}
	return outside
}

func (t *translator) forbidChange(p *path, outside dnf, change *cfg.Event, text string) {
	if slices.ContainsFunc(outside, func(disjunct []linear.Constraint) bool { return len(disjunct) == 0 }) {
		outside = dnf{nil}
	}
	for _, disjunct := range outside {
		if check := t.addCheck(p, disjunct, t.obligationAt(p, text)); check != nil {
			check.Goal = &cfg.Goal{Change: change}
		}
	}
}
