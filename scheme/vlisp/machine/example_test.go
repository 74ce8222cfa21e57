package machine_test

import (
	"fmt"
	"log"
	"os"

	"piton-lsp/scheme/vlisp"
	"piton-lsp/scheme/vlisp/machine"
	"piton-lsp/syntax/source"
)

func ExampleNewFinite() {
	file := source.NewFile("squares.vlisp", `(display "squares: ") (map (lambda (n) (* n n)) '(1 2 3))`)
	image, err := vlisp.Check(file).Compile(vlisp.Options{})
	if err != nil {
		log.Fatal(err)
	}
	m, err := machine.NewFinite(image, machine.Config{Output: os.Stdout})
	if err != nil {
		log.Fatal(err)
	}
	m.Run(1_000_000)
	if err := m.Close(); err != nil {
		log.Fatal(err)
	}
	fmt.Println(m.Answer())
	// Output: squares: (1 4 9) true
}
