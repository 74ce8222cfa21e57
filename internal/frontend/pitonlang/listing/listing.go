// Package listing writes i-code and core images for people, each block beside its source.
package listing

import (
	"fmt"
	"iter"
	"math/big"
	"path/filepath"
	"strings"

	"piton-lsp/backend/fm8502"
	"piton-lsp/backend/icode"
	"piton-lsp/backend/link"
	"piton-lsp/internal/language"
	"piton-lsp/internal/shared/target"
	"piton-lsp/piton"
	"piton-lsp/syntax/source"
	"piton-lsp/syntax/words"
)

// codeWidth is that of the widest usual word of i-code.
const codeWidth = 27

type writer struct {
	state  *piton.State
	tables *link.Tables
	home   *source.File
	// memory is nil in a listing of i-code.
	memory []uint32
	target target.Target
	digits int
	yield  func(language.Line) bool
	done   bool
}

func newWriter(state *piton.State, home *source.File, last *big.Int, yield func(language.Line) bool) *writer {
	return &writer{state: state, target: target.Of(state), tables: target.Of(state).LayOut(state), home: home, digits: max(4, len(last.String())), yield: yield}
}

// ICode yields the i-code of a proper state whose main file is home.
func ICode(state *piton.State, home *source.File) iter.Seq[language.Line] {
	return func(yield func(language.Line) bool) {
		size := link.Measure(state)
		w := newWriter(state, home, new(big.Int), yield)
		if len(state.Programs) > 0 {
			w.digits = max(w.digits, len(fmt.Sprint(w.tables.Program(0)+size.Code)))
		}
		w.remark("i-code of %s: %s in %s", filepath.Base(home.Name), words.Count(size.Code, "word"), words.Count(len(state.Programs), "program"))
		w.programs()
	}
}

// Image yields the core image of a state, with its registers and link tables.
func Image(state *piton.State, home *source.File, image target.Image) iter.Seq[language.Line] {
	return func(yield func(language.Line) bool) {
		w := newWriter(state, home, big.NewInt(int64(image.End())), yield)
		w.memory = image.Memory
		w.remark("core image of %s: %s", filepath.Base(home.Name), words.Count(len(image.Memory), "word"))
		if w.target != target.FM8502 {
			w.remark("for %s, loaded at address %d", w.target.Name(), w.target.LoadAddress())
		}
		w.remark("registers: %s", Registers(image))
		w.remark("flags: %s", Flags(image.Flags))
		w.linkTables()
		if w.target == target.FM8502 {
			w.programs()
			w.data()
		} else {
			w.data()
			w.programs()
		}
		w.system()
	}
}

// Describer returns a function that gives the i-code at an address of a state's image and, where a
// block starts, its program and source.
func Describer(state *piton.State, home *source.File) func(address uint32) (code, heading string) {
	w := newWriter(state, home, new(big.Int), nil)
	blocks := map[piton.Place][]icode.Word{}
	return func(address uint32) (code, heading string) {
		origin := w.tables.Origin(int(address))
		if origin.Segment != link.CodeSegment {
			return "not code", ""
		}
		program, at := state.Programs[origin.Index], piton.Place{Program: origin.Index, Offset: origin.Offset}
		if blocks[at] == nil {
			blocks[at] = icode.Block(program, at.Offset)
		}
		if origin.Word == 0 {
			comment, _ := w.describe(program, at.Offset)
			heading = program.Name + ", " + comment
		}
		return w.brief(blocks[at][origin.Word]), heading
	}
}

// Registers shows the registers under their names in compiled code.
func Registers(image target.Image) string {
	registers := image.UsedRegisters()
	parts := make([]string, len(registers))
	for i, name := range image.Target.RegisterNames() {
		parts[i] = fmt.Sprintf("%s=%d", name, registers[i])
	}
	return strings.Join(parts, " ")
}

// Flags shows the condition codes.
func Flags(f fm8502.Flags) string {
	bit := map[bool]int{true: 1}
	return fmt.Sprintf("C=%d V=%d N=%d Z=%d", bit[f.C], bit[f.V], bit[f.N], bit[f.Z])
}

func (w *writer) at(address int) uint32 { return w.memory[address-w.target.LoadAddress()] }

func (w *writer) emit(line language.Line) { w.done = w.done || !w.yield(line) }

func (w *writer) remark(format string, args ...any) {
	w.emit(language.Line{Comment: fmt.Sprintf(format, args...)})
}

func (w *writer) heading(name string, length int, span source.Span) {
	w.emit(language.Line{})
	w.emit(language.Line{Code: name + ":", Comment: words.Count(length, "word"), Source: span})
}

func (w *writer) word(address int, text, comment string, span source.Span) {
	code := fmt.Sprintf("  %*d  ", w.digits, address)
	if w.memory != nil {
		code += fmt.Sprintf("#x%08X  ", w.at(address))
	}
	if comment != "" {
		text = fmt.Sprintf("%-*s", codeWidth, text)
	}
	w.emit(language.Line{Code: code + text, Comment: comment, Source: span})
}

func (w *writer) linkTables() {
	w.remark("link tables:")
	entry := func(table, name string, address any) { w.remark("  %-8s %*v  %s", table, w.digits, address, name) }
	for i, program := range w.state.Programs {
		entry("program", program.Name, w.tables.Program(i))
		for offset := range program.Body {
			if label := program.Body[offset].Label(); label != nil {
				entry("label", "  "+label.Name(), w.tables.Block(piton.Place{Program: i, Offset: offset}))
			}
		}
	}
	for i, area := range w.state.Areas {
		entry("data", area.Name, w.tables.Area(i))
	}
	for area := icode.CtrlStk; area <= icode.EmptyTempStkAddr; area++ {
		entry("system", area.String(), w.tables.System(area))
	}
}

