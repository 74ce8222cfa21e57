package main

import (
	"context"
	"errors"
	"fmt"
	"strings"

	"piton-lsp/backend"
	"piton-lsp/internal/pitonlang/pitonreport"
	"piton-lsp/piton"
	"piton-lsp/piton/interp"
	"piton-lsp/syntax/diag"
	"piton-lsp/syntax/words"
)

// runExit returns the exit for a run that err may have stopped, or nil if it halted.
func runExit(run *backend.Run, err error) error {
	switch {
	case errors.Is(err, context.Canceled):
		return &exit{status: statusInterrupted}
	case err != nil:
		return fault(err)
	case run.Final.PSW == piton.Run:
		return &exit{status: statusStepLimit}
	case run.Final.PSW != piton.Halt:
		return &exit{status: statusFault}
	}
	return nil
}

// refusal returns the exit for a run that never started or passed one of the tool's limits.
// Such a state is too large to print. For any other run it returns nil.
func refusal(name string, run *backend.Run, err error) error {
	if limit, ok := errors.AsType[*interp.LimitError](err); ok {
		return fault(fmt.Errorf("%v: after %s, %w", run.Final.Instruction(limit.At).Span(), words.Count(run.Steps, "step"), err))
	} else if run == nil {
		return fault(fmt.Errorf("%s: %w", name, err))
	}
	return nil
}

// printOutcome says how a run ended and, unless it halted, where and why.
func (a *app) printOutcome(run *backend.Run, err error) {
	state, p := run.Final, a.paletteFor(a.out)
	colour, why := red, ""
	switch {
	case state.PSW == piton.Halt:
		a.printf("%s\n", p.paint(green, pitonreport.Outcome(run)))
		return
	case run.Failure != nil:
		why = run.Failure.Reason
	case state.PSW != piton.Run:
		why = "the state starts with an error in its psw"
	case err != nil:
		colour, why = yellow, "interrupted here"
	default:
		colour, why = yellow, "stopped here at the step limit; raise it with --max-steps"
	}
	ins := state.Instruction(state.PC)
	a.printf("%s, at %s\n", p.paint(colour, words.Printable(pitonreport.Outcome(run))), words.Printable(state.Format(state.PC.Object())))
	a.printf("%s %s\n", p.paint(bold, where(ins.Span())+":"), words.Printable(why))
	printExcerpt(a.out, p, colour, ins.Span())
	var calls diag.Diagnostic
	pitonreport.NoteCalls(&calls, run)
	printRelated(a.out, p, calls)
	if run.Failure != nil {
		a.printf("\n%s\n  %s\n  %s\n", p.paint(bold, "precondition of "+ins.Op.String()), ins.Op.Picture(), ins.Op.Precondition())
	}
}

// maxValues bounds what is printed of one area or stack. --json prints all.
const maxValues = 64

// printStacks prints the current locals and the temporary stack, if there is anything in them.
func (a *app) printStacks(state *piton.State) {
	if frame := state.Frames.At(state.Frames.Len - 1); len(frame.Locals) > 0 && state.PSW != piton.Halt {
		program := state.Programs[frame.Program]
		rows := make([]row, len(frame.Locals))
		for i := range rows {
			rows[i] = row{program.Locals[i].Name, piton.ArrayOf(frame.Locals[i : i+1])}
		}
		a.printRows(state, "locals of "+program.Name, rows)
	}
	if state.Temp.Len > 0 {
		a.printRows(state, "temporary stack, from the top", []row{{"", state.Temp.Reversed()}})
	}
}

func (a *app) printData(state *piton.State, title string, areas []*piton.Area) {
	rows := make([]row, len(areas))
	for i, area := range areas {
		rows[i] = row{area.Name, area.Values}
	}
	a.printRows(state, title, rows)
}

type row struct {
	name   string
	values piton.Array[piton.Object]
}

func (a *app) printRows(state *piton.State, title string, rows []row) {
	const lineWidth, nameWidth = 100, 24
	if len(rows) == 0 {
		return
	}
	width := 0
	for _, r := range rows {
		if r.name != "" {
			width = max(width, min(len(r.name), nameWidth)+1)
		}
	}
	a.printf("\n%s\n", a.paint(bold, words.Printable(title)))
	for _, r := range rows {
		line := fmt.Sprintf(" %-*s", width+min(width, 1), strings.Repeat(" ", min(width, 1))+r.name)
		for i := range min(r.values.Len, maxValues+1) {
			text := state.Brief(r.values.At(i))
			if i == maxValues {
				text = fmt.Sprintf("… %s more (--json prints all)", words.Number(r.values.Len-maxValues))
			}
			if i > 0 && len(line)+len(text) >= lineWidth {
				a.printf("%s\n", words.Printable(line))
				line = strings.Repeat(" ", 1+width+min(width, 1))
			}
			line += " " + text
		}
		a.printf("%s\n", words.Printable(line))
	}
}
