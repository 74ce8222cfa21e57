package prescheme_test

import (
	"flag"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"strings"
	"testing"

	"piton-lsp/internal/host/qemu"
	"piton-lsp/scheme/prescheme"
	"piton-lsp/syntax/source"
)

var sampling68000 = flag.Int("68000-every", 4, "run one in so many conformance cases and random programs on the 68000")

func need68000(t *testing.T) {
	if err := qemu.Check(); err != nil {
		t.Skip(err)
	}
}

func run68000(t *testing.T, pure *prescheme.Pure, heapWords int, input string) (qemu.Ending, string) {
	t.Helper()
	text, _ := pure.M68000Listing(heapWords)
	program, err := qemu.Build(t.Context(), text)
	if err != nil {
		t.Fatal(err)
	}
	defer program.Close()
	var output strings.Builder
	ending, err := program.Run(t.Context(), strings.NewReader(input), &output)
	if err != nil {
		t.Fatal(err)
	}
	return ending, output.String()
}

func (want trial) on68000(t *testing.T, options prescheme.Options) {
	t.Helper()
	want.loweredOn68000(t, lower(t, want.source, options))
}

func (want trial) loweredOn68000(t *testing.T, pure *prescheme.Pure) {
	t.Helper()
	ending, output := run68000(t, pure, 0, want.input)
	if ending.Complaint != "" || ending.Status != int(want.answer&255) {
		t.Errorf("got status %d and %q", ending.Status, ending.Complaint)
	}
	want.expect(t, "68000", ending.Answer, output)
}

// agreesOn68000 compares a program with its run on the abstract machine.
func agreesOn68000(t *testing.T, text, input string) {
	t.Helper()
	need68000(t)
	want := trial{source: text, input: input}
	pure := lower(t, text, prescheme.Options{})
	m, output := want.run(t, pure, false)
	answer, halted := m.Answer()
	if !halted {
		t.Fatalf("the abstract machine fails: %+v", m.Failure())
	}
	want.answer, want.output = answer, output
	want.loweredOn68000(t, pure)
}

func TestConformanceOn68000(t *testing.T) {
	need68000(t)
	tryAnsweredCases(t, *sampling68000, trial.on68000)
}

func TestRandomProgramsOn68000(t *testing.T) {
	need68000(t)
	tryRandomPrograms(t, *sampling68000, trial.on68000)
}

// repeated joins a format for each number below a count. The format may use the number as %[1]d.
func repeated(count int, format string) string {
	var text strings.Builder
	for i := range count {
		fmt.Fprintf(&text, format, i)
	}
	return text.String()
}

func TestPitfallsOn68000(t *testing.T) {
	text, err := os.ReadFile("testdata/pitfalls.prescheme")
	if err != nil {
		t.Fatal(err)
	}
	agreesOn68000(t, "(write \"a\x00b\x017\")(write \""+strings.Repeat("é?", 3000)+"\")\n"+string(text), "\xff")
}

// Each operation is tried with its second operand unknown to the compiler, and as a constant.
func TestArithmeticOn68000(t *testing.T) {
	values := []int64{0, 1, -1, 2, 3, 10, 512, -4096, 32767, 32768, 65535, 65536, 65537, -65537, 131071, 1 << 30, math.MaxInt32, math.MinInt32}
	random := rand.New(rand.NewPCG(1, 2))
	for range 8 {
		values = append(values, int64(int32(random.Uint32()))>>random.IntN(16))
	}
	var text strings.Builder
	fmt.Fprintf(&text, "(define v (make-vector %d)) (define (show n) (write-int n) (newline))\n", len(values))
	for i, n := range values {
		fmt.Fprintf(&text, "(vector-set! v %d %d)\n", i, n)
	}
	for j, b := range values {
		// The product is taken of a quotient, so that it fits.
		each := "(show (quotient a B)) (show (remainder a B)) (show (* (quotient a B) B))"
		if b != 0 {
			fmt.Fprintf(&text, "(do ((i 0 (+ i 1))) ((= i %d)) (let ((a (vector-ref v i))) (unless (and (= a -2147483648) (= %d -1)) %s %s)))\n",
				len(values), b, strings.ReplaceAll(each, "B", fmt.Sprint(b)), strings.ReplaceAll(each, "B", fmt.Sprintf("(vector-ref v %d)", j)))
		}
	}
	agreesOn68000(t, text.String()+"0", "")
}

