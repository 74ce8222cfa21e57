package icode

import (
	"strings"
	"sync"

	"piton-lsp/piton"
)

// Each instruction compiles to a fixed sequence of words, written here as text. An upper-case
// word is an opcode, and a lower-case one is a hole that the compiler fills with data.
const (
	// localAddress points X at a local. localByIndex points it at the local whose index that one holds.
	localAddress = "MOVE_X_* local ADD_X{N}_CSP "
	localByIndex = localAddress + "MOVE_X_<X{S}> ADD_X{N}_CSP "
	// loadEmpty sets X to the value that TSP has when the temporary stack is empty.
	loadEmpty = "MOVE_X_* empty-temp MOVE_X_<X{S}> "
	// stackAddress pops an index, counted from the bottom of the stack, and points X at that cell.
	stackAddress = "TPOP_Y INCR_Y_Y{N} " + loadEmpty + "SUB_X{S}_Y{N} "
	// stackDepth sets X to the number of values on the stack, and sets Z if there are none.
	stackDepth = "MOVE_Y_TSP " + loadEmpty + "SUB_<Z>_X{S}_Y{S} "
	// carryIn shifts the Boolean on top of the stack into C, which leaves false in its place.
	carryIn = "ASR_<C>_<TSP>_<TSP>{B} "
	// clearTop makes the top of the stack false and keeps the flags, so a conditional move can make it true.
	clearTop = "XOR_<TSP>_<TSP> "
)

