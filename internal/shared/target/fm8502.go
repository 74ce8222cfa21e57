package target

import (
	"piton-lsp/backend/fm8502"
	"piton-lsp/backend/icode"
	"piton-lsp/backend/link"
	"piton-lsp/piton"
)

// FM8502 is the processor of the Piton report.
var FM8502 Target = fm8502Target{}

type fm8502Target struct{}

var fm8502Registers = link.RegisterNames()

func (fm8502Target) Name() string                           { return "FM8502" }
func (fm8502Target) LoadAddress() int                       { return 0 }
func (fm8502Target) RegisterNames() []string                { return fm8502Registers[:] }
func (fm8502Target) PC() int                                { return link.RegisterPC }
func (fm8502Target) Measure(state *piton.State) link.Size   { return link.Measure(state) }
func (fm8502Target) LayOut(state *piton.State) *link.Tables { return link.NewTables(state) }
func (fm8502Target) Assemble(tables *link.Tables) Image     { return FromFM8502(tables.Image()) }
func (fm8502Target) NewCPU(image Image) CPU                 { return fm8502CPU{fm8502.New(image.ForFM8502())} }
func (fm8502Target) Disassemble(word uint32) string         { return fm8502.Disassemble(word) }
func (fm8502Target) Encode(op icode.Opcode) uint32          { return op.Assemble() }

// FromFM8502 converts an image of the public API. The two share their memory.
func FromFM8502(image fm8502.Image) Image {
	return Image{Target: FM8502, Registers: Registers(FM8502, image.Registers), Flags: image.Flags, Memory: image.Memory}
}

// ForFM8502 is the opposite of FromFM8502.
func (im Image) ForFM8502() fm8502.Image {
	return fm8502.Image{Registers: [8]uint32(im.Registers[:]), Flags: im.Flags, Memory: im.Memory}
}

type fm8502CPU struct{ *fm8502.CPU }

func (c fm8502CPU) Image() Image               { return FromFM8502(c.CPU.Image()) }
func (c fm8502CPU) Register(number int) uint32 { return c.CPU.Image().Registers[number] }

func (c fm8502CPU) Restart(registers [16]uint32, watched uint32) {
	c.CPU.Restart([8]uint32(registers[:]), watched)
}
