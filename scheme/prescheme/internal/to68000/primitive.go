package to68000

import (
	"fmt"
	"math"
	"math/bits"

	"piton-lsp/scheme/prescheme/internal/facts"
	"piton-lsp/scheme/prescheme/internal/pure"
	"piton-lsp/scheme/prescheme/primitive"
)

// A rule makes the node of a primitive from those of its operands.
type rule func(operands []*node) *node

// rules is the one table of the primitives. The simplest way to add one is to write a subroutine in the
// folder runtime, and to name it with [calls]. A pointer counts words of the heap, as on the abstract
// machine.
var rules = map[primitive.Op]rule{
	primitive.Add:        instruction("add.l"),
	primitive.Subtract:   subtract,
	primitive.Multiply:   multiply,
	primitive.Abs:        applies(append(signToScratch(), step{"eor.l", "%d0,@"}, step{"sub.l", "%d0,@"})...),
	primitive.Quotient:   quotient,
	primitive.Remainder:  remainder,
	primitive.ShiftLeft:  shift("ashl", 1, halve),
	primitive.ShiftRight: shift("ashr", -1, halve),
	primitive.LowBits:    lowBits,
	primitive.And:        instruction("and.l"),
	primitive.Or:         instruction("or.l"),
	primitive.Xor:        instruction("eor.l"),
	primitive.Complement: applies(step{"not.l", "@"}),

	// The machine's arithmetic wraps, and nothing checks it.
	primitive.WrappingAdd:       instruction("add.l"),
	primitive.WrappingSubtract:  subtract,
	primitive.WrappingMultiply:  multiply,
	primitive.LogicalShiftLeft:  shift("shift_left", 1, moveBitsRight),
	primitive.LogicalShiftRight: shift("logical_shift_right", -1, moveBitsRight),

	primitive.Less:           compares("lt"),
	primitive.LessOrEqual:    compares("le"),
	primitive.Equal:          compares("eq"),
	primitive.GreaterOrEqual: compares("ge"),
	primitive.Greater:        compares("gt"),
	primitive.CharEqual:      compares("eq"),
	primitive.CharLess:       compares("lt"),
	primitive.AddrEqual:      compares("eq"),
	primitive.AddrLess:       compares("lt"),
	primitive.IsZero:         comparesWith("eq", 0),
	primitive.IsPositive:     comparesWith("gt", 0),
	primitive.IsNegative:     comparesWith("lt", 0),
	primitive.Not:            comparesWith("eq", 0),
	primitive.IsNullPort:     comparesWith("eq", 0),
	primitive.IsEOF:          comparesWith("eq", -1),

	primitive.MakeVector:   calls("make_vector"),
	primitive.VectorRef:    accesses(loadWord),
	primitive.VectorSet:    accesses(storeWord),
	primitive.ByteRef:      accesses(loadByte),
	primitive.ByteSet:      accesses(storeByte),
	primitive.AddrAdd:      instruction("add.l"),
	primitive.AddrSubtract: subtract,
	// A string in the heap is represented by the address of its bytes plus 1. That is odd, while the
	// address of a string constant is even, so the run-time support can tell them apart.
	primitive.AddrToString: applies(step{"lsl.l", "#2,@"}, step{"add.l", "%a6,@"}, step{"addq.l", "#1,@"}),

	primitive.CurrentInput:  func([]*node) *node { return number(1) },
	primitive.CurrentOutput: func([]*node) *node { return number(2) },
	primitive.ReadChar:      calls("read_char"),
	primitive.PeekChar:      calls("peek_char"),
	primitive.WriteChar:     calls("write_char"),
	primitive.WriteInt:      calls("write_int"),
	primitive.Write:         calls("write_string"),
	primitive.Newline:       calls("newline"),
	primitive.ForceOutput:   calls("force_output"),
	primitive.OpenInput:     calls("open_input_file"),
	primitive.OpenOutput:    calls("open_output_file"),
	primitive.CloseInput:    calls("close_port"),
	primitive.CloseOutput:   calls("close_port"),
	primitive.ReadImage:     calls("read_image"),
	primitive.WriteImage:    calls("write_image"),
	primitive.Exit:          calls("finish"),
	primitive.Err:           calls("report_error"),
}

