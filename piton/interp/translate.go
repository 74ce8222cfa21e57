package interp

import (
	"slices"

	"piton-lsp/piton"
)

const (
	// A block ends after maxLength instructions, or after maxBranches conditional transfers.
	maxLength   = 64
	maxBranches = 6
	// maxPending bounds the values that stay off the temporary stack between instructions.
	maxPending = 12
	// maxFrame leaves enough of the window for scratch.
	maxFrame = windowSize - 4*maxPending
)

// windowShift returns how far past the start of a program's frame its window lies. The locals of a
// frame that is too large are not registers, and the scratch registers start where they end.
func windowShift(program *piton.Program) int {
	if program.FrameSize() <= maxFrame {
		return 0
	}
	return len(program.Locals)
}

// A translator makes one block by executing its instructions symbolically. It tracks the top of the
// temporary stack as pending values: registers and constants that have not been stored there yet.
// So pushing a local or a constant emits nothing, and operations read their operands where they are.
type translator struct {
	*translation
	program *piton.Program
	// frame is the first register past the program's locals.
	frame register
	// shift is the program's windowShift.
	shift int

	// pc is the next instruction, and steps counts those before it in the block.
	pc    int
	steps int64
	// current is where the instruction in hand began, without its pending values.
	current resumePoint
	pending []value
	types   [windowSize]piton.Type
	// hasRaw is set if any of them may be raw.
	hasRaw bool
	// stored is the change so far in the depth of the temporary stack proper, and peak the highest
	// that it has been with the pending values.
	stored, peak int64

	block *block
	last  *operation
	// counting is the stretch that takes the instructions, if there is a tally.
	counting *stretch
	branches int
	// looped is set once the block has followed a jump backwards.
	looped, ended bool
}

func (t *translation) translate(b *block) {
	tr := &translator{translation: t, program: t.programAt(b.start.pc), pc: b.start.pc, block: b}
	tr.shift = windowShift(tr.program)
	tr.frame = register(tr.program.FrameSize() - tr.shift)
	tr.pending = slices.Clone(b.start.pending)
	tr.peak = int64(len(tr.pending))
	copy(tr.types[:], b.types)
	tr.hasRaw = len(b.start.raw) > 0
	if tr.shift > 0 && len(tr.pending) == 0 {
		// A block with pending values is entered only from this program, whose window is in place.
		tr.current = b.start
		tr.emit(operation{code: opShift, k: cell(tr.shift)})
	}
	for !tr.ended {
		tr.next()
	}
	b.length = tr.steps
	b.ceiling = min(t.maxTemp, t.toolLimit) - int(tr.peak)
}

// next translates an instruction, with any that fuse with it, or ends the block.
func (t *translator) next() {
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
		t.end(operation{code: opJump, target: t.edge(t.pc)})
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

// emit adds an operation. The pending values must still be those from before the instruction.
func (t *translator) emit(o operation) *operation {
	resume := t.current
	resume.pending = slices.Clone(t.pending)
	if t.hasRaw {
		resume.raw = rawRegisters(t.types[:], t.frame, t.pending)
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

// replace adds an operation that consumes count pending values. Given a type, it pushes a result too.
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

// scratch returns a free register for a value of a type, past the first skip. Taking the lowest
// tends to leave arguments where the callee wants them, and a loop with the registers it began with.
func (t *translator) scratch(skip int, kind piton.Type) register {
	r := t.frame + headerSize + register(skip)
	for t.holds(r) {
		r++
	}
	t.types[r] = kind
	return r
}

func (t *translator) holds(r register) bool { return slices.Contains(t.pending, value{register: r}) }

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

// peek returns the value at a depth below the top, as a cell.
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

// spill lets a register be written, by moving the pending values in it to scratch past skip.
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

// storeAllBut puts the pending values on the temporary stack, but for some at the top.
func (t *translator) storeAllBut(keep int) {
	for len(t.pending) > keep {
		t.emit(operation{code: opPush, a: t.operand(len(t.pending) - 1)})
		t.pending = t.pending[1:]
		t.stored++
	}
}

// edge returns the block to jump to for an instruction of this program, given the present pending
// values and types.
func (t *translator) edge(pc int) *block {
	var types [windowSize]piton.Type
	copy(types[:t.frame], t.types[:])
	end := t.frame
	for _, v := range t.pending {
		types[v.register] = t.types[v.register]
		end = max(end, v.register+1)
	}
	return t.version(pc, t.pending, types[:end])
}
