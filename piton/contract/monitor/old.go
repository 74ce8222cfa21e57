package monitor

import (
	"maps"

	"piton-lsp/internal/shared/stores"
	"piton-lsp/internal/shared/terms"
	"piton-lsp/piton"
	"piton-lsp/piton/contract"
)

// A journal holds the cells that have been stored into since a call began, with the values that they
// had then. It is how OLD sees the past without a copy of each area at each call.
type journal map[stores.Cell]piton.Object

// remember notes a cell's value before a store. Only the innermost journal gets it: the others are
// not read until that one's call has returned.
func (m *Monitor) remember(cell stores.Cell) {
	if len(m.journals) == 0 || cell.Offset > 0 && !m.readsCells {
		return
	}
	innermost := m.journals[len(m.journals)-1]
	if _, known := innermost[cell]; !known {
		innermost[cell] = m.machine.Cell(cell.Area, cell.Offset)
	}
}

// closeJournal merges the innermost journal into the one around it, whose values are older and win.
// The smaller is copied into the larger, or a deep recursion would take quadratic time.
func (m *Monitor) closeJournal() {
	last := len(m.journals) - 1
	inner := m.journals[last]
	m.journals[last] = nil
	m.journals = m.journals[:last]
	if last == 0 {
		return
	}
	outer := m.journals[last-1]
	if len(outer) < len(inner) {
		maps.Copy(inner, outer)
		m.journals[last-1] = inner
		return
	}
	for cell, value := range inner {
		if _, known := outer[cell]; !known {
			outer[cell] = value
		}
	}
}

// oldCell returns the value that a cell had on the call that is being checked.
func (k *check) oldCell(area, offset int) piton.Object {
	switch {
	case !k.returning:
	case k.isFirst && k.editedStart != nil:
		return k.editedStart.Cell(area, offset)
	case k.isFirst:
		return k.state.Areas[area].Values.At(offset)
	case k.hasJournal:
		if value, stored := k.journals[len(k.journals)-1][stores.Cell{Area: area, Offset: offset}]; stored {
			return value
		}
	}
	return k.machine.Cell(area, offset)
}

// A moment is the terms.State of a check: the present, or with isOld the call.
type moment struct {
	*check
	isOld bool
}

func (m moment) Name(name *contract.Term) terms.Value { return terms.ValueOf(m.object(name)) }

func (m moment) Length(area int) int { return m.state.Areas[area].Values.Len }

func (m moment) Cell(area, offset int) terms.Value {
	if m.isOld {
		return terms.ValueOf(m.oldCell(area, offset))
	}
	return terms.ValueOf(m.machine.Cell(area, offset))
}
