package lsp_test

import (
	"strings"
	"testing"
)

func TestALensFollowsTheIncludingFilesContract(t *testing.T) {
	const grader = `(:include "answer.piton")
(:contract TWICE (:takes (N (NAT 0 1000))) (:returns (R NAT)) (:ensures (= R (* 2 N))))
(:test ENDS (:call TWICE (NAT 1)) (:max-steps 2))
`
	// The helper's contract is false for large numbers, and the routine's own says nothing.
	const answer = `(TWICE (N) () (PUSH-LOCAL N) (CALL HELP) (RET))
(:contract TWICE (:takes (N NAT)) (:requires F))
(HELP (N) () (PUSH-LOCAL N) (MULT2-NAT) (RET))
(:contract HELP (:takes (N NAT)) (:returns (R NAT)) (:ensures (= R (* 2 N))))
`
	e := start(t, richClient, nil)
	e.write("answer.piton", answer)
	e.write("grade.piton", grader)
	uri := e.uri("grade.piton")
	e.open(uri, grader)
	expect(t, "a right routine", e.verdictLenses(uri, "✓ proved"), "!unknown")
	expect(t, "the test", e.execute("piton.test", uri), "at the limit of 2 steps")
	expect(t, "the hover", string(e.call("textDocument/hover", e.at(uri, strings.Index(grader, ":max-steps")))), "still running after that many steps")

	e.open(e.uri("answer.piton"), strings.Replace(answer, "(MULT2-NAT)", "", 1))
	expect(t, "a wrong one", e.verdictLenses(uri, "✗ refuted by TWICE (NAT 1)"), "!✓")
}
