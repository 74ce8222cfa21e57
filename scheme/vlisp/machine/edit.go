package machine

import "piton-lsp/scheme/vlisp/sbc"

// SetCell changes one cell of a mutable object that holds values, for a debugger. The value must be
// an immediate, a number, or a pointer that is good now.
func (m *Finite) SetCell(object sbc.Word, index int, value sbc.Word) {
	m.store.Cells(object)[index] = value
	m.fast.noteWrite(object)
}
