package pitonlang

import (
	"cmp"
	"context"
	"errors"
	"slices"
	"strings"
	"sync"

	"piton-lsp/analysis"
	"piton-lsp/internal/frontend/machines"
	"piton-lsp/internal/frontend/pitonlang/ide"
	"piton-lsp/internal/frontend/pitonlang/pitonreport"
	"piton-lsp/internal/frontend/pitonlang/proofs"
	"piton-lsp/internal/language"
	processors "piton-lsp/internal/shared/target"
	"piton-lsp/internal/shared/targetchoice"
	"piton-lsp/piton/reader"
	"piton-lsp/syntax/diag"
	"piton-lsp/syntax/source"
	"piton-lsp/syntax/words"
)

// A document is an analysed Piton file.
type document struct {
	*ide.Document
	options language.Options
	// verdicts holds what the command analyze last found, or else what a listing's short run did, by unit.
	verdicts *sync.Map
	proofs   *proofs.Board
}

var _ interface {
	language.Document
	language.Lister
	language.ListingHoverer
	language.Hoverer
	language.Completer
	language.Navigator
	language.CallGraph
	language.Outliner
	language.Hinter
	language.Fixer
	language.Actor
	language.Watcher
} = (*document)(nil)

func newDocument(ctx context.Context, file *source.File, options language.Options) (*document, error) {
	settings := analysis.Options{
		State: options.Target, MaxEvalSteps: options.MaxEvalSteps, Call: options.Call,
		Files: options.Files, Severities: options.Severities, NoIgnore: options.NoIgnore, ErrorsOnly: options.ErrorsOnly,
		Target: options.Processor, DefaultTarget: options.DefaultProcessor,
	}
	if show := options.Progress; show != nil {
		settings.Progress = func(steps int) { show("evaluating the state: " + words.Count(steps, "step")) }
	}
	result, err := analysis.Analyze(ctx, file, settings)
	if err != nil {
		return nil, err
	}
	// A view may hold on to the text of every open file, and each command brings its own.
	options.Files = nil
	options.Progress = nil
	return &document{Document: ide.New(result), options: options, verdicts: new(sync.Map), proofs: proofs.NewBoard(result)}, nil
}

func (d *document) Findings() language.Findings {
	found := language.Findings{
		File: d.File, Proper: d.Proper, Diagnostics: d.Diagnostics, Omitted: d.Omitted,
		Standalone: reader.IsEventFile(d.File.Name), Checked: len(d.Units), Skipped: len(d.Skipped),
	}
	if !d.Proper {
		found.Errors = d.improper()
	}
	for _, include := range d.Includes {
		if include.Span.File == d.File {
			found.Includes = append(found.Includes, language.Include{Span: include.Span, Path: include.Path})
		}
	}
	return found
}

func (d *document) improper() *language.ImproperError {
	// What --state and --call give is read as a text of its own.
	isSlip := func(problem diag.Diagnostic) bool {
		file := problem.Span.File
		return d.SyntaxOf(file) == nil && (problem.Code == diag.BadTerm || file.Text == d.options.Call)
	}
	problems := d.Errors()
	improper := &language.ImproperError{Errors: problems, Omitted: d.Omitted, BadTarget: slices.ContainsFunc(problems, isSlip)}
	if improper.BadTarget && d.SyntaxOf(problems[0].Span.File) == nil {
		improper.BadText = problems[0].Span.File.Text
	}
	return improper
}

func (d *document) Targets() []language.Target {
	var targets []language.Target
	for _, unit := range d.States() {
		target := language.Target{Name: unit.Name, Span: d.Extent(unit), Library: unit.Checked.Start.File == nil, Summary: ide.Status(unit)}
		if unit.State != nil {
			target.Proper = true
			target.Words = unit.Size.Total.String()
			target.Loadable = unit.Size.Loadable
		}
		for _, test := range unit.Checked.Tests {
			target.Tests = append(target.Tests, language.Test{Name: test.Name, Span: test.Span})
		}
		for _, c := range unit.Checked.Contracts {
			target.Contracts = append(target.Contracts, language.Contract{Name: c.Name, Span: c.Span})
		}
		targets = append(targets, target)
	}
	return targets
}

