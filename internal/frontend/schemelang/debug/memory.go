package debug

import (
	"encoding/binary"
	"errors"

	"piton-lsp/internal/language/debugging"
)

// A Memory is a debugging.Memory that cannot be written. It has the code for the disassembly and
// the store for the memory view, each with addresses of its own.
type Memory[Word ~int32 | ~uint32] struct {
	Code debugging.List[debugging.Instruction]
	// Store returns the machine's words as they are now.
	Store func() []Word
	// Refusal tells the user why a write fails.
	Refusal string
}

// WordBytes implements debugging.Memory.
func (Memory[Word]) WordBytes() int { return 4 }

// Disassemble implements debugging.Memory.
func (m Memory[Word]) Disassemble() debugging.List[debugging.Instruction] { return m.Code }

// Read implements debugging.Memory. The high byte of each word comes first.
func (m Memory[Word]) Read(offset, count int) []byte {
	store := m.Store()
	if offset < 0 || offset >= 4*len(store) {
		return nil
	}
	// The range may start and end inside a word, so whole words are encoded and then trimmed.
	var data []byte
	for _, word := range store[offset/4 : min(len(store), (offset+count+3)/4)] {
		data = binary.BigEndian.AppendUint32(data, uint32(word))
	}
	return data[offset%4 : min(len(data), offset%4+count)]
}

// Write implements debugging.Memory.
func (m Memory[Word]) Write(int, []byte) error { return errors.New(m.Refusal) }
