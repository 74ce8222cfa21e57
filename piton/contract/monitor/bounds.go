package monitor

import (
	"cmp"
	"fmt"
	"math"
	"math/big"
	"slices"
	"strings"

	"piton-lsp/internal/shared/stores"
	"piton-lsp/internal/shared/terms"
	"piton-lsp/piton"
	"piton-lsp/piton/contract"
	"piton-lsp/piton/interp"
)

// bounds are what :changes and :steps allow. Those of a call bind everything that runs during it.
type bounds struct {
	// With isConfined, a store may go only into cells.
	isConfined bool
	cells      cellSet
	// deadline is the machine's count of steps at which no further step may be taken.
	deadline uint64
}

var unbounded = bounds{deadline: math.MaxUint64}

func (b *bounds) forbids(cell stores.Cell) bool { return b.isConfined && !b.cells.has(cell) }

// within returns what both b and outer allow.
func (b bounds) within(outer bounds) bounds {
	b.deadline = min(b.deadline, outer.deadline)
	switch {
	case !b.isConfined:
		b.isConfined, b.cells = outer.isConfined, outer.cells
	case outer.isConfined:
		b.cells = b.cells.intersect(outer.cells)
	}
	return b
}

// inForce returns what all the calls in progress allow.
func (m *Monitor) inForce() *bounds {
	if len(m.calls) == 0 {
		return &unbounded
	}
	return &m.calls[len(m.calls)-1].all
}

// reckonBounds evaluates :changes and :steps on the call.
func (k *check) reckonBounds() *Breach {
	k.own = unbounded
	k.own.isConfined = k.contract.HasChanges
	var extents []interp.Extent
	for _, change := range k.contract.Changes {
		extent, breach := k.extentOf(change)
		if breach != nil {
			return breach
		}
		extents = append(extents, extent)
	}
	k.own.cells = newCellSet(extents)
	if k.contract.Steps != nil {
		steps, breach := k.evaluate(k.contract.Steps)
		if breach != nil {
			return breach
		}
		k.steps = steps.Number
		before := int64(k.machine.Steps())
		if k.isFirst {
			// The state starts after the CALL, which the clock counts too.
			before--
		}
		k.own.deadline = uint64(cut(new(big.Int).Add(k.steps, big.NewInt(before)), math.MaxInt64))
	}
	k.all = k.own.within(*k.inForce())
	return nil
}

func (k *check) extentOf(change contract.Change) (interp.Extent, *Breach) {
	address, breach := k.evaluate(change.Address)
	if breach != nil || address.Area == terms.NoArea {
		return interp.Extent{}, breach
	}
	length := k.state.Areas[address.Area].Values.Len
	extent := interp.Extent{Area: address.Area, From: int(address.Number.Int64()), To: length}
	if change.Count == nil {
		return extent, nil
	}
	count, breach := k.evaluate(change.Count)
	extent.To = extent.From + int(cut(count.Number, int64(length-extent.From)))
	return extent, breach
}

// cut returns the number from 0 to most that is nearest to n.
func cut(n *big.Int, most int64) int64 {
	switch {
	case n.Sign() < 0:
		return 0
	case n.IsInt64():
		return min(n.Int64(), most)
	}
	return most
}

// innermost returns a check of the innermost call whose own bounds meet a condition. There must be one.
func (m *Monitor) innermost(meets func(*bounds) bool) *check {
	at := len(m.calls) - 1
	for !meets(&m.calls[at].own) {
		at--
	}
	return &check{Monitor: m, call: m.calls[at]}
}

func (m *Monitor) strayStore(cell stores.Cell) *Breach {
	k := m.innermost(func(b *bounds) bool { return b.forbids(cell) })
	expected := "no store"
	if len(k.own.cells) > 0 {
		var parts []string
		for _, extent := range k.own.cells {
			parts = append(parts, m.describe(extent))
		}
		expected = "stores only into " + strings.Join(parts, " and ")
	}
	address := piton.Object{Type: piton.Addr, Ref: int32(cell.Area), Small: int64(cell.Offset)}
	breach := k.breach(k.contract.ChangesSpan, expected, "a store into "+m.state.Brief(address))
	breach.During = true
	return breach
}

func (m *Monitor) describe(extent interp.Extent) string {
	area := m.state.Areas[extent.Area]
	switch extent.To - extent.From {
	case area.Values.Len:
		return area.Name
	case 1:
		return fmt.Sprintf("%s at offset %d", area.Name, extent.From)
	}
	return fmt.Sprintf("%s at offsets %d to %d", area.Name, extent.From, extent.To-1)
}

func (m *Monitor) overrun() *Breach {
	k := m.innermost(func(b *bounds) bool { return m.machine.Steps() >= b.deadline })
	term := k.contract.Steps
	expected := "a return by step " + terms.Format(k.steps)
	if term.Op != contract.Number {
		expected += ", which is " + term.String()
	}
	breach := k.breach(term.Span, expected, "that it runs on")
	breach.During = true
	return breach
}

// A cellSet holds extents in order. None is empty, and none touches the next.
type cellSet []interp.Extent

func newCellSet(extents []interp.Extent) (set cellSet) {
	slices.SortFunc(extents, func(a, b interp.Extent) int { return cmp.Or(a.Area-b.Area, a.From-b.From) })
	for _, extent := range extents {
		switch last := len(set) - 1; {
		case extent.From >= extent.To:
		case last >= 0 && set[last].Area == extent.Area && extent.From <= set[last].To:
			set[last].To = max(set[last].To, extent.To)
		default:
			set = append(set, extent)
		}
	}
	return set
}

func (s cellSet) has(cell stores.Cell) bool {
	// This finds the first extent that ends after the cell.
	at, _ := slices.BinarySearchFunc(s, cell, func(extent interp.Extent, cell stores.Cell) int {
		return cmp.Or(extent.Area-cell.Area, extent.To-1-cell.Offset)
	})
	return at < len(s) && s[at].Area == cell.Area && s[at].From <= cell.Offset
}

func (s cellSet) intersect(other cellSet) (both cellSet) {
	for len(s) > 0 && len(other) > 0 {
		a, b := s[0], other[0]
		if from, to := max(a.From, b.From), min(a.To, b.To); a.Area == b.Area && from < to {
			both = append(both, interp.Extent{Area: a.Area, From: from, To: to})
		}
		if cmp.Or(a.Area-b.Area, a.To-b.To) < 0 {
			s = s[1:]
		} else {
			other = other[1:]
		}
	}
	return both
}
