package interp_test

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"testing"

	"piton-lsp/piton"
	"piton-lsp/piton/interp"
)

// runBothWays runs a program to its end by translated code, and checks that Step agrees.
func runBothWays(t *testing.T, text string) subject {
	t.Helper()
	start := interp.New(properState(t, text))
	plain, fast := subject{Machine: start.Clone()}, subject{Machine: start}
	fast.TranslateAtOnce()
	plain.step(t, math.MaxUint64)
	wide := subject{Machine: interp.New(start.State())}
	wide.TranslateAtOnce()
	wide.ExpectWideNumbers()
	wide.run(t, math.MaxUint64)
	requireSame(t, text, plain, wide)
	fast.run(t, math.MaxUint64)
	requireSame(t, text, plain, fast)
	return fast
}

func TestFailureReasons(t *testing.T) {
	const file = `(:word-size 8) (:max-temp-stk-size 3) (:max-ctrl-stk-size 10)
		(:data (A (NAT 0) (NAT 0)) (B (NAT 0)))
		(:entry MAIN %s)
		(MAIN () ((I (NAT 2)) (B (BOOL T))) %s (DL END () (RET)))
		(PAIR (X Y) () (RET))
		(DEEP () () (CALL DEEP) (RET))`
	for _, c := range []struct{ stack, code, want string }{
		{"", "(POP)", "POP needs 1 value on the temporary stack, which is empty"},
		{"(NAT 1)", "(ADD-NAT)", "ADD-NAT needs 2 values on the temporary stack, which holds 1 value"},
		{"(NAT 1) (INT 2)", "(ADD-NAT)", "ADD-NAT needs NAT NAT on top of the stack, but found (NAT 1) (INT 2) ←top"},
		{"(NAT 1) (NAT 2) (NAT 3)", "(PUSH-LOCAL I) (POP)", "PUSH-LOCAL needs room on the temporary stack, which is at its limit of 3"},
		{"(NAT 1) (NAT 2) (NAT 3)", "(PUSH-TEMP-STK-INDEX 1) (DEPOSIT-TEMP-STK)", "PUSH-TEMP-STK-INDEX needs room on the temporary stack, which is at its limit of 3"},
		{"", "(CALL DEEP)", "CALL needs 2 cells for the frame of DEEP, but the control stack has 0 left of its limit of 10"},
		{"(NAT 1)", "(CALL PAIR)", "CALL needs 2 arguments for PAIR on the temporary stack, which holds 1 value"},
		{"(NAT 1) (SUBR PAIR)", "(POP-CALL)", "POP-CALL needs 2 arguments for PAIR on the temporary stack, which holds 1 value"},
		{"(NAT 1)", "(POP* 2)", "POP* cannot drop 2 from a temporary stack that holds 1 value"},
		{"(NAT 1)", "(POPN)", "POPN cannot drop 1 from a temporary stack that is empty"},
		{"(NAT 1)", "(PUSH-TEMP-STK-INDEX 1)", "PUSH-TEMP-STK-INDEX cannot reach 1 below the top of a temporary stack that holds 1 value"},
		{"(NAT 1)", "(FETCH-TEMP-STK)", "FETCH-TEMP-STK needs an index below 1, the depth of the stack, but found (NAT 1)"},
		{"(NAT 7) (NAT 8) (NAT 1)", "(DEPOSIT-TEMP-STK)", "DEPOSIT-TEMP-STK needs an index below 1, the depth of the stack, but found (NAT 1)"},
		{"", "(LOCN I)", "LOCN needs a NAT below 2, the number of locals, in I, but found (NAT 2)"},
		{"(NAT 1)", "(POP-LOCN I)", "POP-LOCN needs a NAT below 2, the number of locals, in I, but found (NAT 2)"},
		{"(NAT 1)", "(POP-LOCN B)", "POP-LOCN needs a NAT below 2, the number of locals, in B, but found (BOOL T)"},
		{"(NAT 255)", "(ADD1-NAT)", "ADD1-NAT of (NAT 255) has no legal result: a NAT is from 0 to 255"},
		{"(NAT 0)", "(SUB1-NAT) (TEST-NAT-AND-JUMP ZERO END)", "SUB1-NAT of (NAT 0) has no legal result: a NAT is from 0 to 255"},
		{"(NAT 255)", "(PUSH-LOCAL I) (ADD1-NAT) (POP-LOCAL I) (ADD1-NAT) (PUSH-LOCAL I) (LT-NAT) (TEST-BOOL-AND-JUMP T END)", "ADD1-NAT of (NAT 255) has no legal result: a NAT is from 0 to 255"},
		{"(INT -128) (INT 1)", "(SUB-INT)", "SUB-INT of (INT -128) and (INT 1) has no legal result: an INT is from -128 to 127"},
		{"(INT -1)", "(INT-TO-NAT)", "INT-TO-NAT of (INT -1) has no legal result: a NAT is from 0 to 255"},
		{"(ADDR (A . 1)) (NAT 1)", "(ADD-ADDR)", "ADD-ADDR of (ADDR (A . 1)) and (NAT 1) leaves A, whose offsets are 0 to 1"},
		{"(ADDR (A . 1)) (NAT 1)", "(ADD-ADDR) (FETCH)", "ADD-ADDR of (ADDR (A . 1)) and (NAT 1) leaves A, whose offsets are 0 to 1"},
		{"(NAT 9) (ADDR (A . 1)) (NAT 1)", "(ADD-ADDR) (DEPOSIT)", "ADD-ADDR of (ADDR (A . 1)) and (NAT 1) leaves A, whose offsets are 0 to 1"},
		{"", "(PUSH-CONSTANT (ADDR (A . 0))) (PUSH-LOCAL I) (ADD-ADDR) (FETCH)", "ADD-ADDR of (ADDR (A . 0)) and (NAT 2) leaves A, whose offsets are 0 to 1"},
		{"(NAT 9)", "(PUSH-CONSTANT (ADDR (A . 0))) (PUSH-LOCAL I) (ADD-ADDR) (DEPOSIT)", "ADD-ADDR of (ADDR (A . 0)) and (NAT 2) leaves A, whose offsets are 0 to 1"},
		{"", "(PUSH-CONSTANT (NAT 9)) (PUSH-CONSTANT (ADDR (A . 0))) (PUSH-LOCAL I) (ADD-ADDR) (DEPOSIT)", "ADD-ADDR of (ADDR (A . 0)) and (NAT 2) leaves A, whose offsets are 0 to 1"},
		{"(ADDR (A . 1)) (NAT 2)", "(SUB-ADDR)", "SUB-ADDR of (ADDR (A . 1)) and (NAT 2) leaves A, whose offsets are 0 to 1"},
		{"(ADDR (A . 1))", "(PUSH-CONSTANT (NAT 2)) (SUB-ADDR)", "SUB-ADDR of (ADDR (A . 1)) and (NAT 2) leaves A, whose offsets are 0 to 1"},
		{"(NAT 1) (INT 1)", "(EQ)", "EQ needs two objects of one type, but found (NAT 1) and (INT 1)"},
		{"(ADDR (A . 0)) (ADDR (B . 0))", "(LT-ADDR)", "LT-ADDR needs two addresses in one area, but found (ADDR (A . 0)) and (ADDR (B . 0))"},
		{"(ADDR (A . 0)) (ADDR (B . 0))", "(LT-ADDR) (TEST-BOOL-AND-JUMP T END)", "LT-ADDR needs two addresses in one area, but found (ADDR (A . 0)) and (ADDR (B . 0))"},
		{"(NAT 2)", "(JUMP-CASE END END)", "JUMP-CASE needs a NAT below 2, the number of its labels, but found (NAT 2)"},
		{"(PC (PAIR . 0))", "(POPJ)", "POPJ needs an address in MAIN, but found (PC (PAIR . 0))"},
	} {
		if f := runBothWays(t, fmt.Sprintf(file, c.stack, c.code)).Failure(); f == nil || f.Reason != c.want {
			t.Errorf("%s on %s\ngot  %+v\nwant %s", c.code, c.stack, f, c.want)
		}
	}
}

