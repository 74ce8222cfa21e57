// Package repl is the prompt of piton-lsp repl: it reads forms, has a language evaluate them, and
// prints their values.
//
// Start at [Run]. Lines come from an editor if there is a terminal (editor.go), and else straight from
// the stream (lines.go). The prompt and the running program take their input from the same lines.
package repl

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/signal"
	"strings"

	"piton-lsp/cmd/internal/console"
	"piton-lsp/internal/language"
	"piton-lsp/internal/output/terminal"
	"piton-lsp/syntax/source"
	"piton-lsp/syntax/words"
)

// Options are a prompt's surroundings.
type Options struct {
	Input  io.Reader
	Output io.Writer
	// Errors is where failures are reported.
	Errors *terminal.Printer
	// Banner greets a user at a terminal.
	Banner string
	// Files are evaluated first.
	Files []*source.File
	// HistoryFile keeps the lines between runs, unless it is empty.
	HistoryFile string
}

// ErrFailed is the result of a run without a terminal in which a form failed. That has been reported.
var ErrFailed = errors.New("a form failed")

const (
	firstPrompt = "> "
	laterPrompt = "  "
	// maxForm bounds the text of a form, in bytes.
	maxForm = 64 << 20
)

var errTooLong = fmt.Errorf("the input has a form or a line of more than %d MiB", maxForm>>20)

type repl struct {
	Options
	session language.Session
	lines   lineReader
	output  *console.Output
	// pending has been read, but neither evaluated nor taken by the program.
	pending string
	// offered is what the program's last read was given.
	offered string
	// running ends when the user interrupts the current evaluation, which interrupt does too.
	running   context.Context
	interrupt context.CancelFunc
	forms     int
	failed    bool
}

// Run evaluates forms until the input ends or the program exits.
func Run(ctx context.Context, lang language.Interactive, options Options) error {
	r := &repl{Options: options, output: &console.Output{Stream: options.Output}}
	r.session = lang.NewSession(programInput{r}, r.output)
	// Ctrl-C between two evaluations must not end the process.
	stray := make(chan os.Signal, 1)
	signal.Notify(stray, os.Interrupt)
	defer signal.Stop(stray)

	interactive := console.IsTerminal(r.Input)
	if interactive {
		r.Errors.Printf("%s\n", r.Banner)
	}
	r.lines = r.newLineReader()
	err := errors.Join(r.loop(ctx), r.session.Close())
	if err == nil && r.failed && !interactive {
		return ErrFailed
	}
	return err
}

func (r *repl) newLineReader() lineReader {
	switch {
	case !console.IsTerminal(r.Input):
		return newPlainLines(r.Input, io.Discard)
	case !console.EnableEscapes(r.Output):
		return newPlainLines(r.Input, r.Errors)
	}
	past, err := openHistory(r.HistoryFile)
	if err != nil {
		r.Errors.Printf("The history will not be kept: %s\n", words.Printable(err.Error()))
	}
	return newEditor(r.Input.(*os.File), r.Output.(*os.File), past, r.session.Complete)
}

func (r *repl) loop(ctx context.Context) error {
	for _, file := range r.Files {
		result := r.evaluate(ctx, file)
		if result.Exited {
			return nil
		}
		result.Value = ""
		r.report(result)
	}
	for r.output.Err == nil {
		text, err := r.readForm(ctx)
		switch {
		case ctx.Err() != nil:
			return ctx.Err()
		case errors.Is(err, context.Canceled):
			continue
		case err == io.EOF:
			return nil
		case err != nil:
			return err
		}
		r.forms++
		result := r.evaluate(ctx, source.NewFile(fmt.Sprintf("<form %d>", r.forms), text))
		if result.Exited {
			r.endLineOnTerminal()
			return nil
		}
		r.report(result)
	}
	return fmt.Errorf("cannot write the output: %w", r.output.Err)
}

