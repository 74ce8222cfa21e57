package ide_test

import (
	"context"
	"fmt"
	"slices"
	"strings"
	"testing"

	"piton-lsp/analysis"
	"piton-lsp/internal/frontend/pitonlang/ide"
	"piton-lsp/piton/interp"
	"piton-lsp/syntax/diag"
	"piton-lsp/syntax/source"
)

func open(t *testing.T, name, text string) *ide.Document {
	t.Helper()
	result, err := analysis.Analyze(context.Background(), source.NewFile(name, text), analysis.Options{ErrorsOnly: true})
	if err != nil {
		t.Fatal(err)
	}
	return ide.New(result)
}

// firstProblem returns the first error or unknown test, with its fixes.
func firstProblem(t *testing.T, name, text string) (*ide.Document, diag.Diagnostic, []diag.Fix) {
	t.Helper()
	d := open(t, name, text)
	for _, problem := range d.Diagnostics {
		if problem.Severity == diag.Error || problem.Code == diag.UnknownTest {
			return d, problem, slices.DeleteFunc(d.Fixes(problem), func(fix diag.Fix) bool { return strings.HasPrefix(fix.Title, "Ignore") })
		}
	}
	t.Fatalf("no problem in %s", text)
	return nil, diag.Diagnostic{}, nil
}

// finalStack runs a text, and returns its stack with the top on the right, or "fails".
func finalStack(t *testing.T, name, text string) string {
	t.Helper()
	d := open(t, name, text)
	unit, err := d.Only()
	if err != nil || unit.State == nil {
		t.Fatalf("%v, %v in\n%s", err, d.Diagnostics, text)
	}
	m := interp.New(unit.State)
	if err := m.Run(10_000); err != nil || m.Running() {
		t.Fatalf("%v: no end to\n%s", err, text)
	}
	if m.Failure() != nil {
		return "fails"
	}
	var values []string
	for depth, _ := m.StackSizes(); depth > 0; depth-- {
		values = append(values, unit.State.Format(m.Peek(depth-1)))
	}
	return strings.Join(values, " ")
}

// objects expands 5 to a NAT, +5 and -5 to an INT, T and F to a BOOL, @1 to an ADDR, and #5 to a BITV.
func objects(short string) (all []string) {
	for word := range strings.FieldsSeq(short) {
		switch word[0] {
		case '+', '-':
			word = "(INT " + strings.TrimPrefix(word, "+") + ")"
		case 'T', 'F':
			word = "(BOOL " + word + ")"
		case '@':
			word = "(ADDR (G . " + word[1:] + "))"
		case '#':
			word = "(BITV (" + strings.Join(strings.Split(fmt.Sprintf("%08b", word[1]-'0'), ""), " ") + "))"
		default:
			word = "(NAT " + word + ")"
		}
		all = append(all, word)
	}
	return all
}

// shapes wrap a body. A jump to YES leaves 99.
var shapes = []struct{ name, text string }{
	{"plain.piton", "(:word-size 8) (:data (G (NAT 8) (NAT 9)))\n(MAIN () ((X (NAT 7)))\n      %s\n      %s\n      (RET)\n  (DL YES () (PUSH-CONSTANT (NAT 99)))\n      (RET))\n"},
	{"labelled.piton", "(:word-size 8) (:data (G (NAT 8) (NAT 9)))\n(MAIN () ((X (NAT 7)))\n      %s (JUMP HERE)\n  (DL YES () (PUSH-CONSTANT (NAT 99)))\n      (RET)\n  (DL HERE () %s) ; why\n      (RET))\n"},
	{"term.piton", "(P-STATE '(PC (MAIN . 0)) '((((X . (NAT 7))) (PC (MAIN . 0)))) NIL\n'((MAIN () ((X (NAT 7))) %s %s (RET) (DL YES () (PUSH-CONSTANT (NAT 99))) (RET)))\n'((G (NAT 8) (NAT 9))) 40 40 8 'RUN)"},
	{"template.events", "(DEFN MAIN (N) `(MAIN NIL ((X (NAT 7))) %s %s (RET) (DL YES () (PUSH-CONSTANT (NAT ,N))) (RET)))\n(DEFN S () (P-STATE '(PC (MAIN . 0)) '((((X . (NAT 7))) (PC (MAIN . 0)))) NIL (LIST (MAIN 99)) '((G (NAT 8) (NAT 9))) 40 40 8 'RUN))"},
}

