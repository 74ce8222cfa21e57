// Package analysis takes the text of a Piton file to all that is known of it: its states, their
// diagnostics and sizes, and what is on their stacks. The terminal, the editor and the debugger all
// show this one immutable result.
//
// Start with [Analyze]. It reads the file and finds its units, each a state or a library: a file of
// programs and directives (forms.go, include.go), a P-STATE term (forms.go), or a DEFN of an event
// file (events.go), which may draw on libraries (library.go). Package proper checks each unit, lint.go looks for unused code, and package
// flow analyses the stacks. Last, diagnostics.go applies the settings and the ignore comments, and
// sourcemaps.go adds the places that generated code came from.
// [Result.Only] gives the unit to run.
package analysis

import (
	"cmp"
	"context"
	"errors"
	"fmt"

	"piton-lsp/analysis/flow"
	"piton-lsp/backend/link"
	"piton-lsp/internal/shared/sourcemap"
	"piton-lsp/internal/shared/target"
	"piton-lsp/piton"
	"piton-lsp/piton/nqthm"
	"piton-lsp/piton/proper"
	"piton-lsp/piton/reader"
	"piton-lsp/syntax/diag"
	"piton-lsp/syntax/sexp"
	"piton-lsp/syntax/source"
	"piton-lsp/syntax/words"
)

// Options are the inputs of an analysis other than the text.
type Options struct {
	// State is the name of a DEFN, or a term. If set, only that state is analysed.
	State string
	// MaxEvalSteps is the budget for evaluating State, or 0 for nqthm.DefaultSteps.
	MaxEvalSteps uint64
	// Progress, if set, is told now and then how many of those steps have been taken.
	Progress func(steps int)
	// Call is a program's name and its arguments, such as GCD (NAT 9) (NAT 4). If set, each state
	// starts there, as with (:entry …). Its mistakes are diagnostics in a file named --call.
	Call string
	// Files is where included files and libraries are found. If nil, that is the disk.
	Files source.Files
	// Open, if set, reads those files in place of Files.ReadFile.
	Open func(path string) (*source.File, error)
	// Severities overrides the severity of diagnostics other than errors.
	Severities map[diag.Code]diag.Severity
	// NoIgnore keeps comments from silencing diagnostics.
	NoIgnore bool
	// ErrorsOnly skips the lints and the stack analysis, for a caller that only wants to run.
	ErrorsOnly bool
	// Target overrides the directives (:target …) and (:load-address …), and they override DefaultTarget.
	Target, DefaultTarget piton.Target
}

// A Result is all that is known of one version of a file.
type Result struct {
	*reader.Syntax
	// Includes lists the directives that were followed, those of included files too, and the
	// libraries that NOTE-LIB led to.
	Includes []*Include
	// Defns are the file's function definitions.
	Defns []*nqthm.Defn
	Units []*Unit

	// Diagnostics is sorted by place. Some may be in included files. Omitted counts those past the limit.
	Diagnostics []diag.Diagnostic
	Omitted     int
	// Proper is set when there is no error.
	Proper bool

	// Skipped says why each DEFN that may be a state has no value here.
	Skipped []string

	world *nqthm.World
	// includedWorlds hold the definitions of the included files, each after the files that it includes.
	includedWorlds []*nqthm.World
	// absent has a note for each NOTE-LIB that could not be followed.
	absent []absentLibrary
	// failures holds the same by DEFN.
	failures map[*nqthm.Defn]string
	// maps is nil unless a file names a source map.
	maps *sourcemap.Set
}

// Shape says how a unit is written.
type Shape uint8

// The shapes of a unit.
const (
	// Module is a file of programs and directives.
	Module Shape = iota
	// Term is a P-STATE term.
	Term
	// Defn is a DEFN without arguments whose value is a state, or the state that Options names.
	Defn
	// Fragment is a DEFN that has programs which no state uses. It is checked, and no more.
	Fragment
)

// A Unit is one state, or one library, of a file.
type Unit struct {
	Shape Shape
	// Name is that of a DEFN, and otherwise empty.
	Name string
	// Anchor is the short piece of the file that stands for the whole unit.
	Anchor source.Span
	// Form is the P-STATE term of a Term.
	Form    *sexp.Node
	Checked *proper.Result
	// State is nil unless the unit is readable and proper. Size is valid with it.
	State *piton.State
	Size  link.Size
	// Flow is nil if the stacks were not analysed.
	Flow *flow.Result
	// StackWarnings are Flow's diagnostics, after Options.Severities and the ignore comments.
	StackWarnings []diag.Diagnostic

	maps *sourcemap.Set
}

