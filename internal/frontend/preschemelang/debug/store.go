package debug

import (
	"errors"
	"fmt"

	schemedebug "piton-lsp/internal/frontend/schemelang/debug"
	"piton-lsp/internal/language/debugging"
	"piton-lsp/scheme/prescheme/machine"
	"piton-lsp/scheme/prescheme/types"
)

var errNeedsConcrete = errors.New(`the abstract machine has no addresses; launch with "machine": "concrete" to see the byte code and the store`)

type register struct {
	name  string
	value int
}

// registers returns the concrete machine's, with the report's two constants, or none on the abstract machine.
func (t *target) registers() []register {
	m := t.run().concrete
	if m == nil {
		return nil
	}
	up, sp := m.Registers()
	return []register{{"pc", m.PC()}, {"up", up}, {"sp", sp}, {"N0", t.program.Space.N0 - 1}, {"N", t.program.Space.N - 1}}
}

func (t *target) registerScope() debugging.Scope {
	var all []debugging.Variable
	for _, r := range t.registers() {
		all = append(all, debugging.Plain(r.name, fmt.Sprint(r.value)))
	}
	all = append(all, debugging.Plain("next", t.program.Disassemble(t.run().concrete.PC())))
	return debugging.Scope{Variable: debugging.Listed("Registers", all...), Kind: debugging.RegistersScope}
}

// storeScope shows the parts of σ that are in use. Each word is the concrete machine's, and what it means is the abstract one's.
func (t *target) storeScope() debugging.Scope {
	r := t.run()
	up, sp := r.concrete.Registers()
	env, stack := r.abstract.Environment(), r.abstract.Stack()
	globals, space := len(r.abstract.Globals()), t.program.Space
	ground := globals
	if r.abstract.PC() >= t.program.Body {
		ground = space.N0
	}
	names := map[int]string{}
	for local := t.program.Origins[r.abstract.PC()].Locals; local != nil; local = local.Below {
		names[local.Slot] = local.Name
	}
	return debugging.Scope{Variable: debugging.Listed("Store",
		t.region("globals", 0, globals, func(i int) (string, string) {
			return t.program.Globals[i].Name, "a cell that holds " + t.print(r.abstract.Globals()[i])
		}),
		t.region("procedures", globals, ground, func(i int) (string, string) { return t.program.Procedures[i-globals].Name, "" }),
		t.region("locals, to up", ground, up+1, func(i int) (string, string) { return names[i], t.meaning(env[i]) }),
		t.region("stack, to sp", space.N, sp+1, func(i int) (string, string) { return "", t.meaning(stack[i-space.N]) }),
	)}
}

// meaning is empty where the word says it all.
func (t *target) meaning(v machine.Value) string {
	if v.Kind() == types.Int {
		return ""
	}
	return t.print(v)
}

// region shows the store's words from start up to end.
func (t *target) region(name string, start, end int, describe func(index int) (name, meaning string)) debugging.Variable {
	store := t.run().concrete.Store()
	group := debugging.Group(name, end-start, func(i int) debugging.Variable {
		word := debugging.Plain(fmt.Sprintf("[%d]", start+i), fmt.Sprint(store[start+i]))
		word.Address = start + i
		name, meaning := describe(start + i)
		if name != "" {
			word.Name += " " + name
		}
		if meaning != "" {
			word.Value += " (" + meaning + ")"
		}
		return word
	})
	const previewWords = 8
	switch {
	case start == end:
		group.Value = "empty"
	case end-start > previewWords:
		group.Value = fmt.Sprintf("words %d to %d", start, end-1)
	default:
		group.Value = fmt.Sprintf("words %d to %d: %v", start, end-1, store[start:end])
	}
	return group
}

// Memory implements debugging.MemoryViewer.
func (t *target) Memory() (debugging.Memory, error) {
	if !t.isConcrete {
		return nil, errNeedsConcrete
	}
	return schemedebug.Memory[int32]{
		Code:    debugging.List[debugging.Instruction]{Len: len(t.program.Code), At: t.disassemble},
		Store:   func() []int32 { return t.run().concrete.Store() },
		Refusal: "the concrete machine's store can be read, and not changed",
	}, nil
}

func (t *target) disassemble(address int) debugging.Instruction {
	return debugging.Instruction{Text: t.program.Disassemble(address), Symbol: t.program.Heading(address), Source: t.program.Origins[address].Site.At}
}
