package main

import (
	"errors"
	"fmt"

	"github.com/spf13/cobra"

	"piton-lsp/internal/host/files"
	"piton-lsp/internal/language"
	"piton-lsp/syntax/diag"
	"piton-lsp/syntax/source"
	"piton-lsp/syntax/words"
)

func init() { subcommands = append(subcommands, fmtCommand) }

type formatter struct {
	*app
	write, check bool
	// changed lists the files whose layout differs, and unreadable those left alone.
	changed, unreadable []string
}

func fmtCommand(a *app) *cobra.Command {
	f := &formatter{app: a}
	cmd := &cobra.Command{Use: "fmt PATH...", Short: "Lay files out in the standard way", Args: somePaths}
	cmd.Flags().BoolVarP(&f.write, "write", "w", false, "replace each file, and print nothing")
	cmd.Flags().BoolVar(&f.check, "check", false, "list the files that would change, and exit with status 1 if there are any")
	cmd.RunE = func(_ *cobra.Command, args []string) error {
		if f.write && f.check {
			return errors.New("-w changes files and --check does not; give one of them")
		}
		files, err := expand(args)
		for _, path := range files {
			err = errors.Join(err, f.format(path))
		}
		if a.json {
			err = errors.Join(err, a.printJSON(map[string][]string{"changed": f.changed, "unreadable": f.unreadable}))
		}
		if err == nil && (len(f.unreadable) > 0 || f.check && len(f.changed) > 0) {
			return &exit{status: statusFault}
		}
		return err
	}
	return cmd
}

func (f *formatter) format(path string) error {
	if f.write && path == "-" {
		return errors.New("-w needs a file, not standard input")
	}
	if f.write && files.IsDescriptor(path) {
		return fmt.Errorf("-w needs a file, and %s is an open descriptor", path)
	}
	file, encoding, err := f.read(path)
	if err != nil {
		return err
	}
	lang := f.languageOf(path)
	layout, ok := lang.(language.Formatter)
	if !ok {
		return fmt.Errorf("%s: %s has no formatter", file.Name, lang.Info().Title)
	}
	edits, problem := layout.Format(file)
	if problem != nil {
		f.printer(f.stderr).Diagnostic(*problem)
	}
	if problem != nil && problem.Severity != diag.Info {
		f.unreadable = append(f.unreadable, file.Name)
		return nil
	}
	if len(edits) > 0 {
		f.changed = append(f.changed, file.Name)
	}
	if f.check && len(edits) > 0 && !f.json {
		f.printf("%s\n", words.Printable(file.Name))
	}
	if f.check || f.write && len(edits) == 0 || f.json && !f.write {
		return nil
	}
	data, err := encoding.Encode(source.Apply(file, edits))
	if err != nil {
		return fmt.Errorf("%s: %w", file.Name, err)
	} else if f.write {
		return files.Write(path, data)
	}
	_, err = f.out.Write(data)
	return err
}
