package pitonlang

import (
	"iter"
	"strings"

	"piton-lsp/internal/language"
	"piton-lsp/internal/shared/usertests"
	"piton-lsp/piton/proper"
	"piton-lsp/syntax/diag"
	"piton-lsp/syntax/source"
	"piton-lsp/syntax/words"
)

// ownTests yields the tests that are written in the file, if it is proper.
func (d *document) ownTests() iter.Seq[*proper.Test] {
	return func(yield func(*proper.Test) bool) {
		for _, unit := range d.Units {
			for _, test := range unit.Checked.Tests {
				if unit.State != nil && test.Span.File == d.File && !yield(test) {
					return
				}
			}
		}
	}
}

// obsoleteTests marks each counterexample's test whose call its contract rules out.
func (d *document) obsoleteTests() []diag.Diagnostic {
	var found []diag.Diagnostic
	for test := range d.ownTests() {
		if breach := usertests.RuledOut(test); breach != nil {
			problem := diag.New(test.NameSpan, diag.ObsoleteTest, "this counterexample is obsolete: the contract of %s rules out its call, so remove the test", breach.Contract.Name)
			found = append(found, *problem.Note(breach.Span.FirstLine(), "this rules it out"))
		}
	}
	return found
}

// testRemovals offers to remove the obsolete tests at a span.
func (d *document) testRemovals(at source.Span) []language.Action {
	var actions []language.Action
	for test := range d.ownTests() {
		if test.Span.Touches(at) && usertests.RuledOut(test) != nil {
			edit := source.Edit{Span: d.withSpaceBefore(test.Span)}
			actions = append(actions, language.Action{Title: "Remove the obsolete test " + words.Printable(test.Name), Edits: []source.Edit{edit}})
		}
	}
	return actions
}

// withSpaceBefore adds the blank lines before a form to its span. It adds nothing if more follows on
// the form's last line, since that might then join a comment above.
func (d *document) withSpaceBefore(form source.Span) source.Span {
	rest := form.After().To(d.File.LineSpan(form.EndLine()))
	if strings.TrimSpace(rest.Text()) != "" {
		return form
	}
	before := strings.TrimRight(d.File.Text[:form.Start], " \t\r\n")
	return d.File.Span(len(before), int(form.End))
}
