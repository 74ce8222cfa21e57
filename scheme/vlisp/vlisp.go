// Package vlisp checks and compiles VLISP Scheme: R4RS with 30-bit integers, for the machine that the
// report "The VLISP Byte Code Interpreter" defines.
//
// Start with [Check]. [Program.Compile] takes a proper program to an image of stored byte code, which
// holds the standard procedures that it needs. Package machine runs an image, and [Listing] shows one.
package vlisp

import (
	"fmt"
	"sync"

	"piton-lsp/scheme"
	"piton-lsp/scheme/internal/reach"
	"piton-lsp/scheme/vlisp/internal/check"
	"piton-lsp/scheme/vlisp/internal/compile"
	"piton-lsp/scheme/vlisp/internal/foreign"
	"piton-lsp/scheme/vlisp/sbc"
	"piton-lsp/syntax/diag"
	"piton-lsp/syntax/source"
)

// A Program is a checked file. It is safe for concurrent use.
type Program struct {
	Program *scheme.Program
	// Diagnostics includes the parser's, and is sorted by place. Omitted counts those past the limit.
	Diagnostics []diag.Diagnostic
	Omitted     int
	// Proper is set when there is no error. Only then can the program be compiled.
	Proper bool

	file  *source.File
	index func() *reach.Suite
}

// Check reads and checks a file alone. If it uses load, there are no warnings about its globals.
func Check(file *source.File) *Program {
	program := scheme.Parse(file, scheme.VLISP)
	return CheckAmong(program, Others{Unknown: check.Loads(program)})
}

// Others is what is known of the files that share a program's globals through load.
type Others struct {
	// Programs has the files that it loads, those that load it, and what those load.
	Programs []*scheme.Program
	// Unknown is set if there may be more, as when a path is computed. Any global may then be
	// defined, assigned or used elsewhere.
	Unknown bool
	// Missing is set if one of those files loads a file that cannot be read.
	Missing bool
	// Failures says why a load is sure to fail, by the place of its path.
	Failures map[source.Span]error
}

// CheckAmong checks a parsed file as one of several. The others change only its warnings and hints.
func CheckAmong(program *scheme.Program, others Others) *Program {
	found := check.Check(program, check.Others(others))
	return &Program{
		Program: program, Diagnostics: found.Items, Omitted: found.Omitted, Proper: found.Errors == 0,
		file: program.Syntax.File, index: sync.OnceValue(func() *reach.Suite { return indexForTests(program) }),
	}
}

// Options vary what is compiled.
type Options struct {
	// Test, one of the program's, makes an image that runs the forms before the test and the
	// definitions after it. Its answer is the list (same? actual expected).
	Test *scheme.Test
	// OnlyReached leaves out the definitions of procedures and constants that a Test cannot reach.
	OnlyReached bool
	// SkipIndependent makes OnlyReached treat the definitions of [Program.CompileIndependent] in the same way.
	SkipIndependent bool
	// NoteValues puts the instruction note after each top-level expression.
	NoteValues bool
	// FirstTemplate is above 0 for an image that will be linked into a machine that has so many templates.
	FirstTemplate int
	// Loaded is set for a file that load has been given. Then only a [LoadError] keeps it from being compiled.
	Loaded bool
	// HasProcedure, if set, tells the globals to which that machine has given a procedure. The image
	// then brings no standard procedure for them.
	HasProcedure func(name string) bool
}

// Compile returns the program's image, with its source map. For an improper program it returns the first error.
func (p *Program) Compile(options Options) (*sbc.Image, error) {
	return p.compile(options, options.FirstTemplate > 0)
}

func (p *Program) compile(options Options, linked bool) (*sbc.Image, error) {
	if d := p.obstacle(options.Loaded); d != nil {
		return nil, fmt.Errorf("%s: %s", d.Span, d.Message)
	}
	program, test := p.Program, options.Test
	if test != nil && options.OnlyReached {
		program, test = p.reachedBy(test, options.SkipIndependent)
	}
	return compile.Compile(program, compile.Options{
		Whole: p.file.Span(0, len(p.file.Text)), Test: test, NoteValues: options.NoteValues,
		FirstTemplate: options.FirstTemplate, Linked: linked, Loaded: options.Loaded, HasProcedure: options.HasProcedure,
	})
}

// obstacle returns an error that keeps the program from being compiled, or nil.
func (p *Program) obstacle(isLoaded bool) *diag.Diagnostic {
	for i, d := range p.Diagnostics {
		if d.Severity == diag.Error && (!isLoaded || d.Code != diag.Unsupported) {
			return &p.Diagnostics[i]
		}
	}
	return LoadError(p.Program)
}

// LoadError returns the parser's error that makes a load of a file fail after some earlier files, or nil.
// A form that only other Schemes have is mostly none: in a loaded file it fails when it is reached.
func LoadError(program *scheme.Program, earlier ...*scheme.Program) *diag.Diagnostic {
	return check.LoadError(program, earlier)
}

// Load compiles a file on disk for the procedure load. It is a value for a machine's Config.Load.
func Load(path string, firstTemplate int) (*sbc.Image, error) {
	return LoadFrom(source.Disk)(path, firstTemplate)
}

// LoadFrom returns a [Load] that reads any view of the files.
func LoadFrom(files source.Files) func(path string, firstTemplate int) (*sbc.Image, error) {
	return func(path string, firstTemplate int) (*sbc.Image, error) {
		file, err := files.ReadFile(path)
		if err != nil {
			return nil, err
		}
		return Check(file).compile(Options{FirstTemplate: firstTemplate, Loaded: true}, true)
	}
}

// Lacks says what to use in place of a name that only other Schemes have, or returns "".
func Lacks(name string) string { return foreign.Advice(name) }
