package machine

import (
	"math"
	"slices"

	"piton-lsp/scheme/prescheme/bytecode"
	"piton-lsp/scheme/prescheme/origin"
	"piton-lsp/scheme/prescheme/primitive"
	"piton-lsp/scheme/prescheme/types"
)

// A translator makes one block. It follows the code through each goto and each call of a known
// procedure, and the other arm of a test is a jump out of the block.
type translator struct {
	*blocks
	// address, steps and replaced are as in an operation, for the current instruction.
	address, steps, replaced int32
	stack                    lazyStack
	// entered has the block's own address and those of the procedures that it has gone into.
	entered []int32
	// producer is the block's last operation that computed a value on the stack, or 0.
	producer int
}

func (b *blocks) translate(address int32, depth int) {
	t := translator{blocks: b, address: address, stack: lazyStack{depth: depth}, entered: []int32{address}}
	for t.steps < blockSteps {
		next, goesOn := t.instruction(&b.program.Code[t.address])
		if !goesOn {
			return
		}
		t.address = next
		t.steps++
	}
	t.jump(operation{code: opJump}, t.address, t.steps)
}

// instruction returns the address of the next, unless it ends the block.
func (t *translator) instruction(ins *bytecode.Instruction) (next int32, goesOn bool) {
	env := t.envSize(t.address)
	slot := env - 1 - int(ins.Operand)
	switch ins.Op {
	case bytecode.Constant:
		t.push(t.constant(NewValue(ins.Kind, ins.Operand)))
	case bytecode.FetchLocal:
		if slot < t.program.Space.N0 {
			procedure := t.program.Procedures[slot-len(t.program.Globals)]
			t.push(t.constant(NewValue(types.Procedure, int32(procedure.Entry))))
		} else {
			t.push(register(slot))
		}
	case bytecode.FetchGlobal:
		// A global that has a value keeps one.
		if t.registers[slot].Kind() == types.Any {
			t.emit(operation{code: opDefined, a: register(slot)}, t.snapshot())
		}
		t.push(register(slot))
	case bytecode.Goto:
		return ins.Operand, true
	case bytecode.Label:
	case bytecode.Jmp:
		t.jumpBy(ins.Operand)
		return 0, false
	case bytecode.SaveEnv:
		t.push(t.constant(NewValue(savedEnv, int32(env))))
	case bytecode.RestoreEnv:
		t.dropSecond()
	case bytecode.RestoreEnvIgnore:
		t.pop()
	case bytecode.UpdateStore:
		t.popInto(register(slot))
		t.push(register(slot))
	case bytecode.UpdateStoreIgnore:
		t.popInto(register(slot))
	case bytecode.PrimApply, bytecode.PrimApplyIgnore:
		if ins.Primitive == primitive.Exit {
			t.emit(operation{code: opStop}, t.snapshot())
			return 0, false
		}
		t.primitive(ins)
	case bytecode.Brf:
		return t.branch(ins.Operand), true
	case bytecode.AddToEnv:
		t.extend(env, ins.Operand)
	case bytecode.AddToEnvStar:
		t.extend(env, 1)
	case bytecode.TailCall:
		return t.call(ins)
	default:
		t.emit(operation{code: opStop}, t.snapshot())
		return 0, false
	}
	return t.address + 1, true
}

// emit adds an operation of the current instruction. One that can stop needs the stack as it was before that.
func (t *translator) emit(o operation, before lazyStack) {
	o.address = t.address
	o.steps = t.steps
	o.replaced = t.replaced
	t.ops = append(t.ops, o)
	t.stacks = append(t.stacks, before)
}

// jump adds an operation that leaves the block after so many steps. Another block has nothing pending.
func (t *translator) jump(o operation, target, steps int32) {
	t.settle(func(move) bool { return true })
	t.emit(o, lazyStack{depth: t.stack.depth})
	t.last().address = target
	t.last().steps = steps
}

func (t *translator) last() *operation { return &t.ops[len(t.ops)-1] }

func (t *translator) snapshot() lazyStack {
	return lazyStack{t.stack.depth, slices.Clone(t.stack.pending)}
}

