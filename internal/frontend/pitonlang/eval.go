package pitonlang

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"piton-lsp/backend"
	"piton-lsp/internal/frontend/pitonlang/termtext"
	"piton-lsp/internal/language"
	"piton-lsp/internal/output/report"
	"piton-lsp/internal/output/terminal"
	"piton-lsp/piton"
	"piton-lsp/piton/nqthm"
	"piton-lsp/syntax/diag"
	"piton-lsp/syntax/source"
	"piton-lsp/syntax/words"
)

// termName is what diagnostics call a term that is not in a file. The command's usage has the same word.
const termName = "TERM"

// How much of a value an editor shows beside its term, and in a tooltip.
const (
	valueInHint    = 80
	valueInTooltip = 2000
)

var errNoTerm = errors.New("there is no term at the cursor; select one, or write one in a comment, as in ; (p-temp-stk (p (state) 3))")

// A query is a term whose value the user wants.
type query struct {
	text *source.File
	// place is where the text stands in the document. It is nowhere for a term that was given apart.
	place source.Span
}

// eval gives the value of an Nqthm term. Unlike the other commands, it needs no state, unless the
// term asks for one with (STATE).
func (d *document) eval(ctx context.Context, request language.Request) (*language.Result, error) {
	q := query{text: source.NewFile(termName, request.Term)}
	if request.Term == "" && request.Selection.File != nil {
		term, found := termtext.At(d.Syntax, request.Selection)
		if !found {
			return nil, errNoTerm
		}
		q = query{source.NewFile(termName, term.Text), term.Span}
	}
	value, err := d.Show(ctx, q.text, nqthm.ShowOptions{
		MaxEvalSteps: request.MaxEvalSteps, MaxSteps: request.MaxSteps, Progress: request.Progress,
		State: func() (*piton.State, error) { return d.startingState(ctx, request) },
	})
	// If (STATE) has no value because of errors in the file, those say more.
	if improper, ok := errors.AsType[*language.ImproperError](err); ok {
		return nil, improper
	}
	if failure, ok := errors.AsType[*nqthm.Error](err); ok {
		d.noteContractDefinition(failure)
		return q.failed(failure), nil
	}
	if err != nil {
		return nil, err
	}
	return &language.Result{
		JSON: map[string]string{"value": value},
		Print: func(p *terminal.Printer) {
			for line := range termtext.Lines(value) {
				p.Printf("%s\n", words.Printable(line))
			}
		},
		Outcome: func() *language.Outcome { return q.outcome(value, request.MaxOutput) },
	}, nil
}

// outcome shows a value after its term. One that is too long for that is also given as output,
// up to maxOutput bytes unless that is 0.
func (q query) outcome(value string, maxOutput int) *language.Outcome {
	brief := words.Clip(value, valueInHint)
	o := &language.Outcome{Summary: "= " + brief}
	if brief != value {
		var output strings.Builder
		for line := range termtext.Lines(value) {
			if maxOutput > 0 && output.Len()+len(line) > maxOutput {
				output.WriteString("… the command line's eval prints the rest\n")
				break
			}
			output.WriteString(words.Printable(line) + "\n")
		}
		o.Output = output.String()
	}
	q.addHint(o, o.Summary, words.Clip(cmp.Or(o.Output, o.Summary), valueInTooltip))
	return o
}

func (q query) addHint(o *language.Outcome, label, tooltip string) {
	if q.place.File != nil {
		o.Results = append(o.Results, language.Hint{At: q.place.After(), Label: words.Printable(label), Tooltip: tooltip})
	}
}

// failed returns the result for a term that has no value.
func (q query) failed(failure *nqthm.Error) *language.Result {
	problem := q.inDocument(failure.Diagnostic)
	result := &language.Result{
		Ending: language.Failed, OnStderr: true,
		JSON:  report.NewCheck(false, []diag.Diagnostic{problem}, 0),
		Print: func(p *terminal.Printer) { p.Diagnostics([]diag.Diagnostic{problem}, 0) },
		Outcome: func() *language.Outcome {
			o := &language.Outcome{Summary: problem.Message, Failed: true}
			q.addHint(o, "✗ "+words.Clip(problem.Message, 2*valueInHint), problem.Message)
			if q.place.File != nil {
				o.AddFailure(q.place.FirstLine(), problem, problem.Message)
			}
			return o
		},
	}
	// A limit or an improper state is no slip in writing the term.
	isSlip := failure.Code == diag.BadTerm || failure.Code != diag.LimitExceeded && !failure.InState
	if failure.AtStepLimit {
		result.Ending = language.AtStepLimit
	} else if isSlip && failure.Span.File == q.text {
		result.Ending = language.Misused
	}
	return result
}

// inDocument moves a diagnostic's places from the term's text to the document, if that is where the text came from.
func (q query) inDocument(problem diag.Diagnostic) diag.Diagnostic {
	move := func(span *source.Span) {
		if span.File == q.text && q.place.File != nil {
			*span = source.Span{File: q.place.File, Start: q.place.Start + span.Start, End: q.place.Start + span.End}
		}
	}
	move(&problem.Span)
	problem.Related = slices.Clone(problem.Related)
	for i := range problem.Related {
		move(&problem.Related[i].Span)
	}
	problem.Fixes = nil
	return problem
}

// startingState returns the state that run would start with.
func (d *document) startingState(ctx context.Context, request language.Request) (*piton.State, error) {
	t, err := d.chooseFor(ctx, request)
	if ambiguous, ok := errors.AsType[*language.AmbiguousError](err); ok {
		return nil, fmt.Errorf("%w; call one by its name, as in (%s)", err, ambiguous.Names[0])
	} else if err != nil {
		return nil, err
	}
	if t.unit.State.IsLibrary() {
		return nil, backend.ErrLibrary
	}
	return t.unit.State, nil
}

// noteContractDefinition explains why a function that a (:define …) seems to give is unknown.
func (d *document) noteContractDefinition(failure *nqthm.Error) {
	if !failure.Foreign || len(d.Units) == 0 {
		return
	}
	// The error is on the call, or on its name.
	name, _, _ := strings.Cut(strings.Trim(failure.Span.Text(), "()"), " ")
	for _, definition := range d.Units[0].Checked.Definitions {
		if strings.EqualFold(definition.Name, name) {
			failure.Message = definition.Name + " is a (:define …), which only contracts can use; a term calls functions that a DEFN defines"
		}
	}
}
