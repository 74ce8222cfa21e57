// Package debugging says what a language gives the debug adapter, in types that belong to no
// language and no protocol.
//
// A language that can be debugged implements [Language], and returns a [Target] for each launch.
// The target holds a travel.Debugger, which does all the moving, and shows the machine as frames
// and variables. Each further feature is an interface of its own, which a target may leave out.
//
// Start with [Target]. [LineTable] finds the sites of a line breakpoint.
package debugging

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"path/filepath"
	"strings"

	"piton-lsp/internal/language/travel"
	"piton-lsp/internal/shared/sourcemap"
	"piton-lsp/internal/shared/targetchoice"
	"piton-lsp/syntax/diag"
	"piton-lsp/syntax/source"
	"piton-lsp/syntax/words"
)

// A Language is a language whose programs can be debugged.
type Language interface {
	// Debug reads a program from disk, and returns it stopped at its start.
	Debug(context.Context, Launch) (Target, error)
}

// A Launch says what to debug.
type Launch struct {
	Path string
	// Files is where the program and all that it includes are found. If nil, that is the disk.
	Files source.Files
	// State, Test, Call and Machine are the launch arguments of those names, and may be empty.
	State, Test, Call, Machine string
	// Processor and DefaultProcessor are as in language.Options.
	Processor, DefaultProcessor targetchoice.Choice
	// Input is all of the program's standard input.
	Input string
	// Untrusted keeps the program from loading or opening any file.
	Untrusted bool
	// StackWithLocals asks for the locals and the operand stack in one scope, for a client that opens only the first.
	StackWithLocals bool
	// IgnoreSourceMaps asks to debug generated code as it stands.
	IgnoreSourceMaps bool
	// Log takes warnings and the messages of logpoints, and Output what the program writes.
	Log    func(message string)
	Output io.Writer
}

// Read returns the text of the program.
func (l Launch) Read() (*source.File, error) { return cmp.Or(l.Files, source.Disk).ReadFile(l.Path) }

// A Target is one run of a program. Frames are counted from 0 at the top. What its methods return
// is valid until the next motion.
type Target interface {
	// MachineName names what the program runs on.
	MachineName() string
	// Travel returns what moves the run.
	Travel() *travel.Debugger
	// Lines returns the program's statements. It alone may be called during a motion.
	// It returns another table once the program has loaded more code.
	Lines() *LineTable
	// Frames returns the calls in progress, of which there is at least one.
	Frames() List[Frame]
	// Scopes returns the groups of variables that can be seen from a frame.
	Scopes(frame int) []Scope
	// Outcome is valid once the run has ended.
	Outcome() *Outcome
}

// An Evaluator is a target that gives the value of an expression.
type Evaluator interface {
	Evaluate(text string, frame int) (Variable, error)
	// FullText returns a variable's value with nothing left out, for the clipboard.
	FullText(Variable) string
}

// A Setter is a target whose variables can be changed.
type Setter interface {
	// Set gives a variable the value of an expression, and returns it anew.
	Set(v Variable, text string, frame int) (Variable, error)
}

// A DataWatcher is a target that has data breakpoints.
type DataWatcher interface {
	// WatchName returns the Name of a travel.OnWrite breakpoint for a variable, or why it has none.
	WatchName(Variable) (string, error)
}

// A Warner is a target that a change can leave less able to explain itself.
type Warner interface {
	// Warning says what the user's changes have cost, or is empty. While there is one, any change
	// may alter the frames too.
	Warning() string
}

// A Mapped target may run code that another compiler made, and show that compiler's source.
type Mapped interface {
	// IsCompiledFrom reports whether a source map leads to a file. A restart does not compile that file again.
	IsCompiledFrom(file *source.File) bool
}

// A MemoryViewer is a target that may run on a machine with addresses.
type MemoryViewer interface {
	// Memory returns the machine's memory, or says how to launch one that has any.
	Memory() (Memory, error)
}

// A Memory is a machine's words. An address counts words, and an offset bytes.
type Memory interface {
	WordBytes() int
	// Disassemble returns a line for each address.
	Disassemble() List[Instruction]
	// Read returns as many of count bytes as there are.
	Read(offset, count int) []byte
	// Write stores all of the bytes, or none.
	Write(offset int, data []byte) error
}

// NoAddress is the address of what is not in a Memory.
const NoAddress = -1

// An Instruction is one line of a disassembly.
type Instruction struct {
	// Bytes is the word in hexadecimal, and Text what it means.
	Bytes, Text string
	// Symbol names what starts here, if anything does.
	Symbol string
	// Source is what it was compiled from, or the zero span.
	Source source.Span
}

// A Frame is a call in progress.
type Frame struct {
	Name string
	// At is what runs next or, in a caller, the call. It may be the zero span.
	At source.Span
	// Address is that of the frame's next machine instruction, or NoAddress.
	Address int
}

// An Outcome says how a run ended.
type Outcome struct {
	// Name is a short code for the ending.
	Name string
	// Failure explains an error that was not expected, and Detail may say more. Both are empty
	// after a normal end.
	Failure, Detail string
	// TestFailures are the expectations of the test that were not met.
	TestFailures []string
	// Verdict is nil unless the run is of a test, and could be judged.
	Verdict *Verdict
	// Report is all of it for people, with the final values.
	Report []Message
}

// A Verdict says whether a test passed.
type Verdict struct {
	Test    string
	Passed  bool
	Summary string
	// Failures lie on the expectations that were not met.
	Failures []diag.Diagnostic
}

// A Message is a line of a report, with the source that it speaks of, if any.
type Message struct {
	Text  string
	At    source.Span
	IsBad bool
}

// CannotRun refuses the launch of a file that has errors, and lists the first of them.
func CannotRun(path string, found []diag.Diagnostic, origins sourcemap.Origins) error {
	const shown = 5
	lines := []string{filepath.Base(path) + " cannot run, because it has errors:"}
	for _, d := range found[:min(len(found), shown)] {
		lines = append(lines, fmt.Sprintf("%v: %s", d.Span, origins.Cite(d.Message, d.Span)))
	}
	if len(found) > shown {
		lines = append(lines, "… and "+words.Number(len(found)-shown)+" more")
	}
	return errors.New(strings.Join(lines, "\n"))
}
