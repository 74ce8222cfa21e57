package ladder

import (
	"slices"

	"piton-lsp/backend/icode"
	"piton-lsp/internal/frontend/pitonlang/ladder/tagged"
	"piton-lsp/piton"
)

// A Slot is a place where P keeps an object. P's stacks have no addresses, so a slot is named by the
// cell of R that holds the same object. On the temporary stack, the index 1 is the bottom. On the
// control stack, a frame has its return address at its lowest index, then the saved frame pointer, and
// then its locals from the last to the first.
type Slot = tagged.Cell

// stepStart is what the check needs of P's state before a step.
type stepStart struct {
	pc         piton.Place
	temp, ctrl int
	// frame is the index of the cell that CFP points to.
	frame int
	// target is the slot that the instruction stores an operand in, if stores is set.
	target Slot
	stores bool
}

// frameIndex returns the index of the cell that holds the top frame's saved frame pointer.
func (l *Ladder) frameIndex() int {
	_, ctrl := l.P.StackSizes()
	return ctrl - len(l.Source.Programs[l.P.PC().Program].Locals)
}

// beforeP notes where P's next step will store. That follows from the instruction and its operands.
// If the step is going to fail, the target means nothing.
func (l *Ladder) beforeP() stepStart {
	s := stepStart{pc: l.P.PC(), frame: l.frameIndex(), stores: true}
	s.temp, s.ctrl = l.P.StackSizes()
	var top piton.Object
	if s.temp > 0 {
		top = l.P.Peek(0)
	}
	switch ins := l.Source.Instruction(s.pc); ins.Op {
	case piton.PopLocal, piton.SetLocal:
		s.target = tagged.SystemCell(icode.CtrlStk, s.ctrl-int(ins.Arg))
	case piton.PopLocn:
		s.target = tagged.SystemCell(icode.CtrlStk, s.ctrl-int(l.P.Local(int(ins.Arg)).Small))
	case piton.PopGlobal, piton.SetGlobal:
		s.target = Slot{Area: int(ins.Arg)}
	case piton.Deposit:
		s.target = Slot{Area: int(top.Ref), Index: int(top.Small)}
	case piton.DepositTempStk:
		s.target = tagged.SystemCell(icode.TempStk, int(top.Small)+1)
	default:
		s.stores = false
	}
	return s
}

// slotsWritten appends the slots that P's last step gave a value.
func (l *Ladder) slotsWritten(before stepStart, slots []Slot) []Slot {
	if !l.P.Running() {
		return slots
	}
	if before.stores {
		slots = append(slots, before.target)
	}
	temp, ctrl := l.P.StackSizes()
	for index := before.ctrl + 1; index <= ctrl; index++ {
		slots = append(slots, tagged.SystemCell(icode.CtrlStk, index))
	}
	// SET-LOCAL and SET-GLOBAL leave their operand where it is.
	if op := l.Source.Instruction(before.pc).Op; op != piton.SetLocal && op != piton.SetGlobal {
		for index := temp - len(op.Info().Pushes) + 1; index <= temp; index++ {
			slots = append(slots, tagged.SystemCell(icode.TempStk, index))
		}
	}
	return slots
}

// comparePR checks R-EQUAL after a step, in every cell that either machine wrote.
func (l *Ladder) comparePR(before stepStart) *Difference {
	if d := l.compareVisibleRegisters(); d != nil {
		return d
	}
	for _, slot := range l.Changes.P {
		want, _ := l.mapSlot(slot, before)
		if got := l.R.Get(slot); !got.Equal(want) {
			return l.differ(l.R.Name(slot), want, got)
		}
	}
	for _, w := range l.R.Writes {
		if l.R.Dead(w.Cell) {
			continue
		}
		want, known := l.mapSlot(w.Cell, before)
		if !known {
			// P's step cannot have changed the cell, so it should still hold what it held on R.
			first := slices.IndexFunc(l.R.Writes, func(other tagged.Write) bool { return other.Cell == w.Cell })
			want = l.R.Writes[first].Old
		}
		if got := l.R.Get(w.Cell); !got.Equal(want) {
			return l.differ(l.R.Name(w.Cell), want, got)
		}
	}
	return nil
}

// mapSlot is P->R for one live cell. It knows all the cells that P's last step could have written.
func (l *Ladder) mapSlot(c Slot, before stepStart) (v tagged.Value, known bool) {
	temp, ctrl := l.P.StackSizes()
	area := icode.SystemArea(c.Area)
	switch {
	case !c.System:
		return tagged.Value(l.P.Cell(c.Area, c.Index)), true
	case area == icode.TempStk && c.Index > 0:
		return tagged.Value(l.P.Peek(temp - c.Index)), true
	case area != icode.CtrlStk:
		return v, false
	case c.Index > l.frameIndex():
		return tagged.Value(l.P.Local(ctrl - c.Index)), true
	// If the step has pushed a frame, these two cells are its return address and its saved frame pointer.
	case c.Index == before.ctrl+1:
		return tagged.Label(piton.Place{Program: before.pc.Program, Offset: before.pc.Offset + 1}), true
	case c.Index == before.ctrl+2:
		return l.R.Address(tagged.SystemCell(icode.CtrlStk, before.frame)), true
	}
	return v, false
}

// compareVisibleRegisters compares the psw, and the four registers that R-EQUAL looks at.
func (l *Ladder) compareVisibleRegisters() *Difference {
	if l.P.PSW() != l.R.PSW {
		return &Difference{What: "the psw", Upper: l.P.PSW(), Lower: l.R.PSW}
	}
	temp, ctrl := l.P.StackSizes()
	got := l.R.List()
	for i, want := range [...]tagged.Value{
		tagged.Label(l.P.PC()),
		l.R.Address(tagged.SystemCell(icode.CtrlStk, l.frameIndex())),
		l.R.Address(tagged.SystemCell(icode.CtrlStk, ctrl)),
		l.R.Address(tagged.SystemCell(icode.TempStk, temp)),
	} {
		if !got[i].Equal(want) {
			return l.differ(tagged.RegisterNames[i], want, got[i])
		}
	}
	return nil
}

// auditPR checks R-EQUAL as the report states it: it maps all of P's state down, and compares.
func (l *Ladder) auditPR() *Difference {
	if d := l.compareVisibleRegisters(); d != nil {
		return d
	}
	mapped := tagged.New(l.P.State())
	for c := range l.cellsInUse(&mapped) {
		if want, got := mapped.Get(c), l.R.Get(c); !got.Equal(want) {
			return l.differ(l.R.Name(c), want, got)
		}
	}
	return nil
}
