package proofs

import (
	"strings"
	"testing"

	"piton-lsp/analysis"
	"piton-lsp/syntax/source"
)

func TestTheKeyCountsAllThatAContractSays(t *testing.T) {
	const text = `
(:define (FAR N) (+ N 101)) (:define (NEAR N) (FAR N))
(:define (AT-LABEL) 102) (:define (IN-STEPS) 103) (:define (IN-CHANGES) 104) (:define (OF-CALLEE) 105)
(:define (UNUSED) 901) (:define (OF-ANOTHER) 902)
(F (A) () (DL L () (CALL G)) (RET)) (G () () (RET)) (H () () (RET))
(:contract F (:takes (A (ADDR NAT))) (:requires (< 0 (NEAR 1))) (:changes (A (IN-CHANGES)) (A 106))
  (:invariant L (< 107 (AT-LABEL))) (:steps (+ 108 (IN-STEPS))))
(:contract G (:ensures (< 0 (OF-CALLEE))))
(:contract H (:ensures (< 0 (OF-ANOTHER))))`
	basisIn := func(text string) basis {
		result, err := analysis.Analyze(t.Context(), source.NewFile("a.piton", text), analysis.Options{})
		if err != nil || result.Units[0].State == nil {
			t.Fatal(err, result.Diagnostics)
		}
		return newBasisIndex(result.Units[0]).basisOf(result.Units[0].Checked.Contracts[0])
	}
	original := basisIn(text)
	for number := range strings.FieldsSeq("101 102 103 104 105 106 107 108 901 902") {
		isSame := basisIn(strings.Replace(text, number, "555", 1)).key == original.key
		if want := number[0] == '9'; isSame != want {
			t.Errorf("after a change of %s, the key is the same: %v", number, isSame)
		}
	}
}
