package proofs

import (
	"fmt"
	"strings"

	"piton-lsp/internal/language"
	"piton-lsp/internal/output/report"
	"piton-lsp/internal/output/terminal"
	"piton-lsp/piton/format"
	"piton-lsp/piton/reader"
	"piton-lsp/syntax/source"
	"piton-lsp/syntax/words"
)

// This file shows the invariants that a proof guessed, and writes them into the contract.

// A guessedClause has the guessed terms of one label.
type guessedClause struct {
	label source.Span
	terms []string
}

func (p Proof) guessedClauses() (clauses []guessedClause) {
	for _, found := range p.Guessed {
		label := p.loopHead(found)
		if len(clauses) == 0 || clauses[len(clauses)-1].label != label {
			clauses = append(clauses, guessedClause{label: label})
		}
		last := &clauses[len(clauses)-1]
		last.terms = append(last.terms, found.Term)
	}
	return clauses
}

// lines returns the clause as the formatter lays it out in a contract, with its indentation.
func (c guessedClause) lines() []string {
	const opening = "(:contract C\n"
	separator := "\n"
	if len(c.terms) == 1 {
		separator = " "
	}
	text := fmt.Sprintf("%s  (:invariant %s%s%s))", opening, c.label.Text(), separator, strings.Join(c.terms, separator))
	file := source.NewFile("guessed.piton", text)
	// The text was printed from terms, so it is readable. If it were not, there would be no edits.
	edits, _ := format.Edits(reader.Read(file))
	text = strings.TrimSpace(source.Apply(file, edits))
	return strings.Split(strings.TrimSuffix(strings.TrimPrefix(text, opening), ")"), "\n")
}

func (p Proof) guessedAsJSON() (all []invariant) {
	for _, found := range p.Guessed {
		all = append(all, invariant{report.NewPlace(p.loopHead(found)), found.Term})
	}
	return all
}

func (p Proof) printGuessed(out *terminal.Printer) {
	if len(p.Guessed) > 0 {
		out.Printf("  the proof guessed and proved:\n")
	}
	for _, clause := range p.guessedClauses() {
		for _, line := range clause.lines() {
			out.Printf("  %s\n", words.Printable(line))
		}
	}
}

func (p Proof) describeGuessed(text *language.Markup, label source.Span) {
	for _, clause := range p.guessedClauses() {
		if clause.label == label {
			text.Text("Guessed and proved, for the contract of %s:", p.Contract.Name)
			text.Code("piton", "%s", strings.TrimSpace(strings.ReplaceAll(strings.Join(clause.lines(), "\n"), "\n  ", "\n")))
		}
	}
}

// guessActions offers to write the guessed invariants into a contract, on it and on their labels.
func (b *Board) guessActions(at source.Span) (actions []language.Action) {
	line := b.file.LineSpan(at.Line())
	for _, p := range b.done() {
		contract := p.Contract.Span
		if len(p.Guessed) == 0 || contract.File != b.file {
			continue
		}
		isNear := contract.Touches(at)
		for _, found := range p.Guessed {
			isNear = isNear || p.loopHead(found).Touches(line)
		}
		if !isNear {
			continue
		}
		var text strings.Builder
		for _, clause := range p.guessedClauses() {
			for _, line := range clause.lines() {
				text.WriteString(b.file.Newline() + line)
			}
		}
		// They go after the last clause, or after a comment that follows it.
		end := contract
		end.Start += int32(len(strings.TrimRight(strings.TrimSuffix(contract.Text(), ")"), " \t\r\n")))
		end.End = end.Start
		title := "Write the guessed invariants into the contract of " + words.Printable(p.Contract.Name)
		actions = append(actions, language.Action{Title: title, Edits: []source.Edit{{Span: end, Text: text.String()}}})
	}
	return actions
}
