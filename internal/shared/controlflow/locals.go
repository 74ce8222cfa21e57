package controlflow

import "piton-lsp/piton"

// StoredLocals marks the locals that a routine may store into.
func StoredLocals(routine *piton.Program) []bool {
	isStored := make([]bool, len(routine.Locals))
	byPosition := routine.Broken
	for i := range routine.Body {
		switch in := &routine.Body[i]; {
		case routine.Broken:
		case in.Op == piton.PopLocal || in.Op == piton.SetLocal:
			isStored[in.Arg] = true
		case in.Op == piton.PopLocn:
			byPosition = true
		}
	}
	for i := range isStored {
		isStored[i] = isStored[i] || byPosition
	}
	return isStored
}
