package vlisp_test

import (
	"fmt"
	"log"
	"os"

	"piton-lsp/scheme/vlisp"
	"piton-lsp/scheme/vlisp/machine"
	"piton-lsp/syntax/source"
)

func Example() {
	program := vlisp.Check(source.NewFile("squares.vlisp", `
		(display "the squares are ")
		(map (lambda (n) (* n n)) '(1 2 3))`))
	image, err := program.Compile(vlisp.Options{})
	if err != nil {
		log.Fatal(err)
	}
	m, err := machine.NewFinite(image, machine.Config{Output: os.Stdout, Load: vlisp.Load})
	if err != nil {
		log.Fatal(err)
	}
	m.Run(10_000)
	if err := m.Close(); err != nil {
		log.Fatal(err)
	}
	answer, _ := m.Answer()
	fmt.Println(answer)
	// Output: the squares are (1 4 9)
}

func ExampleListing() {
	image, err := vlisp.Check(source.NewFile("first.vlisp", `(define (first l) (if l (car l) '()))`)).Compile(vlisp.Options{})
	if err != nil {
		log.Fatal(err)
	}
	for _, line := range vlisp.Listing(image) {
		if line.At.File != nil {
			fmt.Println(line.Text)
		}
	}
	// Output:
	// top level:  ; template 0
	//   0  closure 1          ; first, template 1
	//   2  set-global! 2      ; first
	//   4  return
	// first:  ; template 1
	//    0  check-args= 1
	//    2  make-env 1
	//    4  local 0 1          ; l
	//    7  jump-if-false 0 8  ; to 18
	//   10  local 0 1          ; l
	//   13  push
	//   14  global 1           ; car
	//   16  call 1
	//   18  literal 2          ; ()
	//   20  return
}
