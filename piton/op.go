package piton

import (
	"iter"
	"strings"
)

// Op is an opcode. Its stack picture and meaning are in its Info.
type Op uint8

// The 65 opcodes. Invalid stands for an ill-formed instruction in the outline of an improper state.
const (
	Invalid Op = iota
	Call
	PopCall
	Ret
	Jump
	JumpCase
	PushJ
	PopJ
	TestNatAndJump
	TestIntAndJump
	TestBoolAndJump
	TestBitvAndJump
	NoOp
	PushLocal
	PopLocal
	SetLocal
	PushGlobal
	PopGlobal
	SetGlobal
	Locn
	PopLocn
	PushConstant
	Pop
	PopStar
	PopN
	PushTempStkIndex
	FetchTempStk
	DepositTempStk
	Eq
	JumpIfTempStkEmpty
	JumpIfTempStkFull
	PushCtrlStkFreeSize
	PushTempStkFreeSize
	Fetch
	Deposit
	AddAddr
	SubAddr
	LtAddr
	AddNat
	AddNatWithCarry
	Add1Nat
	SubNat
	SubNatWithCarry
	Sub1Nat
	LtNat
	Mult2Nat
	Mult2NatWithCarryOut
	Div2Nat
	AddInt
	AddIntWithCarry
	Add1Int
	SubInt
	SubIntWithCarry
	Sub1Int
	NegInt
	LtInt
	IntToNat
	AndBool
	OrBool
	NotBool
	AndBitv
	OrBitv
	XorBitv
	NotBitv
	LshBitv
	RshBitv
)

// Info is a row of the instruction table.
type Info struct {
	Name    string
	Group   string
	Operand Operand
	Control Control
	// Pops and Pushes are the fixed part of the stack effect, deepest first. A call, POP* and POPN
	// pop more. The stack needs room for what Pushes has beyond Pops.
	Pops, Pushes []Slot
	// Tests are the conditions that a TestAndLabel operand may name. An unknown one acts as the last.
	Tests []Test
	// MicroGypsy marks the subset that the Micro-Gypsy compiler targets.
	MicroGypsy bool
	// Requires is the part of the precondition that Pops and Pushes do not say.
	Requires string
	Doc      string
}

// A Slot is one value in a stack picture.
type Slot struct {
	Name string
	Type Type
}

// Operand says what follows an opcode.
type Operand uint8

// The forms of operand.
const (
	NoOperand Operand = iota
	ProgramOperand
	LocalOperand
	AreaOperand
	LabelOperand
	// LabelsOperand is one or more labels.
	LabelsOperand
	TestAndLabel
	// ConstantOperand is an object, a label, or the atom PC.
	ConstantOperand
	// CountOperand is a natural number without a tag.
	CountOperand
)

var operandNames = [...][]string{
	ProgramOperand: {"program"}, LocalOperand: {"local"}, AreaOperand: {"data-area"},
	LabelOperand: {"label"}, LabelsOperand: {"label…"}, TestAndLabel: {"test", "label"},
	ConstantOperand: {"constant"}, CountOperand: {"count"},
}

// Names returns a placeholder for each operand.
func (o Operand) Names() []string { return operandNames[o] }

// Control says where execution goes after an instruction.
type Control uint8

// The kinds of control flow.
const (
	Continues Control = iota
	// Branches goes to a label or to the next instruction.
	Branches
	// Jumps never goes straight to the next instruction.
	Jumps
	Calls
	Returns
)

// Test is the condition of a TEST-…-AND-JUMP.
type Test uint8

// The conditions.
const (
	Zero Test = iota
	NotZero
	Neg
	NotNeg
	Pos
	NotPos
	IsTrue
	IsFalse
	AllZero
	NotAllZero
)

var tests = [...]struct {
	name                     string
	negative, zero, positive bool
}{
	Zero: {"ZERO", false, true, false}, NotZero: {"NOT-ZERO", true, false, true},
	Neg: {"NEG", true, false, false}, NotNeg: {"NOT-NEG", false, true, true},
	Pos: {"POS", false, false, true}, NotPos: {"NOT-POS", true, true, false},
	IsTrue: {"T", false, false, true}, IsFalse: {"F", false, true, false},
	AllZero: {"ALL-ZERO", false, true, false}, NotAllZero: {"NOT-ALL-ZERO", false, false, true},
}

func (t Test) String() string { return tests[t].name }

// Holds reports whether a value of that sign passes the test. T counts as 1 and F as 0.
func (t Test) Holds(sign int) bool {
	test := &tests[t]
	return sign < 0 && test.negative || sign == 0 && test.zero || sign > 0 && test.positive
}

var opsByName = func() map[string]Op {
	byName := make(map[string]Op, len(table))
	for op := range Ops() {
		byName[op.String()] = op
	}
	return byName
}()

// Ops yields the opcodes in the table's order.
func Ops() iter.Seq[Op] {
	return func(yield func(Op) bool) {
		for op := Invalid + 1; int(op) < len(table); op++ {
			if !yield(op) {
				return
			}
		}
	}
}

// OpNamed returns the opcode with an upper-case name, or Invalid.
func OpNamed(name string) Op { return opsByName[name] }

// Info returns the opcode's row of the table. The caller must not modify it.
func (op Op) Info() *Info { return &table[op] }

func (op Op) String() string { return table[op].Name }

// ErrorPSW is the psw after the opcode's precondition fails.
func (op Op) ErrorPSW() string { return "ILLEGAL-" + op.String() + "-INSTRUCTION" }

// MayEndProgram reports whether the opcode may be the last of a program (FALL-OFF-PROOFP).
// PUSHJ jumps, but it promises a return to the instruction after it.
func (op Op) MayEndProgram() bool {
	control := table[op].Control
	return control == Returns || control == Jumps && op != PushJ
}

// Syntax returns the instruction's form, such as "(JUMP label)".
func (op Op) Syntax() string {
	return "(" + strings.Join(append([]string{op.String()}, table[op].Operand.Names()...), " ") + ")"
}

// Picture returns the stack before and after, top on the right: "m:NAT n:NAT → m+n:NAT".
func (op Op) Picture() string {
	side := func(slots []Slot) (names []string) {
		for _, slot := range slots {
			if slot.Type == Any {
				names = append(names, slot.Name)
			} else {
				names = append(names, slot.Name+":"+slot.Type.String())
			}
		}
		return names
	}
	before, after := side(table[op].Pops), side(table[op].Pushes)
	switch op {
	case Call, PopCall:
		before, after = append([]string{"arguments…"}, before...), []string{"results…"}
	case PopStar, PopN:
		before = append([]string{"values…"}, before...)
	}
	if len(before)+len(after) == 0 {
		return "no change"
	}
	return strings.Join(append(append(before, "→"), after...), " ")
}

// Precondition states all that must hold before the instruction, or "" if it cannot fail.
func (op Op) Precondition() string {
	info := &table[op]
	var parts []string
	if len(info.Pops) > 0 {
		parts = append(parts, "the stack holds the operands shown")
	}
	if len(info.Pushes) > len(info.Pops) {
		parts = append(parts, "the stack has room for one more value")
	}
	if info.Requires != "" {
		parts = append(parts, info.Requires)
	}
	return strings.Join(parts, "; ")
}
