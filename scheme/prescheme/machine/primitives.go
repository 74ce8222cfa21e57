package machine

import (
	"fmt"
	"math"

	"piton-lsp/scheme/prescheme/primitive"
	"piton-lsp/scheme/prescheme/types"
)

// apply is the report's apply-prim'. The operands are in the order of the source. A primitive that
// has no useful value gives the zero of the kind that its context wants.
func (m *Abstract) apply(op primitive.Op, operands []Value, wanted types.Kind) (Value, error) {
	parameters := op.Info().Parameters
	for i, operand := range operands {
		if want := parameters[min(i, len(parameters)-1)].Type; operand.Kind() != want {
			return 0, m.refuse(op, operands, "needs a value of type %s as operand %d", want, i+1)
		}
	}
	var a, b int64
	if len(operands) > 0 {
		a = int64(operands[0].Word())
		b = int64(operands[len(operands)-1].Word())
	}
	var exact int64
	switch op {
	case primitive.Add:
		exact = a + b
	case primitive.Subtract, primitive.AddrSubtract:
		exact = a - b
	case primitive.Multiply:
		exact = a * b
	case primitive.Abs:
		exact = max(a, -a)
	case primitive.Quotient, primitive.Remainder:
		if b == 0 {
			return 0, m.refuse(op, operands, "needs a divisor other than 0")
		}
		exact = a / b
		if op == primitive.Remainder {
			exact = a % b
		}
	case primitive.ShiftLeft:
		exact = scale(a, b)
	case primitive.ShiftRight:
		exact = scale(a, -b)
	case primitive.LowBits:
		if b < 0 {
			return 0, m.refuse(op, operands, "needs a number of bits that is not negative")
		}
		exact = a & (1<<min(b, 40) - 1)
	case primitive.And:
		exact = a & b
	case primitive.Or:
		exact = a | b
	case primitive.Xor:
		exact = a ^ b
	case primitive.Complement:
		exact = -a - 1
	case primitive.WrappingAdd:
		exact = wrap(a + b)
	case primitive.WrappingSubtract:
		exact = wrap(a - b)
	case primitive.WrappingMultiply:
		exact = wrap(a * b)
	case primitive.LogicalShiftLeft:
		exact = wrap(scale(unsigned(a), b))
	case primitive.LogicalShiftRight:
		exact = wrap(scale(unsigned(a), -b))
	case primitive.AddrToInt, primitive.PortToInt:
		exact = a
	case primitive.CharToInt:
		if a == endOfFile {
			return 0, m.refuse(op, operands, "needs a character, and the end of a file is none; ask eof-object? first")
		}
		exact = a
	case primitive.IntToChar:
		if a < 0 || a > math.MaxUint8 {
			return 0, m.refuse(op, operands, "needs a code from 0 to 255")
		}
		return NewValue(types.Chr, int32(a)), nil
	case primitive.Less, primitive.CharLess, primitive.AddrLess:
		return boolean(a < b), nil
	case primitive.LessOrEqual:
		return boolean(a <= b), nil
	case primitive.Equal, primitive.CharEqual, primitive.AddrEqual:
		return boolean(a == b), nil
	case primitive.GreaterOrEqual:
		return boolean(a >= b), nil
	case primitive.Greater:
		return boolean(a > b), nil
	case primitive.IsZero, primitive.Not, primitive.IsNullPort:
		return boolean(a == 0), nil
	case primitive.IsPositive:
		return boolean(a > 0), nil
	case primitive.IsNegative:
		return boolean(a < 0), nil
	case primitive.IsEOF:
		return boolean(a == endOfFile), nil
	case primitive.MakeVector, primitive.VectorRef, primitive.VectorSet, primitive.ByteRef, primitive.ByteSet,
		primitive.AddrAdd, primitive.IntToAddr, primitive.AddrToString:
		return m.applyToHeap(op, operands, NewValue(wanted, 0))
	case primitive.ReadImage, primitive.WriteImage:
		return m.transferImage(op, operands)
	case primitive.Exit:
		m.halt(int32(a))
	case primitive.Err:
		return 0, raised(m.program.Origins[m.pc], int32(a), string(m.characters(operands[1])))
	default:
		return m.applyToPort(op, operands, NewValue(wanted, 0))
	}
	if exact != int64(int32(exact)) {
		return 0, m.overflow(op, operands)
	}
	return integer(int32(exact)), nil
}

// scale returns n times 2^k, rounded toward 0. Where that is no Int, neither is the result.
func scale(n, k int64) int64 {
	if k >= 0 {
		return n * (1 << min(k, 32))
	}
	return n / (1 << min(-k, 32))
}

// wrap returns the Int that has a number's low 32 bits.
func wrap(n int64) int64 { return int64(int32(n)) }

// unsigned returns the number from 0 to 2^32 - 1 that has an Int's bits.
func unsigned(n int64) int64 { return int64(uint32(n)) }

func (m *Abstract) applyToPort(op primitive.Op, operands []Value, result Value) (Value, error) {
	var first, port, word int32
	if len(operands) > 0 {
		first = operands[0].Word()
		port = operands[len(operands)-1].Word()
	}
	var err error
	switch op {
	case primitive.CurrentInput:
		word = standardInput
	case primitive.CurrentOutput:
		word = standardOutput
	case primitive.IntToPort:
		word = first
	case primitive.OpenInput, primitive.OpenOutput:
		word, err = m.ports.open(string(m.characters(operands[0])), op == primitive.OpenOutput)
	case primitive.CloseInput, primitive.CloseOutput:
		err = m.ports.close(port, op == primitive.CloseOutput)
	case primitive.ReadChar:
		word, err = m.ports.readChar(port)
	case primitive.PeekChar:
		word, err = m.ports.peekChar(port)
	case primitive.WriteChar:
		if first == endOfFile {
			return 0, m.refuse(op, operands[:1], "needs a character, and the end of a file is none; ask eof-object? first")
		}
		err = m.ports.writeChar(port, first)
	case primitive.WriteInt:
		err = m.ports.writeInt(port, first)
	case primitive.Write:
		err = m.ports.write(port, m.characters(operands[0]))
	case primitive.Newline:
		err = m.ports.writeChar(port, '\n')
	case primitive.ForceOutput:
		err = m.forceOutput(port)
	}
	if err != nil {
		return 0, fmt.Errorf("%s %w", op, err)
	}
	if kind := op.Info().Result; kind != types.Any {
		result = NewValue(kind, word)
	}
	return result, nil
}
