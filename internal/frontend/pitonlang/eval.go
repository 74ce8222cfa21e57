package pitonlang

import (
	"context"
	"errors"
	"fmt"
	"strings"

	"piton-lsp/backend"
	"piton-lsp/internal/frontend/pitonlang/termtext"
	"piton-lsp/internal/language"
	"piton-lsp/internal/output/terminal"
	"piton-lsp/piton"
	"piton-lsp/piton/nqthm"
	"piton-lsp/syntax/diag"
	"piton-lsp/syntax/source"
	"piton-lsp/syntax/words"
)

// termName is what diagnostics call a term that is not in a file. The command's usage has the same word.
const termName = "TERM"

// eval gives the value of an Nqthm term. Unlike the other commands, it needs no state, unless the
// term asks for one with (STATE).
func (d *document) eval(ctx context.Context, request language.Request) (*language.Result, error) {
	term := source.NewFile(termName, request.Term)
	value, err := d.Show(ctx, term, nqthm.ShowOptions{
		MaxEvalSteps: request.MaxEvalSteps, MaxSteps: request.MaxSteps, Progress: request.Progress,
		State: func() (*piton.State, error) { return d.startingState(ctx, request) },
	})
	if failure, ok := errors.AsType[*nqthm.Error](err); ok {
		d.noteContractDefinition(failure)
		return nil, evalRefusal(failure, term)
	} else if err != nil {
		return nil, err
	}
	return &language.Result{
		Summary: words.Clip(value, 200),
		JSON:    map[string]string{"value": value},
		Print: func(p *terminal.Printer) {
			for line := range termtext.Lines(value) {
				p.Printf("%s\n", words.Printable(line))
			}
		},
	}, nil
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

// evalRefusal returns the command's error for a term that has no value.
func evalRefusal(failure *nqthm.Error, term *source.File) error {
	// If (STATE) has none because of errors in the file, those say more.
	if improper, ok := errors.AsType[*language.ImproperError](failure); ok {
		return improper
	}
	refusal := &language.ImproperError{Errors: []diag.Diagnostic{failure.Diagnostic}, AtStepLimit: failure.AtStepLimit}
	if failure.Span.File == term {
		// A limit or an improper state is no slip in writing the term.
		refusal.BadTarget = failure.Code == diag.BadTerm || failure.Code != diag.LimitExceeded && !failure.InState
	}
	return refusal
}
