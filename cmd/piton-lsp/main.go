// Command piton-lsp is a language server, a debug adapter and a command line for Piton and FM8502.
//
// The subcommands only declare their flags. The work is the language's: target.go asks
// the registry for the file's language, runs that language's command, and prints the result.
package main

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"runtime/debug"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"piton-lsp/cmd/internal/console"
	"piton-lsp/internal/frontend/registry"
	"piton-lsp/internal/language"
	"piton-lsp/internal/output/report"
	"piton-lsp/internal/output/terminal"
	"piton-lsp/internal/shared/targetchoice"
	"piton-lsp/syntax/words"
)

// The exit statuses.
const (
	statusFault       = 1
	statusUsage       = 2
	statusStepLimit   = 3
	statusInterrupted = 130
)

// An exit ends a command with a status. Its error is printed, unless it is nil because the
// command has said all there is. Any other error from a command is wrong usage or an unreadable file.
type exit struct {
	status int
	err    error
}

func (e *exit) Error() string { return fmt.Sprintf("exit status %d: %v", e.status, e.err) }

// fault blames an error on the user's program.
func fault(err error) error { return &exit{statusFault, err} }

// An app is one invocation.
type app struct {
	// processor is what --target and --load-address choose.
	processor targetchoice.Choice
	stdin     io.Reader
	stdout    io.Writer
	stderr    io.Writer
	// out buffers stdout for everything but the servers.
	out *bufio.Writer

	json        bool
	wroteJSON   bool
	colorChoice string
	logFile     string
	logLevel    string
	// state and call are the values of --state and --call.
	state, call  string
	maxEvalSteps uint64
	// interrupted is set once Ctrl-C has ended an analysis, so that no other begins.
	interrupted bool
	// request holds the flags that the language's command takes.
	request language.Request
	// noIgnore is the value of --no-ignore.
	noIgnore bool
	// observe, if set, is shown what the language's command returns, before that is printed.
	observe func(*language.Result, error)
	// languageID is the value of --language.
	languageID string
	// programOutput is standard output while a program that runs writes on it, and otherwise nil.
	programOutput *console.Output
	// outputFile is the value of --output.
	outputFile string
	// chartFile is the value of --heap-chart.
	chartFile string
	// profileFile is the value of --profile.
	profileFile string
	trace       bool
}

// subcommands is filled by the file of each.
var subcommands []func(*app) *cobra.Command

func main() {
	// Collect harder near this size, so that inputs at the limits fit in a 4 GB address space.
	if os.Getenv("GOMEMLIMIT") == "" {
		debug.SetMemoryLimit(1500 << 20)
	}
	os.Exit(run(context.Background(), os.Args[1:], os.Stdin, os.Stdout, os.Stderr))
}

func run(ctx context.Context, args []string, stdin io.Reader, stdout, stderr io.Writer) int {
	a := &app{stdin: stdin, stdout: stdout, stderr: stderr, out: bufio.NewWriterSize(stdout, 1<<16)}
	root := a.rootCommand()
	root.SetArgs(append([]string{}, args...))
	root.SetOut(a.out)
	root.SetErr(stderr)

	err, status := root.ExecuteContext(ctx), 0
	if stop, ok := errors.AsType[*exit](err); ok {
		err, status = stop.err, stop.status
	} else if err != nil {
		status = statusUsage
	}
	if err != nil && a.json && !a.wroteJSON {
		_ = a.printJSON(map[string]string{"error": err.Error()}) // a failed write shows in the flush
	}
	if flushErr := a.out.Flush(); flushErr != nil && err == nil {
		err, status = fmt.Errorf("cannot write the output: %w", flushErr), statusUsage
	}
	if err != nil {
		a.complain(err)
	}
	return status
}

