package piton

import (
	"math/big"
	"sort"
	"strings"

	"piton-lsp/syntax/sexp"
	"piton-lsp/syntax/source"
)

// The two psws that are not errors.
const (
	Run  = "RUN"
	Halt = "HALT"
)

// IsError reports whether a psw is that of a failed run (ERRORP).
func IsError(psw string) bool { return psw != Run && psw != Halt }

// A State is the whole machine (the report's p-state), with its names resolved to indices. It is
// immutable, and states share their programs. Package proper makes the first state of a run.
type State struct {
	PC Place
	// Frames is the control stack and Temp the temporary stack, each from the bottom.
	// A library has no frames, and so no PC.
	Frames Array[Frame]
	Temp   Array[Object]

	Programs []*Program
	Areas    []*Area

	MaxCtrl, MaxTemp *big.Int
	WordSize         int
	// PSW is printed as Lisp does: the logic allows any datum here.
	PSW string
	// Target is no part of the report's state, and the interpreter takes no notice of it.
	Target Target
}

// A Target says which processor a program is compiled for. Its zero value leaves that open, which in
// the end means FM8502.
type Target struct {
	// Name is "fm8502", "fm9001" or empty.
	Name string
	// LoadAddress is where FM9001 has the image's first word. HasLoadAddress tells a chosen 0 from no choice.
	LoadAddress    int
	HasLoadAddress bool
}

// IsLibrary reports whether the state has programs and data, but nowhere to start.
func (s *State) IsLibrary() bool { return s.Frames.Len == 0 }

// Instruction returns the instruction at a place.
func (s *State) Instruction(at Place) *Instruction { return &s.Programs[at.Program].Body[at.Offset] }

// A Frame is one call in progress.
type Frame struct {
	Program int
	// Locals holds a value for each of the program's locals, in their order.
	Locals []Object
	Return Place
}

// FormatFrame prints a frame of this state as Lisp does.
func (s *State) FormatFrame(f Frame) string {
	bindings := make([]string, len(f.Locals))
	for i, value := range f.Locals {
		bindings[i] = "(" + s.Programs[f.Program].Locals[i].Name + " " + s.Format(value)[1:]
	}
	list := "NIL"
	if len(bindings) > 0 {
		list = "(" + strings.Join(bindings, " ") + ")"
	}
	return "(" + list + " " + s.Format(f.Return.Object()) + ")"
}

// A Program is a subroutine.
type Program struct {
	Name string
	// Form is the whole definition, and NameSpan its name.
	Form     *sexp.Node
	NameSpan source.Span
	// Locals holds the formals and then the temporaries; Formals counts the former.
	Locals  []Local
	Formals int
	Body    []Instruction
	// Cases holds the targets of each JUMP-CASE in the body.
	Cases [][]int32
	// First is the index of the first program with this name, which is the one that the name means.
	First int
	// Displaces is nowhere, unless this program is in an included file, and hides a different one of the
	// same name in a file that includes it. It is then that one's name. No test or proof may rest on it.
	Displaces source.Span
	// Broken marks a program with an error. Only the outline of an improper state has one.
	Broken bool
}

// FrameSize is the number of control stack cells that a call takes.
func (p *Program) FrameSize() int { return 2 + len(p.Locals) }

// A Local is a formal or a temporary.
type Local struct {
	Name string
	Span source.Span
	// Initial is the value of a temporary at each call.
	Initial Object
}

// An Instruction is one element of a program's body.
type Instruction struct {
	Op Op
	// Test is the condition of a TEST-…-AND-JUMP.
	Test Test
	// Arg depends on the operand: the offset of a label, the index of a local, data area or
	// program, or an index into the program's Cases.
	Arg int32
	// Constant is what PUSH-CONSTANT pushes, or the count of POP* or PUSH-TEMP-STK-INDEX as a Nat.
	Constant Object
	// Labelled is the element as written, with its DL if it has one.
	Labelled *sexp.Node
}

// Label returns the name in the instruction's DL, or nil.
func (ins *Instruction) Label() *sexp.Node {
	if items := ins.Labelled.Items(); len(items) > 1 && items[0].Name() == "DL" {
		return &items[1]
	}
	return nil
}

// Form returns the instruction without its DL (UNLABEL), or the last item of a DL that is too short.
func (ins *Instruction) Form() *sexp.Node {
	if items := ins.Labelled.Items(); len(items) > 2 && items[0].Name() == "DL" {
		return &items[min(3, len(items)-1)]
	}
	return ins.Labelled
}

// Span returns where the instruction is written, without its DL.
func (ins *Instruction) Span() source.Span { return ins.Form().Span }

// An Area is a named array of the data segment.
type Area struct {
	Name string
	// Form is the whole definition, and NameSpan its name.
	Form     *sexp.Node
	NameSpan source.Span
	Values   Array[Object]
	// Runs holds the values as the source gives them. It is nil once a run may have changed them.
	Runs []ValueRun
}

// A ValueRun is a stretch of equal values that ends before index End.
type ValueRun struct {
	Value Object
	End   int
}

// SetRuns gives an area under construction its values.
func (a *Area) SetRuns(runs []ValueRun) {
	a.Runs = runs
	a.Values.At = func(index int) Object {
		return runs[sort.Search(len(runs), func(i int) bool { return runs[i].End > index })].Value
	}
	if len(runs) > 0 {
		a.Values.Len = runs[len(runs)-1].End
	}
}

// WithValues returns the area as it is after a run.
func (a *Area) WithValues(at func(index int) Object) *Area {
	return &Area{Name: a.Name, Form: a.Form, NameSpan: a.NameSpan, Values: Array[Object]{a.Values.Len, at}}
}
