package vlisp_test

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"piton-lsp/scheme"
	"piton-lsp/scheme/vlisp"
	"piton-lsp/scheme/vlisp/machine"
	"piton-lsp/scheme/vlisp/standard"
	"piton-lsp/syntax/diag"
	"piton-lsp/syntax/source"
)

// folderWith returns the configuration of a run in a new folder of files.
func folderWith(t *testing.T, files map[string]string) machine.Config {
	folder := t.TempDir()
	for name, text := range files {
		path := filepath.Join(folder, name)
		if err := os.MkdirAll(filepath.Dir(path), 0o777); err != nil {
			t.Fatal(err)
		}
		if err := os.WriteFile(path, []byte(text), 0o666); err != nil {
			t.Fatal(err)
		}
	}
	return machine.Config{Folder: folder}
}

func expectFailure(t *testing.T, text, want string, config machine.Config) {
	t.Helper()
	failure := run(t, text, config).failure
	if failure == nil || !strings.Contains(failure.Message, want) {
		t.Errorf("%s fails with %v, want %q", text, failure, want)
	}
}

func TestANumberThatCannotBeHeldFailsOnlyWhenReached(t *testing.T) {
	for _, number := range []string{"1.5", "-.5", "2.", "1/3", "1E3", "#i1", "#e1.5", "536870912", "-536870913", strings.Repeat("9", 300)} {
		for _, use := range []string{number, "'(a #(" + number + "))", "`(" + number + " ,car)"} {
			library := "(define (f) " + use + ")"
			config := folderWith(t, map[string]string{"lib": library})
			expectAnswer(t, `(load "lib") 1`, "1", config)
			expectFailure(t, `(load "lib") (f)`, check(library).Diagnostics[1].Message, config)
		}
		expectAnswer(t, "(case 1 (("+number+") 'a) (("+number+" 1) 'b))", "b", machine.Config{})
		file := source.NewFile("", "(f   "+number+")\n")
		edits, refusal := scheme.Format(file)
		if refusal != nil || len(edits) != 1 || strings.TrimSpace(edits[0].Span.Text()) != "" {
			t.Errorf("formatting %s gives %v and %v", number, edits, refusal)
		}
		if scheme.Parse(file, scheme.PreScheme).Problems.Errors == 0 && !strings.Contains(number, "53687") {
			t.Errorf("PreScheme accepts %s", number)
		}
	}
	if at := run(t, "(+ 1 2.5)", machine.Config{}).failure.Span.Text(); at != "2.5" {
		t.Errorf("the failure is at %s", at)
	}
}

func TestATestDoesNotSkipADefinitionThatFails(t *testing.T) {
	program := check("(define half 0.5) (:test t 1 1)")
	image, err := program.Compile(vlisp.Options{Test: program.Program.Tests[0], OnlyReached: true})
	if err != nil || runImage(t, image, machine.Config{}).failure == nil {
		t.Errorf("the test runs to its end, or %v", err)
	}
}

func TestAdditions(t *testing.T) {
	for text, want := range map[string]string{
		"(list true false nil the-empty-stream (stream-null? nil) (stream-null? (cons-stream 1 2)))":                    "(#t #f () () #t #f)",
		"(define n 0) (define s (cons-stream n (begin (set! n (+ n 1)) n))) (list n (force (cdr s)) (force (cdr s)) n)": "(0 1 1 1)",
		"(define (cons a b) a) (pair? (cons-stream 1 (car 1)))":                                                         "#t",
		"(filter odd? '(1 2 3 4 5))":                                                                   "(1 3 5)",
		"(list (sort '(3 1 2 1) <) (sort '#(3 1 2) >) (sort '() <))":                                   "((1 1 2 3) #(3 2 1) ())",
		"(sort '((1 a) (0 b) (1 c) (0 d)) (lambda (x y) (< (car x) (car y))))":                         "((0 b) (0 d) (1 a) (1 c))",
		"(list (random 1) (random 1000) (random 536870911))":                                           "(0 142 522349846)",
		"(let ((start (runtime))) (do ((i 0 (+ i 1))) ((= i 1000))) (< 100 (- (runtime) start) 1000))": "#t",
	} {
		expectAnswer(t, text, want, machine.Config{})
	}
	expectFailure(t, "(random 0)", "random needs a number above 0", machine.Config{})
	expectAnswer(t, "(list (read-line) (read-line) (read-line) (read-line))", "(\"a b\" \"\" \"c\rd\" #<eof>)", machine.Config{Input: strings.NewReader("a b\r\n\nc\rd")})
}

