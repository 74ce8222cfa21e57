package machine

// This file lets a debugger change the abstract machine. A new value must have the old one's type.

// SetLocal changes a slot of the environment.
func (m *Abstract) SetLocal(slot int, v Value) { m.env[slot] = v }

// SetGlobal changes the cell of a global.
func (m *Abstract) SetGlobal(slot int, v Value) { m.cells[slot] = v }

// SetWord changes the word at an address within a vector.
func (m *Abstract) SetWord(address int, word int32) { m.heap.words[address] = word }
