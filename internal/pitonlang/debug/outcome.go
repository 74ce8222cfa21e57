package debug

import (
	"fmt"

	"piton-lsp/internal/pitonlang/pitonreport"
	"piton-lsp/internal/pitonlang/testrun"
	"piton-lsp/piton"
	"piton-lsp/syntax/diag"
	"piton-lsp/syntax/source"
	"piton-lsp/syntax/words"
)

// An Outcome says how a run ended.
type Outcome struct {
	// Name is the psw, or the name of what else stopped the machine.
	Name string
	// Failure explains an error that was not expected. It is empty after a halt.
	Failure string
	// Precondition is that of the instruction that failed.
	Precondition string
	// TestFailures are the expectations of the test that were not met.
	TestFailures []diag.Diagnostic
	// Report is all of it for people, with the final values.
	Report []Message
}

// A Message is a line of a report, with the source that it speaks of, if any.
type Message struct {
	Text  string
	At    source.Span
	IsBad bool
}

// Ended reports whether the last motion ran into the end.
func (d *Debugger) Ended() bool { return d.m.ended() }

func (d *Debugger) psw() string {
	if !d.Ended() {
		return piton.Run
	}
	if run, err := d.m.ending(); run != nil {
		return run.Final.PSW
	} else if err != nil {
		return piton.Run
	}
	return piton.Halt
}

// Outcome is valid once the run has ended.
func (d *Debugger) Outcome() *Outcome {
	run, err := d.m.ending()
	o, test, summary := &Outcome{Name: d.psw()}, d.options.Test, "halted"
	switch {
	case err != nil:
		o.Name, o.Failure, summary = "STOPPED", err.Error(), "stopped"
	case run == nil:
	case test != nil && test.PSW == o.Name || o.Name == piton.Halt:
	case run.Failure == nil:
		o.Failure = "the state starts with an error in its psw"
	default:
		op := d.state.Instruction(run.Failure.At).Op
		o.Failure, o.Precondition = run.Failure.Reason, fmt.Sprintf("%s: %s\nprecondition: %s", op, op.Picture(), op.Precondition())
	}
	if run != nil {
		summary = pitonreport.Outcome(run)
	}
	if d.OnFM8502() {
		summary += ", with FM8502 at " + words.Count(d.now, "instruction")
	}
	o.Report = append(o.Report, Message{Text: summary})
	if _, at := d.Describe(d.m.top()); o.Failure != "" {
		o.Report = append(o.Report, Message{fmt.Sprintf("%v: %s", at, o.Failure), at, true})
	}
	o.Report = append(o.Report, d.finalValues()...)

	switch {
	case test == nil:
	case run == nil:
		o.Report = append(o.Report, Message{Text: fmt.Sprintf("test %s is not judged: there is no final Piton state", test.Name), At: test.NameSpan})
	default:
		result := testrun.Judge(test, run)
		o.TestFailures = result.Failures
		for _, failure := range result.Failures {
			o.Report = append(o.Report, Message{fmt.Sprintf("%v: %s", failure.Span, failure.Message), failure.Span, true})
		}
		o.Report = append(o.Report, Message{fmt.Sprintf("test %s %s", test.Name, result.Summary()), test.NameSpan, !result.Passed})
	}
	return o
}

func (d *Debugger) finalValues() (lines []Message) {
	const mostAreas, mostValues = 64, 16
	add := func(v Variable) {
		if v.Indexed {
			v.Value = preview(v, mostValues)
		}
		lines = append(lines, Message{Text: "  " + v.Name + ": " + v.Value})
	}
	if d.m.tempDepth() > 0 {
		add(d.variable("temporary stack, from the top", d.wholeStack()))
	}
	for i, area := range d.state.Areas {
		if i == mostAreas {
			return append(lines, Message{Text: "  … " + words.Count(len(d.state.Areas)-i, "more area")})
		}
		add(d.variable(area.Name, d.wholeArea(i)))
	}
	return lines
}
