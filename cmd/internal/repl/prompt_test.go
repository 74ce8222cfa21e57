package repl

import (
	"errors"
	"strings"
	"testing"

	"piton-lsp/internal/frontend/vlisplang"
	"piton-lsp/internal/output/terminal"
	"piton-lsp/syntax/source"
)

func TestPrompt(t *testing.T) {
	scheme := vlisplang.Language{}
	for _, c := range []struct{ name, input, output, complaint string }{
		{"values", "1 \"a\" #\\b\n'(x\n . y) (if #f #f) (define z 1) car", "1\n\"a\"\n#\\b\n(x . y)\n#<procedure car>\n", ""},
		{"a file's definitions", "(twice 4)", "8\n", ""},
		{"redefinition", "(define (f) (g)) (define (g) 1) (f) (define (g) 2) (f)", "1\n2\n", ""},
		{"a standard name", "(define (first x) (car x)) (define car cdr) (first '(1)) (car '(1)) (map - '(1))", "()\n()\n(-1)\n", ""},
		{"symbols", "(define s 'a) (eq? s 'a) (eq? (string->symbol \"b\") 'b)", "#t\n#t\n", ""},
		{"a continuation", "(define k #f) (+ 1 (call/cc (lambda (c) (set! k c) 1)))\n(k 10)\n(k 20)", "2\n11\n21\n", ""},
		{"output", "(display \"a\") (display \"b\") 1 (display \"c\")", "ab\n1\nc", ""},
		{"input", "(read) (a b) (read)\nc(+ 1 2) (read-char) ; d\ne\n(peek-char)\n7\n(read)", "(a b)\nc\n3\n#\\e\n#\\7\n7\n#<eof>\n", ""},
		{"a failure", "(define x 1) (car x) x", "1\n", "<form 2>:1:1: (car x) failed"},
		{"a failure in a file", "(twice 'a) 1", "1\n", "twice.vlisp:1:19: "},
		{"a closed port", "(close-output-port (current-output-port)) (display 1)", "1", ""},
		{"bad syntax", "(if) ) 2", "2\n", "<form 2>:1:1: error"},
		{"an open form", "1 (+ 1", "1\n", "unclosed-paren"},
		{"exit", "1 (exit) 2", "1\n", ""},
	} {
		t.Run(c.name, func(t *testing.T) {
			var output, complaints strings.Builder
			err := Run(t.Context(), scheme, Options{
				Input: strings.NewReader(c.input), Output: &output, Errors: &terminal.Printer{Writer: &complaints},
				Files: []*source.File{source.NewFile("twice.vlisp", "(define (twice n) (* 2 n)) 'unseen")},
			})
			if output.String() != c.output || !strings.Contains(complaints.String(), c.complaint) {
				t.Errorf("printed %q, and complained:\n%s", output.String(), complaints.String())
			}
			if failed := errors.Is(err, ErrFailed); failed != (c.complaint != "") || err != nil && !failed {
				t.Errorf("got %v after:\n%s", err, complaints.String())
			}
		})
	}
}
