package ladder

import (
	"reflect"
	"slices"
	"testing"

	"piton-lsp/backend/icode"
	"piton-lsp/backend/link"
	"piton-lsp/internal/frontend/pitonlang/ladder/rmachine"
	"piton-lsp/internal/frontend/pitonlang/ladder/tagged"
	"piton-lsp/internal/shared/target"
	"piton-lsp/internal/testsupport/checked"
	"piton-lsp/internal/testsupport/conformance"
	"piton-lsp/internal/testsupport/gen"
	"piton-lsp/piton"
)

var targets = []target.Target{target.FM8502, target.FM9001(0), target.FM9001(4_000_000_000)}

func stateOf(t testing.TB, text string) *piton.State {
	return checked.Unit(t, "test.piton", text).State
}

func load(t testing.TB, processor target.Target, state *piton.State) *Ladder {
	t.Helper()
	l, err := New(processor, state)
	if err != nil {
		t.Fatal(err)
	}
	return l
}

func run(t testing.TB, l *Ladder, steps uint64) {
	t.Helper()
	for !l.Ended() && l.Steps() < steps {
		if err := l.Step(); err != nil {
			t.Fatal(err)
		}
	}
	l.Audit()
}

func wantCommutes(t *testing.T, l *Ladder, text string) {
	t.Helper()
	for square, verdict := range l.Verdicts {
		if verdict.Difference != nil {
			t.Fatalf("%v on %s: %+v\n%s", Square(square), l.M.Target.Name(), *verdict.Difference, text)
		}
	}
	if l.Verdicts[PToR].Checked != l.Steps() || l.Verdicts[IToM].Checked != l.M.Instructions {
		t.Fatalf("%+v after %d steps and %d instructions", l.Verdicts, l.Steps(), l.M.Instructions)
	}
}

func TestSquaresCommuteOnRandomPrograms(t *testing.T) {
	ran := map[piton.Op]bool{}
	for seed := range 200 {
		r := gen.Rand(seed)
		text := gen.Program(r, 32)
		if seed%3 == 0 {
			text = gen.Mutate(r, text)
		}
		state := stateOf(t, text)
		for _, processor := range targets {
			l := load(t, processor, state)
			for !l.Ended() && l.Steps() < 2000 {
				ran[state.Instruction(l.P.PC()).Op] = true
				if err := l.Step(); err != nil {
					t.Fatal(err)
				}
			}
			l.Audit()
			wantCommutes(t, l, text)
		}
	}
	for op := range piton.Ops() {
		if !ran[op] {
			t.Errorf("no program ran %v", op)
		}
	}
}

func TestSquaresCommuteOnConformanceCases(t *testing.T) {
	for i, c := range conformance.Load(t, "instructions", "resumed", "edges") {
		if c.Run == nil {
			continue
		}
		l, err := New(targets[i%len(targets)], stateOf(t, c.Source))
		if err == nil {
			run(t, l, c.MaxSteps)
			wantCommutes(t, l, c.Source)
		}
	}
}

const sample = `(:data (G (NAT 7)) (H (NAT 8)))
(MAIN () () (PUSH-CONSTANT (NAT 5)) (CALL F) (POP-GLOBAL G) (RET))
(F (N) () (PUSH-LOCAL N) (PUSH-CONSTANT (NAT 3)) (SUB-NAT) (NO-OP) (RET))`

// wantOnly checks that a run differs in just the given squares, and returns the first's difference.
func wantOnly(t *testing.T, l *Ladder, squares ...Square) Difference {
	t.Helper()
	run(t, l, 100)
	for square, verdict := range l.Verdicts {
		if (verdict.Difference != nil) != slices.Contains(squares, Square(square)) {
			t.Fatalf("%v has the difference %+v, and only %v should have one", Square(square), verdict.Difference, squares)
		}
	}
	return *l.Verdicts[squares[0]].Difference
}

func opcode(name string) icode.Word {
	all := slices.Collect(icode.Opcodes())
	return icode.Word{Opcode: all[slices.IndexFunc(all, func(op icode.Opcode) bool { return op.String() == name })]}
}

