package picture

import (
	"context"
	"errors"
	"fmt"
	"math"
	"reflect"
	"slices"
	"strings"
	"testing"

	"piton-lsp/internal/language/moment"
	"piton-lsp/internal/shared/target"
	"piton-lsp/internal/testsupport/checked"
	"piton-lsp/internal/testsupport/gen"
	"piton-lsp/syntax/source"
)

const minus = `(:data (BALANCE (INT 0)))
(MAIN () () (PUSH-CONSTANT (INT 2)) (PUSH-CONSTANT (INT 3))
  (CALL MINUS)
  (POP-GLOBAL BALANCE) (RET))
(MINUS (A B) () (PUSH-LOCAL A) (PUSH-LOCAL B) (SUB-INT)
  (RET))`

var targets = []target.Target{target.FM8502, target.FM9001(4_000_000_000)}

type viewer struct {
	*testing.T
	run *Run
}

func open(t *testing.T, on target.Target, text string, maxSteps uint64) viewer {
	t.Helper()
	run, err := New(t.Context(), on, checked.Unit(t, "test.piton", text).State, maxSteps)
	if err != nil {
		t.Fatal(err)
	}
	return viewer{t, run}
}

func uriOf(*source.File) string { return "file:///test.piton" }

func (v viewer) ask(query moment.Query) *moment.Moment {
	v.Helper()
	query.URIOf = uriOf
	m, err := v.run.Moment(v.Context(), query)
	if err != nil {
		v.Fatal(err)
	}
	return m
}

func (v viewer) at(step, icode uint64) *moment.Moment {
	return v.ask(moment.Query{At: moment.Position{Step: step, ICode: icode}})
}

func section(m *moment.Moment, id string) moment.Section {
	return m.Sections[slices.IndexFunc(m.Sections, func(s moment.Section) bool { return s.ID == id })]
}

// rowsOf writes each row's cells on a line. A star marks a changed cell, and a tilde a dead one.
func rowsOf(m *moment.Moment, id string) string {
	var lines []string
	for _, row := range section(m, id).Rows {
		var parts []string
		for _, cell := range row.Cells.List() {
			switch {
			case cell == nil:
				parts = append(parts, "-")
			case cell.Was != "":
				parts = append(parts, "*"+cell.Text)
			case cell.Dead:
				parts = append(parts, "~"+cell.Text)
			default:
				parts = append(parts, cell.Text)
			}
		}
		lines = append(lines, strings.TrimSpace(row.Caption+" "+strings.Join(parts, " ")))
	}
	return strings.Join(lines, "\n")
}

func (v viewer) wantRows(m *moment.Moment, id, want string) {
	v.Helper()
	if got := rowsOf(m, id); !strings.Contains(got, want) {
		v.Errorf("at %+v the section %s is\n%s\nand lacks\n%s", m.At, id, got, want)
	}
}

func (v viewer) wantSquares(m *moment.Moment, want string) {
	v.Helper()
	if got := fmt.Sprintf("%s %s %s", m.Squares[0].Status, m.Squares[1].Status, m.Squares[2].Status); got != want {
		v.Errorf("at %+v the squares are %s, not %s", m.At, got, want)
	}
}

func TestAValueStandsBesideItsBits(t *testing.T) {
	for _, on := range targets {
		v := open(t, on, minus, 0)
		v.wantSquares(v.at(0, 0), "start start start")
		subtracted := v.at(6, 0)
		v.wantSquares(subtracted, "commutes commutes commutes")
		v.wantRows(subtracted, "temp", "- ~(INT 3) ~(INT 3) ~#x00000003\n*(INT -1) *(INT -1) *(INT -1) *#xFFFFFFFF")
		v.wantRows(subtracted, "ctrl", "frame 2: MINUS (INT 2) (INT 2) (INT 2) #x00000002\n(INT 3) (INT 3) (INT 3) #x00000003\n- (SYS-ADDR")
		v.wantRows(v.at(7, 0), "ctrl", "- ~(INT 2) ~(INT 2) ~#x00000002")
		v.wantRows(v.at(8, 0), "data", "*(INT -1) *(INT -1) *(INT -1) *#xFFFFFFFF")
		v.wantRows(v.at(9, 0), "data", "(INT -1) (INT -1) (INT -1) #xFFFFFFFF")

		// The first i-code of SUB-INT pops into X, on I and M alone.
		within := v.at(5, 1)
		v.wantSquares(within, "waiting waiting commutes")
		v.wantRows(within, "registers", " *(INT 3) *#x00000003")
		v.wantRows(within, "temp", "(INT 3) (INT 3) ~(INT 3) ~#x00000003")
		if within.Target != on.Name() || within.Machines.I.Ran != "1 of 2 i-codes" {
			t.Errorf("on %s, I ran %q", within.Target, within.Machines.I.Ran)
		}
	}
}

