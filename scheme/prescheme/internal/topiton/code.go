package topiton

import (
	"fmt"
	"strconv"

	"piton-lsp/piton"
	"piton-lsp/syntax/source"
)

// An instruction is one of MAIN's. Until tidy, a label stands alone in one with no opcode.
type instruction struct {
	label   *label
	op      piton.Op
	operand string
	targets []*label
	at      source.Span
	note    string
	// isAdded is as in the assembler.
	isAdded bool
}

// A label gets its name only if it is printed, so that the numbers in names have no gaps.
type label struct {
	wish, name string
	// heading is the comment above a procedure.
	heading string
	// reached is set by the first jump here, which also gives the depth of the stack.
	reached bool
	depth   int
	// same is the label that stands for this one, if two mark one instruction.
	same *label
}

// An assembler collects instructions, and drops those that nothing leads to.
type assembler struct {
	code []instruction
	live bool
	// depth counts the values on the stack.
	depth, deepest int
	// at is the expression that is being compiled.
	at source.Span
	// isAdded is set for code that is not that expression's own: the lowering added it, or it serves
	// other expressions too.
	isAdded bool
	// mentioned has the data areas that the code names.
	mentioned map[string]bool
	// firstCalls has the first expression that needs each subroutine.
	firstCalls map[string]source.Span
}

func (a *assembler) add(op piton.Op, operand string, targets ...*label) {
	if !a.live {
		return
	}
	a.code = append(a.code, instruction{op: op, operand: operand, targets: targets, at: a.at, isAdded: a.isAdded})
	a.depth += len(op.Info().Pushes) - len(op.Info().Pops)
	a.deepest = max(a.deepest, a.depth)
	for _, target := range targets {
		target.reached = true
		target.depth = a.depth
	}
	a.live = !op.MayEndProgram()
}

func (a *assembler) emit(ops ...piton.Op) {
	for _, op := range ops {
		a.add(op, "")
	}
}

// note puts a comment on the instruction just added.
func (a *assembler) note(text string) {
	if a.live {
		a.code[len(a.code)-1].note = text
	}
}

func (a *assembler) place(l *label) {
	if l.reached {
		a.live = true
		a.depth = l.depth
		a.code = append(a.code, instruction{label: l})
	}
}

func (a *assembler) jump(to *label) { a.add(piton.Jump, "", to) }

func (a *assembler) pushInt(n int64) { a.add(piton.PushConstant, fmt.Sprintf("(INT %d)", n)) }

func (a *assembler) pushNat(n int64) { a.add(piton.PushConstant, fmt.Sprintf("(NAT %d)", n)) }

func (a *assembler) pushAddress(area string, offset int64) {
	a.mention(area)
	a.add(piton.PushConstant, fmt.Sprintf("(ADDR (%s . %d))", area, offset))
}

func (a *assembler) mention(area string) {
	if a.live {
		a.mentioned[area] = true
	}
}

func (a *assembler) access(op piton.Op, area string) {
	a.mention(area)
	a.add(op, area)
}

func (a *assembler) load(area string) { a.access(piton.PushGlobal, area) }

func (a *assembler) store(area string) { a.access(piton.PopGlobal, area) }

// keep copies the top of the stack into a cell.
func (a *assembler) keep(area string) { a.access(piton.SetGlobal, area) }

// duplicate copies the top of the stack, by way of a cell of its type.
func (a *assembler) duplicate(area string) {
	a.keep(area)
	a.load(area)
}

func (a *assembler) drop(count int) {
	switch {
	case count == 1:
		a.emit(piton.Pop)
	case count > 1:
		a.add(piton.PopStar, strconv.Itoa(count))
		a.depth -= count
	}
}

// call calls a subroutine of runtime.piton or patterns.piton.
func (a *assembler) call(name string, operands, results int) {
	if !a.live {
		return
	}
	a.needSubroutine(name)
	depth := a.depth
	a.add(piton.Call, name)
	a.depth = depth - operands + results
}

// tidy shortens code, and puts each label that is still needed on its instruction.
func tidy(code []instruction) []instruction {
	var short []instruction
	for _, ins := range code {
		last := len(short) - 1
		if last >= 0 && ins.op == piton.PushGlobal && short[last].op == piton.PopGlobal && short[last].operand == ins.operand {
			short[last].op = piton.SetGlobal
			continue
		}
		if ins.label != nil && last >= 0 && short[last].op == piton.Jump && short[last].targets[0] == ins.label {
			short = short[:last]
		}
		short = append(short, ins)
	}
	needed := map[*label]bool{}
	for _, ins := range short {
		for _, target := range ins.targets {
			needed[target] = true
		}
	}
	var result []instruction
	var pending *label
	heading := ""
	for _, ins := range short {
		switch l := ins.label; {
		case l == nil:
			if pending == nil && heading != "" {
				pending = &label{}
			}
			if pending != nil {
				pending.heading = heading
			}
			ins.label = pending
			result = append(result, ins)
			pending = nil
			heading = ""
		default:
			if l.heading != "" {
				heading = l.heading
			}
			if needed[l] {
				// The later label wins, since that is a procedure's own.
				if pending != nil {
					pending.same = l
				}
				pending = l
			}
		}
	}
	return result
}
