package main

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"piton-lsp/internal/language"
	"piton-lsp/internal/output/report"
	"piton-lsp/internal/output/terminal"
	"piton-lsp/internal/output/testreport"
	"piton-lsp/syntax/source"
	"piton-lsp/syntax/words"
)

func init() { subcommands = append(subcommands, proveCommand) }

// A proveSession is one invocation of prove.
type proveSession struct {
	batch
	verdicts []language.ContractVerdict
	// declared has the routines of all the contracts that were found, and files counts the files with a verdict.
	declared []string
	files    int
}

func proveCommand(a *app) *cobra.Command {
	s := &proveSession{batch: batch{app: a}}
	cmd := a.targetCommand(language.Prove, "Prove each (:contract …) of files or folders for all its inputs, and find its clock")
	cmd.Use, cmd.Args = "prove [PATH...]", cobra.ArbitraryArgs
	cmd.Flags().StringVar(&a.request.Routine, "program", "", "prove only the contract of the routine with this `name`")
	cmd.Flags().BoolVar(&a.request.Clauses, "smt2", false, "print the problem as Horn clauses in SMT-LIB, and prove nothing")
	cmd.Flags().StringVar(&a.request.Solver, "solver", "auto", "the `solver` for what is left: z3, none, or auto for z3 where it is on the PATH")
	cmd.Flags().DurationVar(&a.request.SolverLimit, "solver-timeout", 10*time.Second, "the `time` that the solver has for each contract")
	s.addBatchFlags(cmd, "contract")
	proveOne := cmd.RunE
	cmd.RunE = func(cmd *cobra.Command, paths []string) error {
		if err := checkOutput("--junit", s.junit); err != nil {
			return err
		}
		if a.request.Clauses && (s.junit != "" || s.failIfNone) {
			return errors.New("--smt2 proves nothing, so it takes neither --junit nor --fail-if-none")
		}
		if len(paths) == 1 && !isFolder(paths[0]) {
			return s.proveFileAlone(paths[0], func() error { return proveOne(cmd, paths) })
		}
		if i := slices.IndexFunc(oneFileFlags, cmd.Flags().Changed); i >= 0 {
			return fmt.Errorf("--%s is for one FILE, and not for several or a folder", oneFileFlags[i])
		}
		return s.proveAll(cmd.Context(), paths)
	}
	return cmd
}

// oneFileFlags are the flags of prove that mean nothing for several files.
var oneFileFlags = []string{"smt2", "state", "call"}

func isFolder(path string) bool {
	info, err := source.Disk.Stat(path)
	return err == nil && info.IsDir()
}

// proveFileAlone adds --junit and --fail-if-none to perform, which prints one file's proofs as it does
// any command's result.
func (s *proveSession) proveFileAlone(path string, perform func() error) error {
	s.observe = func(result *language.Result, err error) {
		if improper, ok := errors.AsType[*language.ImproperError](err); ok {
			s.noteImproper(path, improper)
		} else if err == nil {
			s.record(result)
		}
	}
	err := perform()
	if stop, ok := errors.AsType[*exit](err); ok && stop.status == statusInterrupted {
		return err
	}
	if err != nil && len(s.results)+len(s.unchecked) == 0 {
		s.unchecked = append(s.unchecked, testreport.Unchecked{File: path, Message: messageOf(err)})
	}
	if writeErr := s.writeJUnit(); writeErr != nil {
		return writeErr
	}
	if err != nil {
		return err
	}
	return s.verdict("contract")
}

// messageOf returns what is printed for an error that ends a command.
func messageOf(err error) string {
	if stop, ok := errors.AsType[*exit](err); ok && stop.err != nil {
		return stop.err.Error()
	}
	return err.Error()
}

func (s *proveSession) record(result *language.Result) {
	s.verdicts = append(s.verdicts, result.Contracts...)
	for _, verdict := range result.Contracts {
		s.results = append(s.results, verdict.Result)
	}
}

