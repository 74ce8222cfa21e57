package machine

import "piton-lsp/scheme/vlisp/sbc"

// execute carries out operations, and returns the first that it cannot, having done none of that one.
// It is one function that calls no other, so that Go keeps its variables in registers.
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
			w[to] = op.b.in(w)
		case opGlobal:
			value := store[op.word]
			if value == sbc.Undefined {
				break run
			}
			w[to] = value
		case opSetGlobal:
			if f.globals[op.word] == reliedOn {
				break run
			}
			store[op.word] = op.b.in(w)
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
			store[address] = op.b.in(w)
		case opClosure:
			if !m.canSpill(base, 3) {
				break run
			}
			w[to] = m.putTwo(closureHeader, op.word, a)
		case opMakeEnv:
			count := len(op.moves)
			if !m.canSpill(base, 2+count) {
				break run
			}
			free := m.free
			store[free] = sbc.Header(sbc.Environment, true, 4*(1+count))
			store[free+1] = a
			for i := range op.moves {
				store[free+1+count-i] = op.moves[i].from.in(w)
			}
			m.free = free + 2 + count
			w[to] = sbc.Pointer(free + 1)
		case opList:
			if !m.canSpill(base, 3*len(op.moves)) {
				break run
			}
			list := sbc.Null
			for i := len(op.moves) - 1; i >= 0; i-- {
				list = m.putTwo(pairHeader, op.moves[i].from.in(w), list)
			}
			w[to] = list

		case opCall:
			callee := op.callee(a, store)
			if !callee.IsPointer() {
				break run
			}
			closure := startOf(store, callee)
			inner := base + int(to)
			if closure[0] != closureHeader || (closure[1] != op.template && !f.aim(op, closure[1])) || inner+windowSlots > len(f.stack) || !m.canSpill(inner, 0) {
				break run
			}
			next = op.other
			number, from, env := op.number, op.b.in(w), closure[2]
			op.moveArguments(w)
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
			closure := startOf(store, callee)
			if closure[0] != closureHeader || (closure[1] != op.template && !f.aim(op, closure[1])) {
				break run
			}
			next = op.other
			from, env := op.b.in(w), closure[2]
			op.moveArguments(w)
			w[slotCaller] = from
			w[slotEnv] = env
			w[slotValue] = callee
		case opReturn:
			value := op.b.in(w)
			op = f.calls[w[slotReturn]]
			next = op.next
			base -= int(op.to)
			w[slotReturn] = value
			w = f.windowAt(base)

		// A fixnum's word is four times its value, so a result fits if it fits an int32.
		case opAdd:
			b := op.b.in(w)
			sum := signed(a) + signed(b)
			if !(a | b).IsFixnum() || !fits(sum) {
				break run
			}
			w[to] = sbc.Word(sum)
		case opSubtract:
			b := op.b.in(w)
			difference := signed(a) - signed(b)
			if !(a | b).IsFixnum() || !fits(difference) {
				break run
			}
			w[to] = sbc.Word(difference)
		case opMultiply:
			b := op.b.in(w)
			product := signed(a) * int64(b.Int())
			if !(a | b).IsFixnum() || !fits(product) {
				break run
			}
			w[to] = sbc.Word(product)
		case opQuotient:
			b := op.b.in(w)
			if !(a | b).IsFixnum() || b == 0 || a == sbc.Fixnum(sbc.MinFixnum) {
				break run
			}
			w[to] = sbc.Fixnum(int32(a) / int32(b))
		case opRemainder:
			b := op.b.in(w)
			if !(a | b).IsFixnum() || b == 0 {
				break run
			}
			w[to] = sbc.Word(int32(a) % int32(b))
		case opModulo:
			b := op.b.in(w)
			if !(a | b).IsFixnum() || b == 0 {
				break run
			}
			remainder := int32(a) % int32(b)
			if remainder != 0 && remainder^int32(b) < 0 {
				remainder += int32(b)
			}
			w[to] = sbc.Word(remainder)

		case opCons:
			if !m.canSpill(base, 3) {
				break run
			}
			w[to] = m.putTwo(pairHeader, a, op.b.in(w))
		case opCell:
			if !isKind(store, a, sbc.Pair) {
				break run
			}
			w[to] = store[a.Address()+int(op.word)]
		case opSetCell:
			if !has(store, a, pairHeader) {
				break run
			}
			store[a.Address()+int(op.word)] = op.b.in(w)
			w[to] = sbc.Unspecified
		case opVectorLength:
			if !isKind(store, a, sbc.Vector) {
				break run
			}
			w[to] = sbc.Fixnum(int32(store.Header(a).Bytes() / 4))
		case opVectorRef:
			index := op.b.in(w)
			if !isKind(store, a, sbc.Vector) || !index.IsFixnum() || int(index) >= store.Header(a).Bytes() {
				break run
			}
			w[to] = store[a.Address()+int(index/4)]
		case opVectorSet:
			index := op.b.in(w)
			if !isKind(store, a, sbc.Vector) || !store.Header(a).IsMutable() || !index.IsFixnum() || int(index) >= store.Header(a).Bytes() {
				break run
			}
			store[a.Address()+int(index/4)] = op.c.in(w)
			w[to] = sbc.Unspecified
		case opStringLength:
			if !isKind(store, a, sbc.String) {
				break run
			}
			w[to] = sbc.Fixnum(int32(store.Header(a).Bytes()))
		case opStringRef:
			index := op.b.in(w)
			if !isKind(store, a, sbc.String) || !index.IsFixnum() || int(index/4) >= store.Header(a).Bytes() {
				break run
			}
			w[to] = sbc.Char(store.Byte(a, int(index/4)))
		case opStringSet:
			index, char := op.b.in(w), op.c.in(w)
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
			if a != op.b.in(w) {
				op = op.other
				continue
			}
		case opIsLess:
			b := op.b.in(w)
			if !(a | b).IsFixnum() {
				break run
			}
			if int32(a) >= int32(b) {
				op = op.other
				continue
			}
		case opIsGreater:
			b := op.b.in(w)
			if !(a | b).IsFixnum() {
				break run
			}
			if int32(a) <= int32(b) {
				op = op.other
				continue
			}
		case opIsEqual:
			b := op.b.in(w)
			if !(a | b).IsFixnum() {
				break run
			}
			if a != b {
				op = op.other
				continue
			}
		case opIsBetween:
			low, high := op.b.in(w), op.c.in(w)
			if !(a | low | high).IsFixnum() {
				break run
			}
			if int32(a) < int32(low) || int32(a) > int32(high) {
				op = op.other
				continue
			}
		case opIsCharLess:
			b := op.b.in(w)
			if !a.IsChar() || !b.IsChar() {
				break run
			}
			if a >= b {
				op = op.other
				continue
			}
		case opIsCharEqual:
			b := op.b.in(w)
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
	f.budget = budget + int(op.steps)
	return op
}

