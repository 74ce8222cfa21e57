package flow_test

import (
	"context"
	"fmt"
	"strings"
	"testing"

	"piton-lsp/analysis/flow"
)

// routine is an ordinary subroutine of 25 lines, with a loop, a branch and a call.
const routine = `(F%[1]d (A N) ((I (NAT 0)) (SUM (NAT 0)))
(DL LOOP () (PUSH-LOCAL I))
(PUSH-LOCAL N)
(LT-NAT)
(TEST-BOOL-AND-JUMP F DONE)
(PUSH-LOCAL A)
(PUSH-LOCAL I)
(ADD-ADDR)
(FETCH)
(PUSH-LOCAL SUM)
(ADD-NAT)
(POP-LOCAL SUM)
(PUSH-LOCAL I)
(ADD1-NAT)
(POP-LOCAL I)
(JUMP LOOP)
(DL DONE () (PUSH-LOCAL SUM))
(TEST-NAT-AND-JUMP ZERO END)
(PUSH-GLOBAL G)
(CALL TWICE)
(POP-GLOBAL G)
(DL END () (PUSH-LOCAL SUM))
(RET))
`

const prelude = `(:data (G (NAT 0)) (TABLE (:repeat 50 (NAT 0)) (NAT 1)))
(:max-temp-stk-size 1000000) (:max-ctrl-stk-size 1000000)
(TWICE (N) () (PUSH-LOCAL N) (MULT2-NAT) (RET))
`

// repeated fills in a format with each number below count, and the next.
func repeated(count int, format string) string {
	var out strings.Builder
	for i := range count {
		out.WriteString(strings.NewReplacer("%[1]d", fmt.Sprint(i), "%[2]d", fmt.Sprint(i+1), "%[3]d", fmt.Sprint(i*7919%count)).Replace(format))
	}
	return out.String()
}

// shapes make correct files of about some number of instructions.
var shapes = []struct {
	name string
	make func(size int) string
}{
	{"subroutines", func(size int) string {
		return repeated(size/27, routine) + "(MAIN () ()" + repeated(size/27, "(PUSH-CONSTANT (ADDR (TABLE . 0))) (PUSH-CONSTANT (NAT 51)) (CALL F%[1]d) (POP)\n") + "(RET))"
	}},
	{"library", func(size int) string { return repeated(size/23, routine) }},
	{"one-long", func(size int) string {
		return "(MAIN () ((X (NAT 1)))" + repeated(size/10, `(PUSH-GLOBAL G) (PUSH-LOCAL X) (LT-NAT) (TEST-BOOL-AND-JUMP T L%[1]d)
			(PUSH-LOCAL X) (ADD1-NAT) (POP-LOCAL X) (DL L%[1]d () (PUSH-GLOBAL G)) (ADD1-NAT) (POP-GLOBAL G)`) + "(RET))"
	}},
	{"call-chain", func(size int) string {
		return fmt.Sprintf("(:entry F0 (NAT 0)) (F%d (N) () (PUSH-LOCAL N) (RET))", size/4) + repeated(size/4, "(F%[1]d (N) () (PUSH-LOCAL N) (CALL F%[2]d) (ADD1-NAT) (RET))\n")
	}},
	{"call-chain-library", func(size int) string {
		return fmt.Sprintf("(F%d () () (ADD1-NAT) (RET))", size/2) + repeated(size/2, "(F%[1]d () () (CALL F%[2]d) (RET))\n")
	}},
	{"call-tree", func(size int) string {
		return fmt.Sprintf("(:entry F0 (NAT 0)) (F%d () () (DIV2-NAT) (POP) (RET))", size/3) + repeated(size/3, "(F%[1]d () () (CALL F%[2]d) (CALL F%[2]d) (RET))\n")
	}},
	{"call-cycle", func(size int) string {
		return fmt.Sprintf("(:entry F0 (NAT 9)) (F%d (N) () (PUSH-LOCAL N) (TEST-NAT-AND-JUMP ZERO END) (PUSH-LOCAL N) (SUB1-NAT) (CALL F0) (DL END () (RET)))", size/3) +
			repeated(size/3, "(F%[1]d (N) () (PUSH-LOCAL N) (CALL F%[2]d) (RET))\n")
	}},
	{"dense-jumps", func(size int) string {
		return "(MAIN () ((X (NAT 0)))" + repeated(size/5, "(DL L%[1]d () (PUSH-LOCAL X)) (ADD1-NAT) (SET-LOCAL X) (DIV2-NAT) (POP) (TEST-NAT-AND-JUMP ZERO L%[3]d)\n") + "(RET))"
	}},
	{"pushj", func(size int) string {
		return "(MAIN () ()" + repeated(size/2, "(PUSHJ SUB) (NO-OP)\n") + "(RET) (DL SUB () (PUSH-GLOBAL G)) (ADD1-NAT) (POP-GLOBAL G) (POPJ))"
	}},
	{"many-locals", func(size int) string {
		return "(MAIN () (" + repeated(size/6+1, "(V%[1]d (NAT 0))") + ") (DL TOP () (NO-OP))" +
			repeated(size/6, "(PUSH-GLOBAL G) (TEST-NAT-AND-JUMP ZERO L%[1]d) (PUSH-LOCAL V%[1]d) (ADD1-NAT) (POP-LOCAL V%[1]d) (DL L%[1]d () (NO-OP))\n") +
			"(PUSH-GLOBAL G) (ADD1-NAT) (POP-GLOBAL G) (JUMP TOP))"
	}},
	{"deep-stack", func(size int) string {
		return "(MAIN () ()" + repeated(size/6, "(PUSH-CTRL-STK-FREE-SIZE) (PUSH-CONSTANT (NAT 0)) (FETCH-TEMP-STK) (TEST-NAT-AND-JUMP ZERO L%[1]d) (NO-OP) (DL L%[1]d () (NO-OP))\n") + "(RET))"
	}},
}

