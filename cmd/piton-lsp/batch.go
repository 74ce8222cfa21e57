package main

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/spf13/cobra"

	"piton-lsp/internal/language"
	"piton-lsp/internal/output/report"
	"piton-lsp/internal/output/terminal"
	"piton-lsp/internal/output/testreport"
	"piton-lsp/syntax/diag"
	"piton-lsp/syntax/source"
	"piton-lsp/syntax/words"
)

// A batch is what test and prove share: a walk over files and folders that goes on past a bad file,
// and the report of what could not be checked.
type batch struct {
	*app
	junit      string
	failIfNone bool
	// results has the verdict on each test or contract so far.
	results []testreport.Result
	// errs has the errors of the files that are improper, each once.
	errs          []report.Diagnostic
	improperFiles int
	unchecked     []testreport.Unchecked
}

func (b *batch) addBatchFlags(cmd *cobra.Command, noun string) {
	cmd.Flags().StringVar(&b.junit, "junit", "", "write the results to this `file` as JUnit XML")
	cmd.Flags().BoolVar(&b.failIfNone, "fail-if-none", false, "exit with status 1 if there is no "+noun)
	cmd.Flags().BoolVar(&b.request.OwnContracts, "own-contracts", false, "check only a file's own contracts, and not those of the files that it includes")
}

// walk visits each file once, and says whether it was named or only found in a folder. With no paths
// it takes the current folder. It stops early only if it is interrupted, and returns that file's path.
func (b *batch) walk(paths []string, visit func(path string, named bool) error) (interruptedIn string, problems error) {
	if len(paths) == 0 {
		paths = []string{"."}
	}
	files, problems := expand(paths)
	if b.failIfNone && len(files) == 0 && onlyEmptyFolders(problems) {
		return "", fault(problems)
	} else if problems != nil {
		b.unchecked = append(b.unchecked, testreport.Unchecked{Message: problems.Error()})
	}
	named, done := map[string]bool{}, map[string]bool{}
	for _, path := range paths {
		named[source.RealPath(path)] = true
	}
	for _, path := range files {
		real := source.RealPath(path)
		if done[real] {
			continue
		}
		done[real] = true
		err := visit(path, named[real])
		if errors.Is(err, context.Canceled) {
			return path, problems
		} else if err != nil {
			b.unchecked = append(b.unchecked, testreport.Unchecked{File: path, Message: err.Error()})
		}
		problems = errors.Join(problems, err)
	}
	return "", problems
}

// analyzeForBatch analyses a file for its errors alone.
func (b *batch) analyzeForBatch(ctx context.Context, path string, file *source.File) (language.Document, error) {
	options, err := b.withProcessor(path, language.Options{ErrorsOnly: true})
	if err != nil {
		return nil, err
	}
	return b.languageOf(path).Analyze(ctx, file, options)
}

// noteImproper records that a file has errors, and returns those that have not been met before.
func (b *batch) noteImproper(fileName string, improper *language.ImproperError) []diag.Diagnostic {
	fresh := slices.DeleteFunc(slices.Clone(improper.Errors), func(d diag.Diagnostic) bool {
		// An included file's error is met again through each file that includes it.
		return slices.ContainsFunc(b.errs, func(known report.Diagnostic) bool {
			return known.Message == d.Message && known.Place == report.NewPlace(d.Span)
		})
	})
	errs := report.NewCheck(false, fresh, 0).Diagnostics
	b.errs = append(b.errs, errs...)
	b.improperFiles++
	b.unchecked = append(b.unchecked, testreport.Unchecked{File: fileName, Message: improper.Error(), Errors: errs})
	return fresh
}

// refuseImproper records and prints a file's errors.
func (b *batch) refuseImproper(fileName string, improper *language.ImproperError) {
	fresh := b.noteImproper(fileName, improper)
	if !b.json {
		b.printer(b.out).Diagnostics(fresh, improper.Omitted)
	}
}

func (b *batch) summary() testreport.Summary {
	summary := testreport.Summarize(b.results)
	summary.Diagnostics, summary.Unchecked = b.errs, b.unchecked
	return summary
}

// improperTally says how many files were left out for their errors, as a part of the last line.
func (b *batch) improperTally(participle string) []string {
	if b.improperFiles == 0 {
		return nil
	}
	return []string{b.paint(terminal.Red, words.Count(b.improperFiles, "file")+" not "+participle+", for errors")}
}

// writeJUnitIfUnchecked is for a batch that ends without any verdict. If a file was to blame, the report
// says so, so that an older one is not taken for it.
func (b *batch) writeJUnitIfUnchecked() error {
	if len(b.unchecked) == 0 {
		return nil
	}
	return b.writeJUnit()
}

func (b *batch) writeJUnit() error {
	b.out.Flush() // a failed write shows in the last flush
	return writeOutput("--junit", b.junit, b.summary().WriteJUnit)
}

// verdict returns the exit of a batch that met no other problem.
func (b *batch) verdict(noun string) error {
	hasFailed := slices.ContainsFunc(b.results, func(r testreport.Result) bool { return !r.Passed })
	switch {
	case hasFailed || b.improperFiles > 0:
		return &exit{status: statusFault}
	case b.failIfNone && len(b.results) == 0:
		return fault(fmt.Errorf("--fail-if-none: there is no %s to check", noun))
	}
	return nil
}
