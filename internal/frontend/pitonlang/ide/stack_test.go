package ide_test

import (
	"strings"
	"testing"

	"piton-lsp/analysis"
	"piton-lsp/backend"
	"piton-lsp/internal/frontend/pitonlang/ide"
	"piton-lsp/syntax/diag"
	"piton-lsp/syntax/source"
)

func analyzed(t *testing.T, text string) *ide.Document {
	t.Helper()
	result, err := analysis.Analyze(t.Context(), source.NewFile("f.piton", text), analysis.Options{})
	if err != nil {
		t.Fatal(err)
	}
	return ide.New(result)
}

func wholeFile(d *ide.Document) source.Span {
	return source.Span{File: d.File, End: int32(len(d.File.Text))}
}

// A comment is the last hint of its line, without the mark of the top. No text has a warning.
var hintCases = map[string]string{
	"locals and constants": `(:data (ROW (NAT 0) (NAT 0)))
(F (A B) ()
  (PUSH-LOCAL A) (PUSH-LOCAL B)  ; A B
  (ADD-NAT) (PUSH-CONSTANT (NAT 48))  ; NAT 48
  (PUSH-CONSTANT (INT 3)) (PUSH-CONSTANT (BOOL F)) (PUSH-CONSTANT (ADDR (ROW . 1)))  ; NAT 48 +3 F @ROW+1
  (POP* 3) (PUSH-CONSTANT (SUBR F)) (PUSH-CONSTANT END)  ; NAT 48 @F @END
  (DL END () (RET)))`,
	"a changed local": `(F (A B) ()
  (PUSH-LOCAL A) (PUSH-LOCAL B) (PUSH-LOCAL A) (ADD1-NAT)
  (SET-LOCAL A)  ; NAT B A
  (POP-LOCAL B)  ; NAT ?
  (RET))`,
	"joins": `(F (A B) ()
  (PUSH-LOCAL A) (PUSH-LOCAL B) (TEST-NAT-AND-JUMP ZERO ELSE)
  (PUSH-CONSTANT (NAT 1)) (PUSH-CONSTANT (NAT 2)) (JUMP END)
  (DL ELSE () (PUSH-CONSTANT (NAT 1))) (PUSH-LOCAL B)  ; A 1 B
  (DL END () (RET)))  ; A 1 NAT`,
	"a loop that changes the local": `(F (A) ()
  (PUSH-LOCAL A)  ; A
  (DL LOOP () (PUSH-LOCAL A))  ; NAT A
  (ADD1-NAT) (POP-LOCAL A) (JUMP LOOP))`,
	"calls and copies": `(F (A B) ()
  (PUSH-LOCAL A) (PUSH-LOCAL B) (PUSH-CONSTANT (NAT 1))
  (CALL ADD-TO)  ; A NAT
  (PUSH-TEMP-STK-INDEX 1) (FETCH-TEMP-STK)  ; A NAT A
  (RET))
(ADD-TO (N) () (PUSH-LOCAL N) (ADD-NAT) (RET))`,
	"a label not yet typed": `(F (A B) ()
  (DL LOOP () (PUSH-LOCAL A))  ; A
  (PUSH-LOCAL B) (TEST-NAT-AND-JUMP ZERO DONE)  ; A
  (ADD1-NAT)  ; NAT
  (POP-LOCAL A) (JUMP LOOP)  ; empty
  (PUSH-LOCAL A)  ; … A
  (RET))`,
	"one case not yet typed": `(F (A B) ()
  (PUSH-LOCAL A) (PUSH-LOCAL B) (JUMP-CASE LATER ONE)
  (DL ONE () (RET)))  ; A`,
	"no RET": `(F (A B) ()
  (PUSH-LOCAL A) (PUSH-LOCAL B)  ; A B
  (LT-NAT))  ; BOOL`,
	"an undefined program in a loop": `(F (A) ()
  (DL LOOP () (PUSH-LOCAL A))  ; A
  (CALL LATER)  ; …
  (PUSH-LOCAL A)  ; … A
  (POP) (JUMP LOOP))`,
	"an unknown opcode": `(F (A) ()
  (PUSH-LOCAL A) (PUSH-CONSTANT (NAT 1))  ; A 1
  (FROB)  ; …
  (NOT-BOOL)  ; … BOOL
  (RET))`,
	"an undefined local": `(F (A) ()
  (PUSH-LOCAL A) (PUSH-LOCAL B)  ; A ?
  (ADD-NAT)  ; NAT
  (RET))`,
	"an unclosed program": `(F (A B) ()
  (PUSH-LOCAL A)  ; A
  (PUSH-LOCAL B)  ; A B

(G () ()
  (PUSH-CONSTANT (NAT 1))  ; 1
  (RET))`,
	"an unclosed instruction": `(F (A B) ()
  (PUSH-LOCAL A)  ; A
  (PUSH-LOCAL B
  (ADD-NAT)  ; NAT
  (RET))`,
	"a call from an unfinished program": `(F () ()
  (PUSH-CONSTANT (BOOL T)) (CALL NEXT))  ; NAT
(NEXT (N) () (PUSH-LOCAL N) (ADD1-NAT) (RET))`,
}

func TestStackHints(t *testing.T) {
	for name, text := range hintCases {
		d := analyzed(t, text)
		last := map[int]string{}
		for _, hint := range d.StackHints(wholeFile(d)) {
			last[hint.At.Line()] = strings.TrimSpace(hint.Label)
		}
		for number, line := range strings.Split(text, "\n") {
			_, want, found := strings.Cut(line, "; ")
			if want != "empty" && want != "…" {
				want += " ←top"
			}
			if found && last[number] != want {
				t.Errorf("%s, line %d: the hint is %q, want %q", name, number+1, last[number], want)
			}
		}
		for _, problem := range d.Diagnostics {
			if problem.Severity == diag.Warning {
				t.Errorf("%s: %s", name, problem.Message)
			}
		}
	}
}

func TestANamedCellHasItsTypeAtHand(t *testing.T) {
	const text = "(F (A) () (PUSH-LOCAL A) (PUSH-CONSTANT (NAT 48)) (ADD-NAT) (RET))"
	d := analyzed(t, text)
	if got := d.StackHints(wholeFile(d))[1].Tooltip; got != "A:NAT 48:NAT ←top" {
		t.Errorf("the tooltip is %q", got)
	}
}

func TestAFailedRunGivesItsReasonAndLine(t *testing.T) {
	d := analyzed(t, "(:entry MAIN)\n(MAIN () () (PUSH-CONSTANT (NAT 0))\n (SUB1-NAT) (RET))")
	run, err := backend.Interpret(t.Context(), d.Units[0].State, backend.Options{})
	if err != nil {
		t.Fatal(err)
	}
	if got := d.RunOutcome(d.Units[0], run).Results[0].Label; !strings.HasPrefix(got, "✗ line 3: SUB1-NAT of (NAT 0) has no legal result") {
		t.Errorf("the hint is %q", got)
	}
}