func (t *translator) push(from register) {
	if own := t.stackRegister(t.stack.depth); from != own {
		t.stack.pending = append(t.stack.pending, move{own, from})
	}
	t.stack.depth++
}

// pop returns the register that has the top value.
func (t *translator) pop() register {
	t.stack.depth--
	own := t.stackRegister(t.stack.depth)
	last := len(t.stack.pending) - 1
	if last < 0 || t.stack.pending[last].to != own {
		return own
	}
	from := t.stack.pending[last].from
	t.stack.pending = t.stack.pending[:last]
	return from
}

// settle makes some of the moves that are pending.
func (t *translator) settle(isDue func(move) bool) {
	for _, pending := range t.stack.pending {
		if isDue(pending) {
			t.emit(operation{code: opMove, a: pending.from, result: pending.to}, lazyStack{})
		}
	}
	t.stack.pending = slices.DeleteFunc(t.stack.pending, isDue)
}

// justMade reports whether the last operation computed what a register of the stack has.
func (t *translator) justMade(r register) bool {
	return t.producer == len(t.ops)-1 && t.producer > 0 && t.last().result == r && r >= t.stackRegister(0)
}

func (t *translator) popInto(to register) {
	from := t.pop()
	if from == to {
		return
	}
	t.settle(func(pending move) bool { return pending.from == to })
	if t.justMade(from) {
		t.last().result = to
	} else {
		t.emit(operation{code: opMove, a: from, result: to}, lazyStack{})
	}
}

// dropSecond removes the value under the top one.
func (t *translator) dropSecond() {
	value := t.pop()
	t.pop()
	if value != t.stackRegister(t.stack.depth+1) {
		t.push(value)
		return
	}
	// A later push would overwrite the register that it has left.
	own := t.stackRegister(t.stack.depth)
	t.push(value)
	t.popInto(own)
	t.push(own)
}

func (t *translator) extend(env int, count int32) {
	for i := range int(count) {
		t.popInto(register(env + i))
	}
}

// known returns the value of a register that is a constant.
func (t *translator) known(r register) (Value, bool) {
	return t.registers[r], r > t.operatorRegister()
}

func (t *translator) operatorRegister() register { return t.stackRegister(t.program.Space.Stack) }

// opcodes has opStop for a primitive without an operation of its own.
var opcodes = [math.MaxUint8 + 1]opcode{
	primitive.Add: opAdd, primitive.Subtract: opSubtract, primitive.AddrSubtract: opSubtract, primitive.Multiply: opMultiply,
	primitive.Abs: opAbs, primitive.Quotient: opQuotient, primitive.Remainder: opRemainder,
	primitive.ShiftLeft: opShiftLeft, primitive.ShiftRight: opShiftRight, primitive.LowBits: opLowBits,
	primitive.And: opAnd, primitive.Or: opOr, primitive.Xor: opXor, primitive.Complement: opComplement,
	primitive.WrappingAdd: opWrappingAdd, primitive.WrappingSubtract: opWrappingSubtract, primitive.WrappingMultiply: opWrappingMultiply,
	primitive.LogicalShiftLeft: opLogicalShiftLeft, primitive.LogicalShiftRight: opLogicalShiftRight,
	primitive.CharToInt: opCharToInt, primitive.IntToChar: opIntToChar,
	primitive.AddrToInt: opAddrToInt, primitive.IntToAddr: opIntToAddr, primitive.AddrAdd: opAddrAdd,
	primitive.VectorRef: opVectorRef, primitive.VectorSet: opVectorSet, primitive.ByteRef: opByteRef, primitive.ByteSet: opByteSet,
}

func (t *translator) primitive(ins *bytecode.Instruction) {
	before := t.snapshot()
	var operands [3]register
	for i := ins.Operand - 1; i >= 0; i-- {
		operands[i] = t.pop()
	}
	own := t.stackRegister(t.stack.depth)
	o, compares := t.comparison(ins.Primitive, operands[0], operands[1])
	if !compares {
		o = operation{code: max(opApply, opcodes[ins.Primitive]), a: operands[0], b: operands[1], c: operands[2]}
	}
	o.result = own
	t.emit(o, before)
	switch {
	case ins.Op == bytecode.PrimApplyIgnore:
	case o.code == opVectorSet || o.code == opByteSet:
		t.push(t.constant(NewValue(ins.Kind, 0)))
	default:
		t.producer = len(t.ops) - 1
		t.push(own)
	}
}

