package interp

import (
	"slices"

	"piton-lsp/piton"
	"piton-lsp/syntax/limits"
)

// Run takes up to n steps, and fewer if the psw stops being RUN. Its only error is a *LimitError.
// It leaves the machine exactly as that many calls of Step would.
func (m *Machine) Run(n uint64) error {
	if m.tally != nil {
		return m.runWith(m.tally.translation, n)
	}
	t := m.borrowTranslation()
	defer m.returnTranslation(t)
	return m.runWith(t, n)
}

// runWith goes back and forth between translated code and Step. Blocks are looked for only after
// a transfer, so that few instructions start one.
func (m *Machine) runWith(t *translation, n uint64) error {
	for transferred := true; n > 0 && m.Running(); n-- {
		if transferred && !m.boxes.needSweep() {
			hot := t.entries[m.pc] != nil || t.visit(m.pc)
			if hot {
				n -= m.runTranslated(t, int64(min(n, untranslated-1)))
			}
			if n == 0 {
				break
			}
		}
		at, info := m.pc, m.code[m.pc].Op.Info()
		transferred = info.Control != piton.Continues
		tookBox := m.boxedOnTop(len(info.Pops))
		if err := m.Step(); err != nil {
			return err
		}
		if tookBox || m.boxedOnTop(len(info.Pushes)) {
			t.widen(at)
		}
	}
	return nil
}

// boxedOnTop reports whether any of some values on top of the temporary stack is boxed.
func (m *Machine) boxedOnTop(count int) bool {
	return !m.word.narrow && slices.ContainsFunc(m.temp[max(0, len(m.temp)-count):], cell.boxed)
}

// runTranslated takes up to n steps, until one needs Step, and returns how many.
func (m *Machine) runTranslated(t *translation, n int64) uint64 {
	m.temp, m.ctrl = reserve(m.temp, maxPending), reserve(m.ctrl, windowSize)
	if m.tally != nil {
		m.tally.dirty = true
	}
	m.entries = t.entries
	left := n
	b := t.entry(m.pc)
	var stop *resumePoint
	for stop == nil {
		b, stop, left = m.operate(b, left)
		if stop != nil {
			break
		}
		hot := b.length == untranslated && t.visit(b.start.pc)
		if hot {
			t.translate(b)
		} else {
			stop = &b.start
		}
	}
	m.restore(stop)
	taken := uint64(n - left + stop.steps)
	m.steps += taken
	return taken
}

// restore makes the state exact after operate, which keeps only the depth and the frame pointer.
func (m *Machine) restore(at *resumePoint) {
	registers := m.ctrl[m.fp-headerSize+windowShift(m.programAt(at.pc)) : cap(m.ctrl)]
	for _, r := range at.raw {
		registers[r.register] = m.boxes.pack(r.kind, uint64(registers[r.register]))
	}
	m.temp = reserve(m.temp, len(at.pending))
	for _, v := range at.pending {
		if v.isConstant() {
			m.temp = append(m.temp, v.constant)
		} else {
			m.temp = append(m.temp, registers[v.register])
		}
	}
	m.pc = at.pc
	m.ctrl = m.ctrl[:m.fp+len(m.programAt(at.pc).Locals)]
	if at.stretch != nil {
		m.tally.uncount(at.stretch.code[at.done:])
	}
}

// reserve makes room for more cells on a stack.
func reserve(stack []cell, more int) []cell {
	if len(stack)+more <= cap(stack) {
		return stack
	}
	return grow(stack, len(stack)+more)
}

// grow quadruples a stack's capacity, and near the tool's limit goes straight to that. With
// append's smaller factor, the old copies of a full stack would take four times its address space.
func grow(stack []cell, need int) []cell {
	size := 4 * need
	if size > limits.Words/4 {
		size = max(need, limits.Words+2*windowSize)
	}
	grown := make([]cell, len(stack), size)
	copy(grown, stack)
	return grown
}
