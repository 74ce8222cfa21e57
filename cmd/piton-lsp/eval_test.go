package main

import (
	"fmt"
	"strings"
	"testing"

	"piton-lsp/internal/testsupport/conformance"
)

// The cases' final states come from Nqthm's own evaluation of P.
func TestConformanceOfP(t *testing.T) {
	compared := 0
	for _, c := range conformance.Load(t, "instructions", "word-sizes", "programs", "resumed", "edges") {
		if c.Run == nil {
			continue
		}
		want := decode(t, c.Run)
		list := func(items any) string { return "(" + strings.Trim(fmt.Sprint(items), "[]") + ")" }
		var areas []string
		for _, area := range want["data"].([]any) {
			area := area.(map[string]any)
			areas = append(areas, fmt.Sprintf("(%s . %s)", area["name"], list(area["values"])))
		}
		// The run is split in two, and the state between is built anew from its parts.
		term := fmt.Sprintf(`
			(let ((half (p (state) (quotient %d 2))))
			  (equal (p (p-state (p-pc half) (p-ctrl-stk half) (p-temp-stk half) (p-prog-segment half) (p-data-segment half)
			                     (p-max-ctrl-stk-size half) (p-max-temp-stk-size half) (p-word-size half) (p-psw half))
			            (difference %[1]d (quotient %[1]d 2)))
			         (p-state '%s '%s '%s (p-prog-segment (state)) '%s
			                  (p-max-ctrl-stk-size (state)) (p-max-temp-stk-size (state)) (p-word-size (state)) '%s)))`,
			c.MaxSteps, want["pc"], list(want["ctrlStk"]), list(want["tempStk"]), list(areas), want["psw"])
		if got := ask(t, c.Source, "eval", "-", term); got["value"] != "T" {
			t.Fatalf("%s: %s gives %v", c.Name, term, got)
		}
		compared++
	}
	if compared == 0 {
		t.Fatal("no case has a run")
	}
}

func TestConformanceOfProperPStatep(t *testing.T) {
	for _, c := range conformance.Load(t, "mutations") {
		want := map[bool]string{true: "T", false: "F"}[*c.Proper]
		if got := ask(t, "", "eval", "-", "(proper-p-statep "+c.Source+"\n)"); got["value"] != want {
			t.Fatalf("%s: want %s, got %v", c.Name, want, got)
		}
	}
}
