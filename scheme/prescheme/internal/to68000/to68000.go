// Package to68000 translates Pure PreScheme to a Linux program for the Motorola 68000, in the syntax
// of the GNU assembler. It follows section 7 of Oliva and Wand's report. Start at [Compile].
//
// There are three passes. The translator (tree.go, primitive.go) folds constants and breaks the
// primitives into a few kinds of [node]. The generator selects instructions, and gives each variable a
// "home", which is a register or a word of memory. Last, tidy.go shortens the paths that jumps take.
//
// The report's machine keeps its variables and intermediate values in one array, the "store". Here that
// is the 68000's stack, which grows down. docs/68000.md explains the report's names N0, N, up and sp.
//
//	globals          from A2 up       A2 is N0
//	locals           from A2 down     A1 is up, and points at the last one bound
//	the local stack  from A3 down     A3 is N, and A7 is sp
//
// The top of the local stack is in D1 and in whichever of D2 to D6 hold no local. D7, A4 and A5 hold
// the busiest globals, and A6 points at the heap. D0 and A0 are scratch: any expression may change them.
package to68000

import (
	"cmp"
	"fmt"
	"path/filepath"
	"slices"

	"piton-lsp/scheme/prescheme/internal/facts"
	"piton-lsp/scheme/prescheme/internal/pure"
	"piton-lsp/syntax/limits"
	"piton-lsp/syntax/source"
)

// Compile returns the text of the file, and the source of each line. The list of sources ends where the
// run-time support begins. If heapWords is 0, the heap is as large as the abstract machine's.
func Compile(program *pure.Program, heapWords int) (string, []source.Span) {
	heapWords = cmp.Or(heapWords, limits.Words)
	survey := facts.New(program, heapWords)
	t := translate(program, survey)
	g := &generator{texts: &t.texts}
	storedGlobals := placeGlobals(t.globals)
	for _, p := range t.procedures {
		placeParameters(p)
	}
	g.program(t.procedures)

	var f file
	f.print("| Compiled from %s by piton-lsp, for Linux on the Motorola 68000.", commentText(filepath.Base(program.File.Name)))
	f.print("%s", preamble)
	for _, global := range t.globals {
		if global.reads > 0 {
			f.print("|   %-16s %s", g.text(global.home), commentText(global.name))
		}
	}
	f.print("\n\t.text\n\t.globl\t_start\n_start:")
	f.print("\tlea\tstore_n0,%%a2\n\tlea\tstore_n,%%a3\n\tlea\theap,%%a6\n\tmovea.l\t%%a2,%%a1\n\tmovea.l\t%%a3,%%sp")
	// The store starts as zeros, so a global in a register must too.
	for _, register := range globalRegisters {
		f.print("\tmove.l\t#0,%s", g.text(register))
	}
	f.code(tidy(g.lines))
	places := f.places

	f.print("\n| The run-time support. A subroutine changes no register but D0 and A0.")
	f.print("\t.equ\tHEAP_WORDS,%d\n\t.equ\tFIRST_FREE,%d", heapWords, survey.Heap.Free)
	f.print("%s", runtimeFor(g.lines))
	f.texts(t.texts.all)
	// No call returns, so the stack's greatest depth is known here, and it cannot overflow.
	f.print("\n| The store, which is as large as any run can need, and the heap.\n\t.bss\n\t.balign\t4")
	f.print("\t.skip\t%d\nstore_n:", 4*g.deepest+runtimeStackBytes)
	f.print("\t.skip\t%d\nstore_n0:", 4*max(g.mostLocals, 1))
	f.print("\t.skip\t%d\nheap:\n\t.skip\t4*(HEAP_WORDS+2)", 4*max(storedGlobals, 1))
	f.print("\t.section .note.GNU-stack,\"\",@progbits")
	return f.out.String(), places
}

const preamble = `|   m68k-linux-gnu-as -m68000 -o program.o program.s
|   m68k-linux-gnu-ld -o program program.o
|   qemu-m68k -cpu m68000 ./program
| The exit status is the answer modulo 256. Arithmetic and indices are not checked.
|
| A7 is sp, A1 is up, A2 is N0, A3 is N, and A6 points at the heap. The globals, if any, are in:`

var (
	globalRegisters    = []operand{addressRegister(4), addressRegister(5), dataRegister(7)}
	parameterRegisters = []operand{dataRegister(2), dataRegister(3), dataRegister(4), dataRegister(5), dataRegister(6)}
)

// placeGlobals gives a home to each global that is read, and returns how many are in the store.
// The busiest come first, so they get the registers, and then the offsets that fit in 16 bits.
func placeGlobals(globals []*variable) int {
	slices.SortStableFunc(globals, func(a, b *variable) int { return b.weight - a.weight })
	registers, stored := globalRegisters, 0
	for _, global := range globals {
		switch {
		case global.reads == 0:
		case len(registers) > 0:
			global.home = registers[0]
			registers = registers[1:]
		default:
			global.home = operand{mode: globalSlot, n: stored}
			stored++
		}
	}
	return stored
}

// placeParameters gives a home to each parameter that is read.
func placeParameters(p *procedure) {
	registers := parameterRegisters
	for _, parameter := range p.parameters {
		switch {
		case parameter.reads == 0:
		case len(registers) > 0:
			parameter.home = registers[0]
			registers = registers[1:]
		default:
			parameter.home = operand{mode: localSlot, n: p.stored}
			p.stored++
		}
	}
}

// placeOf returns the start of a message about an expression.
func placeOf(at source.Span) string {
	if at.File == nil {
		return ""
	}
	return fmt.Sprintf("%s:%d: ", filepath.Base(at.File.Name), at.Line()+1)
}
