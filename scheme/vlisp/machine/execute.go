package machine

import "piton-lsp/scheme/vlisp/sbc"

// execute is the fast path's inner loop. It runs operations until it meets one that it cannot finish,
// and returns that one undone, for assist to deal with. Each "break run" is such an exit: a wrong type,
// an overflow, too little room or too few steps left.
//
// It is one long function, whose helpers are all small enough to be inlined. Go saves no registers
// across a call, so a real call here would make it keep the loop's variables in memory.
func (m *Finite) execute(op *operation) *operation {
	f := &m.fast
	store, base, budget := m.store, f.base, f.budget
	w := f.windowAt(base)
run:
	for {
		budget -= int(op.steps)
		if budget < 0 {
			break
		}
		a, to, next := w[op.a], op.to, op.next
		switch op.kind {
		case opMove:
			w[to] = op.b.valueIn(w)
		case opGlobal:
			value := store[op.word]
			if value == sbc.Undefined {
				break run
			}
			w[to] = value
		case opSetGlobal:
			// Assigning a global that decoded code relies on is left to Step, which drops that code.
			if f.globals[op.word] == reliedOn {
				break run
			}
			store[op.word] = op.b.valueIn(w)
		case opLocal:
			address := op.variable(a, store)
			if address == 0 || store[address] == sbc.Undefined {
				break run
			}
			w[to] = store[address]
		case opSetLocal:
			address := op.variable(a, store)
			if address == 0 {
				break run
			}
			store[address] = op.b.valueIn(w)
		case opClosure:
			if !m.canSpill(base, 3) {
				break run
			}
			w[to] = m.putTwo(closureHeader, op.word, a)
		case opMakeEnv:
			count := len(op.moves)
			// A frame is a header, the environment around it, and then the variables from the last to the first.
			if !m.canSpill(base, 2+count) {
				break run
			}
			free := m.free
			store[free] = sbc.Header(sbc.Environment, true, 4*(1+count))
			store[free+1] = a
			for i := range op.moves {
				store[free+1+count-i] = op.moves[i].from.valueIn(w)
			}
			m.free = free + 2 + count
			w[to] = sbc.Pointer(free + 1)
		case opList:
			if !m.canSpill(base, 3*len(op.moves)) {
				break run
			}
			list := sbc.Null
			for i := len(op.moves) - 1; i >= 0; i-- {
				list = m.putTwo(pairHeader, op.moves[i].from.valueIn(w), list)
			}
			w[to] = list

		case opCall:
			callee := op.callee(a, store)
			if !callee.IsPointer() {
				break run
			}
			// closure[0] is the header, closure[1] the template, and closure[2] the environment.
			closure := headerAndTwoCells(store, callee)
			inner := base + int(to)
			if closure[0] != closureHeader || (closure[1] != op.cachedTemplate && !f.cacheCallee(op, closure[1])) || inner+windowSlots > len(f.stack) || !m.canSpill(inner, 0) {
				break run
			}
			next = op.other
			number, from, env := op.callNumber, op.b.valueIn(w), closure[2]
			op.moveArguments(w)
			// The windows overlap, so the arguments just moved are already in the callee's slots.
			base = inner
			w = f.windowAt(base)
			w[slotReturn] = number
			w[slotCaller] = from
			w[slotEnv] = env
			w[slotValue] = callee
		case opTailCall:
			callee := op.callee(a, store)
			if !callee.IsPointer() {
				break run
			}
			closure := headerAndTwoCells(store, callee)
			if closure[0] != closureHeader || (closure[1] != op.cachedTemplate && !f.cacheCallee(op, closure[1])) {
				break run
			}
			next = op.other
			from, env := op.b.valueIn(w), closure[2]
			op.moveArguments(w)
			w[slotCaller] = from
			w[slotEnv] = env
			w[slotValue] = callee
		case opReturn:
			value := op.b.valueIn(w)
			op = f.calls[w[slotReturn]]
			next = op.next
			base -= int(op.to)
			// The callee's slot 0 is the slot op.to of the caller, which expects the result there.
			w[slotReturn] = value
			w = f.windowAt(base)

		// A fixnum's word is four times its value, with the tag 00 in the low bits. So words can be added
		// and compared as they are, a result is in range exactly if it fits an int32, and a|b has the tag
		// of a fixnum only if both do.
		case opAdd:
			b := op.b.valueIn(w)
			sum := signed(a) + signed(b)
			if !(a | b).IsFixnum() || !fitsInt32(sum) {
				break run
			}
			w[to] = sbc.Word(sum)
		case opSubtract:
			b := op.b.valueIn(w)
			difference := signed(a) - signed(b)
			if !(a | b).IsFixnum() || !fitsInt32(difference) {
				break run
			}
			w[to] = sbc.Word(difference)
		case opMultiply:
			b := op.b.valueIn(w)
			// Only one factor keeps its scale of four, so that the product has it once.
			product := signed(a) * int64(b.Int())
			if !(a | b).IsFixnum() || !fitsInt32(product) {
				break run
			}
			w[to] = sbc.Word(product)
		case opQuotient:
			b := op.b.valueIn(w)
			// The least fixnum divided by -1 is the only quotient that overflows.
			if !(a | b).IsFixnum() || b == 0 || a == sbc.Fixnum(sbc.MinFixnum) {
				break run
			}
			w[to] = sbc.Fixnum(int32(a) / int32(b))
		case opRemainder:
			b := op.b.valueIn(w)
			if !(a | b).IsFixnum() || b == 0 {
				break run
			}
			w[to] = sbc.Word(int32(a) % int32(b))
		case opModulo:
			b := op.b.valueIn(w)
			if !(a | b).IsFixnum() || b == 0 {
				break run
			}
			remainder := int32(a) % int32(b)
			// The exclusive or is negative if the signs differ. Modulo takes the sign of the divisor.
			if remainder != 0 && remainder^int32(b) < 0 {
				remainder += int32(b)
			}
			w[to] = sbc.Word(remainder)

		case opCons:
			if !m.canSpill(base, 3) {
				break run
			}
			w[to] = m.putTwo(pairHeader, a, op.b.valueIn(w))
		case opCell:
			if !isKind(store, a, sbc.Pair) {
				break run
			}
			w[to] = store[a.Address()+int(op.word)]
		case opSetCell:
			if !hasHeader(store, a, pairHeader) {
				break run
			}
			store[a.Address()+int(op.word)] = op.b.valueIn(w)
			w[to] = sbc.Unspecified
		case opVectorLength:
			if !isKind(store, a, sbc.Vector) {
				break run
			}
			w[to] = sbc.Fixnum(int32(store.Header(a).Bytes() / 4))
		case opVectorRef:
			// The index's word is the element's offset in bytes, so it is compared with the size in bytes.
			// A word is unsigned, so a negative index looks too large, here and for strings.
			index := op.b.valueIn(w)
			if !isKind(store, a, sbc.Vector) || !index.IsFixnum() || int(index) >= store.Header(a).Bytes() {
				break run
			}
			w[to] = store[a.Address()+int(index/4)]
		case opVectorSet:
			index := op.b.valueIn(w)
			if !isKind(store, a, sbc.Vector) || !store.Header(a).IsMutable() || !index.IsFixnum() || int(index) >= store.Header(a).Bytes() {
				break run
			}
			store[a.Address()+int(index/4)] = op.c.valueIn(w)
			w[to] = sbc.Unspecified
		case opStringLength:
			if !isKind(store, a, sbc.String) {
				break run
			}
			w[to] = sbc.Fixnum(int32(store.Header(a).Bytes()))
		case opStringRef:
			index := op.b.valueIn(w)
			if !isKind(store, a, sbc.String) || !index.IsFixnum() || int(index/4) >= store.Header(a).Bytes() {
				break run
			}
			w[to] = sbc.Char(store.Byte(a, int(index/4)))
		case opStringSet:
			index, char := op.b.valueIn(w), op.c.valueIn(w)
			if !isKind(store, a, sbc.String) || !store.Header(a).IsMutable() || !index.IsFixnum() || int(index/4) >= store.Header(a).Bytes() || !char.IsChar() {
				break run
			}
			store.SetByte(a, int(index/4), char.Code())
			w[to] = sbc.Unspecified
		case opCharToInteger:
			if !a.IsChar() {
				break run
			}
			w[to] = sbc.Fixnum(int32(a.Code()))

		case opIsEq:
			if a != op.b.valueIn(w) {
				op = op.other
				continue
			}
		case opIsLess:
			b := op.b.valueIn(w)
			if !(a | b).IsFixnum() {
				break run
			}
			if int32(a) >= int32(b) {
				op = op.other
				continue
			}
		case opIsGreater:
			b := op.b.valueIn(w)
			if !(a | b).IsFixnum() {
				break run
			}
			if int32(a) <= int32(b) {
				op = op.other
				continue
			}
		case opIsEqual:
			b := op.b.valueIn(w)
			if !(a | b).IsFixnum() {
				break run
			}
			if a != b {
				op = op.other
				continue
			}
		case opIsBetween:
			low, high := op.b.valueIn(w), op.c.valueIn(w)
			if !(a | low | high).IsFixnum() {
				break run
			}
			if int32(a) < int32(low) || int32(a) > int32(high) {
				op = op.other
				continue
			}
		case opIsCharLess:
			b := op.b.valueIn(w)
			if !a.IsChar() || !b.IsChar() {
				break run
			}
			if a >= b {
				op = op.other
				continue
			}
		case opIsCharEqual:
			b := op.b.valueIn(w)
			if !a.IsChar() || !b.IsChar() {
				break run
			}
			if a != b {
				op = op.other
				continue
			}
		case opIsKind:
			if !isKind(store, a, sbc.Kind(op.word)) {
				op = op.other
				continue
			}
		case opHasTag:
			if a&op.word != op.b.constant {
				op = op.other
				continue
			}
		default:
			break run
		}
		op = next
	}
	f.base = base
	// The operation that stopped the loop was charged but not done, so its steps are given back.
	f.budget = budget + int(op.steps)
	return op
}

