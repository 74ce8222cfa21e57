package main

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"io"

	"github.com/spf13/cobra"

	"piton-lsp/cmd/internal/console"
	"piton-lsp/internal/host/config"
	"piton-lsp/internal/language"
	"piton-lsp/internal/output/report"
	"piton-lsp/syntax/source"
	"piton-lsp/syntax/words"
)

// targetCommand returns a subcommand that has the language of its FILE work on the file's one target.
func (a *app) targetCommand(name language.CommandName, short string) *cobra.Command {
	cmd := &cobra.Command{Use: string(name) + " FILE", Short: short, Args: oneFile}
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		if cmd.Flags().Changed("call") && a.call == "" {
			return errors.New("--call is empty; it takes a routine's name and its arguments")
		}
		return a.perform(cmd.Context(), name, args[0])
	}
	a.addStateFlag(cmd)
	if name != language.State && name != language.Prove && name != language.Eval {
		a.addTargetFlags(cmd)
	}
	cmd.Flags().StringVar(&a.call, "call", "", "start with this `call` in place of the entry, as in \"GCD (NAT 9) (NAT 4)\"")
	return cmd
}

func (a *app) perform(ctx context.Context, name language.CommandName, path string) error {
	options, err := analysisOptions(name, path)
	if err != nil {
		return err
	}
	doc, err := a.analyze(ctx, path, options)
	if err != nil {
		return err
	}
	a.warnOfSourceMaps(path, doc)
	fileName := doc.Findings().File.Name
	command := doc.Command(a.commandFor(name))
	if command == nil && a.chartFile != "" {
		return fmt.Errorf("%s: %s has no collector for --heap-chart to draw", fileName, a.languageOf(path).Info().Title)
	} else if command == nil {
		return fmt.Errorf("%s: %s has no command %s", fileName, a.languageOf(path).Info().Title, name)
	}
	a.completeRequest(name, path)
	result, err := a.watch(ctx, a.traced(command))
	if a.observe != nil {
		a.observe(result, err)
	}
	if err != nil {
		if targets := doc.Targets(); len(targets) == 1 && targets[0].Proper && targets[0].Library {
			err = fmt.Errorf("%w\nto try one routine, name it and its arguments with --call", err)
		}
		return a.refuse(fileName, result, err)
	}
	return a.show(result)
}

// commandFor returns the language's command that a subcommand and its flags mean.
func (a *app) commandFor(name language.CommandName) language.CommandName {
	if a.chartFile != "" {
		return language.Heap
	}
	return name
}

// completeRequest adds what follows from the flags. The program gets standard input, unless that held
// its text, and standard output, unless that is for a report.
func (a *app) completeRequest(name language.CommandName, path string) {
	a.request.Profile = a.request.Counts || a.profileFile != ""
	a.request.ProfileCalls = a.profileFile != ""
	a.request.ImageProcessor = a.processor
	if path != "-" && path != "/dev/stdin" {
		a.request.Stdin = a.stdin
	}
	if name == language.Run && !a.json {
		a.programOutput = &console.Output{Stream: a.stdout}
		a.request.Stdout = a.programOutput
	}
}

// analysisOptions skips the warnings, unless the command is the one that reports them.
func analysisOptions(name language.CommandName, path string) (language.Options, error) {
	if name != language.Analyze {
		return language.Options{ErrorsOnly: true}, nil
	}
	severities, err := config.For(source.Disk, path, nil)
	return language.Options{Severities: severities}, err
}

// traced adds --trace to a command. The trace keeps out of the JSON.
func (a *app) traced(command language.Command) language.Command {
	if !a.trace {
		return command
	}
	out := a.out
	if a.json {
		out = bufio.NewWriter(a.stderr)
	}
	return func(ctx context.Context, request language.Request) (*language.Result, error) {
		defer out.Flush()
		request.Trace, request.TraceAside = out, besideOutput{a}
		return command(ctx, request)
	}
}

// besideOutput is standard error, for whole lines that must not join an open line of the program's.
type besideOutput struct{ *app }

func (b besideOutput) Write(lines []byte) (int, error) {
	b.makeRoom()
	return b.stderr.Write(lines)
}

var statuses = map[language.Ending]int{
	language.Failed: statusFault, language.Misused: statusUsage, language.AtStepLimit: statusStepLimit, language.Interrupted: statusInterrupted,
}

// show prints a result, writes its profile, and returns its exit.
func (a *app) show(result *language.Result) error {
	if err := a.print(result); err != nil {
		return err
	}
	// The profile may go to the same stream. A failed write shows in the last flush.
	a.out.Flush()
	if a.profileFile != "" && result.WriteProfile == nil {
		return errors.New("this machine keeps no profile; leave out --machine")
	}
	if err := writeOutput("--profile", a.profileFile, result.WriteProfile); err != nil {
		return err
	}
	writeChart := func(w io.Writer) error {
		_, err := io.WriteString(w, result.HeapChart)
		return err
	}
	if err := writeOutput("--heap-chart", a.chartFile, writeChart); err != nil {
		return err
	}
	if result.Ending == language.Succeeded {
		return nil
	}
	return &exit{statuses[result.Ending], result.Err}
}

func (a *app) print(result *language.Result) error {
	if a.outputFile != "" {
		return a.saveCompiled(result)
	}
	if a.json {
		return a.printJSON(result.JSON)
	}
	if !result.OnStderr {
		result.Print(a.printer(a.out))
		return nil
	}
	a.makeRoom()
	result.Print(a.printer(a.stderr))
	return nil
}

// refuse returns the exit for a command that could not work on a file.
func (a *app) refuse(fileName string, result *language.Result, err error) error {
	if problem, ok := errors.AsType[*language.ImproperError](err); ok {
		return errors.Join(a.printErrors(result, problem), improper(problem))
	}
	if ambiguous, ok := errors.AsType[*language.AmbiguousError](err); ok {
		return fmt.Errorf("%s: %w\npick one, as in --state %s", fileName, err, ambiguous.Names[0])
	}
	if errors.Is(err, context.Canceled) {
		return &exit{statusInterrupted, fmt.Errorf("%s: interrupted", fileName)}
	}
	if _, ok := errors.AsType[*language.UsageError](err); ok {
		return err
	}
	if placed, ok := errors.AsType[*language.PlacedError](err); ok {
		return fault(fmt.Errorf("%v: %s", placed.Span, placed.Message))
	}
	if limit, ok := errors.AsType[*language.LimitError](err); ok {
		return fault(fmt.Errorf("%v: after %s, %w", limit.At, words.Count(limit.Steps, "step"), err))
	}
	return fault(fmt.Errorf("%s: %w", fileName, err))
}

// printErrors prints a file's errors, or the result that the command made of them.
func (a *app) printErrors(result *language.Result, problem *language.ImproperError) error {
	switch {
	case result != nil:
		return a.print(result)
	case a.json:
		return a.printJSON(report.NewCheck(false, problem.Errors, problem.Omitted))
	}
	a.printer(a.stderr).Diagnostics(problem.Errors, problem.Omitted)
	return nil
}

// improper is the exit for a file with errors. A bad --state or --call is the user's slip, not the file's.
func improper(problem *language.ImproperError) error {
	if problem.BadTarget {
		return &exit{status: statusUsage}
	}
	return &exit{status: statusFault}
}
