// Package reference explains the names of Piton, i-code and FM8502. Entries lists them for
// "piton-lsp doc", and Hover finds them in a line of a listing. What an opcode does is read off its
// machine word, and where it is used off the compiler, so neither can drift.
package reference

import (
	"fmt"
	"slices"
	"strings"

	"piton-lsp/backend/fm8502"
	"piton-lsp/backend/icode"
	"piton-lsp/backend/link"
	"piton-lsp/internal/frontend/pitonlang/ide"
	"piton-lsp/internal/language"
	"piton-lsp/internal/shared/target"
	"piton-lsp/piton"
	"piton-lsp/syntax/words"
)

const seePage = "More: piton-lsp doc fm8502"

// Entries returns the instructions and the other words of Piton, the i-code opcodes and the registers.
func Entries() []language.Entry {
	var entries []language.Entry
	for op := range piton.Ops() {
		entry := language.Entry{Kind: "instruction", Name: op.String(), Describe: func() language.Markup { return instruction(op) }}
		if op.Precondition() != "" {
			entry.Aliases = []string{op.ErrorPSW()}
		}
		entries = append(entries, entry)
	}
	entries = append(entries, ide.GlossaryEntries()...)
	for op := range icode.Opcodes() {
		entries = append(entries, language.Entry{Kind: "i-code opcode", Name: op.String(), Describe: func() language.Markup { return opcode(target.FM8502, op) }})
	}
	for _, name := range link.RegisterNames() {
		entries = append(entries, language.Entry{Kind: "FM8502 register", Name: name, Describe: func() language.Markup { return term(name, registers) }})
	}
	return entries
}

func instruction(op piton.Op) language.Markup {
	m := ide.DescribeOp(op)
	if op.Precondition() != "" {
		m.Text("If that fails, the run stops with the psw %s.", op.ErrorPSW())
	}
	return m
}

var registers = map[string]string{
	"PC":  "Register 0, the program counter: the address of the next word of code. A move into it is a jump.",
	"CFP": "Register 1, the frame pointer. It points to the caller's saved CFP, with the return address one word above and the locals below.",
	"CSP": "Register 2, the control stack pointer. It points to the current frame's first local, so local n is at CSP + n. The stack grows down.",
	"TSP": "Register 3, the temporary stack pointer. It points to the top value. The stack grows down.",
	"X":   "Register 4, for scratch values within the code of one Piton instruction.",
	"Y":   "Register 5, for scratch values within the code of one Piton instruction.",
	"R6":  "Register 6, which compiled code does not use.",
	"R7":  "Register 7, which compiled code does not use.",
}

var flags = map[string]string{
	"C": "The carry flag: an addition carried, a subtraction borrowed, or a shift dropped a 1.",
	"V": "The overflow flag: the result does not fit as a signed number.",
	"N": "The negative flag: the result's top bit is 1.",
	"Z": "The zero flag: the result is 0.",
}

var layoutTerms = map[string]string{
	"PRELUDE":                       "The code at a program's start that builds its frame: it saves CFP, pushes the temporaries, and moves the arguments off the temporary stack.",
	"POSTLUDE":                      "The code at a program's end that drops its frame and returns. Each RET jumps to it.",
	"SYS-ADDR":                      "An address in the system data segment, which holds the two stacks and their bounds.",
	icode.CtrlStk.String():          "The control stack, which holds the frames. It grows down from a spare word at its top.",
	icode.TempStk.String():          "The temporary stack. It grows down from a spare word at its top.",
	icode.FullCtrlStkAddr.String():  "Holds the value that CSP has when the control stack is full.",
	icode.FullTempStkAddr.String():  "Holds the value that TSP has when the temporary stack is full.",
	icode.EmptyTempStkAddr.String(): "Holds the value that TSP has when the temporary stack is empty.",
}

// term describes a name of a table, if it is there.
func term(name string, table map[string]string) (m language.Markup) {
	if text := table[name]; text != "" {
		m.Code("text", "%s", name)
		m.Text("%s", text)
	}
	return m
}

