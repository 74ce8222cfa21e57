package interp_test

import (
	"fmt"
	"math/rand/v2"
	"reflect"
	"strings"
	"sync"
	"testing"

	"piton-lsp/internal/testsupport/checked"
	"piton-lsp/internal/testsupport/conformance"
	"piton-lsp/internal/testsupport/gen"
	"piton-lsp/piton"
	"piton-lsp/piton/interp"
)

var wordSizes = []int{6, 8, 32, 58, 59, 60, 61, 64, 128}

func properState(t testing.TB, text string) *piton.State {
	t.Helper()
	return checked.Unit(t, "test.piton", text).State
}

// A view is all that a caller can see of a machine.
type view struct {
	Steps      uint64
	PSW        string
	PC         piton.Place
	Frames     []piton.Frame
	Temp, Data []piton.Object
	CtrlSize   int
	Failure    *interp.Failure
	Counts     []uint64
}

// A subject is a machine, with its tally if it has one.
type subject struct {
	*interp.Machine
	tally *interp.Tally
}

func newSubject(m *interp.Machine, counting bool) subject {
	s := subject{Machine: m}
	if counting {
		s.tally = m.StartTally()
	}
	return s
}

func (s subject) view() view {
	state := s.State()
	v := view{Steps: s.Steps(), PSW: s.PSW(), PC: s.PC(), Failure: s.Failure()}
	_, v.CtrlSize = s.StackSizes()
	for _, frame := range state.Frames.All() {
		v.Frames = append(v.Frames, frame)
	}
	for _, object := range state.Temp.All() {
		v.Temp = append(v.Temp, object)
	}
	for _, area := range state.Areas {
		for _, object := range area.Values.All() {
			v.Data = append(v.Data, object)
		}
	}
	if s.tally == nil {
		return v
	}
	for p, program := range state.Programs {
		v.Counts = append(v.Counts, s.tally.PopCalls(p))
		for offset := range program.Body {
			at := piton.Place{Program: p, Offset: offset}
			negative, zero := s.tally.Tested(at)
			v.Counts = append(v.Counts, s.tally.Executed(at), negative, zero)
		}
	}
	return v
}

func (s subject) step(t testing.TB, n uint64) {
	for ; n > 0 && s.Running(); n-- {
		if err := s.Step(); err != nil {
			t.Fatal(err)
		}
	}
}

func (s subject) run(t testing.TB, n uint64) {
	if err := s.Run(n); err != nil {
		t.Error(err)
	}
}

func requireSame(t testing.TB, name string, plain, fast subject) {
	t.Helper()
	if want, got := plain.view(), fast.view(); !reflect.DeepEqual(want, got) {
		t.Fatalf("%s\nStep gives %+v\nRun gives  %+v", name, want, got)
	}
}

// compareInSlices runs a state both ways for about total steps, in random slices.
func compareInSlices(t *testing.T, name string, state *piton.State, r *rand.Rand, total uint64) {
	t.Helper()
	counting := r.IntN(2) == 0
	plain, fast := newSubject(interp.New(state), counting), newSubject(interp.New(state), counting)
	if r.IntN(8) > 0 {
		fast.TranslateAtOnce()
	}
	if r.IntN(4) == 0 {
		fast.ExpectWideNumbers()
	}
	for plain.Running() && plain.Steps() < total {
		n := r.Uint64N(1 + total>>r.IntN(6))
		plain.step(t, n+1)
		fast.run(t, n)
		fast.step(t, 1)
		requireSame(t, name, plain, fast)
	}
}

// compareAtEveryLimit runs a state from its start to each step up to most.
func compareAtEveryLimit(t *testing.T, name string, state *piton.State, counting bool, most uint64) {
	t.Helper()
	start := interp.New(state)
	plain := newSubject(start.Clone(), counting)
	for plain.Running() && plain.Steps() < most {
		plain.step(t, 1)
		fast := newSubject(start.Clone(), counting)
		fast.TranslateAtOnce()
		fast.run(t, plain.Steps())
		requireSame(t, name, plain, fast)
	}
}

func randomProgram(seed int) string {
	r := gen.Rand(seed)
	text := gen.Program(r, wordSizes[r.IntN(len(wordSizes))])
	if seed%3 == 0 {
		return gen.Mutate(r, text)
	}
	return text
}

func TestRunAgreesWithStepInSlices(t *testing.T) {
	for seed := range 900 {
		text := randomProgram(seed)
		compareInSlices(t, text, properState(t, text), gen.Rand(seed), 4000)
	}
}

func TestRunAgreesWithStepAtEveryLimit(t *testing.T) {
	for seed := range 60 {
		text := randomProgram(seed)
		compareAtEveryLimit(t, text, properState(t, text), seed%4 == 0, 250)
	}
}

