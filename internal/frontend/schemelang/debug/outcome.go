package debug

import (
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"piton-lsp/internal/frontend/schemelang/schemerun"
	"piton-lsp/internal/language/debugging"
	"piton-lsp/scheme"
	"piton-lsp/syntax/diag"
	"piton-lsp/syntax/words"
)

// MaxOutput bounds the bytes of a run's output that the debug console shows.
const MaxOutput = 256 << 10

// A Printer is a machine that buffers its output, and omits what passes MaxOutput.
type Printer interface {
	Flush() error
	OmittedOutput() int64
}

// SendOutput flushes at once, so that the streams know which step wrote what. They never fail.
// wasWhole says that nothing was omitted before this step.
func SendOutput(m Printer, streams io.Writer, wasWhole bool) {
	_ = m.Flush()
	if wasWhole && m.OmittedOutput() > 0 {
		_, _ = fmt.Fprintf(streams, "\n[the output past %s is not shown]\n", words.Count(MaxOutput, "byte"))
	}
}

// CannotRun refuses the launch of a file for the errors among its diagnostics.
func CannotRun(path string, all []diag.Diagnostic) error {
	isMilder := func(d diag.Diagnostic) bool { return d.Severity != diag.Error }
	return debugging.CannotRun(path, slices.DeleteFunc(slices.Clone(all), isMilder), nil)
}

// ChooseTest returns the test that a launch names, or nil if it names none. It refuses the
// arguments that only Piton has.
func ChooseTest(program *scheme.Program, launch debugging.Launch) (*scheme.Test, error) {
	if launch.State != "" || launch.Call != "" {
		return nil, errors.New(`"state" and "call" are for Piton; to debug one call, write it as a (:test …) and name that in "test"`)
	} else if launch.Test == "" {
		return nil, nil
	}
	var names []string
	var inAnyCase *scheme.Test
	for _, test := range program.Tests {
		if test.Name == launch.Test {
			return test, nil
		} else if inAnyCase == nil && strings.EqualFold(test.Name, launch.Test) {
			inAnyCase = test
		}
		names = append(names, test.Name)
	}
	if inAnyCase == nil {
		return nil, words.Unknown("test", launch.Test, names)
	}
	return inAnyCase, nil
}

// A Console passes a program's output on, and knows whether it has left a line open.
type Console struct {
	Output     io.Writer
	lineIsOpen bool
}

func (c *Console) Write(data []byte) (int, error) {
	if len(data) == 0 || c.Output == nil {
		return len(data), nil
	}
	c.lineIsOpen = data[len(data)-1] != '\n'
	return c.Output.Write(data)
}

// An Ending is how a run ended.
type Ending struct {
	// TestRun has the steps and the failure of any run. Its other parts count only if there is a Test.
	schemerun.TestRun
	Test *scheme.Test
	// Answer is as write prints it, unless there is a Failure.
	Answer string
	// CloseErr is why the files that the program left open could not be written.
	CloseErr error
}

// Outcome reports an ending, on a line of its own after the program's output.
func (c *Console) Outcome(end Ending) *debugging.Outcome {
	o := &debugging.Outcome{Name: "HALT"}
	if c.lineIsOpen {
		o.Report = append(o.Report, debugging.Message{})
	}
	switch {
	case end.Failure != nil && end.Test != nil && end.EndsAsExpected(end.Test):
		o.Report = append(o.Report, debugging.Message{Text: fmt.Sprintf("%v: as expected, %s", end.Failure.Span, end.Failure.Message), At: end.Failure.Span})
	case end.Failure != nil:
		o.Name = "FAILURE"
		o.Failure = end.Failure.Message
		o.Report = append(o.Report, problem(*end.Failure))
		var calls []string
		for _, related := range end.Failure.Related {
			calls = append(calls, fmt.Sprintf("%v: %s", related.Span, related.Message))
		}
		o.Detail = strings.Join(calls, "\n")
	case end.StoppedAt != nil:
		o.Name = "STEP-LIMIT"
		o.Failure = fmt.Sprintf("the test is still running after the %s that its :max-steps allows", words.Count(end.Steps, "step"))
	case end.CloseErr != nil:
		o.Name = "FAILURE"
		o.Failure = "cannot write the program's output: " + end.CloseErr.Error()
		o.Report = append(o.Report, debugging.Message{Text: o.Failure, IsBad: true})
		return o
	case end.Test == nil:
		o.Report = append(o.Report, debugging.Message{Text: fmt.Sprintf("answer %s after %s", end.Answer, words.Count(end.Steps, "step"))})
	}
	if end.Test != nil {
		judge(o, end)
	}
	return o
}

func judge(o *debugging.Outcome, end Ending) {
	test := end.Test
	result := schemerun.Judge(test, end.TestRun)
	verdict := &debugging.Verdict{Test: test.Name, Passed: result.Passed, Summary: result.Summary}
	if end.Failure != nil && test.Fails == nil {
		// The failure has been reported, and is all there is to say.
		verdict.Failures = append(verdict.Failures, *end.Failure)
		result.Failures = nil
	}
	for _, failure := range result.Failures {
		failure.Message = strings.TrimPrefix(failure.Message, "test "+test.Name+": ")
		verdict.Failures = append(verdict.Failures, failure.Diagnostic)
		o.TestFailures = append(o.TestFailures, failure.Message)
		o.Report = append(o.Report, problem(failure.Diagnostic))
	}
	o.Verdict = verdict
	o.Report = append(o.Report, debugging.Message{Text: fmt.Sprintf("test %s %s", test.Name, verdict.Summary), At: test.NameAt, IsBad: !verdict.Passed})
}

func problem(d diag.Diagnostic) debugging.Message {
	return debugging.Message{Text: fmt.Sprintf("%v: %s", d.Span, d.Message), At: d.Span, IsBad: true}
}
