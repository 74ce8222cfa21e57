package ladder

import (
	"piton-lsp/internal/frontend/pitonlang/ladder/tagged"
	"piton-lsp/piton"
)

// A Square is the correspondence between one machine and the next below it.
type Square int

// The squares, from the top.
const (
	// PToR holds up to R-EQUAL, which ignores X, Y, the flags and dead cells.
	PToR Square = iota
	// RToI is the compiler's square, and IToM the linker's. Both hold exactly.
	RToI
	IToM
)

// Upper and Lower name the square's two machines.
func (s Square) Upper() string { return "PRI"[s : s+1] }
func (s Square) Lower() string { return "RIM"[s : s+1] }

func (s Square) String() string { return s.Upper() + "->" + s.Lower() }

// A Verdict says how a square has fared so far.
type Verdict struct {
	// Checked counts the steps that were compared: i-codes for IToM, and else Piton steps.
	Checked uint64
	// Difference is the first that was found, or nil while the square commutes.
	Difference *Difference
}

// A Difference is a place where two machines disagree. It shows a fault in this tool.
type Difference struct {
	// Step is the number of the Piton step, from 1, and At its instruction. Step 0 is the loaded state.
	Step uint64
	At   piton.Place
	// ICode is the i-code that I and M had just run, if the difference is between those.
	ICode string
	// What names the register, flag or cell.
	What string
	// Upper is its value on the upper machine, mapped down, and Lower its value on the lower one.
	Upper, Lower string
}

// A moment is the step that a check is about. It has an ipc only if the step is one i-code.
type moment struct {
	step  uint64
	place piton.Place
	ipc   tagged.Value
}

// record counts the check of a step, which may have found a difference.
func (l *Ladder) record(square Square, at moment, d *Difference) {
	if l.Verdicts[square].Difference == nil {
		l.Verdicts[square].Checked++
		l.note(square, at, d)
	}
}

// note keeps a square's first difference.
func (l *Ladder) note(square Square, at moment, d *Difference) {
	if d == nil || l.Verdicts[square].Difference != nil {
		return
	}
	d.Step, d.At = at.step, at.place
	if at.ipc.Type == tagged.IPC {
		d.ICode = l.I.Code.Text(at.ipc)
	}
	l.Verdicts[square].Difference = d
}

// Audit compares the whole of the machines' states, and adds what it finds to the verdicts. It takes
// time in proportion to memory. Within a Piton step it can compare only I and M.
func (l *Ladder) Audit() {
	if l.err != nil {
		return
	}
	at := moment{step: l.Steps(), place: l.P.PC()}
	if l.Between() {
		l.note(PToR, at, l.auditPR())
	}
	if l.Between() && l.P.PSW() == l.R.PSW {
		l.note(RToI, at, l.auditRI())
	}
	l.note(IToM, at, l.auditIM())
}

// differ returns the difference between two values that are known to be unequal.
func (l *Ladder) differ(what string, upper, lower tagged.Value) *Difference {
	return &Difference{What: what, Upper: tagged.Brief(l.Source, upper), Lower: tagged.Brief(l.Source, lower)}
}
