package topiton_test

import (
	"fmt"
	"testing"

	"piton-lsp/scheme/prescheme"
	"piton-lsp/syntax/source"
)

// BenchmarkInstructions reports how many FM8502 instructions an expression takes, with its operands.
func BenchmarkInstructions(b *testing.B) {
	const rounds = 1000
	instructions := func(b *testing.B, expression string) float64 {
		text := fmt.Sprintf(`(define v (make-vector 50000)) (define *w* 0) (define *r* 0)
			(do ((i 0 (+ i 1))) ((= i %d) (+ *r* (vector-ref v 0))) (set! *w* (+ 100000 (low-bits i 4))) (set! *r* %s))`, rounds, expression)
		program, err := prescheme.Check(source.NewFile("bench.prescheme", text)).Lower(prescheme.Options{})
		if err != nil {
			b.Fatal(err)
		}
		e, err := program.Emulate(b.Context(), prescheme.EmulateOptions{})
		if err != nil || !e.Agrees {
			b.Fatal(e, err)
		}
		return float64(e.Instructions) / rounds
	}
	for _, expression := range []string{
		"(vector-ref v i)", "(vector-ref v (+ (ashr *w* 2) 1))", "(vector-byte-ref v i)", "(vector-byte-set! v i 7)",
		"(low-bits *w* 2)", "(if (= (bitwise-and *w* 3) 1) 1 0)", "(ashr *w* 2)", "(ashr *w* 8)", "(ashr *w* 1)",
		"(bitwise-ior (ashl *w* 2) 1)", "(bitwise-xor *w* i)", "(* *w* 10)", "(* *w* i)", "(quotient *w* 10)",
	} {
		b.Run(expression, func(b *testing.B) {
			var cost float64
			for b.Loop() {
				cost = instructions(b, expression) - instructions(b, "0")
			}
			b.ReportMetric(cost, "instructions")
		})
	}
}
