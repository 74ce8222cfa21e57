package link

import (
	"piton-lsp/backend/icode"
	"piton-lsp/piton"
)

// WordSize is the only word size that links.
const WordSize = 32

// Word returns the machine word for an item of i-code, as the report's LINK-WORD does.
func (t *Tables) Word(word icode.Word) uint32 {
	switch word.Kind {
	case icode.Instruction:
		if t.layout.Encode != nil {
			return t.layout.Encode(word.Opcode.Assemble())
		}
		return word.Opcode.Assemble()
	case icode.SystemAddress:
		return t.systemWord(word.System)
	}
	return t.Object(word.Object)
}

// Object returns the machine word for an object, as the report's LINK-DATA-WORD does.
func (t *Tables) Object(o piton.Object) uint32 {
	switch o.Type {
	case piton.Addr:
		return uint32(t.areas[o.Ref] + int(o.Small))
	case piton.Subr:
		return uint32(t.Program(int(o.Ref)))
	case piton.PC:
		// Where two programs have one name, labels are looked up in the first. The report's lookup gives
		// 0 for a label that it lacks.
		if int(o.Small) > len(t.state.Programs[o.Ref].Body) {
			return 0
		}
		return uint32(t.Block(o.Place()))
	}
	// Any other object is its own bits. The conversion gives a negative INT in two's complement.
	return uint32(o.Small)
}

// Unlink is UNLINK-DATA-WORD: it reads a word as an object of the given type. Where the word is
// no legal address, the result is an illegal object in the nearest area or program.
func (t *Tables) Unlink(as piton.Type, word uint32) piton.Object {
	address := int(word)
	inCode := max(t.codeStart, min(address, t.codeEnd-1))
	switch as {
	case piton.Int:
		return piton.Object{Type: as, Small: int64(int32(word))}
	case piton.Bool:
		return piton.Object{Type: as, Small: int64(word & 1)}
	case piton.Addr:
		// An address outside the data is given as an offset from the last area.
		area := len(t.state.Areas) - 1
		if address >= t.areas[0] && address < t.areas[area+1] {
			area = t.Origin(address).Index
		}
		return piton.Object{Type: as, Ref: int32(area), Small: int64(address - t.areas[area])}
	case piton.Subr:
		return piton.Object{Type: as, Ref: int32(t.Origin(inCode).Index)}
	case piton.PC:
		origin := t.Origin(inCode)
		// A word inside a block has no Piton address. The prelude's offset makes the result an illegal PC.
		if origin.Word != 0 {
			origin.Offset = icode.Prelude
		}
		return piton.Place{Program: origin.Index, Offset: origin.Offset}.Object()
	}
	return piton.Object{Type: as, Small: int64(word)}
}

// DisplayData reads the data areas out of memory, as the report's DISPLAY-M-DATA-SEGMENT does. It
// takes only the type of each cell from typed. The result is a view of memory and typed, not a
// copy. The memory starts at the load address.
func (t *Tables) DisplayData(memory []uint32, typed []*piton.Area) []*piton.Area {
	areas := make([]*piton.Area, len(typed))
	for a, area := range typed {
		areas[a] = area.WithValues(func(i int) piton.Object {
			return t.Unlink(area.Values.At(i).Type, memory[t.areas[a]-t.layout.LoadAddress+i])
		})
	}
	return areas
}
