package link

import (
	"piton-lsp/backend/fm8502"
	"piton-lsp/backend/icode"
	"piton-lsp/backend/internal/register"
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
// a library, and be small enough to hold in memory.
func (t *Tables) Image() fm8502.Image {
	system := func(area icode.SystemArea) uint32 { return uint32(t.System(area).Uint64()) }
	image := fm8502.Image{Memory: make([]uint32, 0, system(icode.EmptyTempStkAddr)+1)}
	for _, program := range t.state.Programs {
		for offset := icode.Prelude; offset <= len(program.Body); offset++ {
			for _, word := range icode.Block(program, offset) {
				image.Memory = append(image.Memory, t.Word(word))
			}
		}
	}
	for _, area := range t.state.Areas {
		for _, value := range area.Values.All() {
			image.Memory = append(image.Memory, t.Object(value))
		}
	}
	memory := image.Memory[:system(icode.FullCtrlStkAddr)]

	// Lay out the stacks, as the report's P->R does. Both grow down from a spare word at the top of
	// their areas.
	csp, emptyTemp := system(icode.TempStk)-1, system(icode.FullCtrlStkAddr)-1
	cfp := csp - 2 // the bottom frame's old frame pointer points to itself
	for _, frame := range t.state.Frames.All() {
		memory[csp-1], memory[csp-2] = t.Object(frame.Return.Object()), cfp
		cfp = csp - 2
		csp = cfp - uint32(len(frame.Locals))
		for i, local := range frame.Locals {
			memory[csp+uint32(i)] = t.Object(local)
		}
	}
	tsp := emptyTemp
	for _, object := range t.state.Temp.All() {
		tsp--
		memory[tsp] = t.Object(object)
	}
	image.Memory = append(memory, system(icode.CtrlStk), system(icode.TempStk), emptyTemp)
	image.Registers = [8]uint32{RegisterPC: uint32(t.Block(t.state.PC)), RegisterCFP: cfp, RegisterCSP: csp, RegisterTSP: tsp}
	return image
}
