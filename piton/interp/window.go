package interp

import "piton-lsp/piton"

// A register is an index into the window: the cells of the control stack from the start of the
// current frame. The frame's own cells come first. Those past it are scratch, for the values that
// Piton has on top of the temporary stack, and they lie where a callee's locals will.
type register uint8

const (
	// windowSize lets any register index a window without a bounds check.
	windowSize = 256
	// headerSize counts the return address and the caller's frame pointer.
	headerSize = 2
)

type window [windowSize]cell

func (m *Machine) windowAt(start int) *window { return (*window)(m.ctrl[start : start+windowSize]) }

func (m *Machine) enterFrame(start int, returnTo cell) *window {
	r := m.windowAt(start)
	r[0], r[1] = returnTo, small(piton.Any, int64(m.fp))
	m.fp = start + headerSize
	return r
}

func (m *Machine) leaveFrame(r *window) *window {
	m.fp = int(r[1].payload())
	return m.windowAt(m.fp - headerSize)
}
