package debug

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"

	"piton-lsp/analysis"
	"piton-lsp/backend/icode"
	"piton-lsp/piton"
	"piton-lsp/syntax/source"
	"piton-lsp/syntax/words"
)

// ErrNeedsFM8502 refuses what only the core image has.
var ErrNeedsFM8502 = errors.New(`the interpreter has no machine code or memory; launch with "machine": "fm8502"`)

// A finder turns what a breakpoint names into locations.
type finder struct {
	*Debugger
	// byPath has each file's instructions, in the order of its text.
	byPath map[string][]piton.Place
}

func newFinder(d *Debugger) *finder {
	f, paths := &finder{d, map[string][]piton.Place{}}, map[*source.File]string{}
	for _, at := range d.places(func(piton.Place, *piton.Instruction) bool { return true }) {
		file := f.span(at).File
		if paths[file] == "" {
			paths[file] = analysis.RealPath(file.Name)
		}
		f.byPath[paths[file]] = append(f.byPath[paths[file]], at)
	}
	for _, places := range f.byPath {
		slices.SortStableFunc(places, func(a, b piton.Place) int { return cmp.Compare(f.span(a).Start, f.span(b).Start) })
	}
	return f
}

func (f *finder) span(at piton.Place) source.Span { return f.state.Instruction(at).Span() }

// InstructionsIn returns the instructions of a file, in the order of its text.
func (d *Debugger) InstructionsIn(path string) (spans []source.Span) {
	f := newFinder(d)
	for _, at := range f.byPath[analysis.RealPath(path)] {
		spans = append(spans, f.span(at))
	}
	return slices.Compact(spans)
}

func (f *finder) bind(b *Breakpoint) (err error) {
	switch b.Kind {
	case OnWrite:
		return f.bindCell(b)
	case OnAddress:
		return f.bindAddress(b)
	case OnCall:
		b.sites, err = f.entryOf(strings.ToUpper(strings.TrimSpace(b.Name)))
	case OnLine:
		b.sites, err = f.onLine(f.byPath[analysis.RealPath(b.Name)], b.Line, b.Column)
	}
	for _, at := range slices.Backward(b.sites) {
		b.At, b.locations = f.span(at), append(b.locations, f.m.locate(at))
	}
	return err
}

func (f *finder) entryOf(name string) ([]piton.Place, error) {
	var names []string
	for i, program := range f.state.Programs {
		if program.Name == name {
			return []piton.Place{{Program: i}}, nil
		}
		names = append(names, program.Name)
	}
	return nil, words.Unknown("subroutine", name, names)
}

// onLine returns the instruction at a column, or each program's first on a line. Where there is
// none, it looks further down. An event file may make several programs from one text.
func (f *finder) onLine(places []piton.Place, line, column int) ([]piton.Place, error) {
	if len(places) == 0 {
		return nil, errors.New("the state being debugged has no instruction in this file")
	}
	file := f.span(places[0]).File
	if line < 0 || line >= file.LineCount() {
		return nil, fmt.Errorf("the file had %s when the run started", words.Count(file.LineCount(), "line"))
	}
	offset := int32(file.Offset(line, max(0, column), source.UTF16))
	index := slices.IndexFunc(places, func(at piton.Place) bool { return f.span(at).End > offset })
	if index < 0 {
		return nil, errors.New("no instruction is on this line or after it")
	}
	if next := index + 1; column < 0 && f.span(places[index]).Line() < line && next < len(places) && f.span(places[next]).Line() == line {
		index = next
	}
	first, text := f.span(places[index]), strings.TrimSpace(file.LineSpan(line).Text())
	program := f.state.Programs[places[index].Program].Form.Span
	isComment := text == "" || text[0] == ';' || strings.HasPrefix(text, "#|") || !strings.ContainsAny(text, "()")
	if first.Line() > line && !isComment && program.File == file && program.Line() > line {
		return nil, errors.New("this line is in no subroutine of the state being debugged")
	}
	var found []piton.Place
	for _, at := range places[index:] {
		span := f.span(at)
		if span.Line() != first.Line() || column >= 0 && span != first {
			break
		}
		if span == first || !slices.ContainsFunc(found, func(other piton.Place) bool { return other.Program == at.Program }) {
			found = append(found, at)
		}
	}
	return found, nil
}

func (f *finder) bindCell(b *Breakpoint) (err error) {
	name, rest, indexed := strings.Cut(strings.ToUpper(strings.TrimSpace(b.Name)), "[")
	area, known := f.areas[name]
	if !known {
		return fmt.Errorf("no data area is named %s", words.Clip(name, 80))
	}
	b.cell = slot{dataSlot, area, -1}
	if indexed {
		var index int64
		if _, err := fmt.Sscanf(rest, "%d]", &index); err != nil {
			return fmt.Errorf("a cell is written as %s[0]", name)
		}
		if b.cell, err = f.cellOf(area, index); err != nil {
			return err
		}
	}
	b.sites = f.places(func(_ piton.Place, ins *piton.Instruction) bool {
		return ins.Op == piton.Deposit || (ins.Op == piton.PopGlobal || ins.Op == piton.SetGlobal) && int(ins.Arg) == area && b.cell.index <= 0
	})
	return nil
}

func (f *finder) bindAddress(b *Breakpoint) error {
	p, ok := f.m.(*processor)
	if !ok {
		return ErrNeedsFM8502
	}
	if b.Address < 0 || b.Address >= len(p.roles) {
		return fmt.Errorf("the code is at addresses 0 to %d", len(p.roles)-1)
	}
	origin := p.tables.Origin(b.Address)
	at, program := piton.Place{Program: origin.Index, Offset: origin.Offset}, f.state.Programs[origin.Index]
	if icode.Block(program, at.Offset)[origin.Word].Kind != icode.Instruction {
		return errors.New("this word is the operand of the instruction before it")
	}
	b.locations, b.sites = []int{b.Address}, []piton.Place{at}
	switch _, b.At = f.Describe(Frame{At: at}); at.Offset {
	case icode.Prelude:
		b.sites = f.callsOf(at.Program)
	case len(program.Body):
		b.sites = f.places(func(other piton.Place, ins *piton.Instruction) bool {
			return other.Program == at.Program && ins.Op == piton.Ret
		})
	}
	return nil
}
