package format_test

import (
	"fmt"
	"log"

	"piton-lsp/piton/format"
	"piton-lsp/piton/reader"
	"piton-lsp/syntax/source"
)

func ExampleEdits() {
	file := source.NewFile("spin.piton", "(MAIN () ()\n(DL LOOP () (NO-OP)) (JUMP LOOP))")
	edits, problem := format.Edits(reader.Read(file))
	if problem != nil {
		log.Fatal(problem.Message)
	}
	fmt.Print(source.Apply(file, edits))
	// Output:
	// (MAIN () ()
	//   (DL LOOP () (NO-OP))
	//       (JUMP LOOP))
}
