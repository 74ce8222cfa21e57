package controlflow

import (
	"slices"

	"piton-lsp/piton"
)

// Displaces reports whether a program hides a different one in a file that includes it.
func Displaces(program *piton.Program) bool { return program.Displaces.File != nil }

// Displacer returns such a program that a routine may call, or is. It returns nil if there is none.
func Displacer(state *piton.State, routine int) *piton.Program {
	first := slices.IndexFunc(state.Programs, Displaces)
	if first < 0 {
		return nil
	}
	reach := Reach(state, routine, Calls)
	for _, index := range reach.Programs {
		if Displaces(state.Programs[index]) {
			return state.Programs[index]
		}
	}
	if reach.CallsAnything {
		return state.Programs[first]
	}
	return nil
}
