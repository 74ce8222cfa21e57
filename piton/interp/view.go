package interp

import "piton-lsp/piton"

// State returns the current state. It reads through to the machine, so it is valid only until
// the machine next changes.
func (m *Machine) State() *piton.State {
	state := *m.start
	state.PC = m.PC()
	state.PSW = m.psw
	state.Temp = piton.Array[piton.Object]{Len: len(m.temp), At: func(i int) piton.Object { return m.objectOf(m.temp[i]) }}
	if m.views == nil {
		m.views = make([]*piton.Area, len(state.Areas))
		for a, area := range state.Areas {
			m.views[a] = m.viewOf(a, area)
		}
	}
	state.Areas = m.views
	pointers := m.framePointers()
	state.Frames = piton.Array[piton.Frame]{Len: len(pointers), At: func(i int) piton.Frame {
		at := int(pointers[i])
		end := len(m.ctrl)
		// A frame does not record its program. That is the one that holds the pc, for the top frame, or
		// else the return address of the frame above.
		inside := m.pc
		if i+1 < len(pointers) {
			end = int(pointers[i+1]) - headerSize
			inside = m.returnAddress(end + headerSize)
		}
		frame := piton.Frame{Program: m.code[inside].program, Return: m.place(m.returnAddress(at))}
		for _, local := range m.ctrl[at:end] {
			frame.Locals = append(frame.Locals, m.objectOf(local))
		}
		return frame
	}}
	return &state
}

func (m *Machine) viewOf(index int, area *piton.Area) *piton.Area {
	return area.WithValues(func(i int) piton.Object { return m.Cell(index, i) })
}

func (m *Machine) returnAddress(fp int) int { return int(m.ctrl[fp-2].payload()) }

func (m *Machine) callerFrame(fp int) int { return int(m.ctrl[fp-1].payload()) }

// framePointers returns the index of each frame's first local, from the bottom frame up.
func (m *Machine) framePointers() []int32 {
	// There may be 2^25 frames: counting first spares the copies that a growing slice leaves.
	count := 0
	for fp := m.fp; fp > 0; fp = m.callerFrame(fp) {
		count++
	}
	pointers := make([]int32, count)
	for fp := m.fp; fp > 0; fp = m.callerFrame(fp) {
		count--
		pointers[count] = int32(fp)
	}
	return pointers
}

// StackSizes returns the cells in use on the temporary stack and the control stack.
func (m *Machine) StackSizes() (temp, ctrl int) { return len(m.temp), len(m.ctrl) }

// Peek returns the object that lies depth below the top of the temporary stack.
func (m *Machine) Peek(depth int) piton.Object { return m.objectOf(m.temp[len(m.temp)-1-depth]) }

// Local returns a local of the current frame.
func (m *Machine) Local(index int) piton.Object { return m.objectOf(m.ctrl[m.fp+index]) }

// Cell returns one value of a data area.
func (m *Machine) Cell(area, offset int) piton.Object {
	return m.objectOf(m.data[m.areaStarts[area]+offset])
}

// SetCell stores a legal object in a data area.
func (m *Machine) SetCell(area, offset int, value piton.Object) {
	m.store(m.areaStarts[area]+offset, m.cellOf(value))
}

// SetTemp stores a legal object in the temporary stack, at an index from the bottom.
func (m *Machine) SetTemp(index int, value piton.Object) { m.temp[index] = m.cellOf(value) }

// SetLocal stores a legal object in a local of the frame with an index from the bottom.
func (m *Machine) SetLocal(frame, local int, value piton.Object) {
	m.ctrl[int(m.framePointers()[frame])+local] = m.cellOf(value)
}
