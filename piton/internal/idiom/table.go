package idiom

import (
	"strings"
	"sync"
)

// A family is the names that other languages give to one operation.
type family struct {
	names string
	// purpose completes "to …", and note follows the advice.
	purpose, note string
	variants      []variant
	// summary describes code that is too long to quote.
	summary string
	// operand names the one operand that the code needs, if any.
	operand string
	// binary lets a number stand for the top operand, as in (ADD 5). With updates, a variable may
	// stand for the operand and the result, as in (INC N).
	binary, updates bool
	// entryOnly marks code that is right only in the outermost frame.
	entryOnly  bool
	subroutine *Subroutine
}

// A variant is the code for some types, or for any if none is named. TYPE in the code stands for each.
type variant struct{ types, code string }

func on(types, code string) []variant { return []variant{{types, code}} }

func always(code string) []variant { return on("", code) }

// shorthands spell out the idioms that other idioms use.
var shorthands = strings.NewReplacer(
	"(SWAP)", "(POP-LOCAL $1) (POP-LOCAL $2) (PUSH-LOCAL $1) (PUSH-LOCAL $2)",
	"(NIP)", nip,
)

const (
	dup     = "(PUSH-TEMP-STK-INDEX 0) (FETCH-TEMP-STK)"
	over    = "(PUSH-TEMP-STK-INDEX 1) (FETCH-TEMP-STK)"
	nip     = "(PUSH-TEMP-STK-INDEX 1) (DEPOSIT-TEMP-STK)"
	ifTrue  = "(TEST-BOOL-AND-JUMP T $0)"
	ifFalse = "(TEST-BOOL-AND-JUMP F $0)"
	ordered = "NAT INT ADDR"
	logical = "BOOL BITV"
	seePage = "; see `piton-lsp doc idioms`"
)

