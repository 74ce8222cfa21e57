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
	// HasBegun and Output are as a machine's TestOutput gives them.
	HasBegun bool
	Output   string
	// Counts is nil unless the request asks for a profile.
	Counts Counts
}

// RunTests is the command test. Each test has a run of its own, with no input but its :input, and shows no output.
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
		ran, err := runTest(test, request, run)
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

// runTest runs a test under its own step limit, if it has one. A run that counts leaves nothing out and
// inlines nothing, and so takes more steps. That must not change the verdict, so there the test is run twice.
func runTest(test *scheme.Test, request language.Request, run func(*scheme.Test, language.Request) (TestRun, error)) (TestRun, error) {
	if test.MaxSteps == 0 {
		return run(test, request)
	}
	limited := request
	limited.MaxSteps, limited.Profile = test.MaxSteps, false
	ran, err := run(test, limited)
	if err != nil || !request.Profile {
		return ran, err
	}
	if ran.StoppedAt != nil {
		request.MaxSteps = test.MaxSteps
	}
	counted, err := run(test, request)
	ran.Counts = counted.Counts
	return ran, err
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