func TestRunAgreesWithStepOnConformanceCases(t *testing.T) {
	for i, c := range conformance.Load(t, "instructions", "word-sizes", "programs", "resumed", "edges", "mutations", "slips") {
		if c.Run != nil || c.Fails != nil {
			compareInSlices(t, c.Name, properState(t, c.Source), gen.Rand(i), 3000)
		}
	}
}

// Unstructured code on naturals keeps running whatever it does. It reaches what well-formed
// programs seldom do: values left across jumps and calls, locals overwritten while they are on the
// stack, frames of every size, and more versions of a block than are kept.
func tangle(r *rand.Rand) string {
	pieces := strings.Split(`PUSH-LOCAL $v|PUSH-LOCAL $v|PUSH-LOCAL $v|PUSH-LOCAL $v; PUSH-LOCAL $v|PUSH-CONSTANT (NAT $n)|PUSH-CONSTANT (NAT $n)|`+
		`POP-LOCAL $v|SET-LOCAL $v|PUSH-GLOBAL G|SET-GLOBAL G|POP|POP* $n|ADD-NAT|ADD1-NAT|DIV2-NAT|DIV2-NAT; POP-LOCAL $v; POP-LOCAL $v|`+
		`PUSH-TEMP-STK-INDEX $n|PUSH-TEMP-STK-INDEX $n; FETCH-TEMP-STK|PUSH-TEMP-STK-INDEX 1; DEPOSIT-TEMP-STK|PUSH-TEMP-STK-INDEX 3; DEPOSIT-TEMP-STK|`+
		`PUSH-CONSTANT (NAT $n); FETCH-TEMP-STK|PUSH-CONSTANT (NAT $n); DEPOSIT-TEMP-STK|PUSH-CONSTANT (NAT $n); POPN|`+
		`PUSH-CONSTANT (NAT 1); POP-LOCAL V0; POP-LOCN V0|PUSH-CONSTANT (NAT 1); POP-LOCAL V0; LOCN V0|`+
		`PUSH-TEMP-STK-FREE-SIZE|PUSH-CTRL-STK-FREE-SIZE|JUMP-IF-TEMP-STK-FULL $l|JUMP-IF-TEMP-STK-EMPTY $l|`+
		`LT-NAT; TEST-BOOL-AND-JUMP T $l|EQ; NOT-BOOL; TEST-BOOL-AND-JUMP F $l|TEST-NAT-AND-JUMP ZERO $l|DIV2-NAT; JUMP-CASE $l $l|`+
		`PUSH-LOCAL $v; PUSH-LOCAL $v; CALL $p|PUSH-GLOBAL G; PUSH-CONSTANT (SUBR $p); POP-CALL|`+
		`PUSH-LOCAL V1; ADD1-NAT; SET-LOCAL V1; PUSH-LOCAL $v; LT-NAT; TEST-BOOL-AND-JUMP T $l|ADD1-NAT; PUSH-TEMP-STK-INDEX 0; FETCH-TEMP-STK; TEST-NAT-AND-JUMP ZERO $l|`+
		`PUSH-CONSTANT (NAT $w); ADD-NAT|PUSH-LOCAL $v; PUSH-CONSTANT (NAT $w); ADD-NAT; POP-LOCAL $v|`+
		`PUSH-LOCAL $v; PUSH-LOCAL $v; ADD-NAT; SET-LOCAL $v; PUSH-LOCAL $v; LT-NAT; TEST-BOOL-AND-JUMP T $l|`+
		`PUSH-LOCAL $v; ADD-NAT; SET-LOCAL $v; PUSH-CONSTANT (NAT 9); LT-NAT; TEST-BOOL-AND-JUMP F $l|`+
		`PUSH-CONSTANT (ADDR (G . $n)); FETCH; PUSH-LOCAL $v; LT-NAT; TEST-BOOL-AND-JUMP $b $l|`+
		`PUSH-CONSTANT (ADDR (G . $n)); PUSH-CONSTANT (NAT 1); ADD-ADDR; PUSH-CONSTANT (ADDR (G . 3)); LT-ADDR; TEST-BOOL-AND-JUMP $b $l|`+
		`PUSH-CONSTANT (ADDR (G . 1)); PUSH-CONSTANT (NAT $n); ADD-ADDR; DEPOSIT`, "|")
	const programs, labels = 3, 12
	var text strings.Builder
	wordSize := []int{16, 32, 64, 64, 128}[r.IntN(5)]
	fmt.Fprintf(&text, "(:word-size %d) (:max-temp-stk-size %d) (:max-ctrl-stk-size 2000) (:data (G (:repeat 6 (NAT 3))))\n", wordSize, 40+r.IntN(2)*r.IntN(400))
	fmt.Fprintf(&text, "(:entry P0 %s)\n", strings.Repeat("(NAT 2) (NAT 1) ", 15))
	for p := range programs {
		locals, formals := []int{2, 3, 4, 5, 12, 13, 206, 307}[r.IntN(4+4*r.IntN(2))], ""
		temps, formalCount := "", r.IntN(min(locals, 13)+1)
		for v := range locals {
			if v < formalCount {
				formals += fmt.Sprintf(" V%d", v)
			} else {
				temps += fmt.Sprintf(" (V%d (NAT %d))", v, v%5)
			}
		}
		fmt.Fprintf(&text, "(P%d (%s) (%s)\n", p, formals, temps)
		for label := range labels {
			fmt.Fprintf(&text, "(DL L%d () (NO-OP))", label)
			for range r.IntN(5) {
				for ins := range strings.SplitSeq(pieces[r.IntN(len(pieces))], ";") {
					for range 2 {
						ins = strings.Replace(ins, "$l", fmt.Sprint("L", r.IntN(labels)), 1)
					}
					fmt.Fprintf(&text, " (%s)", strings.NewReplacer("$v", fmt.Sprint("V", r.IntN(locals)), "$n", fmt.Sprint(r.IntN(5)),
						"$w", fmt.Sprint(1<<min(wordSize-5, 59)), "$b", "TF"[label%2:][:1], "$p", fmt.Sprint("P", min(p+1+r.IntN(2), programs-1))).Replace(ins))
				}
			}
			text.WriteString("\n")
		}
		text.WriteString([]string{"(JUMP L0))\n", "(RET))\n"}[min(p, 1)])
	}
	return text.String()
}

