package picture

import (
	"fmt"
	"math/big"

	"piton-lsp/backend/icode"
	"piton-lsp/internal/frontend/pitonlang/ladder/tagged"
	"piton-lsp/internal/language/moment"
	"piton-lsp/piton"
	"piton-lsp/syntax/words"
)

// The most rows of each section.
const (
	tempRows = 5
	ctrlRows = 10
	dataRows = 8
)

// aboveTop returns the index of a dead cell just beyond a stack's top, on R and I, before and after the
// step. It is rounded up, so that a window that starts there holds still through most pushes and pops.
func (s *scene) aboveTop(stack icode.SystemArea) int {
	top := max(s.R.Depth(stack), s.I.Depth(stack), s.oldR.Depth(stack), s.oldI.Depth(stack))
	return top + 2 - top%2
}

// stackWindow chooses the cells of a stack to show, and returns their indices. Rows go from high
// indices to low, which puts the top of the stack at the top, and addresses in rising order.
func (s *scene) stackWindow(section *moment.Section, stack icode.SystemArea, limit *big.Int, lowest, rows, following int) (high, low int) {
	// Beyond the cells that have been written there are only zeros, and perhaps millions of them.
	highest := min(max(following, s.I.Deepest(stack)), int(limit.Int64()))
	high = min(following, highest)
	if window, isMoved := s.query.Windows[section.ID]; isMoved {
		high = min(max(window, lowest+rows-1), highest)
	}
	low = max(lowest, high-rows+1)
	if high < highest {
		section.Before = &moment.More{Window: high + rows, Count: highest - high}
	}
	if low > lowest {
		section.After = &moment.More{Window: low - 1, Count: low - lowest}
	}
	return high, low
}

func usage(used int, limit *big.Int) string {
	return fmt.Sprintf("%s of %s cells in use", words.Number(used), words.Grouped(limit.String()))
}

func (s *scene) tempStack() moment.Section {
	depth, _ := s.P.StackSizes()
	section := moment.Section{ID: "temp", Title: "Temporary stack", Summary: usage(depth, s.Source.MaxTemp)}
	// Index 0 is the spare word, at which TSP points when the stack is empty.
	high, low := s.stackWindow(&section, icode.TempStk, s.Source.MaxTemp, 0, tempRows, max(s.aboveTop(icode.TempStk), tempRows-1))
	for index := high; index >= low; index-- {
		c := tagged.SystemCell(icode.TempStk, index)
		row := s.memoryRow(c)
		switch {
		case index == 0:
			row.Name += ", the spare word"
			row.Cells.R.Dead, row.Cells.I.Dead, row.Cells.M.Dead = true, true, true
		case index == depth:
			row.Cells.P = s.pitonCell("top", s.P.Peek(0), c)
		case index < depth:
			row.Cells.P = s.pitonCell("", s.P.Peek(depth-index), c)
		}
		section.Rows = append(section.Rows, row)
	}
	return section
}

func (s *scene) ctrlStack() moment.Section {
	frames := s.P.State().Frames
	_, depth := s.P.StackSizes()
	section := moment.Section{ID: "ctrl", Title: "Control stack", Summary: words.Count(frames.Len, "frame") + ", " + usage(depth, s.Source.MaxCtrl)}
	high, low := s.stackWindow(&section, icode.CtrlStk, s.Source.MaxCtrl, 1, ctrlRows, s.aboveTop(icode.CtrlStk))
	for index := high; index >= low; index-- {
		section.Rows = append(section.Rows, s.memoryRow(tagged.SystemCell(icode.CtrlStk, index)))
	}
	// From its top, a frame has its locals, its caller's CFP and its return address.
	for number, top := frames.Len, depth; top >= low; number-- {
		frame := frames.At(number - 1)
		program := s.Source.Programs[frame.Program]
		bottom := top - program.FrameSize() + 1
		for index := min(top, high); index >= max(bottom, low); index-- {
			row, c := &section.Rows[high-index], tagged.SystemCell(icode.CtrlStk, index)
			row.Group = number
			if index == min(top, high) {
				row.Caption = fmt.Sprintf("frame %s: %s", words.Number(number), shown(program.Name))
			}
			switch local := top - index; index {
			case bottom:
				row.Name += ", the return address"
				row.Cells.P = s.pitonCell("return", frame.Return.Object(), c)
			case bottom + 1:
				row.Name += ", the caller's CFP"
			default:
				row.Name += ", the local " + shown(program.Locals[local].Name)
				row.Cells.P = s.pitonCell(program.Locals[local].Name, frame.Locals[local], c)
			}
		}
		top = bottom - 1
	}
	return section
}

// data shows a window on all the data areas, laid end to end as they are in M's memory.
func (s *scene) data() moment.Section {
	areas, first := s.Source.Areas, s.Tables.Area(0)
	total := s.Tables.Area(len(areas)) - first
	section := moment.Section{ID: "data", Title: "Data", Summary: words.Count(total, "cell") + " in " + words.Count(len(areas), "area")}
	start, isMoved := s.query.Windows[section.ID]
	followed := s.lastAddress
	if s.I.X.Type == piton.Addr {
		followed = s.I.X
	}
	if !isMoved && followed.Type == piton.Addr {
		start = (int(s.Link(followed)) - first) / dataRows * dataRows
	}
	start = windowStart(start, dataRows, total)
	end := min(start+dataRows, total)
	if start > 0 {
		section.Before = &moment.More{Window: max(0, start-dataRows), Count: start}
	}
	if end < total {
		section.After = &moment.More{Window: end, Count: total - end}
	}
	for position := start; position < end; position++ {
		origin := s.Tables.Origin(first + position)
		c := tagged.Cell{Area: origin.Index, Index: origin.Offset}
		row := s.memoryRow(c)
		place := row.Name
		if areas[c.Area].Values.Len == 1 {
			place = areas[c.Area].Name
		}
		row.Group = c.Area + 1
		row.Cells.P = s.pitonCell(place, s.P.Cell(c.Area, c.Index), c)
		section.Rows = append(section.Rows, row)
	}
	return section
}
