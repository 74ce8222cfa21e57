package main

import (
	"fmt"

	"github.com/spf13/cobra"

	"piton-lsp/analysis"
	"piton-lsp/internal/pitonlang/pitonreport"
	"piton-lsp/syntax/words"
)

func init() { subcommands = append(subcommands, sizeCommand) }

func sizeCommand(a *app) *cobra.Command {
	return a.stateCommand("size", "Count the words of each program and segment, and say whether the state loads",
		func(_ *cobra.Command, _ *analysis.Result, unit *analysis.Unit) error {
			size := pitonreport.NewSize(unit.State)
			if a.json {
				return a.printJSON(size)
			}
			width := len(words.Grouped(size.Total.String()))
			row := func(count any, label string) string {
				return fmt.Sprintf("%*s  %s", width, words.Grouped(fmt.Sprint(count)), words.Printable(label))
			}
			segment := func(name string, total any, regions []pitonreport.Region) {
				a.printf("%s\n", a.paint(bold, row(total, name)))
				for _, region := range regions {
					a.printf("%s\n", row(region.Words, "  "+region.Name))
				}
			}
			segment("code", size.Code, size.Programs)
			segment("data", size.Data, size.Areas)
			segment("system", size.System, size.SystemAreas)
			verdict := a.paint(green, "loadable") + fmt.Sprintf(" (fewer than 2^%d)", unit.State.WordSize)
			if !size.Loadable {
				verdict = a.paint(red, "not loadable") + fmt.Sprintf(" (P-LOADABLEP needs fewer than 2^%d)", unit.State.WordSize)
			}
			a.printf("%s %s\n", a.paint(bold, row(size.Total, "words in total:")), verdict)
			return nil
		})
}
