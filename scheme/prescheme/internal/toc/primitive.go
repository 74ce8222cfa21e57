package toc

import (
	"math"
	"slices"
	"strings"

	"piton-lsp/scheme/prescheme/internal/pure"
	"piton-lsp/scheme/prescheme/primitive"
	"piton-lsp/scheme/prescheme/types"
)

var comparisons = map[primitive.Op]string{
	primitive.Less: "<", primitive.LessOrEqual: "<=", primitive.Equal: "==", primitive.GreaterOrEqual: ">=", primitive.Greater: ">",
	primitive.IsZero: "==", primitive.IsPositive: ">", primitive.IsNegative: "<", primitive.IsNullPort: "==",
	primitive.CharEqual: "==", primitive.CharLess: "<", primitive.AddrEqual: "==", primitive.AddrLess: "<",
}

var bitwiseOperators = map[primitive.Op]string{primitive.And: "&", primitive.Or: "|", primitive.Xor: "^"}

// patternFunctions are the primitives that drop the bits that do not fit. C's operators would be undefined
// there for an int32_t, so these are functions of the run-time support.
var patternFunctions = map[primitive.Op]string{
	primitive.WrappingAdd: "wrapping_add", primitive.WrappingSubtract: "wrapping_subtract", primitive.WrappingMultiply: "wrapping_multiply",
	primitive.LogicalShiftLeft: "shift_left", primitive.LogicalShiftRight: "logical_shift_right",
}

// procedures are the primitives with an effect, as the functions of the run-time support.
var procedures = map[primitive.Op]string{
	primitive.MakeVector: "make_vector", primitive.ByteSet: "vector_byte_set",
	primitive.ReadChar: "read_char", primitive.PeekChar: "peek_char", primitive.WriteChar: "write_char",
	primitive.WriteInt: "write_int", primitive.Write: "write_string", primitive.Newline: "newline",
	primitive.ForceOutput: "force_output", primitive.OpenInput: "open_input_file", primitive.OpenOutput: "open_output_file",
	primitive.CloseInput: "close_port", primitive.CloseOutput: "close_port",
	primitive.ReadImage: "read_image", primitive.WriteImage: "write_image", primitive.Err: "report_error",
}

func (c *compiler) primitive(e *pure.Primitive, u use) operand {
	operands := c.operands(e.Operands)
	switch e.Op {
	case primitive.VectorSet:
		c.emit(element(operands[0], operands[1]).text + " = " + operands[2].text + ";")
		c.changes++
		return zero(e.Type.Kind)
	case primitive.Exit:
		c.emit("return " + operands[0].text + ";")
		return zero(e.Type.Kind)
	case primitive.ByteSet, primitive.ReadImage:
		c.changes++
	case primitive.MakeVector:
		operands = append(operands, operand{text: "&" + nextAddress})
	case primitive.Err:
		operands = append(operands, operand{text: quote(placeOf(e))})
	}
	function, hasEffect := procedures[e.Op]
	switch {
	case hasEffect && (u.dropped || e.Op.Info().Result == types.Any):
		c.emit(call(function, operands...).text + ";")
	case hasEffect:
		home := c.withHome(u, e).home
		c.assign(home, call(function, operands...))
		return variableNamed(home)
	case !u.dropped:
		// A missing operand is 0, which is what the tests of one operand compare with.
		operands = append(operands, number(0), number(0))
		return c.function(e, operands[0], operands[1])
	}
	return zero(e.Type.Kind)
}

