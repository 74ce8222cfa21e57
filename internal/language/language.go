// Package language is the seam between the tool and the languages that it serves. The language
// server, the debug adapter and the subcommands know only the types here, and get a Language from
// package registry.
//
// Start at Language, whose Analyze gives a Document. A Document has its findings and its commands
// (command.go), and implements those interfaces of editor.go for which it has the feature.
// All places are byte spans; nothing here knows a protocol.
package language

import (
	"context"

	"piton-lsp/internal/shared/targetchoice"
	"piton-lsp/syntax/diag"
	"piton-lsp/syntax/source"
)

// A Language is one of the tool's languages.
type Language interface {
	// Info describes the language.
	Info() Info
	// Analyze analyses one version of a file. Its only error is that of the context.
	Analyze(ctx context.Context, file *source.File, options Options) (Document, error)
}

// Info says how a language and its files are known.
type Info struct {
	// ID is the language's name in the editor protocol and on the command line.
	ID string
	// Title is its name in messages.
	Title string
	// Extensions end the names of its files, in lower case and with the dot.
	Extensions []string
	// SharedExtensions are other tools' too. A file that is named is taken, but a search passes over it.
	SharedExtensions []string
	// ImageKeys are JSON keys by which its linked images are known.
	ImageKeys []string
	// Listings are the kinds that its documents' Listing takes.
	Listings []string
}

// A ToolUser is a Language whose proofs depend on outside programs, such as a solver.
type ToolUser interface {
	// Tools names the programs that would be used now. The text changes when one of them is
	// installed, removed or replaced. It is asked for once a second, so it starts no program.
	Tools() string
}

// A Formatter is a Language with a standard layout.
type Formatter interface {
	// Format returns the edits that lay a file out, or else why it cannot be read. A reason that is
	// only an Info says why a readable file is better left as it is.
	Format(file *source.File) ([]source.Edit, *diag.Diagnostic)
}

// DefaultEvalSteps is the budget that a command offers for computing a target.
const DefaultEvalSteps = 100_000_000

// Options are the inputs of an analysis other than the text.
type Options struct {
	// Target, if set, names the one target of the file that the analysis speaks of.
	Target string
	// MaxEvalSteps, unless it is 0, is the budget for computing Target.
	MaxEvalSteps uint64
	// Progress, if set, is told how far that has come.
	Progress func(text string)
	// Call, if set, starts the target at a routine with arguments, such as GCD (NAT 9) (NAT 4).
	Call string
	// Files is where included and loaded files are found. If nil, that is the disk.
	Files source.Files
	// Project, unless it is nil, tells of the files that include this one.
	Project Project
	// Severities overrides how grave the diagnostics are that are not errors.
	Severities map[diag.Code]diag.Severity
	// NoIgnore keeps comments from silencing diagnostics.
	NoIgnore bool
	// ErrorsOnly skips what only gives warnings and hints, for a caller that only wants to run.
	ErrorsOnly bool
	// Processor comes from flags, and overrides the file's directives. They override the setting, DefaultProcessor.
	Processor, DefaultProcessor targetchoice.Choice
}

// A Document is all that is known of one version of a file. It is safe for concurrent use.
type Document interface {
	// Findings returns what the analysis found.
	Findings() Findings
	// Local returns the diagnostics as an editor shows them: each on a place in the file itself.
	Local() []diag.Diagnostic
	// Targets returns what the file's commands can work on, with or without errors.
	Targets() []Target
	// Command returns the command with a name, or nil if the language has none.
	Command(name CommandName) Command
}

// Findings are the verdict on a file.
type Findings struct {
	File *source.File
	// Proper is set when there is no error.
	Proper bool
	// Diagnostics is sorted by place, and some may be in included files. Omitted counts those past the limit.
	Diagnostics []diag.Diagnostic
	Omitted     int
	// Errors is nil if the file is proper.
	Errors *ImproperError
	// Includes are the file's own references to other files.
	Includes []Include
	// Standalone is set if no other file can use the names that this one defines.
	Standalone bool
	// Checked counts the parts of the file that were checked, and Skipped those that could not be.
	Checked, Skipped int
}

// An Include is a path in a source file, and the file that it leads to.
type Include struct {
	Span source.Span
	Path string
}

// A Target is what a command works on: a whole program or, in Piton, one of a file's states.
type Target struct {
	// Name tells a file's targets apart. It is empty if the target is the file itself.
	Name string
	Span source.Span
	// Library is set if there is nothing to run, except for tests.
	Proper, Library bool
	// Words is the size in decimal digits. It and Loadable are known only of a proper target.
	Words    string
	Loadable bool
	// Summary says all that in a few words.
	Summary   string
	Tests     []Test
	Contracts []Contract
}

// A Test is one that a file declares.
type Test struct {
	Name string
	Span source.Span
}
