package reader

import (
	"slices"

	"piton-lsp/internal/shared/slab"
	"piton-lsp/syntax/diag"
	"piton-lsp/syntax/limits"
	"piton-lsp/syntax/sexp"
	"piton-lsp/syntax/source"
	"piton-lsp/syntax/words"
)

// A parser builds data from tokens. It keeps its own stack, so deep nesting cannot overflow Go's.
type parser struct {
	*Reader
	*Syntax
	text     string
	problems *diag.List
	folded   map[string]string

	// pending holds the items of all open lists, and opened says where each list starts in it.
	pending []sexp.Node
	opened  []openList
	// closed holds the items of closed lists.
	closed slab.Slab[sexp.Node]

	previous   Token
	unbalanced bool
	// hasLongText is set if a string goes over a line end.
	hasLongText bool
}

// A listKind says what began an open list.
type listKind uint8

const (
	parenthesized listKind = iota
	vector
	// These two end by themselves, after one datum.
	abbreviation
	datumComment
)

type openList struct {
	start int32 // the offset of its parenthesis or prefix
	first int32 // the index of its first item in pending
	// dot is the offset of its dot, or 0, and afterDot counts the data since then.
	dot, afterDot int32
	kind          listKind
	// closer is the ) or ] that the list needs, or 0 if a repair opened it.
	closer byte
	// continues marks a list after a dot, whose items belong to the list around it.
	continues bool
	dotted    bool
}

func (l *openList) prefixed() bool { return l.kind >= abbreviation }

// parse reads a file as if the repairs had been made.
func (r *Reader) parse(file *source.File, repairs []repair, oneLineTexts bool) *parser {
	p := &parser{Reader: r, Syntax: &Syntax{File: file}, text: file.Text, folded: map[string]string{}}
	p.problems = &p.Problems
	// A large file has hundreds of thousands of nodes, so large chunks pay.
	p.closed.MaxChunk = 2048
	s := scanner{Reader: r, text: file.Text, oneLineTexts: oneLineTexts}
	p.countAhead()
	for !p.Cut {
		token := s.next()
		if p.Problems.Errors > limits.Errors {
			p.Cut = true
		}
		skip := false
		for ; len(repairs) > 0 && repairs[0].at == token.Start; repairs = repairs[1:] {
			p.applyRepair(repairs[0].edit, token)
			skip = skip || repairs[0].edit.deletes()
		}
		if skip {
			continue
		}
		switch token.Kind {
		case Open:
			p.openParen(token)
		case Close:
			p.closeParen(token)
		case Word:
			p.word(token)
		case Prefix:
			p.prefix(token)
		case Text:
			p.string(token)
			p.hasLongText = p.hasLongText || token.traits&crossesLines != 0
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
			p.endPrefixes()
			if len(p.opened) > 0 {
				p.close(p.previous.End, sexp.Unclosed)
			}
		} else {
			p.unbalanced = true
			p.applyRepair(addClose, Token{})
		}
	}
	p.Forms = slices.Clone(p.pending)
	p.pending = nil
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

func (p *parser) openParen(token Token) {
	kind := parenthesized
	if p.text[token.Start] == '#' {
		kind = vector
	}
	p.open(p.span(token), kind)
	p.opened[len(p.opened)-1].closer = closerOf(p.text[token.Start])
}

// closerOf returns the partner of an Open token, given its first byte.
func closerOf(opener byte) byte {
	if opener == '[' {
		return ']'
	}
	return ')'
}

func (p *parser) closeParen(token Token) {
	p.endPrefixes()
	if len(p.opened) == 0 {
		p.unbalanced = true
		p.applyRepair(dropClose, token)
		return
	}
	if list := &p.opened[len(p.opened)-1]; list.closer != p.text[token.Start] {
		p.wrongCloser(list, token)
	}
	p.close(token.End, 0)
}

func (p *parser) open(at source.Span, kind listKind) {
	depth := len(p.opened)
	if depth == limits.Nesting {
		p.refuse(at, "nesting is past the limit of %s levels", limits.Nesting)
	}
	continues := kind != vector && kind != datumComment && depth > 0 && p.opened[depth-1].dot != 0 && p.opened[depth-1].afterDot == 0
	p.opened = append(p.opened, openList{start: at.Start, first: int32(len(p.pending)), kind: kind, continues: continues})
}

// add appends a datum to the innermost open list.
func (p *parser) add(node sexp.Node) {
	node.Flags |= p.flags
	p.pending = append(p.pending, node)
	if len(p.opened) == 0 {
		return
	}
	switch list := &p.opened[len(p.opened)-1]; {
	case list.prefixed():
		p.close(node.End, sexp.Abbreviated)
	case list.dot != 0:
		list.afterDot++
		if node.IsNil() && list.afterDot == 1 {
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
	if list.dot != 0 || list.kind != parenthesized || int(list.first) == len(p.pending) {
		p.add(p.badDot(span))
		return
	}
	list.dot = span.Start
}

func (p *parser) badDot(span source.Span) sexp.Node {
	p.problems.Add(span, diag.BadToken, "misplaced dot; it stands before the last datum of a list, as in (NAME . 0)")
	return sexp.NewAtom(sexp.Bad, ".", span)
}

// endPrefixes reports and ends the prefixes that have no datum after them.
func (p *parser) endPrefixes() {
	for len(p.opened) > 0 && p.opened[len(p.opened)-1].prefixed() {
		mark := p.pending[len(p.pending)-1].Span
		if !p.Cut {
			p.problems.Add(mark, diag.BadToken, "nothing follows this %s; add a datum or delete it", mark.Text())
		}
		p.add(sexp.NewAtom(sexp.Bad, "", mark.After()))
	}
}

// close ends the innermost list, and adds it to the one around it.
func (p *parser) close(end int32, flags sexp.Flags) {
	list := p.opened[len(p.opened)-1]
	p.opened = p.opened[:len(p.opened)-1]
	if list.kind == datumComment {
		p.dropCommented(list, end)
		return
	}
	if list.dot != 0 && list.afterDot != 1 {
		bad := p.badDot(p.byteAt(list.dot))
		bad.Span = p.span(Token{Start: end, End: end})
		p.pending = append(p.pending, bad)
		list.dotted = false
	}
	if list.continues {
		outer := &p.opened[len(p.opened)-1]
		outer.afterDot = 1
		outer.dotted = list.dotted
		return
	}
	if list.dotted {
		flags |= sexp.Dotted
	}
	items := p.keep(p.pending[list.first:])
	p.pending = p.pending[:list.first]
	span := source.Span{File: p.File, Start: list.start, End: end}
	if list.kind == vector {
		p.add(sexp.NewVector(items, flags, span))
	} else {
		p.add(sexp.NewList(items, flags, span))
	}
}

// dropCommented turns a #; and its datum into one comment, which replaces any comments inside it.
func (p *parser) dropCommented(list openList, end int32) {
	p.pending = p.pending[:list.first]
	first := len(p.Comments)
	for first > 0 && p.Comments[first-1].Start > list.start {
		first--
	}
	last := first
	for last < len(p.Comments) && p.Comments[last].Start < end {
		last++
	}
	p.Comments = slices.Replace(p.Comments, first, last, p.span(Token{Start: list.start, End: end}))
}

// keep copies items out of pending, into storage that many lists share.
func (p *parser) keep(items []sexp.Node) []sexp.Node {
	kept := p.closed.Make(len(items))
	copy(kept, items)
	return kept
}
