package machine

import (
	"cmp"
	"context"

	"piton-lsp/scheme/vlisp/sbc"
	"piton-lsp/syntax/words"
)

// Microcoded is the machine of the report's chapter 2. Its store only grows, so a run can allocate
// [MicrocodedLimit] words in all. Its action rules are in rules.go. This file has the small functions
// that they are written in, which the report calls microcode.
type Microcoded struct {
	state
	codevector sbc.Word
}

// NewMicrocoded returns a machine in its initial state, or says why the image cannot be loaded.
func NewMicrocoded(image *sbc.Image, config Config) (*Microcoded, error) {
	if err := canStart(image, config); err != nil {
		return nil, err
	}
	m := &Microcoded{state: newState(config)}
	m.makeRoom = m.extendStore
	m.extendStore(len(image.Store) + startupWords)
	m.boot(image)
	m.enter(m.template, 0, sbc.EmptyEnv)
	return m, nil
}

// Run takes up to so many steps.
func (m *Microcoded) Run(steps uint64) { m.RunContext(context.Background(), steps) }

// RunContext is like Run, but also stops when the context ends. The run cannot be resumed after that.
func (m *Microcoded) RunContext(ctx context.Context, steps uint64) {
	defer m.ports.Watch(ctx)()
	for ; steps > 0 && !m.ended && ctx.Err() == nil; steps-- {
		m.Step()
	}
}

// Collections is always 0.
func (m *Microcoded) Collections() int { return 0 }

// extendStore is this machine's makeRoom. It doubles the store, so that copying takes linear time in all.
// Objects keep their addresses, so the rules may hold a pointer across an allocation.
func (m *Microcoded) extendStore(needed int) bool {
	limit := cmp.Or(m.config.HeapWords, MicrocodedLimit)
	if m.free+needed > limit {
		m.failAlone("the store is full: the microcoded machine never collects, and has only " + words.Count(limit, "word") + "; the finite machine collects")
		return false
	}
	m.room = min(limit, 2*(m.free+needed))
	larger := make(sbc.Store, m.room)
	copy(larger, m.Store())
	m.store = larger
	return true
}

func (m *Microcoded) enter(template sbc.Word, offset int, env sbc.Word) {
	m.template = template
	m.codevector = m.store.Cells(template)[0]
	m.offset = offset
	m.env = env
}

// currentInst returns the next opcode, and whether the code holds the whole instruction.
func (m *Microcoded) currentInst() (sbc.Op, bool) {
	length := m.store.Header(m.codevector).Bytes()
	if m.offset >= length {
		return 0, false
	}
	op := sbc.Op(m.param(0))
	return op, m.offset+op.Size() <= length
}

// param returns byte i of the current instruction. Byte 0 is the opcode.
func (m *Microcoded) param(i int) int { return int(m.store.Byte(m.codevector, m.offset+i)) }

func (m *Microcoded) computeOffset() int { return 256*m.param(1) + m.param(2) }

func (m *Microcoded) stackPush(v sbc.Word) { m.stack = append(m.stack, v) }

func (m *Microcoded) stackPop() sbc.Word {
	top := m.stack[len(m.stack)-1]
	m.stack = m.stack[:len(m.stack)-1]
	return top
}

// makeStob adds an object to the store, or fails the run. "Stob" is the report's word for a stored object.
func (m *Microcoded) makeStob(kind sbc.Kind, mutable bool, cells ...sbc.Word) (sbc.Word, bool) {
	if !m.reserve(1 + len(cells)) {
		return 0, false
	}
	stob := m.place(kind, mutable, 4*len(cells))
	copy(m.store.Cells(stob), cells)
	return stob, true
}

// makeStobFromStack makes the whole stack a stored object, whose first cell is the top.
func (m *Microcoded) makeStobFromStack(kind sbc.Kind, mutable bool) (sbc.Word, bool) {
	stob, ok := m.makeStob(kind, mutable, m.stack...)
	if ok {
		cells := m.store.Cells(stob)
		for i := range cells {
			cells[i] = m.stackPop()
		}
	}
	return stob, ok
}

// templateRef returns the cell that the instruction's operand indexes, or fails the run.
func (m *Microcoded) templateRef() (sbc.Word, bool) {
	cells := m.store.Cells(m.template)
	if m.param(1) < 1 || m.param(1) >= len(cells) {
		m.failIndex(m.param(1))
		return 0, false
	}
	return cells[m.param(1)], true
}

// templateStob is like templateRef, but also fails unless the cell points to an object of the given kind.
func (m *Microcoded) templateStob(kind sbc.Kind) (sbc.Word, bool) {
	stob, ok := m.templateRef()
	if ok && !m.store.Is(stob, kind) {
		m.failOperand(kind, stob)
		return 0, false
	}
	return stob, ok
}

// envCell returns the cell of the environment that the instruction's operands name, or fails the run.
// least is the lowest index allowed. Cell 0 links a frame to the one around it, so it may be read but not assigned.
func (m *Microcoded) envCell(least int) *sbc.Word {
	frame := m.env
	for back := m.param(1); back > 0 && m.store.Is(frame, sbc.Environment); back-- {
		frame = m.store.Cells(frame)[0]
	}
	if !m.store.Is(frame, sbc.Environment) || m.param(2) < least || m.param(2) >= len(m.store.Cells(frame)) {
		m.failNoLocal(m.param(1), m.param(2))
		return nil
	}
	return &m.store.Cells(frame)[m.param(2)]
}
