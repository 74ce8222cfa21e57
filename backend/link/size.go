package link

import (
	"math/big"

	"piton-lsp/backend/icode"
	"piton-lsp/piton"
)

// Size is TOTAL-P-SYSTEM-SIZE and its parts, in words.
type Size struct {
	// Programs holds the size of each program.
	Programs      []int
	Code, Data    int
	System, Total *big.Int
	// Loadable is P-LOADABLEP: the total is less than 2^w.
	Loadable bool
}

// Measure returns the size of a proper state.
func Measure(state *piton.State) Size {
	size := Size{Programs: make([]int, len(state.Programs))}
	for i, program := range state.Programs {
		size.Programs[i] = icode.Size(program)
		size.Code += size.Programs[i]
	}
	for _, area := range state.Areas {
		size.Data += area.Values.Len
	}
	// Each stack has a spare word, and each of the other three system areas is one word. So the system
	// needs the two limits, and one word for each of its five areas.
	size.System = new(big.Int).Add(state.MaxCtrl, state.MaxTemp)
	size.System.Add(size.System, big.NewInt(int64(icode.EmptyTempStkAddr)+1))
	size.Total = new(big.Int).Add(size.System, big.NewInt(int64(size.Code+size.Data)))
	size.Loadable = size.Total.BitLen() <= state.WordSize
	return size
}