func TestAProgramMayDefineAnyAddition(t *testing.T) {
	for name := range strings.FieldsSeq("true false nil the-empty-stream cons-stream stream-null? random runtime filter sort read-line") {
		definition := "(define (" + name + " a b) (list b a))"
		call := "(" + name + " (begin (display 1) 'a) (begin (display 2) 'b))"
		config := folderWith(t, map[string]string{"defines": definition, "calls": call})
		for _, text := range []string{
			definition + call, "(let () " + definition + call + ")", `(load "defines")` + call, definition + `(load "calls")`, `(load "defines") (load "calls")`,
		} {
			if got := run(t, text, config); got.answer != "(b a)" || got.output != "12" {
				t.Errorf("%s gives %+v", text, got)
			}
		}
		expectFailure(t, call+definition, name+" is not defined (", config)
		others := vlisp.Others{Programs: []*scheme.Program{check(definition).Program}}
		if found := vlisp.CheckAmong(check(call+name).Program, others).Diagnostics; len(found) > 0 {
			t.Errorf("%s from another file gets %v", name, found)
		}
	}
}

func TestAdviceOnNamesOfOtherSchemes(t *testing.T) {
	const advice = "1+ is not defined: this Scheme does not have it; use (+ n 1)"
	if found := check("(1+ 2)").Diagnostics; len(found) != 1 || found[0].Code != diag.UnboundName || found[0].Message != advice {
		t.Errorf("got %v", found)
	}
	expectFailure(t, "(1+ 2)", advice, machine.Config{})
	expectFailure(t, "(square 2) (define (square x) x)", "square is not defined (", machine.Config{})
	for procedure := range standard.All() {
		if vlisp.Lacks(procedure.Name) != "" {
			t.Errorf("%s is said to be missing", procedure.Name)
		}
	}
}

func TestProceduresPrintWithTheirNames(t *testing.T) {
	const all = "(list f car map (let go () go) (lambda () 1) (delay 1))"
	const want = "(#<procedure f> #<procedure car> #<procedure map> #<procedure go> #<procedure> #<procedure>)"
	if got := run(t, "(define (f) 1) (display "+all+") "+all, machine.Config{}); got.answer != want || got.output != want {
		t.Errorf("got %+v", got)
	}
}

// The lists are longer than one %skip-keys passes over, and some keys differ only past what it compares.
func TestAssocOnLongLists(t *testing.T) {
	for _, key := range []string{"i", "(number->string i)", "(string-append (make-string 40) (number->string i))", "(list i)"} {
		expectAnswer(t, fmt.Sprintf(`
			(define (key i) %s)
			(define table (do ((i 0 (+ i 1)) (rest '((a . b)) (cons (cons (key i) i) rest))) ((= i 600) rest)))
			(map (lambda (i) (cond ((assoc (key i) table) => cdr) (else 'none))) '(599 344 343 342 0 600))`, key),
			"(599 344 343 342 0 none)", machine.Config{})
	}
	expectFailure(t, `(assoc "c" '(("a" . 1) 2))`, "assoc needs a list of pairs", machine.Config{})
}

func TestLoadLooksBesideTheFileThatCallsIt(t *testing.T) {
	config := folderWith(t, map[string]string{"lib/a": `(list (load "b") (load "c"))`, "lib/b": "'inner", "lib/c": "'inner", "c": "'outer"})
	expectAnswer(t, `(load "lib/a")`, "(inner outer)", config)
}

func TestAnEvaluatorWithStreams(t *testing.T) {
	text := readFile(t, "testdata/book/streams.vlisp")
	for _, d := range check(text).Diagnostics {
		if d.Severity <= diag.Warning && d.Span.Text() != "0.5" {
			t.Errorf("%s: %s", d.Span, d.Message)
		}
	}
	if got := run(t, text, machine.Config{}); got.output != readFile(t, "testdata/book/streams.out") || got.failure != nil {
		t.Errorf("got %+v", got)
	}
}