// A target is a proper unit, with the analysis that it belongs to.
type target struct {
	*document
	unit *analysis.Unit
}

// processor returns what the unit is compiled for.
func (t target) processor() processors.Target { return processors.Of(t.unit.State) }

// choose returns the unit that a name or a term means, started at a call if there is one.
// A term or a call needs an analysis of its own.
func (d *document) choose(ctx context.Context, state, call string) (target, error) {
	if call == "" || call == d.options.Call {
		if state == "" {
			return d.only()
		}
		for _, unit := range d.States() {
			if strings.EqualFold(unit.Name, state) && unit.State != nil {
				return target{d, unit}, nil
			}
		}
	}
	options := d.options
	options.Target = cmp.Or(state, options.Target)
	options.Call = cmp.Or(call, options.Call)
	options.Files = &asAnalysed{cmp.Or(options.Files, source.Disk), d.Includes}
	again, err := newDocument(ctx, d.File, options)
	if err != nil {
		return target{}, err
	}
	return again.only()
}

// chooseFor is choose for a request, whose view of the files and progress display serve any new analysis.
func (d *document) chooseFor(ctx context.Context, request language.Request) (target, error) {
	watched := *d
	watched.options.Progress = request.Progress
	watched.options.Files = request.Files
	t, err := watched.choose(ctx, request.Target, request.Call)
	if err != nil {
		return t, err
	}
	err = targetchoice.Check(t.unit.State.Target)
	if err != nil {
		return t, language.Usagef("%w", err)
	}
	return t, nil
}

// asAnalysed is a view of the files in which the included ones have the text that an analysis read,
// so that a second analysis of the same document speaks of the same program.
type asAnalysed struct {
	source.Files
	includes []*analysis.Include
}

func (a *asAnalysed) ReadFile(path string) (*source.File, error) {
	for _, include := range a.includes {
		if include.Path == path && include.Syntax != nil {
			return include.Syntax.File, nil
		}
	}
	return a.Files.ReadFile(path)
}

func (d *document) only() (target, error) {
	unit, err := d.Only()
	if ambiguous, ok := errors.AsType[*analysis.AmbiguousError](err); ok {
		err = language.Ambiguous(err, ambiguous.Names)
	} else if errors.Is(err, analysis.ErrImproper) {
		err = d.improper()
	}
	return target{d, unit}, err
}

var commands = map[language.CommandName]func(target, context.Context, language.Request) (*language.Result, error){
	language.Analyze: target.analyze,
	language.Compile: target.compile,
	language.Emulate: target.emulate,
	language.Link:    target.link,
	language.Prove:   target.prove,
	language.Run:     target.run,
	language.RunTest: target.test,
	language.Size:    target.size,
	language.State:   target.term,
}

func (d *document) Command(name language.CommandName) language.Command {
	if name == language.Eval {
		return d.eval
	}
	command := commands[name]
	if command == nil {
		return nil
	}
	return func(ctx context.Context, request language.Request) (*language.Result, error) {
		if name == language.RunTest {
			request.Call = ""
		}
		if request.Machine == machines.M68000 {
			return nil, errNo68000
		}
		if request.HeapWords != 0 || request.Format != "" && request.Format != icodeListing {
			return nil, language.Usagef("--heap and --to are for the Schemes; Piton has no heap, and compiles to i-code")
		}
		t, err := d.chooseFor(ctx, request)
		if improper, ok := errors.AsType[*language.ImproperError](err); ok && name == language.Analyze {
			return analysisResult(pitonreport.NewImproperAnalysis(improper.Errors)), err
		} else if err != nil {
			return nil, err
		}
		return command(t, ctx, request)
	}
}
