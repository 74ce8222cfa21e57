package piton_test

import (
	"fmt"
	"math/big"

	"piton-lsp/piton"
)

// The instruction table describes every opcode.
func ExampleOpNamed() {
	op := piton.OpNamed("SUB-NAT")
	fmt.Println(op.Syntax())
	fmt.Println(op.Picture())
	fmt.Println(op.Precondition())
	// Output:
	// (SUB-NAT)
	// m:NAT n:NAT → m-n:NAT
	// the stack holds the operands shown; m is at least n
}

// An object is printed by its state, which knows the word size and the names.
func ExampleState_Format() {
	state := &piton.State{WordSize: 4, Areas: []*piton.Area{{Name: "TABLE"}}}
	fmt.Println(state.Format(piton.NumberObject(piton.Bitv, big.NewInt(5))))
	fmt.Println(state.Format(piton.Object{Type: piton.Addr, Ref: 0, Small: 2}))
	// Output:
	// (BITV (0 1 0 1))
	// (ADDR (TABLE . 2))
}
