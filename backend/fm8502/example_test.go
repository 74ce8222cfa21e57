package fm8502_test

import (
	"context"
	"fmt"
	"log"
	"strings"

	"piton-lsp/analysis"
	"piton-lsp/backend"
	"piton-lsp/backend/fm8502"
	"piton-lsp/piton"
	"piton-lsp/syntax/source"
)

// exampleState checks a text, and returns its state.
func exampleState(text string) *piton.State {
	result, err := analysis.Analyze(context.Background(), source.NewFile("example.piton", text), analysis.Options{ErrorsOnly: true})
	if err != nil {
		log.Fatal(err)
	}
	unit, err := result.Only()
	if err != nil {
		log.Fatal(err)
	}
	return unit.State
}

// FM8502 never halts, so the caller says how many instructions to run.
func ExampleCPU_Run() {
	state := exampleState("(:data (X (NAT 0))) (MAIN () () (DL LOOP () (PUSH-CONSTANT (NAT 7))) (POP-GLOBAL X) (JUMP LOOP))")
	image, tables, err := backend.Load(state)
	if err != nil {
		log.Fatal(err)
	}
	cpu := fm8502.New(image)
	done, err := cpu.Run(100)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println("after", done, "instructions, X is", cpu.Image().Memory[tables.Area(0)])
	// Output: after 100 instructions, X is 7
}

func ExampleReadImage() {
	image, err := fm8502.ReadImage(strings.NewReader(`{
	"registers": [1, 0, 0, 0, 0, 0, 0, 0],
	"flags": {"c": false, "v": false, "n": false, "z": true},
	"memory": [10, 20, 30]}`))
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(image.Registers[0], image.Flags.Z, image.Memory)
	// Output: 1 true [10 20 30]
}
