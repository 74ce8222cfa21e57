package machine

import (
	"fmt"
	"sort"

	"piton-lsp/scheme/prescheme/primitive"
	"piton-lsp/scheme/prescheme/types"
	"piton-lsp/syntax/limits"
	"piton-lsp/syntax/words"
)

// A heap has the abstract machine's vectors. Word 0 is in none, nor is the word after each vector.
type heap struct {
	words []int32
	// vectors are in the order of their addresses. The first is empty, and stands for none.
	vectors []extent
}

// An extent is the addresses from start up to end.
type extent struct{ start, end int32 }

func newHeap() heap { return heap{words: []int32{0}, vectors: []extent{{}}} }

// pointerTo returns a pointer into the vector that an address is in, or just past.
func (h *heap) pointerTo(address int32) Value {
	pointer := NewValue(types.Pointer, address)
	i := sort.Search(len(h.vectors), func(i int) bool { return h.vectors[i].end >= address })
	if i == len(h.vectors) || address < h.vectors[i].start {
		return pointer
	}
	return pointer.inVector(i)
}

// span returns count words at an index from a pointer, if they are all in its vector.
func (h *heap) span(pointer Value, index, count int64) ([]int32, bool) {
	v := h.vectors[pointer.vector()]
	start := int64(pointer.Word()) + index
	if start < int64(v.start) || start+count > int64(v.end) {
		return nil, false
	}
	return h.words[start : start+count], true
}

func (m *Abstract) applyToHeap(op primitive.Op, operands []Value, nothing Value) (Value, error) {
	pointer := operands[0]
	switch op {
	case primitive.MakeVector:
		return m.makeVector(operands)
	case primitive.IntToAddr:
		return m.heap.pointerTo(operands[0].Word()), nil
	case primitive.AddrToString:
		return m.stringAt(operands)
	}
	index := int64(operands[1].Word())
	switch op {
	case primitive.AddrAdd:
		address := int64(pointer.Word()) + index
		if address != int64(int32(address)) {
			return 0, m.overflow(op, operands)
		} else if pointer.vector() == 0 {
			return m.heap.pointerTo(int32(address)), nil
		}
		return NewValue(types.Pointer, int32(address)).inVector(pointer.vector()), nil
	case primitive.VectorRef, primitive.VectorSet:
		word, inside := m.heap.span(pointer, index, 1)
		if !inside {
			return 0, m.outside(op, pointer, index, 1, 1)
		} else if op == primitive.VectorRef {
			return integer(word[0]), nil
		}
		word[0] = operands[2].Word()
	default:
		word, inside := m.heap.span(pointer, index>>2, 1)
		shift := 8 * (3 - index&3)
		if !inside {
			return 0, m.outside(op, pointer, index, 1, 4)
		} else if op == primitive.ByteRef {
			return integer(word[0] >> shift & 0xff), nil
		}
		word[0] = word[0]&^(0xff<<shift) | operands[2].Word()&0xff<<shift
	}
	return nothing, nil
}

func (m *Abstract) makeVector(operands []Value) (Value, error) {
	size := int(operands[0].Word())
	if size < 0 {
		return 0, m.refuse(primitive.MakeVector, operands, "needs a size that is not negative")
	} else if size > limits.Words-m.HeapWords() {
		return 0, m.refuse(primitive.MakeVector, operands, "would pass the heap's limit of 2^26 words, with %s in use; a vector is never freed", words.Number(m.HeapWords()))
	}
	h := &m.heap
	start := len(h.words)
	h.words = append(h.words, make([]int32, size+1)...)
	h.vectors = append(h.vectors, extent{int32(start), int32(start + size)})
	return NewValue(types.Pointer, int32(start)).inVector(len(h.vectors) - 1), nil
}

// stringAt makes a string that stays in its vector, so a later store changes it.
func (m *Abstract) stringAt(operands []Value) (Value, error) {
	pointer := operands[0]
	if _, inside := m.heap.span(pointer, 0, 1); !inside {
		return 0, m.outside(primitive.AddrToString, pointer, 0, 1, 1)
	}
	text := NewValue(types.String, -pointer.Word()).inVector(pointer.vector())
	if room := m.heap.vectors[pointer.vector()].end - pointer.Word(); len(m.characters(text)) == 4*int(room) {
		return 0, m.refuse(primitive.AddrToString, operands, "needs a byte that is 0 before the end of the vector")
	}
	return text, nil
}

// characters returns those of a string. They are valid until the next call.
func (m *Abstract) characters(text Value) []byte {
	m.text = m.text[:0]
	if text.Word() >= 0 {
		m.text = append(m.text, m.program.Strings[text.Word()]...)
		return m.text
	}
	for i, word := range m.heap.words[-text.Word():m.heap.vectors[text.vector()].end] {
		if m.ports.givesUpAt(i) {
			break
		}
		for shift := 24; shift >= 0; shift -= 8 {
			if byte(word>>shift) == 0 {
				return m.text
			}
			m.text = append(m.text, byte(word>>shift))
		}
	}
	return m.text
}

func (m *Abstract) transferImage(op primitive.Op, operands []Value) (Value, error) {
	pointer, count, port := operands[0], operands[1].Word(), operands[2].Word()
	if count < 0 {
		return 0, m.refuse(op, operands, "needs a number of words that is not negative")
	}
	image, inside := m.heap.span(pointer, 0, int64(count))
	if !inside {
		return 0, m.outside(op, pointer, 0, int64(count), 1)
	}
	var err error
	if op == primitive.ReadImage {
		count, err = m.ports.readWords(port, image)
	} else {
		err = m.ports.writeWords(port, image)
	}
	if err != nil {
		return 0, fmt.Errorf("%s %w", op, err)
	}
	return integer(count), nil
}
