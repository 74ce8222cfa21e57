package bytecode_test

import (
	"testing"

	"piton-lsp/scheme/prescheme"
	"piton-lsp/syntax/source"
)

func TestListing(t *testing.T) {
	const text = "(define *n* 3)\n(define (down k) (if (< k *n*) k (down (- k 1))))\n(down 9)"
	pure, err := prescheme.Check(source.NewFile("down", text)).Lower(prescheme.Options{NoInline: true})
	if err != nil {
		t.Fatal(err)
	}
	const want = `; N0 = 2, N = 3, deepest stack = 2

prelude:
   0  constant 3
   1  add-global-to-env*       ; *n*
   2  closerecs 1

body:
   3  constant 9
   4  fetch-local 0            ; down
   5  tail-call 1

(down k):
   6  fetch-local 0            ; k
   7  fetch-global 2           ; *n*
   8  prim-apply 2 <
   9  brf 12
  10  fetch-local 0            ; k
  11  halt
  12  fetch-local 0            ; k
  13  constant 1
  14  prim-apply 2 -
  15  fetch-local 1            ; down
  16  tail-call 1
`
	program := pure.ByteCode()
	if got := program.String(); got != want {
		t.Errorf("got\n%s", got)
	}
	for _, line := range program.Listing() {
		if line.Address == 14 && line.At.Text() != "(- k 1)" {
			t.Errorf("%s leads to %s", line.Text, line.At.Text())
		}
	}
}
