package analysis

import (
	"context"
	"slices"

	"piton-lsp/piton/nqthm"
	"piton-lsp/piton/reader"
	"piton-lsp/syntax/diag"
	"piton-lsp/syntax/source"
)

// Show evaluates the one Nqthm term in a text, and returns its value, written as a term. The term may
// call the DEFNs of the file, of its libraries and of the files that it includes. Errors in the file
// matter only if they are in a DEFN that is called. Show's error is an *nqthm.Error, or the context's.
func (r *Result) Show(ctx context.Context, term *source.File, options nqthm.ShowOptions) (string, error) {
	text := reader.Read(term)
	problem := firstError(text.Problems.Items)
	switch {
	case problem != nil:
	case len(text.Forms) == 0:
		problem = new(diag.New(term.Span(0, 0), diag.BadTerm, "there is no term to evaluate; give one such as (PLUS 1 2)"))
	case len(text.Forms) > 1:
		problem = new(diag.New(text.Forms[1].Anchor(), diag.BadTerm, "this follows the end of the term; give one term, such as (PLUS 1 2)"))
	case r.Cut:
		problem = firstError(r.Problems.Items)
	}
	if problem != nil {
		return "", &nqthm.Error{Diagnostic: *problem}
	}
	// A copy lets several terms be evaluated at once. A file must come before those whose DEFNs it calls.
	world := *r.world
	for _, included := range slices.Backward(r.includedWorlds) {
		world.Use(included)
	}
	result, failure := world.Show(ctx, &text.Forms[0], options)
	if err := ctx.Err(); err != nil {
		return "", err
	}
	// What an unreadable DEFN gave, even a failure, rests on a guess at what it says.
	if problem := r.firstUnreadable(result.Called); problem != nil {
		return "", &nqthm.Error{Diagnostic: *problem}
	}
	if failure != nil {
		r.noteAbsentLibraries(failure)
		// A misplaced parenthesis can hide the DEFNs that follow it.
		if problem := firstError(r.Problems.Items); problem != nil && failure.Foreign && !r.Proper {
			failure.Note(problem.Span, "the file has an error here, which may hide a DEFN: %s", problem.Message)
		}
		return "", failure
	}
	return result.Text, nil
}

// firstUnreadable returns the first error that the reader found in one of some DEFNs, or nil.
func (r *Result) firstUnreadable(defns map[*nqthm.Defn]bool) *diag.Diagnostic {
	var problems []diag.Diagnostic
	for defn := range defns {
		problems = append(problems, r.readingProblems(defn)...)
	}
	slices.SortFunc(problems, byPlace)
	return firstError(problems)
}

func firstError(problems []diag.Diagnostic) *diag.Diagnostic {
	at := slices.IndexFunc(problems, func(d diag.Diagnostic) bool { return d.Severity == diag.Error })
	if at < 0 {
		return nil
	}
	return &problems[at]
}