func BenchmarkAnalyze(b *testing.B) {
	for _, shape := range shapes {
		for _, size := range []int{10_000, 100_000} {
			b.Run(fmt.Sprint(shape.name, "/", size), func(b *testing.B) {
				checked := check(b, prelude+shape.make(size))
				b.ReportAllocs()
				for b.Loop() {
					analyze(b, checked)
				}
			})
		}
	}
}

// The budget is linear in the size, so finishing within it shows near-linear work.
func TestLargeShapesFinish(t *testing.T) {
	for _, shape := range shapes {
		result := analyze(t, check(t, prelude+shape.make(32_000)))
		if !result.Finished() || len(slips(result)) > 0 {
			t.Errorf("%s: finished %t, warnings %.3q", shape.name, result.Finished(), slips(result))
		}
	}
}

// A type creeps through the locals by one in each round, which takes quadratic work to follow.
func TestGivesUpSoundly(t *testing.T) {
	const count = 2000
	checked := check(t, prelude+"(MAIN () ("+repeated(count, "(V%[1]d (NAT 0))")+fmt.Sprintf("(V%d (BOOL T))) (DL TOP () (NO-OP))", count)+
		repeated(count, "(PUSH-LOCAL V%[2]d) (POP-LOCAL V%[1]d)")+"(JUMP TOP))")
	result := analyze(t, checked)
	if temp, _ := result.Bounds(); result.Finished() || temp.Bounded || len(result.Diagnostics) > 0 || len(result.Obligations()) < 2*count {
		t.Errorf("finished %t, bound %v, %d warnings, %s", result.Finished(), temp, len(result.Diagnostics), result.Summary())
	}
	askEverything(checked.Outline, result)
}

// cancelAfter is cancelled once it has been asked a few times.
type cancelAfter struct {
	context.Context
	asked, allowed int
}

func (c *cancelAfter) Err() error {
	c.asked++
	if c.asked > c.allowed {
		return context.Canceled
	}
	return nil
}

func TestCancel(t *testing.T) {
	for _, shape := range shapes {
		ctx := &cancelAfter{Context: t.Context(), allowed: 3}
		if result, err := flow.Analyze(ctx, check(t, prelude+shape.make(10_000)), true); result != nil || err != context.Canceled || ctx.asked > 8 {
			t.Errorf("%s: error %v after %d polls", shape.name, err, ctx.asked)
		}
	}
}
