// Package icode compiles Piton programs to i-code: symbolic FM8502 instructions and data, one for
// each machine word, which package link turns into numbers. It is the Piton report's ICOMPILE.
//
// A program's code is a prelude that builds its frame, a block for each instruction, and a postlude
// that drops the frame and returns. Each is a fixed template (templates.go) of opcodes
// (opcodes.go), with holes for the operands. Nothing is optimised, so a block depends on no other
// block. That lets a caller compile, size or cost one instruction alone.
//
// Compiled code uses six registers. PC is the program counter. TSP and CSP point to the tops of the
// temporary stack and the control stack, which both grow downwards, and CFP to the current frame.
// X and Y are scratch, and hold nothing from one block to the next.
//
// Start with [Block]. [Cost] says how many FM8502 instructions a block executes.
package icode

import (
	"math/big"

	"piton-lsp/piton"
)

// Kind tells the sorts of word apart.
type Kind uint8

// The kinds of word.
const (
	Instruction Kind = iota
	// Data is a Piton object. A PC may also be one past the last instruction: the postlude.
	Data
	// PreludeAddress is the start of the program that Object refers to.
	PreludeAddress
	SystemAddress
)

// SystemArea is one of the five areas of the system data segment, in their order in memory.
type SystemArea uint8

// The system data areas.
const (
	CtrlStk SystemArea = iota
	TempStk
	FullCtrlStkAddr
	FullTempStkAddr
	EmptyTempStkAddr
)

func (a SystemArea) String() string {
	return [...]string{"CSTK", "TSTK", "FULL-CTRL-STK-ADDR", "FULL-TEMP-STK-ADDR", "EMPTY-TEMP-STK-ADDR"}[a]
}

// A Word is one item of i-code.
type Word struct {
	Kind   Kind
	Opcode Opcode
	System SystemArea
	Object piton.Object
}

func objectWord(o piton.Object) Word { return Word{Kind: Data, Object: o} }

// Format prints a word of a state's i-code as Lisp does.
func (w Word) Format(state *piton.State) string {
	switch w.Kind {
	case Instruction:
		return "(" + w.Opcode.String() + ")"
	case PreludeAddress:
		return "(PC (" + state.Programs[w.Object.Ref].Name + " PRELUDE))"
	case SystemAddress:
		return "(SYS-ADDR (" + w.System.String() + " . 0))"
	}
	return state.Format(w.Object)
}

// Prelude is the offset that stands for a program's prelude. The postlude's is the body's length.
const Prelude = -1

// Block returns the i-code of a program's instruction, prelude or postlude.
func Block(program *piton.Program, offset int) []Word {
	c := compiler{program: program, offset: offset}
	switch offset {
	case Prelude:
		// Locals are pushed last first, so that local i ends up at CSP + i. The temporaries get their initial
		// values, and then the arguments move over from the temporary stack, where the last is on top.
		c.emit(&enter, nil)
		for i := len(program.Locals) - 1; i >= program.Formals; i-- {
			c.emit(&initialise, &piton.Instruction{Constant: program.Locals[i].Initial})
		}
		for range program.Formals {
			c.emit(&bind, nil)
		}
	case len(program.Body):
		c.emit(&leave, nil)
	default:
		ins := &program.Body[offset]
		c.emit(&opTemplates()[ins.Op], ins)
		if ins.Op.Info().Operand == piton.TestAndLabel {
			c.emit(&branchTemplates()[ins.Test], ins)
		} else if ins.Op == piton.JumpCase {
			for _, target := range program.Cases[ins.Arg] {
				c.emit(&opTemplates()[piton.Jump], &piton.Instruction{Arg: target})
			}
		}
	}
	return c.words
}

// BlockSize returns the length of Block's result, without building it.
func BlockSize(program *piton.Program, offset int) int {
	switch offset {
	case Prelude:
		return len(enter.words) + (len(program.Locals)-program.Formals)*len(initialise.words) + program.Formals*len(bind.words)
	case len(program.Body):
		return len(leave.words)
	}
	ins := &program.Body[offset]
	size := len(opTemplates()[ins.Op].words)
	if ins.Op.Info().Operand == piton.TestAndLabel {
		size += len(branchTemplates()[ins.Test].words)
	} else if ins.Op == piton.JumpCase {
		size += len(program.Cases[ins.Arg]) * len(opTemplates()[piton.Jump].words)
	}
	return size
}

// Size returns the number of words in a program's code.
func Size(program *piton.Program) int {
	size := 0
	for offset := Prelude; offset <= len(program.Body); offset++ {
		size += BlockSize(program, offset)
	}
	return size
}

// A compiler gathers the words of one block.
type compiler struct {
	program *piton.Program
	offset  int
	words   []Word
}

func (c *compiler) emit(t *template, ins *piton.Instruction) {
	for _, item := range t.words {
		if item.hole != "" {
			item.word = c.fill(item.hole, ins)
		}
		c.words = append(c.words, item.word)
	}
}

// fill returns the word for one of a template's holes.
func (c *compiler) fill(hole string, ins *piton.Instruction) Word {
	// Where several programs have one name, the report looks a label up in the first of them.
	here := func(offset int) Word {
		return objectWord(piton.Place{Program: c.program.First, Offset: offset}.Object())
	}
	switch hole {
	case "next":
		return here(c.offset + 1)
	case "label":
		return here(int(ins.Arg))
	case "postlude":
		return here(len(c.program.Body))
	case "prelude":
		return Word{Kind: PreludeAddress, Object: piton.Object{Type: piton.Subr, Ref: ins.Arg}}
	case "local":
		return objectWord(piton.Object{Type: piton.Nat, Small: int64(ins.Arg)})
	case "global":
		return objectWord(piton.Object{Type: piton.Addr, Ref: ins.Arg})
	case "constant":
		return objectWord(ins.Constant)
	case "constant+1":
		return objectWord(piton.NumberObject(piton.Nat, new(big.Int).Add(ins.Constant.Value(), big.NewInt(1))))
	}
	panic("icode: a template has the unknown word " + hole)
}
