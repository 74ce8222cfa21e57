// Package vlisplang is VLISP Scheme's side of the seam that package language defines. Start at
// Language. What it shares with PreScheme is in packages schemelang (the editor) and schemerun
// (the commands' results); here are its images, its machines and the tower.
package vlisplang

import (
	"context"
	"slices"
	"sync"
	"sync/atomic"

	"piton-lsp/internal/frontend/schemelang"
	"piton-lsp/internal/frontend/schemelang/schemerun"
	"piton-lsp/internal/frontend/vlisplang/debug"
	"piton-lsp/internal/frontend/vlisplang/heapchart"
	"piton-lsp/internal/frontend/vlisplang/loads"
	"piton-lsp/internal/language"
	"piton-lsp/internal/language/debugging"
	"piton-lsp/scheme"
	"piton-lsp/scheme/vlisp"
	"piton-lsp/scheme/vlisp/sbc"
	"piton-lsp/syntax/source"
	"piton-lsp/syntax/words"
)

// Language is VLISP Scheme.
type Language struct {
	editorLanguage
}

var _ debugging.Language = Language{}

// Info implements language.Language.
func (Language) Info() language.Info {
	return language.Info{
		ID: "vlisp", Title: "Scheme", Extensions: []string{".vlisp"}, SharedExtensions: []string{".scm"},
		ImageKeys: []string{"store", "root"}, Listings: []string{byteCodeListing, imageListing, heapListing},
	}
}

// Debug implements debugging.Language.
func (Language) Debug(_ context.Context, launch debugging.Launch) (debugging.Target, error) {
	return debug.Open(Language{}, launch)
}

// Analyze implements language.Language.
func (Language) Analyze(ctx context.Context, file *source.File, options language.Options) (language.Document, error) {
	program, links := loads.Check(file, options)
	d := &document{Document: newEditor(program, links, options), program: program, options: options}
	d.image = sync.OnceValues(func() (*sbc.Image, error) { return program.Compile(vlisp.Options{}) })
	return d, ctx.Err()
}

// A document is a checked file, with what has been compiled of it so far.
type document struct {
	*schemelang.Document
	program *vlisp.Program
	options language.Options
	image   func() (*sbc.Image, error)
	// heap is that of the last run that was asked to show it.
	heap atomic.Pointer[heapchart.Run]
}

// tree returns the program as it was parsed.
func (d *document) tree() *scheme.Program { return d.program.Program }

func (d *document) Targets() []language.Target {
	file := d.tree().Syntax.File
	target := language.Target{Span: file.Span(0, len(file.Text)), Proper: d.program.Proper, Loadable: d.program.Proper, Tests: schemerun.Declared(d.tree())}
	target.Summary = "no errors"
	if !target.Proper || schemerun.IsQuickToSize(file, d.options) {
		target.Summary = d.summary()
	}
	return []language.Target{target}
}

// summary says how large the image is.
func (d *document) summary() string {
	if !d.program.Proper {
		return "has errors"
	}
	image, err := d.image()
	if err != nil {
		return "too large to compile"
	}
	return "image of " + words.Count(len(image.Store), "word")
}

var commands = map[language.CommandName]func(*document, context.Context, language.Request) (*language.Result, error){
	language.Compile: (*document).compile,
	language.Emulate: (*document).emulate,
	language.Heap:    (*document).showHeap,
	language.Link:    (*document).link,
	language.Run:     (*document).run,
	language.RunTest: (*document).test,
	language.Size:    (*document).size,
}

func (d *document) Command(name language.CommandName) language.Command {
	command := commands[name]
	if command == nil {
		return nil
	}
	return func(ctx context.Context, request language.Request) (*language.Result, error) {
		if err := schemerun.Refuse(name, d.Findings(), d.Processor, d.options, request); err != nil {
			return nil, err
		}
		return command(d, ctx, request)
	}
}

var actions = []language.Action{
	{Title: "Compile", Command: language.Compile},
	{Title: "Run", Command: language.Run},
	{Title: "Show heap", Command: language.Heap},
	{Title: "Emulate", Command: language.Emulate},
	{Title: "Debug", Command: language.StartDebug},
}

func (d *document) Lenses(context.Context) []language.Action {
	return schemerun.Lenses(d.tree(), d.summary(), actions)
}

func (d *document) Actions(at source.Span) []language.Action {
	more := []language.Action{{Title: "Show image", Command: language.Link}, schemerun.EmulateOn68000, {Title: "Profile", Command: language.Profile}}
	return schemerun.Actions(d.tree(), slices.Concat(actions, more), at)
}
