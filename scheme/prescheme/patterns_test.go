package prescheme_test

import (
	"fmt"
	"hash/crc32"
	"hash/fnv"
	"math"
	"os"
	"strings"
	"testing"

	"piton-lsp/scheme/prescheme"
	"piton-lsp/syntax/source"
)

// onEveryBackEnd has a subtest for each, so that one whose tools are missing is skipped alone.
func (want trial) onEveryBackEnd(t *testing.T) {
	pure := lower(t, want.source, prescheme.Options{})
	t.Run("machines", func(t *testing.T) { want.onMachines(t, pure) })
	t.Run("FM8502", func(t *testing.T) { want.onPiton(t, pure) })
	t.Run("FM9001", func(t *testing.T) { want.onProcessor(t, pure, "fm9001") })
	t.Run("C", func(t *testing.T) {
		needGCC(t)
		want.inC(t, prescheme.Options{})
	})
	t.Run("68000", func(t *testing.T) {
		need68000(t)
		want.loweredOn68000(t, pure)
	})
}

func everyByte() string {
	bytes := make([]byte, 256)
	for i := range bytes {
		bytes[i] = byte(i)
	}
	return string(bytes)
}

func TestCRC32OnEveryBackEnd(t *testing.T) {
	text, err := os.ReadFile("../../examples/crc-32.prescheme")
	if err != nil {
		t.Fatal(err)
	}
	t.Run("check value", trial{source: string(text), input: "123456789", output: "CBF43926\n"}.onEveryBackEnd)
	sum := fmt.Sprintf("%08X\n", crc32.ChecksumIEEE([]byte(everyByte())))
	t.Run("every byte", trial{source: string(text), input: everyByte(), output: sum}.onEveryBackEnd)
}

func TestFNV1aOnEveryBackEnd(t *testing.T) {
	const text = `(let loop ((hash #x811C9DC5))
		(if (eof-object? (peek-char))
		    (begin (write-int hash) hash)
		    (loop (wrapping* (bitwise-xor hash (char->integer (read-char))) 16777619))))`
	hash := fnv.New32a()
	hash.Write([]byte(everyByte()))
	sum := int32(hash.Sum32())
	trial{source: text, input: everyByte(), answer: sum, output: fmt.Sprint(sum)}.onEveryBackEnd(t)
}

func shiftedLeft(n int32, k int64) int32 {
	if k < 0 {
		return int32(uint32(n) >> -k)
	}
	return n << k
}

var patternOperations = map[string]func(a, b int32) int32{
	"wrapping+":           func(a, b int32) int32 { return a + b },
	"wrapping-":           func(a, b int32) int32 { return a - b },
	"wrapping*":           func(a, b int32) int32 { return a * b },
	"shift-left":          func(a, b int32) int32 { return shiftedLeft(a, int64(b)) },
	"logical-shift-right": func(a, b int32) int32 { return shiftedLeft(a, -int64(b)) },
}

// The 68000 takes a shift's count modulo 64, holds at most 8 in the instruction, and multiplies by 16 bits.
var edgeValues = []int32{
	0, 1, -1, 2, 8, -8, 9, -9, 24, 31, -31, 32, -32, 33, 64, -65, 32767, -32768, 65535, 65536,
	1 << 30, 0x12345679, -0x12477CE0, math.MaxInt32, -math.MaxInt32, math.MinInt32,
}

// Each pair of operands is tried with both unknown to the compiler, and with each as a constant.
func TestEdgeValuesOnEveryBackEnd(t *testing.T) {
	for name, operation := range patternOperations {
		var text, output strings.Builder
		fmt.Fprintf(&text, "(define v (make-vector %d))\n", len(edgeValues))
		for i, n := range edgeValues {
			fmt.Fprintf(&text, "(vector-set! v %d #x%X)\n", i, uint32(n))
		}
		for j, b := range edgeValues {
			fmt.Fprintf(&text, "(do ((i 0 (+ i 1))) ((= i %d)) (let ((a (vector-ref v i)))", len(edgeValues))
			for _, operands := range []string{fmt.Sprintf("a (vector-ref v %d)", j), fmt.Sprint("a ", b), fmt.Sprint(b, " a")} {
				fmt.Fprintf(&text, " (write-int (%s %s)) (newline)", name, operands)
			}
			text.WriteString("))\n")
			for _, a := range edgeValues {
				fmt.Fprintf(&output, "%d\n%d\n%d\n", operation(a, b), operation(a, b), operation(b, a))
			}
		}
		t.Run(name, trial{source: text.String() + "0", output: output.String()}.onEveryBackEnd)
	}
}