// readForm returns the next form. One that is open when the input ends is returned too, for its error.
func (r *repl) readForm(ctx context.Context) (string, error) {
	ctx, stop := signal.NotifyContext(ctx, os.Interrupt)
	defer stop()
	scan, text := r.session.NewScanner(), r.pending
	r.pending = ""
	var all strings.Builder
	for {
		start, end := scan(text)
		if end >= 0 {
			r.pending = afterForm(text[end:])
			return text[start:end], nil
		}
		prompt := firstPrompt
		if start >= 0 {
			prompt = laterPrompt
		}
		r.endLineOnTerminal()
		line, err := r.lines.readLine(ctx, prompt)
		switch {
		case err == io.EOF && start >= 0:
			return text[start:], nil
		case err != nil:
			return "", err
		case len(text) > maxForm:
			return "", errTooLong
		case all.Len() == 0:
			all.WriteString(text)
		}
		all.WriteString(line)
		text = all.String()
	}
}

// afterForm returns what is left to read of the text after a form. If the form's line has only a comment
// or nothing more, that line is dropped, or a program's first read-char would get the end of the line
// that called it. Where lines end in a lone CR, the text holds the later lines too.
func afterForm(text string) string {
	text = strings.TrimLeft(text, " \t")
	end := strings.IndexAny(text, "\r\n")
	if end < 0 || end > 0 && text[0] != ';' {
		return text
	}
	if strings.HasPrefix(text[end:], "\r\n") {
		end++
	}
	return text[end+1:]
}

func (r *repl) evaluate(ctx context.Context, file *source.File) language.Evaluation {
	r.running, r.interrupt = signal.NotifyContext(ctx, os.Interrupt)
	defer r.interrupt()
	result := r.session.Evaluate(r.running, file)
	r.pending = r.offered[len(r.offered)-result.Unread:] + r.pending
	result.Unread = 0
	return result
}

func (r *repl) report(result language.Evaluation) {
	if result == (language.Evaluation{}) {
		return
	}
	if result.Value != "" {
		r.endLine()
		if console.IsTerminal(r.Output) {
			result.Value = printableLines(result.Value)
		}
		fmt.Fprintln(r.output, result.Value)
		return
	}
	r.failed = true
	r.endLineOnTerminal()
	r.output.MakeRoom(r.Errors.Writer)
	if console.IsTerminal(r.Input) {
		// The rest of the line was typed in the belief that this form would work.
		r.pending = ""
	}
	switch {
	case result.Refused != nil:
		r.Errors.Diagnostics(result.Refused.Errors, result.Refused.Omitted)
	case result.Failure != nil:
		r.Errors.Failure(terminal.Red, *result.Failure)
	case result.Err != nil:
		r.Errors.Printf("%s %s\n", r.Errors.Paint(terminal.Red, "error:"), words.Printable(result.Err.Error()))
	default:
		r.Errors.Printf("%s\n", r.Errors.Paint(terminal.Yellow, " interrupted"))
	}
}

func printableLines(text string) string {
	lines := strings.Split(text, "\n")
	for i, line := range lines {
		lines[i] = words.Printable(line)
	}
	return strings.Join(lines, "\n")
}

func (r *repl) endLine() {
	if r.output.MidLine {
		fmt.Fprintln(r.output)
	}
}

// endLineOnTerminal makes room for a prompt or a message. Output that goes elsewhere stays as it was written.
func (r *repl) endLineOnTerminal() {
	if console.IsTerminal(r.Output) && console.IsTerminal(r.Input) {
		r.endLine()
	}
}

// programInput is the standard input of the running program.
type programInput struct{ *repl }

func (in programInput) Read(into []byte) (int, error) {
	if in.pending == "" {
		line, err := in.lines.readLine(in.running, "")
		if console.IsTerminal(in.Input) && console.IsTerminal(in.Output) {
			in.output.MidLine = false
		}
		if errors.Is(err, context.Canceled) {
			in.interrupt()
		}
		if err != nil {
			return 0, err
		}
		in.pending = line
	}
	count := copy(into, in.pending)
	in.offered = in.pending[:count]
	in.pending = in.pending[count:]
	return count, nil
}
