package ladder

import (
	"context"
	"fmt"
	"io"
	"path/filepath"
	"strings"

	"piton-lsp/backend"
	"piton-lsp/internal/frontend/pitonlang/ladder/imachine"
	"piton-lsp/internal/frontend/pitonlang/ladder/rmachine"
	"piton-lsp/internal/frontend/pitonlang/ladder/tagged"
	"piton-lsp/piton"
	"piton-lsp/piton/interp"
	"piton-lsp/syntax/words"
)

// RunR runs R alone, until it stops or the options or the context stop it. If trace is not nil, it
// takes a line for each step, with what the step changed.
func RunR(ctx context.Context, m *rmachine.Machine, options backend.Options, trace io.Writer) error {
	return repeat(ctx, options, m.Running, func() error {
		before := m.Registers
		err := m.Step()
		if err != nil || trace == nil {
			return err
		}
		return writeLine(trace, "%7d  %s  %s", m.Steps, describe(m.Source, before.PC.Place()), changes(before, &m.State))
	})
}

// RunI is RunR for I. The options count Piton steps. The trace has a line for each i-code, under a
// heading for each Piton instruction.
func RunI(ctx context.Context, m *imachine.Machine, options backend.Options, trace io.Writer) error {
	if trace == nil {
		return repeat(ctx, options, m.Running, func() error { return m.StepPiton(nil) })
	}
	return repeat(ctx, options, m.Running, func() error {
		at, _ := m.Code.Origin(m.PC)
		if err := writeLine(trace, "; %s", describe(m.Source, at)); err != nil {
			return err
		}
		return m.StepPiton(func(before tagged.Registers) error {
			pc := fmt.Sprintf("%s+%d", m.Source.Programs[before.PC.Ref].Name, before.PC.Small)
			return writeLine(trace, "%7d  %-12s  %-40s  %s", m.Instructions, pc, words.Clip(m.Code.Text(before.PC), 100), changes(before, &m.State))
		})
	})
}

// Run takes Piton steps until the run ends or the options or the context stop it, and then audits the machines.
func (l *Ladder) Run(ctx context.Context, options backend.Options) error {
	err := repeat(ctx, options, func() bool { return !l.Ended() }, l.Step)
	if err == nil {
		l.Audit()
	}
	return err
}

// Explain returns R's run as the interpreter would report it. R does not say why a precondition fails, so
// after a failure the interpreter is given the same state, and tries the same step.
func Explain(m *rmachine.Machine) *backend.Run {
	run := &backend.Run{Final: m.Piton(m.PC.Place()), Steps: m.Steps}
	if m.Steps > 0 && piton.IsError(m.PSW) {
		before := *run.Final
		before.PSW = piton.Run
		p := interp.New(&before)
		_ = p.Step() // a limit would only leave the failure unexplained
		run.Failure = p.Failure()
		run.Calls, run.MoreCalls = p.Calls()
	}
	return run
}

func repeat(ctx context.Context, options backend.Options, running func() bool, step func() error) error {
	// A step on very wide words is dear, so the context is asked often.
	const betweenChecks, betweenReports = 1 << 4, 1 << 12
	for done := uint64(0); running() && (options.MaxSteps == 0 || done < options.MaxSteps); done++ {
		if done%betweenChecks == 0 && ctx.Err() != nil {
			return ctx.Err()
		}
		if done%betweenReports == 0 && options.Progress != nil {
			options.Progress(backend.Progress{Done: done})
		}
		if err := step(); err != nil {
			return err
		}
	}
	return nil
}

func writeLine(w io.Writer, format string, args ...any) error {
	_, err := fmt.Fprintln(w, words.Printable(strings.TrimRight(fmt.Sprintf(format, args...), " ")))
	if err != nil {
		return fmt.Errorf("cannot write the trace: %w", err)
	}
	return nil
}

// describe returns an instruction's place and text, in columns.
func describe(state *piton.State, at piton.Place) string {
	ins := state.Instruction(at)
	line := fmt.Sprintf("%s:%d", filepath.Base(ins.Span().File.Name), ins.Span().Line()+1)
	return fmt.Sprintf("%-20s  %-32s", line, words.Clip(ins.Form().String(), 100))
}

// changes lists the registers and flags that a step changed, and then what it stored. The pc is left
// out, since the next line shows it.
func changes(before tagged.Registers, after *tagged.State) string {
	if after.PSW != piton.Run {
		return after.PSW
	}
	var changed []string
	old := before.List()
	for i, v := range after.List() {
		if i > 0 && !v.Equal(old[i]) {
			changed = append(changed, tagged.RegisterNames[i]+"="+tagged.Brief(after.Source, v))
		}
	}
	oldFlags := tagged.FlagList(before.Flags)
	for i, set := range tagged.FlagList(after.Flags) {
		if set != oldFlags[i] {
			changed = append(changed, fmt.Sprintf("%s=%d", tagged.FlagNames[i], tagged.Bool(set).Small))
		}
	}
	for _, w := range after.Writes {
		changed = append(changed, after.Name(w.Cell)+"="+tagged.Brief(after.Source, w.New))
	}
	return strings.Join(changed, " ")
}
