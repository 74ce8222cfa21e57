package main

import (
	"errors"
	"strings"

	"github.com/spf13/cobra"

	"piton-lsp/analysis"
	"piton-lsp/internal/config"
	"piton-lsp/internal/pitonlang/pitonreport"
)

func init() { subcommands = append(subcommands, analyzeCommand) }

func analyzeCommand(a *app) *cobra.Command {
	cmd := &cobra.Command{Use: "analyze FILE", Args: oneFile,
		Short: "Infer effects and stack bounds, and list what is left to prove",
		RunE:  func(cmd *cobra.Command, args []string) error { return a.analyze(cmd, args[0]) }}
	a.addStateFlag(cmd)
	return cmd
}

// analyze has a verdict for an improper state too.
func (a *app) analyze(cmd *cobra.Command, path string) error {
	severities, err := config.For(path, nil)
	if err != nil {
		return err
	}
	result, unit, err := a.load(cmd, path, analysis.Options{Severities: severities})
	if errors.Is(err, analysis.ErrImproper) {
		return errors.Join(a.printAnalysis(pitonreport.NewImproperAnalysis(result.Errors())), improper(result))
	} else if err != nil {
		return err
	}
	return a.printAnalysis(pitonreport.NewAnalysis(unit))
}

func (a *app) printAnalysis(verdict pitonreport.Analysis) error {
	if a.json {
		return a.printJSON(verdict)
	}
	colours := map[string]style{pitonreport.Holds: green, pitonreport.Fails: red, pitonreport.Unknown: yellow}
	for _, line := range verdict.Lines() {
		switch {
		case line.Heading:
			line.Text = a.paint(bold, line.Text)
		case line.Status != "":
			line.Text = strings.Replace(line.Text, line.Status, a.paint(colours[line.Status], line.Status), 1)
		}
		a.printf("%s\n", line.Text)
	}
	return nil
}