func TestFarOffsetsOn68000(t *testing.T) {
	// So many words are past the reach of a 16-bit displacement.
	const many = 8300
	unknown := "(define *n* 0) (set! *n* (char->integer (read-char)))\n"
	for name, text := range map[string]string{
		// The loop, the test and the table of the case all reach over the first arm.
		"branches": unknown + "(do ((i 0 (+ i 1))) ((= i 12) *n*) (if (< i 11) (case i ((0) " + repeated(many/2, "(set! *n* (bitwise-xor (+ *n* %d) i))") +
			") " + strings.TrimPrefix(repeated(11, "((%d) (write-int i))"), "((0) (write-int i))") + ") (newline)))",
		"globals": unknown + repeated(many, "(define *g%[1]d* (+ *n* %[1]d))") + "(+ " + repeated(many, "*g%d* ") + ")",
		"locals":  unknown + "(let (" + repeated(many, "(x%[1]d (+ *n* %[1]d))") + ")" + repeated(many, "(write-int x%d)") + " x7)",
		"operands": unknown + "(define (f n " + repeated(many, "x%d ") + ") (if (zero? n) (begin " + repeated(many, "(write-int x%d)") + " 0) (f (- n 1) n " +
			repeated(many-1, "x%d ") + "))) (f 2 " + repeated(many, "(+ *n* %d)") + ")",
	} {
		t.Run(name, func(t *testing.T) { agreesOn68000(t, text, "a") })
	}
}

func TestRegistersRunOutOn68000(t *testing.T) {
	deep := repeated(40, "(- (bitwise-xor (vector-ref v 0) %d) ") + "(let ((y (+ a b))) (vector-set! v 0 y) y)" + strings.Repeat(")", 40)
	agreesOn68000(t, `(define v (make-vector 3))
		(define (turn n a b c d e f g h)
		  (cond ((zero? n) (- a b c d e f g h))
		        ((let ((x (+ a g)) (y (+ b h))) (< (* x x) (* y y))) (turn (- n 1) b a d c f e h (+ g 1)))
		        (else (write-int `+deep+`) (turn (- n 1) h a b c d e f (remainder (vector-ref v 0) 50)))))
		(turn 30 1 2 3 4 5 6 7 8)`, "")
}

// The index changes in each way that it can between two accesses, which may share its scaling.
func TestNeighbouringWordsOn68000(t *testing.T) {
	text := "(define v (make-vector 400)) (define *i* 0) (set! *i* (char->integer (read-char))) (define *sum* 0)\n" +
		"(do ((i 0 (+ i 1))) ((= i 400)) (vector-set! v i i))\n(define (visit i)"
	for _, change := range []string{
		"(set! *i* (+ *i* 1))", "(set! *i* (- *i* 9))", "(set! *i* (+ *i* 100))", "(set! *i* (quotient *i* 2))", "(set! *i* (+ *i* i))",
		"(write-int 0)", "(if (< i 3) (vector-set! v i 7))", "(vector-set! v (* 2 i) (vector-ref v *i*))", "(set! *i* (bitwise-xor *i* 5))",
	} {
		text += "(set! *sum* (+ *sum* (vector-ref v *i*)))" + change + "(set! *sum* (+ *sum* (vector-ref v *i*) (vector-ref v (+ *i* 40))))\n"
	}
	agreesOn68000(t, text+"(if (= i 5) *sum* (visit (+ i 1)))) (visit 0)", "a")
}

func TestTextStaysTextOn68000(t *testing.T) {
	need68000(t)
	names := strings.Fields("_start d0 %d0 %sp sp a7 pc .text .end .l1 heap finish fail flush stdout store_n move.l p1_f a/*b a*/b $1 x:y λ")
	text := "(define (f0 n) n)\n"
	for i, name := range names {
		text += fmt.Sprintf("(define (%s n) (if (< n 9) (%[1]s (+ n 1)) n)) (write-int (%[1]s %d))\n", name, i)
	}
	text += "(write \"/* \\\\\")(write \"\r.error\")(write \"\f\v\x00\x1b\u2028 */ | # ; \\\"\n.abort\")(write-char #\\\")(write-char #\\')\n7"
	agreesOn68000(t, text, "")

	pure, err := prescheme.Check(source.NewFile("a\n.error \"x\"\r*.prescheme", `(err 1 "no")`)).Lower(prescheme.Options{})
	if err != nil {
		t.Fatal(err)
	}
	if ending, _ := run68000(t, pure, 0, ""); ending.Complaint != "a\n.error \"x\"\r*.prescheme:1: no (error 1)\n" {
		t.Errorf("got %+v", ending)
	}
}