// notation explains the marks in an opcode's name.
var notation = []struct{ mark, meaning string }{
	{"TPUSH", "TPUSH pushes on the temporary stack"}, {"TPOP", "TPOP pops the temporary stack"},
	{"CPUSH", "CPUSH pushes on the control stack"}, {"CPOP", "CPOP pops the control stack"},
	{"*", "* is the next word, taken as data"},
	{"<TSP>", "<TSP> is the top of the temporary stack"}, {">+", "+ pops it"},
	{"<X", "<X> is the word that X points to"}, {"<Y", "<Y> is the word that Y points to"},
	{"<C>", "<C> updates the carry flag"}, {"<V>", "<V> updates the overflow flag"}, {"<Z>", "<Z> updates the zero flag"},
	{"<NV>", "<NV> updates the negative and overflow flags"}, {"<ZN>", "<ZN> updates the zero and negative flags"},
	{"{N}", "{N} marks a natural number"}, {"{I}", "{I} marks an integer"}, {"{B}", "{B} marks a Boolean"},
	{"{V}", "{V} marks a bit vector"}, {"{A}", "{A} marks a data address"}, {"{S}", "{S} marks a system address"},
	{"{SUBR}", "{SUBR} marks a subroutine"},
}

func opcode(t target.Target, op icode.Opcode) (m language.Markup) {
	word := t.Encode(op)
	m.Code("text", "(%s)\nassembles to %s, #x%08X", op, t.Disassemble(word), word)
	m.Code("text", "%s", strings.Join(explain(t, word), "\n"))
	var marks []string
	for _, n := range notation {
		if strings.Contains(op.String(), n.mark) {
			marks = append(marks, n.meaning)
		}
	}
	if len(marks) > 0 {
		m.Text("%s.", strings.Join(marks, "; "))
	}
	if users := usersOf(op); len(users) > 0 {
		const shown = 6
		if len(users) > shown+1 {
			users = append(users[:shown], fmt.Sprintf("%d more", len(users)-shown))
		}
		m.Text("In the code of %s.", words.List(users, "and"))
	}
	m.Text(seePage)
	return m
}

// usersOf compiles a program with every instruction, and names the blocks that have an opcode.
func usersOf(wanted icode.Opcode) []string {
	zero := piton.Object{Type: piton.Nat}
	program := &piton.Program{Locals: []piton.Local{{}, {Initial: zero}}, Formals: 1, Cases: [][]int32{{0}}}
	names := []string{"a prelude"}
	for op := range piton.Ops() {
		tests := op.Info().Tests
		if tests == nil {
			tests = make([]piton.Test, 1)
		}
		for _, test := range tests {
			program.Body = append(program.Body, piton.Instruction{Op: op, Test: test, Constant: zero})
			names = append(names, op.String())
		}
	}
	var users []string
	for i, name := range append(names, "a postlude") {
		isWanted := func(w icode.Word) bool { return w.Kind == icode.Instruction && w.Opcode == wanted }
		if slices.ContainsFunc(icode.Block(program, icode.Prelude+i), isWanted) {
			users = append(users, name)
		}
	}
	return slices.Compact(users)
}

// explain says what a word does. An i-code does the same on every target, so FM8502's account of it serves.
func explain(t target.Target, word uint32) []string {
	if t == target.FM8502 {
		return fm8502.Explain(word)
	}
	for op := range icode.Opcodes() {
		if t.Encode(op) == word {
			return fm8502.Explain(op.Assemble())
		}
	}
	return nil
}

// instructionWord takes a machine instruction apart.
func instructionWord(t target.Target, word uint32) (m language.Markup) {
	m.Code("text", "#x%08X = %[1]d\n%s", word, t.Disassemble(word))
	if t == target.FM8502 {
		m.Code("text", "op    move  CVNZ  b       a\n%04b  %b     %04b  %02b %03b  %02b %03b",
			word>>16&15, word>>15&1, word>>10&15, word>>8&3, word>>5&7, word>>3&3, word&7)
	} else {
		m.Code("text", "op    store  CVNZ  b        a\n%04b  %04b   %04b  %02b %04b  %02b %04b",
			word>>24&15, word>>20&15, word>>16&15, word>>14&3, word>>10&15, word>>4&3, word&15)
	}
	m.Text("The assembly form is (operation, flags to update, destination b, source a). Each operand is a mode and a register.")
	m.Code("text", "%s", strings.Join(explain(t, word), "\n"))
	m.Text(seePage)
	return m
}

func dataWord(t target.Target, word uint32) (m language.Markup) {
	m.Code("text", "#x%08X = %[1]d\n#b%032[1]b", word)
	if signed := int32(word); signed < 0 {
		m.Text("As an integer, %d.", signed)
	}
	m.Text("A word of data. %s keeps no type with it.", t.Name())
	return m
}
