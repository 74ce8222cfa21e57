package pitonlang

import (
	"fmt"
	"strings"

	"piton-lsp/backend"
	"piton-lsp/internal/frontend/pitonlang/pitonreport"
	"piton-lsp/internal/frontend/pitonlang/profile"
	"piton-lsp/internal/output/terminal"
	"piton-lsp/internal/shared/runtext"
	"piton-lsp/internal/shared/sourcemap"
	"piton-lsp/piton"
	"piton-lsp/syntax/diag"
	"piton-lsp/syntax/words"
)

// A printer shows Piton's results in a terminal.
type printer struct {
	*terminal.Printer
	origins sourcemap.Origins
}

func (t target) printer(p *terminal.Printer) printer { return printer{p, t.Origin} }

// failure prints why a run stopped, with the places that a source map adds.
func (p printer) failure(colour terminal.Style, d diag.Diagnostic) {
	p.Failure(colour, p.origins.Annotate(d))
}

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
	reason := ""
	if run.Failure != nil {
		reason = run.Failure.Reason
	}
	colour, why := whyStopped(state.PSW, reason, err)
	if state.PSW == piton.Halt {
		p.Printf("%s\n", p.Paint(colour, pitonreport.Outcome(run)))
		return
	}
	ins := state.Instruction(state.PC)
	p.Printf("%s, at %s\n", p.Paint(colour, words.Printable(pitonreport.Outcome(run))), words.Printable(state.Format(state.PC.Object())))
	stop := diag.Diagnostic{Span: ins.Span(), Message: words.Printable(why)}
	runtext.NoteCalls(&stop, run)
	p.failure(colour, stop)
	if run.Failure != nil {
		p.Printf("\n%s\n  %s\n  %s\n", p.Paint(terminal.Bold, "precondition of "+ins.Op.String()), ins.Op.Picture(), ins.Op.Precondition())
	}
}

// whyStopped explains the end of a run that did not halt. The reason is that of a failed step, if there was one.
func whyStopped(psw, reason string, err error) (colour terminal.Style, why string) {
	switch {
	case psw == piton.Halt:
		return terminal.Green, ""
	case reason != "":
		return terminal.Red, reason
	case psw != piton.Run:
		return terminal.Red, "the state starts with an error in its psw"
	case err != nil:
		return terminal.Yellow, "interrupted here"
	}
	return terminal.Yellow, "stopped here at the step limit; raise it with --max-steps"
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

// A textRow is a row whose values are already text.
type textRow struct {
	name   string
	values piton.Array[string]
}

func (p printer) rows(state *piton.State, title string, rows []row) {
	texts := make([]textRow, len(rows))
	for i, r := range rows {
		texts[i] = textRow{r.name, piton.Array[string]{Len: r.values.Len, At: func(j int) string { return state.Brief(r.values.At(j)) }}}
	}
	p.textRows(title, texts)
}

func (p printer) textRows(title string, rows []textRow) {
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
			text := r.values.At(i)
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
