package proofs

import (
	"fmt"
	"slices"
	"strings"

	"piton-lsp/analysis/prove"
	"piton-lsp/analysis/refute"
	"piton-lsp/internal/language"
	"piton-lsp/syntax/diag"
	"piton-lsp/syntax/source"
	"piton-lsp/syntax/words"
)

// Diagnostics returns the diagnostics of the proofs so far. One whose place is in an included file
// is moved to the contract's name.
func (b *Board) Diagnostics() []diag.Diagnostic {
	var found []diag.Diagnostic
	for _, p := range b.done() {
		for _, d := range p.Diagnostics() {
			if d.Span.File != b.file {
				d.Related = []diag.Related{{Span: d.Span, Message: "the instruction"}}
				d.Span = p.Contract.NameSpan
			}
			found = append(found, d)
		}
	}
	return found
}

// Lenses returns each contract's verdict, above the contract and above its routine.
func (b *Board) Lenses() []language.Action {
	b.recall()
	const proving = "proving…"
	var lenses []language.Action
	for _, c := range b.contracts() {
		lens := language.Action{Title: "not proved yet: click to prove", TitleIfWorkIsDue: proving, Command: language.Prove}
		// This is asked first, so that work which ends in between is seen to have left its verdict.
		isWorking := b.isWorking()
		if p, isFinal := b.finalVerdict(c); isFinal {
			lens = language.Action{Title: p.lensTitle(), Command: language.Prove}
		} else if isWorking {
			lens.Title = proving
		}
		for _, at := range []source.Span{c.NameSpan, b.unit.State.Programs[c.Program].NameSpan} {
			if at.File == b.file {
				lens.At = at
				lenses = append(lenses, lens)
			}
		}
	}
	return lenses
}

func (p Proof) lensTitle() string {
	title := map[prove.Status]string{prove.Proved: "✓ ", prove.Refuted: "✗ ", prove.Unknown: "? "}[p.Status] + p.Summary()
	if p.mayNotEnd() {
		// A tick would read as "correct", and a routine that never ends meets any :ensures.
		title = "◐ " + p.Summary()
	}
	if p.SolverUndecided {
		title += "; " + words.Clip(p.SolverNote, 80) + "; click to try again"
	} else if next := p.nextSteps(); next != nil {
		title += "; " + words.Clip(next[0], 120)
	}
	return words.Printable(title)
}

// Actions offers a counterexample as a test, on its contract and where it fails. It also offers the
// guessed invariants.
func (b *Board) Actions(at source.Span) []language.Action {
	var actions []language.Action
	b.recall()
	line := b.file.LineSpan(at.Line())
	for _, p := range b.done() {
		example := p.Counterexample
		if example == nil || !p.Contract.Span.Touches(at) && !example.Span.Touches(line) {
			continue
		}
		debug := language.Action{Title: "Debug the counterexample", Command: language.StartDebug, Test: example.Name, Edits: []source.Edit{}}
		if name, text := b.asNewTest(example); text != "" {
			// It goes after the contract, and after any comment on that line.
			end := b.file.LineSpan(p.Contract.Span.EndLine())
			if rest := strings.TrimSpace(p.Contract.Span.After().To(end).Text()); rest != "" && rest[0] != ';' {
				end = p.Contract.Span
			}
			edits := []source.Edit{{Span: end.After(), Text: strings.ReplaceAll("\n\n"+strings.TrimSpace(text), "\n", b.file.Newline())}}
			actions = append(actions, language.Action{Title: "Add the counterexample as a test", Edits: edits})
			debug.Title, debug.Test, debug.Edits = "Add the counterexample as a test, and debug it", name, edits
		}
		actions = append(actions, debug)
	}
	return append(actions, b.guessActions(at)...)
}

// asNewTest returns a counterexample as a test whose name is not in use. The text is empty if the
// file has that test already. The name must be checked here, because a cached proof has not seen
// the tests that were added since.
func (b *Board) asNewTest(example *refute.Counterexample) (name, text string) {
	taken := map[string]bool{}
	for _, test := range b.unit.Checked.Tests {
		if slices.Equal(strings.Fields(test.Span.Text()), strings.Fields(example.Test)) {
			return example.Name, ""
		}
		taken[test.Name] = true
	}
	name = example.Name
	for n := 2; taken[name]; n++ {
		name = fmt.Sprint(example.Name, "-", n)
	}
	return name, strings.Replace(example.Test, example.Name, name, 1)
}

// Describe adds to a hover what the proofs say of the name that is defined at a span: a loop's label, or a routine.
func (b *Board) Describe(text *language.Markup, definition source.Span) {
	b.recall()
	for _, p := range b.done() {
		if b.unit.State.Programs[p.Contract.Program].NameSpan == definition {
			text.Text("Contract: %s.", strings.Join(slices.Concat([]string{p.Summary()}, p.details(), p.nextSteps()), "; "))
		}
		for _, found := range p.Invariants {
			if p.loopHead(found) == definition {
				text.Text("Invariant, under the contract of %s:", p.Contract.Name)
				text.Code("piton", "%s", found.Term)
			}
		}
		p.describeGuessed(text, definition)
	}
}
