package main

import (
	"encoding/json"
	"fmt"
	"testing"

	"piton-lsp/internal/testsupport/conformance"
)

func TestConformanceOfLevels(t *testing.T) {
	for _, c := range conformance.Load(t, "levels") {
		args := []string{"-", "--max-steps", fmt.Sprint(c.MaxSteps), "--target", c.Target, "--load-address", fmt.Sprint(c.LoadAddress)}
		for machine, answer := range map[string]json.RawMessage{"r": c.R, "i": c.I} {
			want := decode(t, answer)
			// Package imachine tests the trace.
			delete(want, "trace")
			if d := difference(want, ask(t, c.Source, append([]string{"run", "--machine", machine}, args...)...), machine); d != "" {
				t.Errorf("%s: %s", c.Name, d)
			}
		}
		want, commutes := decode(t, c.M), map[string]any{"commutes": true}
		want["agrees"], want["squares"] = true, []any{commutes, commutes, commutes}
		if d := difference(want, ask(t, c.Source, append([]string{"emulate", "--levels"}, args...)...), "m"); d != "" {
			t.Errorf("%s: %s", c.Name, d)
		}
	}
}

func TestHugeStacksAreListedFromTheirFirstWrittenCell(t *testing.T) {
	const text = "(:word-size 128) (:max-temp-stk-size 100000000000000000000) (MAIN () () (PUSH-TEMP-STK-FREE-SIZE) (RET))"
	want := decode(t, []byte(`{"name": "TSTK", "from": "99999999999999999999", "values": ["(NAT 100000000000000000000)", "(NAT 0)"]}`))
	for _, machine := range []string{"r", "i"} {
		got := ask(t, text, "run", "--machine", machine, "-")["system"].([]any)[1]
		if d := difference(want, got, machine); d != "" {
			t.Error(d)
		}
	}
}