var table = []family{
	{names: "DUP DUPLICATE COPY", purpose: "copy the top of the stack", variants: always(dup)},
	{names: "OVER", purpose: "copy the value below the top", variants: always(over)},
	{names: "2DUP DUP2", purpose: "copy the top two values", variants: always(over + " " + over)},
	{names: "PICK", purpose: "copy a value from below the top", operand: "count", variants: always("(PUSH-TEMP-STK-INDEX $0) (FETCH-TEMP-STK)")},
	{names: "DROP DISCARD", purpose: "drop the top of the stack", variants: always("(POP)")},
	{names: "2DROP DROP2 POP2", purpose: "drop two values", variants: always("(POP* 2)")},
	{names: "NIP", purpose: "drop the value below the top", variants: always(nip)},
	{names: "SWAP SWP XCHG EXCH EXCHANGE", purpose: "swap the top two values", variants: always("(SWAP)"),
		summary: "pop both into temporaries, and push them in the same order"},
	{names: "ROT", purpose: "bring the third value to the top", summary: "pop three into temporaries, and push the third last",
		variants: always("(POP-LOCAL $1) (POP-LOCAL $2) (POP-LOCAL $3) (PUSH-LOCAL $2) (PUSH-LOCAL $1) (PUSH-LOCAL $3)")},
	{names: "TUCK", purpose: "copy the top below the second value", variants: always("(SWAP) " + over)},

	{names: "ADD PLUS + ADDI", purpose: "add", binary: true, variants: on(ordered, "(ADD-TYPE)")},
	{names: "SUB SUBTRACT MINUS - SUBI", purpose: "subtract", binary: true, variants: on(ordered, "(SUB-TYPE)")},
	{names: "ADC ADDC ADD-WITH-CARRY", purpose: "add with a carry that lies below the operands", variants: on("NAT INT", "(ADD-TYPE-WITH-CARRY)")},
	{names: "SBC SBB SUBC SUB-WITH-CARRY", purpose: "subtract with a borrow that lies below the operands", variants: on("NAT INT", "(SUB-TYPE-WITH-CARRY)")},
	{names: "INC INCR INCREMENT SUCC ADD1 1+", purpose: "add 1", updates: true,
		variants: []variant{{"NAT INT", "(ADD1-TYPE)"}, {"ADDR", "(PUSH-CONSTANT (NAT 1)) (ADD-ADDR)"}}},
	{names: "DEC DECR DECREMENT PRED SUB1 1-", purpose: "subtract 1", updates: true,
		variants: []variant{{"NAT INT", "(SUB1-TYPE)"}, {"ADDR", "(PUSH-CONSTANT (NAT 1)) (SUB-ADDR)"}}},
	{names: "NEG NEGATE", purpose: "negate", updates: true, variants: on("INT", "(NEG-INT)")},
	{names: "MULT2 MUL2 DOUBLE 2*", purpose: "double", updates: true, variants: []variant{{"NAT", "(MULT2-NAT)"}, {"INT", dup + " (ADD-INT)"}}},
	{names: "DIV2", purpose: "halve", note: "; DIV2-NAT leaves the remainder on top", variants: on("NAT", "(DIV2-NAT)")},
	{names: "HALF HALVE 2/", purpose: "halve", updates: true, variants: on("NAT", "(DIV2-NAT) (POP)")},
	{names: "MUL MULT MULTIPLY TIMES *", purpose: "multiply", binary: true, variants: on("NAT", "(CALL $R)"), subroutine: &multiply,
		summary: "call a subroutine that doubles and adds naturals", note: seePage},
	{names: "DIV DIVIDE QUOT QUOTIENT /", purpose: "divide", binary: true, variants: on("NAT", "(CALL $R) (POP)"), subroutine: &divide,
		summary: "call a subroutine that divides naturals, and keep the quotient", note: seePage},
	{names: "MOD MODULO REM REMAINDER %", purpose: "take a remainder", binary: true, variants: on("NAT", "(CALL $R) (NIP)"), subroutine: &divide,
		summary: "call a subroutine that divides naturals, and keep the remainder", note: seePage},
	{names: "DIVMOD DIVREM DIV-MOD", purpose: "divide with a remainder", binary: true, variants: on("NAT", "(CALL $R)"), subroutine: &divide,
		summary: "call a subroutine that divides naturals", note: seePage},
	{names: "IMUL IDIV ABS MIN MAX POW EXP EXPT SQRT GCD", purpose: "compute that in one step", note: "; write a subroutine" + seePage},
	{names: "NAT-TO NAT2INT BOOL-TO BITV-TO ADDR-TO INT-TO CAST CONVERT", purpose: "change a type, except (INT-TO-NAT)"},

	{names: "EQ EQUAL EQUALS EQL EQU = ==", purpose: "test two objects of one type for equality", variants: always("(EQ)")},
	{names: "NE NEQ NOT-EQ NOT-EQUAL <> != /=", purpose: "test for inequality", variants: always("(EQ) (NOT-BOOL)")},
	{names: "LT LESS LESSP LESS-THAN SLT <", purpose: "test for less", binary: true, variants: on(ordered, "(LT-TYPE)")},
	{names: "GE GTE GEQ >=", purpose: "test for greater or equal", binary: true, variants: on(ordered, "(LT-TYPE) (NOT-BOOL)")},
	{names: "GT GREATER GREATERP GREATER-THAN >", purpose: "test for greater", binary: true, variants: on(ordered, "(SWAP) (LT-TYPE)")},
	{names: "LE LTE LEQ <=", purpose: "test for less or equal", binary: true, variants: on(ordered, "(SWAP) (LT-TYPE) (NOT-BOOL)")},
	{names: "ZEROP IS-ZERO ZERO EQZ 0=", purpose: "test for zero", variants: on("NAT INT", "(PUSH-CONSTANT (TYPE 0)) (EQ)")},
	{names: "CMP COMPARE", purpose: "compare", variants: []variant{{"", "(EQ)"}, {ordered, "(LT-TYPE)"}},
		note: "; Piton has no flags, so the answer is a BOOL for TEST-BOOL-AND-JUMP"},

	{names: "AND &", purpose: "take a conjunction", variants: on(logical, "(AND-TYPE)")},
	{names: "OR ORR IOR", purpose: "take a disjunction", variants: on(logical, "(OR-TYPE)")},
	{names: "NOT INV INVERT COM CPL", purpose: "invert", updates: true, variants: on(logical, "(NOT-TYPE)")},
	{names: "XOR EOR", purpose: "take an exclusive or", variants: []variant{{"BOOL", "(EQ) (NOT-BOOL)"}, {"BITV", "(XOR-BITV)"}}},
	{names: "NAND", purpose: "invert a conjunction", variants: on(logical, "(AND-TYPE) (NOT-TYPE)")},
	{names: "NOR", purpose: "invert a disjunction", variants: on(logical, "(OR-TYPE) (NOT-TYPE)")},
	{names: "XNOR", purpose: "invert an exclusive or", variants: []variant{{"BOOL", "(EQ)"}, {"BITV", "(XOR-BITV) (NOT-BITV)"}}},
	{names: "SHL LSH LSL SLL ASL SAL LSHIFT SHIFT-LEFT <<", purpose: "shift left by one place", variants: []variant{{"BITV", "(LSH-BITV)"}, {"NAT", "(MULT2-NAT)"}}},
	{names: "SHR RSH LSR SRL RSHIFT SHIFT-RIGHT >>", purpose: "shift right by one place", variants: []variant{{"BITV", "(RSH-BITV)"}, {"NAT", "(DIV2-NAT) (POP)"}}},
	{names: "ROL ROR ROTL ROTR ASH ASR SAR SRA", purpose: "rotate, or to shift with the sign", note: "; LSH-BITV and RSH-BITV shift a 0 in"},

	{names: "NOP NOOP PASS", purpose: "do nothing", variants: always("(NO-OP)")},
	{names: "RETURN RTS RTN EXIT", purpose: "return", variants: always("(RET)")},
	{names: "HALT HLT STOP END QUIT", purpose: "halt", entryOnly: true, variants: always("(RET)"), note: " in the entry program; anywhere else it only returns"},
	{names: "JSR BSR JAL BL GOSUB INVOKE", purpose: "call a program", operand: "program", variants: always("(CALL $0)")},
	{names: "JMP JP J GOTO GO B BR BRA BRANCH", purpose: "jump", operand: "label", variants: always("(JUMP $0)")},
	{names: "JZ BZ BEQZ CBZ JMPZ JUMPZ JUMP-ZERO JUMP-IF-ZERO", purpose: "pop a value and jump if it is zero", operand: "label",
		variants: []variant{{"NAT INT", "(TEST-TYPE-AND-JUMP ZERO $0)"}, {"BITV", "(TEST-BITV-AND-JUMP ALL-ZERO $0)"}, {"BOOL", ifFalse}}},
	{names: "JNZ BNZ BNEZ CBNZ JMPNZ JUMPNZ JUMP-NOT-ZERO JUMP-IF-NOT-ZERO", purpose: "pop a value and jump unless it is zero", operand: "label",
		variants: []variant{{"NAT INT", "(TEST-TYPE-AND-JUMP NOT-ZERO $0)"}, {"BITV", "(TEST-BITV-AND-JUMP NOT-ALL-ZERO $0)"}, {"BOOL", ifTrue}}},
	{names: "JT BT JUMPT BRTRUE JUMP-IF JUMP-IF-TRUE", purpose: "pop a BOOL and jump if it is T", operand: "label", variants: always(ifTrue)},
	{names: "JF BF JUMPF BRFALSE JUMP-UNLESS JUMP-IF-NOT JUMP-IF-FALSE", purpose: "pop a BOOL and jump if it is F", operand: "label", variants: always(ifFalse)},
	{names: "JS JN BMI BLTZ JUMP-IF-NEG", purpose: "jump on a negative value", operand: "label", variants: on("INT", "(TEST-INT-AND-JUMP NEG $0)")},
	{names: "JNS BPL BGEZ", purpose: "jump on a value that is not negative", operand: "label", variants: on("INT", "(TEST-INT-AND-JUMP NOT-NEG $0)")},
	{names: "BEQ JE JEQ JUMP-IF-EQ JUMP-IF-EQUAL", purpose: "pop two values and jump if they are equal", operand: "label", variants: always("(EQ) " + ifTrue)},
	{names: "BNE JNE", purpose: "pop two values and jump if they differ", operand: "label", variants: always("(EQ) " + ifFalse)},
	{names: "BLT JL JLT", purpose: "pop two values and jump on less", operand: "label", variants: on(ordered, "(LT-TYPE) "+ifTrue)},
	{names: "BGE JGE", purpose: "pop two values and jump on greater or equal", operand: "label", variants: on(ordered, "(LT-TYPE) "+ifFalse)},
	{names: "BGT JG JGT", purpose: "pop two values and jump on greater", operand: "label", variants: on(ordered, "(SWAP) (LT-TYPE) "+ifTrue)},
	{names: "BLE JLE", purpose: "pop two values and jump on less or equal", operand: "label", variants: on(ordered, "(SWAP) (LT-TYPE) "+ifFalse)},
	{names: "IF ELSE THEN WHILE LOOP FOR DO UNTIL REPEAT", purpose: "make a block", note: "; use labels and jumps, such as (TEST-NAT-AND-JUMP ZERO label)" + seePage},
	{names: "TEST TST TEST-JUMP TEST-AND-JUMP TEST-ADDR-AND-JUMP", purpose: "test any type",
		note: "; write (TEST-NAT-AND-JUMP ZERO label), or the same for INT, BOOL or BITV"},
	{names: "LABEL LBL", purpose: "define a label alone", note: "; put it on an instruction, as in (DL LOOP () (NO-OP))"},
	{names: "MOV MOVE", purpose: "move a value in one step", note: "; push the source and pop the destination, as in (PUSH-LOCAL A) (POP-LOCAL B)"},
	{names: "PRINT WRITE EMIT OUT OUTPUT READ IN INPUT SYSCALL", purpose: "read or print", note: "; a run shows its final stack and data"},
}

var families = sync.OnceValue(func() map[string]*family {
	byName := map[string]*family{}
	for i := range table {
		for name := range strings.FieldsSeq(table[i].names) {
			byName[name] = &table[i]
		}
	}
	return byName
})
