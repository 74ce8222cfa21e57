package main

import (
	"bytes"
	"errors"
	"fmt"
	"os"
	"path/filepath"

	"github.com/spf13/cobra"

	"piton-lsp/internal/frontend/registry"
	"piton-lsp/internal/host/files"
	"piton-lsp/internal/language"
	"piton-lsp/internal/output/terminal"
	"piton-lsp/syntax/source"
)

func compileCommand(a *app) *cobra.Command {
	cmd := a.targetCommand(language.Compile, "Print the i-code or the byte code, beside its source")
	cmd.Flags().StringVar(&a.request.Format, "to", "", "compile PreScheme to this `form`: "+registry.OutputsHelp())
	cmd.Flags().StringVarP(&a.outputFile, "output", "o", "", "write the result to this `file`, and print nothing")
	cmd.Flags().BoolVar(&a.request.SourceMap, "source-map", false, "with --to piton, also write a source map: beside the --output, or else inline")
	a.addHeapFlag(cmd)
	compile := cmd.RunE
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		if err := a.checkCompileFlags(args[0]); err != nil {
			return err
		}
		if a.request.SourceMap && a.outputFile != "" {
			// A reader looks for the map beside the file that a link leads to.
			a.request.SourceMapFile = source.RealPath(a.outputFile) + ".map"
		}
		return compile(cmd, args)
	}
	return cmd
}

func (a *app) checkCompileFlags(input string) error {
	toPiton, output := a.request.Format == "piton", a.outputFile
	switch info, err := os.Stat(output); {
	case a.request.SourceMap && !toPiton:
		return errors.New("--source-map is for PreScheme, with --to piton")
	case output == "":
		return nil
	case a.json:
		return errors.New("--output writes the plain result, and --json prints another; give one")
	case source.RealPath(output) == source.RealPath(input):
		return fmt.Errorf("--output takes the file to write, and will not write over the source file %s", output)
	case a.request.SourceMap && (files.IsDescriptor(output) || err == nil && !info.Mode().IsRegular()):
		return fmt.Errorf("--source-map puts the map beside the --output, and %s is not a regular file", output)
	case toPiton && filepath.Ext(output) == ".piton":
		return nil
	}
	return checkOutput("--output", output)
}

// saveCompiled writes a result to the file that --output names, together with its source map if it has one.
func (a *app) saveCompiled(result *language.Result) error {
	var text bytes.Buffer
	result.Print(&terminal.Printer{Writer: &text, Redirected: true})
	write := func() error { return writeFile(a.outputFile, text.Bytes()) }
	if result.SourceMap == nil {
		return write()
	}
	return files.WriteBefore(a.request.SourceMapFile, result.SourceMap, write)
}
