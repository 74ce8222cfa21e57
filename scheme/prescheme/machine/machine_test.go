package machine_test

import (
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"piton-lsp/internal/testsupport/conformance"
	"piton-lsp/internal/testsupport/pregen"
	"piton-lsp/scheme/prescheme"
	"piton-lsp/scheme/prescheme/bytecode"
	"piton-lsp/scheme/prescheme/machine"
	"piton-lsp/syntax/diag"
	"piton-lsp/syntax/source"
)

const mostSteps = 50_000_000

func compile(t testing.TB, text string, noInline bool) *bytecode.Program {
	t.Helper()
	program := prescheme.Check(source.NewFile("test.prescheme", text))
	options := prescheme.Options{NoInline: noInline}
	if tests := program.Program.Tests; len(tests) > 0 {
		options.Test = tests[0]
	}
	pure, err := program.Lower(options)
	if err != nil {
		t.Fatalf("%v in\n%s", err, text)
	}
	return pure.ByteCode()
}

// inLockstep runs both machines, and checks definition 1 and the program's space after every step.
func inLockstep(t *testing.T, program *bytecode.Program, input string) (m *machine.Abstract, output string) {
	t.Helper()
	var abstractOutput, concreteOutput strings.Builder
	m = machine.NewAbstract(program, machine.Config{Input: strings.NewReader(input), Output: &abstractOutput})
	m.StartCounting()
	concrete := machine.NewConcrete(program, machine.Config{Input: strings.NewReader(input), Output: &concreteOutput})
	// Comparing heaps is slow, so a long run is compared at every step only at first.
	for m.Running() && m.Steps() < mostSteps {
		stride := 1 + m.Steps()/20_000*100
		m.Run(stride)
		concrete.Run(stride)
		if err := machine.Correspond(concrete, m); err != nil {
			t.Fatalf("after step %d: %v\n%s", m.Steps(), err, program)
		}
		if len(m.Environment()) > program.Space.N || len(m.Stack()) > program.Space.Stack {
			t.Fatalf("step %d passes the space of\n%s", m.Steps(), program)
		}
	}
	concrete.Run(10_000) // after a failure it may do anything but panic
	if err := errors.Join(m.Close(), concrete.Close()); err != nil {
		t.Fatal(err)
	}
	if m.Failure() == nil && abstractOutput.String() != concreteOutput.String() {
		t.Fatalf("the outputs are %q and %q", abstractOutput.String(), concreteOutput.String())
	}
	return m, abstractOutput.String()
}

func TestConformance(t *testing.T) {
	for _, c := range conformance.PreScheme(t) {
		if c.ErrorAt != 0 {
			continue
		}
		for _, noInline := range []bool{false, true} {
			m, output := inLockstep(t, compile(t, c.Source, noInline), c.Input)
			answer, halted := m.Answer()
			if c.FailsAt != 0 {
				if m.Failure() == nil || m.Failure().Span.Line()+1 != c.FailsAt {
					t.Errorf("%s: the failure is %v, want one on line %d", c.Name, m.Failure(), c.FailsAt)
				}
			} else if !halted || answer != c.Answer || output != c.Output {
				t.Errorf("%s: got %d, %q and %v, want %d and %q", c.Name, answer, output, m.Failure(), c.Answer, c.Output)
			}
		}
	}
}

func TestRandomProgramsCorrespondAfterEveryStep(t *testing.T) {
	for seed := range uint64(200) {
		want := pregen.Generate(seed)
		m, output := inLockstep(t, compile(t, want.Source, seed%2 == 0), want.Input)
		answer, halted := m.Answer()
		if halted == want.Failed || halted && answer != want.Answer || output != want.Output {
			t.Errorf("seed %d: got %d, %q and %v, want %+v", seed, answer, output, m.Failure(), want.Outcome)
		} else if want.Failed && m.Failure().Span.Start != want.FailsAt.Start {
			t.Errorf("seed %d: it fails at %v, want %v", seed, m.Failure().Span, want.FailsAt)
		}
	}
}

