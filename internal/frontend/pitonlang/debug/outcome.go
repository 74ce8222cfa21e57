package debug

import (
	"context"
	"errors"
	"fmt"

	"piton-lsp/backend"
	"piton-lsp/internal/frontend/pitonlang/pitonreport"
	"piton-lsp/internal/language/debugging"
	"piton-lsp/internal/shared/usertests"
	"piton-lsp/piton"
	"piton-lsp/piton/contract/monitor"
	"piton-lsp/syntax/source"
	"piton-lsp/syntax/words"
)

func (d *Target) psw() string {
	if m, ok := d.Machine().(*taggedMachine); ok && m.PSW != piton.Run {
		return m.PSW
	}
	if !d.Ended() {
		return piton.Run
	}
	if run, err := d.machine().ending(); run != nil {
		return run.Final.PSW
	} else if err != nil {
		return piton.Run
	}
	return piton.Halt
}

// Outcome is valid once the run has ended. Its name is the psw, or else STOPPED.
func (d *Target) Outcome() *debugging.Outcome {
	run, err := d.machine().ending()
	o := &debugging.Outcome{Name: d.psw()}
	test := d.options.Test
	summary := "halted"
	switch {
	case err != nil && d.onTagged() && piton.IsError(o.Name):
		o.Failure, summary = err.Error(), o.Name
	case err != nil:
		o.Name = "STOPPED"
		o.Failure = err.Error()
		summary = "stopped"
	case run == nil:
	case test != nil && test.PSW == o.Name || o.Name == piton.Halt:
	case run.Failure == nil:
		o.Failure = "the state starts with an error in its psw"
	default:
		op := d.state.Instruction(run.Failure.At).Op
		o.Failure = run.Failure.Reason
		o.Detail = fmt.Sprintf("%s: %s\nprecondition: %s", op, op.Picture(), op.Precondition())
	}
	if run != nil {
		summary = pitonreport.Outcome(run)
	}
	if d.options.Machine.RunsICode() {
		summary += ", with " + d.MachineName() + " at " + words.Count(d.Now(), "instruction")
	}
	o.Report = append(o.Report, debugging.Message{Text: summary})
	if o.Failure != "" {
		o.Report = append(o.Report, problemAt(d.SpanOf(d.machine().Site()), o.Failure))
	}
	o.Report = append(o.Report, d.finalValues()...)

	result := d.judge(run, err)
	switch {
	case test == nil:
	case result == nil:
		o.Report = append(o.Report, debugging.Message{Text: fmt.Sprintf("test %s is not judged: there is no final Piton state", test.Name), At: test.NameSpan})
	default:
		o.Verdict = &debugging.Verdict{Test: test.Name, Passed: result.Passed, Summary: result.Summary(), Failures: result.Failures}
		for _, failure := range result.Failures {
			o.TestFailures = append(o.TestFailures, failure.Message)
			o.Report = append(o.Report, problemAt(failure.Span, failure.Message))
		}
		o.Report = append(o.Report, debugging.Message{Text: fmt.Sprintf("test %s %s", test.Name, result.Summary()), At: test.NameSpan, IsBad: !result.Passed})
	}
	return o
}

// judge returns the result of the test that has ended, or nil if there is none or it cannot be judged.
func (d *Target) judge(run *backend.Run, stop error) *usertests.Result {
	test := d.options.Test
	if test == nil {
		return nil
	}
	if refused := usertests.JudgeDisplaced(test); refused != nil {
		return refused
	}
	if limit, reached := errors.AsType[*stepLimitError](stop); reached {
		run = limit.run
	}
	if breach, broken := errors.AsType[*monitor.Breach](stop); broken {
		return usertests.JudgeBreach(test, breach, d.Machine().(*interpreter).m)
	}
	if run == nil {
		return nil
	}
	if d.onProcessor() || d.onTagged() {
		// Only the interpreter stops at a broken contract, so the same steps are checked afterwards.
		broken, _ := usertests.CheckContracts(context.Background(), test, backend.Options{MaxSteps: max(run.Steps, 1)})
		if broken != nil {
			return broken
		}
	}
	return usertests.Judge(test, run)
}

func problemAt(at source.Span, text string) debugging.Message {
	return debugging.Message{Text: fmt.Sprintf("%v: %s", at, text), At: at, IsBad: true}
}

func (d *Target) finalValues() (lines []debugging.Message) {
	const mostAreas, mostValues = 64, 16
	add := func(v debugging.Variable) {
		if v.Indexed {
			v.Value = preview(v, mostValues)
		}
		lines = append(lines, debugging.Message{Text: "  " + v.Name + ": " + v.Value})
	}
	if d.machine().tempDepth() > 0 {
		add(d.variable("temporary stack, from the top", d.wholeStack()))
	}
	for i, area := range d.state.Areas {
		if i == mostAreas {
			return append(lines, debugging.Message{Text: "  … " + words.Count(len(d.state.Areas)-i, "more area")})
		}
		add(d.variable(area.Name, d.wholeArea(i)))
	}
	return lines
}
