package language

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"iter"
	"path/filepath"
	"slices"
	"time"

	"piton-lsp/internal/output/coverage"
	"piton-lsp/internal/output/terminal"
	"piton-lsp/internal/output/testreport"
	"piton-lsp/internal/shared/sourcemap"
	"piton-lsp/internal/shared/targetchoice"
	"piton-lsp/syntax/diag"
	"piton-lsp/syntax/source"
	"piton-lsp/syntax/words"
)

// A CommandName names a subcommand, or an editor's command without its prefix.
type CommandName string

// The commands.
const (
	Analyze CommandName = "analyze"
	Compile CommandName = "compile"
	Emulate CommandName = "emulate"
	Eval    CommandName = "eval"
	Heap    CommandName = "heap"
	Link    CommandName = "link"
	Prove   CommandName = "prove"
	Run     CommandName = "run"
	Size    CommandName = "size"
	State   CommandName = "state"
	RunTest CommandName = "test"

	// These are an editor's alone, and no Document has them.
	Profile      CommandName = "profile"
	ClearResults CommandName = "clearResults"
	StartDebug   CommandName = "debug"
	ShowLadder   CommandName = "showLadder"
)

// A Command works on one target of a document. With an *ImproperError it may return a result
// too, which a terminal shows in place of the bare errors. With any other error it did nothing.
type Command func(ctx context.Context, request Request) (*Result, error)

// An ImageRunner is a Language whose linked images can be run without their source.
type ImageRunner interface {
	// RunImage carries out Run or Emulate on the image in the file called name. Its error says why it cannot.
	RunImage(ctx context.Context, command CommandName, name string, image io.Reader, request Request) (*Result, error)
}

// A Request holds the choices of a command. Each command looks only at those that it has.
type Request struct {
	// Target picks one of the file's targets. It may be empty if there is only one.
	Target string
	// Call, if set, is as in Options. The test command takes no notice of it.
	Call string
	// MaxSteps bounds a run. 0 is no bound.
	MaxSteps uint64
	// MaxResultBytes, unless it is 0, lets a command refuse early with ErrResultTooLarge.
	MaxResultBytes int
	// Progress, if set, is told many times a second how far a long run has come.
	Progress func(text string)

	// Profile asks for the counts of a run, or the coverage of tests. Counts asks for them to be printed by line.
	Profile, Counts bool
	// ProfileCalls asks for a run's WriteProfile too.
	ProfileCalls bool
	// Trace, if set, takes a line for each step of a run. TraceAside is set with it, and takes them
	// in its place if the program has an output of its own.
	Trace, TraceAside io.Writer
	// Tests names the tests to run, in any case. Empty is all. A name that no test has is passed over.
	Tests []string
	// Final asks for the state at the end of a run, in place of the one that the file gives.
	Final bool
	// Instructions is how long an image runs on a processor that never halts, or how far Force may go.
	Instructions uint64
	// Force runs the compiled code on past an error of the source's machine.
	Force bool
	// Levels checks every step of an emulation on each machine between the source and the processor.
	Levels bool
	// Hex asks link to print the words for Verilog's $readmemh.
	Hex bool
	// ImageProcessor is for an image that does not record its own. A source file's is among its Options.
	ImageProcessor targetchoice.Choice

	// Term is what Eval evaluates, with a budget of MaxEvalSteps unless that is 0.
	Term         string
	MaxEvalSteps uint64
	// Selection is what Eval takes if there is no Term. An empty one means the term at that place.
	Selection source.Span

	// Routine limits a proof to one contract. Clauses asks for the problem in SMT-LIB in place of a proof.
	Routine string
	Clauses bool
	// OwnContracts gives no verdict on the contracts of included files, and keeps tests from checking them.
	OwnContracts bool
	// Solver names the outside solver that a proof may use, for SolverLimit on each contract. Their zeros are the defaults.
	Solver      string
	SolverLimit time.Duration

	// Machine names what a run is on, and Format what a program is compiled to. Empty is the language's first.
	Machine, Format string
	// SourceMap asks for a map from the compiled text back to the source. The text names SourceMapFile,
	// a real path in the folder where the text will be. If that is empty, the text holds the map itself.
	SourceMap     bool
	SourceMapFile string
	// HeapWords, unless it is 0, fixes the size of the program's heap.
	HeapWords int
	// Stdin is the program's input, or nil for none. Stdout takes its output; if nil, the result holds
	// that, up to MaxOutput bytes unless that is 0.
	Stdin     io.Reader
	Stdout    io.Writer
	MaxOutput int
	// Echo, if set, gets a copy of the output that the result will hold, as it is written.
	Echo io.Writer
	// ShowValues asks for the value of each top-level expression in the Outcome.
	ShowValues bool
	// Files is where the command finds any file that the analysis has not read. If nil, that is the disk.
	Files source.Files
	// NoFiles keeps the program from opening any. Its relative paths start at Folder, or else at the current one.
	NoFiles bool
	Folder  string
	// MayLoad lets a program that has NoFiles still load source files.
	MayLoad bool
}

// An Ending says how a command went, and decides the exit status.
type Ending uint8

