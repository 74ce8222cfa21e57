package ladder

import (
	"iter"
	"strconv"

	"piton-lsp/backend/fm8502"
	"piton-lsp/backend/icode"
	"piton-lsp/internal/frontend/pitonlang/ladder/tagged"
	"piton-lsp/piton"
)

// compareRI checks that R and I are equal after a Piton step, in every cell that either wrote.
func (l *Ladder) compareRI() *Difference {
	if d := l.compareTaggedRegisters(); d != nil {
		return d
	}
	for _, w := range l.R.Writes {
		if d := l.compareTaggedCell(w.Cell); d != nil {
			return d
		}
	}
	for _, c := range l.pending {
		if d := l.compareTaggedCell(c); d != nil {
			return d
		}
	}
	return nil
}

func (l *Ladder) compareTaggedRegisters() *Difference {
	if !piton.IsError(l.R.PSW) && l.I.PSW != piton.Run {
		return &Difference{What: "the psw", Upper: piton.Run, Lower: l.I.PSW + " (" + l.I.Reason + ")"}
	}
	mapped := l.R.Registers
	mapped.PC = l.I.Code.Start(mapped.PC.Place())
	got := l.I.List()
	for i, want := range mapped.List() {
		if !got[i].Equal(want) {
			return l.differ(tagged.RegisterNames[i], want, got[i])
		}
	}
	return compareFlags(l.R.Flags, l.I.Flags)
}

func compareFlags(upper, lower fm8502.Flags) *Difference {
	got := tagged.FlagList(lower)
	for i, want := range tagged.FlagList(upper) {
		if got[i] != want {
			return &Difference{What: "the flag " + tagged.FlagNames[i], Upper: strconv.FormatBool(want), Lower: strconv.FormatBool(got[i])}
		}
	}
	return nil
}

func (l *Ladder) compareTaggedCell(c tagged.Cell) *Difference {
	if want, got := l.R.Get(c), l.I.Get(c); !got.Equal(want) {
		return l.differ(l.R.Name(c), want, got)
	}
	return nil
}

func (l *Ladder) auditRI() *Difference {
	if d := l.compareTaggedRegisters(); d != nil {
		return d
	}
	for c := range l.cellsInUse(&l.R.State, &l.I.State) {
		if d := l.compareTaggedCell(c); d != nil {
			return d
		}
	}
	return nil
}

// cellsInUse yields the data, and each system area as far as any of the states has written it.
func (l *Ladder) cellsInUse(states ...*tagged.State) iter.Seq[tagged.Cell] {
	return func(yield func(tagged.Cell) bool) {
		for a, area := range l.Source.Areas {
			for i := range area.Values.Len {
				if !yield(tagged.Cell{Area: a, Index: i}) {
					return
				}
			}
		}
		for area := range icode.EmptyTempStkAddr + 1 {
			deepest := 0
			for _, s := range states {
				deepest = max(deepest, s.Deepest(area))
			}
			for i := range deepest + 1 {
				if !yield(tagged.SystemCell(area, i)) {
					return
				}
			}
		}
	}
}
