package backend_test

import (
	"context"
	"fmt"
	"log"

	"piton-lsp/analysis"
	"piton-lsp/backend"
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

const incrementText = `(:data (COUNT (NAT 41)))
(MAIN () () (PUSH-GLOBAL COUNT) (ADD1-NAT) (POP-GLOBAL COUNT) (RET))`

func ExampleInterpret() {
	run, err := backend.Interpret(context.Background(), exampleState(incrementText), backend.Options{MaxSteps: 1000})
	if err != nil {
		log.Fatal(err)
	}
	count := run.Final.Areas[0]
	fmt.Println(run.Final.PSW, "after", run.Steps, "steps")
	fmt.Println(count.Name, run.Final.Format(count.Values.At(0)))
	// Output:
	// HALT after 4 steps
	// COUNT (NAT 42)
}

// A precondition that fails is a result of the run, and not an error.
func ExampleInterpret_failure() {
	state := exampleState("(MAIN () () (PUSH-CONSTANT (BOOL T)) (ADD1-NAT) (RET))")
	run, err := backend.Interpret(context.Background(), state, backend.Options{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(run.Final.PSW)
	fmt.Println(run.Failure.Reason)
	// Output:
	// ILLEGAL-ADD1-NAT-INSTRUCTION
	// ADD1-NAT needs NAT on top of the stack, but found (BOOL T)
}

// The link tables say where each part of the state lies in the image.
func ExampleLoad() {
	image, tables, err := backend.Load(exampleState(incrementText))
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println("the word for COUNT holds", image.Memory[tables.Area(0)])
	// Output: the word for COUNT holds 41
}

func ExampleEmulate() {
	state := exampleState(incrementText)
	emulation, err := backend.Emulate(context.Background(), state, backend.Options{MaxSteps: 1000})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println("agrees with the interpreter:", emulation.Agrees())
	fmt.Println("COUNT on FM8502:", state.Format(emulation.Data[0].Values.At(0)))
	// Output:
	// agrees with the interpreter: true
	// COUNT on FM8502: (NAT 42)
}
