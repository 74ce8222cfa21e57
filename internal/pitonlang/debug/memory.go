package debug

import (
	"encoding/binary"
	"fmt"

	"piton-lsp/backend/fm8502"
	"piton-lsp/backend/icode"
	"piton-lsp/backend/link"
	"piton-lsp/piton"
	"piton-lsp/syntax/source"
)

// WordBytes is the size of a word in the memory view. Its low byte comes first.
const WordBytes = 4

// A Word is one line of the disassembly.
type Word struct {
	Bits uint32
	// Text is i-code beside the machine instruction, or the data.
	Text string
	// Symbol names the subroutine or area that starts here.
	Symbol string
	// Source is the Piton that it was compiled from, or nowhere.
	Source source.Span
}

// Disassemble returns FM8502's memory as it is now, word by word.
func (d *Debugger) Disassemble() (piton.Array[Word], error) {
	p, ok := d.m.(*processor)
	if !ok {
		return piton.Array[Word]{}, ErrNeedsFM8502
	}
	memory := p.cpu.Image().Memory
	var block []icode.Word
	blockStart := -1
	return piton.Array[Word]{Len: len(memory), At: func(address int) Word {
		w, origin := Word{Bits: memory[address]}, p.tables.Origin(address)
		if origin.Segment != link.CodeSegment {
			held := slot{kind: memorySlot, index: address}
			if origin.Segment == link.DataSegment {
				held = slot{dataSlot, origin.Index, origin.Offset}
			}
			w.Text = fmt.Sprintf("%-26s ; %s", d.show(d.load(held)), p.symbol(address))
			return w
		}
		at, program := piton.Place{Program: origin.Index, Offset: origin.Offset}, d.state.Programs[origin.Index]
		if _, w.Source = d.Describe(Frame{At: at}); address == p.tables.Program(at.Program) {
			w.Symbol = program.Name
		}
		if start := address - origin.Word; start != blockStart {
			block, blockStart = icode.Block(program, at.Offset), start
		}
		switch compiled := block[origin.Word]; {
		case p.tables.Word(compiled) != w.Bits:
			w.Text = fm8502.Disassemble(w.Bits) + " ; changed"
		case compiled.Kind == icode.Instruction:
			w.Text = fmt.Sprintf("%-26s ; %s", compiled.Format(d.state), fm8502.Disassemble(w.Bits))
		default:
			w.Text = "  " + compiled.Format(d.state)
		}
		return w
	}}, nil
}

// ReadMemory returns up to count bytes from a byte offset into FM8502's memory.
func (d *Debugger) ReadMemory(offset, count int) ([]byte, error) {
	p, ok := d.m.(*processor)
	if !ok {
		return nil, ErrNeedsFM8502
	}
	memory := p.cpu.Image().Memory
	var data []byte
	for at := offset; at >= 0 && len(data) < count && at/WordBytes < len(memory); at++ {
		data = append(data, byte(memory[at/WordBytes]>>(8*(at%WordBytes))))
	}
	return data, nil
}

// WriteMemory stores bytes at a byte offset into FM8502's memory: all of them, or none.
func (d *Debugger) WriteMemory(offset int, data []byte) error {
	const most = 1 << 16
	if len(data) > most {
		return fmt.Errorf("one write takes at most %d bytes", most)
	}
	skipped := offset & (WordBytes - 1)
	whole, err := d.ReadMemory(offset-skipped, (skipped+len(data)+WordBytes-1)&^(WordBytes-1))
	if err != nil || len(data) == 0 {
		return err
	}
	if len(whole) < skipped+len(data) {
		return fmt.Errorf("the %d bytes at offset %d are not all inside the image", len(data), offset)
	}
	copy(whole[skipped:], data)
	for i := 0; i < len(whole); i += WordBytes {
		d.store(slot{kind: memorySlot, index: (offset + i) / WordBytes}, number(int64(binary.LittleEndian.Uint32(whole[i:]))))
	}
	return nil
}