func TestFilesOn68000(t *testing.T) {
	// More files are opened than can be open at once, and each is longer than a buffer.
	agreesOn68000(t, strings.ReplaceAll(`(define v (make-vector 1500))
		(do ((i 0 (+ i 1))) ((= i 1500)) (vector-set! v i (* i 1234567)))
		(let ((out (open-output-file PATH))) (write-image v 1500 out) (write "ab" out) (close-output-port out))
		(do ((i 0 (+ i 1))) ((= i 1100)) (close-input-port (open-input-file PATH)))
		(let ((first (open-input-file PATH)) (second (open-input-file PATH)) (w (make-vector 2000)))
		  (read-char first)
		  (write-int (read-image w 2000 second))
		  (write-int (read-image w 1499 first))
		  (write-int (vector-ref w 1498))
		  (+ (vector-ref w 1499) (port->integer second)))`, "PATH", fmt.Sprintf("%q", t.TempDir()+"/data")), "")
}

func TestFailuresOn68000(t *testing.T) {
	need68000(t)
	for failing, want := range map[string]string{
		`(err -70000 "100%s sure")`:                        "test.prescheme:2: 100%s sure (error -70000)\n",
		`(case *k* ((0) 5) ((1) 6))`:                       "test.prescheme:2: no clause of this case has the key\n",
		`(case (- *k*) ` + repeated(12, "((%d) 1)") + `)`:  "test.prescheme:2: no clause of this case has the key\n",
		`(quotient 1 (- *k* 3))`:                           "division by 0\n",
		`(begin (make-vector (- *k*)) 0)`:                  "make-vector: the size is negative\n",
		`(begin (make-vector (ashl *k* 25)) 0)`:            "make-vector: the heap is full\n",
		`(begin (make-vector 2147483647) 0)`:               "make-vector: the heap is full\n",
		`(let more () (make-vector 99999) (more))`:         "make-vector: the heap is full\n",
		`(begin (newline (integer->port *k*)) 0)`:          "the port is not open\n",
		`(char->integer (read-char (open-input-file "")))`: "the port is not open\n",
	} {
		text := "(define *k* 0) (set! *k* 3) (write-int *k*)\n" + failing
		ending, output := run68000(t, lower(t, text, prescheme.Options{}), 0, "")
		if ending.Status != 1 || output != "3" || ending.Complaint != want {
			t.Errorf("%s: got %+v and %q, want %q", failing, ending, output, want)
		}
	}
	for heapWords, want := range map[int]string{10: "", 9: "make-vector: the heap is full\n"} {
		pure := lower(t, "(make-vector 4) (vector-ref (make-vector 5) 4)", prescheme.Options{})
		if ending, _ := run68000(t, pure, heapWords, ""); ending.Complaint != want {
			t.Errorf("in a heap of %d words: got %+v", heapWords, ending)
		}
	}
}

func Test68000ListingNamesItsSource(t *testing.T) {
	text, places := lower(t, "(define (count-down n total) (if (zero? n) total (count-down (- n 1) (+ total n))))\n(count-down 9 0)", prescheme.Options{}).M68000Listing(0)
	sourceOf := map[string]string{}
	for i, line := range strings.Split(text, "\n")[:len(places)] {
		if places[i].File != nil {
			sourceOf[strings.Join(strings.Fields(line), " ")] = places[i].Text()
		}
	}
	for line, want := range map[string]string{"add.l %d2,%d3 | 1: (+ total n)": "(+ total n)", "subq.l #1,%d2 | 1: (- n 1)": "(- n 1)"} {
		if sourceOf[line] != want {
			t.Errorf("%q comes from %q, in\n%s", line, sourceOf[line], text)
		}
	}
	if !strings.Contains(text, "| count-down, n in %d2, total in %d3\n") || strings.Contains(text, "open_port") {
		t.Errorf("want a heading and no unused subroutine, in\n%s", text)
	}
}