func (s *proveSession) proveAll(ctx context.Context, paths []string) error {
	interruptedIn, err := s.walk(paths, func(path string, named bool) error { return s.proveFile(ctx, path, named) })
	if refusal, ok := errors.AsType[*language.SolverError](err); ok {
		return refusal
	} else if interruptedIn != "" {
		return &exit{statusInterrupted, fmt.Errorf("interrupted in the proofs of %s", interruptedIn)}
	}
	if name := s.request.Routine; name != "" && len(s.results)+s.improperFiles == 0 {
		err = errors.Join(err, fmt.Errorf("--program: %w", words.Unknown("routine with a contract", name, s.declared)))
	}
	if err != nil && len(s.results)+s.improperFiles == 0 {
		return errors.Join(err, s.writeJUnitIfUnchecked())
	}
	err = errors.Join(err, s.printSummary())
	err = errors.Join(err, s.writeJUnit())
	if err != nil {
		return err
	}
	return s.verdict("contract")
}

// proveFile proves one file among several. One that was only found in a folder is left alone if it
// can have no contracts.
func (s *proveSession) proveFile(ctx context.Context, path string, named bool) error {
	file, _, err := s.read(path)
	if err != nil {
		return err
	}
	text := strings.ToUpper(file.Text)
	if !named && !strings.Contains(text, ":CONTRACT") && !strings.Contains(text, ":INCLUDE") {
		return nil
	}
	doc, err := s.analyzeForBatch(ctx, path, file)
	if err != nil {
		return err
	}
	command := doc.Command(language.Prove)
	switch found := doc.Findings(); {
	case command == nil && named:
		return fmt.Errorf("%s: %s has no command %s", file.Name, s.languageOf(path).Info().Title, language.Prove)
	case command == nil:
		return nil
	case !found.Proper:
		s.printHeading(file)
		s.refuseImproper(file.Name, found.Errors)
		return nil
	}
	s.warnOfSourceMaps(path, doc)
	hasWork := s.declare(doc)
	if !hasWork {
		return nil
	}
	result, err := s.watch(ctx, command)
	if err != nil {
		return fmt.Errorf("%s: %w", file.Name, err)
	}
	s.record(result)
	s.files++
	s.printHeading(file)
	if !s.json {
		result.Print(s.printer(s.out))
		s.out.Flush() // a failed write shows in the last flush
	}
	return nil
}

// declare notes a file's contracts, and reports whether the flags ask for any of them.
func (s *proveSession) declare(doc language.Document) (hasWork bool) {
	for _, target := range doc.Targets() {
		for _, contract := range target.Contracts {
			if s.request.OwnContracts && contract.Span.File != doc.Findings().File {
				continue
			}
			s.declared = append(s.declared, contract.Name)
			hasWork = hasWork || s.request.Routine == "" || strings.EqualFold(contract.Name, s.request.Routine)
		}
	}
	return hasWork
}

func (s *proveSession) printHeading(file *source.File) {
	if !s.json {
		s.printf("%s\n", s.paint(terminal.Bold, words.Printable(file.Name)))
	}
}

func (s *proveSession) printSummary() error {
	if s.json {
		whole := struct {
			Contracts   []any                  `json:"contracts"`
			Diagnostics []report.Diagnostic    `json:"diagnostics,omitempty"`
			Unchecked   []testreport.Unchecked `json:"unchecked,omitempty"`
		}{Diagnostics: s.errs, Unchecked: s.unchecked}
		for _, verdict := range s.verdicts {
			whole.Contracts = append(whole.Contracts, verdict.JSON)
		}
		return s.printJSON(whole)
	}
	if len(s.verdicts)+s.improperFiles == 0 {
		s.printf("%s\n", language.TallyContracts(nil))
		return nil
	}
	var parts []string
	if len(s.verdicts) > 0 {
		parts = append(parts, "in "+words.Count(s.files, "file")+", "+language.TallyContracts(s.verdicts))
	}
	s.printf("%s\n", strings.Join(append(parts, s.improperTally("proved")...), "; "))
	return nil
}
