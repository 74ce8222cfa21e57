package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"os"
	"os/signal"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"piton-lsp/internal/frontend/registry"
	"piton-lsp/internal/host/config"
	"piton-lsp/internal/host/files"
	"piton-lsp/internal/language"
	"piton-lsp/internal/shared/targetchoice"
	"piton-lsp/syntax/source"
	"piton-lsp/syntax/words"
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

var errNoSources = fmt.Errorf("no %s file in this folder or below", words.List(registry.Extensions(), "or"))

// onlyEmptyFolders reports whether all that is wrong in an error from expand is that folders have no source files.
func onlyEmptyFolders(err error) bool {
	joined, ok := err.(interface{ Unwrap() []error })
	return ok && !slices.ContainsFunc(joined.Unwrap(), func(err error) bool { return !errors.Is(err, errNoSources) })
}

// expand replaces each folder among paths with the source files below it.
func expand(paths []string) (found []string, err error) {
	var problems []error
	for _, path := range paths {
		if info, err := source.Disk.Stat(path); err != nil || !info.IsDir() {
			found = append(found, path)
			continue
		}
		before := len(found)
		files.Walk(source.Disk, path, registry.IsSource, func(file string, err error) bool {
			problems = append(problems, err)
			if err == nil {
				found = append(found, file)
			}
			return true
		})
		if len(found) == before {
			problems = append(problems, fmt.Errorf("%s: %w", path, errNoSources))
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

// analyze reads a file and analyses it in its language.
func (a *app) analyze(ctx context.Context, path string, options language.Options) (language.Document, error) {
	file, _, err := a.read(path)
	if err != nil {
		return nil, err
	}
	options, err = a.withProcessor(path, options)
	if err != nil {
		return nil, err
	}
	options.Target = a.state
	options.Call = a.call
	if a.state == "" {
		return a.languageOf(path).Analyze(ctx, file, options)
	}
	// A state that is asked for by name may take long to compute.
	ctx, restore := signal.NotifyContext(ctx, os.Interrupt)
	defer restore()
	progress, erase := a.progress()
	defer erase()
	options.MaxEvalSteps = cmp.Or(a.maxEvalSteps, math.MaxUint64)
	options.Progress = progress
	if !a.interrupted {
		doc, err := a.languageOf(path).Analyze(ctx, file, options)
		if ctx.Err() == nil {
			return doc, err
		}
	}
	a.interrupted = true
	return nil, &exit{statusInterrupted, fmt.Errorf("%s: interrupted while evaluating the state", file.Name)}
}

// withProcessor adds the choice of processor that the flags make, and that of a file's settings.
func (a *app) withProcessor(path string, options language.Options) (_ language.Options, err error) {
	options.Processor = a.processor
	options.DefaultProcessor, err = config.Target(source.Disk, path, targetchoice.Choice{})
	return options, err
}

// languageOf returns the language that --language names, or else that of a file's extension.
func (a *app) languageOf(path string) language.Language { return registry.Choose(a.languageID, path) }
