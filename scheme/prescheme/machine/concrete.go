package machine

import (
	"context"
	"slices"

	"piton-lsp/scheme/prescheme/bytecode"
)

// Concrete is the report's concrete machine, whose state is ⟨π, up, sp, σ, h⟩. It has no tags and
// lets arithmetic wrap. It fails only at err, and where it has no way to go on.
type Concrete struct {
	run
	// store is σ. The environment is its words from 0 to up, and the stack those after n, to sp.
	store  []int32
	up, sp int32
	// n0 and n are the report's N0 and N: the last indices of the procedures and of the environment's room.
	n0, n int32
	// cells are the first two parts of h. The words of all vectors, and the ports, are its third.
	cells, memory []int32
	// text is the buffer that characters returns.
	text []byte
}

// NewConcrete returns the concrete machine at the start of a program.
func NewConcrete(program *bytecode.Program, config Config) *Concrete {
	space := program.Space
	return &Concrete{
		run:    run{program: program, ports: newPorts(config)},
		store:  make([]int32, space.N+space.Stack),
		up:     -1,
		sp:     int32(space.N - 1),
		n0:     int32(space.N0 - 1),
		n:      int32(space.N - 1),
		memory: []int32{0},
	}
}

// Run takes up to so many more steps.
func (m *Concrete) Run(steps uint64) { m.RunContext(context.Background(), steps) }

// RunContext is as for the abstract machine.
func (m *Concrete) RunContext(ctx context.Context, steps uint64) {
	defer m.ports.Watch(ctx)()
	for ; steps > 0 && !m.ended && !m.stopsBefore(m.pc); steps-- {
		m.Step()
	}
}

// Step runs one instruction, by figure 3 with its slips mended: jmp pops its index, tail-call leaves
// sp at N, and closerecs puts the last procedure on top.
func (m *Concrete) Step() {
	if m.ended {
		return
	}
	m.steps++
	ins := &m.program.Code[m.pc]
	store := m.store
	next := m.pc + 1
	switch ins.Op {
	case bytecode.Constant:
		m.sp++
		store[m.sp] = ins.Operand
	case bytecode.FetchLocal:
		m.sp++
		store[m.sp] = store[m.up-ins.Operand]
	case bytecode.FetchGlobal:
		m.sp++
		store[m.sp] = m.cells[store[m.up-ins.Operand]]
	case bytecode.Goto:
		next = ins.Operand
	case bytecode.Label:
	case bytecode.Jmp:
		arms := m.program.Tables[ins.Operand]
		if uint32(store[m.sp]) >= uint32(len(arms)) {
			m.stick("jmp has no arm %d", store[m.sp])
			return
		}
		next = arms[store[m.sp]]
		m.sp--
	case bytecode.SaveEnv:
		m.sp++
		store[m.sp] = m.up
	case bytecode.RestoreEnv:
		m.up = store[m.sp-1]
		store[m.sp-1] = store[m.sp]
		m.sp--
	case bytecode.RestoreEnvIgnore:
		m.up = store[m.sp]
		m.sp--
	case bytecode.UpdateStore:
		m.cells[store[m.up-ins.Operand]] = store[m.sp]
	case bytecode.UpdateStoreIgnore:
		m.cells[store[m.up-ins.Operand]] = store[m.sp]
		m.sp--
	case bytecode.PrimApply, bytecode.PrimApplyIgnore:
		result := m.apply(ins.Primitive, store[m.sp+1-ins.Operand:m.sp+1])
		if m.ended {
			return
		}
		m.sp -= ins.Operand
		if ins.Op == bytecode.PrimApply {
			m.sp++
			store[m.sp] = result
		}
	case bytecode.Brf:
		if store[m.sp] == 0 {
			next = ins.Operand
		}
		m.sp--
	case bytecode.AddToEnv:
		m.copy(ins.Operand, m.up+1, m.sp)
		m.up += ins.Operand
		m.sp -= ins.Operand
	case bytecode.AddToEnvStar:
		m.up++
		store[m.up] = store[m.sp]
		m.sp--
	case bytecode.TailCall:
		next = store[m.sp]
		if next == 0 {
			m.stick("tail-call has no procedure")
			return
		}
		m.copy(ins.Operand, m.n0+1, m.sp-1)
		m.up = m.n0 + ins.Operand
		m.sp = m.n
	case bytecode.Halt:
		m.halt(store[m.sp])
		return
	case bytecode.AddGlobalToEnvStar:
		m.up++
		store[m.up] = int32(len(m.cells))
		m.cells = append(m.cells, store[m.sp])
		m.sp--
	case bytecode.Closerecs:
		for _, procedure := range m.program.Procedures {
			m.up++
			store[m.up] = int32(procedure.Entry)
		}
	}
	m.pc = next
}

// copy is the report's: it goes up from the destination, and down from the source.
func (m *Concrete) copy(count, destination, source int32) {
	for i := range count {
		m.store[destination+i] = m.store[source-i]
	}
}

// stick ends a run that cannot go on. Its real fault may have come earlier, unnoticed.
func (m *Concrete) stick(format string, args ...any) {
	m.stop("the concrete machine cannot go on: "+format+"; the abstract machine finds the first fault", args...)
}

// Registers returns up and sp.
func (m *Concrete) Registers() (up, sp int) { return int(m.up), int(m.sp) }

// Store returns σ, which must not be changed.
func (m *Concrete) Store() []int32 { return m.store }

// Clone is as for the abstract machine.
func (m *Concrete) Clone() *Concrete {
	copied := *m
	copied.run = m.clone()
	copied.store = slices.Clone(m.store)
	copied.cells = slices.Clone(m.cells)
	copied.memory = slices.Clone(m.memory)
	copied.text = nil
	return &copied
}