// Analyze analyses a file. Its only error is that of the context.
func Analyze(ctx context.Context, file *source.File, options Options) (*Result, error) {
	options.Files = cmp.Or(options.Files, source.Disk)
	if options.Open == nil {
		options.Open = options.Files.ReadFile
	}
	a := &analyzer{ctx: ctx, options: options, Result: &Result{Syntax: reader.Read(file)}, silences: map[*source.File]diag.Silences{}}
	if ctx.Err() == nil {
		a.findUnits()
		a.loadSourceMaps()
	}
	for _, unit := range a.Units {
		if ctx.Err() == nil {
			a.inspect(unit)
		}
	}
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	a.reportLints()
	a.finish()
	return a.Result, nil
}

type analyzer struct {
	*Result
	ctx     context.Context
	options Options
	// call is Options.Call, once it is read.
	call *sexp.Node
	// target is the processor that all of the file's states are compiled for.
	target piton.Target
	found  diag.List
	// seen holds each diagnostic's identity, because states share programs.
	seen map[identity]bool
	// silences holds what each file's comments silence, once that is needed.
	silences map[*source.File]diag.Silences
	lints    []unitLints
	// libraries holds the files that NOTE-LIB led to.
	libraries map[*source.File]bool
	// subject stands for the state being evaluated. It is nowhere for a fragment.
	subject source.Span
}

// inspect adds the lints, the stack analysis and the size to a checked unit.
func (a *analyzer) inspect(unit *Unit) {
	if !a.options.ErrorsOnly && !a.Cut {
		a.lint(unit)
		// The only error is the context's, which Analyze sees for itself.
		unit.Flow, _ = flow.Analyze(a.ctx, unit.Checked, unit.State != nil)
		if unit.Flow != nil {
			for _, d := range unit.Flow.Diagnostics {
				if a.inLibrary(d) {
					continue
				}
				a.report(d)
				d.Configure(a.options.Severities)
				if d.Severity != diag.Off && !a.silenced(d) {
					unit.StackWarnings = append(unit.StackWarnings, d)
				}
			}
			a.noteOrigins(unit.StackWarnings)
		}
	}
	if unit.State != nil {
		unit.Size = target.Of(unit.State).Measure(unit.State)
		if misplaced := target.CheckLoadAddress(target.Of(unit.State), unit.State); misplaced != nil {
			a.report(diag.New(unit.Anchor, diag.NotLoadable, "%v", misplaced))
		} else if !unit.Size.Loadable {
			a.report(diag.New(unit.Anchor, diag.NotLoadable,
				"the state is not loadable: it needs %s words, and at word size %d must have fewer than 2^%[2]d; lower the stack limits or shrink the data",
				words.Clip(words.Grouped(unit.Size.Total.String()), 60), unit.State.WordSize))
		}
	}
}

// ErrImproper is Only's error for a file that has errors. They are in its diagnostics.
var ErrImproper = errors.New("the file has errors")

// An AmbiguousError is Only's error for a file with several states.
type AmbiguousError struct{ Names []string }

func (e *AmbiguousError) Error() string {
	const shown = 50
	names := e.Names
	if len(names) > shown {
		names = append(names[:shown:shown], fmt.Sprintf("%d more", len(names)-shown))
	}
	return fmt.Sprintf("the file has %d states: %s", len(e.Names), words.List(names, "and"))
}

// States returns the units that are whole states or libraries, proper or not.
func (r *Result) States() []*Unit {
	var units []*Unit
	for _, unit := range r.Units {
		if unit.Shape != Fragment {
			units = append(units, unit)
		}
	}
	return units
}

// Only returns the file's one proper state or library, for a command that was not told which to
// use.
func (r *Result) Only() (*Unit, error) {
	units := r.States()
	// A file that is itself a state means that one, whatever its DEFNs are.
	if len(units) > 1 && units[0].Shape == Defn {
		ambiguous := new(AmbiguousError)
		for _, unit := range units {
			ambiguous.Names = append(ambiguous.Names, unit.Name)
		}
		return nil, ambiguous
	}
	switch {
	case len(units) > 0 && units[0].State != nil:
		return units[0], nil
	case len(units) > 0 || !r.Proper:
		return nil, ErrImproper
	}
	return nil, r.noState()
}
