package tower

import (
	"bytes"
	"context"
	"encoding/json"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"sync"
	"testing"

	"piton-lsp/internal/testsupport/conformance"
	"piton-lsp/scheme/prescheme/bytecode"
	premachine "piton-lsp/scheme/prescheme/machine"
	"piton-lsp/scheme/vlisp/machine"
	"piton-lsp/scheme/vlisp/sbc"
)

var machineCode = sync.OnceValues(func() (*bytecode.Program, error) {
	program, err := lowerForPiton(0)
	if err != nil {
		return nil, err
	}
	return program.ByteCode(), nil
})

// A runner gives the machine in PreScheme its standard input, and returns its report.
type runner func(t *testing.T, input string) Level

// runAbstract is a runner on PreScheme's abstract machine, which would notice any overflow or stray address.
func runAbstract(t *testing.T, input string) Level {
	t.Helper()
	code, err := machineCode()
	if err != nil {
		t.Fatal(err)
	}
	var output strings.Builder
	m := premachine.NewAbstract(code, premachine.Config{Input: strings.NewReader(input), Output: &output})
	m.Run(1e9)
	if err := m.Close(); err != nil {
		t.Fatal(err)
	}
	status, halted := m.Answer()
	if !halted {
		t.Fatalf("the machine itself did not halt: %v", m.Failure())
	}
	return reportWithStatus(t, output.String(), int(status))
}

func reportWithStatus(t *testing.T, written string, status int) Level {
	t.Helper()
	report := readReport(written)
	if (status == 0) != (report.Stopped == "") || status > 1 || status < 0 {
		t.Errorf("the status is %d after %q", status, written)
	}
	return report
}

func imageLine(t *testing.T, image *sbc.Image) string {
	t.Helper()
	text, err := json.Marshal(image)
	if err != nil {
		t.Fatal(err)
	}
	return string(text) + "\n"
}

const programInput = "one (2 \"three\" #\\4)\n"

// compareWithGo reports whether the image ends soon enough to be compared.
func compareWithGo(t *testing.T, run runner, image *sbc.Image, mostSteps uint64) (Level, bool) {
	t.Helper()
	var output strings.Builder
	m, err := machine.NewFinite(image, machine.Config{Input: strings.NewReader(programInput), Output: &output, NoFiles: true})
	if err != nil {
		t.Fatal(err)
	}
	m.Run(mostSteps)
	if err := m.Close(); err != nil || m.Running() {
		return Level{}, false
	}
	answer, halted := m.Answer()
	got := run(t, imageLine(t, image)+programInput)
	if cutLike(got.Answer, answer) != answer || (got.Stopped == "") != halted || got.Output != output.String() || got.ByteCodeSteps != m.Steps() {
		t.Errorf("got %+v\nwant the answer %q and the output %q after %d steps (%v)", got, answer, &output, m.Steps(), m.Failure())
	}
	return got, true
}

func checkCase(t *testing.T, c conformance.VLISPCase, got Level) {
	t.Helper()
	if got.Answer != c.Answer || got.ByteCodeSteps != c.Steps || (got.Stopped != "") != c.Fails {
		t.Errorf("%s: got %+v, want the answer %q after %d steps", c.Name, got, c.Answer, c.Steps)
	}
}

func TestConformance(t *testing.T) {
	t.Parallel()
	for _, c := range conformance.VLISP(t) {
		checkCase(t, c, runAbstract(t, string(c.Image)))
	}
}

func TestConformanceOnFM8502(t *testing.T) {
	for i, c := range conformance.VLISP(t) {
		if i%30 != 10 || c.Fails {
			continue
		}
		image, err := sbc.ReadImage(bytes.NewReader(c.Image))
		if err != nil {
			t.Fatal(err)
		}
		e, err := Emulate(context.Background(), image, Options{})
		if err != nil || !e.Agrees {
			t.Fatalf("%s: got %+v and %v", c.Name, e, err)
		}
		checkCase(t, c, e.Levels[len(e.Levels)-1])
	}
}