func TestEveryByteCodeRuns(t *testing.T) {
	const text = `(define *n* (read-int))
		(define (read-int) (char->integer (read-char)))
		(define *m* 1)
		(define (down k) (if (< k 1) (set! *m* 0) (down (- k 1))))
		(let* ((a (+ *n* 1)) (b (* a a))) (write-int (+ a b b)))
		(write-int (+ 1 (let ((c (* *n* 2))) (+ c c))))
		(write-int (case (low-bits *n* 1) ((0) 5) ((1) (if (> *n* 3) (set! *m* 0) *m*))))
		(write-int (if (> *n* 0) 1 2))
		(down 2)`
	ran := map[bytecode.Op]bool{}
	for _, program := range []*bytecode.Program{compile(t, text, false), compile(t, text, true)} {
		m, _ := inLockstep(t, program, "a")
		for address, count := range m.Counts() {
			ran[program.Code[address].Op] = ran[program.Code[address].Op] || count > 0
		}
	}
	count := 0
	for op := range bytecode.All() {
		count++
		if !ran[op] || op.Info().Doc == "" {
			t.Errorf("%s did not run, or has no doc", op)
		}
	}
	if count != 20 {
		t.Errorf("there are %d byte codes", count)
	}
}

func TestCorrespondSeesADifference(t *testing.T) {
	program := compile(t, "(char->integer (read-char))", false)
	abstract := machine.NewAbstract(program, machine.Config{Input: strings.NewReader("a")})
	concrete := machine.NewConcrete(program, machine.Config{Input: strings.NewReader("b")})
	abstract.Step()
	if err := machine.Correspond(concrete, abstract); err == nil || !strings.Contains(err.Error(), "condition 1") {
		t.Errorf("a step ahead: %v", err)
	}
	abstract.Run(2)
	concrete.Run(3)
	if err := machine.Correspond(concrete, abstract); err == nil || !strings.Contains(err.Error(), "condition 3") {
		t.Errorf("with another character on the stack: %v", err)
	}
}

func TestArithmeticAtItsEdges(t *testing.T) {
	edges := []string{"-2147483648", "-2147483647", "-33", "-32", "-31", "-7", "-1", "0", "1", "5", "31", "32", "64", "2147483647"}
	for _, op := range strings.Fields("+ - * quotient remainder ashl ashr low-bits") {
		for _, a := range edges {
			for _, b := range edges {
				text := fmt.Sprintf("(%s %s %s)", op, a, b)
				want := pregen.Evaluate(prescheme.Check(source.NewFile("edge", text)).Program, "", 100)
				m, _ := inLockstep(t, compile(t, text, true), "")
				if answer, halted := m.Answer(); halted == want.Failed || halted && answer != want.Answer {
					t.Errorf("%s gives %d and %v, want %+v", text, answer, m.Failure(), want)
				}
			}
		}
	}
}

