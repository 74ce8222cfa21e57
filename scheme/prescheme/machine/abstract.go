package machine

import (
	"slices"

	"piton-lsp/scheme/prescheme/bytecode"
	"piton-lsp/scheme/prescheme/origin"
	"piton-lsp/scheme/prescheme/types"
)

// Abstract is the report's abstract machine, whose state is ⟨π, u, ζ, h⟩.
type Abstract struct {
	run
	// env is u and stack is ζ, each with its top last.
	env, stack []Value
	// ground is the size of u0, in which every procedure is closed.
	ground int
	// cells are the first two parts of h. The vectors and the ports are its third.
	cells []Value
	heap  heap

	// calls are the user's calls in progress, which only explain a failure. The first is the program itself.
	calls []call
	// counts is nil unless they were asked for.
	counts []uint64
	// text is the buffer that characters returns.
	text []byte
	// blocks is nil until Run needs them.
	blocks *blocks
}

// A call has the address of the tail-call that began it, and of the last one that replaced it. 0 is none.
type call struct{ began, replaced int32 }

// NewAbstract returns the abstract machine at the start of a program.
func NewAbstract(program *bytecode.Program, config Config) *Abstract {
	return &Abstract{
		run:   run{program: program, ports: newPorts(config)},
		env:   make([]Value, 0, program.Space.N),
		stack: make([]Value, 0, program.Space.Stack),
		heap:  newHeap(),
		calls: []call{{}},
	}
}

// Step runs one instruction. One that fails changes nothing.
func (m *Abstract) Step() {
	if m.ended {
		return
	}
	m.steps++
	if m.counts != nil {
		m.counts[m.pc]++
	}
	ins := &m.program.Code[m.pc]
	next := m.pc + 1
	switch ins.Op {
	case bytecode.Constant:
		m.push(NewValue(ins.Kind, ins.Operand))
	case bytecode.FetchLocal:
		m.push(m.lookup(ins.Operand))
	case bytecode.FetchGlobal:
		value := m.cells[m.lookup(ins.Operand).Word()]
		if value.Kind() == types.Any {
			m.failUndefined()
			return
		}
		m.push(value)
	case bytecode.Goto:
		next = ins.Operand
	case bytecode.Label:
	case bytecode.Jmp:
		arms := m.program.Tables[ins.Operand]
		if m.top().Kind() != types.Int {
			m.failTag(types.Int)
			return
		} else if key := m.top().Word(); key < 0 || int(key) >= len(arms) {
			m.fail("%v", noClause(key))
			return
		}
		next = arms[m.pop().Word()]
	case bytecode.SaveEnv:
		m.push(NewValue(savedEnv, int32(len(m.env))))
	case bytecode.RestoreEnv:
		value := m.pop()
		m.env = m.env[:m.pop().Word()]
		m.push(value)
	case bytecode.RestoreEnvIgnore:
		m.env = m.env[:m.pop().Word()]
	case bytecode.UpdateStore:
		m.cells[m.lookup(ins.Operand).Word()] = m.top()
	case bytecode.UpdateStoreIgnore:
		m.cells[m.lookup(ins.Operand).Word()] = m.pop()
	case bytecode.PrimApply, bytecode.PrimApplyIgnore:
		base := len(m.stack) - int(ins.Operand)
		result, err := m.apply(ins.Primitive, m.stack[base:], ins.Kind)
		if err != nil {
			m.fail("%v", err)
		}
		if m.ended {
			return
		}
		m.stack = m.stack[:base]
		if ins.Op == bytecode.PrimApply {
			m.push(result)
		}
	case bytecode.Brf:
		if m.top().Kind() != types.Bool {
			m.failTag(types.Bool)
			return
		}
		test := m.pop()
		if test.Word() == 0 {
			next = ins.Operand
		}
	case bytecode.AddToEnv:
		m.extend(ins.Operand)
	case bytecode.AddToEnvStar:
		m.extend(1)
	case bytecode.TailCall:
		if m.top().Kind() != types.Procedure {
			m.failTag(types.Procedure)
			return
		} else if m.top().Word() == 0 {
			m.fail("the call needs a procedure, but its operator has an unspecified value")
			return
		}
		next = m.pop().Word()
		m.env = m.env[:m.ground]
		m.extend(ins.Operand)
		m.stack = m.stack[:0]
		m.follow(ins.Transfer)
	case bytecode.Halt:
		m.halt(m.top().Word())
		return
	case bytecode.AddGlobalToEnvStar:
		m.env = append(m.env, NewValue(cell, int32(len(m.cells))))
		m.cells = append(m.cells, m.pop())
	case bytecode.Closerecs:
		for _, procedure := range m.program.Procedures {
			m.env = append(m.env, NewValue(types.Procedure, int32(procedure.Entry)))
		}
		m.ground = len(m.env)
	}
	m.pc = next
}

func (m *Abstract) push(v Value) { m.stack = append(m.stack, v) }

func (m *Abstract) top() Value { return m.stack[len(m.stack)-1] }

func (m *Abstract) pop() Value {
	v := m.top()
	m.stack = m.stack[:len(m.stack)-1]
	return v
}

func (m *Abstract) lookup(distance int32) Value { return m.env[len(m.env)-1-int(distance)] }

// extend moves values from the stack to the environment.
func (m *Abstract) extend(count int32) {
	for range count {
		m.env = append(m.env, m.pop())
	}
}

// follow keeps the user's calls across the current tail-call.
func (m *Abstract) follow(transfer origin.Transfer) {
	switch transfer {
	case origin.TailCall:
		m.calls[len(m.calls)-1].replaced = m.pc
	case origin.Call:
		m.calls = append(m.calls, call{began: m.pc})
	case origin.Return:
		m.calls = m.calls[:max(1, len(m.calls)-1)]
	}
}

// Clone returns a machine that goes on by itself from this state. The two share their input,
// output and files, so it suits a run that has only output.
func (m *Abstract) Clone() *Abstract {
	return &Abstract{
		run:    m.clone(),
		env:    slices.Clone(m.env),
		stack:  slices.Clone(m.stack),
		ground: m.ground,
		cells:  slices.Clone(m.cells),
		heap:   heap{slices.Clone(m.heap.words), slices.Clone(m.heap.vectors)},
		calls:  slices.Clone(m.calls),
		counts: slices.Clone(m.counts),
	}
}
