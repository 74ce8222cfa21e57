// Package preschemelang is PreScheme's side of the seam that package language defines. Start at
// Language. What it shares with VLISP Scheme is in packages schemelang (the editor) and schemerun
// (the commands' results); here are its types, its compilers' listings and its machines.
package preschemelang

import (
	"context"
	"errors"
	"slices"
	"sync"

	"piton-lsp/internal/frontend/preschemelang/debug"
	"piton-lsp/internal/frontend/schemelang"
	"piton-lsp/internal/frontend/schemelang/schemerun"
	"piton-lsp/internal/language"
	"piton-lsp/internal/language/debugging"
	"piton-lsp/scheme"
	"piton-lsp/scheme/prescheme"
	"piton-lsp/syntax/source"
)

// Language is PreScheme.
type Language struct {
	editorLanguage
}

var _ debugging.Language = Language{}

// Info implements language.Language.
func (Language) Info() language.Info {
	return language.Info{ID: "prescheme", Title: "PreScheme", Extensions: []string{".prescheme"}, Listings: append(OutputNames(), imageListing)}
}

// Debug implements debugging.Language.
func (Language) Debug(ctx context.Context, launch debugging.Launch) (debugging.Target, error) {
	return debug.Open(ctx, Language{}, launch)
}

// Analyze implements language.Language.
func (Language) Analyze(ctx context.Context, file *source.File, options language.Options) (language.Document, error) {
	program := prescheme.Check(file)
	d := &document{Document: newEditor(program, options), program: program, options: options}
	d.pure = sync.OnceValues(func() (*prescheme.Pure, error) { return program.Lower(prescheme.Options{}) })
	d.space = sync.OnceValues(d.measure)
	return d, ctx.Err()
}

// A document is a checked file, with what has been compiled of it so far.
type document struct {
	*schemelang.Document
	program *prescheme.Program
	options language.Options
	pure    func() (*prescheme.Pure, error)
	space   func() (space, error)
}

// tree returns the program as it was parsed.
func (d *document) tree() *scheme.Program { return d.program.Program }

func (d *document) file() *source.File { return d.tree().Syntax.File }

func (d *document) Targets() []language.Target {
	file := d.file()
	target := language.Target{Span: file.Span(0, len(file.Text)), Proper: d.program.Proper, Summary: "has errors", Tests: schemerun.Declared(d.tree())}
	if target.Proper {
		target.Summary = "no errors"
		target.Loadable = true
	}
	if target.Proper && schemerun.IsQuickToSize(file, d.options) {
		if size, err := d.space(); err == nil && size.Size != nil {
			target.Words, target.Loadable = size.Total.String(), size.Loadable
			target.Summary = size.onProcessor()
		}
	}
	return []language.Target{target}
}

var commands = map[language.CommandName]func(*document, context.Context, language.Request) (*language.Result, error){
	language.Compile: (*document).compile,
	language.Emulate: (*document).emulate,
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
		result, err := command(d, ctx, request)
		return result, placed(err)
	}
}

// placed puts a compiler's refusal in the seam's terms.
func placed(err error) error {
	if refusal, ok := errors.AsType[*prescheme.Error](err); ok {
		return &language.PlacedError{Diagnostic: refusal.Diagnostic}
	}
	return err
}

var actions = []language.Action{
	{Title: "Compile", Command: language.Compile},
	{Title: "Show Piton", Command: language.Compile, Format: pitonListing},
	{Title: "Run", Command: language.Run},
	{Title: "Emulate", Command: language.Emulate},
	{Title: "Debug", Command: language.StartDebug},
	{Title: "Ladder", Command: language.ShowLadder},
}

func (d *document) Lenses(context.Context) []language.Action {
	summary := "has errors"
	if d.program.Proper {
		size, err := d.space()
		summary = size.summary()
		if err != nil {
			summary = "too large to compile"
		}
	}
	return schemerun.Lenses(d.tree(), summary, actions)
}

func (d *document) Actions(at source.Span) []language.Action {
	more := []language.Action{
		{Title: "Show Pure PreScheme", Command: language.Compile, Format: pureListing},
		{Title: "Show C", Command: language.Compile, Format: cListing},
		{Title: "Show 68000 assembly", Command: language.Compile, Format: m68000Listing},
		{Title: "Show core image", Command: language.Link},
		schemerun.EmulateOn68000,
		{Title: "Profile", Command: language.Profile},
	}
	return schemerun.Actions(d.tree(), slices.Concat(actions, more), at)
}
