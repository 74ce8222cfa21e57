package profile

import (
	"context"
	"fmt"
	"io"
	"path/filepath"
	"strings"

	"piton-lsp/backend"
	"piton-lsp/piton"
	"piton-lsp/piton/interp"
	"piton-lsp/syntax/words"
)

// Trace is backend.Interpret that writes a line for each step: its number, its place, the
// instruction, and the temporary stack after it, with the top on the right.
func Trace(ctx context.Context, state *piton.State, maxSteps uint64, w io.Writer) (*backend.Run, error) {
	if state.IsLibrary() {
		return nil, backend.ErrLibrary
	}
	m, described := interp.New(state), describe(state)
	return stepThrough(ctx, m, backend.Options{MaxSteps: maxSteps}, func() error {
		at := m.PC()
		if err := m.Step(); err != nil {
			return err
		}
		after := m.PSW()
		if m.Running() {
			after = topOfStack(state, m)
		}
		_, err := fmt.Fprintf(w, "%7d  %s\n", m.Steps(), described[at.Program][at.Offset]+words.Printable(after))
		return err
	})
}

// describe returns the fixed columns of each instruction's line.
func describe(state *piton.State) [][]string {
	const widest = 40
	var rows [][3]string
	var widths [3]int
	for _, program := range state.Programs {
		for offset := range program.Body {
			ins := &program.Body[offset]
			row := [3]string{
				fmt.Sprintf("%s:%d", filepath.Base(ins.Span().File.Name), ins.Span().Line()+1),
				fmt.Sprintf("%s+%d", program.Name, offset),
				words.Clip(ins.Form().String(), 100),
			}
			for i, cell := range row {
				widths[i] = max(widths[i], min(len(cell), widest))
			}
			rows = append(rows, row)
		}
	}
	described := make([][]string, len(state.Programs))
	for p, program := range state.Programs {
		for _, row := range rows[:len(program.Body)] {
			described[p] = append(described[p], words.Printable(fmt.Sprintf("%-*s  %-*s  %-*s  ", widths[0], row[0], widths[1], row[1], widths[2], row[2])))
		}
		rows = rows[len(program.Body):]
	}
	return described
}

func topOfStack(state *piton.State, m *interp.Machine) string {
	const shown = 4
	var values []string
	depth, _ := m.StackSizes()
	if depth > shown {
		values = append(values, fmt.Sprintf("…%d", depth-shown))
	}
	for i := min(depth, shown) - 1; i >= 0; i-- {
		values = append(values, state.Brief(m.Peek(i)))
	}
	if depth == 0 {
		return "[]"
	}
	return "[" + strings.Join(values, " ") + "]" + words.TopLast
}
