package vlisplang

import (
	"context"
	"errors"
	"io"
	"strings"
	"testing"

	"piton-lsp/internal/repl"
	"piton-lsp/internal/terminal"
	"piton-lsp/syntax/source"
)

func TestPrompt(t *testing.T) {
	for _, c := range []struct{ name, input, output, complaint string }{
		{"values", "1 \"a\" #\\b\n'(x\n . y) (if #f #f) (define z 1) car", "1\n\"a\"\n#\\b\n(x . y)\n#<procedure>\n", ""},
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
			err := repl.Run(t.Context(), editorLanguage{}, repl.Options{
				Input: strings.NewReader(c.input), Output: &output, Errors: &terminal.Printer{Writer: &complaints},
				Files: []*source.File{source.NewFile("twice.vlisp", "(define (twice n) (* 2 n)) 'unseen")},
			})
			if output.String() != c.output || !strings.Contains(complaints.String(), c.complaint) {
				t.Errorf("printed %q, and complained:\n%s", output.String(), complaints.String())
			}
			if failed := errors.Is(err, repl.ErrFailed); failed != (c.complaint != "") || err != nil && !failed {
				t.Errorf("got %v after:\n%s", err, complaints.String())
			}
		})
	}
}

type cancellingWriter struct{ cancel context.CancelFunc }

func (w cancellingWriter) Write(data []byte) (int, error) {
	w.cancel()
	return len(data), nil
}

func TestAnInterruptKeepsTheDefinitions(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	s := editorLanguage{}.NewSession(io.MultiReader(), cancellingWriter{cancel})
	if got := s.Evaluate(ctx, source.NewFile("", "(define counted 1) (newline) (do () (#f))")); !got.Interrupted {
		t.Errorf("got %+v", got)
	}
	if got := s.Evaluate(t.Context(), source.NewFile("", "counted")); got.Value != "1" {
		t.Errorf("got %+v", got)
	}
	if start, names := s.Complete("(list 'CO"); start != 7 || strings.Join(names, " ") != "complex? cond cons counted" {
		t.Errorf("completed from %d: %v", start, names)
	}
}

func TestAFormBringsNoProcedureThatTheMachineHas(t *testing.T) {
	s := editorLanguage{}.NewSession(io.MultiReader(), io.Discard).(*session)
	s.Evaluate(t.Context(), source.NewFile("", "(display 1)"))
	before := s.machine.NextTemplate()
	s.Evaluate(t.Context(), source.NewFile("", "(display 2)"))
	if added := s.machine.NextTemplate() - before; added != 2 {
		t.Errorf("the form has %d templates, where its own and the start-up's would do", added)
	}
}