func (t *translator) primitive(e *pure.Primitive) *node {
	if address, placed := t.Heap.Placed[e]; placed {
		return &node{kind: sequence, operands: []*node{t.node(e.Operands[0]), number(int32(address))}}
	}
	operands := t.nodes(e.Operands...)
	if facts.IsConversion(e.Op) {
		return operands[0]
	}
	if e.Op == primitive.Err {
		operands = append([]*node{t.texts.constant(placeOf(e.Site.At))}, operands...)
	}
	return rules[e.Op](operands)
}

// calls is the rule for a subroutine of up to three operands.
func calls(name string) rule {
	return func(operands []*node) *node { return &node{kind: subroutine, name: name, operands: operands} }
}

// A step is an instruction, in whose args @ stands for the data register that holds the operand.
type step struct{ op, args string }

// applies is the rule for instructions that change one operand in place. They may use D0.
func applies(steps ...step) rule {
	return func(operands []*node) *node { return &node{kind: inline, steps: steps, operands: operands[:1]} }
}

// instruction is the rule for one instruction of two operands.
func instruction(name string) rule {
	return func(operands []*node) *node { return combine(name, operands[0], operands[1]) }
}

// combine puts the simpler operand second where it may, since that one needs no register.
func combine(name string, a, b *node) *node {
	if name != "sub.l" && a.isDirect() && b.kind != constant && a.Commutes(b.Facts) && (a.kind == constant || !b.isDirect()) {
		a, b = b, a
	}
	if name == "add.l" && b.isNumber() {
		rest, offset := splitOffset(a)
		a, b = rest, number(offset+b.number)
		if b.isZero() {
			return a
		}
	}
	effects := facts.Facts{Lo: math.MinInt32, Hi: math.MaxInt32}.After(a.Facts).After(b.Facts)
	return &node{kind: binary, name: name, operands: []*node{a, b}, Facts: effects}
}

// splitOffset splits a node into a rest and a constant that is added to it. Callers may regroup such
// constants even if they overflow, because int32 wraps just as the machine's addition does.
func splitOffset(n *node) (*node, int32) {
	switch {
	case n.isNumber():
		return number(0), n.number
	case n.kind == binary && n.name == "add.l" && n.operands[1].isNumber():
		return n.operands[0], n.operands[1].number
	}
	return n, 0
}

func subtract(operands []*node) *node {
	a, b := operands[0], operands[1]
	switch {
	case b.isNumber():
		return combine("add.l", a, number(-b.number))
	case a.isZero():
		return applies(step{"neg.l", "@"})(operands[1:])
	}
	return combine("sub.l", a, b)
}

func compares(condition string) rule {
	return func(operands []*node) *node {
		if operands[0].kind == constant {
			return &node{kind: comparison, name: swapped[condition], operands: []*node{operands[1], operands[0]}}
		}
		return &node{kind: comparison, name: condition, operands: operands}
	}
}

func comparesWith(condition string, n int32) rule {
	return func(operands []*node) *node { return compares(condition)(append(operands, number(n))) }
}

// accesses is the rule for the heap. It gathers the constant terms of an address into a displacement.
func accesses(how kind) rule {
	return func(operands []*node) *node {
		words, offset := splitOffset(operands[0])
		index, indexOffset := splitOffset(operands[1])
		if how == loadByte || how == storeByte {
			return &node{kind: how, number: 4*offset + indexOffset, operands: append([]*node{words, index}, operands[2:]...)}
		}
		words, rest := splitOffset(combine("add.l", words, index))
		return &node{kind: how, number: 4 * (offset + indexOffset + rest), operands: append([]*node{words, number(0)}, operands[2:]...)}
	}
}

// powerOfTwo returns k if a node is the constant 2^k.
func powerOfTwo(n *node) (k int, ok bool) {
	return bits.TrailingZeros32(uint32(n.number)), n.isNumber() && n.number > 0 && n.number&(n.number-1) == 0
}

