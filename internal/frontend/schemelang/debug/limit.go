package debug

import (
	"context"
	"path/filepath"
	"slices"
	"sync"

	"piton-lsp/internal/language"
	"piton-lsp/internal/language/debugging"
	"piton-lsp/internal/output/testreport"
	"piton-lsp/scheme"
	"piton-lsp/syntax/limits"
)

// A StepLimit is a test's :max-steps. The debugger leaves nothing out and inlines nothing, and so takes
// more steps than the command test. Lest it fail a test that passes there, it asks that command when the
// run comes to the limit. A nil StepLimit stops nothing.
type StepLimit struct {
	steps uint64
	holds func() bool
}

// NewStepLimit returns that of a test of a language. The test may be nil.
func NewStepLimit(lang language.Language, test *scheme.Test, launch debugging.Launch) *StepLimit {
	if test == nil || test.MaxSteps == 0 {
		return nil
	}
	return &StepLimit{test.MaxSteps, sync.OnceValue(func() bool { return reachesLimit(lang, test, launch) })}
}

// Stops reports whether a run that has taken so many steps may take no more.
func (l *StepLimit) Stops(steps uint64) bool { return l != nil && steps == l.steps && l.holds() }

// reachesLimit runs a test as the command does, but lets it open no file, since the debugged run has them.
func reachesLimit(lang language.Language, test *scheme.Test, launch debugging.Launch) bool {
	document, err := lang.Analyze(context.Background(), test.At.File, language.Options{ErrorsOnly: true, Files: launch.Files})
	if err != nil {
		return false
	}
	result, err := document.Command(language.RunTest)(context.Background(), language.Request{
		Tests: []string{test.Name}, MaxSteps: limits.DefaultSteps,
		Files: launch.Files, Folder: filepath.Dir(launch.Path), NoFiles: true, MayLoad: !launch.Untrusted,
	})
	return err == nil && slices.ContainsFunc(result.Tests, func(ran testreport.Result) bool {
		return ran.Span == test.At && !ran.Passed && ran.Steps == test.MaxSteps
	})
}
