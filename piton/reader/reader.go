// Package reader turns text in Nqthm's syntax into data with spans. It accepts any text: what
// it cannot read becomes a diagnostic, and it goes on. Where parentheses do not balance, it
// guesses the slip from Piton's grammar and the indentation, and reads the text as if mended.
package reader

import (
	"slices"

	"piton-lsp/syntax/diag"
	"piton-lsp/syntax/limits"
	"piton-lsp/syntax/sexp"
	"piton-lsp/syntax/source"
	"piton-lsp/syntax/words"
)

// Syntax is a file as read. With the file's text, its spans account for every byte.
type Syntax struct {
	File     *source.File
	Forms    []sexp.Node
	Comments []source.Span
	Problems diag.List
	// Cut is set when reading stopped early, so that what is missing from Forms means nothing.
	Cut bool
}

// Read reads a whole file.
func Read(file *source.File) *Syntax {
	if len(file.Text) > limits.FileBytes {
		syntax := &Syntax{File: file, Cut: true}
		syntax.Problems.Add(file.Span(0, 0), diag.LimitExceeded, "the text is %v", source.ErrTooLarge)
		return syntax
	}
	p := parse(file, nil)
	if p.unbalanced && !p.Cut && p.Problems.Omitted == 0 {
		if repairs := findRepairs(file.Text); len(repairs) > 0 {
			p = parse(file, repairs)
		}
	}
	return p.Syntax
}

type parser struct {
	*Syntax
	text     string
	problems *diag.List
	folded   map[string]string

	// pending holds the items of all open lists, and opened says where each list starts in it.
	pending []sexp.Node
	opened  []openList
	// slab is unused room for the items of closed lists.
	slab []sexp.Node

	previous   Token
	unbalanced bool
}

type openList struct {
	start int32 // the offset of its parenthesis or prefix
	first int32 // the index of its first item in pending
	// dot is the offset of its dot, or 0, and afterDot counts the data since then.
	dot, afterDot int32
	prefixed      bool
	// continues marks a list after a dot, whose items belong to the list around it.
	continues bool
	dotted    bool
}

func parse(file *source.File, repairs []repair) *parser {
	p := &parser{Syntax: &Syntax{File: file}, text: file.Text, folded: map[string]string{}}
	p.problems = &p.Problems
	s := scanner{text: file.Text}
	for p.census(); !p.Cut; {
		token := s.next()
		if p.Problems.Errors > limits.Errors {
			p.Cut = true
		}
		skip := false
		for ; len(repairs) > 0 && repairs[0].at == token.Start; repairs = repairs[1:] {
			skip = p.mend(repairs[0].edit, token) || skip
		}
		if skip {
			continue
		}
		switch token.Kind {
		case Open:
			p.open(p.span(token), false)
		case Close:
			if !p.close(token.End, 0) {
				p.unbalanced = true
				p.mend(dropClose, token)
			}
		case Word:
			p.word(token)
		case Prefix:
			p.prefix(token)
		case Text:
			p.string(token)
		case Comment:
			p.comment(token)
			continue
		case end:
			return p.finish()
		}
		p.previous = token
	}
	return p.finish()
}

func (p *parser) finish() *parser {
	for len(p.opened) > 0 {
		if p.Cut {
			p.close(p.previous.End, sexp.Unclosed)
		} else {
			p.unbalanced = true
			p.mend(addClose, Token{})
		}
	}
	p.Forms, p.pending = slices.Clone(p.pending), nil
	return p
}

func (p *parser) span(token Token) source.Span {
	return source.Span{File: p.File, Start: token.Start, End: token.End}
}

func (p *parser) byteAt(offset int32) source.Span {
	return p.span(Token{Start: offset, End: offset + 1})
}

func (p *parser) comment(token Token) {
	p.Comments = append(p.Comments, p.span(token))
	if token.traits&unterminated != 0 {
		p.Cut = true
		p.problems.Add(p.File.Span(int(token.Start), int(token.Start)+2), diag.UnclosedComment, "this comment never ends; add its closing |#")
	}
}

