package machine

import (
	"bytes"
	"encoding/binary"
	"math/bits"

	"piton-lsp/scheme/prescheme/primitive"
	"piton-lsp/syntax/limits"
)

// apply is the report's apply-prim, on bare words.
func (m *Concrete) apply(op primitive.Op, x []int32) int32 {
	switch op {
	case primitive.Add, primitive.AddrAdd, primitive.WrappingAdd:
		return x[0] + x[1]
	case primitive.Subtract, primitive.AddrSubtract, primitive.WrappingSubtract:
		return x[0] - x[1]
	case primitive.Multiply, primitive.WrappingMultiply:
		return x[0] * x[1]
	case primitive.Abs:
		return x[0] * sign(x[0])
	case primitive.Quotient:
		return x[0] / m.divisor(x[1])
	case primitive.Remainder:
		return x[0] % m.divisor(x[1])
	case primitive.ShiftLeft:
		return shiftMagnitude(x[0], x[1], x[1] >= 0)
	case primitive.ShiftRight:
		return shiftMagnitude(x[0], x[1], x[1] < 0)
	case primitive.LogicalShiftLeft:
		return shiftBits(x[0], x[1], x[1] >= 0)
	case primitive.LogicalShiftRight:
		return shiftBits(x[0], x[1], x[1] < 0)
	case primitive.LowBits:
		return x[0] &^ (-1 << uint32(x[1]))
	case primitive.And:
		return x[0] & x[1]
	case primitive.Or:
		return x[0] | x[1]
	case primitive.Xor:
		return x[0] ^ x[1]
	case primitive.Complement:
		return ^x[0]
	case primitive.Less, primitive.CharLess, primitive.AddrLess:
		return bit(x[0] < x[1])
	case primitive.LessOrEqual:
		return bit(x[0] <= x[1])
	case primitive.Equal, primitive.CharEqual, primitive.AddrEqual:
		return bit(x[0] == x[1])
	case primitive.GreaterOrEqual:
		return bit(x[0] >= x[1])
	case primitive.Greater:
		return bit(x[0] > x[1])
	case primitive.IsZero, primitive.Not, primitive.IsNullPort:
		return bit(x[0] == 0)
	case primitive.IsPositive:
		return bit(x[0] > 0)
	case primitive.IsNegative, primitive.IsEOF:
		return bit(x[0] < 0)
	case primitive.CharToInt, primitive.IntToChar, primitive.AddrToInt, primitive.IntToAddr, primitive.PortToInt, primitive.IntToPort:
		return x[0]
	case primitive.MakeVector:
		return m.allocate(x[0])
	case primitive.VectorRef:
		return *m.word(x[0] + x[1])
	case primitive.VectorSet:
		*m.word(x[0] + x[1]) = x[2]
	case primitive.ByteRef:
		return int32(bits.RotateLeft32(uint32(*m.word(x[0] + x[1]>>2)), 8*int(x[1]&3)) >> 24)
	case primitive.ByteSet:
		word := m.word(x[0] + x[1]>>2)
		var parts [4]byte
		binary.BigEndian.PutUint32(parts[:], uint32(*word))
		parts[x[1]&3] = byte(x[2])
		*word = int32(binary.BigEndian.Uint32(parts[:]))
	case primitive.AddrToString:
		m.word(x[0])
		return -x[0]
	case primitive.Exit:
		m.halt(x[0])
	case primitive.Err:
		m.stop("%v", raised(m.program.Origins[m.pc], x[0], string(m.characters(x[1]))))
	default:
		result, err := m.applyToPort(op, x)
		if err != nil && !m.ended {
			m.stop("%s %v", op, err)
		}
		return result
	}
	return 0
}

func (m *Concrete) applyToPort(op primitive.Op, x []int32) (int32, error) {
	switch op {
	case primitive.CurrentInput:
		return standardInput, nil
	case primitive.CurrentOutput:
		return standardOutput, nil
	case primitive.OpenInput, primitive.OpenOutput:
		return m.ports.open(string(m.characters(x[0])), op == primitive.OpenOutput)
	case primitive.CloseInput, primitive.CloseOutput:
		return 0, m.ports.close(x[0], op == primitive.CloseOutput)
	case primitive.ReadChar:
		return m.ports.readChar(x[0])
	case primitive.PeekChar:
		return m.ports.peekChar(x[0])
	case primitive.WriteChar:
		return 0, m.ports.writeChar(x[1], x[0])
	case primitive.WriteInt:
		return 0, m.ports.writeInt(x[1], x[0])
	case primitive.Write:
		return 0, m.ports.write(x[1], m.characters(x[0]))
	case primitive.Newline:
		return 0, m.ports.writeChar(x[0], '\n')
	case primitive.ReadImage:
		return m.ports.readWords(x[2], m.block(x[0], x[1]))
	case primitive.WriteImage:
		return x[1], m.ports.writeWords(x[2], m.block(x[0], x[1]))
	}
	return 0, m.forceOutput(x[0])
}

func bit(holds bool) int32 {
	if holds {
		return 1
	}
	return 0
}

// shiftBits moves a word's bits by the magnitude of a count, and fills with zeros.
func shiftBits(word, count int32, left bool) int32 {
	places := uint32(count * sign(count))
	if left {
		return word << places
	}
	return int32(uint32(word) >> places)
}

func sign(n int32) int32 { return n>>31 | 1 }

// shiftMagnitude shifts the magnitude of n by that of k, and keeps the sign of n.
func shiftMagnitude(n, k int32, left bool) int32 {
	magnitude, places := uint32(n*sign(n)), uint32(k*sign(k))
	if left {
		return int32(magnitude<<places) * sign(n)
	}
	return int32(magnitude>>places) * sign(n)
}

func (m *Concrete) divisor(n int32) int32 {
	if n == 0 {
		m.stick("the divisor is 0")
		return 1
	}
	return n
}

func (m *Concrete) allocate(size int32) int32 {
	address := len(m.memory)
	if size < 0 || address-1+int(size) > limits.Words {
		m.stick("a heap of 2^26 words has no room for a vector of %d", size)
		return 0
	}
	m.memory = append(m.memory, make([]int32, size+1)...)
	return int32(address)
}

// word returns the place with an address. Outside the memory it ends the run, and gives the unused word 0.
func (m *Concrete) word(address int32) *int32 {
	if address < 1 || int(address) >= len(m.memory) {
		m.stick("the address %d is outside the heap", address)
		return &m.memory[0]
	}
	return &m.memory[address]
}

func (m *Concrete) block(address, count int32) []int32 {
	if address < 0 || count < 0 || int(address)+int(count) > len(m.memory) {
		m.stick("%d words from the address %d are not all in the heap", count, address)
		return nil
	}
	return m.memory[address : address+count]
}

// characters returns those of a string, which is a constant's index or a negated address.
// They are valid until the next call.
func (m *Concrete) characters(text int32) []byte {
	if text >= 0 {
		m.text = append(m.text[:0], m.program.Strings[text]...)
		return m.text
	}
	m.text = m.text[:0]
	for i, word := range m.memory[-text:] {
		if m.ports.givesUpAt(i) {
			break
		}
		m.text = binary.BigEndian.AppendUint32(m.text, uint32(word))
		last := len(m.text) - 4
		if end := bytes.IndexByte(m.text[last:], 0); end >= 0 {
			return m.text[:last+end]
		}
	}
	return m.text
}