func (a *app) rootCommand() *cobra.Command {
	root := &cobra.Command{
		Use:   "piton-lsp",
		Short: "Check, compile, run and emulate Piton",
		Long: "Tools for Piton, J Moore's assembly language, the FM8502 and FM9001 processors, and the Schemes that stack on them.\n\n" +
			"With no subcommand, piton-lsp is a language server on standard input and output.\n" +
			"A FILE of - is standard input. New here? Start with: piton-lsp doc tutorial",
		Version: release,
		Args: func(cmd *cobra.Command, args []string) error {
			if len(args) == 0 {
				return nil
			}
			advice := "to work on a file, name a command first, as in piton-lsp run FILE"
			if near := cmd.SuggestionsFor(args[0]); len(near) > 0 {
				advice = "did you mean " + near[0] + "?"
			}
			return fmt.Errorf("no command %q; %s\nsee piton-lsp --help", args[0], advice)
		},
		SuggestionsMinimumDistance: 2,
		SilenceUsage:               true,
		SilenceErrors:              true,
		PersistentPreRunE: func(*cobra.Command, []string) error {
			if a.colorChoice != "auto" && a.colorChoice != "always" && a.colorChoice != "never" {
				return fmt.Errorf("--color is auto, always or never, not %q", a.colorChoice)
			}
			if ids := registry.IDs(); a.languageID != "" && !slices.Contains(ids, a.languageID) {
				return fmt.Errorf("--language is %s, not %q", words.List(ids, "or"), a.languageID)
			}
			return nil
		},
	}
	root.SetFlagErrorFunc(func(cmd *cobra.Command, err error) error {
		text, _, isNumber := strings.Cut(err.Error(), ": strconv.Parse")
		if isNumber {
			text += ": it takes a whole number from 0 up"
		}
		return fmt.Errorf("%s; see %s --help", text, cmd.CommandPath())
	})
	flags := root.PersistentFlags()
	flags.BoolVar(&a.json, "json", false, "print JSON, for programs")
	flags.StringVar(&a.languageID, "language", "", "read files in this `language`, whatever their extension: "+words.List(registry.IDs(), "or"))
	flags.StringVar(&a.colorChoice, "color", "auto", "use colour: auto, always or never")
	flags.StringVar(&a.logFile, "log-file", "", "append a server's log to this `file`, not to standard error")
	flags.StringVar(&a.logLevel, "log-level", "info", "the least `level` that a server logs: debug, info, warn or error")
	a.serveByDefault(root)
	for _, subcommand := range subcommands {
		root.AddCommand(subcommand(a))
	}
	return root
}

// complain prints an error on standard error.
func (a *app) complain(err error) {
	a.makeRoom()
	for line := range strings.Lines(strings.TrimSpace(err.Error())) {
		fmt.Fprintln(a.stderr, a.printer(a.stderr).Paint(terminal.Red, "piton-lsp:"), words.Printable(strings.TrimRight(line, "\n")))
	}
}

// makeRoom keeps what is next printed on standard error from joining a program's last line.
func (a *app) makeRoom() {
	if a.programOutput != nil {
		a.programOutput.MakeRoom(a.stderr)
	}
}

func (a *app) printJSON(result any) error {
	a.wroteJSON = true
	return report.WriteJSON(a.out, result)
}

// printer returns a printer for a.out or a.stderr.
func (a *app) printer(w io.Writer) *terminal.Printer {
	stream := w
	if w == io.Writer(a.out) {
		stream = a.stdout
	}
	showsColour := console.EnableEscapes(stream)
	auto := a.colorChoice == "auto" && showsColour && os.Getenv("NO_COLOR") == ""
	return &terminal.Printer{Writer: w, Colour: auto || a.colorChoice == "always", Redirected: !console.IsTerminal(stream)}
}

// printf prints on standard output. A failed write shows when the output is flushed.
func (a *app) printf(format string, args ...any) { fmt.Fprintf(a.out, format, args...) }

// paint styles text for standard output.
func (a *app) paint(style terminal.Style, text string) string {
	return a.printer(a.out).Paint(style, text)
}
