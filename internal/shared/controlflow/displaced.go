package controlflow

import (
	"slices"

	"piton-lsp/piton"
)

// Displacer returns a program that a routine may call, or the routine itself, if that hides a program
// of a file that includes it. It returns nil if there is none.
func Displacer(state *piton.State, routine int) *piton.Program {
	displaces := func(program *piton.Program) bool { return program.Displaces.File != nil }
	first := slices.IndexFunc(state.Programs, displaces)
	if first < 0 {
		return nil
	}
	reach := Reach(state, routine, Calls)
	for _, index := range reach.Programs {
		if displaces(state.Programs[index]) {
			return state.Programs[index]
		}
	}
	if reach.CallsAnything {
		return state.Programs[first]
	}
	return nil
}
