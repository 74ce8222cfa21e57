package link

import (
	"piton-lsp/backend/fm8502"
	"piton-lsp/backend/icode"
	"piton-lsp/backend/internal/register"
	"piton-lsp/piton"
)

// The registers that compiled code gives a meaning.
const (
	RegisterPC = iota
	RegisterCFP
	RegisterCSP
	RegisterTSP
)

// RegisterNames names FM8502's eight registers as compiled code uses them.
func RegisterNames() [8]string { return register.Names }

// Image is LOAD: the core image of the tables' state. The state must have word size 32, not be
// a library, and be small enough to hold in memory. The image's memory starts at the load address.
func (t *Tables) Image() fm8502.Image {
	// The last system area is the last word of the image.
	base := t.layout.LoadAddress
	memory := make([]uint32, int(t.systemWord(icode.EmptyTempStkAddr))+1-base)
	at := t.codeStart - base
	for _, program := range t.state.Programs {
		for offset := icode.Prelude; offset <= len(program.Body); offset++ {
			for _, word := range icode.Block(program, offset) {
				memory[at] = t.Word(word)
				at++
			}
		}
	}
	for a, area := range t.state.Areas {
		cells, i := memory[t.areas[a]-base:t.areas[a+1]-base], 0
		// A run is one value many times over, so it is linked once. The cells after the runs go one by one.
		for _, run := range area.Runs {
			for word := t.Object(run.Value); i < run.End; i++ {
				cells[i] = word
			}
		}
		for ; i < len(cells); i++ {
			cells[i] = t.Object(area.Values.At(i))
		}
	}
	// The rest is the system data segment, which is zero but for what Start stores.
	registers := t.Start(t.state, func(address, word uint32) { memory[int(address)-base] = word })
	return fm8502.Image{Registers: registers, Memory: memory}
}

// systemWord is System for a state that loads, whose addresses all fit in a word.
func (t *Tables) systemWord(area icode.SystemArea) uint32 { return uint32(t.System(area).Uint64()) }

// Start lays out the system data segment of a state that has these tables, as the report's P->R
// does, and returns its registers. It stores only the words that are in use.
func (t *Tables) Start(state *piton.State, store func(address, word uint32)) [8]uint32 {
	// Both stacks grow down from a spare word at the top of their areas.
	bounds := t.systemWord(icode.FullCtrlStkAddr)
	csp, emptyTemp := t.systemWord(icode.TempStk)-1, bounds-1
	cfp := csp - 2 // the bottom frame's old frame pointer points to itself
	// From its high end, a frame has the return address, the caller's frame pointer, and the locals. CFP
	// points at the saved frame pointer, and CSP at the first local.
	for _, frame := range state.Frames.All() {
		store(csp-1, t.Object(frame.Return.Object()))
		store(csp-2, cfp)
		cfp = csp - 2
		csp = cfp - uint32(len(frame.Locals))
		for i, local := range frame.Locals {
			store(csp+uint32(i), t.Object(local))
		}
	}
	tsp := emptyTemp
	for _, object := range state.Temp.All() {
		tsp--
		store(tsp, t.Object(object))
	}
	// These are FULL-CTRL-STK-ADDR, FULL-TEMP-STK-ADDR and EMPTY-TEMP-STK-ADDR. A full stack reaches the
	// start of its area.
	store(bounds, t.systemWord(icode.CtrlStk))
	store(bounds+1, t.systemWord(icode.TempStk))
	store(bounds+2, emptyTemp)
	return [8]uint32{RegisterPC: uint32(t.Block(state.PC)), RegisterCFP: cfp, RegisterCSP: csp, RegisterTSP: tsp}
}
