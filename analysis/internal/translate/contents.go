package translate

import (
	"slices"

	"piton-lsp/analysis/internal/cfg"
	"piton-lsp/piton"
	"piton-lsp/piton/contract"
)

// This file keeps the records that cfg/contents.go describes. It does nothing unless the graph has
// Contents, so a contract without cells pays nothing for them.

// newIdentity returns a cfg.Value.Identity that no value has yet.
func (t *translator) newIdentity() int {
	t.identities++
	return t.identities
}

// recordInputs describes the call, once the inputs have been made.
func (t *translator) recordInputs(p *path) {
	contents := t.graph.Contents
	if contents == nil {
		return
	}
	contents.OnCall = t.momentOf(p, scope{taken: t.taken, cells: t.oldCells})
	for i, r := range t.regions {
		if r.taken < 0 {
			continue
		}
		for j, other := range t.regions[:i] {
			if other.isOneArea() && !t.mayAlias(p, i, j) {
				contents.Distinct = append(contents.Distinct, [2]cfg.Area{t.areaOf(i), t.areaOf(j)})
			}
		}
	}
}

func (t *translator) areaOf(region int) cfg.Area {
	switch r := &t.regions[region]; {
	case r.area >= 0:
		return cfg.Area{Kind: cfg.DeclaredArea, Index: r.area}
	case r.taken >= 0:
		return cfg.Area{Kind: cfg.TakenArea, Index: r.taken}
	}
	return cfg.Area{}
}

func (t *translator) recorded(v value) cfg.Value {
	result := cfg.Value{Tag: v.tag, Number: v.n, Identity: v.identity}
	if result.Identity == 0 {
		result.Identity = t.newIdentity()
	}
	if v.tag == piton.Addr {
		result.Number = v.offset()
		result.Length = v.length
		result.Area = t.areaOf(v.region)
	}
	return result
}

// momentOf records the values of a scope, and what p knows of the types of cells.
func (t *translator) momentOf(p *path, s scope) *cfg.Moment {
	if t.graph.Contents == nil {
		return nil
	}
	t.keep(valueBytes * (len(t.regions) + len(s.taken) + len(s.locals) + len(s.stack)))
	all := func(values []value) (list []cfg.Value) {
		for _, v := range values {
			list = append(list, t.recorded(v))
		}
		return list
	}
	moment := &cfg.Moment{Taken: all(s.taken), Returned: all(s.returned), Locals: all(s.locals), Stack: all(s.stack)}
	for i, r := range t.regions {
		cell := t.cellType(p, i)
		switch {
		case r.isCell:
			moment.Cells = append(moment.Cells, cfg.Cell{Area: r.area, Value: t.recorded(s.cells[i])})
		case r.isOneArea() && isNumeric(cell.Tag):
			low, high := t.bounds(cell)
			moment.Typed = append(moment.Typed, cfg.TypedArea{Area: t.areaOf(i), Low: low, High: high})
		}
	}
	return moment
}

// isNumeric reports whether the values of a type are just their numbers.
func isNumeric(tag piton.Type) bool {
	return slices.Contains([]piton.Type{piton.Nat, piton.Int, piton.Bool, piton.Bitv}, tag)
}

// record adds an event, which may be nil, to a path.
func (p *path) record(event *cfg.Event) {
	if event != nil {
		added := *event
		added.Previous = p.events
		p.events = &added
	}
}

// access returns the event for a fetch or a store.
func (t *translator) access(kind cfg.EventKind, address, v value) *cfg.Event {
	if t.graph.Contents == nil {
		return nil
	}
	t.keep(2 * valueBytes)
	return &cfg.Event{Kind: kind, Address: t.recorded(address), Value: t.recorded(v)}
}

// calling returns the event for a call that is about to be made. It has no After yet.
func (t *translator) calling(p *path, callee *contract.Contract, taken []value, effect *Effect) *cfg.Event {
	if t.graph.Contents == nil {
		return nil
	}
	event := &cfg.Event{Kind: cfg.Called, Callee: callee, Before: t.momentOf(p, scope{taken: taken, cells: p.cells})}
	for _, write := range effect.Writes {
		include(&event.Targets, t.areaOf(t.targetOf(write, taken).region))
	}
	return event
}

// recordReturn completes the event of a call, with the values that it returns, and adds it to a path.
func (t *translator) recordReturn(p *path, call *cfg.Event, s scope) {
	if call != nil {
		p.record(call)
		p.events.After = t.momentOf(p, s)
	}
}
