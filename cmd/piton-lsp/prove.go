package main

import (
	"time"

	"github.com/spf13/cobra"

	"piton-lsp/internal/language"
)

func init() { subcommands = append(subcommands, proveCommand) }

func proveCommand(a *app) *cobra.Command {
	cmd := a.targetCommand(language.Prove, "Prove each (:contract …) for all its inputs, and find its clock")
	cmd.Flags().StringVar(&a.request.Routine, "program", "", "prove only the contract of the routine with this `name`")
	cmd.Flags().BoolVar(&a.request.Clauses, "smt2", false, "print the problem as Horn clauses in SMT-LIB, and prove nothing")
	cmd.Flags().StringVar(&a.request.Solver, "solver", "auto", "the `solver` for what is left: z3, none, or auto for z3 where it is on the PATH")
	cmd.Flags().DurationVar(&a.request.SolverLimit, "solver-timeout", 10*time.Second, "the `time` that the solver has for each contract")
	return cmd
}
