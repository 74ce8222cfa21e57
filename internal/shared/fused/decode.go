package fused

import (
	"math"
	"slices"
)

const (
	// lookahead is how many instructions are read to find an idiom: the longest one, and a few jumps.
	lookahead = 16
	// maxOps bounds the memory of decoded code, at about 20 MB.
	maxOps = 1 << 18
	// recentOps is the size of the table in which a computed jump, such as a return, finds its op
	// without the cost of a map. It is a power of two, so that the remainder is a mask.
	recentOps = 1 << 11

	// stepsPerDroppedOp is how long to stay on the plain path for each op that is thrown away.
	// It is several times the cost of decoding one, so code that keeps rewriting itself runs
	// nearly as fast as by Step alone.
	stepsPerDroppedOp = 512
)

// A codeCache holds the ops decoded so far. Its zero value is empty.
type codeCache struct {
	// Every word that an op depends on is at start or above, and below end.
	start, end uint32

	ops    map[uint32]*op  // by address
	recent *[recentOps]*op // by the address's low bits, in front of ops
}

func (cc *codeCache) covers(address uint32) bool { return address < cc.end && cc.start <= address }

// cover widens the range of decoded code to take in some words. One range is coarse, but it lets a
// write be checked with one comparison, and compiled code lies in one piece.
func (cc *codeCache) cover(first, last uint32) {
	if cc.end == 0 || first < cc.start {
		cc.start = first
	}
	cc.end = max(cc.end, last+1)
}

// at returns the op for an address. A new op is undecoded until it is first run, so others can point
// to it without all the code after it being decoded too.
func (cc *codeCache) at(address uint32) *op {
	if cc.ops == nil {
		cc.ops, cc.recent = map[uint32]*op{}, new([recentOps]*op)
	}
	slot := &cc.recent[address%recentOps]
	if *slot == nil || (*slot).address != address {
		*slot = cc.ops[address]
		if *slot == nil {
			*slot = &op{address: address}
			cc.ops[address] = *slot
		}
	}
	return *slot
}

// dropCode forgets every op.
func (c *Core) dropCode() {
	// Even an empty cache takes time to make again, which is counted as this many ops.
	const emptyCacheCost = 16
	c.plainSteps += uint64(len(c.code.ops)+emptyCacheCost) * stepsPerDroppedOp
	c.code = codeCache{}
}

// A fetched instruction is one step along a path through memory.
type fetched struct {
	instruction
	address, last uint32 // its first and last word
	operand       uint32 // the last word, if it has two
	next          uint32
}

// isTransparent reports whether an instruction changes only the program counter, so an idiom may
// skip it.
func (f fetched) isTransparent() bool { return f.instruction == jumpWord || f.instruction == idleWord }

// readPath appends the instructions that run from an address, if no branch is taken. It follows
// unconditional jumps, so that a call and the prelude that it jumps to can be one idiom.
func (c *Core) readPath(path []fetched, address uint32) []fetched {
	// The last two words of a full memory are left to Step, so that the end of the code fits in a word.
	for len(path) < lookahead && c.Holds(address) && address < math.MaxUint32-1 {
		f := fetched{instruction: c.Encoding.instruction(c.Memory[address-c.Base]), address: address, last: address}
		// An immediate operand is the next word, and so is the address of a jump.
		if f.hasImmediate() || f.instruction == jumpWord {
			f.last++
			if !c.Holds(f.last) {
				break
			}
			f.operand = c.Memory[f.last-c.Base]
		}
		f.next = f.last + 1
		if f.instruction == jumpWord {
			f.next = f.operand
		}
		path = append(path, f)
		address = f.next
	}
	return path
}

// match returns how many instructions at the start of a path make up the sequence, or 0.
func (s sequence) match(path []fetched) int {
	for i, f := range path {
		if f.instruction == s[0] {
			s = s[1:]
			if len(s) == 0 {
				return i + 1
			}
		} else if !f.isTransparent() {
			break
		}
	}
	return 0
}

// recognise returns the best idiom at the start of a path, and the part of the path that it takes.
func recognise(path []fetched) (idiom, []fetched) {
	for _, candidate := range idioms() {
		if n := candidate.code.match(path); n > 0 {
			return candidate, path[:n]
		}
	}
	// No idiom matches. Any jumps at the start still make an op, and if there are none the path is empty.
	if n := slices.IndexFunc(path, func(f fetched) bool { return !f.isTransparent() }); n >= 0 {
		path = path[:n]
	}
	return idiom{kind: opSkip}, path
}

// decode fills in an undecoded op.
func (c *Core) decode(o *op) {
	var buffer [lookahead]fetched
	found, path := recognise(c.readPath(buffer[:0], o.address))
	if len(path) == 0 {
		o.kind = opUnknown
		return
	}
	o.kind, o.count = found.kind, uint8(len(path))
	operands := 0
	for _, f := range path {
		c.code.cover(f.address, f.last)
		if f.hasImmediate() {
			o.immediates[operands] = f.operand
			operands++
		}
	}
	end := path[len(path)-1]
	o.next = c.code.at(end.next)
	if found.branches {
		o.whenSet = c.code.at(o.immediates[operands-1])
		// One kind of op serves for both "jump if set" and "jump if clear". For the second, its two successors
		// change places.
		if !end.movesWhenSet() {
			o.next, o.whenSet = o.whenSet, o.next
		}
	}
}
