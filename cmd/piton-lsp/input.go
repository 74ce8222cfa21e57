package main

import (
	"errors"
	"fmt"
	"os"
	"strings"

	"github.com/spf13/cobra"

	"piton-lsp/analysis"
	"piton-lsp/internal/files"
	"piton-lsp/internal/language/registry"
	"piton-lsp/internal/report"
	"piton-lsp/syntax/diag"
	"piton-lsp/syntax/source"
)

// read reads a file that the user named. Only standard input and a shell's <(…) may be pipes.
func (a *app) read(path string) (*source.File, source.Encoding, error) {
	switch {
	case path == "-" || path == "/dev/stdin":
		return source.Read("<stdin>", a.stdin)
	case !strings.HasPrefix(path, "/dev/fd/"):
		return source.ReadFile(path)
	}
	pipe, err := os.Open(path)
	if err != nil {
		return nil, source.Encoding{}, err
	}
	defer pipe.Close()
	return source.Read(path, pipe)
}

// expand replaces each folder among paths with the Piton files below it.
func expand(paths []string) (found []string, err error) {
	var problems []error
	for _, path := range paths {
		if info, err := os.Stat(path); err != nil || !info.IsDir() {
			found = append(found, path)
			continue
		}
		before := len(found)
		files.Walk(path, registry.IsSource, func(file string, err error) bool {
			if problems = append(problems, err); err == nil {
				found = append(found, file)
			}
			return true
		})
		if len(found) == before {
			problems = append(problems, fmt.Errorf("%s: no .piton or .events file in this folder or below", path))
		}
	}
	return found, errors.Join(problems...)
}

// oneFile accepts exactly one argument.
func oneFile(cmd *cobra.Command, args []string) error {
	if len(args) != 1 {
		return fmt.Errorf("%s takes one FILE, or - for standard input; found %d arguments", cmd.Name(), len(args))
	}
	return nil
}

// somePaths accepts one argument or more.
func somePaths(cmd *cobra.Command, args []string) error {
	if len(args) == 0 {
		return fmt.Errorf("%s takes files or folders, or - for standard input", cmd.Name())
	}
	return nil
}

func (a *app) addStateFlag(cmd *cobra.Command) {
	cmd.Flags().StringVar(&a.state, "state", "", "use this state of an event file: a DEFN's `name`, or a call")
}

// stateCommand returns a subcommand that works on the one proper state of its FILE.
func (a *app) stateCommand(name, short string, work func(*cobra.Command, *analysis.Result, *analysis.Unit) error) *cobra.Command {
	cmd := &cobra.Command{Use: name + " FILE", Short: short, Args: oneFile}
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		result, unit, err := a.load(cmd, args[0], analysis.Options{ErrorsOnly: true})
		if errors.Is(err, analysis.ErrImproper) {
			return a.refuseImproper(result)
		} else if err != nil {
			return err
		}
		return work(cmd, result, unit)
	}
	a.addStateFlag(cmd)
	return cmd
}

// load returns the proper state that a path and --state mean. With analysis.ErrImproper it returns
// the result too.
func (a *app) load(cmd *cobra.Command, path string, options analysis.Options) (*analysis.Result, *analysis.Unit, error) {
	file, _, err := a.read(path)
	if err != nil {
		return nil, nil, err
	}
	options.State = a.state
	result, err := analysis.Analyze(cmd.Context(), file, options)
	if err != nil {
		return nil, nil, err
	}
	unit, err := result.Only()
	if ambiguous, ok := errors.AsType[*analysis.AmbiguousError](err); ok {
		return nil, nil, fmt.Errorf("%s: %w\npick one, as in --state %s", file.Name, err, ambiguous.Names[0])
	} else if errors.Is(err, analysis.ErrImproper) {
		return result, nil, err
	} else if err != nil {
		return nil, nil, fault(fmt.Errorf("%s: %w", file.Name, err))
	}
	return result, unit, nil
}

// refuseImproper prints a file's errors in place of a command's result.
func (a *app) refuseImproper(result *analysis.Result) error {
	errs := result.Errors()
	if a.json {
		return errors.Join(a.printJSON(report.NewCheck(false, errs, result.Omitted)), improper(result))
	}
	a.printDiagnostics(a.stderr, errs, result.Omitted)
	return improper(result)
}

// improper is the exit for a file with errors. A --state that names nothing is the user's slip, not the file's.
func improper(result *analysis.Result) error {
	for _, d := range result.Diagnostics {
		if d.Code == diag.BadTerm && result.SyntaxOf(d.Span.File) == nil {
			return &exit{status: statusUsage}
		}
	}
	return &exit{status: statusFault}
}
