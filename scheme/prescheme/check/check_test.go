package check

import (
	"fmt"
	"strings"
	"testing"

	"piton-lsp/scheme"
	"piton-lsp/syntax/diag"
	"piton-lsp/syntax/source"
)

func checkText(text string) *Info {
	return Check(scheme.Parse(source.NewFile("a.prescheme", text), scheme.PreScheme))
}

func errorsOf(info *Info) (errors []diag.Diagnostic) {
	for _, d := range info.Diagnostics {
		if d.Severity == diag.Error {
			errors = append(errors, d)
		}
	}
	return errors
}

// In each text, ^ stands before the place of the one error.
func TestOneSlipGivesOneError(t *testing.T) {
	for _, c := range []struct{ text, want string }{
		{"(define (f x) (+ ^y y)) (f 1)", "y is not defined"},
		{"(define (f count) ^cuont) (f 1)", "did you mean count?"},
		{"(define *n* 1) ^n", "did you mean *n*?"},
		{"(^display 1) 0", "write-int"},
		{"(^lshr 8 1)", "logical-shift-right"},
		{"(^wrapping-add 1 2)", "wrapping+"},
		{"(^defin (f x) (+ x 1)) (f 2)", "did you mean define?"},
		{"(define (f n) (^cnod ((< n 1) 0) (else (f (- n 1))))) (f 1)", "did you mean cond?"},
		{"(cond (#f 1) (^esle 2))", "did you mean else?"},
		{"(define a 1) (define ^a #t) (if a 1 2)", "already defined"},
		{"(define n 0) (set! ^n 1) (set! n 2) n", "such as *n*"},
		{"(let ((*n* 0)) (set! ^*n* 1) 0)", "it is local"},
		{"(set! ^+ 1) 0", "built in"},
		{"(set! ^*n* 1) 0", "not defined"},
		{"(define (f . ^xs) 0) (f 1) (f 1 2)", "fixed number"},
		{"(define (f) (define ^a 1) a) (f)", "with let"},
		{"(define (f) (newline) ^(define (g) 1) (g)) (f)", "before the expressions"},
		{"(define a ^'(1)) (+ a 1)", "no lists"},
		{"^2147483648", "does not fit"},
		{`(case (read-char) ((^#\a) 1) ((#\b) 2))`, "char->integer"},
		{"(define (^f) 1)", "nothing follows"},
		{"^", "nothing to run"},
		{"^(< 1 2)", "(< 1 2) is a Bool, but the program's answer must be an Int"},
		{"(define (g) (f ^#t)) (define (f n) (+ n 1)) (g)", "#t is a Bool, but f takes an Int for n"},
		{"(define (f n) (if ^n (+ n 1) (- n 1))) (f 1)", "n is an Int, but a test must be a Bool"},
		{"(define (f n) (if (< n 0) 1 ^#f)) (f 1)", "an earlier arm gives an Int"},
		{"(define (f n) (cond ((< n 0) ^#f) ((< n 5) 1) (else 2))) (f 1)", "the other arms"},
		{"(define (f n) (if (< n 0) ^#f n)) (+ (f 1) 1)", "the other arms"},
		{`(if (= ^#\a #\b) 1 2)`, "= takes an Int here"},
		{"(define *n* 0) (set! *n* ^#t) 0", "*n* holds an Int"},
		{"(let loop ((i 0)) (if (< i 3) (loop ^#t) i))", "loop takes an Int for i"},
		{"(do ((i 0 (+ i 1))) ((> i 2) ^#t))", "Bool"},
		{"(define (f a b) a) ^(f 1) (f 2)", "f takes 2 arguments, but this call passes 1"},
		{"^(-)", "at least 1 argument"},
		{"^(newline 1 2)", "0 or 1 arguments"},
		{"(define a 1) (^a 2)", "only a procedure can be called"},
		{"(define (f x) (x ^x)) 0", "would contain itself"},
		{"(define (f) ^f) 0", "would contain itself"},
		{"(define (f g) (g 1 2)) (f ^abs)", "abs is a procedure (Int -> Int), but f takes a procedure (Int Int -> ?) for g"},
		{"(define (id x) x) (id 1) (if (id ^#t) 1 2)", "id takes an Int"},
		{"(:test t 1 ^#t) 0", "under test is an Int"},
		{"(define (f n) (lambda (x) (+ x ^n))) ((f 1) 2)", "captures the local variable n"},
		{"(define (f n) (define (g) n) (define (h) (g)) ^h) ((f 1))", "n, through g"},
		{"(let ((n 1)) ((if #t (lambda () ^n) (lambda () 2))))", "variable n"},
		{"(define (fib n) (if (< n 2) n (+ ^(fib (- n 1)) (fib (- n 2))))) (fib 5)", "(fib → fib)"},
		{"(define (a) (b)) (define (b) (c)) (define (c) (+ 1 ^(a))) (a)", "(c → a → b → c)"},
		{"(define (f) (+ 1 (let loop ((i 0)) (if (< i 1) (loop 1) ^(f))))) (f)", "(f → loop → f)"},
		{"(define (call k) (+ 1 ^(k 1))) (define (g n) (call abs)) (call g)", "may lead back to call (call → g → call)"},
		{"(define a ^b) (define b 1) a", "before its definition has run"},
		{"(define (f) b) (define a ^(f)) (define b 1) a", "this call uses b"},
		{"(define a (^abs 1)) (define (abs n) 0) a", "before its definition has run"},
		{"(let* ((a 1) ^(b)) (+ a b))", "not of the form"},
		{"(define a (+ ^a 1)) a", "its own definition"},
	} {
		errors := errorsOf(checkText(strings.Replace(c.text, "^", "", 1)))
		if len(errors) != 1 || int(errors[0].Span.Start) != strings.Index(c.text, "^") || !strings.Contains(errors[0].Message, c.want) {
			t.Errorf("%s: want %q, got:", c.text, c.want)
			for _, d := range errors {
				t.Log(d.Span, d.Message)
			}
		}
	}
}

