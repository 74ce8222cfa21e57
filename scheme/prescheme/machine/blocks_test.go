package machine_test

import (
	"fmt"
	"os"
	"strings"
	"testing"

	"piton-lsp/internal/testsupport/conformance"
	"piton-lsp/internal/testsupport/pregen"
	"piton-lsp/scheme/prescheme/bytecode"
	"piton-lsp/scheme/prescheme/machine"
)

// An observed machine keeps its output.
type observed struct {
	*machine.Abstract
	output strings.Builder
}

func observe(program *bytecode.Program, input string) *observed {
	m := &observed{}
	m.Abstract = machine.NewAbstract(program, machine.Config{Input: strings.NewReader(input), Output: &m.output})
	return m
}

// agree compares Run with Step at every limit up to exhaustive, and then at ever fewer until the end.
// Run starts afresh for each limit, and goes on from there in a machine that has been stopped before.
func agree(t *testing.T, program *bytecode.Program, input string, exhaustive uint64) {
	t.Helper()
	plain, resumed := observe(program, input), observe(program, input)
	compare := func(fast *observed) {
		t.Helper()
		_, _ = plain.Flush(), fast.Flush()
		if difference := machine.Difference(fast.Abstract, plain.Abstract); difference != "" || fast.output.String() != plain.output.String() {
			t.Fatalf("at step %d: %s; the outputs are %q and %q, of\n%s", plain.Steps(), difference, &fast.output, &plain.output, program)
		}
	}
	for limit := uint64(1); plain.Running() && limit < 300_000; limit++ {
		if limit > exhaustive {
			limit += limit / 4
		}
		for plain.Running() && plain.Steps() < limit {
			plain.Step()
		}
		fresh := observe(program, input)
		fresh.Run(limit)
		compare(fresh)
		if limit-resumed.Steps() > 200 {
			resumed.Run(limit - resumed.Steps())
			compare(resumed)
		}
	}
	if !plain.Running() {
		whole := observe(program, input)
		whole.Run(mostSteps)
		compare(whole)
	}
}

func TestRunAgreesWithStepOnRandomPrograms(t *testing.T) {
	failed := 0
	for seed := range uint64(250) {
		p := pregen.Generate(seed)
		if p.Failed {
			failed++
		}
		var exhaustive uint64
		if seed < 6 || p.Failed && failed <= 6 {
			exhaustive = mostSteps
		}
		agree(t, compile(t, p.Source, seed%2 == 0), p.Input, exhaustive)
		// Blocks begin at the first call, so one comes first.
		agree(t, compile(t, firstCall+p.Source, seed%2 == 1), p.Input, 0)
	}
	if failed < 6 {
		t.Errorf("only %d programs fail", failed)
	}
}

const firstCall = "(define (count-down k) (if (> k 0) (count-down (- k 1)) 0)) (count-down 1) "

func TestRunAgreesWithStepOnTheConformanceCases(t *testing.T) {
	for _, c := range conformance.PreScheme(t) {
		if c.ErrorAt == 0 {
			agree(t, compile(t, firstCall+c.Source, false), c.Input, 0)
			agree(t, compile(t, firstCall+c.Source, true), c.Input, 0)
		}
	}
}

func TestRunAgreesWithStepAtTheEdges(t *testing.T) {
	edges := []int{-2147483648, -33, -5, -1, 0, 1, 3, 4, 11, 12, 31, 32, 255, 256, 2147483647}
	for _, expression := range []string{
		"(+ a b)", "(- a b)", "(* a b)", "(abs a)", "(quotient a b)", "(remainder a b)", "(ashl a b)", "(ashr a b)", "(low-bits a b)",
		"(wrapping+ a b)", "(wrapping- a b)", "(wrapping* a b)", "(shift-left a b)", "(logical-shift-right a b)",
		"(bitwise-xor (bitwise-not a) b)", "(char->integer (integer->char a))", "(char->integer (read-char))",
		"(vector-ref (addr+ v a) b)", "(vector-set! (addr+ (integer->addr a) b) 0 7)", "(vector-byte-ref v a)", "(vector-byte-set! v a b)",
		"(case a ((0) 5) ((1) b))", "(if (not (<= a b)) late 2)", "((if (< a b) f) a b)", "(write-int a (integer->port b))", "(exit a)",
	} {
		text := firstCall + `(define v (make-vector 3)) (vector-set! v 0 -2) (define *a* 0) (define *b* 0)
			(define (f a b) 0) (define (g a b) (write-int (+ (vector-ref v 0) (let ((c b)) ` + expression + `))))
			(g *a* *b*) (define late (char->integer #\a)) 0`
		for _, a := range edges {
			for _, b := range edges {
				program := compile(t, strings.Replace(text, "(g *a*", fmt.Sprintf("(set! *a* %d) (set! *b* %d) (g *a*", a, b), 1), true)
				agree(t, program, "", 0)
			}
		}
	}
}

func BenchmarkRun(b *testing.B) {
	text, err := os.ReadFile("../../../bench/scheme/fib-stack.prescheme")
	if err != nil {
		b.Fatal(err)
	}
	m := machine.NewAbstract(compile(b, strings.Replace(string(text), "(fib 36)", "(fib 45)", 1), false), machine.Config{})
	b.ResetTimer()
	m.Run(uint64(b.N))
}
