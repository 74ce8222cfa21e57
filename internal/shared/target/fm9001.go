package target

import (
	"math/big"

	"piton-lsp/backend/icode"
	"piton-lsp/backend/link"
	"piton-lsp/internal/shared/fm9001"
	"piton-lsp/piton"
)

// FM9001 returns the processor that was fabricated, with images loaded at an address.
func FM9001(loadAddress int) Target { return fm9001Target{loadAddress} }

type fm9001Target struct{ loadAddress int }

func (fm9001Target) Name() string                   { return "FM9001" }
func (t fm9001Target) LoadAddress() int             { return t.loadAddress }
func (fm9001Target) RegisterNames() []string        { return fm9001.RegisterNames[:] }
func (fm9001Target) PC() int                        { return fm9001.PC }
func (fm9001Target) Disassemble(word uint32) string { return fm9001.Disassemble(word) }
func (fm9001Target) Encode(op icode.Opcode) uint32  { return fm9001.FromFM8502(op.Assemble()) }

func (t fm9001Target) Measure(state *piton.State) link.Size {
	size := link.Measure(state)
	size.Total.Add(size.Total, big.NewInt(int64(t.loadAddress)))
	size.Loadable = size.Total.BitLen() <= state.WordSize
	return size
}

func (t fm9001Target) LayOut(state *piton.State) *link.Tables {
	return link.Layout{LoadAddress: t.loadAddress, DataFirst: true, Encode: fm9001.FromFM8502}.Tables(state)
}

func (t fm9001Target) Assemble(tables *link.Tables) Image {
	linked := tables.Image()
	return Image{Target: t, Registers: Registers(t, linked.Registers), Memory: linked.Memory}
}

func (t fm9001Target) NewCPU(image Image) CPU {
	return fm9001CPU{fm9001.New(fm9001.Image{
		Registers: image.Registers, Flags: image.Flags, LoadAddress: uint32(t.loadAddress), Memory: image.Memory, Boot: image.Boot,
	}), t}
}

type fm9001CPU struct {
	*fm9001.CPU
	target Target
}

func (c fm9001CPU) Image() Image {
	image := c.CPU.Image()
	return Image{c.target, image.Registers, image.Flags, image.Memory, image.Boot}
}