func TestProperPrograms(t *testing.T) {
	for text, want := range map[string]string{
		"(define (f x) x) 0": "(Int -> Int)",
		"(define (f p c) (vector-set! p 0 (char->integer c))) (if (f (make-vector 1) #\\a) 1 2)": "(Pointer Chr -> Bool)",
		"(define f +) (f 1 2 3)":                                                                            "(Int Int Int -> Int)",
		"(define f write-int) (f 1 (current-output-port))":                                                  "(Int Port -> Int)",
		"(define f <) 0":                                                                                    "(Int Int -> Bool)",
		"(define (abs b) (not b)) (define f abs) -2147483648":                                               "(Bool -> Bool)",
		"(define (f n) (+ 1 (do ((i 0 (+ i 1))) ((= i n) i)))) (f 1)":                                       "(Int -> Int)",
		"(define (f n) (define (g) 1) (lambda () (g))) ((f 1))":                                             "(Int -> (-> Int))",
		"(define (g n) (let loop () n)) (define f g) (f bytes-per-word)":                                    "(Int -> Int)",
		"(define (f k) (+ 1 (k #t))) (define (g n) (f (lambda (b) 1))) (define h g) 0":                      "((Bool -> Int) -> Int)",
		"(define (f b) (if b late 0)) (f #f) (define late (g)) (define (g) 1) 0":                            "(Bool -> Int)",
		"(let* ((*a* 1)) (letrec ((f (lambda (n) (begin (set! *a* n) (choose n (*a* (%+ n 1))))))) (f 1)))": "(Int -> Int)",
	} {
		info := checkText(text)
		if !info.Proper {
			t.Errorf("%s: %v", text, errorsOf(info)[0].Message)
		}
		for _, binding := range info.Program.Bindings {
			if binding.Name == "f" && info.Describe(binding) != want {
				t.Errorf("%s: f is %s, want %s", text, info.Describe(binding), want)
			}
		}
	}
}

func TestTypeErrorShowsBothOrigins(t *testing.T) {
	d := errorsOf(checkText("(define flag #t)\n(define (f n)\n  (+ n 1))\n(f flag)"))[0]
	var got []string
	for _, note := range d.Related {
		got = append(got, fmt.Sprint(note.Span.Line()+1, ": ", note.Message))
	}
	if want := "1: a Bool comes from here; 3: + needs an Int here"; strings.Join(got, "; ") != want {
		t.Errorf("got %q", got)
	}
}

