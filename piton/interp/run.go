package interp

import (
	"context"
	"slices"

	"piton-lsp/piton"
	"piton-lsp/syntax/limits"
)

// Run takes up to n steps, and fewer if the psw stops being RUN. Its only error is a *LimitError.
// It leaves the machine exactly as that many calls of Step would.
func (m *Machine) Run(n uint64) error { return m.RunContext(context.Background(), n) }

// RunContext is like Run, but also stops when the context ends, and then returns the context's error.
// One step on very wide words can cost as much as 100,000 others, so n alone does not bound the time.
// Translated code leaves all such steps to Step, so the context is asked only there.
func (m *Machine) RunContext(ctx context.Context, n uint64) error {
	if m.tally != nil {
		return m.runWith(ctx, m.tally.translation, n)
	}
	t := m.borrowTranslation()
	defer m.returnTranslation(t)
	return m.runWith(ctx, t, n)
}

// runWith goes back and forth between translated code and Step. Each round runs translated code as far
// as it goes, if there is any, and then takes one Step, so it always makes progress.
//
// It looks for translated code only at the start and after a jump, call or return. That keeps down the
// number of instructions that start a block, and so the number of overlapping blocks.
func (m *Machine) runWith(ctx context.Context, t *translation, n uint64) error {
	for transferred := true; n > 0 && m.Running(); n-- {
		// Only Step sweeps, so a sweep that is due comes first.
		if transferred && !m.boxes.needSweep() {
			hot := t.entries[m.pc] != nil || t.visit(m.pc)
			if hot {
				// The steps left must be fewer than the length that marks a block as untranslated.
				n -= m.runTranslated(t, int64(min(n, untranslated-1)))
			}
			if n == 0 {
				break
			}
		}
		if err := ctx.Err(); err != nil {
			return err
		}
		at, info := m.pc, m.code[m.pc].Op.Info()
		transferred = info.Control != piton.Continues
		tookBox := m.boxedOnTop(len(info.Pops))
		if err := m.Step(); err != nil {
			return err
		}
		// Blocks leave boxed numbers to Step until they are told to expect them.
		if tookBox || m.boxedOnTop(len(info.Pushes)) {
			t.widen(at)
		}
	}
	return nil
}

// boxedOnTop reports whether any of the top count values of the temporary stack is boxed.
func (m *Machine) boxedOnTop(count int) bool {
	return !m.word.narrow && slices.ContainsFunc(m.temp[max(0, len(m.temp)-count):], cell.boxed)
}

// runTranslated runs blocks, and translates those that become hot, until it has taken n steps or the
// next one needs Step. It returns the number of steps taken.
func (m *Machine) runTranslated(t *translation, n int64) uint64 {
	// operate cannot grow a stack. It needs a whole window, and some room to push.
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
		// operate would not enter b. Either b has no code yet, or too few steps or too little stack are
		// left for all of it.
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

// restore rebuilds the state that Step expects, which compilers call deoptimisation. operate keeps
// only the stack's depth and the frame pointer up to date. The rest comes from the resume point: raw
// numbers become cells, pending values are pushed, and the pc is set.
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

// grow copies a stack into an array four times the size needed. Near the tool's limit it goes straight
// to that, with room for a window past the last frame. append would grow it by a quarter each time,
// and the discarded copies of a full stack would add up to four times its size.
func grow(stack []cell, need int) []cell {
	size := 4 * need
	if size > limits.Words/4 {
		size = max(need, limits.Words+2*windowSize)
	}
	grown := make([]cell, len(stack), size)
	copy(grown, stack)
	return grown
}
