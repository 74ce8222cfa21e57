package pitonreport

import (
	"fmt"
	"math/big"

	"piton-lsp/backend"
	"piton-lsp/backend/fm8502"
	"piton-lsp/backend/icode"
	"piton-lsp/internal/frontend/pitonlang/ladder"
	"piton-lsp/internal/frontend/pitonlang/ladder/imachine"
	"piton-lsp/internal/frontend/pitonlang/ladder/tagged"
	"piton-lsp/internal/output/report"
	"piton-lsp/internal/shared/sourcemap"
	"piton-lsp/piton"
	"piton-lsp/syntax/diag"
	"piton-lsp/syntax/words"
)

// TaggedRun is the result of run on R or I.
type TaggedRun struct {
	Steps uint64 `json:"steps"`
	// Instructions is I's alone.
	Instructions *uint64      `json:"instructions,omitzero"`
	PSW          string       `json:"psw"`
	PC           string       `json:"pc"`
	CFP          string       `json:"cfp"`
	CSP          string       `json:"csp"`
	TSP          string       `json:"tsp"`
	X            string       `json:"x"`
	Y            string       `json:"y"`
	Flags        fm8502.Flags `json:"flags"`
	Data         []Area       `json:"data"`
	System       []SystemArea `json:"system"`
	// Failure explains an error of R, and Reason one of I.
	Failure *Failure `json:"failure,omitzero"`
	Reason  string   `json:"reason,omitzero"`
}

// A SystemArea lists its values from offset 0, unless it has From.
type SystemArea struct {
	Area
	// From is the offset of the first value, in decimal. The cells below have never been written.
	From string `json:"from,omitzero"`
}

// mostListed is the largest stack limit at which the cells that were never written are listed too.
const mostListed = 1 << 20

func newTaggedRun(s *tagged.State, steps uint64) TaggedRun {
	format := func(v tagged.Value) string { return tagged.Format(s.Source, v) }
	out := TaggedRun{
		Steps: steps, PSW: s.PSW, PC: format(s.PC), CFP: format(s.CFP), CSP: format(s.CSP), TSP: format(s.TSP),
		X: format(s.X), Y: format(s.Y), Flags: s.Flags, Data: make([]Area, len(s.Source.Areas)),
	}
	for a, area := range s.Source.Areas {
		out.Data[a] = Area{area.Name, formatted(s.Data(a), format)}
	}
	for area := range icode.EmptyTempStkAddr + 1 {
		listed, first := SystemArea{}, s.Deepest(area)
		if last := s.Last(area).Number(); last.Cmp(big.NewInt(mostListed)) <= 0 {
			first = int(last.Int64())
		} else {
			listed.From = s.Address(tagged.SystemCell(area, first)).Number().String()
		}
		listed.Area = Area{area.String(), formatted(s.Cells(area, first, 0), format)}
		out.System = append(out.System, listed)
	}
	return out
}

// NewRRun converts R's state, and the run that ladder.Explain makes of it.
func NewRRun(s *tagged.State, run *backend.Run, origins sourcemap.Origins) TaggedRun {
	out := newTaggedRun(s, run.Steps)
	out.Failure = newFailure(run, origins)
	return out
}

// NewIRun converts I's state.
func NewIRun(m *imachine.Machine) TaggedRun {
	out := newTaggedRun(&m.State, m.Steps)
	out.Instructions, out.Reason = &m.Instructions, m.Reason
	return out
}

// Levels is the result of emulate --levels.
type Levels struct {
	Emulate
	Squares []Square `json:"squares"`
}

// A Square is the verdict on one pair of machines.
type Square struct {
	Name       string      `json:"name"`
	Commutes   bool        `json:"commutes"`
	Checked    uint64      `json:"checked"`
	Difference *Difference `json:"difference,omitzero"`
}

// A Difference is the first disagreement in a square.
type Difference struct {
	Step  uint64 `json:"step"`
	PC    string `json:"pc"`
	ICode string `json:"icode,omitzero"`
	Place string `json:"place"`
	Upper string `json:"upper"`
	Lower string `json:"lower"`
	// At is the Piton instruction, with the sentence that the terminal shows.
	At report.Diagnostic `json:"at"`
}

// NewLevels adds a ladder's verdicts to the result of emulate.
func NewLevels(plain Emulate, l *ladder.Ladder) Levels {
	out := Levels{Emulate: plain}
	out.Agrees = out.Agrees && l.Commutes()
	for i, verdict := range l.Verdicts {
		name := ladder.Square(i)
		square := Square{Name: name.String(), Commutes: verdict.Difference == nil, Checked: verdict.Checked}
		if d := verdict.Difference; d != nil {
			at := report.NewDiagnostic(DifferenceDiagnostic(l.Source, name, d))
			square.Difference = &Difference{d.Step, l.Source.Format(d.At.Object()), d.ICode, d.What, d.Upper, d.Lower, at}
		}
		out.Squares = append(out.Squares, square)
	}
	return out
}

// SquareVerdict says in a line how a square has fared.
func SquareVerdict(square ladder.Square, verdict ladder.Verdict) string {
	switch d := verdict.Difference; {
	case d != nil && d.Step == 0:
		return fmt.Sprintf("%v DIFFERS in the loaded state", square)
	case d != nil:
		return fmt.Sprintf("%v DIFFERS at step %s", square, words.Number(d.Step))
	case square == ladder.PToR:
		return fmt.Sprintf("%v commutes up to R-EQUAL, over %s", square, words.Count(verdict.Checked, "step"))
	case square == ladder.RToI:
		return fmt.Sprintf("%v commutes exactly, over %s", square, words.Count(verdict.Checked, "step"))
	}
	return fmt.Sprintf("%v commutes exactly, over %s", square, words.Count(verdict.Checked, "instruction"))
}

// DifferenceDiagnostic puts a difference on its Piton instruction.
func DifferenceDiagnostic(state *piton.State, square ladder.Square, d *ladder.Difference) diag.Diagnostic {
	after := ""
	if d.ICode != "" {
		after = "after " + d.ICode + ", "
	}
	return diag.New(state.Instruction(d.At).Span().FirstLine(), diag.RunFailed, "%s%s is %s on %s, but %s on %s",
		after, d.What, d.Upper, square.Upper(), d.Lower, square.Lower())
}
