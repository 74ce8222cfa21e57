package analysis_test

import (
	"context"
	"fmt"
	"log"

	"piton-lsp/analysis"
	"piton-lsp/syntax/source"
)

// A diagnostic has a place, a code and a message, and may have fixes.
func ExampleAnalyze() {
	file := source.NewFile("loop.piton", "(MAIN () () (DL LOOP () (JUMP LOPP)))")
	result, err := analysis.Analyze(context.Background(), file, analysis.Options{})
	if err != nil {
		log.Fatal(err)
	}
	for _, d := range result.Errors() {
		fmt.Printf("%s: %s [%s]\n", d.Span, d.Message, d.Code)
		for _, fix := range d.Fixes {
			fmt.Println(source.Apply(file, fix.Edits))
		}
	}
	// Output:
	// loop.piton:1:31: no label LOPP in MAIN; did you mean LOOP? [undefined-label]
	// (MAIN () () (DL LOOP () (JUMP LOOP)))
}

// A file without errors has a state, which packages backend and interp can run.
func ExampleResult_Only() {
	file := source.NewFile("byte.piton", "(:word-size 8) (MAIN () () (PUSH-CONSTANT (NAT 255)) (RET))")
	result, err := analysis.Analyze(context.Background(), file, analysis.Options{ErrorsOnly: true})
	if err != nil {
		log.Fatal(err)
	}
	unit, err := result.Only()
	if err != nil {
		log.Fatal(err)
	}
	state := unit.State
	fmt.Println("word size", state.WordSize)
	fmt.Println("starts at", state.Format(state.PC.Object()), "with", state.Instruction(state.PC).Op)
	// Output:
	// word size 8
	// starts at (PC (MAIN . 0)) with PUSH-CONSTANT
}
