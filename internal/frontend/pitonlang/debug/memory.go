package debug

import (
	"encoding/binary"
	"errors"
	"fmt"

	"piton-lsp/backend/icode"
	"piton-lsp/backend/link"
	"piton-lsp/internal/language/debugging"
	"piton-lsp/internal/shared/target"
	"piton-lsp/piton"
)

// wordBytes is the size of a word in the memory view. Its low byte comes first.
const wordBytes = 4

func (d *Target) needsProcessor() error {
	if d.onTagged() {
		return errors.New(`the machine R has no machine code; launch with "machine": "i" to step through i-code`)
	}
	return fmt.Errorf(`the interpreter has no machine code or memory; launch with "machine": %q`, target.ID(d.processorTarget()))
}

// A memoryView is the processor's memory as it is now.
type memoryView struct{ *Target }

// Memory implements debugging.MemoryViewer.
func (d *Target) Memory() (debugging.Memory, error) {
	if view, onI := d.sites.(icodeView); onI {
		return view, nil
	}
	if !d.onProcessor() {
		return nil, d.needsProcessor()
	}
	return memoryView{d}, nil
}

func (d memoryView) processor() *processor { return d.Machine().(*processor) }

func (memoryView) WordBytes() int { return wordBytes }

// Disassemble shows i-code beside each machine instruction, and each datum beside its name.
func (d memoryView) Disassemble() debugging.List[debugging.Instruction] {
	p := d.processor()
	image := p.cpu.Image()
	var block []icode.Word
	blockStart := -1
	return debugging.List[debugging.Instruction]{Len: image.End(), At: func(address int) debugging.Instruction {
		bits, origin := image.Word(uint32(address)), p.tables.Origin(address)
		w := debugging.Instruction{Bytes: fmt.Sprintf("%08X", bits)}
		if address < p.target.LoadAddress() {
			w.Text = fmt.Sprintf("%-26s ; boot code", p.target.Disassemble(bits))
			return w
		}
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
	image := d.processor().cpu.Image()
	var data []byte
	for at := offset; at >= 0 && len(data) < count && at/wordBytes < image.End(); at++ {
		data = append(data, byte(image.Word(uint32(at/wordBytes))>>(8*(at%wordBytes))))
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
