package main

import (
	"errors"
	"fmt"

	"github.com/spf13/cobra"

	"piton-lsp/cmd/internal/repl"
	"piton-lsp/internal/frontend/registry"
	"piton-lsp/internal/language"
)

func init() { subcommands = append(subcommands, replCommand) }

func replCommand(a *app) *cobra.Command {
	return &cobra.Command{
		Use:   "repl [FILE...]",
		Short: "Evaluate Scheme at a prompt",
		Long: "Loads each FILE, and then evaluates VLISP Scheme as it is typed. The arrow keys edit a line and recall\n" +
			"earlier ones, and Tab completes a name. An error or Ctrl-C returns to the prompt; Ctrl-D or (exit) leaves.\n" +
			"(help) says more, and (help NAME) describes a form or a procedure.\n" +
			"With a pipe for input there are no prompts, and the exit status is 1 if a form failed.",
		Example: "  piton-lsp repl\n  piton-lsp repl library.vlisp\n  echo '(* 6 7)' | piton-lsp repl",
		RunE: func(cmd *cobra.Command, paths []string) error {
			if a.json {
				return errors.New("repl has no JSON; for that, use piton-lsp run --json FILE")
			}
			lang, info, err := a.interactiveLanguage()
			if err != nil {
				return err
			}
			options := repl.Options{
				Input: a.stdin, Output: a.stdout, Errors: a.printer(a.stderr), HistoryFile: repl.DefaultHistoryFile(info.ID),
				Banner: info.Title + ". (help) explains, Tab completes, Ctrl-C interrupts, and Ctrl-D or (exit) leaves.",
			}
			for _, path := range paths {
				if other := a.languageOf(path).Info(); registry.IsSource(path) && other.ID != info.ID {
					return fmt.Errorf("%s is %s, and the prompt is for %s", path, other.Title, info.Title)
				}
				file, _, err := a.read(path)
				if err != nil {
					return err
				}
				options.Files = append(options.Files, file)
			}
			err = repl.Run(cmd.Context(), lang, options)
			if errors.Is(err, repl.ErrFailed) {
				return &exit{status: statusFault}
			}
			return err
		},
	}
}

// interactiveLanguage returns the first language that has a prompt and that --language allows.
func (a *app) interactiveLanguage() (language.Interactive, language.Info, error) {
	for _, lang := range registry.All() {
		if interactive, ok := lang.(language.Interactive); ok && (a.languageID == "" || a.languageID == lang.Info().ID) {
			return interactive, lang.Info(), nil
		}
	}
	return nil, language.Info{}, fmt.Errorf("%s has no prompt; leave out --language", a.languageOf("").Info().Title)
}
