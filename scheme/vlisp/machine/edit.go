package machine

import "piton-lsp/scheme/vlisp/sbc"

// SetCell changes one cell of a mutable object that holds values, for a debugger. If the value is a
// pointer, it must have been read since the last step, because a step may move objects.
func (m *Finite) SetCell(object sbc.Word, index int, value sbc.Word) {
	m.store.Cells(object)[index] = value
	m.fast.noteWrite(object)
}
