package interp

import "piton-lsp/piton"

// A register is an index into the window, through which translated code sees the control stack. For a
// program with n locals, the registers are:
//
//	0, 1         the frame's header: the return address and the caller's frame pointer
//	2 to n+1     the locals
//	n+2, n+3     spare, for use within one instruction
//	n+4 and up   scratch, for pending values
//
// A callee's header will lie on the spare registers and its locals on the scratch registers, so a CALL
// often finds its arguments already in place. No value lives in register 0, which lets 0 mean "no
// register". For a frame that is too large for this plan, see windowShift.
type register uint8

const (
	// windowSize is the number of values of a register, so Go indexes a window with no bounds check.
	windowSize = 256
	// headerSize counts the return address and the caller's frame pointer.
	headerSize = 2
)

type window [windowSize]cell

func (m *Machine) windowAt(start int) *window { return (*window)(m.ctrl[start : start+windowSize]) }

// enterFrame writes a frame's header at an index of the control stack, makes that frame current, and
// returns its window.
func (m *Machine) enterFrame(start int, returnTo cell) *window {
	r := m.windowAt(start)
	r[0], r[1] = returnTo, unboxed(piton.Any, int64(m.fp))
	m.fp = start + headerSize
	return r
}

// leaveFrame makes the caller's frame current, and returns its window.
func (m *Machine) leaveFrame(r *window) *window {
	m.fp = int(r[1].payload())
	return m.windowAt(m.fp - headerSize)
}
