package fm8502

import "slices"

const (
	lookahead = 16      // instructions: the longest idiom and a few jumps
	maxOps    = 1 << 18 // bounds the memory of decoded code, at about 20 MB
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

func (cc *codeCache) covers(address uint32) bool { return cc.start <= address && address < cc.end }

func (cc *codeCache) cover(first, last uint32) {
	if cc.end == 0 || first < cc.start {
		cc.start = first
	}
	cc.end = max(cc.end, last+1)
}

// at returns the op for an address, which may be undecoded.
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
func (c *CPU) dropCode() {
	const emptyCacheCost = 16 // in ops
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

// readPath appends the instructions that run from an address, if no branch is taken.
func (c *CPU) readPath(path []fetched, address uint32) []fetched {
	for len(path) < lookahead && c.holds(address) {
		f := fetched{instruction: instruction(c.memory[address]), address: address, last: address}
		if f.a() == immediate || f.instruction == jumpWord {
			f.last++
			if !c.holds(f.last) {
				break
			}
			f.operand = c.memory[f.last]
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
	if n := slices.IndexFunc(path, func(f fetched) bool { return !f.isTransparent() }); n >= 0 {
		path = path[:n]
	}
	return idiom{kind: opSkip}, path
}

// decode fills in an undecoded op.
func (c *CPU) decode(o *op) {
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
		if f.a() == immediate {
			o.k[operands] = f.operand
			operands++
		}
	}
	end := path[len(path)-1]
	o.next = c.code.at(end.next)
	if found.branches {
		o.whenSet = c.code.at(o.k[operands-1])
		if _, whenSet := end.condition(); !whenSet {
			o.next, o.whenSet = o.whenSet, o.next
		}
	}
}
