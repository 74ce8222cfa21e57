package pitonreport

import (
	"fmt"
	"math"
	"math/big"

	"piton-lsp/backend/fm8502"
	"piton-lsp/backend/icode"
	"piton-lsp/backend/link"
	"piton-lsp/internal/language"
	"piton-lsp/internal/output/report"
	"piton-lsp/internal/output/terminal"
	"piton-lsp/internal/shared/target"
	"piton-lsp/piton"
	"piton-lsp/syntax/words"
)

// Size is the result of size.
type Size struct {
	Target      string `json:"target"`
	LoadAddress int    `json:"loadAddress"`
	// HighestLoadAddress is the highest at which the state is loadable. It is nil on FM8502, and if there is none.
	HighestLoadAddress *big.Int `json:"highestLoadAddress,omitzero"`

	Code     int      `json:"code"`
	Data     int      `json:"data"`
	System   *big.Int `json:"system"`
	Total    *big.Int `json:"total"`
	Loadable bool     `json:"loadable"`
	// Programs, Areas and SystemAreas are the memory map, in order.
	Programs    []Region `json:"programs"`
	Areas       []Region `json:"areas"`
	SystemAreas []Region `json:"systemAreas"`
}

// A Region is a named stretch of memory.
type Region struct {
	Name    string   `json:"name"`
	Address *big.Int `json:"address"`
	Words   *big.Int `json:"words"`
}

// NewSize measures a proper state.
func NewSize(state *piton.State) Size {
	t := target.Of(state)
	size, tables := t.Measure(state), t.LayOut(state)
	out := Size{Code: size.Code, Data: size.Data, System: size.System, Total: size.Total, Loadable: size.Loadable}
	out.Target, out.LoadAddress = target.ID(t), t.LoadAddress()
	if unplaced := link.Measure(state); t != target.FM8502 && unplaced.Loadable && state.WordSize == link.WordSize {
		out.HighestLoadAddress = new(big.Int).Sub(big.NewInt(math.MaxUint32), unplaced.Total)
	}
	region := func(name string, address, length int) Region {
		return Region{name, big.NewInt(int64(address)), big.NewInt(int64(length))}
	}
	for i, program := range state.Programs {
		out.Programs = append(out.Programs, region(program.Name, tables.Program(i), size.Programs[i]))
	}
	for i, area := range state.Areas {
		out.Areas = append(out.Areas, region(area.Name, tables.Area(i), area.Values.Len))
	}
	for area := icode.CtrlStk; area <= icode.EmptyTempStkAddr; area++ {
		start := tables.System(area)
		out.SystemAreas = append(out.SystemAreas, Region{area.String(), start, new(big.Int).Sub(tables.System(area+1), start)})
	}
	return out
}

// SizeSummary says in a few words how large a state is and whether it loads.
func SizeSummary(size link.Size) string {
	verdict := "loadable"
	if !size.Loadable {
		verdict = "not loadable"
	}
	return fmt.Sprintf("%s words, %s", words.Clip(words.Grouped(size.Total.String()), 40), verdict)
}

// Compile is the result of compile.
type Compile struct {
	Programs []CompiledProgram `json:"programs"`
}

// A CompiledProgram is one program's i-code, a word an element. Words runs parallel to Code.
type CompiledProgram struct {
	Name  string                      `json:"name"`
	Code  report.Stream[string]       `json:"code"`
	File  string                      `json:"file"`
	Words report.Stream[CompiledWord] `json:"words"`
}

// A CompiledWord says where a word of i-code goes, and where it came from.
type CompiledWord struct {
	Address int `json:"address"`
	// Line counts from 1. A prelude and a postlude have that of the program's name.
	Line int `json:"line"`
	// File is set only where it is not the program's.
	File string `json:"file,omitzero"`
}

// NewCompile compiles a proper state.
func NewCompile(state *piton.State) Compile {
	var out Compile
	tables := target.Of(state).LayOut(state)
	for i, program := range state.Programs {
		out.Programs = append(out.Programs, CompiledProgram{
			Name: program.Name, Code: compiledCode(state, program),
			File: program.NameSpan.File.Name, Words: compiledWords(program, tables.Program(i)),
		})
	}
	return out
}

func compiledCode(state *piton.State, program *piton.Program) report.Stream[string] {
	return func(yield func(string) bool) {
		for offset := icode.Prelude; offset <= len(program.Body); offset++ {
			for _, word := range icode.Block(program, offset) {
				if !yield(word.Format(state)) {
					return
				}
			}
		}
	}
}

func compiledWords(program *piton.Program, start int) report.Stream[CompiledWord] {
	return func(yield func(CompiledWord) bool) {
		address := start
		for offset := icode.Prelude; offset <= len(program.Body); offset++ {
			span := program.NameSpan
			if offset != icode.Prelude && offset < len(program.Body) {
				span = program.Body[offset].Span()
			}
			word := CompiledWord{Line: span.Line() + 1}
			if span.File != program.NameSpan.File {
				word.File = span.File.Name
			}
			for range icode.BlockSize(program, offset) {
				word.Address = address
				address++
				if !yield(word) {
					return
				}
			}
		}
	}
}

// Link is the result of link. It is also the file that emulate --image reads.
type Link struct {
	Target      string       `json:"target"`
	LoadAddress int          `json:"loadAddress"`
	Registers   []uint32     `json:"registers"`
	Flags       fm8502.Flags `json:"flags"`
	// Memory starts at the load address.
	Memory []uint32 `json:"memory"`
	// The link tables, for information.
	Programs    []Region `json:"programs"`
	Areas       []Region `json:"areas"`
	SystemAreas []Region `json:"systemAreas"`
}

// NewLink describes a state's core image.
func NewLink(state *piton.State, image target.Image) Link {
	size := NewSize(state)
	return Link{size.Target, size.LoadAddress, image.UsedRegisters(), image.Flags, image.Memory, size.Programs, size.Areas, size.SystemAreas}
}

// Hex is the result of link --format hex.
func Hex(image target.Image) *language.Result {
	return &language.Result{Print: func(p *terminal.Printer) { _ = image.WriteHex(p) }} // a failed write shows in the flush
}
