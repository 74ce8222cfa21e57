package fused

// executeRare runs one of the longer or less common ops, which are kept out of execute's loop to
// keep it small. It returns the next op, or nil if it has changed nothing and Step must take over.
func (c *Core) executeRare(o *op, s *window) *op {
	r := &c.Registers
	switch o.kind {
	// The four immediates are false and true for V, and then for N. The signed "less than" is V xor N.
	case opLessInt:
		difference, _, overflow := Subtract(s[top+1], s[top], 0)
		c.setFlag(flagV, overflow != 0)
		c.setFlag(flagN, int32(difference) < 0)
		r[regX] = choose(int32(difference) < 0, o.immediates[3], o.immediates[2])
		s[top+1] = choose(overflow != 0, o.immediates[1], o.immediates[0]) ^ r[regX]
		r[tsp]++
	case opAddOverflow:
		sum, _, overflow := Add(s[top], s[top+1], s[top+2]&1)
		r[regY] = s[top+1]
		c.pushSignedResult(s, sum, overflow != 0, o.immediates[0])
	case opSubOverflow:
		difference, _, overflow := Subtract(s[top+1], s[top], s[top+2]&1)
		r[regY] = s[top]
		c.pushSignedResult(s, difference, overflow != 0, o.immediates[0])
	case opDouble:
		carry := s[top]>>31 == 1
		c.setFlag(flagC, carry)
		r[regX] = s[top] << 1
		s[top], s[top-1] = choose(carry, o.immediates[1], o.immediates[0]), r[regX]
		r[tsp]--
	case opHalve:
		odd := s[top]&1 == 1
		c.setFlag(flagC, odd)
		r[regX] = s[top] >> 1
		s[top], s[top-1] = r[regX], choose(odd, o.immediates[1], o.immediates[0])
		r[tsp]--

	case opEnter:
		saved := c.pushControl(r[cfp])
		if !saved {
			return nil
		}
		r[cfp] = r[csp]
	case opPopCall:
		callee := s[top]
		saved := c.pushControl(o.immediates[0])
		if !saved {
			return nil
		}
		r[regX] = callee
		r[tsp]++
		return c.code.at(callee)
	case opPopCounted:
		r[regX] = s[top]
		r[tsp] += 1 + s[top]

	case opPushLocalByRef:
		offset, ok := c.load(r[csp] + o.immediates[0])
		if !ok || !c.Holds(r[csp]+offset) {
			return nil
		}
		r[regX] = r[csp] + offset
		s[top-1] = c.Memory[r[regX]-c.Base]
		r[tsp]--
	case opPopLocalByRef:
		offset, ok := c.load(r[csp] + o.immediates[0])
		if !ok {
			return nil
		}
		stored := c.storeAtX(r[csp]+offset, s[top])
		if !stored {
			return nil
		}
		r[tsp]++

	default:
		return c.executeWithBound(o, s)
	}
	return o.next
}

// executeWithBound is executeRare for the ops that need to know where a stack is full or empty. Their
// first immediate operand is the address of the word that says so.
func (c *Core) executeWithBound(o *op, s *window) *op {
	r := &c.Registers
	bound, ok := c.load(o.immediates[0])
	if !ok {
		return nil
	}
	switch o.kind {
	case opFetchStack:
		depth := s[top] + 1
		word, ok := c.load(bound - depth)
		if !ok {
			return nil
		}
		r[regX], r[regY], s[top] = bound-depth, depth, word
	case opDepositStack:
		depth := s[top] + 1
		stored := c.storeAtX(bound-depth, s[top+1])
		if !stored {
			return nil
		}
		r[regY] = depth
		r[tsp] += 2
	case opPushStackIndex:
		c.setFlag(flagZ, bound == r[tsp])
		r[regX], r[regY], s[top-1] = o.immediates[1], r[tsp], bound-r[tsp]-o.immediates[1]
		r[tsp]--
	case opPushTempRoom:
		r[regX], s[top-1] = bound, r[tsp]-bound
		r[tsp]--
	case opPushCtrlRoom:
		r[regX], s[top-1] = bound, r[csp]-bound
		r[tsp]--
	case opIfStackEmpty, opIfStackFull:
		c.setFlag(flagZ, bound == r[tsp])
		r[regX], r[regY] = o.immediates[1], choose(o.kind == opIfStackFull, bound, r[tsp])
		return o.successor(bound == r[tsp])
	}
	return o.next
}

// pushSignedResult replaces a carry and two operands on the stack by an overflow and a result.
func (c *Core) pushSignedResult(s *window, result uint32, overflow bool, whenTrue uint32) {
	c.setFlag(flagC, s[top+2]&1 == 1)
	c.setFlag(flagV, overflow)
	s[top+1], s[top+2] = result, choose(overflow, whenTrue, halveSigned(s[top+2]))
	c.Registers[regX] = result
	c.Registers[tsp]++
}

func (c *Core) load(address uint32) (word uint32, ok bool) {
	if !c.Holds(address) {
		return 0, false
	}
	return c.Memory[address-c.Base], true
}

// writable reports whether an address is in memory, above all decoded code and watched words.
func (c *Core) writable(address uint32) bool { return address >= c.floor() && c.Holds(address) }

// storeAtX points X to an address and stores a word there, if it is writable.
func (c *Core) storeAtX(address, word uint32) bool {
	if !c.writable(address) {
		return false
	}
	c.Registers[regX], c.Memory[address-c.Base] = address, word
	return true
}

// pushControl pushes a word on the control stack, if that is writable.
func (c *Core) pushControl(word uint32) bool {
	address := c.Registers[csp] - 1
	if !c.writable(address) {
		return false
	}
	c.Registers[csp], c.Memory[address-c.Base] = address, word
	return true
}