// Each row is an instruction, and then for each of its fixes in order, stacks before and after.
var idioms = []string{
	"DUP: 1 2 > 1 2 2", "OVER: 1 2 > 1 2 1", "2DUP: 1 2 > 1 2 1 2", "PICK 2: 1 2 3 > 1 2 3 1", "DROP: 1 2 > 1", "2DROP: 1 2 3 > 1", "NIP: 1 2 3 > 1 3",
	"SWAP: 1 T > T 1", "ROT: 1 2 3 > 2 3 1", "TUCK: 1 2 > 2 1 2",
	"ADD: 1 2 > 3 | +1 -2 > -1 | @0 1 > @1", "SUB: 3 2 > 1 | +1 +2 > -1 | @1 1 > @0", "ADD 5: 1 > 6 | -1 > +4", "ADD-NAT 5: 1 > 6", "SUB2-NAT: 5 > 3", "ADD -1: +1 > +0",
	"ADC: T 1 2 > F 4 | T +1 +2 > F +4", "SBC: T 5 2 > F 2 | T +1 +2 > F -2",
	"INC: 1 > 2 | -2 > -1 | @0 > @1", "DEC: 1 > 0 | +0 > -1 | @1 > @0", "INC-NAT X) (PUSH-LOCAL X: > 8", "DEC-NAT G) (PUSH-GLOBAL G: > 7", "NEG: +1 > -1",
	"DOUBLE: 3 > 6 | -3 > -6", "DIV2: 7 > 3 1", "HALF: 7 > 3", "MULT3-NAT: 5 > 15", "MOD2-NAT: 5 > 1",
	"MULT-NAT: 6 7 > 42, 0 9 > 0, 9 0 > 0, 255 1 > 255, 1 255 > 255, 15 17 > 255, 16 16 > fails",
	"DIV: 17 5 > 3, 255 1 > 255, 255 255 > 1, 0 3 > 0, 1 0 > fails", "MOD-NAT: 17 5 > 2, 255 128 > 127, 3 200 > 3", "DIVMOD: 200 7 > 28 4",
	"EQ-NAT: 1 1 > T, 1 2 > F", "NE: 1 1 > F, 1 2 > T", "LT: 1 2 > T | -1 +0 > T | @1 @0 > F", "ZEROP: 0 > T | +1 > F",
	"GT-NAT: 1 2 > F, 2 2 > F, 3 2 > T", "GE-NAT: 1 2 > F, 2 2 > T, 3 2 > T", "LE-NAT: 1 2 > T, 2 2 > T, 3 2 > F", "GT: 2 1 > T | -1 -2 > T | @1 @0 > T", "GT-INT 3: +4 > T, +3 > F",
	"CMP: 1 1 > T | 1 2 > T | -1 +1 > T | @0 @1 > T",
	"AND: T F > F | #6 #3 > #2", "OR: T F > T | #6 #3 > #7", "XOR: T T > F, T F > T | #6 #3 > #5", "NOT) (NOT-BOOL: T > T | #1 > fails",
	"NAND-BOOL: T T > F, T F > T", "NOR-BOOL: F F > T, T F > F", "XNOR-BOOL: F F > T, T F > F", "SHL: #3 > #6 | 3 > 6", "SHR: #7 > #3 | 7 > 3",
	"NOP: 1 > 1", "RETURN) (POP: 1 > 1", "HALT) (POP: 1 > 1", "JMP YES: > 99",
	"JZ YES: 0 > 99, 1 > | +0 > 99, -1 > | #0 > 99, #1 > | F > 99, T >", "JNZ YES: 1 > 99, 0 > | -1 > 99, +0 > | #1 > 99, #0 > | T > 99, F >",
	"JT YES: T > 99, F >", "JF YES: F > 99, T >", "BMI YES: -1 > 99, +0 >", "BPL YES: +0 > 99, -1 >", "BEQ YES: 1 1 > 99, 1 2 >", "BNE YES: 1 2 > 99, 1 1 >",
	"BLT-NAT YES: 1 2 > 99, 2 2 >", "BGE-NAT YES: 2 2 > 99, 1 2 >", "BGT-NAT YES: 3 2 > 99, 2 2 >", "BLE-INT YES: +2 +2 > 99, +3 +2 >",
	"PUSH 5: > 5 | > +5", "PUSH -5: > -5", "PUSH-INT 5: > +5", "PUSH (NAT 5): > 5", "PUSH T: > T", "PUSH X: > 7", "PUSH G: > 8", "PUSH-ADDR G: > @0 | > 8",
	"PUSH-CONSTANT X: > 7", "PUSH-CONSTANT G: > @0 | > 8", "SET X) (PUSH-LOCAL X: 1 > 1 1", "GET-LOCAL X: > 7",
	"LOAD: @1 > 9", "LOAD X: > 7", "STORE) (PUSH-GLOBAL G: 1 @0 > 1", "STORE G) (PUSH-GLOBAL G: 1 > 1", "POP X) (PUSH-LOCAL X: 1 > 1", "POP 2: 1 2 3 > 1",
	"TEST-NAT-AND-JUMP POS YES: 1 > 99, 0 >", "TEST-BOOL-AND-JUMP TRUE YES: T > 99, F >", "TEST-INT-AND-JUMP NON-NEG YES: +0 > 99, -1 >",
	// Slips of the fingers.
	"ADD-NTA: 1 2 > 3", "ADDNAT: 1 2 > 3", "TEST-NAT-JUMP ZERO YES: 0 > 99", "PSUH-LOCAL X: > 7", "PUSH_LOCL X: > 7", "ADD-NT: 1 2 > 3 | +1 +2 > +3",
	// No code is certain to do what these mean.
	"ADD-BITV:", "AND-NAT:", "NEG-NAT:", "MULT-INT:", "LT-BOOL:", "NAT-TO-INT:", "RETI:", "CALLZ MAIN:", "POW:", "ASH-BITV:", "JMP:", "ADD X G:", "SHL 3:", "LOAD 5:",
	"TEST-NAT-AND-JUMP NOT-NEG YES:", "TEST-NAT-AND-JUMP EQ YES:",
}

