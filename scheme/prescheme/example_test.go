package prescheme_test

import (
	"fmt"
	"log"
	"os"

	"piton-lsp/scheme/prescheme"
	"piton-lsp/scheme/prescheme/machine"
	"piton-lsp/syntax/source"
)

func Example() {
	program := prescheme.Check(source.NewFile("gcd.prescheme", `
		(define (gcd a b)
		  (if (zero? b) a (gcd b (remainder a b))))
		(write "the divisor is ")
		(gcd 48 18)`))
	pure, err := program.Lower(prescheme.Options{})
	if err != nil {
		log.Fatal(err)
	}
	m := machine.NewAbstract(pure.ByteCode(), machine.Config{Output: os.Stdout})
	m.Run(1000)
	if err := m.Close(); err != nil {
		log.Fatal(err)
	}
	answer, _ := m.Answer()
	fmt.Println(answer)
	// Output: the divisor is 6
}
