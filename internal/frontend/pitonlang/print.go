package pitonlang

import (
	"fmt"
	"strings"

	"piton-lsp/backend"
	"piton-lsp/internal/frontend/pitonlang/pitonreport"
	"piton-lsp/internal/frontend/pitonlang/profile"
	"piton-lsp/internal/output/terminal"
	"piton-lsp/piton"
	"piton-lsp/syntax/diag"
	"piton-lsp/syntax/words"
)

// A printer shows Piton's results in a terminal.
type printer struct{ *terminal.Printer }

func (p printer) run(run *backend.Run, err error, returned string, counts *profile.Profile, byLine bool) {
	p.outcome(run, err)
	p.returned(returned)
	if returned == "" || run.Final.Temp.Len > returnedShown {
		p.stacks(run.Final)
	}
	p.data(run.Final, "data", run.Final.Areas)
	if byLine {
		p.lineCounts(counts)
	}
	if counts != nil {
		p.programCounts(counts)
	}
}

// returned prints the line that says what a call returned, if there is one.
func (p printer) returned(line string) {
	if line != "" {
		p.Printf("%s\n", p.Paint(terminal.Bold, line))
	}
}

// outcome says how a run ended and, unless it halted, where and why.
func (p printer) outcome(run *backend.Run, err error) {
	state := run.Final
	colour, why := terminal.Red, ""
	switch {
	case state.PSW == piton.Halt:
		p.Printf("%s\n", p.Paint(terminal.Green, pitonreport.Outcome(run)))
		return
	case run.Failure != nil:
		why = run.Failure.Reason
	case state.PSW != piton.Run:
		why = "the state starts with an error in its psw"
	case err != nil:
		colour, why = terminal.Yellow, "interrupted here"
	default:
		colour, why = terminal.Yellow, "stopped here at the step limit; raise it with --max-steps"
	}
	ins := state.Instruction(state.PC)
	p.Printf("%s, at %s\n", p.Paint(colour, words.Printable(pitonreport.Outcome(run))), words.Printable(state.Format(state.PC.Object())))
	stop := diag.Diagnostic{Span: ins.Span(), Message: words.Printable(why)}
	pitonreport.NoteCalls(&stop, run)
	p.Failure(colour, stop)
	if run.Failure != nil {
		p.Printf("\n%s\n  %s\n  %s\n", p.Paint(terminal.Bold, "precondition of "+ins.Op.String()), ins.Op.Picture(), ins.Op.Precondition())
	}
}

// stacks prints the current locals and the temporary stack, if there is anything in them.
func (p printer) stacks(state *piton.State) {
	if frame := state.Frames.At(state.Frames.Len - 1); len(frame.Locals) > 0 && state.PSW != piton.Halt {
		program := state.Programs[frame.Program]
		rows := make([]row, len(frame.Locals))
		for i := range rows {
			rows[i] = row{program.Locals[i].Name, piton.ArrayOf(frame.Locals[i : i+1])}
		}
		p.rows(state, "locals of "+program.Name, rows)
	}
	if state.Temp.Len > 0 {
		p.rows(state, "temporary stack, from the top", []row{{"", state.Temp.Reversed()}})
	}
}

func (p printer) data(state *piton.State, title string, areas []*piton.Area) {
	rows := make([]row, len(areas))
	for i, area := range areas {
		rows[i] = row{area.Name, area.Values}
	}
	p.rows(state, title, rows)
}

type row struct {
	name   string
	values piton.Array[piton.Object]
}

func (p printer) rows(state *piton.State, title string, rows []row) {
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
	p.Printf("\n%s\n", p.Paint(terminal.Bold, words.Printable(title)))
	for _, r := range rows {
		line := fmt.Sprintf(" %-*s", width+min(width, 1), strings.Repeat(" ", min(width, 1))+r.name)
		for i := range min(r.values.Len, terminal.MaxValues+1) {
			text := state.Brief(r.values.At(i))
			if i == terminal.MaxValues {
				text = fmt.Sprintf("… %s more (--json prints all)", words.Number(r.values.Len-terminal.MaxValues))
			}
			if i > 0 && len(line)+len(text) >= lineWidth {
				p.Printf("%s\n", words.Printable(line))
				line = strings.Repeat(" ", 1+width+min(width, 1))
			}
			line += " " + text
		}
		p.Printf("%s\n", words.Printable(line))
	}
}
