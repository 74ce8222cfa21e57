package main

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"piton-lsp/analysis"
	"piton-lsp/internal/files"
	"piton-lsp/internal/language/registry"
	"piton-lsp/internal/pitonlang/profile"
	"piton-lsp/internal/pitonlang/testrun"
	"piton-lsp/internal/report"
	"piton-lsp/piton/proper"
	"piton-lsp/syntax/diag"
	"piton-lsp/syntax/source"
	"piton-lsp/syntax/words"
)

func init() { subcommands = append(subcommands, testCommand) }

// A testSession is one invocation of test.
type testSession struct {
	*app
	only          []string
	maxSteps      *uint64
	junit, lcov   string
	counts        bool
	suites        []*testrun.Suite
	declared      []*proper.Test
	coverage      profile.Coverage
	errs          []report.Diagnostic
	improperFiles int
}

func testCommand(a *app) *cobra.Command {
	s := &testSession{app: a, coverage: profile.Coverage{}}
	cmd := &cobra.Command{Use: "test [PATH...]", Short: "Run the (:test …) directives of files or folders, on both machines"}
	cmd.Flags().StringArrayVar(&s.only, "run", nil, "run only the test with this `name`; may be repeated")
	cmd.Flags().StringVar(&s.junit, "junit", "", "write the results to this `file` as JUnit XML")
	cmd.Flags().StringVar(&s.lcov, "coverage", "", "write the coverage to this `file` as LCOV")
	addCountsFlag(cmd, &s.counts)
	s.maxSteps = addStepsFlag(cmd)
	cmd.RunE = func(cmd *cobra.Command, paths []string) error {
		if err := errors.Join(checkOutput("--junit", s.junit), checkOutput("--coverage", s.lcov)); err != nil {
			return err
		}
		if len(paths) == 0 {
			paths = []string{"."}
		}
		files, unreadable := expand(paths)
		named, done := map[string]bool{}, map[string]bool{}
		for _, path := range paths {
			named[analysis.RealPath(path)] = true
		}
		for _, path := range files {
			real := analysis.RealPath(path)
			if done[real] {
				continue
			}
			done[real] = true
			err := s.testFile(cmd.Context(), path, named[real])
			if errors.Is(err, context.Canceled) {
				return &exit{statusInterrupted, fmt.Errorf("interrupted in the tests of %s", path)}
			}
			unreadable = errors.Join(unreadable, err)
		}
		return s.finish(unreadable)
	}
	return cmd
}