// The compilers may assume that + and * never overflow. Each of these would go wrong if they assumed it here.
func TestWhatWrapsMayChangeItsSignOnEveryBackEnd(t *testing.T) {
	var text, output strings.Builder
	text.WriteString("(define v (make-vector 4)) (vector-set! v 1 77) (define byte (char->integer (read-char)))\n")
	for _, c := range []struct {
		expression string
		want       int32
	}{
		{"(if (negative? (wrapping+ byte #x7FFFFFFF)) 1 0)", 1},
		{"(if (> (wrapping- #x80000000 byte) 0) 1 0)", 1},
		{"(quotient (wrapping+ byte #x7FFFFFFF) 4)", (math.MinInt32 + 254) / 4},
		{"(remainder (wrapping* byte #x1000001) 16)", -1},
		{"(ashr (shift-left byte 24) 25)", 0},
		{"(logical-shift-right (shift-left byte 24) 25)", 127},
		{"(bitwise-ior (shift-left byte 28) (logical-shift-right byte 4))", -0x0FFFFFF1},
		{"(if (< (logical-shift-right (- byte) (- byte 255)) 0) 1 0)", 1},
		{"(vector-ref v (wrapping+ (wrapping+ byte #x7FFFFF81) #x7FFFFF81))", 77},
		{"(vector-ref v (logical-shift-right (- byte) 31))", 77},
		{"(case (wrapping- byte 256) ((#xFFFFFFFF) 5) ((#x80000000) 6) (else 7))", 5},
		{"(shift-left (begin (write-int 0) byte) 32)", 0},
		{"(wrapping+ (wrapping+) (wrapping*) (wrapping* byte) (wrapping- byte) (wrapping- byte 1 2))", 253},
	} {
		fmt.Fprintf(&text, "(write-int %s) (newline)\n", c.expression)
		if strings.Contains(c.expression, "write-int") {
			output.WriteString("0")
		}
		fmt.Fprintln(&output, c.want)
	}
	trial{source: text.String() + "0", input: "\xff", output: output.String()}.onEveryBackEnd(t)
}

func TestAProgramsOwnDefinitionHidesAPrimitiveOnEveryBackEnd(t *testing.T) {
	const text = `(define (use n) (shift-left (wrapping+ n)))
		(define (shift-left n) (if (> n 99) n (shift-left (* n 10))))
		(define (wrapping+ n) (+ n 1))
		(define wrapping* 4)
		(define (wrapping-multiply logical-shift-right) (- logical-shift-right wrapping*))
		(write-int (use (wrapping-multiply (char->integer (read-char)))))
		(wrapping- (logical-shift-right -1 28) 1)`
	trial{source: text, input: "\x06", answer: 14, output: "300"}.onEveryBackEnd(t)
}

func TestLiteralsAreBitPatterns(t *testing.T) {
	for literal, want := range map[string]int32{
		"#xFFFFFFFF": -1, "#Xffffffff": -1, "#e#xFFFFFFFF": -1, "#x00FFFFFFFF": -1, "#x80000000": math.MinInt32, "#x7FFFFFFF": math.MaxInt32,
		"#o37777777776": -2, "#b1" + strings.Repeat("0", 30) + "1": -math.MaxInt32, "#x-FF": -255, "#x+FF": 255, "#x-80000000": math.MinInt32,
	} {
		trial{answer: want}.onMachines(t, lower(t, literal, prescheme.Options{}))
	}
}

func TestANegativePatternIsNotTakenForAHugeLength(t *testing.T) {
	for _, problem := range prescheme.Check(source.NewFile("a.prescheme", "(make-vector #xFFFFFFFF) 0")).Diagnostics {
		t.Error(problem.Message)
	}
}

func TestPatternPrimitivesCanBePassedAsValues(t *testing.T) {
	const text = `(define (with f) (f #x80000001 2))
		(write-int (with wrapping*)) (write-int (with shift-left)) (with logical-shift-right)`
	trial{source: text, answer: 1 << 29, output: "24"}.onAllLevels(t)
}
