package debug

import (
	"encoding/binary"
	"fmt"

	"piton-lsp/backend/icode"
	"piton-lsp/backend/link"
	"piton-lsp/internal/frontend/machines"
	"piton-lsp/internal/language/debugging"
	"piton-lsp/piton"
)

// wordBytes is the size of a word in the memory view. Its low byte comes first.
const wordBytes = 4

var errNeedsFM8502 = fmt.Errorf(`the interpreter has no machine code or memory; launch with "machine": %q`, machines.FM8502)

// A memoryView is FM8502's memory as it is now.
type memoryView struct{ *Target }

// Memory implements debugging.MemoryViewer.
func (d *Target) Memory() (debugging.Memory, error) {
	if !d.onProcessor() {
		return nil, errNeedsFM8502
	}
	return memoryView{d}, nil
}

func (d memoryView) processor() *processor { return d.Machine().(*processor) }

func (memoryView) WordBytes() int { return wordBytes }

// Disassemble shows i-code beside each machine instruction, and each datum beside its name.
func (d memoryView) Disassemble() debugging.List[debugging.Instruction] {
	p := d.processor()
	memory := p.cpu.Image().Memory
	var block []icode.Word
	blockStart := -1
	return debugging.List[debugging.Instruction]{Len: len(memory), At: func(address int) debugging.Instruction {
		bits, origin := memory[address], p.tables.Origin(address)
		w := debugging.Instruction{Bytes: fmt.Sprintf("%08X", bits)}
		if origin.Segment != link.CodeSegment {
			held := slot{kind: memorySlot, index: address}
			if origin.Segment == link.DataSegment {
				held = slot{dataSlot, origin.Index, origin.Offset}
			}
			w.Text = fmt.Sprintf("%-26s ; %s", d.show(d.load(held)), p.symbol(address))
			return w
		}
		at, program := piton.Place{Program: origin.Index, Offset: origin.Offset}, d.state.Programs[origin.Index]
		_, w.Source = d.describe(at)
		if address == p.tables.Program(at.Program) {
			w.Symbol = program.Name
		}
		if start := address - origin.Word; start != blockStart {
			block, blockStart = icode.Block(program, at.Offset), start
		}
		switch compiled := block[origin.Word]; {
		case p.tables.Word(compiled) != bits:
			w.Text = p.target.Disassemble(bits) + " ; changed"
		case compiled.Kind == icode.Instruction:
			w.Text = fmt.Sprintf("%-26s ; %s", compiled.Format(d.state), p.target.Disassemble(bits))
		default:
			w.Text = "  " + compiled.Format(d.state)
		}
		return w
	}}
}

func (d memoryView) Read(offset, count int) []byte {
	memory := d.processor().cpu.Image().Memory
	var data []byte
	for at := offset; at >= 0 && len(data) < count && at/wordBytes < len(memory); at++ {
		data = append(data, byte(memory[at/wordBytes]>>(8*(at%wordBytes))))
	}
	return data
}

func (d memoryView) Write(offset int, data []byte) error {
	const most = 1 << 16
	if len(data) > most {
		return fmt.Errorf("one write takes at most %d bytes", most)
	}
	skipped := offset & (wordBytes - 1)
	whole := d.Read(offset-skipped, (skipped+len(data)+wordBytes-1)&^(wordBytes-1))
	if len(data) == 0 {
		return nil
	}
	if len(whole) < skipped+len(data) {
		return fmt.Errorf("the %d bytes at offset %d are not all inside the image", len(data), offset)
	}
	copy(whole[skipped:], data)
	for i := 0; i < len(whole); i += wordBytes {
		d.store(slot{kind: memorySlot, index: (offset + i) / wordBytes}, number(int64(binary.LittleEndian.Uint32(whole[i:]))))
	}
	return nil
}