// testFile runs a file's tests. One that was only found in a folder is left alone if it has none.
func (s *testSession) testFile(ctx context.Context, path string, named bool) error {
	file, _, err := s.read(path)
	if err != nil || !named && !strings.Contains(strings.ToUpper(file.Text), ":TEST") {
		return err
	}
	result, err := analysis.Analyze(ctx, file, analysis.Options{ErrorsOnly: true})
	if err != nil {
		return err
	}
	if !result.Proper {
		s.refuse(result)
		return nil
	}
	for _, unit := range result.States() {
		s.declared = append(s.declared, unit.Checked.Tests...)
		ctx, options, finish := s.watch(ctx, *s.maxSteps)
		suite, err := testrun.Run(ctx, unit, testrun.Options{Only: s.only, MaxSteps: options.MaxSteps, Progress: options.Progress, Coverage: s.counts || s.lcov != ""})
		if finish(); suite != nil && len(suite.Results) > 0 {
			s.record(file, suite)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

func (s *testSession) refuse(result *analysis.Result) {
	errs := slices.DeleteFunc(result.Errors(), func(d diag.Diagnostic) bool {
		// An included file's error is met again through each file that includes it.
		return slices.ContainsFunc(s.errs, func(known report.Diagnostic) bool {
			return known.Message == d.Message && known.Place == report.NewPlace(d.Span)
		})
	})
	s.errs, s.improperFiles = append(s.errs, report.NewCheck(false, errs, 0).Diagnostics...), s.improperFiles+1
	if !s.json {
		s.printDiagnostics(s.out, errs, result.Omitted)
	}
}

func (s *testSession) record(file *source.File, suite *testrun.Suite) {
	if s.suites = append(s.suites, suite); suite.Profile != nil {
		s.coverage.Add(suite.Profile)
	}
	if s.json {
		return
	}
	p := s.paletteFor(s.out)
	s.printf("%s\n", p.paint(bold, words.Printable(file.Name)))
	for _, r := range suite.Results {
		verdict := p.paint(green, "ok  ")
		if !r.Passed {
			verdict = p.paint(red, "FAIL")
		}
		s.printf("  %s %s %s\n", verdict, words.Printable(r.Test.Name), p.paint(dim, r.Summary()))
		for _, d := range r.Failures {
			s.printf("%s %s\n", p.paint(bold, where(d.Span)+":"), d.Message)
			printExcerpt(s.out, p, red, d.Span)
			printRelated(s.out, p, d)
		}
	}
	if s.counts {
		s.printLineCounts(suite.Profile)
		s.printProgramCounts(suite.Profile)
		s.printf("\n")
	}
	s.out.Flush() // a failed write shows in the last flush
}

func (s *testSession) finish(err error) error {
	for _, name := range s.only {
		if _, unknown := testrun.Find(s.declared, name); unknown != nil && s.improperFiles == 0 {
			err = errors.Join(err, fmt.Errorf("--run: %w", unknown))
		}
	}
	summary := testrun.Report(s.suites...)
	if summary.Diagnostics = s.errs; err != nil && len(s.suites)+s.improperFiles == 0 {
		return err
	}
	if s.json {
		err = errors.Join(err, s.printJSON(summary))
	} else {
		s.printSummary(summary)
	}
	err = errors.Join(err, writeOutput("--junit", s.junit, summary.WriteJUnit), writeOutput("--coverage", s.lcov, s.coverage.WriteLCOV))
	if err == nil && summary.Failed+s.improperFiles > 0 {
		return &exit{status: statusFault}
	}
	return err
}

func (s *testSession) printSummary(summary testrun.Summary) {
	var parts []string
	if summary.Passed > 0 {
		parts = append(parts, s.paint(green, words.Number(summary.Passed)+" passed"))
	}
	if summary.Failed > 0 {
		parts = append(parts, s.paint(red, words.Number(summary.Failed)+" failed"))
	}
	if s.improperFiles > 0 {
		parts = append(parts, s.paint(red, words.Count(s.improperFiles, "file")+" not tested, for errors"))
	}
	if ran, all := s.coverage.Lines(); all > 0 {
		parts = append(parts, fmt.Sprintf("%s of %s ran (%d%%)", words.Number(ran), words.Count(all, "line"), 100*ran/all))
	}
	if len(parts) == 0 {
		s.printf("no tests; write one as (:test NAME (:call PROGRAM argument …) (:expect (:temp-stk value …)))\n")
		return
	}
	s.printf("%s: %s\n", words.Count(len(summary.Tests), "test"), strings.Join(parts, ", "))
}

// checkOutput refuses a path that was probably not meant as a flag's output file.
func checkOutput(flag, path string) error {
	switch info, err := os.Stat(path); {
	case registry.IsSource(path):
		return fmt.Errorf("%s takes the file to write, and will not write over the source file %s", flag, path)
	case path == "-":
		return fmt.Errorf("%s takes the file to write, and - is standard input", flag)
	case err == nil && info.IsDir():
		return fmt.Errorf("%s takes the file to write, and %s is a folder", flag, path)
	}
	return nil
}

// writeOutput writes the file that a flag names, if it names one.
func writeOutput(flag, path string, write func(io.Writer) error) error {
	if path == "" {
		return nil
	}
	if err := checkOutput(flag, path); err != nil {
		return err
	}
	var data bytes.Buffer
	err := write(&data)
	if err == nil {
		err = files.Write(path, data.Bytes())
	}
	if err != nil {
		return fmt.Errorf("%s: %w", flag, err)
	}
	return nil
}
