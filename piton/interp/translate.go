package interp

import (
	"slices"

	"piton-lsp/piton"
)

const (
	// A block ends after maxLength instructions, or after maxBranches conditional jumps. A block
	// follows unconditional jumps, so it would otherwise unroll a loop for ever. And each branch makes
	// it less likely that the code after it runs at all.
	maxLength   = 64
	maxBranches = 6
	// maxPending bounds the values that stay off the temporary stack between instructions, and so the
	// scratch registers in use.
	maxPending = 12
	// maxFrame is the largest frame whose locals are registers. The rest of the window is a generous
	// allowance for the pending values, and for their copies while a call's arguments are put in order.
	maxFrame = windowSize - 4*maxPending
)

// windowShift returns how far past the start of a program's frame its window begins. That is 0 unless
// the frame is larger than maxFrame. Then the window is moved up until only the frame's last two cells
// are in it, as if the program had no locals, and the locals are "far": opLoadFar and opStoreFar reach
// them through the frame pointer.
func windowShift(program *piton.Program) int {
	if program.FrameSize() <= maxFrame {
		return 0
	}
	return len(program.Locals)
}

// A translator makes one block by executing its instructions symbolically. It tracks the top of the
// temporary stack as pending values: registers and constants that Piton has pushed, but that have not
// been stored on the stack. So pushing a local or a constant emits nothing, and an operation reads its
// operands where they are:
//
//	(PUSH-LOCAL X)   pending: X
//	(PUSH-LOCAL Y)   pending: X Y
//	(ADD-NAT)        pending: s     emits s = X + Y, for a scratch register s
//	(POP-LOCAL Z)    pending:       changes that operation to Z = X + Y
//
// Many methods emit operations as a side effect. Even peek may emit a pop, so the order of calls
// matters.
type translator struct {
	*translation
	program *piton.Program
	// frameEnd is the first register past the program's locals. It and the next are the two spare
	// registers.
	frameEnd register
	// shift is the program's windowShift.
	shift int

	// pc is the next instruction, and steps counts those before it in the block.
	pc    int
	steps int64
	// current is the resume point of the instruction being translated. emit adds the pending values.
	current resumePoint
	// pending is the top of the temporary stack, deepest first.
	pending []value
	// types holds what is known of each register, in the form of block.types.
	types [windowSize]piton.Type
	// hasRaw is set if any register may be raw. It saves emit a search in the usual case.
	hasRaw bool
	// stored is the number of values that the block has pushed on the real stack so far, less those
	// that it has popped. peak is the greatest value so far of stored + len(pending), which is the room
	// that the block needs.
	stored, peak int64

	block *block
	last  *operation
	// counting is the stretch to which instructions are being added, if there is a tally.
	counting *stretch
	branches int
	// looped is set once the block has followed a jump backwards.
	looped, ended bool
}

func (t *translation) translate(b *block) {
	tr := &translator{translation: t, program: t.programAt(b.start.pc), pc: b.start.pc, block: b}
	tr.shift = windowShift(tr.program)
	tr.frameEnd = register(tr.program.FrameSize() - tr.shift)
	tr.pending = slices.Clone(b.start.pending)
	tr.peak = int64(len(tr.pending))
	copy(tr.types[:], b.types)
	tr.hasRaw = len(b.start.raw) > 0
	if tr.shift > 0 && len(tr.pending) == 0 {
		// Calls and returns put the window at the start of the frame, so the block must move it. One
		// with pending values is entered only from this program, whose window is in place.
		tr.current = b.start
		tr.emit(operation{code: opShift, k: cell(tr.shift)})
	}
	for !tr.ended {
		tr.next()
	}
	b.length = tr.steps
	b.maxDepth = min(t.maxTemp, t.toolLimit) - int(tr.peak)
}

