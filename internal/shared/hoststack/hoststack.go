// Package hoststack lets a recursion go deep in WebAssembly.
//
// There a call takes room on Go's stack, which grows, and also on the browser's, which is small and
// ends the program when it is full. But a goroutine that pauses gives up all its room on the
// browser's stack, and goes on from Go's alone.
package hoststack

import "runtime"

// Relieve is called at each level of a recursion whose depth the user's input decides. Outside
// WebAssembly it compiles to nothing.
func Relieve(depth int) {
	const levels = 64
	if runtime.GOARCH == "wasm" && depth%levels == levels-1 {
		runtime.Gosched()
	}
}
