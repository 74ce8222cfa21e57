package main

import (
	"context"
	"errors"
	"fmt"
	"strings"

	"github.com/spf13/cobra"

	"piton-lsp/internal/language"
	"piton-lsp/internal/output/coverage"
	"piton-lsp/internal/output/terminal"
	"piton-lsp/internal/output/testreport"
	"piton-lsp/syntax/words"
)

func init() { subcommands = append(subcommands, testCommand) }

// A testSession is one invocation of test.
type testSession struct {
	batch
	lcov string
	// declared has the names of all the tests that were found, run or not.
	declared []string
	coverage coverage.Total
}

func testCommand(a *app) *cobra.Command {
	s := &testSession{batch: batch{app: a}, coverage: coverage.Total{}}
	cmd := &cobra.Command{Use: "test [PATH...]", Short: "Run the (:test …) directives of files or folders, in any of the languages"}
	cmd.Flags().StringArrayVar(&a.request.Tests, "run", nil, "run only the test with this `name`; may be repeated")
	s.addBatchFlags(cmd, "test")
	cmd.Flags().StringVar(&s.lcov, "coverage", "", "write the coverage to this `file` as LCOV")
	a.addCountsFlag(cmd)
	a.addTargetFlags(cmd)
	a.addStepsFlag(cmd)
	cmd.RunE = func(cmd *cobra.Command, paths []string) error {
		if err := errors.Join(checkOutput("--junit", s.junit), checkOutput("--coverage", s.lcov)); err != nil {
			return err
		}
		a.request.Profile = a.request.Counts || s.lcov != ""
		interruptedIn, unreadable := s.walk(paths, func(path string, named bool) error { return s.testFile(cmd.Context(), path, named) })
		if interruptedIn != "" {
			return &exit{statusInterrupted, fmt.Errorf("interrupted in the tests of %s", interruptedIn)}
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
	doc, err := s.analyzeForBatch(ctx, path, file)
	if err != nil {
		return err
	}
	if found := doc.Findings(); !found.Proper {
		s.refuseImproper(file.Name, found.Errors)
		return nil
	}
	s.warnOfSourceMaps(path, doc)
	for _, target := range doc.Targets() {
		if err := s.testTarget(ctx, doc, target); err != nil {
			return err
		}
	}
	return nil
}

func (s *testSession) testTarget(ctx context.Context, doc language.Document, target language.Target) error {
	if len(target.Tests) == 0 {
		return nil
	}
	for _, test := range target.Tests {
		s.declared = append(s.declared, test.Name)
	}
	s.request.Target = target.Name
	result, err := s.watch(ctx, doc.Command(language.RunTest))
	if err != nil {
		return err
	}
	if len(result.Tests) > 0 {
		s.record(result)
	}
	if result.Ending == language.Interrupted {
		return context.Canceled
	}
	return result.Err
}

func (s *testSession) record(result *language.Result) {
	s.results = append(s.results, result.Tests...)
	if result.Coverage != nil {
		s.coverage.Add(result.Coverage)
	}
	if !s.json {
		result.Print(s.printer(s.out))
		s.out.Flush() // a failed write shows in the last flush
	}
}

func (s *testSession) finish(err error) error {
	for _, name := range s.request.Tests {
		if unknown := testreport.CheckName(name, s.declared); unknown != nil && s.improperFiles == 0 {
			err = errors.Join(err, fmt.Errorf("--run: %w", unknown))
		}
	}
	if err != nil && len(s.results)+s.improperFiles == 0 {
		return errors.Join(err, s.writeJUnitIfUnchecked())
	}
	summary := s.summary()
	if s.json {
		err = errors.Join(err, s.printJSON(summary))
	} else {
		s.printSummary(summary)
	}
	err = errors.Join(err, s.writeJUnit())
	err = errors.Join(err, writeOutput("--coverage", s.lcov, s.coverage.WriteLCOV))
	if err != nil {
		return err
	}
	return s.verdict("test")
}

func (s *testSession) printSummary(summary testreport.Summary) {
	var parts []string
	if summary.Passed > 0 {
		parts = append(parts, s.paint(terminal.Green, words.Number(summary.Passed)+" passed"))
	}
	if summary.Failed > 0 {
		parts = append(parts, s.paint(terminal.Red, words.Number(summary.Failed)+" failed"))
	}
	parts = append(parts, s.improperTally("tested")...)
	if ran, all := s.coverage.Lines(); all > 0 {
		parts = append(parts, fmt.Sprintf("%s of %s ran (%d%%)", words.Number(ran), words.Count(all, "line"), 100*ran/all))
	}
	if len(parts) == 0 {
		s.printf("no tests; write one as (:test NAME (:call PROGRAM argument …) (:expect (:temp-stk value …)))\n")
		return
	}
	s.printf("%s: %s\n", words.Count(len(summary.Tests), "test"), strings.Join(parts, ", "))
}
