package fm8502

import (
	"fmt"
	"strings"

	"piton-lsp/backend/internal/register"
)

// formulas gives what each operation computes from its source a and its destination b.
var formulas = [...]string{
	aluMove: "{a}", aluIncr: "{a} + 1", aluAddc: "{b} + {a} + C", aluAdd: "{b} + {a}",
	aluNeg: "0 - {a}", aluDecr: "{a} - 1", aluSubb: "{b} - {a} - C", aluSub: "{b} - {a}",
	aluRor: "{a} rotated right through C", aluAsr: "{a} shifted right, keeping its sign", aluLsr: "{a} shifted right",
	aluXor: "{b} xor {a}", aluOr: "{b} or {a}", aluAnd: "{b} and {a}", aluNot: "not {a}",
}

// Explain returns what an instruction does, as statements in their order, for people to read.
// In them [R] is the word that register R points to, and PC is already past the instruction.
func Explain(word uint32) []string {
	i := instruction(word)
	var steps []string
	adjust := func(mode operand, format string) {
		for _, o := range []operand{i.a(), i.b()} {
			if o.mode() == mode {
				steps = append(steps, fmt.Sprintf(format, register.Names[o.register()]))
			}
		}
	}
	adjust(preDecrement, "%s ← %[1]s - 1")
	store := strings.NewReplacer("{a}", i.a().place(), "{b}", i.b().place()).Replace("{b} ← " + formulas[i.operation()])
	if flag, whenSet := i.condition(); flag != 0 {
		store = fmt.Sprintf("if %s = %d: %s", strings.Trim(flag.String(), "()"), flagIf(whenSet, 1), store)
	}
	if mask := i.mask(); mask != 0 {
		store += ", and update " + strings.Join(strings.Fields(strings.Trim(mask.String(), "()")), " and ")
	}
	steps = append(steps, store)
	adjust(postIncrement, "%s ← %[1]s + 1")
	return steps
}

func (o operand) place() string {
	if o.mode() == direct {
		return register.Names[o.register()]
	}
	return "[" + register.Names[o.register()] + "]"
}

// NextStore returns the address that the next Step writes to, if it writes to memory.
func (c *CPU) NextStore() (address uint32, stores bool) {
	// This repeats on a copy of the registers what Step does before it stores.
	r := c.core.Registers
	if !c.holds(r[pc]) {
		return 0, false
	}
	i := instruction(c.core.Memory[r[pc]])
	r[pc]++
	for _, o := range [...]operand{i.a(), i.b()} {
		if o.mode() == preDecrement {
			r[o.register()]--
		}
	}
	flag, whenSet := i.condition()
	moves := flag == 0 || (c.flags()&flag != 0) == whenSet
	return r[i.b().register()], moves && i.b().mode() != direct
}