// The endings.
const (
	Succeeded Ending = iota
	// Failed blames the user's program.
	Failed
	AtStepLimit
	Interrupted
	// Misused blames what the user gave the command, such as a term.
	Misused
)

// A Result is what a command found, with a view for each place that shows it.
type Result struct {
	Ending Ending
	// Summary is the result in one line. A command that has an Outcome may leave it to that.
	Summary string
	// Err is what cut the command short, if the views do not say so themselves.
	Err error

	// JSON is the value that --json prints and an editor's command returns.
	JSON any
	// Print writes the result for people.
	Print func(*terminal.Printer)
	// OnStderr sends that to standard error, since standard output is the program's own.
	OnStderr bool
	// Outcome, if set, returns what an editor shows in the source.
	Outcome func() *Outcome
	// Listing, if set, is the kind of listing that an editor opens.
	Listing string

	// WriteProfile writes a run's counts for pprof, if they were asked for.
	WriteProfile func(io.Writer) error
	// SourceMap is what belongs in Request.SourceMapFile.
	SourceMap []byte
	// HeapChart is a picture in SVG of the heap's use, from the command Heap.
	HeapChart string
	// Tests are the verdicts of the test command, and Coverage its counts if they were asked for.
	Tests    []testreport.Result
	Coverage *coverage.Counts
	// Contracts are the verdicts of the command Prove.
	Contracts []ContractVerdict
}

// A UsageError refuses a request for a choice that the language does not have.
type UsageError struct{ error }

// Usagef returns a *UsageError.
func Usagef(format string, args ...any) error { return &UsageError{fmt.Errorf(format, args...)} }

// Pick returns the given one of an option's choices, or the first if none is given.
func Pick(option, given string, choices ...string) (string, error) {
	if given == "" || slices.Contains(choices, given) {
		return cmp.Or(given, choices[0]), nil
	}
	return "", Usagef("%s is %s for this language, not %q", option, words.List(choices, "or"), words.Clip(given, 40))
}

// A PlacedError refuses a command because of something at a place in the source.
type PlacedError struct{ diag.Diagnostic }

func (e *PlacedError) Error() string { return fileAndLine(e.Span) + ": " + e.Message }

// ErrResultTooLarge refuses a result that would pass Request.MaxResultBytes.
var ErrResultTooLarge = errors.New("the result is too large")

// An ImproperError refuses a command on a file with errors.
type ImproperError struct {
	Errors []diag.Diagnostic
	// Omitted counts the diagnostics past the limit.
	Omitted int
	// BadTarget is set if the mistake is in the name of the target or in the call, and not in the file.
	BadTarget bool
	// BadText is that name or call, if the first error is in it.
	BadText string
}

func (e *ImproperError) Error() string {
	const refusal = "the file has errors"
	if len(e.Errors) == 0 {
		return refusal
	}
	first := e.Errors[0]
	if e.BadText != "" {
		return fmt.Sprintf("in %q: %s", words.Clip(e.BadText, 80), first.Message)
	}
	return fmt.Sprintf("%s. The first, at %s: %s", refusal, fileAndLine(first.Span), first.Message)
}

func fileAndLine(span source.Span) string {
	return fmt.Sprintf("%s:%d", filepath.Base(span.File.Name), span.Line()+1)
}

// An AmbiguousError refuses a command that names none of a file's several targets.
type AmbiguousError struct {
	error
	Names []string
}

// Ambiguous returns an *AmbiguousError that reads as err does.
func Ambiguous(err error, names []string) error { return &AmbiguousError{err, names} }

// A LimitError is a run that passed one of the tool's limits, and left a state too large to show.
type LimitError struct {
	At source.Span
	// Origins leads from At to a compiler's source, and may be nil.
	Origins sourcemap.Origins
	Steps   uint64
	Err     error
}

func (e *LimitError) Error() string { return e.Origins.Cite(e.Err.Error(), e.At) }

// A Lister is a Document that can show what it compiles to.
type Lister interface {
	// Listing returns the lines of one of the language's kinds of listing. It refuses as a Command does.
	Listing(ctx context.Context, kind, target string) (iter.Seq[Line], error)
}

// A ListingHoverer is a Document that can explain its listings.
type ListingHoverer interface {
	// HoverListing describes what is at a byte offset of one line of a listing, and returns the bytes
	// that it describes. The markup is empty if there is nothing to say.
	HoverListing(line string, offset int) (text Markup, start, end int)
}

// A Line is one line of a listing. Source is what it came from, or nowhere.
type Line struct {
	Code, Comment string
	Source        source.Span
}

// String lays the line out.
func (l Line) String() string {
	switch {
	case l.Comment == "":
		return words.Printable(l.Code)
	case l.Code == "":
		return words.Printable("; " + l.Comment)
	}
	return words.Printable(l.Code + " ; " + l.Comment)
}

// PrintListing writes a listing for a terminal, with its headings and comments set off.
func PrintListing(p *terminal.Printer, lines iter.Seq[Line]) {
	for line := range lines {
		code := words.Printable(line.Code)
		comment := line.String()[len(code):]
		if code == "" || code[0] != ' ' {
			code = p.Paint(terminal.Bold, code)
		}
		p.Printf("%s%s\n", code, p.Paint(terminal.Dim, comment))
	}
}
