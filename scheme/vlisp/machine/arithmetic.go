package machine

import "piton-lsp/scheme/vlisp/sbc"

// arithmetic does +, -, *, quotient, remainder and modulo. It works in 64 bits, and only the final result
// must fit a fixnum: (+ 536870911 1 -1) succeeds.
func (s *state) arithmetic(op sbc.Op, args []sbc.Word) sbc.Word {
	if !s.checkNumbers(args) {
		return sbc.Unspecified
	}
	var result int64
	switch {
	case op == sbc.Add:
		result = sum(args)
	case op == sbc.Multiply:
		result = product(args)
	case op == sbc.Subtract && len(args) == 1:
		result = -sum(args)
	case op == sbc.Subtract:
		result = int64(args[0].Int()) - sum(args[1:])
	case args[1].Int() == 0:
		s.failResult("is a division by zero")
	default:
		result = divide(op, int64(args[0].Int()), int64(args[1].Int()))
	}
	if result < sbc.MinFixnum || result > sbc.MaxFixnum {
		s.failResult("does not fit in 30 bits: an integer is from -536870912 to 536870911")
	}
	return sbc.Fixnum(int32(result))
}

func sum(numbers []sbc.Word) (total int64) {
	for _, n := range numbers {
		total += int64(n.Int())
	}
	return total
}

// product multiplies fixnums. It clamps the running total to ±2^31, so that multiplying by another fixnum
// cannot overflow an int64. A clamped total stays too large for a fixnum, unless a later factor is 0,
// and then 0 is the right answer.
func product(numbers []sbc.Word) int64 {
	const tooLarge = 1 << 31
	total := int64(1)
	for _, n := range numbers {
		total = max(-tooLarge, min(tooLarge, total*int64(n.Int())))
	}
	return total
}

func divide(op sbc.Op, dividend, divisor int64) int64 {
	if op == sbc.Quotient {
		return dividend / divisor
	}
	remainder := dividend % divisor
	if op == sbc.Modulo && remainder != 0 && (remainder < 0) != (divisor < 0) {
		return remainder + divisor
	}
	return remainder
}

// isOrdered reports whether a comparison holds between each argument and the next. It compares whole
// words, which works for numbers and for characters because the tag is in the low bits.
func isOrdered(op sbc.Op, args []sbc.Word) bool {
	holds := true
	for i := 1; i < len(args) && holds; i++ {
		left, right := int32(args[i-1]), int32(args[i])
		switch op {
		case sbc.Less, sbc.CharLess:
			holds = left < right
		case sbc.Greater:
			holds = left > right
		case sbc.LessOrEqual:
			holds = left <= right
		case sbc.GreaterOrEqual:
			holds = left >= right
		default:
			holds = left == right
		}
	}
	return holds
}
