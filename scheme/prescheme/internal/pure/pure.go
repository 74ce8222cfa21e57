// Package pure is Pure PreScheme, the small language that the front end lowers a program to, and
// that the compilers to byte code, Piton and C all start from.
//
//	program = (let* ((G S)…) (letrec ((L (lambda (L…) T))…) T))
//
// Every call of a procedure is a tail call, so a [Call] stands only in tail position. An expression
// with no Call in it is simple. Operands, and the values of a parallel [Let], are evaluated from left
// to right, and an operator last. The value of a simple expression in tail position is the answer.
package pure

import (
	"piton-lsp/scheme"
	"piton-lsp/scheme/prescheme/origin"
	"piton-lsp/scheme/prescheme/primitive"
	"piton-lsp/scheme/prescheme/types"
	"piton-lsp/syntax/source"
)

// A Program is a whole one. No two of its globals and procedures share a name, no local has the name of
// one of those, of a primitive or of a keyword, and within a procedure no two locals share a name.
type Program struct {
	File *source.File
	// Globals get their Inits in order. An Init is simple, and names only the globals before it.
	Globals    []*Variable
	Procedures []*Procedure
	Body       Expr
	// Actual and Expected are the globals in which a program lowered for a test leaves the two values.
	Actual, Expected *Variable
}

// A Variable is a global or a local. Only a global is ever assigned, and its name is *starred*.
type Variable struct {
	Name   string
	Type   *types.Type
	Global bool
	// Init belongs to a global.
	Init Expr
	// UsedEarly marks a global that may be read before its definition has run, which is a failure.
	UsedEarly bool
	// Source is the user's variable whose value this holds, or nil. A local may have several copies:
	// lifted into a parameter, or saved in a global across a call.
	Source *scheme.Binding
}

// A Procedure is closed over nothing but the globals and the other procedures.
type Procedure struct {
	Name       string
	Parameters []*Variable
	Body       Expr
	// SourceName is what the user calls it, which Name may not be. It is "" for one that the user cannot name.
	SourceName string
	// Site is the user's procedure that this is, or the rest of.
	Site *origin.Site
	// Saved is set in a program lowered without inlining. It has the user's variables that are in scope
	// on entry but are no Parameters: those of the procedures around, and those bound before a call.
	Saved *Saved
}

// An Expr is one of the pointer types below.
type Expr interface{ Info() *Node }

// Node is the part that every expression has. Neither field is nil.
type Node struct {
	Site *origin.Site
	// Type is that of the value. An expression that has any type, such as a Set, has that of its
	// context; its value is then 0, or the zero word of that type, and is never relied on.
	Type *types.Type
}

// Info implements Expr.
func (n *Node) Info() *Node { return n }

type (
	// A Const is a String in Text, or else in Value an Int, a Chr's code, or a Bool as 0 or 1.
	Const struct {
		Node
		Value int32
		Text  string
	}
	// Unspecified is the value of a missing arm, and of a global that has not been given one yet.
	Unspecified struct{ Node }
	// A Ref is a variable's value.
	Ref struct {
		Node
		Variable *Variable
	}
	// A ProcedureRef is a procedure as a value, or as the operator of a direct call.
	ProcedureRef struct {
		Node
		Procedure *Procedure
	}
	// A Set assigns a simple value to a global.
	Set struct {
		Node
		Variable *Variable
		Value    Expr
	}
	// A Primitive has simple operands: exactly one for each parameter in its table row, so a port is
	// never left out. The variadic ones have exactly two, and negation is a subtraction from 0.
	Primitive struct {
		Node
		Op       primitive.Op
		Operands []Expr
	}
	// An If has a simple test.
	If struct {
		Node
		Test, Then, Else Expr
	}
	// A Case takes the arm whose index, from 0, is its simple key; any other key is a failure.
	// The front end brings every case of the source to these and Ifs.
	Case struct {
		Node
		Key  Expr
		Arms []Expr
	}
	// A Begin has two items or more, all simple but perhaps the last.
	Begin struct {
		Node
		Items []Expr
	}
	// A Let binds one local or more to simple values. If Sequential it is a let*.
	Let struct {
		Node
		Variables  []*Variable
		Values     []Expr
		Sequential bool
		Body       Expr
	}
	// A Call has a simple operator and operands. Transfer says what it is to the user.
	Call struct {
		Node
		Operator Expr
		Operands []Expr
		Transfer origin.Transfer
		// Saved belongs to an origin.Call in a program lowered without inlining. It has the caller's
		// variables in scope, which stay in those globals until the call returns.
		Saved *Saved
	}
)

// Saved is a list of the globals that hold the user's local variables in scope, innermost first.
// Each has a Source. Lists share their tails, and nil is the empty one.
type Saved struct {
	Global *Variable
	Next   *Saved
}

// NoClause is the reason in the call of err that stands for a case with no clause for its key, where
// the keys are not 0, 1, 2…. The call's code is the key, and its site is generated.
const NoClause = "no clause has this key"