// next translates an instruction, with any that fuse with it, or ends the block.
func (t *translator) next() {
	// A large translation also ends a block where another starts, so as not to copy that one's code.
	full := t.steps >= maxLength || t.branches >= maxBranches || t.block.adapter ||
		t.steps > 0 && t.outgrewCache() && t.startsBlock(t.pc)
	if t.tally != nil && t.counting == nil && !full {
		t.counting = t.tally.newStretch(t.emit(operation{code: opCount}))
	}
	t.current = resumePoint{pc: t.pc, steps: t.steps, stretch: t.counting}
	if t.counting != nil {
		t.current.done = len(t.counting.code)
	}
	if t.block.adapter {
		t.packAll()
		t.storeAllBut(0)
	}
	if full {
		t.end(operation{code: opJump, target: t.successor(t.pc)})
		return
	}
	t.storeAllBut(maxPending)
	wide := t.isWide(t.pc)
	ins := t.take()
	if wide {
		t.computeWide(ins)
		return
	}
	if ins.Op.Info().Control != piton.Continues {
		t.transfer(ins)
		return
	}
	translated := t.access(ins)
	if !translated {
		t.compute(ins.Op)
	}
}

// take returns the next instruction, and moves past it.
func (t *translator) take() *instruction {
	if t.counting != nil {
		t.counting.code = append(t.counting.code, t.pc)
	}
	t.use(t.pc).translated = true
	t.pc++
	t.steps++
	return &t.code[t.pc-1]
}

// nextIs reports whether the next instruction has an opcode. If so, the caller may take it too,
// and fuse the two into one operation.
func (t *translator) nextIs(op piton.Op) bool { return t.code[t.pc].Op == op }

// emit adds an operation. If that leaves, Step does the current instruction from its beginning, so the
// instruction's operands must not have been dropped from the pending values yet.
func (t *translator) emit(o operation) *operation {
	resume := t.current
	resume.pending = slices.Clone(t.pending)
	if t.hasRaw {
		resume.raw = rawRegisters(t.types[:], t.frameEnd, t.pending)
	}
	o.resume = &resume
	added := &t.block.first
	if t.last != nil {
		added = new(operation)
		t.last.next = added
	}
	*added = o
	t.last = added
	t.size++
	return added
}

// end adds the block's last operation.
func (t *translator) end(o operation) {
	o.steps = t.steps
	t.ended = true
	t.emit(o)
}

// replace emits an operation and drops its count operands. If a result type is given, it then pushes a
// scratch register of that type, and makes that the operation's destination.
func (t *translator) replace(count int, o operation, result ...piton.Type) {
	added := t.emit(o)
	t.drop(count)
	if len(result) > 0 {
		added.d = t.pushScratch(result[0])
	}
}

func (t *translator) push(v value) {
	t.pending = append(t.pending, v)
	t.peak = max(t.peak, t.stored+int64(len(t.pending)))
}

func (t *translator) pushScratch(kind piton.Type) register {
	r := t.scratch(0, kind)
	t.push(value{register: r})
	return r
}

func (t *translator) drop(count int) { t.pending = t.pending[:len(t.pending)-count] }

// scratch returns a scratch register that no pending value uses, and records its type. It passes over
// the first skip of them. Taking the lowest free one tends to leave arguments where the callee wants
// them. It also tends to end a loop with the registers that it began with, so that the same version
// serves again.
func (t *translator) scratch(skip int, kind piton.Type) register {
	r := t.frameEnd + headerSize + register(skip)
	for t.holds(r) {
		r++
	}
	t.types[r] = kind
	return r
}

func (t *translator) holds(r register) bool { return slices.Contains(t.pending, value{register: r}) }

// rename makes the pending values that are in one register refer to another.
func (t *translator) rename(from, to register) {
	for i, v := range t.pending {
		if v.register == from {
			t.pending[i].register = to
		}
	}
}

// typeOf returns a value's type if it is known to be unboxed or raw, and otherwise Any.
func (t *translator) typeOf(v value) piton.Type {
	switch {
	case !v.isConstant():
		return t.types[v.register]
	case v.constant.boxed():
		return piton.Any
	}
	return v.constant.kind()
}