// sources holds each instruction's template. JUMP-CASE is followed by a table of jumps, two words each,
// so it doubles its index and adds that to PC. LT-INT computes N xor V, which after a subtraction is
// the signed "less than".
var sources = map[piton.Op]string{
	piton.Call:     "CPUSH_* next JUMP_* prelude",
	piton.PopCall:  "TPOP_X CPUSH_* next JUMP_X{SUBR}",
	piton.Ret:      "JUMP_* postlude",
	piton.Jump:     "JUMP_* label",
	piton.JumpCase: "TPOP_X ADD_X_X{N} ADD_PC_X{N}",
	piton.PushJ:    "TPUSH_* next JUMP_* label",
	piton.PopJ:     "TPOP_PC",
	piton.NoOp:     "MOVE_X_X",

	piton.TestNatAndJump:  "TPOP{N}_<Z>_Y",
	piton.TestIntAndJump:  "TPOP{I}_<ZN>_Y",
	piton.TestBoolAndJump: "TPOP{B}_<Z>_Y",
	piton.TestBitvAndJump: "TPOP{V}_<Z>_Y",

	piton.PushLocal:  localAddress + "TPUSH_<X{S}>",
	piton.PopLocal:   localAddress + "TPOP_<X{S}>",
	piton.SetLocal:   localAddress + "MOVE_<X{S}>_<TSP>",
	piton.PushGlobal: "MOVE_X_* global TPUSH_<X{A}>",
	piton.PopGlobal:  "MOVE_X_* global TPOP_<X{A}>",
	piton.SetGlobal:  "MOVE_X_* global MOVE_<X{A}>_<TSP>",
	piton.Locn:       localByIndex + "TPUSH_<X{S}>",
	piton.PopLocn:    localByIndex + "TPOP_<X{S}>",

	piton.PushConstant:     "TPUSH_* constant",
	piton.Pop:              "TPOP_X",
	piton.PopStar:          "ADD_TSP_*{N} constant",
	piton.PopN:             "TPOP_X ADD_TSP_X{N}",
	piton.PushTempStkIndex: stackDepth + "TPUSH_X MOVE_X_* constant+1 SUB_<TSP>{N}_X{N}",
	piton.FetchTempStk:     stackAddress + "TPUSH_<X{S}>",
	piton.DepositTempStk:   stackAddress + "TPOP_<X{S}>",
	piton.Eq:               "TPOP_X XOR_<Z>_<TSP>_X " + clearTop + "MOVE-Z_<TSP>_* true",

	piton.JumpIfTempStkEmpty:  stackDepth + "MOVE_X_* label JUMP-Z_X",
	piton.JumpIfTempStkFull:   "MOVE_X_TSP MOVE_Y_* full-temp MOVE_Y_<Y{S}> SUB_<Z>_X{S}_Y{S} MOVE_X_* label JUMP-Z_X",
	piton.PushCtrlStkFreeSize: "MOVE_X_* full-ctrl MOVE_X_<X{S}> TPUSH_CSP SUB_<TSP>{S}_X{S}",
	piton.PushTempStkFreeSize: "MOVE_X_* full-temp MOVE_X_<X{S}> TPUSH_TSP SUB_<TSP>{S}_X{S}",

	piton.Fetch:   "TPOP_X TPUSH_<X{A}>",
	piton.Deposit: "TPOP_X TPOP_<X{A}>",
	piton.AddAddr: "TPOP_X ADD_<TSP>{A}_X{N}",
	piton.SubAddr: "TPOP_X SUB_<TSP>{A}_X{N}",
	piton.LtAddr:  "TPOP_X SUB_<C>_<TSP>{A}_X{A} " + clearTop + "MOVE-C_<TSP>_* true",

	piton.AddNat:               "TPOP_X ADD_<TSP>{N}_X{N}",
	piton.AddNatWithCarry:      "TPOP_X TPOP_Y " + carryIn + "ADDC_<C>_X{N}_Y{N} MOVE-C_<TSP>_* true TPUSH_X",
	piton.Add1Nat:              "INCR_<TSP>_<TSP>{N}",
	piton.SubNat:               "TPOP_X SUB_<TSP>{N}_X{N}",
	piton.SubNatWithCarry:      "TPOP_Y TPOP_X " + carryIn + "SUBB_<C>_X{N}_Y{N} MOVE-C_<TSP>_* true TPUSH_X",
	piton.Sub1Nat:              "DECR_<TSP>_<TSP>{N}",
	piton.LtNat:                "TPOP_X SUB_<C>_<TSP>{N}_X{N} " + clearTop + "MOVE-C_<TSP>_* true",
	piton.Mult2Nat:             "ADD_<TSP>_<TSP>{N}",
	piton.Mult2NatWithCarryOut: "TPOP_X ADD_<C>_X_X{N} TPUSH_* false MOVE-C_<TSP>_* true TPUSH_X",
	piton.Div2Nat:              "TPOP_<C>_X LSR_<C>_X_X{N} TPUSH_X TPUSH_* zero MOVE-C_<TSP>_* one",

	piton.AddInt:          "TPOP_X ADD_<TSP>{I}_X{I}",
	piton.AddIntWithCarry: "TPOP_X TPOP_Y " + carryIn + "ADDC_<V>_X{I}_Y{I} MOVE-V_<TSP>_* true TPUSH_X",
	piton.Add1Int:         "INCR_<TSP>_<TSP>{I}",
	piton.SubInt:          "TPOP_X SUB_<TSP>{I}_X{I}",
	piton.SubIntWithCarry: "TPOP_Y TPOP_X " + carryIn + "SUBB_<V>_X{I}_Y{I} MOVE-V_<TSP>_* true TPUSH_X",
	piton.Sub1Int:         "DECR_<TSP>_<TSP>{I}",
	piton.NegInt:          "NEG_<TSP>_<TSP>{I}",
	piton.IntToNat:        "INT-TO-NAT",
	piton.LtInt: "TPOP_X SUB_<NV>_<TSP>{I}_X{I} MOVE_<TSP>_* false MOVE-V_<TSP>_* true " +
		"MOVE_X_* false MOVE-N_X_* true XOR_<TSP>{B}_X{B}",

	piton.AndBool: "TPOP_X AND_<TSP>{B}_X{B}",
	piton.OrBool:  "TPOP_X OR_<TSP>{B}_X{B}",
	piton.NotBool: "XOR_<TSP>{B}_*{B} true",

	piton.AndBitv: "TPOP_X AND_<TSP>{V}_X{V}",
	piton.OrBitv:  "TPOP_X OR_<TSP>{V}_X{V}",
	piton.XorBitv: "TPOP_X XOR_<TSP>{V}_X{V}",
	piton.NotBitv: "NOT_<TSP>_<TSP>{V}",
	piton.LshBitv: "ADD_<TSP>_<TSP>{V}",
	piton.RshBitv: "LSR_<TSP>_<TSP>{V}",
}