// Each moment must be the same whether it is reached forwards, backwards or by a jump, and its live
// cells must hold the same object on P, R and I.
func TestMomentsDependOnlyOnTheirPositions(t *testing.T) {
	for seed := range 16 {
		r := gen.Rand(seed)
		text := gen.Program(r, 32)
		v := open(t, targets[seed%2], text, 40)
		forwards := []*moment.Moment{v.at(0, 0)}
		for last := forwards[0]; last.At.Step < last.Steps; last = forwards[len(forwards)-1] {
			forwards = append(forwards, v.ask(moment.Query{At: last.At, Move: moment.ICode}))
		}
		for i := len(forwards) - 1; i > 0; i-- {
			m, other := forwards[i], forwards[r.IntN(len(forwards))]
			back := v.ask(moment.Query{At: m.At, Move: moment.ICodeBack})
			if !reflect.DeepEqual(back, forwards[i-1]) || !reflect.DeepEqual(v.ask(moment.Query{At: other.At}), other) {
				t.Fatalf("seed %d: the moment before %+v, or that at %+v, has changed", seed, m.At, other.At)
			}
			if m.At.Step < m.Steps && m.Clock != uint64(i) {
				t.Fatalf("seed %d: the clock is %d after %d i-codes", seed, m.Clock, i)
			}
			for _, s := range m.Sections[1:] {
				for _, row := range s.Rows {
					if c := row.Cells; c.P != nil && (c.P.Text != c.R.Text || c.R.Dead || m.At.ICode == 0 && c.P.Text != c.I.Text) {
						t.Fatalf("seed %d: at %+v, %s is\n%s", seed, m.At, row.Name, rowsOf(m, s.ID))
					}
				}
			}
		}
	}
}

func TestMoves(t *testing.T) {
	v := open(t, target.FM8502, minus, 0)
	type position = moment.Position
	for _, c := range []struct {
		from position
		move moment.Move
		line int
		want position
		note string
	}{
		{position{}, moment.StepBack, 0, position{}, ""},
		{position{}, moment.ICodeBack, 0, position{}, ""},
		{position{Step: 3, ICode: 1}, moment.Step, 0, position{Step: 4}, ""},
		{position{Step: 3, ICode: 1}, moment.StepBack, 0, position{Step: 3}, ""},
		{position{Step: 3, ICode: 99}, "", 0, position{Step: 3, ICode: 2}, ""},
		{position{Step: math.MaxUint64, ICode: math.MaxUint64}, moment.ICode, 0, position{Step: 9}, "halted, after 9 Piton steps"},
		{position{}, moment.ToFailure, 0, position{Step: 9}, "halted"},
		{position{}, moment.ToLine, 5, position{Step: 6}, ""},
		{position{Step: 2, ICode: 1}, moment.ToLine, 2, position{Step: 2, ICode: 1}, "does not come to that line"},
		{position{Step: 1}, moment.ToLine, 0, position{Step: 1}, "no instruction"},
	} {
		m := v.ask(moment.Query{At: c.from, Move: c.move, Line: moment.Line{URI: uriOf(nil), Line: c.line}})
		if m.At != c.want || !strings.Contains(m.Note, c.note) || c.note == "" && m.Note != "" {
			t.Errorf("%+v led to %+v, with the note %q", c, m.At, m.Note)
		}
	}
}

func TestAFailureIsNotPromised(t *testing.T) {
	v := open(t, target.FM8502, "(MAIN () () (PUSH-CONSTANT (NAT 0)) (SUB1-NAT) (RET))", 0)
	m := v.ask(moment.Query{Move: moment.ToFailure})
	v.wantSquares(m, "unpromised unpromised unpromised")
	if m.At.Step != 2 || m.Clock != 1 || m.Ending != moment.Fails || !m.Failed || !strings.HasPrefix(m.Note, "ILLEGAL-SUB1-NAT-INSTRUCTION: ") {
		t.Errorf("%+v", m)
	}
}

func TestLargeStatesComeInWindows(t *testing.T) {
	v := open(t, target.FM8502, `(:max-ctrl-stk-size 100000) (:max-temp-stk-size 100000) (:data (A (:repeat 100000 (NAT 0))))
		(MAIN () () (PUSH-CONSTANT (NAT 7)) (PUSH-CONSTANT (ADDR (A . 54321))) (DEPOSIT) (PUSH-CONSTANT (BOOL T)) (CALL MAIN) (RET))`, 20_003)
	m := v.ask(moment.Query{Move: moment.ToEnd})
	v.wantRows(m, "data", "(NAT 7) (NAT 7) (NAT 7) #x00000007")
	v.wantRows(m, "ctrl", "frame 4001: MAIN")
	if m.Ending != moment.AtLimit || m.Failed || len(section(m, "ctrl").Rows) != ctrlRows || section(m, "data").Before.Count != 54320 {
		t.Errorf("%+v", m)
	}
	for _, id := range []string{"temp", "ctrl", "data"} {
		shown := section(m, id)
		next := section(v.ask(moment.Query{At: m.At, Windows: map[string]int{id: shown.After.Window}}), id)
		again := section(v.ask(moment.Query{At: m.At, Windows: map[string]int{id: next.Before.Window}}), id)
		if next.After.Count != shown.After.Count-len(next.Rows) || !reflect.DeepEqual(again, shown) {
			t.Errorf("paging the section %s gave %+v", id, next)
		}
		for _, window := range []int{math.MinInt, math.MaxInt} {
			if far := section(v.ask(moment.Query{At: m.At, Windows: map[string]int{id: window}}), id); len(far.Rows) != len(shown.Rows) {
				t.Errorf("the window %d on %s has %d rows", window, id, len(far.Rows))
			}
		}
	}
}

func TestACancelledMoveDoesNoHarm(t *testing.T) {
	v := open(t, target.FM8502, "(MAIN () () (DL L () (JUMP L)))", 0)
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	_, err := v.run.Moment(ctx, moment.Query{Move: moment.ToEnd, URIOf: uriOf})
	if m := v.at(5, 0); !errors.Is(err, context.Canceled) || m.Clock != 5 || m.Steps != MaxSteps {
		t.Errorf("%v, and then %+v", err, m)
	}
}
