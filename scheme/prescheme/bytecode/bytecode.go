// Package bytecode is compiled PreScheme: the instructions that both machines of Oliva and Wand's
// report run.
//
// The report's code is a tree, in which each instruction holds the rest of the program. Here it is
// laid out in a row, and the rest is the next instruction unless an operand gives its address.
// Start with [Program]. The byte codes are described in table.go.
package bytecode

import (
	"cmp"
	"slices"

	"piton-lsp/scheme"
	"piton-lsp/scheme/prescheme/origin"
	"piton-lsp/scheme/prescheme/primitive"
	"piton-lsp/scheme/prescheme/types"
	"piton-lsp/syntax/source"
)

// A Program comes from the compiler, and must not be changed: the machines rely on its shape.
type Program struct {
	File *source.File
	// Code has the prelude, which makes the globals and procedures, then the body, and then each procedure.
	Code []Instruction
	// Origins has an entry for each instruction.
	Origins []Origin
	// Body is the address after the prelude.
	Body int
	// Strings are the constants. The first is empty.
	Strings []string
	// Tables has the addresses of each jmp.
	Tables [][]int32
	// Globals fill the first slots of the environment, and Procedures the next.
	Globals    []*Variable
	Procedures []*Procedure
	// Actual and Expected are the globals in which a test leaves its two values, or nil.
	Actual, Expected *Variable
	Space            Space
}

// Space is all that a run needs, apart from its vectors. The report's N0 and N are last indices,
// and so one less than these counts.
type Space struct {
	// N0 counts the globals and procedures, and N those and the most locals that are ever in scope.
	N0, N int
	// Stack is the most values that the stack ever holds.
	Stack int
}

// An Instruction is a byte code with its operands.
type Instruction struct {
	Op        Op
	Primitive primitive.Op
	// Kind tags a constant, and the zero that a primitive gives if it has no useful value.
	// A constant of kind Any fills a global until its definition has run.
	Kind types.Kind
	// Transfer says what a tail-call is in the source.
	Transfer origin.Transfer
	// Operand is the first that the table names. For a string it is an index in Strings, and for a jmp in Tables.
	Operand int32
}

// An Origin says what an instruction was compiled from.
type Origin struct {
	Site *origin.Site
	// Variable is the one that it fetches, stores or makes, or nil.
	Variable *Variable
	// Locals is the topmost local before it runs, or nil.
	Locals *Variable
}

// A Variable is a slot of the environment.
type Variable struct {
	Name string
	// Type is nil for a procedure's slot.
	Type *types.Type
	// Slot counts from the bottom of the environment.
	Slot int
	// Source is the user's variable whose value this holds, or nil.
	Source *scheme.Binding
	// Below is the local under a local, or nil.
	Below *Variable
}

// A Procedure is a part of the code. As a value it is its Entry, which is never 0.
type Procedure struct {
	Name  string
	Entry int
	// Parameters are in the order of the source.
	Parameters []*Variable
	Site       *origin.Site
	// SourceName is the name with which it prints as a value. It is "" for one that the compiler has added.
	SourceName string
}

// ProcedureAt returns the procedure that an address is in, or nil in the prelude and the body.
func (p *Program) ProcedureAt(address int) *Procedure {
	after, _ := slices.BinarySearchFunc(p.Procedures, address+1, func(procedure *Procedure, address int) int {
		return cmp.Compare(procedure.Entry, address)
	})
	if after == 0 {
		return nil
	}
	return p.Procedures[after-1]
}