// A swapping target assembles one i-code as another.
type swapping struct {
	target.Target
	from, to icode.Word
}

func (s swapping) Assemble(tables *link.Tables) target.Image {
	image := s.Target.Assemble(tables)
	for i, word := range image.Memory {
		if word == tables.Word(s.from) {
			image.Memory[i] = tables.Word(s.to)
		}
	}
	return image
}

func TestFaultInATemplateIsCaughtBetweenRAndI(t *testing.T) {
	for _, c := range []struct {
		from, to string
		want     Difference
	}{
		{"SUB_<TSP>{N}_X{N}", "ADD_<TSP>{N}_X{N}", Difference{Step: 5, At: piton.Place{Program: 1, Offset: 2}, What: "TSTK[8]", Upper: "(NAT 2)", Lower: "(NAT 8)"}},
		{"MOVE_X_X", "MOVE_Y_TSP", Difference{Step: 6, At: piton.Place{Program: 1, Offset: 3}, What: "Y", Upper: "(NAT 0)", Lower: "(SYS-ADDR (TSTK . 8))"}},
		{"MOVE_X_X", "INCR_<TSP>_<TSP>{N}", Difference{Step: 6, At: piton.Place{Program: 1, Offset: 3}, What: "TSTK[8]", Upper: "(NAT 2)", Lower: "(NAT 3)"}},
		{"MOVE_X_X", "NOT_<TSP>_<TSP>{V}", Difference{Step: 6, At: piton.Place{Program: 1, Offset: 3}, What: "the psw", Upper: "RUN",
			Lower: "ILLEGAL-NOT_<TSP>_<TSP>{V}-INSTRUCTION (NOT_<TSP>_<TSP>{V} needs a value tagged BITV, but found (NAT 2))"}},
	} {
		from, to := opcode(c.from), opcode(c.to)
		compile := func(program *piton.Program, offset int) []icode.Word {
			block := icode.Block(program, offset)
			if i := slices.Index(block, from); i >= 0 {
				block[i] = to
			}
			return block
		}
		for _, processor := range targets {
			l, err := newWithCompiler(swapping{processor, from, to}, stateOf(t, "(:max-temp-stk-size 9)"+sample), compile)
			if err != nil {
				t.Fatal(err)
			}
			if got := wantOnly(t, l, RToI); got != c.want {
				t.Errorf("%s for %s: got %+v, want %+v", c.to, c.from, got, c.want)
			}
		}
	}
}

// A misencoding target has a linker that gives one i-code the word of another. Its tables and its
// image agree, so only a run can show the fault.
type misencoding struct {
	target.Target
	from, to icode.Word
}

func (m misencoding) LayOut(state *piton.State) *link.Tables {
	right := m.Target.LayOut(state)
	words := map[uint32]uint32{}
	for op := range icode.Opcodes() {
		words[op.Assemble()] = right.Word(icode.Word{Opcode: op})
	}
	words[m.from.Opcode.Assemble()] = right.Word(m.to)
	encode := func(word uint32) uint32 { return words[word] }
	return link.Layout{LoadAddress: m.LoadAddress(), DataFirst: m.Target != target.FM8502, Encode: encode}.Tables(state)
}

func TestFaultInTheLinkerIsCaughtBetweenIAndM(t *testing.T) {
	state := stateOf(t, sample)
	for _, processor := range targets {
		subtract, add := opcode("SUB_<TSP>{N}_X{N}"), opcode("ADD_<TSP>{N}_X{N}")
		got := wantOnly(t, load(t, misencoding{processor, subtract, add}, state), IToM)
		if got.Step != 5 || got.ICode != "(SUB_<TSP>{N}_X{N})" || got.Upper != "(NAT 2) = 2" || got.Lower != "8" {
			t.Errorf("a wrong word: %+v", got)
		}
		got = wantOnly(t, load(t, misencoding{processor, opcode("MOVE_X_X"), opcode("INCR_<TSP>_<TSP>{N}")}, state), IToM)
		if got.Step != 6 || got.Upper != "2" || got.Lower != "3" {
			t.Errorf("a stray write: %+v", got)
		}
		got = wantOnly(t, load(t, swapping{processor, subtract, add}, state), IToM)
		if got.Step != 0 {
			t.Errorf("a wrong image: %+v", got)
		}
	}
}

