package topiton_test

import (
	"encoding/binary"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"piton-lsp/analysis"
	"piton-lsp/piton/format"
	"piton-lsp/scheme/prescheme"
	"piton-lsp/syntax/source"
)

// failure is a result that does not fit.
const failure = math.MaxInt64

func shift(n, k int64) int64 {
	switch {
	case k < 0:
		return n / (1 << min(-k, 32))
	case k > 31 && n != 0:
		return failure
	}
	return n << min(k, 31)
}

// unless gives a failure, or else f's result.
func unless(fails bool, f func() int64) int64 {
	if fails {
		return failure
	}
	return f()
}

func lowBits(n, k int64) int64 {
	return unless(k < 0, func() int64 { return n & (1<<min(k, 40) - 1) })
}

func truth(b bool) int64 {
	if b {
		return 1
	}
	return 0
}

var operations = map[string]func(a, b int64) int64{
	"(+ a B)":           func(a, b int64) int64 { return a + b },
	"(- a B)":           func(a, b int64) int64 { return a - b },
	"(* a B)":           func(a, b int64) int64 { return a * b },
	"(quotient a B)":    func(a, b int64) int64 { return unless(b == 0, func() int64 { return a / b }) },
	"(remainder a B)":   func(a, b int64) int64 { return unless(b == 0, func() int64 { return a % b }) },
	"(ashl a B)":        shift,
	"(ashr a B)":        func(a, b int64) int64 { return shift(a, -b) },
	"(low-bits a B)":    lowBits,
	"(bitwise-and a B)": func(a, b int64) int64 { return a & b },
	"(bitwise-ior a B)": func(a, b int64) int64 { return a | b },
	"(bitwise-xor a B)": func(a, b int64) int64 { return a ^ b },
	"(if (> a B) 1 0)":  func(a, b int64) int64 { return truth(a > b) },

	"(low-bits (ashr a 2) B)":                 func(a, b int64) int64 { return lowBits(a/4, b) },
	"(bitwise-ior (ashl (ashr a 3) 2) B)":     func(a, b int64) int64 { return a/8*4 | b },
	"(if (<= B (low-bits a 3)) 1 0)":          func(a, b int64) int64 { return truth(b <= a&7) },
	"(quotient (bitwise-and a #x7fffffff) B)": func(a, b int64) int64 { return unless(b == 0, func() int64 { return a & math.MaxInt32 / b }) },
	"(begin (vector-set! v 0 a) (vector-byte-ref (addr+ v 1) (- (low-bits B 2) 4)))": func(a, b int64) int64 {
		return a >> (24 - b&3*8) & 255
	},
	"(begin (vector-set! v 0 a) (vector-byte-set! v (low-bits a 2) B) (vector-ref v 0))": func(a, b int64) int64 {
		place := 24 - a&3*8
		return int64(int32(a&^(255<<place) | b&255<<place))
	},
}

var boundaries = []int64{
	0, 1, -1, 2, -2, 3, -3, 4, -4, 7, 8, 9, 10, -10, 12, 24, 30, 31, -31, 32, -32, 33, 252, 255, 256, -256, 511, 512, 1000, 1024, 0xff00,
	65535, 65536, -65536, 46341, 1 << 24, 1 << 30, -1 << 30, 0x7f000000, math.MaxInt32, -math.MaxInt32, math.MinInt32,
}

func samples() []int64 {
	random := rand.New(rand.NewPCG(1, 2))
	values := append([]int64{}, boundaries...)
	for i := range 16 {
		values = append(values, int64(int32(random.Uint32())>>(i%2*random.IntN(31))))
	}
	return values
}

// A trial is a program that reads a table of values, and then triples of bytes: an expression's number, and
// the places of its operands in the table. It writes each result as a word.
type trial struct {
	values []int64
	arms   strings.Builder
	count  int
	input  []byte
	calls  []string
	want   []int64
}

func (tr *trial) addArm(expression string) {
	fmt.Fprintf(&tr.arms, "((%d) %s)\n", tr.count, expression)
	tr.count++
}

func (tr *trial) addCall(a, b, want int64) {
	if want != int64(int32(want)) {
		return
	}
	tr.input = append(tr.input, byte(tr.count-1), byte(slices.Index(tr.values, a)), byte(slices.Index(tr.values, b)))
	tr.calls = append(tr.calls, fmt.Sprintf("arm %d with %d and %d", tr.count-1, a, b))
	tr.want = append(tr.want, want)
}

// TestOperations tries each against Go, with B as a variable and as each constant.
func TestOperations(t *testing.T) {
	values := samples()
	for expression, operation := range operations {
		t.Run(expression, func(t *testing.T) {
			tr := trial{values: values}
			for _, value := range values {
				tr.input = binary.BigEndian.AppendUint32(tr.input, uint32(value))
			}
			tr.addArm(strings.ReplaceAll(expression, "B", "b"))
			for _, a := range values {
				for _, b := range values {
					tr.addCall(a, b, operation(a, b))
				}
			}
			for _, b := range boundaries {
				tr.addArm(strings.ReplaceAll(expression, "B", fmt.Sprint(b)))
				for _, a := range values {
					tr.addCall(a, b, operation(a, b))
				}
			}
			text := fmt.Sprintf(`(define v (make-vector 1))
				(define values (make-vector 256))
				(define (next) (char->integer (read-char)))
				(read-image values %d (current-input-port))
				(do () ((eof-object? (peek-char)) 0)
				  (let* ((arm (next)) (a (vector-ref values (next))) (b (vector-ref values (next))))
				    (vector-set! v 0 (case arm %s))
				    (write-image v 1 (current-output-port))))`, len(values), tr.arms.String())
			outcome := run(t, translate(t, text, prescheme.PitonOptions{Input: tr.input, OutputBytes: 4 * len(tr.want)}))
			if len(outcome.Output) != 4*len(tr.want) {
				t.Fatalf("%v after %d of %d results", outcome.Status, len(outcome.Output)/4, len(tr.want))
			}
			for i, want := range tr.want {
				if got := int32(binary.BigEndian.Uint32(outcome.Output[4*i:])); int64(got) != want {
					t.Fatalf("%s gives %d, want %d", tr.calls[i], got, want)
				}
			}
		})
	}
}

func TestWriteInt(t *testing.T) {
	var text, want strings.Builder
	for _, n := range append(samples(), 99, 100, 999_999_999, 1_000_000_000) {
		fmt.Fprintf(&text, "(write-int %d) (newline)\n", n)
		fmt.Fprintln(&want, n)
	}
	expect(t, text.String()+"0", "", 0, want.String())
}

func TestRuntimeIsACleanLibrary(t *testing.T) {
	for _, path := range []string{"runtime.piton", "patterns.piton"} {
		t.Run(path, func(t *testing.T) { expectCleanLibrary(t, path) })
	}
}

func expectCleanLibrary(t *testing.T, path string) {
	file, _, err := source.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	result, err := analysis.Analyze(t.Context(), file, analysis.Options{})
	if err != nil {
		t.Fatal(err)
	}
	for _, d := range result.Diagnostics {
		t.Errorf("%s: %s", d.Span, d.Message)
	}
	if edits, _ := format.Edits(result.Syntax); len(edits) > 0 {
		t.Errorf("the formatter has %d edits", len(edits))
	}
}