func (w *writer) programs() {
	for p, program := range w.state.Programs {
		w.heading(program.Name, icode.Size(program), program.NameSpan)
		for offset := icode.Prelude; offset <= len(program.Body) && !w.done; offset++ {
			comment, span := w.describe(program, offset)
			address := w.tables.Block(piton.Place{Program: p, Offset: offset})
			for i, word := range icode.Block(program, offset) {
				text := w.brief(word)
				if w.memory != nil {
					text = w.withAssembly(text, word, comment != "")
				}
				w.word(address+i, text, comment, span)
				comment = ""
			}
		}
	}
}

func (w *writer) brief(word icode.Word) string {
	if word.Kind == icode.Data {
		return w.state.Brief(word.Object)
	}
	return word.Format(w.state)
}

// withAssembly puts an instruction's assembly form after its i-code, padded if a comment follows.
func (w *writer) withAssembly(text string, word icode.Word, padded bool) string {
	const opcodeWidth, assemblyWidth = 24, 28
	if word.Kind != icode.Instruction {
		return text
	}
	text = fmt.Sprintf("%-*s  %-*s", opcodeWidth, text, assemblyWidth, w.target.Disassemble(w.tables.Word(word)))
	if padded {
		return text
	}
	return strings.TrimRight(text, " ")
}

// describe returns the comment beside a block, and its source.
func (w *writer) describe(program *piton.Program, offset int) (string, source.Span) {
	switch offset {
	case icode.Prelude:
		return "prelude", program.NameSpan
	case len(program.Body):
		return "postlude", source.Span{}
	}
	ins := &program.Body[offset]
	span, text := ins.Span(), ins.Form().Brief()
	if ins.Constant.Type == piton.Bitv {
		text = "(" + ins.Op.String() + " " + w.state.Brief(ins.Constant) + ")"
	}
	if label := ins.Label(); label != nil {
		text = label.Brief() + ": " + text
	}
	place := fmt.Sprint("line ", span.Line()+1)
	if span.File != w.home {
		place = fmt.Sprint(filepath.Base(span.File.Name), ":", span.Line()+1)
	}
	return place + "  " + text, span
}

// words lists memory from start up to end. A long stretch that is all described alike takes one line.
func (w *writer) words(start, end int, span source.Span, same func(a, b int) bool, describe func(address int) (text, comment string)) {
	for at := start; at < end && !w.done; {
		stop := at + 1
		for stop < end && w.at(stop) == w.at(at) && same(at, stop) {
			stop++
		}
		text, comment := describe(at)
		if stop-at > 3 {
			comment = strings.TrimPrefix(comment+", ", ", ") + fmt.Sprintf("%s alike, to %d", words.Count(stop-at, "word"), stop-1)
		} else {
			stop = at + 1
		}
		w.word(at, text, comment, span)
		at = stop
	}
}

func (w *writer) data() {
	for i, area := range w.state.Areas {
		start := w.tables.Area(i)
		value := func(address int) piton.Object { return area.Values.At(address - start) }
		w.heading(area.Name, area.Values.Len, area.NameSpan)
		w.words(start, start+area.Values.Len, area.NameSpan,
			func(a, b int) bool { return value(a).Type == value(b).Type },
			func(address int) (string, string) { return w.state.Brief(value(address)), "" })
	}
}

func (w *writer) system() {
	for area := icode.CtrlStk; area <= icode.EmptyTempStkAddr; area++ {
		start, end := int(w.tables.System(area).Int64()), int(w.tables.System(area+1).Int64())
		w.heading(area.String(), end-start, source.Span{})
		cells := w.systemCells(area, start)
		free := end - len(cells)
		w.words(start, end, source.Span{}, func(_, b int) bool { return b < free }, func(address int) (string, string) {
			if address < free {
				return "(NAT 0)", "free"
			}
			cell := cells[end-1-address]
			return cell.Code, cell.Comment
		})
	}
}

// systemCells describes the used words of a system area, from its highest address down.
func (w *writer) systemCells(area icode.SystemArea, start int) []language.Line {
	pointer := func(address int) string {
		origin := w.tables.Origin(int(w.at(address)))
		return fmt.Sprintf("(SYS-ADDR (%s . %d))", icode.SystemArea(origin.Index), origin.Offset)
	}
	cells := []language.Line{{Code: "(NAT 0)", Comment: "spare"}}
	switch area {
	case icode.CtrlStk:
		top := start + int(w.state.MaxCtrl.Int64())
		for _, frame := range w.state.Frames.All() {
			program := w.state.Programs[frame.Program]
			cells = append(cells, language.Line{Code: w.state.Brief(frame.Return.Object()), Comment: "return address of " + program.Name})
			cells = append(cells, language.Line{Code: pointer(top - len(cells)), Comment: "caller's frame pointer"})
			for i := len(frame.Locals) - 1; i >= 0; i-- {
				cells = append(cells, language.Line{Code: w.state.Brief(frame.Locals[i]), Comment: program.Locals[i].Name})
			}
		}
	case icode.TempStk:
		for _, object := range w.state.Temp.All() {
			cells = append(cells, language.Line{Code: w.state.Brief(object)})
		}
	default:
		cells[0] = language.Line{Code: pointer(start)}
	}
	return cells
}
