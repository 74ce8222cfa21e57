package fused

// The effects that ops share. Each must stay small enough to be inlined into execute.

// within compares as uint, which lets the compiler drop the bounds check of the access that follows.
func within(memory []uint32, address uint32) bool { return uint(address) < uint(len(memory)) }

// pushThenPopX has the effect of pushing a word and popping it into X: the word stays in memory just
// beyond the top of the stack. It returns the word.
func (c *Core) pushThenPopX(s *window, word uint32) uint32 {
	s[top-1], c.Registers[regX] = word, word
	return word
}

func (c *Core) setFlag(flag flagBits, set bool) { c.Flags = c.Flags&^flag | flagIf(set, flag) }

func flagIf(set bool, flag flagBits) flagBits { return flagBits(choose(set, uint32(flag), 0)) }

// recordComparison records a comparison in a flag, and returns it as a word: whenTrue or 0.
func (c *Core) recordComparison(flag flagBits, holds bool, whenTrue uint32) uint32 {
	c.setFlag(flag, holds)
	return choose(holds, whenTrue, 0)
}

// branchOnZero ends a branch that tests a word in Y, with its label in X.
func (c *Core) branchOnZero(o *op, y, label uint32) *op {
	c.Registers[regX], c.Registers[regY] = label, y
	if y == 0 {
		c.Flags |= flagZ
		return o.whenSet
	}
	c.Flags &^= flagZ
	return o.next
}

func choose(condition bool, whenTrue, otherwise uint32) uint32 {
	if condition {
		return whenTrue
	}
	return otherwise
}

func halveSigned(word uint32) uint32 { return uint32(int32(word) >> 1) }

// Add returns p + q + carryIn, with its carry and overflow as 0 or 1. A signed sum overflows when the
// operands have the same sign and the sum has the other.
func Add(p, q, carryIn uint32) (sum, carry, overflow uint32) {
	wide := uint64(p) + uint64(q) + uint64(carryIn)
	sum = uint32(wide)
	return sum, uint32(wide >> 32), (^(p ^ q) & (p ^ sum)) >> 31
}

// Subtract returns p - q - borrowIn, with its borrow and overflow as 0 or 1. A borrow wraps the wide
// result round, which sets its top bit. A signed difference overflows when the operands' signs differ
// and the result's sign is not p's.
func Subtract(p, q, borrowIn uint32) (difference, borrow, overflow uint32) {
	wide := uint64(p) - uint64(q) - uint64(borrowIn)
	difference = uint32(wide)
	return difference, uint32(wide >> 63), ((p ^ q) & (p ^ difference)) >> 31
}
