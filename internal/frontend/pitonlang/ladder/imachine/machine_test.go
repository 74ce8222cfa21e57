package imachine

import (
	"encoding/json"
	"strings"
	"testing"

	"piton-lsp/backend/icode"
	"piton-lsp/internal/frontend/pitonlang/ladder/rmachine"
	"piton-lsp/internal/frontend/pitonlang/ladder/tagged"
	"piton-lsp/internal/shared/target"
	"piton-lsp/internal/testsupport/checked"
	"piton-lsp/internal/testsupport/conformance"
	"piton-lsp/piton"
	"piton-lsp/piton/interp"
)

func start(t *testing.T, text string, processor target.Target) *Machine {
	state := checked.Unit(t, "test.piton", text).State
	return New(NewCode(state, icode.Block), processor.LayOut(state).Object)
}

func TestEveryICodeHasAStep(t *testing.T) {
	for op, step := range stepOf() {
		if step == nil {
			t.Errorf("%v has no step", icode.Opcode(op))
		}
	}
}

func TestTracesConform(t *testing.T) {
	for _, c := range conformance.Load(t, "levels") {
		var want struct{ Trace [][4]string }
		if err := json.Unmarshal(c.I, &want); err != nil {
			t.Fatal(err)
		}
		m := start(t, c.Source, target.FM9001(int(c.LoadAddress)))
		for n, row := range want.Trace {
			err := m.Step()
			for i, v := range []tagged.Value{m.PC, m.X, m.Y, m.Get(m.CellAt(m.TSP))} {
				if got := tagged.Format(m.Source, v); err != nil || got != row[i] {
					t.Fatalf("%s, i-code %d: got %s and the error %v, want %s", c.Name, n+1, got, err, row[i])
				}
			}
		}
	}
}

// The ladder needs a word size of 32, so this compares P, R and I at the others, failures included.
func TestOtherWordSizes(t *testing.T) {
	for _, c := range conformance.Load(t, "word-sizes") {
		if c.Run == nil {
			continue
		}
		i := start(t, c.Source, target.FM8502)
		p, r := interp.New(i.Source), rmachine.New(i.Source)
		for p.Running() && p.Steps() < c.MaxSteps {
			if p.Step() != nil || r.Step() != nil || i.StepPiton(nil) != nil || p.PSW() != r.PSW {
				t.Fatalf("%s: P has the psw %s, and R has %s", c.Name, p.PSW(), r.PSW)
			}
			if !p.Running() {
				break
			}
			same := r.X.Equal(i.X) && r.Y.Equal(i.Y) && r.TSP.Equal(i.TSP) && r.Flags == i.Flags
			for index, want := range p.State().Temp.All() {
				cell := tagged.SystemCell(icode.TempStk, index+1)
				same = same && r.Get(cell).Equal(tagged.Value(want)) && i.Get(cell).Equal(tagged.Value(want))
			}
			if !same {
				t.Fatalf("%s: P, R and I differ after step %d", c.Name, p.Steps())
			}
		}
	}
}

func TestFailureChangesOnlyThePSW(t *testing.T) {
	for _, c := range []struct{ code, icode, reason string }{
		{"(POP)", "TPOP_X", "empty"},
		{"(DL L () (PUSH-GLOBAL A)) (JUMP L)", "TPUSH_<X{A}>", "full"},
		{"(CALL MAIN)", "CPUSH_*", "full"},
		{"(PUSH-GLOBAL A) (ADD1-INT)", "INCR_<TSP>_<TSP>{I}", "tagged INT"},
		{"(PUSH-GLOBAL A) (SUB1-NAT)", "DECR_<TSP>_<TSP>{N}", "does not fit"},
		{"(PUSH-CONSTANT (INT -1)) (INT-TO-NAT)", "INT-TO-NAT", "does not fit"},
		{"(PUSH-CONSTANT (ADDR (A . 0))) (PUSH-CONSTANT (NAT 1)) (ADD-ADDR)", "ADD_<TSP>{A}_X{N}", "outside its area"},
		{"(PUSH-CONSTANT (ADDR (A . 0))) (PUSH-CONSTANT (ADDR (B . 0))) (LT-ADDR)", "SUB_<C>_<TSP>{A}_X{A}", "one area"},
		{"(PUSH-CONSTANT (NAT 99)) (DL L () (JUMP-CASE L))", "ADD_PC_X{N}", "out of its program"},
		{"(PUSH-GLOBAL A) (POPJ)", "TPOP_PC", "tagged PC"},
		{"(PUSH-GLOBAL A) (POP-CALL)", "JUMP_X{SUBR}", "tagged SUBR"},
		{"(PUSH-GLOBAL A) (PUSH-CONSTANT (INT 0)) (EQ)", "XOR_<Z>_<TSP>_X", "tagged INT"},
	} {
		m := start(t, "(:max-ctrl-stk-size 4) (:max-temp-stk-size 4) (:data (A (NAT 0)) (B (NAT 0))) (MAIN () () "+c.code+" (RET))", target.FM8502)
		var before tagged.Registers
		for m.PSW == piton.Run && m.Instructions < 100 {
			before = m.Registers
			if err := m.Step(); err != nil {
				t.Fatal(err)
			}
		}
		if m.PSW != "ILLEGAL-"+c.icode+"-INSTRUCTION" || !strings.Contains(m.Reason, c.reason) || m.Registers != before || len(m.Writes) > 0 {
			t.Errorf("%s: the psw is %s, the reason %q, and the writes %v", c.code, m.PSW, m.Reason, m.Writes)
		}
	}
}