// programs have what the conformance images lack. Each is followed by the cause of its failure, if it has one.
var programs = [][2]string{
	{`(list (+) (*) (- 5) (+ 536870911 1 -1) (- -536870912 1 -1) (* 536870911 536870911 0) (* -536870912 -1 -1) (* 16384 -32768))`},
	{`(list (quotient -7 2) (remainder -7 2) (modulo -7 2) (modulo 7 -2) (modulo 6 -2) (remainder -536870912 -1))`},
	{`(list (< 1 2 3) (< 1 3 2) (>= 2 2 1) (> 2 2) (<= -1 0) (= 1 1 2) (char<? #\a #\b #\b) (char=? #\a #\a) (string=? "a" "a" "ab"))`},
	{`(list "" "a\\b" #\a #\space #\newline (map integer->char '(0 9 13 200)) '#() '#(1 (2 . 3) #(x)) car (if #f #f) '(1 2 . #(3)))`},
	{`(list (current-input-port) (current-output-port) (read) (peek-char) (read) (read) (read-char))`},
	{`(let ((s (make-string 3))) (string-set! s 1 #\b) (let ((y (string->symbol s))) (string-set! s 0 #\a) (list s y (eq? y (string->symbol " b ")))))`},
	{`(define l (do ((i 0 (+ i 1)) (l '() (cons (string->symbol (number->string i)) l))) ((= i 40) l))) (list (eq? (car l) (string->symbol "39")) (eq? 'car (string->symbol "car")) l)`},
	{`(define v (make-vector 3000 '(1))) (vector-set! v 2999 (list v)) (list (vector-ref v 0) (length (vector->list v)) (apply + (map length (vector->list v))))`},
	{`(define v (vector 1 2)) (vector-set! v 1 v) v`},
	{`(define shared (list 1 2)) (make-vector 600 shared)`},
	{`(define (f . rest) rest) (list (f) (apply f 1 2 '(3)) (apply apply f '((4))) (call/cc (lambda (k) (+ 1 (k 5)))))`},
	{`(call/cc (lambda (k) (k 'top)))`},
	{`(display "bye") (force-output) (exit '(7)) 8`},
	{`(exit)`},
	{`(+ 536870911 1)`, "+: the result does not fit in 30 bits"},
	{`(- -536870912)`, "-: the result does not fit in 30 bits"},
	{`(* 32768 16384)`, "*: the result does not fit in 30 bits"},
	{`(* 536870911 536870911 -536870912)`, "*: the result does not fit in 30 bits"},
	{`(quotient -536870912 -1)`, "quotient: the result does not fit in 30 bits"},
	{`(modulo 1 0)`, "modulo: division by zero"},
	{`(< 2 1 'x)`, "<: x is not a number"},
	{`(set-car! '(1) 2)`, "set-car!: (1) is a constant"},
	{`(string-set! (symbol->string (string->symbol "new")) 0 #\a)`, `string-set!: "new" is a constant`},
	{`(vector-ref (vector 1) 1)`, "vector-ref: 1 is out of range"},
	{`(apply + 1 '(2 . 3))`, "apply: (2 . 3) is not a list"},
	{`(letrec ((a (+ b 1)) (b 1)) a)`, "a local variable is used before it has a value"},
	{`(display "so far") (error "bad thing:" "x" '(1))`, `bad thing: "x" (1)`},
	{`(close-output-port (current-output-port)) (newline)`, "write-char: #<output-port> is closed"},
	{`(load "other.vlisp")`, `load: "other.vlisp" cannot be loaded, since this machine has no compiler`},
}

func checkPrograms(t *testing.T, run runner) {
	for _, program := range programs {
		got, ended := compareWithGo(t, run, compile(t, program[0]), 1e6)
		if !ended || got.Stopped != program[1] {
			t.Errorf("%s fails with %q, want %q", program[0], got.Stopped, program[1])
		}
	}
}

func TestPrograms(t *testing.T) { checkPrograms(t, runAbstract) }

// A builder assembles an image by hand.
type builder struct{ store []sbc.Word }

func (b *builder) object(kind sbc.Kind, mutable bool, cells ...sbc.Word) sbc.Word {
	b.store = append(b.store, sbc.Header(kind, mutable, 4*len(cells)))
	pointer := sbc.Pointer(len(b.store))
	b.store = append(b.store, cells...)
	return pointer
}

func (b *builder) bytes(kind sbc.Kind, mutable bool, data []byte) sbc.Word {
	cells := make([]sbc.Word, (len(data)+3)/4)
	for i, c := range data {
		cells[i/4] |= sbc.Word(c) << (24 - i%4*8)
	}
	pointer := b.object(kind, mutable, cells...)
	b.store[pointer.Address()-1] = sbc.Header(kind, mutable, len(data))
	return pointer
}

