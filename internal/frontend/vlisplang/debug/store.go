package debug

import (
	"fmt"
	"strings"

	schemedebug "piton-lsp/internal/frontend/schemelang/debug"
	"piton-lsp/internal/language/debugging"
	"piton-lsp/scheme/vlisp/sbc"
	"piton-lsp/syntax/words"
)

func (t *target) registers() debugging.Variable {
	r := t.run()
	registers := r.machine.Registers()
	stack := debugging.Group("argument stack", len(registers.Stack), func(i int) debugging.Variable {
		return t.object(fmt.Sprintf("[%d]", i), r.value(registers.Stack[i]))
	})
	stack.Indexed = true
	stack.Value = words.Count(len(registers.Stack), "value")
	return debugging.Listed("Registers",
		t.object("template", r.value(registers.Template)),
		debugging.Plain("offset", fmt.Sprint(registers.Offset)),
		debugging.Plain("next", t.disassemble(r.address).Text),
		t.object("value", r.value(registers.Value)),
		t.object("environment", r.value(registers.Env)),
		t.object("continuation", r.value(registers.Cont)),
		stack,
	)
}

// cellNames has those of each kind's first cells.
var cellNames = [32][]string{
	sbc.Pair: {"car", "cdr"}, sbc.Symbol: {"name"}, sbc.Closure: {"template", "environment"}, sbc.Location: {"value", "name"},
	sbc.Continuation: {"template", "offset", "environment", "continuation", "caller"}, sbc.Template: {"code"}, sbc.Environment: {"outer"},
}

// object shows a word as the machine has it: with its address, and its cells as children.
func (t *target) object(name string, v value) debugging.Variable {
	shown := debugging.Plain(name, t.print(v, previewBytes))
	shown.Type = v.typeName()
	if !v.word.IsPointer() {
		return shown
	}
	shown.Address = v.word.Address()
	if v.is(sbc.String) || v.is(sbc.CodeVector) || v.is(sbc.Port) {
		return shown
	}
	names := cellNames[v.header().Kind()]
	shown.Indexed = names == nil
	shown.Children = debugging.List[debugging.Variable]{Len: v.cells(), At: func(i int) debugging.Variable {
		if i == 0 && isMarked(v) {
			return t.object(names[i], value{word: sbc.EmptyEnv})
		} else if i < len(names) {
			return t.object(names[i], v.cell(i))
		}
		return t.object(fmt.Sprintf("[%d]", i), v.cell(i))
	}}
	return shown
}

func (t *target) heap() debugging.Variable {
	r := t.run()
	used, size := r.machine.Heap()
	history := r.machine.History()
	collections := debugging.Group("collections", len(history), func(i int) debugging.Variable {
		c := history[i]
		return debugging.Plain("step "+words.Number(c.Step), fmt.Sprintf("kept %s of %s", words.Number(c.Kept), words.Count(c.Before, "word")))
	})
	collections.Value = words.Number(r.machine.Collections())
	figures := []debugging.Variable{
		debugging.Plain("half-space", words.Count(size, "word")),
		debugging.Plain("in use", fmt.Sprintf("%s, %s of them the image", words.Count(used, "word"), words.Number(t.imageWords))),
		collections,
	}
	// Counting the objects walks the heap, so that waits until the scope is opened.
	return debugging.Group("Heap", len(figures)+1, func(i int) debugging.Variable {
		if i < len(figures) {
			return figures[i]
		}
		return t.objects()
	})
}

// objects lists those that follow the image.
func (t *target) objects() debugging.Variable {
	// Only every so many addresses are kept, since there may be millions.
	const stride = 64
	r := t.run()
	store := r.machine.Store()
	var marks []int
	count := 0
	for header := range store.Headers(t.imageWords) {
		if count%stride == 0 {
			marks = append(marks, header)
		}
		count++
	}
	all := debugging.Group("objects", count, func(i int) debugging.Variable {
		header := marks[i/stride]
		for range i % stride {
			header += 1 + store[header].Cells()
		}
		return t.object(fmt.Sprintf("[%d] at %d", i, header+1), r.value(sbc.Pointer(header+1)))
	})
	all.Indexed = true
	all.Value = words.Number(count)
	return all
}

func (t *target) disassemble(address int) debugging.Instruction {
	ins := &t.instructions[address]
	line := debugging.Instruction{Text: ins.op.String(), Source: ins.at}
	operands := ins.template.bytes[ins.offset+1:][:ins.op.Size()-1]
	line.Bytes = fmt.Sprintf("% X", ins.template.bytes[ins.offset:][:ins.op.Size()])
	if len(operands) > 0 {
		line.Text += " " + strings.Trim(fmt.Sprint(operands), "[]")
	}
	switch ins.op {
	case sbc.Literal, sbc.MakeClosure:
		line.Text += " ; " + t.print(ins.literal(), 40)
	case sbc.Global, sbc.SetGlobal:
		line.Text += " ; " + words.Printable(ins.literal().cell(1).text())
	}
	if ins.offset == 0 {
		line.Symbol = words.Printable(ins.template.name)
	}
	return line
}

// Memory implements debugging.MemoryViewer.
func (t *target) Memory() (debugging.Memory, error) {
	return schemedebug.Memory[sbc.Word]{
		Code:    debugging.List[debugging.Instruction]{Len: len(t.instructions), At: t.disassemble},
		Store:   func() []sbc.Word { return t.run().machine.Store() },
		Refusal: "the store can be read here, and changed only through variables",
	}, nil
}
