package flow_test

import (
	"strings"
	"sync"
	"testing"

	"piton-lsp/internal/testsupport/gen"
	"piton-lsp/piton"
	"piton-lsp/piton/interp"
	"piton-lsp/syntax/source"
)

func TestLimitsFix(t *testing.T) {
	const main = "(MAIN () () (PUSH-CONSTANT (NAT 0)) (RET))"
	const term = "(P-STATE '(PC (MAIN . 0)) '((NIL (PC (MAIN . 0)))) NIL '(" + main + ") NIL "
	const directives = "(:max-ctrl-stk-size 2)\n(:max-temp-stk-size 1)\n"
	const recursive = "(MAIN () () (CALL MAIN) (RET))"
	const curious = "(MAIN () () (PUSH-TEMP-STK-FREE-SIZE) (RET))"
	for before, after := range map[string]string{
		term + "10 8 32 'RUN)":         term + "2 1 32 'RUN)",
		term + "(PLUS 5 5) 8 32 'RUN)": term + "(PLUS 5 5) 1 32 'RUN)",
		main:                           directives + main,
		"; Heading.\r\n\r\n; Of MAIN.\r\n" + main: "; Heading.\r\n\r\n" + strings.ReplaceAll(directives, "\n", "\r\n") + "; Of MAIN.\r\n" + main,
		"; Of MAIN.\n" + main:                     directives + "; Of MAIN.\n" + main,
		"(:max-temp-stk-size 9)\n" + main:         directives + main,
		recursive:                                 "(:max-temp-stk-size 0)\n" + recursive,
		curious:                                   "(:max-ctrl-stk-size 2)\n" + curious,
		"(F () () (RET)) ; A library has nothing to fix.": "",
	} {
		checked := check(t, before)
		fix, got := analyze(t, checked).LimitsFix(), ""
		if fix != nil {
			got = source.Apply(fix.Edits[0].Span.File, fix.Edits)
		}
		if got != after {
			t.Errorf("%q becomes %q, want %q", before, got, after)
		} else if got != "" && analyze(t, check(t, got)).LimitsFix() != nil {
			t.Errorf("%q has a fix again", got)
		}
	}
}

// A run that halts does so in as many steps once the limits are cut down to the bounds.
func TestLimitsFixKeepsTheRun(t *testing.T) {
	run := func(text string) *interp.Machine {
		m := interp.New(check(t, text).Outline)
		if err := m.Run(100_000); err != nil {
			t.Fatal(err)
		}
		return m
	}
	fixed := 0
	for seed := range *seeds / 2 {
		text := gen.Program(gen.Rand(seed), 32)
		fix := analyze(t, check(t, text)).LimitsFix()
		if before := run(text); fix != nil && before.PSW() == piton.Halt {
			fixed++
			if after := run(source.Apply(fix.Edits[0].Span.File, fix.Edits)); after.PSW() != piton.Halt || after.Steps() != before.Steps() {
				t.Errorf("seed %d: after %q the run ends with %s", seed, fix.Title, after.PSW())
			}
		}
	}
	if fixed < *seeds/10 {
		t.Errorf("only %d programs had a fix", fixed)
	}
}

func TestTypesOfVariables(t *testing.T) {
	checked := check(t, `(:data (G (NAT 0)) (TABLE (INT 0) (INT 1)))
		(MAIN () ((X (NAT 0))) (PUSH-CONSTANT (BOOL T)) (SET-LOCAL X) (POP-GLOBAL G) (RET))
		(SPARE (A B) () (NO-OP) (PUSH-LOCAL A) (FETCH) (RET))`)
	result := analyze(t, checked)
	local := func(program, offset, index int) string {
		return result.LocalType(piton.Place{Program: program, Offset: offset}, index)
	}
	got := strings.Join([]string{local(0, 0, 0), local(0, 1, 0), local(1, 0, 0), local(1, 0, 1), local(0, 9, 0), result.AreaType(0), result.AreaType(1), result.AreaType(2)}, ", ")
	if want := "NAT, BOOL, ADDR, , , NAT or BOOL, INT, "; got != want {
		t.Errorf("got %q, want %q", got, want)
	}
	// Under the race detector, this shows that asking changes nothing.
	var group sync.WaitGroup
	for range 2 {
		group.Go(func() { askEverything(checked.Outline, result) })
	}
	group.Wait()
}
