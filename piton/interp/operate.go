package interp

import (
	"math/bits"

	"piton-lsp/piton"
)

// operate runs translated code from block b, for at most left steps. It stops in one of two ways:
// before a block that it may not enter, which it returns, or at an operation that needs Step, whose
// resume point it returns. The last result is the steps that were left at the start of that block.
//
// This is the inner loop. It is one long function, shares code by goto, and calls only functions that
// get inlined, because a real call would make Go move its variables out of the processor's registers.
func (m *Machine) operate(b *block, left int64) (*block, *resumePoint, int64) {
	// The stacks are sliced to their capacity. depth and m.fp tell where they really end.
	temp, depth := m.temp[:cap(m.temp)], len(m.temp)
	m.ctrl = m.ctrl[:cap(m.ctrl)]
	r := m.windowAt(m.fp - headerSize + windowShift(m.programAt(b.start.pc)))
	var o *operation
	var result, carry cell

enter:
	if left < b.length || depth > b.maxDepth {
		m.temp = m.temp[:depth]
		return b, nil, left
	}
	for o = &b.first; ; o = o.next {
		switch o.code {
		case opLeave:
			goto leave
		case opCheck:
			if o.failsCheck(r[o.a]) {
				goto leave
			}
		case opCheckAlike:
			if x, y := r[o.a], r[o.b]; x.kind() != y.kind() || (x | y).boxed() {
				goto leave
			}

		case opMove:
			r[o.d] = r[o.a]
		case opConstant:
			r[o.d] = o.k
		case opPush:
			if uint(depth) >= uint(len(temp)) {
				goto leave
			}
			temp[depth] = r[o.a]
			depth++
		case opPop:
			top := depth - 1
			// As unsigned, the -1 of an empty stack is huge. This form also spares Go's own bounds check.
			if uint(top) >= uint(len(temp)) || o.failsCheck(temp[top]) {
				goto leave
			}
			r[o.d] = temp[top]
			depth = top
		case opDrop:
			if o.k > cell(depth) {
				goto leave
			}
			depth -= int(o.k)
		case opDropN:
			count := r[o.a].payload()
			if count > int64(depth) {
				goto leave
			}
			depth -= int(count)
		case opDepth:
			index := int64(depth) + int64(o.k)
			if index < 0 {
				goto leave
			}
			r[o.d] = unboxed(piton.Nat, index)
		case opTempFree:
			r[o.d] = unboxed(piton.Nat, int64(o.k)-int64(depth))
		case opCtrlFree:
			r[o.d] = unboxed(piton.Nat, int64(o.k)-int64(m.fp))
		case opLoadTemp:
			index := r[o.a].payload()
			if index >= int64(depth) {
				goto leave
			}
			result = temp[index]
			goto load
		case opStoreTemp:
			index := r[o.a].payload()
			if index >= int64(depth) {
				goto leave
			}
			temp[index] = r[o.c]
		case opLoadLocal:
			index := r[o.a] >> tagBits
			if index >= o.limit {
				goto leave
			}
			result = m.ctrl[m.fp+int(index)]
			goto load
		case opStoreLocal:
			index := r[o.a] >> tagBits
			if index >= o.limit {
				goto leave
			}
			m.ctrl[m.fp+int(index)] = r[o.c]
		case opLoadFar:
			result = m.ctrl[m.fp+int(o.k)]
			goto load
		case opStoreFar:
			m.ctrl[m.fp+int(o.k)] = r[o.c]
		case opShift:
			r = m.windowAt(m.fp - headerSize + int(o.k))

		case opLoadGlobal:
			result = m.data[o.k]
			goto load
		case opStoreGlobal:
			m.store(int(o.k), r[o.c])
		case opFetch:
			result = m.data[r[o.a].dataIndex()]
			goto load
		case opDeposit:
			m.store(r[o.a].dataIndex(), r[o.c])
		case opFetchSum:
			index, inside := m.dataIndexPast(r[o.a], r[o.b])
			if !inside {
				goto leave
			}
			result = m.data[index]
			goto load
		case opDepositSum:
			index, inside := m.dataIndexPast(r[o.a], r[o.b])
			if !inside {
				goto leave
			}
			m.store(index, r[o.c])
		case opFetchArray:
			index := r[o.b] >> tagBits
			if index >= o.limit {
				goto leave
			}
			result = m.data[o.k+index]
			goto load
		case opDepositArray:
			index := r[o.b] >> tagBits
			if index >= o.limit {
				goto leave
			}
			m.store(int(o.k+index), r[o.c])
		case opFillArray:
			index := r[o.b] >> tagBits
			if index >= o.limit {
				goto leave
			}
			m.store(int(o.k+index), o.constant)
		case opAddAddrK:
			if !m.staysInArea(r[o.a], int64(o.constant)) {
				goto leave
			}
			r[o.d] = r[o.a] + o.constant*payloadOne
		case opAddAddr:
			if _, inside := m.dataIndexPast(r[o.a], r[o.b]); !inside {
				goto leave
			}
			r[o.d] = r[o.a] + r[o.b].untagged()
		case opSubAddr:
			if r[o.b].payload() > int64(m.offset(r[o.a])) {
				goto leave
			}
			r[o.d] = r[o.a] - r[o.b].untagged()

		case opAddK:
			if !o.canAdd(r[o.a]) {
				goto leave
			}
			r[o.d] = r[o.a] + o.constant
		case opAddNat:
			sum := r[o.a] + r[o.b].untagged()
			if sum > o.span {
				goto leave
			}
			r[o.d] = sum
		case opSubNat:
			if r[o.a] < r[o.b] {
				goto leave
			}
			r[o.d] = r[o.a] - r[o.b].untagged()
		case opAddInt:
			sum := r[o.a].payload() + r[o.b].payload()
			if !o.within(cell(sum)) {
				goto leave
			}
			r[o.d] = unboxed(piton.Int, sum)
		case opSubInt:
			difference := r[o.a].payload() - r[o.b].payload()
			if !o.within(cell(difference)) {
				goto leave
			}
			r[o.d] = unboxed(piton.Int, difference)
		case opAddCarry:
			result = cell(r[o.a].payload() + r[o.b].payload() + r[o.c].payload())
			goto wrap
		case opSubCarry:
			result = cell(r[o.a].payload() - r[o.b].payload() - r[o.c].payload())
			goto wrap
		case opDouble:
			result = cell(2 * r[o.a].payload())
			goto wrap
		case opHalve:
			x := r[o.a]
			r[o.d], r[o.e] = unboxed(x.kind(), x.payload()>>1), unboxed(piton.Nat, x.payload()&1)
		case opAnd:
			r[o.d] = r[o.a] & r[o.b]
		case opOr:
			r[o.d] = r[o.a] | r[o.b]
		case opXor:
			r[o.d] = r[o.a] ^ r[o.b] ^ o.k
		case opMask:
			r[o.d] = r[o.a]&o.k ^ o.limit
		case opMaskIfBit:
			// skip is all ones if Piton would jump, which copies a and refunds two steps. Else it is 0.
			skip := cell(boolean(r[o.b]&o.constant != 0).payload()^int64(o.want)) - 1
			r[o.d] = r[o.a]&(o.k|skip) ^ o.limit&^skip
			left += int64(skip & 2)

		case opUnpack:
			n, fits := m.boxes.unpack(r[o.a])
			if !fits || o.failsCheck(r[o.a]) {
				goto leave
			}
			r[o.d] = cell(n)
		case opPack:
			if !m.boxes.hasRoom() {
				goto leave
			}
			r[o.d] = m.boxes.packInPlace(piton.Type(o.want), uint64(r[o.a]))
		case opSameBoxed:
			x, fits := m.boxes.unpack(r[o.a])
			if !fits || r[o.a].kind() != r[o.b].kind() {
				goto leave
			}
			y, fits := m.boxes.unpack(r[o.b])
			if !fits {
				goto leave
			}
			r[o.d] = boolean(x == y)
		case opAddRaw:
			sum, out := bits.Add64(uint64(r[o.a]), uint64(r[o.b]), o.carryIn(r))
			// The carry is the bit just above the word: in out for 64 bits, and in sum for fewer.
			result, carry = cell(sum)&o.limit, cell(out)|cell(sum)&^o.limit
			goto wrapRaw
		case opSubRaw:
			difference, out := bits.Sub64(uint64(r[o.a]), uint64(r[o.b]), o.carryIn(r))
			result, carry = cell(difference)&o.limit, cell(out)
			goto wrapRaw
		case opAddRawInt:
			result = o.extendSign(r[o.a] + r[o.b] + cell(o.carryIn(r)))
			// A sum has overflowed if its sign differs from that of both operands.
			carry = (r[o.a] ^ result) & (r[o.b] ^ result) >> 63
			goto wrapRaw
		case opSubRawInt:
			result = o.extendSign(r[o.a] - r[o.b] - cell(o.carryIn(r)))
			// A difference has overflowed if the operands' signs differ, and its own is not that of a.
			carry = (r[o.a] ^ r[o.b]) & (r[o.a] ^ result) >> 63
			goto wrapRaw
		case opHalveRaw:
			x := r[o.a]
			r[o.d], r[o.e] = x>>1, unboxed(piton.Nat, int64(x&1))

		case opLess:
			if o.incomparable(r[o.a], r[o.b]) {
				goto leave
			}
			r[o.d] = boolean(int64(r[o.a]) < int64(r[o.b]))
		case opNotLess:
			if o.incomparable(r[o.a], r[o.b]) {
				goto leave
			}
			r[o.d] = boolean(int64(r[o.a]) >= int64(r[o.b]))
		case opBelow:
			r[o.d] = boolean(r[o.a] < r[o.b])
		case opNotBelow:
			r[o.d] = boolean(r[o.a] >= r[o.b])
		case opSame:
			r[o.d] = boolean(r[o.a] == r[o.b])
		case opDiffer:
			r[o.d] = boolean(r[o.a] != r[o.b])
		case opWithin:
			r[o.d] = boolean(o.within(r[o.a]))

		case opIfLess:
			if o.incomparable(r[o.a], r[o.b]) {
				goto leave
			}
			if int64(r[o.a]) < int64(r[o.b]) {
				goto jump
			}
		case opIfNotLess:
			if o.incomparable(r[o.a], r[o.b]) {
				goto leave
			}
			if int64(r[o.a]) >= int64(r[o.b]) {
				goto jump
			}
		case opIfBelow:
			if r[o.a] < r[o.b] {
				goto jump
			}
		case opIfNotBelow:
			if r[o.a] >= r[o.b] {
				goto jump
			}
		case opIfSame:
			if r[o.a] == r[o.b] {
				goto jump
			}
		case opIfDiffer:
			if r[o.a] != r[o.b] {
				goto jump
			}
		case opIfWithin:
			if o.within(r[o.a]) {
				goto jump
			}
		case opIfAnyBit:
			if r[o.a]&o.k != 0 {
				goto jump
			}
		case opIfNoBit:
			if r[o.a]&o.k == 0 {
				goto jump
			}
		case opAddIfWithin:
			if !o.canAdd(r[o.a]) {
				goto leave
			}
			sum := r[o.a] + o.constant
			r[o.d] = sum
			if o.within(sum) {
				goto jump
			}
		case opAddIfLess:
			if !o.canAdd(r[o.a]) {
				goto leave
			}
			sum := r[o.a] + o.constant
			r[o.d] = sum
			if o.ordered(sum, r[o.b]) {
				goto jump
			}
		case opSumIfWithin:
			sum := r[o.a] + r[o.c].untagged()
			if sum > o.span {
				goto leave
			}
			r[o.d] = sum
			if o.within(sum) {
				goto jump
			}
		case opSumIfLess:
			sum := r[o.a] + r[o.c].untagged()
			if sum > o.span {
				goto leave
			}
			r[o.d] = sum
			if o.ordered(sum, r[o.b]) {
				goto jump
			}
		case opAdvanceIfLess:
			if o.incomparable(r[o.a], r[o.b]) || !m.staysInArea(r[o.a], int64(o.constant)) {
				goto leave
			}
			moved := r[o.a] + o.constant*payloadOne
			r[o.d] = moved
			if o.ordered(moved, r[o.b]) {
				goto jump
			}
		case opFetchIfLess:
			fetched := m.data[r[o.a].dataIndex()]
			if o.failsCheck(fetched) {
				goto leave
			}
			r[o.d] = fetched
			if o.ordered(fetched, r[o.b]) {
				goto jump
			}
		case opIfDepth:
			if o.within(cell(depth)) {
				goto jump
			}

		case opJump:
			goto jump
		case opJumpCase:
			index, cases := r[o.a]>>tagBits, *o.cases
			if index >= cell(len(cases)) {
				goto leave
			}
			b = cases[index]
			left -= o.steps
			goto enter
		case opJumpTo:
			pc := r[o.a] >> tagBits
			b = m.entries[pc]
			if b == nil || !o.within(pc) {
				goto leave
			}
			left -= o.steps
			goto enter
		case opCall:
			start := m.fp - headerSize + int(o.constant)
			if start > int(o.limit) || start+windowSize > len(m.ctrl) {
				goto leave
			}
			r = m.enterFrame(start, o.k)
			goto jump
		case opCallAny:
			index := r[o.a].payload()
			callee, start := m.initial.Programs[index], m.fp-headerSize+int(o.constant)
			b = m.entries[m.programStarts[index]]
			if b == nil || depth < callee.Formals || start+callee.FrameSize() > int(o.limit) || start+callee.FrameSize()+windowSize > len(m.ctrl) {
				goto leave
			}
			if m.tally != nil && o.b != 0 {
				m.tally.popCalls[index]++
			}
			r = m.enterFrame(start, o.k)
			depth -= callee.Formals
			for i := range callee.Formals {
				m.ctrl[m.fp+i] = temp[depth+i]
			}
			for i, initial := range m.initialTemps[index] {
				m.ctrl[m.fp+callee.Formals+i] = initial
			}
			left -= o.steps
			goto enter
		case opRet:
			b = m.entries[r[0].payload()]
			// r[0] is the return address. r[1] is 0 only in the bottom frame, whose RET halts.
			if b == nil || r[1] == 0 {
				goto leave
			}
			r = m.leaveFrame(r)
			left -= o.steps
			goto enter
		case opPushRet:
			b = m.entries[r[0].payload()]
			if b == nil || r[1] == 0 || uint(depth) >= uint(len(temp)) {
				goto leave
			}
			temp[depth] = r[o.a]
			depth++
			r = m.leaveFrame(r)
			left -= o.steps
			goto enter

		case opCount:
			o.k++
		case opCountSign:
			if int64(r[o.a]) < int64(o.constant) {
				m.tally.negative[o.k]++
			} else if r[o.a] == o.constant {
				m.tally.zero[o.k]++
			}
		}
		continue

	load:
		if o.failsCheck(result) {
			goto leave
		}
		r[o.d] = result
		continue

	wrapRaw:
		if carry != 0 && !o.wraps {
			goto leave
		}
		r[o.d], r[o.e] = result, boolean(carry != 0)
		continue

	wrap:
		// In a narrow word, limit is 2^bits-1, and masking wraps the result into the range. In any
		// other, a result that is out of range may need a box, so Step does it.
		if !m.word.narrow && !o.within(result) {
			goto leave
		}
		r[o.d], r[o.e] = unboxed(r[o.a].kind(), int64((result-o.k)&o.limit+o.k)), boolean(!o.within(result))
	}

jump:
	b = o.target
	left -= o.steps
	goto enter

leave:
	m.temp = m.temp[:depth]
	return nil, o.resume, left
}