// primitiveCall returns an image that gives an opcode some random arguments, and answers a list of
// the result and of the objects that it may have changed.
func primitiveCall(op sbc.Op, random *rand.Rand) *sbc.Image {
	var b builder
	text := b.bytes(sbc.String, true, []byte("ab"))
	objects := []sbc.Word{text, b.object(sbc.Pair, true, sbc.True, sbc.Null), b.object(sbc.Vector, true, sbc.False, sbc.EOF)}
	name := b.bytes(sbc.String, false, []byte("ab"))
	literals := slices.Concat([]sbc.Word{0}, objects, []sbc.Word{
		sbc.Fixnum(0), sbc.Fixnum(1), sbc.Char('c'), sbc.Fixnum(-3), sbc.Fixnum(sbc.MinFixnum), sbc.Fixnum(sbc.MaxFixnum),
		sbc.Char(255), sbc.False, sbc.Null, sbc.EOF, name, b.object(sbc.Symbol, false, name), b.object(sbc.Vector, false, 0),
	})
	count := op.Info().Least + []int{0, 0, 0, 0, 0, 1, 1, 2, -1}[random.IntN(9)]
	var code []byte
	for position := range count {
		// The likely arguments are an object, an index and a character, or else numbers.
		choices := [][2]int{{1, len(literals)}, {4, 10}, {1, 4}, {4, 6}, {6, 7}}
		choice := choices[[]int{0, 1, 2 + min(position, 2), 2 + min(position, 2)}[random.IntN(4)]]
		code = append(code, byte(sbc.Literal), byte(choice[0]+random.IntN(choice[1]-choice[0])), byte(sbc.Push))
	}
	code = append(code, byte(op), byte(sbc.Push))
	for i := range objects {
		code = append(code, byte(sbc.Literal), byte(i+1), byte(sbc.Push))
	}
	code = append(code, byte(sbc.MakeRestList), 0, byte(sbc.Return))
	literals[0] = b.bytes(sbc.CodeVector, false, code)
	root := b.object(sbc.Template, false, literals...)
	return &sbc.Image{Store: b.store, Root: root}
}

func TestEveryPrimitive(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for op := sbc.CallCC - 4; op <= 100; op++ {
		t.Run(fmt.Sprint(int(op), op), func(t *testing.T) {
			for range 25 {
				got, _ := compareWithGo(t, runAbstract, primitiveCall(op, random), 100)
				if op.IsPrimitive() && strings.Contains(got.Stopped, "not an instruction") {
					t.Fatal("the machine lacks it")
				}
			}
		})
	}
}

// TestDamagedImages changes a byte of an image. If Go still takes it, the two machines must agree.
func TestDamagedImages(t *testing.T) {
	whole := compile(t, `(define (f x . r) (if (pair? r) (begin (set! x 'y) (call/cc (lambda (k) (k x)))) "s")) (cons (f 1 2) (f #\a))`)
	random := rand.New(rand.NewPCG(3, 4))
	refused := 0
	for range 400 {
		image := &sbc.Image{Store: slices.Clone(whole.Store), Root: whole.Root}
		image.Store[random.IntN(len(image.Store))] ^= sbc.Word(random.IntN(32)) << (8 * random.IntN(4))
		if image.Validate() == nil {
			compareWithGo(t, runAbstract, image, 10_000)
		} else if got := runAbstract(t, imageLine(t, image)); strings.HasPrefix(got.Stopped, "the image is damaged: ") {
			refused++
		}
	}
	if refused < 50 {
		t.Errorf("only %d images were refused", refused)
	}
}

func TestReadingTheImage(t *testing.T) {
	image := compile(t, `(list -1 (read-char))`)
	store, _ := json.MarshalIndent(image.Store, "", "\t")
	const answer = `(-1 #\x)`
	const damaged = "the image is damaged: "
	const unreadable = damaged + `it is not of the form {"store": [word, ...], "root": word}`
	for text, want := range map[string]string{
		`{"store":STORE,"root":ROOT}x`:                     answer,
		" {\r\n\"root\" : ROOT , \"store\" : STORE }\r\nx": answer,
		`{"stores": [{"root": "]\"}"}, 1], "root": ROOT, "s": null, "sroot": 1, "store": STORE, "": -1.5}x`: answer,
		``:                                unreadable,
		`{"store": STORE, "root": ROOT`:   unreadable,
		`{"store": [1,], "root": 3}`:      unreadable,
		`{"store": [-1], "root": 3}`:      unreadable,
		`{"other": ["`:                    unreadable,
		`{"store": STORE}`:                damaged + "the root is not a template",
		`{"store": [], "root": 3}`:        damaged + "a cell leads to no object",
		`{"store": [4294967296]}`:         damaged + "a word has more than 32 bits",
		`{"store": [4294967295]}`:         damaged + "an object has no header",
		`{"store": [2178, 0], "root": 7}`: damaged + "the last object is cut short",
	} {
		got := runAbstract(t, strings.NewReplacer("STORE", string(store), "ROOT", fmt.Sprint(uint32(image.Root))).Replace(text))
		if got.Answer+got.Stopped != want {
			t.Errorf("%s gives %+v, want %s", text, got, want)
		}
	}
}
