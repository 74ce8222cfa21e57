package flow_test

import (
	"fmt"
	"math/rand/v2"
	"strings"

	"piton-lsp/piton"
)

// wild returns a proper file with no discipline at all: jumps anywhere, recursion, callees that
// reach under their formals and stacks that grow and shrink. Most values are naturals, so that a
// run gets some way.
func wild(r *rand.Rand) string {
	const programs, labels = 3, 5
	var ops []piton.Op
	for op := range piton.Ops() {
		ops = append(ops, op)
	}
	pick := func(items ...string) string { return items[r.IntN(len(items))] }
	var out strings.Builder
	fmt.Fprintf(&out, "(:word-size %s) (:max-temp-stk-size %d) (:max-ctrl-stk-size %d)\n", pick("6", "8", "32", "60", "61", "62", "64"), 12+r.IntN(30), 20+r.IntN(40))
	fmt.Fprintf(&out, "(:data (G (NAT %d)) (H (NAT 1)) (A (NAT 2) (NAT 0) (NAT 3) (NAT 1)))\n", r.IntN(4))
	fmt.Fprintf(&out, "(:entry P0%s)\n", strings.Repeat(" (NAT 2)", r.IntN(2)*6))
	for p := range programs {
		formals := min(p, r.IntN(3))
		names := []string{"X", "Y", "Z"}
		fmt.Fprintf(&out, "(P%d (%s) (", p, strings.Join(names[:formals], " "))
		for _, name := range names[formals:] {
			fmt.Fprintf(&out, "(%s (NAT %d))", name, r.IntN(4))
		}
		out.WriteString(")\n")
		for range r.IntN(5) {
			fmt.Fprintf(&out, "(PUSH-CONSTANT (NAT %d))\n", r.IntN(4))
		}
		for label := range labels {
			fmt.Fprintf(&out, "(DL L%d () (NO-OP))\n", label)
			for range r.IntN(4) {
				text := pick("PUSH-CONSTANT (NAT $n)", "PUSH-CONSTANT (NAT $n)", "PUSH-LOCAL $v", "PUSH-LOCAL $v", "PUSH-GLOBAL $g", "POP-LOCAL $v", "SET-LOCAL $v",
					"POP-GLOBAL $g", "SET-GLOBAL $g", "ADD1-NAT", "ADD-NAT", "MULT2-NAT", "DIV2-NAT", "POP", "CALL $p", "CALL $p", "RET", "PUSHJ $l", "POPJ",
					"PUSH-LOCAL $v;TEST-NAT-AND-JUMP ZERO $l", "TEST-NAT-AND-JUMP NOT-ZERO $l", "PUSH-LOCAL X;ADD1-NAT;SET-LOCAL X;PUSH-CONSTANT (NAT 7);LT-NAT;TEST-BOOL-AND-JUMP T $l",
					"PUSH-LOCAL Y;TEST-NAT-AND-JUMP ZERO L4;PUSH-LOCAL Y;SUB1-NAT;SET-LOCAL Y", "PUSH-GLOBAL $g;PUSH-LOCAL $v;EQ;NOT-BOOL;TEST-BOOL-AND-JUMP F $l",
					"PUSH-LOCAL $v;PUSH-GLOBAL $g;SET-LOCAL $v;LT-NAT;TEST-BOOL-AND-JUMP F $l", "PUSH-LOCAL $v;JUMP-CASE $l L1 L4 L3",
					"PUSH-TEMP-STK-INDEX $n", "PUSH-TEMP-STK-INDEX $n;SET-LOCAL $v;FETCH-TEMP-STK", "PUSH-TEMP-STK-INDEX $n;DEPOSIT-TEMP-STK",
					"PUSH-TEMP-STK-INDEX 0;FETCH-TEMP-STK;TEST-NAT-AND-JUMP ZERO $l", "PUSH-LOCAL $v;FETCH-TEMP-STK", "PUSH-LOCAL $v;DEPOSIT-TEMP-STK",
					"PUSH-LOCAL $v;POPN", "POP* $n", "LOCN $v", "POP-LOCN $v", "JUMP-IF-TEMP-STK-EMPTY $l", "JUMP-IF-TEMP-STK-FULL $l",
					"PUSH-CONSTANT (ADDR (A . 0));PUSH-LOCAL $v;ADD-ADDR;"+pick("FETCH", "DEPOSIT", "POP-LOCAL Z"), "PUSH-CONSTANT (ADDR ($g . 0));SET-LOCAL Z;FETCH", "PUSH-LOCAL Z;"+pick("FETCH", "DEPOSIT"),
					"PUSH-CONSTANT (SUBR $p);"+pick("POP-CALL", "POP-LOCAL Z"), "PUSH-LOCAL Z;"+pick("POP-CALL", "POPJ"), "PUSH-CONSTANT $l;"+pick("POP-LOCAL Z", "JUMP L2"),
					"PUSH-CONSTANT (INT -$n);PUSH-CONSTANT (INT 1);"+pick("SUB-INT", "ADD-INT", "NEG-INT", "LT-INT"), "PUSH-CONSTANT (BOOL T);PUSH-LOCAL $v;PUSH-GLOBAL $g;SUB-NAT-WITH-CARRY", "")
				if op := ops[r.IntN(len(ops))]; text == "" {
					text = "NO-OP"
					if op.Info().Operand == piton.NoOperand {
						text = op.String()
					}
				}
				if r.IntN(3) > 0 {
					text = "PUSH-LOCAL $v;" + text
				}
				for ins := range strings.SplitSeq(text, ";") {
					fill := strings.NewReplacer("$n", fmt.Sprint(r.IntN(4)), "$v", pick(names...), "$g", pick("G", "H", "A"),
						"$p", fmt.Sprint("P", 1+r.IntN(programs-1)), "$l", fmt.Sprint("L", r.IntN(labels)))
					fmt.Fprintf(&out, "(%s)\n", fill.Replace(ins))
				}
			}
		}
		out.WriteString("(RET))\n")
	}
	return out.String()
}
