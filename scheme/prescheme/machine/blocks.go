package machine

// This file and the two named below make the abstract machine's Run fast. Code is translated when it
// is first reached (translate.go) into blocks of operations on registers (execute.go). The program
// is well typed, so they check no tags, and the step limit is checked once a block. An operation that
// cannot go on changes nothing, and the plain machine takes over from the exact state.

import (
	"context"
	"slices"

	"piton-lsp/scheme/prescheme/bytecode"
	"piton-lsp/scheme/prescheme/primitive"
)

// blockSteps is the most steps that a block stands for.
const blockSteps = 128

// A register is an index in the registers of blocks.
type register = uint32

// blocks are the translated parts of one machine's program.
type blocks struct {
	program *bytecode.Program
	// registers has a place for each slot of the environment, then for each of the stack, then one for
	// the operator of a call, and then the constants. A global's place is the machine's own cell.
	registers []Value
	constants map[Value]register
	// starts has the first operation of the block at each address, or 0 for none.
	starts []uint32
	ops    []operation
	// stacks has the stack that goes with each operation's address.
	stacks []lazyStack
	// left counts the steps that may be taken from the start of the current block. It is at least blockSteps.
	left uint64
}

// A lazyStack is a stack whose values are in their own registers, but for those that are pending.
type lazyStack struct {
	depth int
	// pending is in the order of the stack.
	pending []move
}

// A move is a copy that has been put off, since an operation can read the value where it is.
type move struct{ to, from register }

// Run takes up to so many more steps.
func (m *Abstract) Run(steps uint64) { m.RunContext(context.Background(), steps) }

// RunContext is like Run, but also stops when the context ends, however dear the steps are. That may be in
// the middle of a step, so the machine can then be inspected, but not resumed.
func (m *Abstract) RunContext(ctx context.Context, steps uint64) {
	defer m.ports.Watch(ctx)()
	for steps > 0 && !m.ended && !m.stopsBefore(m.pc) {
		// Code repeats only through a call, so that is where blocks begin to pay.
		calls := m.program.Code[m.pc].Op == bytecode.TailCall
		m.Step()
		steps--
		if calls && steps > blockSteps && !m.ended && m.counts == nil {
			before := m.steps
			m.runBlocks(steps)
			steps -= m.steps - before
		}
	}
}

// runBlocks takes up to so many steps, from the start of a procedure.
func (m *Abstract) runBlocks(steps uint64) {
	if m.blocks == nil {
		m.blocks = newBlocks(m.program, m.cells)
	}
	b := m.blocks
	copy(b.registers[m.ground:], m.env[m.ground:])
	b.left = steps
	var stack lazyStack
	var err error
	for next := b.start(m.pc, 0); ; {
		stopped, jumped := m.execute(next)
		stack = b.stacks[stopped]
		if jumped && b.left < blockSteps {
			break
		} else if jumped {
			next = b.start(m.pc, stack.depth)
			continue
		}
		o := &b.ops[stopped]
		if o.code >= opApply && !m.stopsBefore(o.address) {
			err = m.applyPlainly(o)
			if err == nil {
				next = stopped + 1
				continue
			}
		}
		m.pc = o.address
		m.noteReplaced(o.replaced)
		b.left -= uint64(o.steps)
		break
	}
	m.steps += steps - b.left
	m.restore(stack)
	// A primitive that reads or writes must not be tried again, so its step ends here.
	if err != nil {
		m.steps++
		m.fail("%v", err)
	}
}

func newBlocks(program *bytecode.Program, cells []Value) *blocks {
	b := &blocks{
		program:   program,
		registers: make([]Value, program.Space.N+program.Space.Stack+1),
		constants: map[Value]register{},
		starts:    make([]uint32, len(program.Code)),
		ops:       make([]operation, 1),
		stacks:    make([]lazyStack, 1),
	}
	copy(b.registers, cells)
	return b
}

// start returns the first operation of the block at an address, where the stack has a depth.
func (b *blocks) start(address int32, depth int) uint32 {
	if b.starts[address] == 0 {
		b.starts[address] = uint32(len(b.ops))
		b.translate(address, depth)
	}
	return b.starts[address]
}

func (b *blocks) stackRegister(index int) register { return register(b.program.Space.N + index) }

func (b *blocks) constant(v Value) register {
	if _, known := b.constants[v]; !known {
		b.constants[v] = register(len(b.registers))
		b.registers = append(b.registers, v)
	}
	return b.constants[v]
}

// envSize returns the size of the environment before the instruction at an address.
func (b *blocks) envSize(address int32) int {
	if top := b.program.Origins[address].Locals; top != nil {
		return top.Slot + 1
	}
	return b.program.Space.N0
}

// applyPlainly does a primitive's operation as Step would, with every check.
func (m *Abstract) applyPlainly(o *operation) error {
	registers := m.blocks.registers
	m.pc = o.address
	ins := &m.program.Code[o.address]
	// The plain stack is not in use, and has room.
	m.stack = m.stack[:0]
	for _, operand := range []register{o.a, o.b, o.c}[:ins.Operand] {
		m.push(registers[operand])
	}
	result, err := m.apply(ins.Primitive, m.stack, ins.Kind)
	if err != nil {
		return err
	}
	registers[o.result] = result
	if ins.Primitive == primitive.IntToAddr {
		o.c = register(result.vector())
	}
	return nil
}

// restore makes the plain machine's state from the registers.
func (m *Abstract) restore(stack lazyStack) {
	b := m.blocks
	for _, pending := range stack.pending {
		b.registers[pending.to] = b.registers[pending.from]
	}
	m.cells = slices.Clip(b.registers[:len(m.cells)])
	m.env = append(m.env[:m.ground], b.registers[m.ground:b.envSize(m.pc)]...)
	m.stack = append(m.stack[:0], b.registers[b.stackRegister(0):b.stackRegister(stack.depth)]...)
}

// noteReplaced records the address of the last tail call, unless that is 0.
func (m *Abstract) noteReplaced(address int32) {
	if address != 0 {
		m.calls[len(m.calls)-1].replaced = address
	}
}