// The headers of a closure and of a mutable pair, spelled out because a call of sbc.Header is not a
// constant. The parts are the size (8 bytes), the mutable bit (128), the kind, and a header's tag (2).
const (
	closureHeader = 8<<8 | sbc.Word(sbc.Closure)<<2 | 2
	pairHeader    = 8<<8 | 128 | sbc.Word(sbc.Pair)<<2 | 2
)

// headerAndTwoCells returns an object's header and the two words after it, with one bounds check for all
// three. It is used before the object is known to have two cells. That is safe even for the last
// object in the store, because the room that is kept for a spill comes after it.
func headerAndTwoCells(store sbc.Store, object sbc.Word) *[3]sbc.Word {
	start := object.Address() - 1
	return (*[3]sbc.Word)(store[start : start+3])
}

func hasHeader(store sbc.Store, w, header sbc.Word) bool {
	return w.IsPointer() && store.Header(w) == header
}

func isKind(store sbc.Store, w sbc.Word, kind sbc.Kind) bool {
	return w.IsPointer() && store.Header(w).Kind() == kind
}

func signed(w sbc.Word) int64 { return int64(int32(w)) }

func fitsInt32(n int64) bool { return n == int64(int32(n)) }

// putTwo makes an object of two cells, as placeTwo does, but is small enough for Go to inline.
func (m *Finite) putTwo(header, first, second sbc.Word) sbc.Word {
	free := m.free
	m.free += 3
	*(*[3]sbc.Word)(m.store[free : free+3]) = [3]sbc.Word{header, first, second}
	return sbc.Pointer(free + 1)
}

// variable returns the address of the local that an opLocal or opSetLocal names, or 0 if the
// environment has no such variable.
func (op *operation) variable(env sbc.Word, store sbc.Store) int {
	for back := op.count; env != sbc.EmptyEnv; back-- {
		if back == 0 {
			if 4*int(op.word) >= store.Header(env).Bytes() {
				break
			}
			return env.Address() + int(op.word)
		}
		env = store[env.Address()]
	}
	return 0
}

// callee returns the value that a call calls. No global has the address 0, since a header comes first.
func (op *operation) callee(a sbc.Word, store sbc.Store) sbc.Word {
	if op.word != 0 {
		return store[op.word]
	}
	return a
}

// cacheCallee points a call's inline cache at a template. It is false if the template is not yet decoded.
func (f *fastPath) cacheCallee(call *operation, template sbc.Word) bool {
	entry := f.knownEntry(template, int(call.count))
	if entry != nil {
		call.cachedTemplate = template
		call.other = entry
	}
	return entry != nil
}

func (op *operation) moveArguments(w *window) {
	for i := range op.moves {
		move := &op.moves[i]
		w[move.to] = move.from.valueIn(w)
	}
}