// function returns the value of a primitive without an effect.
func (c *compiler) function(e *pure.Primitive, a, b operand) operand {
	if operator, ok := comparisons[e.Op]; ok {
		if looksSettled(a, b) {
			a = c.save(a, e.Operands[0].Info().Type.Kind)
		}
		if looksSettled(b, a) {
			b = c.save(b, e.Operands[0].Info().Type.Kind)
		}
		return infix(a, operator, comparison, b)
	}
	if operator, ok := bitwiseOperators[e.Op]; ok {
		return infix(a, operator, bitwise, b)
	}
	if function, ok := patternFunctions[e.Op]; ok {
		return call(function, a, b)
	}
	switch e.Op {
	case primitive.Add, primitive.Subtract, primitive.Multiply:
		return c.arithmetic(e.Op, a, b)
	case primitive.Quotient, primitive.Remainder:
		return divide(e.Op, a, b)
	case primitive.ShiftLeft, primitive.ShiftRight:
		return c.shift(e.Op, a, b)
	case primitive.LowBits:
		if b.isNumber && 0 <= b.number && b.number <= 31 {
			return infix(a, "&", bitwise, number(int32(int64(1)<<b.number-1)))
		}
		return call("low_bits", a, b)
	case primitive.Abs:
		return call("magnitude", a)
	case primitive.Not:
		return prefix("!", a)
	case primitive.Complement:
		return prefix("~", a)
	case primitive.IsEOF:
		return infix(a, "==", comparison, operand{text: "END_OF_FILE"})
	case primitive.VectorRef:
		return element(a, b)
	case primitive.ByteRef:
		byteAt := call("vector_byte_ref", a, b)
		byteAt.mutable = true
		return byteAt
	case primitive.AddrAdd:
		return infix(a, "+", sum, b)
	case primitive.AddrSubtract:
		return prefix("(int32_t)", infix(a, "-", sum, b))
	case primitive.AddrToInt:
		return prefix("(int32_t)", a)
	case primitive.IntToAddr:
		return prefix("(Pointer)", a)
	case primitive.AddrToString:
		return call("addr_to_string", a)
	case primitive.CurrentInput:
		return operand{text: "STANDARD_INPUT"}
	case primitive.CurrentOutput:
		return operand{text: "STANDARD_OUTPUT"}
	case primitive.CharToInt, primitive.IntToChar, primitive.PortToInt, primitive.IntToPort:
		return a
	}
	panic("toc: no translation of " + e.Op.String())
}

func element(pointer, index operand) operand {
	if index.text != "0" {
		pointer = infix(pointer, "+", sum, index)
	}
	return operand{text: "heap[" + pointer.text + "]", varies: true, mutable: true}
}

// looksSettled reports whether a C compiler might warn that a comparison always has one outcome:
// that of masked bits with a constant, or of an expression with itself, perhaps in another order.
func looksSettled(a, b operand) bool {
	letters := func(o operand) []byte { return slices.Sorted(slices.Values([]byte(o.text))) }
	isMasked := a.level == bitwise && b.text != "0" && !b.varies || a.level == bitwise && strings.Contains(a.text, "|")
	return isMasked || a.varies && slices.Equal(letters(a), letters(b))
}

// arithmetic hides from the C compiler any constants whose result may not fit. It would warn of
// them, though the run may never come there.
func (c *compiler) arithmetic(op primitive.Op, a, b operand) operand {
	exact := map[primitive.Op]int64{primitive.Add: a.number + b.number, primitive.Subtract: a.number - b.number, primitive.Multiply: a.number * b.number}[op]
	fits := a.isNumber && b.isNumber && math.MinInt32 <= exact && exact <= math.MaxInt32
	switch {
	case fits:
		return number(int32(exact))
	case !a.varies && !b.varies:
		a = c.save(a, types.Int)
	}
	switch {
	case op == primitive.Multiply:
		return infix(a, "*", product, b)
	case op == primitive.Subtract && a.text == "0":
		return prefix("-", b)
	}
	return infix(a, op.String(), sum, b)
}

// divide uses C's operator for a divisor that is sure to be harmless. INT32_MIN % -1 is undefined.
func divide(op primitive.Op, a, b operand) operand {
	switch {
	case !b.isNumber || b.number == 0 || b.number == -1:
		return call("int_"+op.String(), a, b)
	case op == primitive.Quotient:
		return infix(a, "/", product, b)
	}
	return infix(a, "%", product, b)
}

// shift multiplies or divides, since C's shifts of negative numbers are not portable, and round down.
func (c *compiler) shift(op primitive.Op, n, k operand) operand {
	left := k.number
	if op == primitive.ShiftRight {
		left = -left
	}
	switch {
	case !k.isNumber || left < -30 || left > 30:
		return call(op.String(), n, k)
	case left < 0:
		return divide(primitive.Quotient, n, number(1<<-left))
	}
	return c.arithmetic(primitive.Multiply, n, number(1<<left))
}
