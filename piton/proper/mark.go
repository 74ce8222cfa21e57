package proper

import (
	"piton-lsp/piton"
	"piton-lsp/syntax/sexp"
)

// Role is what a datum is to Piton.
type Role uint8

// The roles. The first four, ParameterName, DefinitionName and BoundName are the name spaces.
const (
	ProgramName Role = iota
	LabelName
	LocalName
	AreaName

	Opcode
	Tag
	TestName
	// Keyword is DL, a directive, the atom PC as a constant, or the T or F of a Boolean.
	Keyword
	// LabelComment is the datum that a DL ignores.
	LabelComment

	ProgramForm
	FormalsForm
	TempsForm
	TempForm
	LabelForm
	InstructionForm
	ObjectForm
	AreaForm
	// ObjectsForm is a list whose items are objects: the temporary stack, or (:repeat …).
	ObjectsForm
	// CallForm is (:entry …) or (:call …).
	CallForm
	// ContractForm is (:contract …). Its Index is that of its routine.
	ContractForm

	// ParameterName is a name that a contract takes or returns. Its Index is that of the contract in the Source.
	ParameterName
	// Operator heads a term of a contract.
	Operator
	// DefinitionName is the name of a (:define …), and DefinitionForm the directive. Their Index is its
	// place in the Source.
	DefinitionName
	DefinitionForm
	// BoundName is a formal of a definition, or a name that a LET or a range binds. Each binding has
	// its own Index.
	BoundName
)

// IsName reports whether the role is one of the name spaces.
func (r Role) IsName() bool {
	return r <= AreaName || r == ParameterName || r == DefinitionName || r == BoundName
}

// IsForm reports whether the role is that of a list.
func (r Role) IsForm() bool { return r >= ProgramForm && r <= ContractForm || r == DefinitionForm }

const noProgram = -1

// A Mark gives one datum its role.
type Mark struct {
	Node *sexp.Node
	Role Role
	// Defines marks the definition of a name, and Writes a use that stores into it.
	Defines, Writes bool
	// Program is the program that a label or local belongs to, and otherwise the program
	// in whose text the datum stands. It is -1 if there is none.
	Program int32
	// Index is that of a program, local or data area, or the offset of a label or instruction.
	// It is -1 for a name that is not defined.
	Index int32
	// Value is the value of a legal ObjectForm.
	Value *Value
}

// A Value is an object with the state that gives its names meaning. A test has its own data areas.
type Value struct {
	Object piton.Object
	State  *piton.State
}

// mark records a datum in the text of the current program.
func (c *checker) mark(node *sexp.Node, role Role, index int) {
	if c.marking {
		c.record(Mark{Node: node, Role: role, Program: c.currentProgram(), Index: int32(index)})
	}
}

func (c *checker) record(mark Mark) {
	if c.marking {
		c.marks = append(c.marks, mark)
	}
}

func (c *checker) currentProgram() int32 {
	if c.scope == nil {
		return noProgram
	}
	return int32(c.scope.program)
}