func TestLints(t *testing.T) {
	info := checkText("(define *w* 0) (define (f a _b) (f 1 2)) (define (g c) 1) (define h g) (let ((d (h 1))) (set! *w* 1) (case 1 ((1 1) 0)))")
	var got []string
	for _, d := range info.Diagnostics {
		got = append(got, d.Span.Text()+" "+string(d.Code))
	}
	if want := "*w* unused-definition, f unused-definition, a unused-variable, d unused-variable, 1 duplicate-key"; strings.Join(got, ", ") != want {
		t.Errorf("got %q", got)
	}
}

func TestCycleBeyondTheOccursBudget(t *testing.T) {
	wide := strings.Repeat("1 ", 2*occursBudget)
	if errors := errorsOf(checkText("(define (f x) (x " + wide + "x)) 0")); len(errors) != 1 || errors[0].Code != diag.TypeError {
		t.Errorf("got %v", errors)
	}
}

func BenchmarkChainOfCalls(b *testing.B) {
	for _, count := range []int{1000, 100_000} {
		var text strings.Builder
		for i := range count {
			fmt.Fprintf(&text, "(define (f%d n) (if (< n 0) n (+ 1 (f%d n))))\n", i, i+1)
		}
		fmt.Fprintf(&text, "(define (f%d n) n) (f0 1)", count)
		b.Run(fmt.Sprint(count), func(b *testing.B) {
			for b.Loop() {
				if !checkText(text.String()).Proper {
					b.Fatal("improper")
				}
			}
		})
	}
}

func FuzzCheck(f *testing.F) {
	f.Add("(define *k* abs) (define (f a) (do ((i 0 (+ i 1))) ((> i a) (*k* i)) (case i ((1) (set! *k* f)) (else (write \"s\"))))) (:test t (f 1) 2) (f 2)")
	f.Add("(let* ((*a* 1)) (letrec ((f (lambda (n g) (cond ((g n) => not) ((or #t #f)) (else (let l ((x n)) (define (h) x) (l (h)))))))) (choose 0 (1 (f 1 zero?)))))")
	f.Fuzz(func(t *testing.T, text string) {
		info := checkText(text)
		for _, d := range info.Diagnostics {
			if d.Span.File == nil {
				t.Fatalf("%s has no place", d.Message)
			}
		}
		info.Program.Inspect(func(e scheme.Expr) bool {
			if _, isBad := e.(*scheme.Bad); info.Proper && (isBad || info.TypeOf(e) == nil) {
				t.Fatalf("%T at %s has no type", e, e.Place())
			}
			return true
		})
	})
}

func TestClauseWithOnlyATestIsBlamed(t *testing.T) {
	for _, c := range []struct{ cond, at, message string }{
		{"(cond ((= x 1)) (else 3))", "((= x 1))", "no expression after its test, so its value is a Bool, but another arm gives an Int"},
		{"(cond ((= x 1)) ((= x 2) 5) (else 3))", "((= x 1))", "no expression after its test"},
		{"(cond ((= x 1) 5) ((= x 2)) (else 3))", "((= x 2))", "no expression after its test"},
		{"(cond ((= x 1)) ((= x 2)) (else 3))", "((= x 2))", "no expression after its test"},
		{"(cond ((+ x 1)) (else 3))", "(+ x 1)", "a test must be a Bool"},
		{"(if (cond ((= x 1)) (else 3)) 1 2)", "3", "a test must be a Bool"},
	} {
		found := errorsOf(checkText("(define (f x) " + c.cond + ") (f 1) 0"))
		if len(found) != 1 || found[0].Span.Text() != c.at || !strings.Contains(found[0].Message, c.message) {
			t.Errorf("%s: got %v, want %q on %s", c.cond, found, c.message, c.at)
		}
	}
	if found := errorsOf(checkText("(define (f x) (cond ((= x 1)) ((= x 2) #f) ((= x 3)))) (if (f 1) 1 0)")); len(found) > 0 {
		t.Errorf("clauses that all give a Bool are refused: %v", found)
	}
}
