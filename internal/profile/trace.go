package profile

import (
	"context"
	"fmt"
	"io"
	"path/filepath"
	"strings"

	"piton-lsp/backend"
	"piton-lsp/internal/words"
	"piton-lsp/piton"
	"piton-lsp/piton/interp"
)

// Trace is backend.Interpret that writes a line for each step: its number, its place, the
// instruction, and the temporary stack after it, with the top on the right.
func Trace(ctx context.Context, state *piton.State, maxSteps uint64, w io.Writer) (*backend.Run, error) {
	if state.IsLibrary() {
		return nil, backend.ErrLibrary
	}
	m, described := interp.New(state), map[piton.Place]string{}
	return stepThrough(ctx, m, backend.Options{MaxSteps: maxSteps}, func() error {
		at := m.PC()
		if err := m.Step(); err != nil {
			return err
		}
		if described[at] == "" {
			ins := state.Instruction(at)
			line := fmt.Sprintf("%s:%d", filepath.Base(ins.Span().File.Name), ins.Span().Line()+1)
			place := fmt.Sprintf("%s+%d", state.Programs[at.Program].Name, at.Offset)
			described[at] = fmt.Sprintf("%-18s %-14s %-32s", line, place, words.Clip(ins.Form().String(), 100))
		}
		after := m.PSW()
		if m.Running() {
			after = topOfStack(state, m)
		}
		_, err := fmt.Fprintf(w, "%7d  %s\n", m.Steps(), words.Printable(described[at]+" "+after))
		return err
	})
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
	return "[" + strings.Join(values, " ") + "]"
}
