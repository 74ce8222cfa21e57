package ladder

import (
	"fmt"
	"slices"

	"piton-lsp/backend/icode"
	"piton-lsp/internal/frontend/pitonlang/ladder/tagged"
	"piton-lsp/internal/shared/target"
)

// compareIM checks that M holds I's state, linked, after an i-code, in every word that either wrote.
func (l *Ladder) compareIM(stored []WordWrite) *Difference {
	if d := l.compareLinkedRegisters(); d != nil {
		return d
	}
	for _, w := range l.I.Writes {
		if got := l.M.Word(l.Address(w.Cell)); got != l.Link(w.New) {
			return l.differInCell(w.Cell, got)
		}
	}
	for _, w := range stored {
		// A word that I did not write should keep its value.
		matched := slices.ContainsFunc(l.I.Writes, func(own tagged.Write) bool { return l.Address(own.Cell) == w.Address })
		if !matched && w.New != w.Old {
			return differInWord(w.Address, w.Old, w.New)
		}
	}
	return nil
}

func (l *Ladder) compareLinkedRegisters() *Difference {
	// The registers that compiled code does not use have the zero Value, which links to 0.
	var values [16]tagged.Value
	list := l.I.List()
	copy(values[target.CFP:], list[1:])
	values[l.M.Target.PC()] = l.I.PC
	for number, name := range l.M.Target.RegisterNames() {
		if got := l.M.Registers[number]; got != l.Link(values[number]) {
			return l.differInBits(name, values[number], got)
		}
	}
	return compareFlags(l.I.Flags, l.M.Flags)
}

func (l *Ladder) differInBits(what string, want tagged.Value, got uint32) *Difference {
	d := &Difference{What: what, Upper: fmt.Sprint(l.Link(want)), Lower: fmt.Sprint(got)}
	if want != (tagged.Value{}) {
		d.Upper = tagged.Brief(l.Source, want) + " = " + d.Upper
	}
	return d
}

func (l *Ladder) differInCell(c tagged.Cell, got uint32) *Difference {
	return l.differInBits(fmt.Sprintf("%s at address %d", l.I.Name(c), l.Address(c)), l.I.Get(c), got)
}

func differInWord(address, want, got uint32) *Difference {
	return &Difference{What: fmt.Sprint("the word at address ", address), Upper: fmt.Sprint(want), Lower: fmt.Sprint(got)}
}

func (l *Ladder) auditIM() *Difference {
	if d := l.compareLinkedRegisters(); d != nil {
		return d
	}
	image := l.M.Image()
	for program := range l.Source.Programs {
		for i, word := range l.I.Code.Words(program) {
			address := uint32(l.Tables.Program(program) + i)
			if want, got := l.Tables.Word(word), image.Word(address); got != want {
				return differInWord(address, want, got)
			}
		}
	}
	for c := range l.cellsInUse(&l.I.State) {
		if got := image.Word(l.Address(c)); got != l.Link(l.I.Get(c)) {
			return l.differInCell(c, got)
		}
	}
	// Beyond the deepest cell that the machine I has written, each stack must still be all zeros on M.
	for _, stack := range []icode.SystemArea{icode.CtrlStk, icode.TempStk} {
		end := l.Address(tagged.SystemCell(stack, l.I.Deepest(stack)))
		for address := l.systemStarts[stack]; address < end; address++ {
			if got := image.Word(address); got != 0 {
				return differInWord(address, 0, got)
			}
		}
	}
	return nil
}