func TestEachFixDoesWhatItsInstructionMeans(t *testing.T) {
	for _, row := range idioms {
		instruction, results, _ := strings.Cut(row, ":")
		wanted := strings.FieldsFunc(strings.TrimSpace(results), func(r rune) bool { return r == '|' })
		for _, shape := range shapes {
			if shape.name == "labelled.piton" && strings.Contains(instruction, ") (") {
				continue
			}
			_, problem, fixes := firstProblem(t, shape.name, fmt.Sprintf(shape.text, "", "("+instruction+")"))
			if len(fixes) != len(wanted) || len(problem.Fixes) != len(wanted) || strings.Contains(problem.Message, "$") {
				t.Errorf("%s in %s: %s, with fixes %v", instruction, shape.name, problem.Message, fixes)
				continue
			}
			for i, trials := range wanted {
				for trial := range strings.SplitSeq(trials, ",") {
					before, after, _ := strings.Cut(trial, ">")
					pushes := ""
					for _, object := range objects(before) {
						pushes += "(PUSH-CONSTANT " + object + ") "
					}
					want := strings.Replace(strings.Join(objects(after), " "), "(NAT fails)", "fails", 1)
					d, _, fixes := firstProblem(t, shape.name, fmt.Sprintf(shape.text, pushes, "("+instruction+")"))
					fixed := source.Apply(d.File, fixes[i].Edits)
					if got := finalStack(t, shape.name, fixed); got != want {
						t.Errorf("%s on %s: got %s, want %s, from\n%s", instruction, before, got, want, fixed)
					}
				}
			}
		}
	}
}