func TestFaultInRIsCaughtInTheSquaresThatCanSeeIt(t *testing.T) {
	set := func(c tagged.Cell) func(*rmachine.Machine) {
		return func(r *rmachine.Machine) { r.Set(c, tagged.Nat(99)) }
	}
	both, lower := []Square{PToR, RToI}, []Square{RToI}
	for _, c := range []struct {
		what    string
		fault   func(*rmachine.Machine)
		squares []Square
	}{
		{"TSTK[8]", set(tagged.SystemCell(icode.TempStk, 1)), both},
		{"H[0]", set(tagged.Cell{Area: 1}), both},
		{"CSTK[19]", set(tagged.SystemCell(icode.CtrlStk, 1)), both},
		{"FULL-TEMP-STK-ADDR[0]", set(tagged.SystemCell(icode.FullTempStkAddr, 0)), both},
		{"TSP", func(r *rmachine.Machine) { r.TSP = r.TSP.Plus(tagged.Nat(1)) }, both},
		// This one does not show among R's writes, as if R had left out the result.
		{"TSTK[8]", func(r *rmachine.Machine) { r.Set(r.Writes[0].Cell, r.Writes[0].Old); r.ForgetWrites() }, both},
		// R-EQUAL ignores the rest.
		{"TSTK[4]", set(tagged.SystemCell(icode.TempStk, 5)), lower},
		{"the flag V", func(r *rmachine.Machine) { r.Flags.V = true }, lower},
	} {
		l := load(t, target.FM8502, stateOf(t, "(:max-temp-stk-size 9) (:max-ctrl-stk-size 20)"+sample))
		l.stepR = func(r *rmachine.Machine) error {
			err := r.Step()
			if r.Steps == 5 {
				c.fault(r)
			}
			return err
		}
		if got := wantOnly(t, l, c.squares...); got.Step != 5 || got.What != c.what {
			t.Errorf("%s: %+v", c.what, got)
		}
	}
}

func TestCloneReplaysTheSameRun(t *testing.T) {
	for _, processor := range targets {
		l := load(t, processor, stateOf(t, sample))
		var clones []*Ladder
		var words []uint32
		for !l.Ended() {
			clones, words = append(clones, l.Clone()), append(words, l.M.Word(l.Link(l.I.TSP)))
			if err := l.StepICode(); err != nil {
				t.Fatal(err)
			}
		}
		if l.Time() != l.M.Instructions+1 || l.P.PSW() != piton.Halt {
			t.Fatalf("time %d after %d instructions, with the psw %s", l.Time(), l.M.Instructions, l.P.PSW())
		}
		for time, clone := range clones {
			if clone.Time() != uint64(time) || clone.M.Word(clone.Link(clone.I.TSP)) != words[time] {
				t.Fatalf("the clone from time %d has changed", time)
			}
			run(t, clone, 100)
			wantCommutes(t, clone, sample)
			if clone.Time() != l.Time() || !reflect.DeepEqual(clone.M.Image(), l.M.Image()) {
				t.Fatalf("the clone from time %d ends elsewhere", time)
			}
		}
	}
}

func BenchmarkStep(b *testing.B) {
	for name, size := range map[string]string{"small": "10", "large": "4000000"} {
		b.Run(name, func(b *testing.B) {
			l := load(b, target.FM8502, stateOf(b, "(:max-temp-stk-size "+size+") (:data (G (:repeat "+size+` (NAT 0))))
				(MAIN () () (DL L () (PUSH-GLOBAL G)) (CALL F) (POP-GLOBAL G) (JUMP L)) (F (N) () (PUSH-LOCAL N) (ADD1-NAT) (RET))`))
			for b.Loop() {
				if l.Step() != nil || l.Ended() {
					b.Fatal("the run ended")
				}
			}
		})
	}
}