func TestFailures(t *testing.T) {
	const vectors = "(define v (make-vector 3)) (define w (make-vector 9)) "
	for _, c := range []struct{ text, at, message string }{
		{"(+ 1 (* 65536 65536))", "(* 65536 65536)", "* of 65536 and 65536 has no legal result: an Int is from -2147483648 to 2147483647"},
		{"(remainder 7 0)", "", "remainder of 7 and 0 needs a divisor other than 0"},
		{vectors + "(vector-ref v 5)", "(vector-ref v 5)", "vector-ref at index 5 leaves its vector of 3 words, whose indices are 0 to 2"},
		{vectors + "(vector-set! (addr+ v 5) 0 1)", "(vector-set! (addr+ v 5) 0 1)", "the pointer is at word 5, so the indices are -5 to -3"},
		{vectors + "(vector-byte-ref v 12)", "(vector-byte-ref v 12)", "whose indices are 0 to 11"},
		{vectors + "(write-image v 4 (current-output-port))", "(write-image v 4 (current-output-port))", "write-image of 4 words leaves its vector"},
		{"(vector-ref (integer->addr 9) 0)", "", "needs a pointer into a vector, but #<pointer 9> is in none"},
		{"(make-vector 100000000) 0", "(make-vector 100000000)", "would pass the heap's limit of 2^26 words"},
		{"(make-vector -1) 0", "(make-vector -1)", "needs a size that is not negative"},
		{"(char->integer (read-char))", "", "char->integer of #<eof> needs a character"},
		{"(case 2 ((0) 1) ((1) 2))", "", "case has no clause for 2"},
		{"(case 2 ((10) 1) ((700) 2))", "", "case has no clause for 2"},
		{`(err 3 "no clause has this key")`, "", "err 3: no clause has this key"},
		{`(case 2 ((10) 1) (else (err 2 "no clause has this key")))`, `(err 2 "no clause has this key")`, "err 2: no clause"},
		{`(err 3 "no luck")`, "", "err 3: no luck"},
		{`(write "a" (integer->port 0))`, "", "write needs a port that writes, but found the null port"},
		{"(close-output-port (current-output-port)) (newline)", "(newline)", "newline needs an open port, but port 2 has been closed"},
		{"(define *f* abs) (set! *f* (if #f abs)) (*f* 1)", "(*f* 1)", "the call needs a procedure"},
		{"(define (f) (if (eof-object? (read-char)) late 0)) (define a (f)) (define late (+ a 1)) a", "late", "late is used before its definition has run"},
	} {
		m, _ := inLockstep(t, compile(t, c.text, false), "")
		failure := m.Failure()
		if c.at == "" {
			c.at = c.text
		}
		if failure == nil || failure.Code != diag.RunFailed || failure.Span.Text() != c.at || !strings.Contains(failure.Message, c.message) {
			t.Errorf("%s: got %v, want %q on %s", c.text, failure, c.message, c.at)
		}
	}
}

func TestFailureListsTheCalls(t *testing.T) {
	const text = `(define (share n) (quotient 12 n))
		(define (count k) (if (< k -5) 0 (begin (write-int (share k)) (count (- k 1)))))
		(define (outer) (+ 1 (count 2)))
		(write-int (share 1))
		(* 2 (outer))`
	for _, noInline := range []bool{false, true} {
		m, _ := inLockstep(t, compile(t, text, noInline), "")
		var calls []string
		for _, related := range m.Failure().Related {
			calls = append(calls, related.Span.Text()+": "+related.Message)
		}
		want := "(share k): called from count; (count (- k 1)): count was reached by this tail call; (count 2): called from outer; (outer): called from the top level"
		if got := strings.Join(calls, "; "); got != want {
			t.Errorf("with NoInline %t, the calls are\n%s, want\n%s", noInline, got, want)
		}
	}
}

func TestFiles(t *testing.T) {
	program := compile(t, `(define v (make-vector 2))
		(define out (open-output-file "data"))
		(write "abcdefg" out)
		(close-output-port out)
		(write-int (read-image v 2 (open-input-file "data")))
		(write (addr->string v))
		(write "unclosed" (open-output-file "other"))
		(if (null-port? (open-input-file "missing")) 1 0)`, false)
	var output strings.Builder
	folder := t.TempDir()
	m := machine.NewAbstract(program, machine.Config{Output: &output, Folder: folder})
	m.Run(mostSteps)
	err := m.Close()
	other, _ := os.ReadFile(filepath.Join(folder, "other"))
	if answer, _ := m.Answer(); err != nil || answer != 1 || output.String() != "1abcd" || string(other) != "unclosed" {
		t.Errorf("got %d, %q, %q, %v and %v", answer, output.String(), other, m.Failure(), err)
	}

	folder = t.TempDir()
	concrete := machine.NewConcrete(program, machine.Config{NoFiles: true, Folder: folder})
	concrete.Run(mostSteps)
	made, _ := os.ReadDir(folder)
	if failure := concrete.Failure(); failure == nil || !strings.Contains(failure.Message, "may not use files") || len(made) > 0 {
		t.Errorf("without files: %v, and it made %v", failure, made)
	}
}

