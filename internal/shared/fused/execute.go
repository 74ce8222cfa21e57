package fused

import "slices"

// A window is the memory around the top of the temporary stack: the top word, two words that pushes
// would fill, and two words under the top. No op reaches further. As it is an array, one check before
// an op replaces a bounds check at each use of the stack.
type window [5]uint32

const top = 2 // the index in a window of the word that TSP points to

// The compiler makes one copy of execute for each of these types. Their lengths are constants there,
// so the copy for memory that starts at address 0 spends nothing on subtracting the base.
type (
	atZero [0]byte
	atBase [1]byte
)

// execute runs ops from o, within a budget of instructions, and returns what is left of it.
// It stops at an op that has to be looked up or decoded. It also stops, with needsStep set, at one
// that is unknown, is past the budget, or would leave Memory or might write to the decoded code.
// Only the ops for globals and DEPOSIT note their writes, so the others stop at watched words too.
//
// An op checks all its addresses before it changes anything. Then it has every effect that its
// instructions would, on scratch registers, flags and the words beyond the top of the stack too.
// Since the stacks, locals and globals may overlap, it accesses memory in the same order as they
// do.
//
// It is one long function so that its variables can stay in the host's registers. In it, r is the
// machine's registers, t is TSP less the base, s is the window at t, and x is the address that ends up in X.
// The stack grows downwards: a push writes s[top-1], and s[top+1] is the value under the top.
// PC is not kept up to date, since each op knows its own address.
func execute[B atZero | atBase](c *Core, o *op, budget uint64) (left uint64, needsStep bool) {
	var (
		memory = slices.Clip(c.Memory) // so that one check covers length and capacity
		base   = c.Base * uint32(len(*new(B)))
		floor  = c.floor()
		r      = &c.Registers
		t      = r[tsp] - base        // written back at the end
		lowest = uint64(floor - base) // the floor as an index in memory
		target uint32                 // of a computed jump
	)
	for left = budget; ; {
		// If t is too low, the subtraction wraps round to a huge address. The sum is in 64 bits so that
		// it cannot wrap back, and the check then fails as it should.
		low, high := uint64(t-top), uint64(t-top)+uint64(len(window{}))
		if left < uint64(o.count) || low < lowest || high > uint64(len(memory)) {
			break
		}
		left -= uint64(o.count)
		s := (*window)(memory[low:high:high])
		switch o.kind {
		case opUndecoded:
			r[c.PC], r[tsp] = o.address, t+base
			return left, false
		case opUnknown:
			goto fallBack
		case opSkip:

		case opPushConstant:
			s[top-1] = o.immediates[0]
			t--
		case opPushLocal:
			x := r[csp] + o.immediates[0]
			if !within(memory, x-base) {
				goto fallBack
			}
			r[regX], s[top-1] = x, memory[x-base]
			t--
		case opPushLocals:
			first, x := r[csp]+o.immediates[0], r[csp]+o.immediates[1]
			if !within(memory, first-base) || !within(memory, x-base) {
				goto fallBack
			}
			s[top-1] = memory[first-base]
			r[regX], s[top-2] = x, memory[x-base]
			t -= 2
		case opPushLocalAndConstant:
			x := r[csp] + o.immediates[0]
			if !within(memory, x-base) {
				goto fallBack
			}
			r[regX], s[top-1], s[top-2] = x, memory[x-base], o.immediates[1]
			t -= 2
		case opPushGlobal:
			x := o.immediates[0]
			if !within(memory, x-base) {
				goto fallBack
			}
			r[regX], s[top-1] = x, memory[x-base]
			t--
		case opPopLocal:
			x := r[csp] + o.immediates[0]
			if x < floor || !within(memory, x-base) {
				goto fallBack
			}
			r[regX], memory[x-base] = x, s[top]
			t++
		case opPopGlobal:
			x := o.immediates[0]
			if c.code.covers(x) || !within(memory, x-base) {
				goto fallBack
			}
			c.noteWrite(x - base)
			r[regX], memory[x-base] = x, s[top]
			t++
		case opSetLocal:
			x := r[csp] + o.immediates[0]
			if x < floor || !within(memory, x-base) {
				goto fallBack
			}
			r[regX], memory[x-base] = x, s[top]
		case opSetGlobal:
			x := o.immediates[0]
			if c.code.covers(x) || !within(memory, x-base) {
				goto fallBack
			}
			c.noteWrite(x - base)
			r[regX], memory[x-base] = x, s[top]
		case opFetch:
			x := s[top]
			if !within(memory, x-base) {
				goto fallBack
			}
			r[regX], s[top] = x, memory[x-base]
		case opDeposit:
			x := s[top]
			if c.code.covers(x) || !within(memory, x-base) {
				goto fallBack
			}
			c.noteWrite(x - base)
			r[regX], memory[x-base] = x, s[top+1]
			t += 2
		case opPop:
			r[regX] = s[top]
			t++
		case opPopMany:
			t += o.immediates[0]

		case opIncr:
			s[top]++
		case opDecr:
			s[top]--
		case opNeg:
			s[top] = -s[top]
		case opNot:
			s[top] = ^s[top]
		case opShiftLeft:
			s[top] <<= 1
		case opShiftRight:
			s[top] >>= 1
		case opFlip:
			s[top] ^= o.immediates[0]
		case opAdd:
			r[regX], s[top+1] = s[top], s[top+1]+s[top]
			t++
		case opSub:
			r[regX], s[top+1] = s[top], s[top+1]-s[top]
			t++
		case opAnd:
			r[regX], s[top+1] = s[top], s[top+1]&s[top]
			t++
		case opOr:
			r[regX], s[top+1] = s[top], s[top+1]|s[top]
			t++
		case opXor:
			r[regX], s[top+1] = s[top], s[top+1]^s[top]
			t++
		case opAddConstant:
			s[top] += c.pushThenPopX(s, o.immediates[0])
		case opSubConstant:
			s[top] -= c.pushThenPopX(s, o.immediates[0])
		case opAndConstant:
			s[top] &= c.pushThenPopX(s, o.immediates[0])
		case opXorConstant:
			s[top] ^= c.pushThenPopX(s, o.immediates[0])
		case opAddLocal:
			x := r[csp] + o.immediates[0]
			if !within(memory, x-base) {
				goto fallBack
			}
			s[top] += c.pushThenPopX(s, memory[x-base])
		case opAddLocals:
			first, second := r[csp]+o.immediates[0], r[csp]+o.immediates[1]
			if !within(memory, first-base) || !within(memory, second-base) {
				goto fallBack
			}
			s[top-1] = memory[first-base]
			x := memory[second-base]
			r[regX], s[top-2], s[top-1] = x, x, s[top-1]+x
			t--
		case opLocalPlusOne:
			x := r[csp] + o.immediates[0]
			if !within(memory, x-base) {
				goto fallBack
			}
			r[regX], s[top-1] = x, memory[x-base]+1
			t--
		case opLocalMinusOne:
			x := r[csp] + o.immediates[0]
			if !within(memory, x-base) {
				goto fallBack
			}
			r[regX], s[top-1] = x, memory[x-base]-1
			t--
		case opEqual:
			r[regX], s[top+1] = s[top], c.recordComparison(flagZ, s[top+1] == s[top], o.immediates[0])
			t++
		case opLess:
			r[regX], s[top+1] = s[top], c.recordComparison(flagC, s[top+1] < s[top], o.immediates[0])
			t++
		// The code shifts the carry operand right to get it into C, and overwrites it only if there is a
		// carry out. So without one, the shifted word remains.
		case opAddCarry:
			sum, carry, _ := Add(s[top], s[top+1], s[top+2]&1)
			c.setFlag(flagC, carry != 0)
			r[regX], r[regY] = sum, s[top+1]
			s[top+1], s[top+2] = sum, choose(carry != 0, o.immediates[0], halveSigned(s[top+2]))
			t++
		case opSubBorrow:
			difference, borrow, _ := Subtract(s[top+1], s[top], s[top+2]&1)
			c.setFlag(flagC, borrow != 0)
			r[regX], r[regY] = difference, s[top]
			s[top+1], s[top+2] = difference, choose(borrow != 0, o.immediates[0], halveSigned(s[top+2]))
			t++

		case opIfZero:
			o = c.branchOnZero(o, s[top], o.immediates[0])
			t++
			continue
		case opIfLocalZero:
			x := r[csp] + o.immediates[0]
			if !within(memory, x-base) {
				goto fallBack
			}
			s[top-1] = memory[x-base]
			o = c.branchOnZero(o, s[top-1], o.immediates[1])
			continue
		case opSetLocalIfZero:
			x := r[csp] + o.immediates[0]
			if x < floor || !within(memory, x-base) {
				goto fallBack
			}
			memory[x-base] = s[top]
			o = c.branchOnZero(o, s[top], o.immediates[1])
			t++
			continue
		case opIfLocalMasked:
			x := r[csp] + o.immediates[0]
			if !within(memory, x-base) {
				goto fallBack
			}
			s[top-1], s[top-2] = memory[x-base]&o.immediates[1], o.immediates[1]
			o = c.branchOnZero(o, s[top-1], o.immediates[2])
			continue
		case opIfZeroInt:
			c.setFlag(flagN, int32(s[top]) < 0)
			o = c.branchOnZero(o, s[top], o.immediates[0])
			t++
			continue
		case opIfNegative:
			y := s[top]
			c.setFlag(flagZ, y == 0)
			c.setFlag(flagN, int32(y) < 0)
			r[regX], r[regY] = o.immediates[0], y
			o = o.successor(int32(y) < 0)
			t++
			continue
		case opIfEqual:
			s[top+1] = choose(s[top+1] == s[top], o.immediates[0], 0)
			o = c.branchOnZero(o, s[top+1], o.immediates[1])
			t += 2
			continue
		case opIfEqualConstant:
			s[top-1], s[top] = o.immediates[0], choose(s[top] == o.immediates[0], o.immediates[1], 0)
			o = c.branchOnZero(o, s[top], o.immediates[2])
			t++
			continue
		case opIfLocalEqualConstant:
			x := r[csp] + o.immediates[0]
			if !within(memory, x-base) {
				goto fallBack
			}
			s[top-1], s[top-2] = choose(memory[x-base] == o.immediates[1], o.immediates[2], 0), o.immediates[1]
			o = c.branchOnZero(o, s[top-1], o.immediates[3])
			continue
		case opIfLess:
			s[top+1] = c.recordComparison(flagC, s[top+1] < s[top], o.immediates[0])
			o = c.branchOnZero(o, s[top+1], o.immediates[1])
			t += 2
			continue
		case opIfLessConstant:
			s[top-1], s[top] = o.immediates[0], c.recordComparison(flagC, s[top] < o.immediates[0], o.immediates[1])
			o = c.branchOnZero(o, s[top], o.immediates[2])
			t++
			continue
		case opIfLessLocal:
			x := r[csp] + o.immediates[0]
			if !within(memory, x-base) {
				goto fallBack
			}
			bound := memory[x-base]
			s[top-1], s[top] = bound, c.recordComparison(flagC, s[top] < bound, o.immediates[1])
			o = c.branchOnZero(o, s[top], o.immediates[2])
			t++
			continue
		case opIfLocalLessConstant:
			x := r[csp] + o.immediates[0]
			if !within(memory, x-base) {
				goto fallBack
			}
			s[top-1], s[top-2] = c.recordComparison(flagC, memory[x-base] < o.immediates[1], o.immediates[2]), o.immediates[1]
			o = c.branchOnZero(o, s[top-1], o.immediates[3])
			continue
		case opJumpIfZero:
			if c.Flags&flagZ != 0 {
				target = r[regX]
				goto jump
			}
		// A table of jumps follows, with two words for each.
		case opJumpCase:
			r[regX] = 2 * s[top]
			target = o.next.address + r[regX]
			t++
			goto jump
		case opPopJump:
			target = s[top]
			t++
			goto jump

		// A call pushes the return address and the old CFP, and both CFP and CSP then point to the latter.
		case opCall:
			frame := r[csp] - 2
			if frame < floor || !within(memory, frame-base) || !within(memory, frame+1-base) {
				goto fallBack
			}
			memory[frame+1-base], memory[frame-base] = o.immediates[0], r[cfp]
			r[cfp], r[csp] = frame, frame
		// This writes the word below the frame too, so the frame may not be at the floor itself.
		case opCallWithArgument:
			frame := r[csp] - 2
			if frame <= floor || !within(memory, frame-base) || !within(memory, frame+1-base) {
				goto fallBack
			}
			memory[frame+1-base], memory[frame-base] = o.immediates[0], r[cfp]
			memory[frame-1-base] = s[top]
			r[cfp], r[csp] = frame, frame-1
			t++
		case opSaveConstant:
			cell := r[csp] - 1
			if cell < floor || !within(memory, cell-base) {
				goto fallBack
			}
			r[csp], memory[cell-base] = cell, o.immediates[0]
		case opSaveArgument:
			cell := r[csp] - 1
			if cell < floor || !within(memory, cell-base) {
				goto fallBack
			}
			r[csp], memory[cell-base] = cell, s[top]
			t++
		case opReturn:
			frame := r[cfp]
			if !within(memory, frame-base) || !within(memory, frame+1-base) {
				goto fallBack
			}
			r[cfp], r[csp], target = memory[frame-base], frame+2, memory[frame+1-base]
			goto jump

		default:
			r[tsp] = t + base
			next := c.executeRare(o, s)
			if next == nil {
				goto fallBack
			}
			o = next
			t = r[tsp] - base
			continue
		}
		o = o.next
		continue

	jump:
		// A computed jump looks only in the small table. On a miss, RunOps does the full look-up.
		o = c.code.recent[target%recentOps]
		if o == nil || o.address != target {
			r[c.PC], r[tsp] = target, t+base
			return left, false
		}
		continue

	fallBack:
		// The op has changed nothing, so its instructions go back into the budget.
		left += uint64(o.count)
		break
	}
	r[c.PC], r[tsp] = o.address, t+base
	return left, true
}
