// Package schemerun is what the commands of the two Schemes share: it drives a machine, gives the
// program its streams, and turns a run, an emulation or a file's tests into a language.Result.
// Start at [Drive] and [Run].
package schemerun

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"
	"strconv"
	"unicode/utf8"

	"piton-lsp/internal/frontend/schemelang/profile"
	"piton-lsp/internal/host/turns"
	"piton-lsp/internal/language"
	"piton-lsp/internal/output/report"
	"piton-lsp/internal/output/terminal"
	"piton-lsp/internal/shared/targetchoice"
	"piton-lsp/piton"
	"piton-lsp/scheme"
	"piton-lsp/syntax/diag"
	"piton-lsp/syntax/source"
	"piton-lsp/syntax/words"
)

// A Machine is one of either Scheme's.
type Machine interface {
	// RunContext takes up to so many steps, and stops early if the context ends.
	RunContext(ctx context.Context, steps uint64)
	// Here returns a message at the place where the run stands, with the calls that led there.
	Here(message string) diag.Diagnostic
	Running() bool
	Steps() uint64
	Failure() *diag.Diagnostic
	// Flush sends on what the program has written.
	Flush() error
}

// Drive runs a machine until it stops, the request's step limit is reached or the context ends.
func Drive(ctx context.Context, m Machine, request language.Request) {
	// The machine itself watches the context during dear steps, so a slice need only bound the time of cheap
	// ones. Its size is fixed because each stop makes a fast machine allocate: if the size followed the clock,
	// so would the number of collections.
	const slice = 1 << 23 / turns.SliceDivisor
	limit := cmp.Or(request.MaxSteps, math.MaxUint64)
	for m.Running() && m.Steps() < limit && ctx.Err() == nil {
		m.RunContext(ctx, min(slice, limit-m.Steps()))
		// A long run's output shows as it comes. A write that fails is reported when the ports are closed.
		_ = m.Flush()
		// A progress line would be mixed into the program's own output.
		if request.Progress != nil && request.Stdout == nil {
			request.Progress(words.Count(m.Steps(), "step"))
		}
	}
}

// StoppedAt says where the step limit has stopped a machine after Drive. It is nil for any other ending.
func StoppedAt(ctx context.Context, m Machine) *diag.Diagnostic {
	if !m.Running() || ctx.Err() != nil {
		return nil
	}
	return new(m.Here("the run reached its step limit"))
}

// A Run is where a machine stopped. It has an answer, or a failure, or neither if it was cut short.
type Run struct {
	Answer  *string
	Failure *diag.Diagnostic
	// StoppedAt has the place and the calls at which the step limit stopped the run, or is nil.
	StoppedAt *diag.Diagnostic
	// Output is what the program wrote, unless that went straight to the terminal.
	Output string
	// Omitted counts the bytes of it that were past the bound.
	Omitted int64
	Steps   uint64
	// Collections is nil for a machine without a collector.
	Collections *uint64
	// Values has the value of each top-level expression, where they were noted.
	Values map[source.Span]string
	// Interrupted is set if the context ended the run.
	Interrupted bool
}

// unspecified is how write prints the value of an expression that has no useful one.
const unspecified = "#<unspecified>"

// RunJSON is what run --json prints.
type RunJSON struct {
	Answer      *string            `json:"answer,omitzero"`
	Output      string             `json:"output"`
	Omitted     int64              `json:"omittedOutput,omitzero"`
	Steps       uint64             `json:"steps"`
	Collections *uint64            `json:"collections,omitzero"`
	Failure     *report.Diagnostic `json:"failure,omitzero"`
	StoppedAt   *report.Diagnostic `json:"stoppedAt,omitzero"`
	// OutputBytes repeats an output that is not UTF-8, which a JSON string cannot hold exactly.
	OutputBytes []byte          `json:"outputBase64,omitzero"`
	Profile     *profile.Report `json:"profile,omitzero"`
}

// JSON converts the run.
func (r Run) JSON() RunJSON {
	out := RunJSON{Answer: r.Answer, Output: r.Output, Omitted: r.Omitted, Steps: r.Steps, Collections: r.Collections}
	if !utf8.ValidString(r.Output) {
		out.OutputBytes = []byte(r.Output)
	}
	if r.Failure != nil {
		out.Failure = new(report.NewDiagnostic(*r.Failure))
	}
	if r.StoppedAt != nil {
		out.StoppedAt = new(report.NewDiagnostic(*r.StoppedAt))
	}
	return out
}

// Ending says how the run went.
func (r Run) Ending() language.Ending {
	switch {
	case r.Interrupted:
		return language.Interrupted
	case r.Failure != nil:
		return language.Failed
	case r.Answer == nil:
		return language.AtStepLimit
	}
	return language.Succeeded
}

// Summary says it in a line.
func (r Run) Summary() string {
	cost := words.Count(r.Steps, "step")
	if r.Collections != nil && *r.Collections > 0 {
		cost += " and " + words.Count(*r.Collections, "collection")
	}
	if r.Omitted > 0 {
		cost += ", with the last " + words.Count(r.Omitted, "byte") + " of output dropped"
	}
	switch r.Ending() {
	case language.Interrupted:
		return "interrupted after " + cost
	case language.Failed:
		return "failed after " + cost
	case language.AtStepLimit:
		return "still running after " + cost + " (the step limit)"
	}
	if *r.Answer == unspecified {
		return "done after " + cost
	}
	return fmt.Sprintf("answer %s after %s", words.Printable(words.Clip(*r.Answer, 400)), cost)
}

