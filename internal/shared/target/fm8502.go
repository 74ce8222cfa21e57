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

func (fm8502Target) Name() string                              { return "FM8502" }
func (fm8502Target) Measure(state *piton.State) link.Size      { return link.Measure(state) }
func (fm8502Target) LayOut(state *piton.State) *link.Tables    { return link.NewTables(state) }
func (fm8502Target) Assemble(tables *link.Tables) Image        { return tables.Image() }
func (fm8502Target) Cost(ins *piton.Instruction, sign int) int { return icode.Cost(ins, sign) }
func (fm8502Target) EntryCost(program *piton.Program) int      { return icode.EntryCost(program) }
func (fm8502Target) NewCPU(image Image) CPU                    { return fm8502.New(image) }
func (fm8502Target) Disassemble(word uint32) string            { return fm8502.Disassemble(word) }