func TestFailureKeepsTheInnermostCalls(t *testing.T) {
	calls, more := runBothWays(t, `(:max-ctrl-stk-size 100) (MAIN () () (NO-OP) (CALL MAIN) (RET))`).Calls()
	if want := slices.Repeat([]piton.Place{{Offset: 1}}, 32); !slices.Equal(calls, want) || more != 17 {
		t.Errorf("got %v and %d more", calls, more)
	}
}

const (
	endlessStacks = "(:word-size 64) (:max-ctrl-stk-size 1000000000000) (:max-temp-stk-size 1000000000000)"
	endlessPushes = endlessStacks + "(MAIN () () (DL L () (PUSH-CONSTANT (NAT 1))) (JUMP L))"
	endlessCalls  = endlessStacks + "(MAIN () () (CALL MAIN) (RET))"
)

func TestStacksStopAtTheToolsLimit(t *testing.T) {
	const cells = 10_000
	for _, c := range []struct {
		what, text string
		steps      uint64
	}{
		{"the temporary stack", endlessPushes, 2 * cells},
		{"the control stack", endlessCalls, cells/2 - 1},
		{"the control stack", endlessStacks + "(MAIN () () (PUSH-CONSTANT (SUBR MAIN)) (POP-CALL) (RET))", cells - 1},
	} {
		m := interp.New(properState(t, c.text))
		m.LowerToolLimit(cells)
		limit, _ := errors.AsType[*interp.LimitError](m.Run(math.MaxUint64))
		temp, ctrl := m.StackSizes()
		if limit == nil || limit.What != c.what || !m.Running() || m.Steps() != c.steps || max(temp, ctrl) != cells {
			t.Errorf("%s: got %v after %d steps, with sizes %d and %d", c.what, limit, m.Steps(), temp, ctrl)
		}
	}
}

func TestCountsTooWideForACell(t *testing.T) {
	const count = "1180591620717411303424"
	for op, want := range map[piton.Op]string{
		piton.PopStar:          "POP* cannot drop " + count + " from a temporary stack that is empty",
		piton.PushTempStkIndex: "PUSH-TEMP-STK-INDEX cannot reach " + count + " below the top of a temporary stack that is empty",
	} {
		if f := runBothWays(t, fmt.Sprintf("(:word-size 128) (MAIN () () (%s %s) (RET))", op, count)).Failure(); f == nil || f.Reason != want {
			t.Errorf("got %+v, want %s", f, want)
		}
	}
}
