package imachine

import (
	"sort"

	"piton-lsp/backend/icode"
	"piton-lsp/internal/frontend/pitonlang/ladder/tagged"
	"piton-lsp/piton"
)

// Code is the i-code of a state's programs. Each is compiled when it is first needed.
type Code struct {
	state    *piton.State
	compile  Compiler
	programs []*program
}

// A Compiler gives the i-code of one block, as icode.Block does.
type Compiler func(program *piton.Program, offset int) []icode.Word

type program struct {
	words []icode.Word
	// starts holds the index in words of the prelude, of each instruction, and of the postlude.
	starts []int
}

// NewCode returns the code that a compiler makes of a state.
func NewCode(state *piton.State, compile Compiler) *Code {
	return &Code{state, compile, make([]*program, len(state.Programs))}
}

func (c *Code) program(index int32) *program {
	if c.programs[index] == nil {
		p, source := new(program), c.state.Programs[index]
		for offset := icode.Prelude; offset <= len(source.Body); offset++ {
			p.starts = append(p.starts, len(p.words))
			p.words = append(p.words, c.compile(source, offset)...)
		}
		c.programs[index] = p
	}
	return c.programs[index]
}

// Words returns a program's i-code. An IPC's offset is an index into it. The caller must not modify it.
func (c *Code) Words(program int) []icode.Word { return c.program(int32(program)).words }

// Start is the report's R->I_PC: it returns the IPC of a block's first word. The offset may also be
// icode.Prelude, or the body's length for the postlude.
func (c *Code) Start(at piton.Place) tagged.Value {
	ref := int32(at.Program)
	return tagged.Value{Type: tagged.IPC, Ref: ref, Small: int64(c.program(ref).starts[at.Offset-icode.Prelude])}
}

// Origin returns the block that holds the word at an IPC, and the word's position in that block.
func (c *Code) Origin(ipc tagged.Value) (block piton.Place, word int) {
	starts := c.program(ipc.Ref).starts
	i := sort.SearchInts(starts, int(ipc.Small)+1) - 1
	return piton.Place{Program: int(ipc.Ref), Offset: i + icode.Prelude}, int(ipc.Small) - starts[i]
}

// Text returns the i-code at an IPC as Lisp prints it, with the word after it if it takes one.
func (c *Code) Text(ipc tagged.Value) string {
	words := c.program(ipc.Ref).words[ipc.Small:]
	text := words[0].Format(c.state)
	if words[0].Kind == icode.Instruction && len(words) > 1 && words[1].Kind != icode.Instruction {
		text += " " + words[1].Format(c.state)
	}
	return text
}

// valueOf returns a word of code that is not an opcode, as a register would hold it.
func valueOf(word icode.Word) tagged.Value {
	switch word.Kind {
	case icode.SystemAddress:
		return tagged.Start(word.System)
	case icode.PreludeAddress:
		return tagged.Label(piton.Place{Program: int(word.Object.Ref), Offset: icode.Prelude})
	}
	return tagged.Value(word.Object)
}