func (p *parser) refuse(at source.Span, format string, limit int) {
	if !p.Cut {
		p.Cut = true
		p.problems.Add(at.FirstLine(), diag.LimitExceeded, format, words.Number(limit))
	}
}

func (p *parser) open(at source.Span, prefixed bool) {
	depth := len(p.opened)
	if depth == limits.Nesting {
		p.refuse(at, "nesting is past the limit of %s levels", limits.Nesting)
	}
	continues := depth > 0 && p.opened[depth-1].dot != 0 && p.opened[depth-1].afterDot == 0
	p.opened = append(p.opened, openList{start: at.Start, first: int32(len(p.pending)), prefixed: prefixed, continues: continues})
}

// add appends a datum to the innermost open list.
func (p *parser) add(node sexp.Node) {
	p.pending = append(p.pending, node)
	if len(p.opened) == 0 {
		return
	}
	switch list := &p.opened[len(p.opened)-1]; {
	case list.prefixed:
		p.seal(node.End, sexp.Abbreviated)
	case list.dot != 0:
		if list.afterDot++; node.IsNil() && list.afterDot == 1 {
			p.pending = p.pending[:len(p.pending)-1]
		} else {
			list.dotted = true
		}
	}
}

func (p *parser) dot(span source.Span) {
	if len(p.opened) == 0 {
		p.problems.Add(span, diag.PastedCharacter, "full stop outside the parentheses, as after a display in a document; delete it").
			Replace("Delete the full stop", span, "")
		return
	}
	list := &p.opened[len(p.opened)-1]
	if list.dot != 0 || list.prefixed || int(list.first) == len(p.pending) {
		p.add(p.badDot(span))
		return
	}
	list.dot = span.Start
}

func (p *parser) badDot(span source.Span) sexp.Node {
	p.problems.Add(span, diag.BadToken, "misplaced dot; it stands before the last datum of a list, as in (NAME . 0)")
	return sexp.NewAtom(sexp.Bad, ".", span)
}

// danglingPrefixes ends the quotes that have nothing to quote.
func (p *parser) danglingPrefixes() {
	if depth := len(p.opened); depth > 0 && p.opened[depth-1].prefixed {
		mark := p.pending[len(p.pending)-1].Span
		if !p.Cut {
			p.problems.Add(mark, diag.BadToken, "nothing follows this %s; add a datum or delete it", mark.Text())
		}
		p.add(sexp.NewAtom(sexp.Bad, "", mark.After()))
	}
}

// close ends the innermost list, and reports whether there was one.
func (p *parser) close(end int32, flags sexp.Flags) bool {
	p.danglingPrefixes()
	if len(p.opened) == 0 {
		return false
	}
	p.seal(end, flags)
	return true
}

func (p *parser) seal(end int32, flags sexp.Flags) {
	list := p.opened[len(p.opened)-1]
	p.opened = p.opened[:len(p.opened)-1]
	if list.dot != 0 && list.afterDot != 1 {
		bad := p.badDot(p.byteAt(list.dot))
		bad.Span = p.span(Token{Start: end, End: end})
		p.pending, list.dotted = append(p.pending, bad), false
	}
	if list.continues {
		outer := &p.opened[len(p.opened)-1]
		outer.afterDot, outer.dotted = 1, list.dotted
		return
	}
	if list.dotted {
		flags |= sexp.Dotted
	}
	items := p.keep(p.pending[list.first:])
	p.pending = p.pending[:list.first]
	p.add(sexp.NewList(items, flags, source.Span{File: p.File, Start: list.start, End: end}))
}

// keep copies items out of pending, into storage that many lists share.
func (p *parser) keep(items []sexp.Node) []sexp.Node {
	const slabNodes = 2048
	if len(items) > len(p.slab) {
		if len(items) > slabNodes/8 {
			return append([]sexp.Node(nil), items...)
		}
		p.slab = make([]sexp.Node, max(len(items), min(slabNodes, len(p.text)/2)))
	}
	kept := p.slab[:len(items):len(items)]
	p.slab = p.slab[len(items):]
	copy(kept, items)
	return kept
}
