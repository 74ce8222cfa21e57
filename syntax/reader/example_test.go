package reader_test

import (
	"fmt"

	"piton-lsp/syntax/reader"
	"piton-lsp/syntax/source"
)

func Example() {
	r := reader.New(reader.Dialect{LowerCase: true, Booleans: true, Prefixes: map[string]string{"'": "quote"}})
	syntax := r.Read(source.NewFile("a.scm", "(define (Empty? x)\n  (eq? x '())\n(define no #F)\n"))
	for _, form := range syntax.Forms {
		fmt.Println(form.String())
	}
	for _, problem := range syntax.Problems.Items {
		fmt.Printf("%v: %s\n", problem.Span, problem.Message)
	}
	// Output:
	// (define (empty? x) (eq? x (quote ())))
	// (define no #f)
	// a.scm:2:13: missing ) after this, to close (define … from line 1
}
