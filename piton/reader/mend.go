package reader

import (
	"slices"

	"piton-lsp/syntax/diag"
	"piton-lsp/syntax/sexp"
	"piton-lsp/syntax/words"
)

// mend reports a slip of parentheses before or at token, and reads on as if it were not there.
// It returns whether the token is to be skipped.
func (p *parser) mend(edit edit, token Token) (skip bool) {
	at := p.span(token)
	switch edit {
	case addClose:
		if p.danglingPrefixes(); len(p.opened) > 0 {
			p.missingClose()
			p.close(p.previous.End, sexp.Unclosed)
		}
	case dropOpen:
		p.problems.Add(at, diag.UnclosedParen, "this ( is never closed, and seems to be extra; delete it").Replace("Delete the (", at, "")
	case dropClose:
		p.problems.Add(at, diag.UnmatchedParen, "this ) is one too many; delete it").Replace("Delete the )", at, "")
	case addOpen:
		p.problems.Add(at.FirstLine(), diag.UnmatchedParen, "missing ( before %s: a later ) has no partner", words.Clip(at.FirstLine().Text(), 40)).
			Replace("Insert (", at.Before(), "(")
		p.open(at, false)
		p.previous = Token{Start: token.Start, End: token.Start}
	}
	return edit == dropOpen || edit == dropClose
}

func (p *parser) missingClose() {
	list := p.opened[len(p.opened)-1]
	last := p.span(p.previous)
	// Several missing at one place are one slip, with one fix.
	if n := len(p.problems.Items); n > 0 && p.problems.Items[n-1].Code == diag.UnclosedParen && p.problems.Items[n-1].Span == last {
		p.problems.Items[n-1].Fixes[0].Edits[0].Text += ")"
		return
	}
	p.offerSpareOpen()
	name := "the list"
	if int(list.first) < len(p.pending) && p.pending[list.first].Kind == sexp.Symbol {
		name = "(" + p.pending[list.first].Brief() + " …"
	}
	opener := p.byteAt(list.start)
	d := p.problems.Add(last, diag.UnclosedParen, "missing ) after this, to close %s from line %d", name, opener.Line()+1)
	if d.Replace("Close the parenthesis", last.After(), ")"); last == opener {
		d.Replace("Delete the (", opener, "")
	} else {
		d.Note(opener, "opened here")
	}
}

// offerSpareOpen names a ( that may be the slip in place of the ) that the innermost list lacks.
// Inside a DEFN, quoted data may have any shape, so nothing tells the two apart.
func (p *parser) offerSpareOpen() {
	depth, head := len(p.opened), func(depth int) string {
		if first := int(p.opened[depth].first); first < len(p.pending) {
			return p.pending[first].Name()
		}
		return ""
	}
	if head(0) != "DEFN" || depth > 2 && head(depth-3) == "P-STATE" {
		return
	}
	last := p.span(p.previous)
	innermost := sexp.NewList(p.pending[p.opened[depth-1].first:], 0, last)
	if extra := spareOpen(&innermost); extra != nil {
		at := p.byteAt(extra.Start)
		p.problems.Add(at, diag.UnclosedParen, "this ( may be extra: delete it, or else add the ) that line %d lacks", last.Line()+1).
			Replace("Delete the (", at, "")
	}
}

// spareOpen returns the list at the end of a term without whose ( its parent would be a program.
func spareOpen(term *sexp.Node) *sexp.Node {
	for term.IsCons() && !IsStateTerm(term) && !LooksLikeProgram(term) {
		items := term.Items()
		last := &items[len(items)-1]
		if !last.IsCons() {
			break
		}
		spliced := sexp.NewList(slices.Concat(items[:len(items)-1], last.Items()), 0, term.Span)
		if last.Flags&sexp.Abbreviated == 0 && LooksLikeProgram(&spliced) {
			return last
		}
		term = last
	}
	return nil
}
