package interp_test

import (
	"context"
	"fmt"
	"log"

	"piton-lsp/analysis"
	"piton-lsp/piton"
	"piton-lsp/piton/interp"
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

func ExampleMachine_Step() {
	state := exampleState("(MAIN () () (PUSH-CONSTANT (NAT 2)) (PUSH-CONSTANT (NAT 3)) (ADD-NAT) (RET))")
	m := interp.New(state)
	for m.Running() {
		op := state.Instruction(m.PC()).Op
		if err := m.Step(); err != nil {
			log.Fatal(err)
		}
		fmt.Println(op, "leaves", state.Format(m.Peek(0)), "on top")
	}
	// Output:
	// PUSH-CONSTANT leaves (NAT 2) on top
	// PUSH-CONSTANT leaves (NAT 3) on top
	// ADD-NAT leaves (NAT 5) on top
	// RET leaves (NAT 5) on top
}

// A tally counts how often each instruction runs.
func ExampleMachine_StartTally() {
	m := interp.New(exampleState(`
(MAIN () ((N (NAT 100)))
  (DL LOOP () (PUSH-LOCAL N))
      (SUB1-NAT)
      (SET-LOCAL N)
      (TEST-NAT-AND-JUMP NOT-ZERO LOOP)
      (RET))`))
	tally := m.StartTally()
	if err := m.Run(1_000_000); err != nil {
		log.Fatal(err)
	}
	fmt.Println(m.PSW(), "after", m.Steps(), "steps")
	fmt.Println("LOOP ran", tally.Executed(piton.Place{Program: 0, Offset: 0}), "times")
	// Output:
	// HALT after 401 steps
	// LOOP ran 100 times
}
