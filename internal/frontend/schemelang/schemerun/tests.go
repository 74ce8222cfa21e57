package schemerun

import (
	"context"
	"slices"
	"strings"
	"time"

	"piton-lsp/internal/language"
	"piton-lsp/internal/output/terminal"
	"piton-lsp/internal/output/testreport"
	"piton-lsp/scheme"
	"piton-lsp/syntax/diag"
	"piton-lsp/syntax/words"
)

// A TestRun is what became of one test.
type TestRun struct {
	Steps   uint64
	Failure *diag.Diagnostic
	// StoppedAt is as in a Run.
	StoppedAt *diag.Diagnostic
	// Finished is set if both expressions gave a value. Those are as write prints them.
	Finished, Equal  bool
	Actual, Expected string
	// Exited is set if the program ended by itself before that.
	Exited bool
	// Counts is nil unless the request asks for a profile.
	Counts Counts
}

// RunTests is the command test. Each test has a run of its own, with no input, and its output is dropped.
// Unless it is nil, loaded returns the other files that the runs have loaded, for their coverage.
func RunTests(ctx context.Context, program *scheme.Program, loaded func() []*scheme.Program, request language.Request, run func(*scheme.Test, language.Request) (TestRun, error)) (*language.Result, error) {
	result, counts := new(language.Result), Counts{}
	request.Stdin, request.Stdout, request.Echo = nil, nil, nil
	for _, test := range program.Tests {
		named := func(name string) bool { return strings.EqualFold(name, test.Name) }
		if len(request.Tests) > 0 && !slices.ContainsFunc(request.Tests, named) {
			continue
		}
		start := time.Now()
		ran, err := run(test, request)
		if ctx.Err() != nil {
			result.Ending = language.Interrupted
			break
		} else if err != nil {
			return nil, err
		}
		verdict := Judge(test, ran)
		verdict.Elapsed = time.Since(start)
		result.Tests = append(result.Tests, verdict)
		counts.Add(ran.Counts)
	}
	file := program.Syntax.File
	result.Print = func(p *terminal.Printer) { testreport.Print(p, file, result.Tests) }
	result.Outcome = func() *language.Outcome { return language.TestOutcome(file.Span(0, 0), result.Tests) }
	if request.Profile {
		var others []*scheme.Program
		if loaded != nil {
			others = loaded()
		}
		AddCounts(result, counts.Coverage(program, others...), request.Counts)
	}
	return result, nil
}

// Judge gives the verdict on a test's run.
func Judge(test *scheme.Test, ran TestRun) testreport.Result {
	verdict := testreport.Result{Name: test.Name, Span: test.At, NameSpan: test.NameAt, Steps: ran.Steps}
	if ran.Finished && ran.Equal {
		verdict.Passed = true
		verdict.Summary = "passed in " + words.Count(ran.Steps, "step")
		return verdict
	}
	verdict.Summary = "failed after " + words.Count(ran.Steps, "step")
	failure := testreport.Failure{Expected: test.Expected.Place().Text()}
	switch {
	case ran.Finished:
		failure.Expected, failure.Actual = ran.Expected, ran.Actual
	case ran.Failure != nil:
		failure.Actual = "a failure: " + ran.Failure.Message
	case ran.Exited:
		failure.Actual = "that the program exits first"
	default:
		failure.Actual = "a run that is still going at the step limit; raise it with --max-steps, or in an editor with the setting maxSteps"
	}
	failure.Diagnostic = diag.New(test.Expected.Place().FirstLine(), diag.TestFailed, "test %s: expected %s, found %s",
		test.Name, words.Clip(failure.Expected, 200), words.Clip(failure.Actual, 400))
	if ran.Failure != nil {
		failure.Note(ran.Failure.Span, "the failing expression")
		failure.Related = append(failure.Related, ran.Failure.Related...)
	}
	if ran.StoppedAt != nil {
		failure.Note(ran.StoppedAt.Span, "%s here", ran.StoppedAt.Message)
		failure.Related = append(failure.Related, ran.StoppedAt.Related...)
	}
	verdict.Failures = append(verdict.Failures, failure)
	return verdict
}

// Declared returns a program's tests for its language.Target.
func Declared(program *scheme.Program) []language.Test {
	var tests []language.Test
	for _, test := range program.Tests {
		tests = append(tests, language.Test{Name: test.Name, Span: test.At})
	}
	return tests
}

// EndsWell runs a program's independent definitions, and reports whether they all gave a value. Then a test
// need not run those that it cannot reach. Otherwise each test must, to fail where the program would.
func EndsWell(ctx context.Context, m Machine, request language.Request) bool {
	Drive(ctx, m, language.Request{MaxSteps: request.MaxSteps})
	return !m.Running() && m.Failure() == nil
}
