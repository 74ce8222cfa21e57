package debug

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"piton-lsp/backend/icode"
	"piton-lsp/backend/link"
	"piton-lsp/internal/frontend/machines"
	"piton-lsp/internal/frontend/pitonlang/ladder/imachine"
	"piton-lsp/internal/frontend/pitonlang/ladder/rmachine"
	"piton-lsp/internal/frontend/pitonlang/ladder/tagged"
	"piton-lsp/internal/language/debugging"
	"piton-lsp/internal/language/travel"
	"piton-lsp/internal/shared/target"
	"piton-lsp/piton"
	"piton-lsp/syntax/words"
)

// onTagged reports whether the run is on R or I.
func (d *Target) onTagged() bool {
	return d.options.Machine.Name == machines.R || d.options.Machine.Name == machines.I
}

// startTagged returns what starts a run on R or I, and gives the target that machine's sites.
func (d *Target) startTagged() func() travel.Machine {
	maxSteps := stepLimitOf(d.options.Test)
	if d.options.Machine.Name == machines.R {
		return func() travel.Machine { return onR(d.sites, rmachine.New(d.state), maxSteps) }
	}
	view := icodeView{d, imachine.NewCode(d.state, icode.Block), link.NewTables(d.state)}
	d.sites = view
	linker := target.Of(d.state).LayOut(d.state).Object
	return func() travel.Machine { return onI(view, imachine.New(view.code, linker), maxSteps) }
}

// taggedScopes returns the registers, the flags and the system data of R or I.
func (d *Target) taggedScopes(m *taggedMachine) []debugging.Scope {
	var areas []debugging.Variable
	for area := range icode.EmptyTempStkAddr + 1 {
		if area <= icode.TempStk {
			areas = append(areas, d.stackAsMemory(m, area))
		} else {
			areas = append(areas, d.variable(area.String(), value{Object: piton.Object(m.Get(tagged.SystemCell(area, 0)))}))
		}
	}
	return []debugging.Scope{
		{Variable: d.machineScope("Registers", registerSlot, tagged.RegisterNames[:]), Kind: debugging.RegistersScope},
		{Variable: d.machineScope("Flags", flagSlot, tagged.FlagNames[:])},
		{Variable: debugging.Listed("System data", areas...)},
	}
}

// stackAsMemory shows a stack's area by rising offset, from the furthest cell that has been written.
func (d *Target) stackAsMemory(m *taggedMachine, stack icode.SystemArea) debugging.Variable {
	live := m.State.Depth(stack)
	first := max(live, m.Deepest(stack))
	area := debugging.Group(stack.String(), first+1, func(i int) debugging.Variable {
		cell := tagged.SystemCell(stack, first-i)
		name := m.Name(cell)
		if m.Dead(cell) {
			name += " (dead)"
		} else if cell.Index == 0 {
			name += " (spare)"
		}
		if pointers := m.PointersTo(cell); len(pointers) > 0 {
			name += " ← " + strings.Join(pointers, ", ")
		}
		return d.variable(name, value{Object: piton.Object(m.Get(cell))})
	})
	area.Value = fmt.Sprintf("%s live, %s dead", words.Number(live), words.Number(first-live))
	return area
}

// taggedSlot returns the register or flag of R or I that a word of an expression names.
func taggedSlot(word string) (s slot, ok bool) {
	name := strings.TrimPrefix(word, "$")
	if i := slices.Index(tagged.RegisterNames[:], name); i >= 0 {
		return slot{kind: registerSlot, index: i}, true
	}
	i := slices.Index(tagged.FlagNames[:], name)
	return slot{kind: flagSlot, index: i}, i >= 0 && name != word
}

// checkTaggedWrite refuses a change that would leave R or I with stacks that no Piton state has.
func checkTaggedWrite(s slot, given piton.Object) error {
	if s.kind == registerSlot && s.index <= link.RegisterTSP {
		return errors.New("of the registers of R and I, only X and Y can be set")
	}
	if given.Type == tagged.SysAddr || given.Type == tagged.IPC {
		return fmt.Errorf("the value must be a Piton object, and Piton has no %s", tagged.TagName(given.Type))
	}
	return nil
}

// An icodeView gives I its sites and its disassembly. The sites number the words of all programs in a
// row, as FM8502's tables do at any word size.
type icodeView struct {
	target *Target
	code   *imachine.Code
	tables *link.Tables
}

func (v icodeView) siteOf(at piton.Place) int { return v.tables.Block(at) }

func (v icodeView) placeOf(site int) piton.Place {
	origin := v.tables.Origin(site)
	return piton.Place{Program: origin.Index, Offset: origin.Offset}
}

// word returns the i-code at a site, and its index in its program.
func (v icodeView) word(site int) (word icode.Word, index int) {
	program := v.placeOf(site).Program
	index = site - v.tables.Program(program)
	return v.code.Words(program)[index], index
}

func (v icodeView) bind(site int) (travel.Binding, error) {
	if site < 0 || site >= v.tables.Area(0) {
		return travel.Binding{}, fmt.Errorf("the i-code is at addresses 0 to %d", v.tables.Area(0)-1)
	}
	if word, _ := v.word(site); word.Kind != icode.Instruction {
		return travel.Binding{}, errOperand
	}
	return v.target.bindSite(site), nil
}

func (v icodeView) Disassemble() debugging.List[debugging.Instruction] {
	state := v.target.state
	return debugging.List[debugging.Instruction]{Len: v.tables.Area(0), At: func(site int) debugging.Instruction {
		word, index := v.word(site)
		name, text := state.Programs[v.placeOf(site).Program].Name, word.Format(state)
		if word.Kind != icode.Instruction {
			text = "  " + text
		}
		line := debugging.Instruction{Text: fmt.Sprintf("%-26s ; (IPC (%s . %d))", text, name, index), Source: v.target.SpanOf(site)}
		if index == 0 {
			line.Symbol = name
		}
		return line
	}}
}

// I's words are tagged values and not bits, so it has no bytes to show.
func (icodeView) WordBytes() int       { return 1 }
func (icodeView) Read(_, _ int) []byte { return nil }

func (icodeView) Write(int, []byte) error {
	return errors.New("the memory of I holds tagged values, and no bytes; set a variable instead")
}