// branchSources follow the pop of a TEST-…-AND-JUMP.
var branchSources = map[piton.Test]string{
	piton.Zero:       "MOVE_X_* label JUMP-Z_X",
	piton.IsFalse:    "MOVE_X_* label JUMP-Z_X",
	piton.AllZero:    "MOVE_X_* label JUMP-Z_X",
	piton.NotZero:    "MOVE_X_* label JUMP-NZ_X",
	piton.IsTrue:     "MOVE_X_* label JUMP-NZ_X",
	piton.NotAllZero: "MOVE_X_* label JUMP-NZ_X",
	piton.Neg:        "MOVE_X_* label JUMP-N_X",
	piton.NotNeg:     "MOVE_X_* label JUMP-NN_X",
	piton.Pos:        "MOVE_X_* next JUMP-N_X JUMP-Z_X JUMP_* label",
	piton.NotPos:     "MOVE_X_* label JUMP-N_X JUMP-Z_X",
}

// A template is a parsed source.
type template struct {
	words []templateWord
	// instructions counts the words that are opcodes.
	instructions int
}

// A templateWord is a finished word, or a hole for one that depends on the instruction.
type templateWord struct {
	word Word
	hole string
}

var (
	// A prelude is enter, then initialise for each temporary, then bind for each formal parameter.
	// The postlude is leave.
	enter      = parseTemplate("CPUSH_CFP MOVE_CFP_CSP")
	initialise = parseTemplate("CPUSH_* constant")
	bind       = parseTemplate("CPUSH_<TSP>+")
	leave      = parseTemplate("MOVE_CSP_CFP CPOP_CFP CPOP_PC")
)

// The instructions' templates are parsed on first use, since most commands compile nothing.
var (
	opTemplates     = sync.OnceValue(func() []template { return parseTemplates(sources, piton.RshBitv) })
	branchTemplates = sync.OnceValue(func() []template { return parseTemplates(branchSources, piton.NotAllZero) })
)

func parseTemplates[K ~uint8](sources map[K]string, last K) []template {
	templates := make([]template, last+1)
	for key, source := range sources {
		templates[key] = parseTemplate(source)
	}
	return templates
}

// fixedWords holds the words of a template that are the same in every use. Any other word is a hole.
var fixedWords = func() map[string]Word {
	object := func(t piton.Type, value int64) Word { return objectWord(piton.Object{Type: t, Small: value}) }
	named := map[string]Word{
		"false": object(piton.Bool, 0), "true": object(piton.Bool, 1), "zero": object(piton.Nat, 0), "one": object(piton.Nat, 1),
		"full-ctrl":  {Kind: SystemAddress, System: FullCtrlStkAddr},
		"full-temp":  {Kind: SystemAddress, System: FullTempStkAddr},
		"empty-temp": {Kind: SystemAddress, System: EmptyTempStkAddr},
	}
	for op := range opcodes {
		named[opcodes[op].name] = Word{Kind: Instruction, Opcode: Opcode(op)}
	}
	return named
}()

func parseTemplate(source string) (t template) {
	for _, name := range strings.Fields(source) {
		word, fixed := fixedWords[name]
		if !fixed {
			t.words = append(t.words, templateWord{hole: name})
			continue
		}
		t.words = append(t.words, templateWord{word: word})
		if word.Kind == Instruction {
			t.instructions++
		}
	}
	return t
}
