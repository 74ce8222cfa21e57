package gen

import (
	"fmt"
	"strconv"
	"strings"
)

// A ProofShape is a kind of routine that can be made as large as wanted. Its text has the routine F
// with a contract that holds.
type ProofShape struct {
	Name string
	// Size is the count at which the shape is measured. Unit says what is counted.
	Size int
	Unit string
	Text func(count int) string
}

// ProofShapes lists the shapes that are costly for a prover.
var ProofShapes = []ProofShape{
	{"straight", 20_000, "additions in a row", func(count int) string {
		contract := fmt.Sprintf("%s (:returns (R NAT)) (:ensures (= R (+ N %d)))", takesSmall, count)
		return routineF("N", "", linesOf(count, "(PUSH-LOCAL N) (ADD1-NAT) (POP-LOCAL N)")+"(PUSH-LOCAL N)", contract)
	}},
	{"deep", 20_000, "values on the stack", func(count int) string {
		return routineF("N", "", linesOf(count, "(PUSH-LOCAL N)")+linesOf(count-1, "(ADD-NAT)"), takesSmall)
	}},
	{"locals", 1000, "locals", func(count int) string {
		body := linesOf(count, "(PUSH-LOCAL X#) (PUSH-LOCAL N) (ADD-NAT) (POP-LOCAL X#)")
		return routineF("N", linesOf(count, "(X# (NAT 1))"), body, takesSmall)
	}},
	{"areas", 1000, "areas that one loop stores into", func(count int) string {
		loop := countingDown(linesOf(count, "(PUSH-LOCAL N) (POP-GLOBAL G#)"))
		contract := "(:takes (N NAT)) (:changes " + linesOf(count, "G#") + ")"
		return "(:data " + linesOf(count, "(G# (NAT 0))") + ")\n" + routineF("N", "", loop, contract)
	}},
	{"branches", 300, "branches on one variable", func(count int) string {
		return routineF("N", "(C (NAT 0))", comparisons(count), "(:takes (N NAT))")
	}},
	{"inputs", 100, "branches, each on another input", func(count int) string {
		body := linesOf(count, "(PUSH-LOCAL X#) (TEST-NAT-AND-JUMP ZERO L#) "+countAndJoin) + "(PUSH-LOCAL C)"
		contract := fmt.Sprintf("(:takes %s) (:returns (R NAT)) (:ensures (<= R %d))", linesOf(count, "(X# NAT)"), count)
		return routineF(linesOf(count, "X#"), "(C (NAT 0))", body, contract)
	}},
	{"looped", 100, "branches in a loop", func(count int) string {
		return routineF("N", "(C (NAT 0))", countingDown("(PUSH-CONSTANT (NAT 0)) (POP-LOCAL C)"+comparisons(count)), "(:takes (N NAT))")
	}},
	{"calls", 1000, "calls of a routine with a contract", func(count int) string {
		const callee = `(G (X) () (PUSH-LOCAL X) (ADD1-NAT) (RET))
(:contract G (:takes (X NAT)) (:requires (< X 1000000)) (:returns (R NAT)) (:ensures (= R (+ X 1))))
`
		return routineF("N", "", "(PUSH-LOCAL N)"+linesOf(count, "(CALL G)"), takesSmall) + callee
	}},
}

const (
	takesSmall   = "(:takes (N NAT)) (:requires (< N 1000))"
	countAndJoin = "(PUSH-LOCAL C) (ADD1-NAT) (POP-LOCAL C) (DL L# () (NO-OP))"
)

// linesOf repeats a line, with its number in place of each #.
func linesOf(count int, line string) string {
	var text strings.Builder
	for i := range count {
		text.WriteString(strings.ReplaceAll(line, "#", strconv.Itoa(i)) + "\n")
	}
	return text.String()
}

func routineF(formals, temporaries, body, contract string) string {
	return fmt.Sprintf("(F (%s) (%s)\n%s (RET))\n(:contract F %s)\n", formals, temporaries, body, contract)
}

func comparisons(count int) string {
	return linesOf(count, "(PUSH-LOCAL N) (PUSH-CONSTANT (NAT #)) (LT-NAT) (TEST-BOOL-AND-JUMP T L#) "+countAndJoin)
}

// countingDown runs some code N times.
func countingDown(body string) string {
	return "(DL LOOP () (PUSH-LOCAL N)) (TEST-NAT-AND-JUMP ZERO DONE)\n" + body +
		"(PUSH-LOCAL N) (SUB1-NAT) (POP-LOCAL N) (JUMP LOOP) (DL DONE () (NO-OP))"
}
