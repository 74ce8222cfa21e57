package picture

import (
	"fmt"
	"strconv"

	"piton-lsp/backend/icode"
	"piton-lsp/internal/language/moment"
	"piton-lsp/piton"
	"piton-lsp/syntax/words"
)

// codeLines is the height of each machine's listing.
const codeLines = 7

// shown makes the user's text safe for any client, and bounds its length.
func shown(text string) string { return words.Printable(words.Clip(text, 120)) }

func codeKey(block piton.Place) string { return fmt.Sprint("code ", block.Program, " ", block.Offset) }

// windowStart moves the start of a window just enough for it to lie among some items.
func windowStart(start, size, items int) int { return max(0, min(start, items-size)) }

// sourceOf returns the line of an instruction. A prelude or a postlude has none.
func (s *scene) sourceOf(block piton.Place) *moment.Line {
	if block.Offset == icode.Prelude || block.Offset == len(s.Source.Programs[block.Program].Body) {
		return nil
	}
	file, _, line := s.linesOf(s.Source.Instruction(block))
	if file == nil {
		return nil
	}
	return &moment.Line{URI: s.query.URIOf(file), Line: line}
}

func (s *scene) instructionText(at piton.Place) string {
	return shown(s.Source.Instruction(at).Form().String())
}

// pitonCode lists the instructions around the pc of P or R.
func (s *scene) pitonCode(pc piton.Place, psw string) moment.Machine {
	program := s.Source.Programs[pc.Program]
	machine := moment.Machine{PSW: shown(psw), Program: shown(program.Name)}
	start := windowStart(pc.Offset-codeLines/2, codeLines, len(program.Body))
	for offset := start; offset < min(start+codeLines, len(program.Body)); offset++ {
		at := piton.Place{Program: pc.Program, Offset: offset}
		line := moment.CodeLine{
			Key: codeKey(at), Address: strconv.Itoa(offset), Text: s.instructionText(at),
			Next: at == pc, InStep: at == pc, Source: s.sourceOf(at),
		}
		if label := program.Body[offset].Label(); label != nil {
			line.Label = shown(label.String())
		}
		machine.Code = append(machine.Code, line)
	}
	return machine
}

// compiledCode lists the i-code around I's pc, and beside it the words at the same places in M's memory.
func (s *scene) compiledCode() (i, m moment.Machine) {
	code, pc := s.I.Code, s.I.PC
	current, within := code.Origin(pc)
	program, all := s.Source.Programs[current.Program], code.Words(current.Program)
	i = moment.Machine{PSW: shown(s.I.PSW), Program: shown(program.Name)}
	m = moment.Machine{Program: i.Program}

	// The listing holds still while I goes through a block, unless the block is too long for it.
	first := int(pc.Small) - within
	lead := min(codeLines/2, max(0, codeLines-icode.BlockSize(program, current.Offset)))
	start := windowStart(max(first-lead, int(pc.Small)+2-codeLines), codeLines, len(all))
	for offset := start; offset < min(start+codeLines, len(all)); offset++ {
		ipc := pc
		ipc.Small = int64(offset)
		block, word := code.Origin(ipc)
		line := moment.CodeLine{
			Key: codeKey(block), WordKey: strconv.Itoa(offset), Address: strconv.Itoa(offset), Text: shown(all[offset].Format(s.Source)),
			Next: ipc == pc, InStep: block == current, Source: s.sourceOf(block),
		}
		if word == 0 && block.Offset == icode.Prelude {
			line.Label = "prelude"
		} else if word == 0 && block.Offset == len(program.Body) {
			line.Label = "postlude"
		}
		i.Code = append(i.Code, line)

		address := s.Link(ipc)
		bits := s.M.Word(address)
		line.Address, line.Label, line.Word = fmt.Sprint(address), "", &bits
		line.Next = address == s.M.PC()
		line.Text = fmt.Sprint("data: ", bits)
		if all[offset].Kind == icode.Instruction {
			line.Text = s.M.Target.Disassemble(bits)
		}
		m.Code = append(m.Code, line)
	}
	return i, m
}
