package reader

import (
	"piton-lsp/syntax/diag"
	"piton-lsp/syntax/sexp"
	"piton-lsp/syntax/source"
	"piton-lsp/syntax/words"
)

// applyRepair reports a missing or extra parenthesis before or at token, and supplies a missing one.
func (p *parser) applyRepair(edit edit, token Token) {
	at := p.span(token)
	switch edit {
	case addClose:
		p.endPrefixes()
		if len(p.opened) > 0 {
			p.missingClose()
			p.close(p.previous.End, sexp.Unclosed)
		}
	case dropOpen:
		p.problems.Add(at, diag.UnclosedParen, "this %s is never closed, and seems to be extra; delete it", at.Text()).Replace("Delete the "+at.Text(), at, "")
	case dropClose:
		p.problems.Add(at, diag.UnmatchedParen, "this %s is one too many; delete it", at.Text()).Replace("Delete the "+at.Text(), at, "")
	case addOpen:
		*p.problems.Add(at, diag.UnmatchedParen, "") = missingOpen(at, "(", ")")
		p.open(at, parenthesized)
		p.previous = Token{Start: token.Start, End: token.Start}
	}
}

func missingOpen(before source.Span, opener, closer string) diag.Diagnostic {
	line := before.FirstLine()
	d := diag.New(line, diag.UnmatchedParen, "missing %s before %s: a later %s has no partner", opener, words.Clip(line.Text(), 40), closer)
	d.Replace("Insert "+opener, before.Before(), opener)
	return d
}

// wrongCloser handles a ) or ] that is not the one which the list was known to need.
func (p *parser) wrongCloser(list *openList, token Token) {
	at := p.span(token)
	if list.closer != 0 {
		opener, closer := p.openerOf(list), string(rune(list.closer))
		p.problems.Add(at, diag.UnmatchedParen, "this %s closes the %s from line %d; write %s", at.Text(), opener.Text(), opener.Line()+1, closer).
			Replace("Replace with "+closer, at, closer).Note(opener, "opened here")
		return
	}
	// A repair opened the list, and only now is it known that a [ was missing.
	for i, d := range p.problems.Items {
		if at.Text() == "]" && d.Code == diag.UnmatchedParen && d.Span.Start == list.start {
			p.problems.Items[i] = missingOpen(d.Span, "[", "]")
			return
		}
	}
}

func (p *parser) openerOf(list *openList) source.Span {
	opener := p.byteAt(list.start)
	if list.kind == vector {
		opener.End++
	}
	return opener
}

// missingClose reports that the innermost list should have ended after the previous token.
func (p *parser) missingClose() {
	list := p.opened[len(p.opened)-1]
	last := p.span(p.previous)
	opening, closing := "(", ")"
	if list.closer != 0 {
		opening, closing = p.openerOf(&list).Text(), string(rune(list.closer))
	}
	// Several missing at one place are one mistake, with one fix.
	if n := len(p.problems.Items); n > 0 && p.problems.Items[n-1].Code == diag.UnclosedParen && p.problems.Items[n-1].Span == last {
		p.problems.Items[n-1].Fixes[0].Edits[0].Text += closing
		return
	}
	p.offerExtraOpen()
	name := "the list"
	if int(list.first) < len(p.pending) && p.pending[list.first].Kind == sexp.Symbol {
		name = opening + p.pending[list.first].Brief() + " …"
	}
	opener := p.openerOf(&list)
	d := p.problems.Add(last, diag.UnclosedParen, "missing %s after this, to close %s from line %d", closing, name, opener.Line()+1)
	d.Replace("Close the parenthesis", last.After(), closing)
	if last == opener {
		d.Replace("Delete the "+opening, opener, "")
	} else {
		d.Note(opener, "opened here")
	}
}

// offerExtraOpen reports a ( whose deletion would do as well as adding the ) that the innermost list lacks.
func (p *parser) offerExtraOpen() {
	find := p.grammar().ExtraOpen
	if find == nil {
		return
	}
	depth := len(p.opened)
	head := func(level int) string {
		if first := int(p.opened[level].first); first < len(p.pending) {
			return p.pending[first].Name()
		}
		return ""
	}
	last := p.span(p.previous)
	innermost := sexp.NewList(p.pending[p.opened[depth-1].first:], 0, last)
	if extra := find(&innermost, depth, head); extra != nil {
		at := p.byteAt(extra.Start)
		p.problems.Add(at, diag.UnclosedParen, "this ( may be extra: delete it, or else add the ) that line %d lacks", last.Line()+1).
			Replace("Delete the (", at, "")
	}
}