func TestIdiomsShareWhatTheyDeclareAndSpareTheUsersNames(t *testing.T) {
	text := `(main () ((scratch1 (nat 17)))
      (push-constant (nat 3))
      (push-constant (nat 20))
      (swap)
      (div)
      (push-local scratch1)
  (dl last () (swap))
      (mod)
      (ret))

(divide () () (ret))
`
	for range 4 {
		d, _, fixes := firstProblem(t, "a.piton", text)
		text = source.Apply(d.File, fixes[0].Edits)
	}
	if got := finalStack(t, "a.piton", text); got != "(NAT 5)" || strings.Contains(text, "scratch4") || strings.Contains(text, "divide3") ||
		text != strings.ToLower(text) || !strings.Contains(text, "  (dl last () (pop-local scratch2))\n      (pop-local scratch3)\n") {
		t.Errorf("got %s from\n%s", got, text)
	}
}

func TestIdiomsInComputedPrograms(t *testing.T) {
	const state = "\n(defn s () (p-state '(pc (main . 0)) '((nil (pc (main . 0)))) '((nat 1) (nat 2)) (list (main)) nil 40 40 8 'run))"
	for _, program := range []string{"(list 'main nil nil '(swap) '(ret))", "(list 'main nil nil (dl 'l nil '(swap)) '(ret))", "(append '(main nil nil) '((swap) (ret)))"} {
		d, _, fixes := firstProblem(t, "a.events", "(defn main () "+program+")"+state)
		if len(fixes) != 1 {
			t.Errorf("%s: got fixes %v", program, fixes)
			continue
		}
		fixed := source.Apply(d.File, fixes[0].Edits)
		if got := finalStack(t, "a.events", fixed); got != "(NAT 1) (NAT 2)" {
			t.Errorf("got %s from %s", got, fixed)
		}
	}
}

func TestAdviceSaysHowPitonDoesIt(t *testing.T) {
	for instruction, want := range map[string]string{
		"GT-NAT":   "no instruction GT-NAT; to test for greater, swap through temporaries, then write (LT-NAT)",
		"ADD":      "no instruction ADD; to add, write (ADD-NAT), (ADD-INT) or (ADD-ADDR)",
		"ADD-BITV": "no instruction ADD-BITV; Piton can add only for NAT, INT and ADDR, and not for BITV",
		"JMP":      "no instruction JMP; to jump, write (JUMP label)",
		"HALT":     "no instruction HALT; to halt, write (RET) in the entry program; anywhere else it only returns",
	} {
		_, problem, fixes := firstProblem(t, "a.piton", "(F () () ("+instruction+") (RET))")
		if problem.Message != want || instruction == "HALT" && len(fixes) > 0 {
			t.Errorf("got %q with %v, want %q", problem.Message, fixes, want)
		}
	}
}

func TestUsualOpcodesCompleteFirst(t *testing.T) {
	for typed, want := range map[string]string{"PUSH": "PUSH-CONSTANT PUSH-LOCAL", "POP": "POP-LOCAL POP-GLOBAL", "ADD": "ADD-NAT ADD1-NAT", "LT": "LT-NAT LT-INT", "FETCH": "FETCH FETCH-TEMP-STK"} {
		text := "(MAIN () () (" + typed
		var got []string
		for _, item := range open(t, "a.piton", text+") (RET))").Complete(len(text)).Items {
			if strings.HasPrefix(item.Label, typed) {
				got = append(got, item.Label)
			}
		}
		if !strings.HasPrefix(strings.Join(got, " "), want) {
			t.Errorf("%s: got %v", typed, got)
		}
	}
}
