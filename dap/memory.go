package dap

import (
	"encoding/base64"
	"errors"
	"fmt"
	"strconv"

	protocol "github.com/google/go-dap"

	"piton-lsp/internal/language/debugging"
	"piton-lsp/syntax/words"
)

// A memory reference is the address of a word, as the machine's registers hold it. In the disassembly an
// offset counts words too, because clients get it by subtracting two addresses. The memory view
// counts bytes from the reference.

func formatAddress(address int) string { return fmt.Sprintf("0x%08X", address) }

// maxOffset keeps sums of a client's offsets from overflowing.
const maxOffset = 1 << 40

func parseAddress(reference string, offset int) (int, error) {
	address, err := strconv.ParseInt(reference, 0, 34)
	if err != nil {
		return 0, fmt.Errorf("%q is not an address", words.Clip(reference, 40))
	}
	return int(address + bounded(offset)), nil
}

func bounded(offset int) int64 { return min(max(int64(offset), -maxOffset), maxOffset) }

func byteOffset(memory debugging.Memory, reference string, offset int) (int, error) {
	address, err := parseAddress(reference, 0)
	return address*memory.WordBytes() + int(bounded(offset)), err
}

func (s *session) memory() (debugging.Memory, error) {
	viewer, err := feature[debugging.MemoryViewer](s, "show machine code or memory")
	if err != nil {
		return nil, err
	}
	return viewer.Memory()
}

type instruction struct {
	Address          string           `json:"address"`
	InstructionBytes string           `json:"instructionBytes,omitempty"`
	Instruction      string           `json:"instruction"`
	Symbol           string           `json:"symbol,omitempty"`
	PresentationHint string           `json:"presentationHint,omitempty"`
	Location         *protocol.Source `json:"location,omitempty"`
	*place
}

func (s *session) disassemble(arguments protocol.DisassembleArguments) (any, error) {
	memory, err := s.memory()
	if err != nil {
		return nil, err
	}
	first, err := parseAddress(arguments.MemoryReference, arguments.Offset)
	if err != nil {
		return nil, err
	} else if arguments.InstructionCount > maxItems {
		return nil, fmt.Errorf("one request disassembles at most %s", words.Count(maxItems, "word"))
	}
	first += int(bounded(arguments.InstructionOffset))
	listing := memory.Disassemble()
	lines := []instruction{}
	for address := first; address < first+max(0, arguments.InstructionCount); address++ {
		// The client gets as many lines as it asked for. It hides those at address -1.
		line := instruction{Address: formatAddress(address), Instruction: "(outside the image)", PresentationHint: "invalid"}
		if address < 0 {
			line.Address = "-1"
		} else if address < listing.Len {
			word := listing.At(address)
			line = instruction{Address: line.Address, InstructionBytes: word.Bytes, Instruction: word.Text, Symbol: word.Symbol, place: s.placeOf(word.Source)}
			if line.place != nil {
				line.Location, line.Source = line.Source, nil
			}
		}
		lines = append(lines, line)
	}
	return map[string]any{"instructions": lines}, nil
}

func (s *session) readMemory(arguments protocol.ReadMemoryArguments) (any, error) {
	const maxBytes = 16 << 20
	memory, err := s.memory()
	if err != nil {
		return nil, err
	}
	offset, err := byteOffset(memory, arguments.MemoryReference, arguments.Offset)
	if err != nil {
		return nil, err
	}
	count := min(max(arguments.Count, 0), maxBytes)
	data := memory.Read(offset, count)
	body := protocol.ReadMemoryResponseBody{Address: formatAddress(max(0, offset) / memory.WordBytes()), Data: base64.StdEncoding.EncodeToString(data), UnreadableBytes: count - len(data)}
	if offset < 0 {
		body.UnreadableBytes = min(count, -offset)
	}
	return body, nil
}

func (s *session) writeMemory(arguments protocol.WriteMemoryArguments) (any, error) {
	memory, err := s.memory()
	if err != nil {
		return nil, err
	}
	offset, err := byteOffset(memory, arguments.MemoryReference, arguments.Offset)
	if err != nil {
		return nil, err
	}
	data, err := base64.StdEncoding.DecodeString(arguments.Data)
	if err != nil {
		return nil, errors.New("the data is not in base64")
	}
	return protocol.WriteMemoryResponseBody{BytesWritten: len(data)}, s.edit(func() error { return memory.Write(offset, data) })
}