// comparison returns the operation of a primitive that gives a Bool.
func (t *translator) comparison(op primitive.Op, a, b register) (operation, bool) {
	zero := t.constant(integer(0))
	switch op {
	case primitive.Less, primitive.CharLess, primitive.AddrLess:
		return operation{code: opLess, a: a, b: b}, true
	case primitive.Greater:
		return operation{code: opLess, a: b, b: a}, true
	case primitive.GreaterOrEqual:
		return operation{code: opNotLess, a: a, b: b}, true
	case primitive.LessOrEqual:
		return operation{code: opNotLess, a: b, b: a}, true
	case primitive.Equal, primitive.CharEqual, primitive.AddrEqual:
		return operation{code: opEqual, a: a, b: b}, true
	case primitive.IsZero, primitive.IsNullPort:
		return operation{code: opEqual, a: a, b: zero}, true
	case primitive.IsPositive:
		return operation{code: opLess, a: zero, b: a}, true
	case primitive.IsNegative:
		return operation{code: opLess, a: a, b: zero}, true
	case primitive.IsEOF:
		return operation{code: opEqual, a: a, b: t.constant(integer(endOfFile))}, true
	case primitive.Not:
		return t.isFalse(a), true
	}
	return operation{}, false
}

// isFalse returns a comparison that holds if a Bool that has been popped is false. It takes the place
// of one that has just made the Bool.
func (t *translator) isFalse(test register) operation {
	made := *t.last()
	if !t.justMade(test) || made.code < opLess || made.code > opNotEqual {
		return operation{code: opEqual, a: test, b: t.constant(integer(0))}
	}
	t.ops = t.ops[:t.producer]
	t.stacks = t.stacks[:t.producer]
	t.producer = 0
	return operation{code: opLess + ((made.code - opLess) ^ 1), a: made.a, b: made.b}
}

// branch returns the address at which the block goes on.
func (t *translator) branch(otherwise int32) int32 {
	test := t.pop()
	if value, isKnown := t.known(test); !isKnown {
		o := t.isFalse(test)
		o.code += opJumpIfLess - opLess
		t.jump(o, otherwise, t.steps+1)
	} else if value.Word() == 0 {
		return otherwise
	}
	return t.address + 1
}

func (t *translator) jumpBy(table int32) {
	key := t.pop()
	t.jump(operation{code: opJumpBy, a: key, c: register(table)}, 0, t.steps+1)
	// A key without an arm is a failure.
	t.push(key)
	t.emit(operation{code: opStop}, t.snapshot())
}

func (t *translator) call(ins *bytecode.Instruction) (next int32, goesOn bool) {
	before := t.snapshot()
	operator := t.pop()
	procedure, isKnown := t.known(operator)
	isKnown = isKnown && procedure.Word() != 0
	if !isKnown {
		t.emit(operation{code: opOperator, a: operator, result: t.operatorRegister()}, before)
	}
	switch ins.Transfer {
	case origin.TailCall:
		t.replaced = t.address
	case origin.Call:
		t.emit(operation{code: opCall}, before)
		t.replaced = 0
	case origin.Return:
		t.emit(operation{code: opReturn}, lazyStack{})
		t.replaced = 0
	}
	t.extend(t.program.Space.N0, ins.Operand)
	t.stack = lazyStack{}
	switch entry := procedure.Word(); {
	case !isKnown:
		t.jump(operation{code: opJumpTo, a: t.operatorRegister()}, 0, t.steps+1)
	case slices.Contains(t.entered, entry):
		t.jump(operation{code: opJump}, entry, t.steps+1)
	default:
		t.entered = append(t.entered, entry)
		return entry, true
	}
	return 0, false
}