func fitsIn16Bits(n *node) bool { return math.MinInt16 <= n.Lo && n.Hi <= math.MaxInt16 }

func multiply(operands []*node) *node {
	a, b := operands[0], operands[1]
	if a.isNumber() {
		a, b = b, a
	}
	k, isPower := powerOfTwo(b)
	switch {
	case isPower:
		return applies(shiftBy("lsl.l", k)...)([]*node{a})
	case fitsIn16Bits(a) && fitsIn16Bits(b):
		return combine("muls.w", a, b)
	case b.isNumber() && 0 <= b.number && b.number <= math.MaxUint16:
		// Each half of the operand is multiplied on its own.
		times := fmt.Sprintf("#%d,", b.number)
		return applies(step{"move.l", "@,%d0"}, step{"mulu.w", times + "@"}, step{"swap", "@"}, step{"swap", "%d0"},
			step{"mulu.w", times + "%d0"}, step{"add.w", "%d0,@"}, step{"swap", "@"})([]*node{a})
	}
	return calls("multiply")(operands)
}

func quotient(operands []*node) *node {
	if k, ok := powerOfTwo(operands[1]); ok {
		return halve(operands[0], k)
	}
	return calls("quotient")(operands)
}

func remainder(operands []*node) *node {
	k, ok := powerOfTwo(operands[1])
	switch {
	case !ok:
		return calls("remainder")(operands)
	case operands[0].Lo >= 0:
		return combine("and.l", operands[0], number(1<<k-1))
	}
	return applies(append(roundTowardZero(k), step{"and.l", fmt.Sprintf("#%d,@", 1<<k-1)}, step{"sub.l", "%d0,@"})...)(operands)
}

// shift is the rule for a shift. direction is 1 if a positive count goes to the left, and -1 if it goes
// to the right. A shift to the left is the same for numbers and for bits, but one to the right is not,
// so the caller supplies toRight for that.
func shift(name string, direction int64, toRight func(n *node, k int) *node) rule {
	return func(operands []*node) *node {
		left := int64(operands[1].number) * direction
		switch {
		case !operands[1].isNumber() || left < -31 || left > 31:
			return calls(name)(operands)
		case left < 0:
			return toRight(operands[0], int(-left))
		}
		return applies(shiftBy("lsl.l", int(left))...)(operands)
	}
}

// moveBitsRight shifts by k places, and fills with zeros.
func moveBitsRight(n *node, k int) *node { return applies(shiftBy("lsr.l", k)...)([]*node{n}) }

func lowBits(operands []*node) *node {
	if k := operands[1]; k.isNumber() && 0 <= k.number && k.number <= 31 {
		return combine("and.l", operands[0], number(int32(int64(1)<<k.number-1)))
	}
	return calls("low_bits")(operands)
}

// halve divides by 2^k, rounding toward 0.
func halve(n *node, k int) *node {
	steps := shiftBy("asr.l", k)
	if n.Lo < 0 {
		steps = append(roundTowardZero(k), steps...)
	}
	return applies(steps...)([]*node{n})
}

// signToScratch leaves -1 in D0 if the operand is negative, and else 0.
func signToScratch() []step {
	return []step{{"move.l", "@,%d0"}, {"add.l", "%d0,%d0"}, {"subx.l", "%d0,%d0"}}
}

// roundTowardZero adds 2^k - 1 to a negative operand, since a shift rounds down. D0 keeps what was added.
func roundTowardZero(k int) []step {
	return append(signToScratch(), step{"and.l", fmt.Sprintf("#%d,%%d0", int64(1)<<k-1)}, step{"add.l", "%d0,@"})
}

// shiftBy takes a count above 8 from a register, since an instruction has no room for it.
func shiftBy(op string, k int) []step {
	switch {
	case k == 0:
		return nil
	case k <= 8:
		return []step{{op, fmt.Sprintf("#%d,@", k)}}
	}
	return []step{{"moveq", fmt.Sprintf("#%d,%%d0", k)}, {op, "%d0,@"}}
}