type readerFunc func([]byte) (int, error)

func (f readerFunc) Read(data []byte) (int, error) { return f(data) }

func TestOutputIsBoundedAndSentBeforeARead(t *testing.T) {
	var output strings.Builder
	var seenAtRead string
	input := readerFunc(func([]byte) (int, error) {
		seenAtRead = output.String()
		return 0, io.EOF
	})
	m := machine.NewAbstract(compile(t, `(write "name? ") (read-char) (write "0123456789") 7`, false), machine.Config{Input: input, Output: &output, MaxOutput: 8})
	m.Run(mostSteps)
	m.Close()
	if answer, _ := m.Answer(); answer != 7 || seenAtRead != "name? " || output.String() != "name? 01" || m.OmittedOutput() != 8 {
		t.Errorf("got %d, with %q at the read, %q at the end and %d omitted", answer, seenAtRead, output.String(), m.OmittedOutput())
	}
}

func TestValuesAndCounts(t *testing.T) {
	m, _ := inLockstep(t, compile(t, `(define v (make-vector 4))
		(define (up i) (if (< i 5) (up (+ i 1)) #\a))
		(:test letters (up 0) #\space)
		0`, true), "")
	if actual, expected, ok := m.TestValues(); !ok || actual != `#\a` || expected != `#\space` || m.HeapWords() != 5 {
		t.Errorf("the values are %s and %s, with %d words of heap", actual, expected, m.HeapWords())
	}
	runs, steps := map[string]uint64{}, uint64(0)
	for _, count := range m.CountsBySite() {
		steps += count.Steps
		if !count.Site.Generated {
			runs[count.Site.At.Text()] = count.Runs
		}
	}
	if runs["(< i 5)"] != 6 || runs["(+ i 1)"] != 5 || steps != m.Steps() {
		t.Errorf("the counts are %v, and %d of %d steps", runs, steps, m.Steps())
	}
}

func TestAProcedurePrintsAsTheSourceNamesIt(t *testing.T) {
	for expression, want := range map[string]string{
		"abs": "abs", "(lambda (x) x)": "(lambda)", "(pick)": "(lambda)", "twice": "twice", "(let ((twice (lambda (x) x))) twice)": "twice",
	} {
		for _, noInline := range []bool{false, true} {
			text := "(define (twice x) (+ x x)) (define (pick) (lambda (x) 1)) (:test t " + expression + " twice) 0"
			m, _ := inLockstep(t, compile(t, text, noInline), "")
			if actual, expected, _ := m.TestValues(); actual != "#<procedure "+want+">" || expected != "#<procedure twice>" {
				t.Errorf("%s prints as %s, and twice as %s", expression, actual, expected)
			}
		}
	}
}

const busy = `(define v (make-vector 8))
	(define (next n) (low-bits (+ n (vector-ref v (low-bits n 3))) 20))
	(define (spin n) (vector-set! v (low-bits n 3) (next n)) (write-int n) (write "x") (newline) (spin (next (+ n 1))))
	(spin 0)`

func TestRunningAllocatesNothing(t *testing.T) {
	program := compile(t, busy, true)
	for _, m := range []interface{ Run(uint64) }{machine.NewAbstract(program, machine.Config{}), machine.NewConcrete(program, machine.Config{})} {
		for range 50 {
			m.Run(10_001)
		}
		if allocations := testing.AllocsPerRun(3, func() { m.Run(100_000) }); allocations != 0 {
			t.Errorf("%T allocates %v times", m, allocations)
		}
	}
}

func BenchmarkStep(b *testing.B) {
	program := compile(b, busy, false)
	b.Run("abstract", func(b *testing.B) { machine.NewAbstract(program, machine.Config{}).Run(uint64(b.N)) })
	b.Run("concrete", func(b *testing.B) { machine.NewConcrete(program, machine.Config{}).Run(uint64(b.N)) })
}
