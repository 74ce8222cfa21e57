package fm8502

// The effects that ops share. Each must stay small enough to be inlined into execute.

// within compares as uint, which lets the compiler drop the bounds check of the access that follows.
func within(memory []uint32, address uint32) bool { return uint(address) < uint(len(memory)) }

// pushThenPopX has the effect of pushing a word and popping it into X: the word stays in memory just
// beyond the top of the stack. It returns the word.
func (c *CPU) pushThenPopX(s *window, word uint32) uint32 {
	s[top-1], c.registers[regX] = word, word
	return word
}

func (c *CPU) setFlag(flag flagBits, set bool) { c.flags = c.flags&^flag | flagIf(set, flag) }

// recordComparison records a comparison in a flag, and returns it as a word: whenTrue or 0.
func (c *CPU) recordComparison(flag flagBits, holds bool, whenTrue uint32) uint32 {
	c.setFlag(flag, holds)
	return choose(holds, whenTrue, 0)
}

// branchOnZero ends a branch that tests a word in Y, with its label in X.
func (c *CPU) branchOnZero(o *op, y, label uint32) *op {
	c.registers[regX], c.registers[regY] = label, y
	if y == 0 {
		c.flags |= flagZ
		return o.whenSet
	}
	c.flags &^= flagZ
	return o.next
}

func choose(condition bool, whenTrue, otherwise uint32) uint32 {
	if condition {
		return whenTrue
	}
	return otherwise
}

func halveSigned(word uint32) uint32 { return uint32(int32(word) >> 1) }