// peek returns the value at a depth below the top of the stack. If it is raw, it is packed first.
func (t *translator) peek(depth int) value {
	v := t.peekRaw(depth)
	t.pack(v.register)
	return v
}

// peekRaw is peek for a caller that can take a raw number. It first emits pops, if too few values are pending.
func (t *translator) peekRaw(depth int) value {
	for len(t.pending) <= depth {
		r := t.scratch(0, piton.Any)
		t.emit(operation{code: opPop, d: r})
		t.pending = slices.Insert(t.pending, 0, value{register: r})
		t.stored--
	}
	return t.pending[len(t.pending)-1-depth]
}

// operand returns the register of the value at a depth below the top. It loads a constant into one.
func (t *translator) operand(depth int) register {
	v := t.peek(depth)
	if v.isConstant() {
		r := t.scratch(0, piton.Any)
		t.assign(r, v)
		t.pending[len(t.pending)-1-depth] = value{register: r}
	}
	return t.peek(depth).register
}

func (t *translator) assign(r register, v value) {
	if v.isConstant() {
		t.emit(operation{code: opConstant, d: r, k: v.constant})
	} else {
		t.emit(operation{code: opMove, d: r, a: v.register})
	}
	t.types[r] = t.typeOf(v)
}

// spill prepares for a write to r. If pending values refer to r, it copies r to a scratch register,
// past the first skip, and points them there. After (PUSH-LOCAL X) (PUSH-LOCAL Y) (POP-LOCAL X), the
// stack must still hold the old X.
func (t *translator) spill(r register, skip int) {
	if t.holds(r) {
		to := t.scratch(skip, piton.Any)
		t.assign(to, value{register: r})
		t.rename(r, to)
	}
}

// require makes sure that the value at a depth is unboxed and of a type.
func (t *translator) require(depth int, kind piton.Type) {
	v := t.peek(depth)
	if t.typeOf(v) == kind {
		return
	}
	t.check(t.operand(depth), kind)
}

// check adds a test of a register's type. If the last operation loaded the register, the test is
// folded into that operation.
func (t *translator) check(r register, kind piton.Type) {
	o := t.last
	if o == nil || o.d != r || o.mask != 0 || !slices.Contains(loads, o.code) {
		o = t.emit(operation{code: opCheck, a: r})
	}
	o.mask = typeMask | boxedBit
	o.want = uint8(kind)
	t.types[r] = kind
}

// loads lists the operations that can check the type of the value that they load.
var loads = []opcode{opPop, opLoadTemp, opLoadLocal, opLoadFar, opLoadGlobal, opFetch, opFetchSum, opFetchArray}

// requireOperands makes an instruction's operands pending, and checks their types.
func (t *translator) requireOperands(op piton.Op) {
	pops := op.Info().Pops
	for depth := range pops {
		if kind := pops[len(pops)-1-depth].Type; kind == piton.Any {
			t.peekRaw(depth)
		} else {
			t.require(depth, kind)
		}
	}
}

// storeAllBut pushes the pending values on the real stack, deepest first, until at most keep are left.
func (t *translator) storeAllBut(keep int) {
	for len(t.pending) > keep {
		t.emit(operation{code: opPush, a: t.operand(len(t.pending) - 1)})
		t.pending = t.pending[1:]
		t.stored++
	}
}

// successor returns the block to jump to for an instruction of this program, given the present pending
// values and types.
func (t *translator) successor(pc int) *block {
	// A scratch register that is not pending is dead. Its type is left out, or it would cause needless
	// versions.
	var types [windowSize]piton.Type
	copy(types[:t.frameEnd], t.types[:])
	end := t.frameEnd
	for _, v := range t.pending {
		types[v.register] = t.types[v.register]
		end = max(end, v.register+1)
	}
	return t.version(pc, t.pending, types[:end])
}
