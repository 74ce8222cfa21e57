package main

import (
	"cmp"
	"fmt"
	"math"

	"github.com/spf13/cobra"

	"piton-lsp/internal/language"
	"piton-lsp/syntax/words"
)

func init() { subcommands = append(subcommands, evalCommand) }

func evalCommand(a *app) *cobra.Command {
	cmd := a.targetCommand(language.Eval, "Print the value of an Nqthm term, with the file's definitions")
	cmd.Use += " TERM"
	cmd.Long = cmd.Short + ".\n\n" +
		"In the term, (P state n) runs a Piton state for n steps, and (STATE) is the one that run would start with."
	cmd.Example = `  piton-lsp eval sum.piton "(p-temp-stk (p (state) 3))"`
	cmd.Args = func(_ *cobra.Command, args []string) error {
		if len(args) != 2 {
			return fmt.Errorf(`eval takes a FILE and one TERM in quotes, as in eval sum.piton "(plus 1 2)"; found %s`, words.Count(len(args), "argument"))
		}
		return nil
	}
	cmd.PreRun = func(_ *cobra.Command, args []string) {
		a.request.Term = args[1]
		a.request.MaxEvalSteps = cmp.Or(a.maxEvalSteps, math.MaxUint64)
	}
	a.addStepsFlag(cmd)
	cmd.Flag("max-steps").Usage = "give up when the calls of P have taken this many steps in all; 0 is no limit"
	cmd.Flag("max-eval-steps").Usage = "give up on evaluating the term after this many steps; 0 is no limit"
	return cmd
}