// The headers of a closure and of a mutable pair, as sbc.Header makes them.
const (
	closureHeader = 8<<8 | sbc.Word(sbc.Closure)<<2 | 2
	pairHeader    = 8<<8 | 128 | sbc.Word(sbc.Pair)<<2 | 2
)

// startOf returns an object's header and the two words after it, which are its cells if it has two.
// The room that is kept for a spill has those words even for the last object.
func startOf(store sbc.Store, object sbc.Word) *[3]sbc.Word {
	start := object.Address() - 1
	return (*[3]sbc.Word)(store[start : start+3])
}

func has(store sbc.Store, w, header sbc.Word) bool { return w.IsPointer() && store.Header(w) == header }

func isKind(store sbc.Store, w sbc.Word, kind sbc.Kind) bool {
	return w.IsPointer() && store.Header(w).Kind() == kind
}

func signed(w sbc.Word) int64 { return int64(int32(w)) }

func fits(n int64) bool { return n == int64(int32(n)) }

// putTwo is placeTwo, in a form that Go inlines.
func (m *Finite) putTwo(header, first, second sbc.Word) sbc.Word {
	free := m.free
	m.free += 3
	*(*[3]sbc.Word)(m.store[free : free+3]) = [3]sbc.Word{header, first, second}
	return sbc.Pointer(free + 1)
}

// variable returns the address of an operation's local, or 0 if there is none such.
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

func (op *operation) callee(a sbc.Word, store sbc.Store) sbc.Word {
	if op.word != 0 {
		return store[op.word]
	}
	return a
}

// aim makes a template's entry the target of a call, if it has been decoded.
func (f *fastPath) aim(call *operation, template sbc.Word) bool {
	entry := f.knownEntry(template, int(call.count))
	if entry != nil {
		call.template = template
		call.other = entry
	}
	return entry != nil
}

func (op *operation) moveArguments(w *window) {
	for i := range op.moves {
		move := &op.moves[i]
		w[move.to] = move.from.in(w)
	}
}
