package idiom

import (
	"slices"
	"strings"

	"piton-lsp/piton"
)

// conditions gives the usual names of each comparison with zero, by the test of Piton's that makes it.
var conditions = map[piton.Test]string{
	piton.Zero:    "ZERO ALL-ZERO Z ZEROP IS-ZERO EQZ 0 F FALSE",
	piton.NotZero: "NOT-ZERO NOT-ALL-ZERO NZ NONZERO NON-ZERO NEZ T TRUE",
	piton.Neg:     "NEG NEGATIVE MINUS LTZ",
	piton.NotNeg:  "NOT-NEG NON-NEG NONNEG NOT-NEGATIVE NON-NEGATIVE GEZ",
	piton.Pos:     "POS POSITIVE GTZ",
	piton.NotPos:  "NOT-POS NON-POS NONPOS NOT-POSITIVE NON-POSITIVE LEZ",
}

// Test returns the test of a TEST-…-AND-JUMP that means what a name does. If the name has a meaning
// and there is no such test, it returns the reason. Both are empty for a name that means nothing.
func Test(op piton.Op, name string) (same, reason string) {
	if slices.Contains(strings.Fields("EQ NE LT LE GT GE EQUAL LESS GREATER"), name) {
		return "", "it tests one value, so compare two with EQ or LT-NAT first"
	}
	popped := op.Info().Pops[0].Type
	for meant, names := range conditions {
		if !slices.Contains(strings.Fields(names), name) {
			continue
		}
		for _, test := range op.Info().Tests {
			agrees := func(sign int) bool { return test.Holds(sign) == meant.Holds(sign) }
			if agrees(0) && agrees(1) && (popped != piton.Int || agrees(-1)) {
				return test.String(), ""
			}
		}
		return "", "a " + popped.String() + " is never negative"
	}
	return "", ""
}
