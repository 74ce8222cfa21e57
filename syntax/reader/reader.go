// Package reader parses text into s-expressions, for any language of the Lisp family.
//
// It accepts any text: what it cannot read becomes a diagnostic, and it goes on. A [Dialect] gives the
// lexical rules. Where parentheses do not balance, the reader guesses which one is missing or extra from
// the indentation and the dialect's [Grammar], reports it with a fix, and reads the text as if repaired.
//
// Start with [New] and [Reader.Read]. Inside, scan.go makes tokens and parser.go makes data; for a
// broken text, repair.go tries edits and fit.go scores them.
package reader

import (
	"cmp"
	"maps"
	"slices"
	"sync"
	"unicode/utf8"

	"piton-lsp/syntax/diag"
	"piton-lsp/syntax/limits"
	"piton-lsp/syntax/sexp"
	"piton-lsp/syntax/source"
)

// Syntax is a file as read. With the file's text, its spans account for every byte.
type Syntax struct {
	File  *source.File
	Forms []sexp.Node
	// Comments are in order. A #; and its datum are one comment.
	Comments []source.Span
	Problems diag.List
	// Cut is set when reading stopped early, so that what is missing from Forms means nothing.
	Cut bool
}

// A Reader reads one dialect. It is safe for concurrent use.
type Reader struct {
	dialect Dialect
	grammar func() *Grammar
	// flags are set on every node.
	flags   sexp.Flags
	classes [256]class
	// marks are the dialect's own tokens of fixed spelling, longest first.
	marks []mark
	// startsWordOnly holds the bytes with which nothing but an ordinary word begins.
	startsWordOnly [256]bool
}

type mark struct {
	text string
	kind TokenKind
}

const datumCommentMark = "#;"

// New returns the reader of a dialect.
func New(d Dialect) *Reader {
	d.Prefixes = maps.Clone(d.Prefixes)
	delete(d.Prefixes, "")
	if d.Classify == nil {
		d.Classify = integerOrName
	}
	r := &Reader{dialect: d, grammar: sync.OnceValue(d.buildGrammar), classes: byteClasses(&d), marks: marksOf(&d)}
	if !d.NilIsEmptyList {
		r.flags = sexp.Distinct
	}
	for c := range utf8.RuneSelf {
		r.startsWordOnly[c] = c != '#' && r.classes[c] != delimiter
	}
	for _, mark := range r.marks {
		r.startsWordOnly[mark.text[0]] = false
	}
	return r
}

func marksOf(d *Dialect) (marks []mark) {
	for prefix := range d.Prefixes {
		marks = append(marks, mark{prefix, Prefix})
	}
	if d.Brackets {
		marks = append(marks, mark{"[", Open}, mark{"]", Close})
	}
	if d.Vectors {
		marks = append(marks, mark{"#(", Open})
	}
	if d.DatumComments {
		marks = append(marks, mark{datumCommentMark, Prefix})
	}
	slices.SortFunc(marks, func(a, b mark) int { return cmp.Compare(len(b.text), len(a.text)) })
	return marks
}

// Read reads a whole file.
func (r *Reader) Read(file *source.File) *Syntax {
	if len(file.Text) > limits.FileBytes {
		syntax := &Syntax{File: file, Cut: true}
		syntax.Problems.Add(file.Span(0, 0), diag.LimitExceeded, "the text is %v", source.ErrTooLarge)
		return syntax
	}
	p := r.parse(file, nil, false)
	if p.hasLongText && p.Problems.Errors > 0 {
		// A stray quote turns all later strings inside out. If one explains everything, it is the only error.
		mended := r.parse(file, nil, true)
		if found := mended.Problems.Items; len(found) == 1 && found[0].Code == diag.UnclosedString {
			return mended.Syntax
		}
	}
	if p.unbalanced && !p.Cut && p.Problems.Omitted == 0 {
		if repairs := r.findRepairs(file.Text); len(repairs) > 0 {
			p = r.parse(file, repairs, false)
		}
	}
	return p.Syntax
}
