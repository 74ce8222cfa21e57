package prescheme

import (
	"piton-lsp/scheme/prescheme/bytecode"
	"piton-lsp/scheme/prescheme/internal/tobytecode"
)

// ByteCode compiles the program for the report's machines, which are in package machine.
func (p *Pure) ByteCode() *bytecode.Program { return tobytecode.Compile(p.program) }