// Print says how the run ended and, after a failure, where and why.
func (r Run) Print(p *terminal.Printer) {
	switch r.Ending() {
	case language.Succeeded:
		p.Printf("%s\n", p.Paint(terminal.Green, r.Summary()))
	case language.Failed:
		p.Printf("%s\n", p.Paint(terminal.Red, r.Summary()))
		p.Failure(terminal.Red, *r.Failure)
	case language.AtStepLimit:
		p.Printf("%s; raise it with --max-steps\n", p.Paint(terminal.Yellow, r.Summary()))
		if r.StoppedAt != nil {
			p.Failure(terminal.Yellow, *r.StoppedAt)
		}
	default:
		p.Printf("%s\n", p.Paint(terminal.Yellow, r.Summary()))
	}
}

// Outcome shows the run in a program's text: beside the last expression, or where it failed.
// A verdict, if there is one, ends the summary.
func (r Run) Outcome(program *scheme.Program, verdict string) *language.Outcome {
	o := &language.Outcome{Summary: r.Summary(), Failed: r.Ending() != language.Succeeded, Output: r.Output}
	if verdict != "" {
		o.Summary += "; " + verdict
	}
	if r.Ending() == language.AtStepLimit {
		o.Summary += "; raise it with the setting maxSteps"
	}
	last := LastForm(program)
	o.Results = r.valueHints(last)
	if stop := r.StoppedAt; stop != nil && stop.Span.File == last.File {
		o.Results = append(o.Results, stopHint(*stop))
	}
	label, at := o.Summary, language.EndOfLine(last.After())
	if r.Failure != nil {
		o.AddFailure(last.FirstLine(), *r.Failure, r.Failure.Message)
		label = "✗ " + words.Clip(r.Failure.Message, 200)
		// The last form may never have run. The diagnostic has the nearest place in this file that did.
		at = language.EndOfLine(o.Diagnostics[0].Span)
	}
	o.Results = append(o.Results, language.Hint{At: at, Label: label, Tooltip: o.Summary})
	if r.Output != "" {
		const inHint, inTooltip = 60, 2000
		label := "output " + strconv.Quote(words.Clip(r.Output, inHint))
		o.Results = append(o.Results, language.Hint{At: at, Label: label, Tooltip: "output " + strconv.Quote(words.Clip(r.Output, inTooltip))})
	}
	return o
}

// stopHint marks the line at which the step limit stopped a run. Its tooltip lists the calls.
func stopHint(stop diag.Diagnostic) language.Hint {
	tooltip := stop.Message
	for _, call := range stop.Related {
		tooltip += fmt.Sprintf("; line %d: %s", call.Span.Line()+1, call.Message)
	}
	return language.Hint{At: language.EndOfLine(stop.Span.FirstLine()), Label: "stopped here at the step limit", Tooltip: tooltip}
}

// valueHints shows the values but for the last form's, which is the answer, and those that say nothing.
func (r Run) valueHints(last source.Span) []language.Hint {
	var hints []language.Hint
	for at, value := range r.Values {
		if at != last && at.File == last.File && value != unspecified {
			value = words.Printable(value)
			hints = append(hints, language.Hint{At: at.After(), Label: "⇒ " + words.Clip(value, 80), Tooltip: fmt.Sprintf("line %d gives %s", at.Line()+1, value)})
		}
	}
	slices.SortFunc(hints, func(a, b language.Hint) int { return cmp.Compare(a.At.Start, b.At.Start) })
	return hints
}

// Result is that of the command run, after which closing the program's ports may have failed.
// Its report keeps off standard output, which is the program's.
func (r Run) Result(program *scheme.Program, closeErr error) *language.Result {
	result := &language.Result{
		Ending: r.Ending(), JSON: r.JSON(), Print: r.Print, OnStderr: true,
		Outcome: func() *language.Outcome { return r.Outcome(program, "") },
	}
	if closeErr != nil && result.Ending == language.Succeeded {
		result.Ending = language.Failed
		result.Err = fmt.Errorf("cannot write the program's output: %w", closeErr)
	}
	return result
}

// LastForm returns the form that gives a program's answer, or the start of a file that has none.
func LastForm(program *scheme.Program) source.Span {
	for _, form := range slices.Backward(program.Syntax.Forms) {
		if form.Head() != ":test" {
			return form.Span
		}
	}
	return program.Syntax.File.Span(0, 0)
}

// Refuse returns why no command can work on a file, or nil: it has errors, or the request makes a
// choice that only Piton has.
func Refuse(command language.CommandName, found language.Findings, processor piton.Target, options language.Options, request language.Request) error {
	switch {
	case options.Target != "" || request.Target != "":
		return language.Usagef("--state is for Piton; a Scheme file is one program")
	case options.Call != "" || request.Call != "":
		return language.Usagef("--call is for Piton; to try a procedure, write (:test NAME CALL EXPECTED)")
	case request.Force:
		return language.Usagef("--force is for Piton; the debugger steps through a Scheme program")
	case request.Trace != nil && command == language.Emulate:
		return language.Usagef("emulate --trace is for Piton; run --trace prints the steps of a Scheme program")
	case request.Levels:
		return language.Usagef("--levels is for Piton; emulate compares a Scheme program's own levels without it")
	case !found.Proper:
		return found.Errors
	}
	if err := targetchoice.Check(processor); err != nil {
		return language.Usagef("%w", err)
	}
	return nil
}
