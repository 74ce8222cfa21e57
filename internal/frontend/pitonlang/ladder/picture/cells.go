package picture

import (
	"fmt"
	"strings"

	"piton-lsp/backend/fm8502"
	"piton-lsp/backend/icode"
	"piton-lsp/internal/frontend/pitonlang/ladder/tagged"
	"piton-lsp/internal/language/moment"
	"piton-lsp/internal/shared/target"
	"piton-lsp/piton"
)

func (s *scene) text(v tagged.Value) string { return shown(tagged.Brief(s.Source, v)) }

func wordText(word uint32) string { return fmt.Sprintf("#x%08X", word) }

func cellKey(c tagged.Cell) string {
	if c.System {
		return fmt.Sprint(icode.SystemArea(c.Area), " ", c.Index)
	}
	return fmt.Sprint("data ", c.Area, " ", c.Index)
}

// pointsTo returns the key of the cell or the code that a value is the address of, or "".
func (s *scene) pointsTo(v tagged.Value) string {
	switch v.Type {
	case piton.Addr, tagged.SysAddr:
		if s.I.Legal(v) {
			return cellKey(s.I.CellAt(v))
		}
	case piton.PC:
		return codeKey(v.Place())
	case piton.Subr:
		return codeKey(piton.Place{Program: int(v.Ref)})
	case tagged.IPC:
		block, _ := s.I.Code.Origin(v)
		return codeKey(block)
	}
	return ""
}

// taggedCell shows a value of P, R or I, given what was there before the step.
func (s *scene) taggedCell(place string, now, before tagged.Value) *moment.Cell {
	cell := &moment.Cell{Place: place, Text: s.text(now), PointsTo: s.pointsTo(now)}
	if !now.Equal(before) {
		cell.Was = s.text(before)
	}
	return cell
}

// wordCell shows a word of M, given I's value there before the step.
func (s *scene) wordCell(place string, now uint32, before tagged.Value) *moment.Cell {
	cell := &moment.Cell{Place: place, Text: wordText(now), Word: &now}
	if old := s.Link(before); old != now {
		cell.Was = wordText(old)
	}
	return cell
}

// register returns a register of M, by its place in tagged.RegisterNames.
func (s *scene) register(n int) uint32 {
	if n == 0 {
		return s.M.PC()
	}
	return s.M.Registers[n]
}

func (s *scene) registers() moment.Section {
	section := moment.Section{ID: "registers", Title: "Registers"}
	r, oldR, i, oldI := s.R.List(), s.oldR.List(), s.I.List(), s.oldI.List()
	for n, name := range tagged.RegisterNames {
		section.Rows = append(section.Rows, moment.Row{Key: name, Name: name, Cells: moment.Levels[*moment.Cell]{
			R: s.taggedCell(name, r[n], oldR[n]),
			I: s.taggedCell(name, i[n], oldI[n]),
			M: s.wordCell(name, s.register(n), oldI[n]),
		}})
	}
	// Of all these, P has only the pc.
	section.Rows[0].Cells.P = s.taggedCell("PC", tagged.Label(s.P.PC()), s.oldR.PC)
	section.Rows = append(section.Rows, moment.Row{Key: "flags", Name: "flags", Cells: moment.Levels[*moment.Cell]{
		R: flagsCell(s.R.Flags, s.oldR.Flags, "F", "T"),
		I: flagsCell(s.I.Flags, s.oldI.Flags, "F", "T"),
		M: flagsCell(s.M.Flags, s.oldI.Flags, "0", "1"),
	}})
	return section
}

func flagsCell(now, before fm8502.Flags, off, on string) *moment.Cell {
	text := func(flags fm8502.Flags) string {
		var parts []string
		for n, isSet := range tagged.FlagList(flags) {
			value := off
			if isSet {
				value = on
			}
			parts = append(parts, tagged.FlagNames[n]+"="+value)
		}
		return strings.Join(parts, " ")
	}
	cell := &moment.Cell{Place: "flags", Text: text(now)}
	if now != before {
		cell.Was = text(before)
	}
	return cell
}

// memoryRow shows a cell of memory on R, I and M. The caller adds P's, if Piton can see the cell.
func (s *scene) memoryRow(c tagged.Cell) moment.Row {
	address := s.Address(c)
	row := moment.Row{Key: cellKey(c), Name: shown(s.I.Name(c))}
	row.Cells.R = s.memoryCell(c, &s.R.State, &s.oldR)
	row.Cells.I = s.memoryCell(c, &s.I.State, &s.oldI)
	m := s.wordCell(fmt.Sprint(address), s.M.Word(address), s.oldI.Get(c))
	m.Dead = s.I.Dead(c)
	if s.oldI.Dead(c) && !m.Dead {
		m.Was = wordText(s.Link(s.oldI.Get(c))) + ", dead"
	}
	for _, n := range stackPointers {
		if s.register(n) == address {
			m.Pointers = append(m.Pointers, tagged.RegisterNames[n])
		}
	}
	row.Cells.M = m
	return row
}

// stackPointers holds the places of CFP, CSP and TSP in a list of registers.
var stackPointers = [...]int{target.CFP, target.CSP, target.TSP}

func (s *scene) memoryCell(c tagged.Cell, now, before *tagged.State) *moment.Cell {
	address := now.Address(c)
	cell := s.taggedCell(address.Number().String(), now.Get(c), before.Get(c))
	cell.Dead = now.Dead(c)
	// A push is a change even if the dead cell happened to hold the same value.
	if before.Dead(c) && !cell.Dead {
		cell.Was = s.text(before.Get(c)) + ", dead"
	}
	for _, n := range stackPointers {
		if now.List()[n].Equal(address) {
			cell.Pointers = append(cell.Pointers, tagged.RegisterNames[n])
		}
	}
	return cell
}

// pitonCell shows the object that P has where R has a cell.
func (s *scene) pitonCell(place string, object piton.Object, c tagged.Cell) *moment.Cell {
	cell := s.taggedCell(shown(place), tagged.Value(object), s.oldR.Get(c))
	if s.oldR.Dead(c) {
		cell.Was = "not there"
	}
	return cell
}
