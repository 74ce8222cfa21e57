package main

import (
	"iter"
	"strings"

	"github.com/spf13/cobra"

	"piton-lsp/analysis"
	"piton-lsp/internal/pitonlang/listing"
	"piton-lsp/internal/pitonlang/pitonreport"
)

func init() { subcommands = append(subcommands, compileCommand) }

func compileCommand(a *app) *cobra.Command {
	return a.stateCommand("compile", "Print the i-code, beside its source",
		func(_ *cobra.Command, result *analysis.Result, unit *analysis.Unit) error {
			if a.json {
				return a.printJSON(pitonreport.NewCompile(unit.State))
			}
			a.printListing(listing.ICode(unit.State, result.File))
			return nil
		})
}

func (a *app) printListing(lines iter.Seq[listing.Line]) {
	p := a.paletteFor(a.out)
	for line := range lines {
		code := listing.Line{Code: line.Code}.String()
		comment := strings.TrimPrefix(line.String(), code)
		if !strings.HasPrefix(code, " ") {
			code = p.paint(bold, code)
		}
		a.printf("%s%s\n", code, p.paint(dim, comment))
	}
}
