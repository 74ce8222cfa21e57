package main

import (
	"bytes"
	"strings"
	"testing"
)

const countDown = `(:entry DOWN (NAT 3))
(DOWN (N) ()
  (PUSH-LOCAL N) (TEST-NAT-AND-JUMP ZERO END)
  (PUSH-LOCAL N) (SUB1-NAT) (CALL DOWN)
  (DL END () (RET)))
`

func TestAnalyzeText(t *testing.T) {
	var stdout, stderr bytes.Buffer
	status := run(t.Context(), []string{"analyze", "--max-steps", "5", "-"}, strings.NewReader(countDown), &stdout, &stderr)
	want := `Hypotheses of the correctness theorem
  proper        holds    PROPER-P-STATEP
  loadable      holds    2078 words, where the limit is 2^32-1
  word size 32  holds    the word size is 32
  no error      unknown  1 precondition to prove

Effects
  DOWN  (N:NAT) -> ()

Stacks
  temporary  at most 1 cell, limit 1024
  control    no bound, limit 1024 (recursion: DOWN calls itself, line 4)

Preconditions that hold by analysis alone: 4 of 5
  operands              3 of 3
  types                 2 of 2
  temporary stack room  2 of 2
  control stack room    0 of 1
  values                1 of 1

The run
  no error in its first 5 steps, after which it was stopped

Left to prove
  <stdin>:4: CALL DOWN has room on the control stack

Verdict: 1 precondition to prove
`
	if status != 0 || stdout.String() != want {
		t.Errorf("status %d, stderr %q, stdout:\n%s", status, &stderr, &stdout)
	}
}

func TestAnalyzeJSON(t *testing.T) {
	const states = `(DEFN STATE (W) (P-STATE '(PC (MAIN . 0)) '((NIL (PC (MAIN . 0)))) NIL '((MAIN NIL NIL (RET))) NIL 9 9 W 'RUN))
		(DEFN SMALL () (STATE 4)) (DEFN USUAL () (STATE 32))`
	statuses := func(list string) string {
		return `"hypotheses": [{"status": "` + strings.ReplaceAll(list, " ", `"}, {"status": "`) + `"}]`
	}
	for _, c := range []struct {
		input, state string
		status       int
		want         string
	}{
		{countDown, "", 0, `"tempStk": {"bound": 1, "limit": 1024}, "ctrlStk": {"bound": null, "at": {"line": 4}}, "obligations": [],
			"cannotFail": true, "run": {"psw": "HALT", "steps": 21, "tempStk": 1, "ctrlStk": 12}`},
		{strings.Replace(countDown, "NAT 3", "NAT 100000", 1) + "(:max-ctrl-stk-size 30000)", "", 0,
			`"cannotFail": false, "verdict": "fails at CALL in DOWN, line 4", "run": {"steps": 50000, "ctrlStk": 30000, "failure": {"line": 4}}`},
		{states, "USUAL", 0, `"cannotFail": true, "verdict": "cannot fail", "obligations": [], ` + statuses("holds holds holds holds")},
		{states, "SMALL", 0, statuses("holds fails fails holds")},
		{states, "", statusUsage, `"proper": null`},
		{"(MAIN () () (POP) (RET))", "", 0, `"cannotFail": false, "diagnostics": [{"code": "stack-underflow"}], ` + statuses("holds holds holds fails")},
		{"(MAIN () () (POP) (RET)) ; piton:ignore", "", 0, `"cannotFail": false, "diagnostics": []`},
		{"(F (N) () (PUSH-LOCAL N) (NEG-INT) (RET))", "", 0, `"cannotFail": false, "tempStk": null, "effects": [{"effect": "(N:INT) -> INT"}]`},
		{"(MAIN () () (JUMP AWAY))", "", statusFault, `"proper": false, "diagnostics": [{"code": "undefined-label"}], ` + statuses("fails unknown unknown unknown")},
	} {
		var stdout, stderr bytes.Buffer
		status := run(t.Context(), []string{"analyze", "--json", "--state", c.state, "-"}, strings.NewReader(c.input), &stdout, &stderr)
		if wrong := difference(decode(t, []byte("{"+c.want+"}")), decode(t, stdout.Bytes()), "analyze"); status != c.status || wrong != "" {
			t.Errorf("%s: status %d, want %d; %s", c.input, status, c.status, wrong)
		}
	}
}