func TestRunAgreesWithStepOnTangledCode(t *testing.T) {
	for seed := range 700 {
		r := gen.Rand(seed)
		text := tangle(r)
		compareInSlices(t, text, properState(t, text), r, 3000)
	}
}

func TestRunAgreesWithStepOnSkippedMasks(t *testing.T) {
	for _, test := range []string{"ALL-ZERO", "NOT-ALL-ZERO"} {
		for _, op := range []string{"AND", "OR", "XOR"} {
			text := fmt.Sprintf(`(:word-size 4) (:max-temp-stk-size 3) (:max-ctrl-stk-size 9) (MAIN () ((R (BITV (1 0 1 1))))
				(DL LOOP () (PUSH-LOCAL R)) (RSH-BITV) (PUSH-LOCAL R) (PUSH-CONSTANT (BITV (0 0 0 1))) (AND-BITV)
				(TEST-BITV-AND-JUMP %s SKIP) (PUSH-CONSTANT (BITV (1 1 0 1))) (%s-BITV)
				(DL SKIP () (PUSH-LOCAL R)) (LSH-BITV) (XOR-BITV) (NOT-BITV) (POP-LOCAL R) (JUMP LOOP))`, test, op)
			compareAtEveryLimit(t, text, properState(t, text), false, 250)
		}
	}
}

func TestRunSeesWhatADebuggerSets(t *testing.T) {
	state := properState(t, `(MAIN () ((N (NAT 0))) (DL L () (PUSH-LOCAL N)) (ADD1-NAT) (POP-LOCAL N) (JUMP L))`)
	m := subject{Machine: interp.New(state)}
	m.run(t, 4000)
	m.SetLocal(0, 0, piton.Object{Type: piton.Int, Small: 5})
	m.run(t, 4000)
	if m.Steps() != 4002 || m.PSW() != piton.Add1Nat.ErrorPSW() {
		t.Errorf("got %s after %d steps", m.PSW(), m.Steps())
	}
}

func TestClonesRunSideBySide(t *testing.T) {
	plain := subject{Machine: interp.New(workload(t, "fib"))}
	clones := make([]subject, 4)
	var group sync.WaitGroup
	for i := range clones {
		clones[i].Machine = plain.Clone()
		group.Go(func() {
			for range 200 {
				clones[i].run(t, 500)
			}
		})
	}
	plain.step(t, 200*500)
	group.Wait()
	for _, clone := range clones {
		requireSame(t, "fib", plain, clone)
	}
}

// branchyLoop returns an endless loop of 13 instructions for each of some number of branches.
func branchyLoop(branches int) string {
	var text strings.Builder
	text.WriteString("(MAIN () ((A (NAT 0)) (B (NAT 0)) (C (NAT 0))) (DL TOP () (PUSH-LOCAL A)) (ADD1-NAT) (POP-LOCAL A)\n")
	for i := range branches {
		fmt.Fprintf(&text, `(PUSH-LOCAL A) (ADD1-NAT) (SET-LOCAL A) (DIV2-NAT) (POP-LOCAL B) (DIV2-NAT) (POP-LOCAL C) (POP)
			(PUSH-LOCAL C) (TEST-NAT-AND-JUMP ZERO L%d) (PUSH-LOCAL B) (POP-LOCAL C) (DL L%[1]d () (NO-OP))`, i)
	}
	return text.String() + "(JUMP TOP))"
}

func TestRunAgreesWithStepOnALongLoop(t *testing.T) {
	state := properState(t, branchyLoop(1000))
	for seed := range 3 {
		compareInSlices(t, "a long loop", state, gen.Rand(seed), 600_000)
	}
}
