package fm8502

// The effects that ops share. Each is small enough to be inlined into execute.

func within(memory []uint32, address uint32) bool { return uint(address) < uint(len(memory)) }

// writable reports whether an address is in memory, above all decoded code.
func (c *CPU) writable(address uint32) bool { return address >= c.code.end && c.holds(address) }

// storeAtX points X to an address and stores a word there, if it is writable.
func (c *CPU) storeAtX(address, word uint32) bool {
	if !c.writable(address) {
		return false
	}
	c.registers[regX], c.memory[address] = address, word
	return true
}

// save pushes a word on the control stack, if that is writable.
func (c *CPU) save(word uint32) bool {
	address := c.registers[csp] - 1
	if !c.writable(address) {
		return false
	}
	c.registers[csp], c.memory[address] = address, word
	return true
}

// viaStack pushes a word, pops it into X, and returns it.
func (c *CPU) viaStack(s *window, word uint32) uint32 {
	s[top-1], c.registers[regX] = word, word
	return word
}

func (c *CPU) setFlag(flag flagBits, set bool) { c.flags = c.flags&^flag | flagIf(set, flag) }

// truth records a comparison in a flag, and returns it as a word: whenTrue or 0.
func (c *CPU) truth(flag flagBits, holds bool, whenTrue uint32) uint32 {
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
