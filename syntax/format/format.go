// Package format is a code formatter for any language that is written in s-expressions.
//
// It only ever changes the white space between tokens, so it keeps every comment, spelling and letter
// case. It breaks a line for being long only where a layout asks for that. A language's [Style] gives some lists a [Layout].
// The others keep the author's line breaks, with their arguments aligned under the first. Comments that
// end neighbouring lines share a column. Start with [Edits].
package format

import (
	"piton-lsp/syntax/diag"
	"piton-lsp/syntax/reader"
	"piton-lsp/syntax/sexp"
	"piton-lsp/syntax/source"
)

// A Style is how one language is laid out. Only Reader is required.
type Style struct {
	// Reader is the one that read the file.
	Reader *reader.Reader
	// Plan is called for each top-level form, and calls set for the lists and vectors in it that need a
	// layout of their own. set ignores any other node, and abbreviations such as 'X.
	Plan func(form *sexp.Node, set func(*sexp.Node, *Layout))
	// Partial leaves alone whatever Plan does not lay out, and allows errors that keep the lists intact.
	Partial bool
	// IsDirective reports, from the token after its parenthesis, whether a top-level form is a short
	// one that may share a line with the form before it.
	IsDirective func(head string) bool
}

// A Layout says where the items of a list go; they count from 0, the head. The zero Layout keeps the
// author's line breaks. It aligns later lines under the first item, or under the second if the first is a word.
type Layout struct {
	// Verbatim leaves the white space alone, and Flat puts the list on one line. Both also hold for
	// the lists inside that have no layout of their own.
	Verbatim, Flat bool
	// Stacked starts a line for each item after the one that they align under.
	Stacked bool
	// Break reports whether an item starts a line, given whether it did. The three above override it.
	Break func(item int, did bool) bool
	// Indent returns how far right of the parenthesis an item stands if it starts a line, or 0 to align it.
	Indent func(item int) int
	// Hang, if positive, is this list's own indent inside a list that has an Indent, as for a label.
	Hang int
	// Section starts a new column of trailing comments, as a top-level form does.
	Section bool
	// Wrapped, if set, takes this layout's place for a list that is written on one line and would
	// reach past column 100.
	Wrapped *Layout
}

var (
	topLevel = &Layout{}
	filled   = &Layout{}
	flat     = &Layout{Flat: true}
	verbatim = &Layout{Verbatim: true}
)

// Edits returns the changes that format a file, in order. If the text is unreadable it returns
// the reason instead.
func Edits(syntax *reader.Syntax, style Style) ([]source.Edit, *diag.Diagnostic) {
	for i, d := range syntax.Problems.Items {
		breaksLists := d.Code == diag.UnclosedParen || d.Code == diag.UnmatchedParen || d.Code == diag.UnclosedString
		if !style.Partial || syntax.Cut || breaksLists {
			return nil, &syntax.Problems.Items[i]
		}
	}
	layouts := map[int32]*Layout{}
	set := func(list *sexp.Node, layout *Layout) {
		if len(list.Children()) > 0 && list.Flags&sexp.Abbreviated == 0 {
			layouts[list.Start] = layout
		}
	}
	if style.Plan != nil {
		for i := range syntax.Forms {
			style.Plan(&syntax.Forms[i], set)
		}
	}
	return newPrinter(style, syntax, layouts).print(), nil
}
