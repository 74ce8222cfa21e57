package runtext

import (
	"fmt"
	"slices"
	"testing"

	"piton-lsp/backend"
	"piton-lsp/internal/testsupport/checked"
	"piton-lsp/syntax/diag"
)

func callNotes(t *testing.T, programs string) (notes []string) {
	t.Helper()
	unit := checked.Unit(t, "f.piton", "(:entry MAIN) "+programs)
	run, err := backend.Interpret(t.Context(), unit.State, backend.Options{})
	if err != nil {
		t.Fatal(err)
	}
	var d diag.Diagnostic
	NoteCalls(&d, run)
	for _, note := range d.Related {
		notes = append(notes, note.Message)
	}
	return notes
}

func calling(caller, callee string) string {
	return fmt.Sprintf("(%s () () (CALL %s) (RET))", caller, callee)
}

// The control stack holds 512 of these frames, which 511 calls make.
func TestARecursionIsOneNote(t *testing.T) {
	for programs, want := range map[string][]string{
		calling("MAIN", "MAIN"): {"MAIN called from MAIN: a recursion 511 calls deep"},
		calling("MAIN", "A") + calling("A", "B") + calling("B", "B"): {
			"B called from B: a recursion 509 calls deep", "B called from A", "A called from MAIN"},
		calling("MAIN", "EVEN") + calling("EVEN", "ODD") + calling("ODD", "EVEN"): {
			"EVEN called from ODD: a recursion of EVEN and ODD, 510 calls deep", "EVEN called from MAIN"},
		`(MAIN () () (PUSH-CONSTANT (NAT 5)) (CALL F) (RET))
		 (F (N) () (PUSH-LOCAL N) (TEST-NAT-AND-JUMP ZERO END) (PUSH-LOCAL N) (SUB1-NAT) (CALL F) (RET) (DL END () (CALL G)) (RET))
		 (G () () (POP) (RET))`: {"G called from F", "F called from F: a recursion 5 calls deep", "F called from MAIN"},
	} {
		if got := callNotes(t, programs); !slices.Equal(got, want) {
			t.Errorf("got %q, want %q", got, want)
		}
	}
}

func TestALongChainKeepsBothEnds(t *testing.T) {
	programs := calling("MAIN", "P1") + "(P100 () () (POP) (RET))"
	for i := 1; i < 100; i++ {
		programs += calling(fmt.Sprint("P", i), fmt.Sprint("P", i+1))
	}
	notes := callNotes(t, programs)
	if len(notes) != 33 || notes[24] != "P76 called from P75, inside 67 more calls" || notes[32] != "P1 called from MAIN" {
		t.Errorf("got %q", notes)
	}
}
