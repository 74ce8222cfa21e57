// Package sexp holds the data of Nqthm's logic, each with the place where it was written.
package sexp

import (
	"unsafe"

	"piton-lsp/syntax/source"
)

// Kind tells the sorts of datum apart.
type Kind uint8

// The kinds of node.
const (
	// Bad stands for text that could not be read. It has been reported, so later stages stay quiet.
	Bad Kind = iota
	Symbol
	Number
	String
	// List is a proper or dotted list. An empty one is NIL written as ().
	List
	// Opaque is a value of the logic that has no quoted form, such as (TRUE).
	Opaque
)

// Flags say how a node was written.
type Flags uint8

// The flags of a node.
const (
	// Dotted marks a list whose last item is its final CDR.
	Dotted Flags = 1 << iota
	// Abbreviated marks a list written with a prefix, as 'X is (QUOTE X).
	Abbreviated
	// Computed marks a datum that its span evaluates to, and does not spell.
	Computed
	// Unclosed marks a list whose closing parenthesis the reader supplied.
	Unclosed
	// Bare marks a number or NIL that stands in a term without a quote.
	Bare
)

// The heads of the lists that a prefix abbreviates.
const (
	Quote     = "QUOTE"
	Backquote = "`"
	Unquote   = ","
	Splice    = ",@"
)

// A Node is an immutable datum. A large file has millions, read again at each keystroke, so the
// text of an atom and the items of a list share one pointer and length, which halves a node.
type Node struct {
	source.Span
	data   unsafe.Pointer
	length int32
	Kind   Kind
	Flags  Flags
}

// NewAtom returns an atom. A symbol's text is in upper case; a number's is any spelling of it.
func NewAtom(kind Kind, text string, span source.Span) Node {
	return Node{Span: span, Kind: kind, data: unsafe.Pointer(unsafe.StringData(text)), length: int32(len(text))}
}

// NewList returns a list that owns items. A dotted list ends in an atom other than NIL.
func NewList(items []Node, flags Flags, span source.Span) Node {
	return Node{Span: span, Kind: List, Flags: flags, data: unsafe.Pointer(unsafe.SliceData(items)), length: int32(len(items))}
}

// Atom returns the text of an atom, or "" for a list.
func (n *Node) Atom() string {
	if n.Kind == List {
		return ""
	}
	return unsafe.String((*byte)(n.data), n.length)
}

// Name returns the name of a literal atom, or "" for anything else. NIL and () are one atom.
func (n *Node) Name() string {
	switch {
	case n.Kind == Symbol:
		return n.Atom()
	case n.Kind == List && n.length == 0:
		return "NIL"
	}
	return ""
}

// IsNil reports whether the node is NIL, in either spelling.
func (n *Node) IsNil() bool { return n.Name() == "NIL" }

// IsCons is LISTP.
func (n *Node) IsCons() bool { return n.Kind == List && n.length > 0 }

// Children returns the items of a list and, if it is dotted, its tail.
func (n *Node) Children() []Node {
	if n.Kind != List {
		return nil
	}
	return unsafe.Slice((*Node)(n.data), n.length)
}

// Items returns the elements of a list, without a dotted tail. An atom has none.
func (n *Node) Items() []Node {
	items := n.Children()
	if n.Flags&Dotted != 0 {
		return items[:len(items)-1]
	}
	return items
}

// Tail returns what follows the dot of a dotted list, or nil.
func (n *Node) Tail() *Node {
	if n.Flags&Dotted == 0 {
		return nil
	}
	return &n.Children()[n.length-1]
}

// Head returns the name that a list starts with, or "".
func (n *Node) Head() string {
	if !n.IsCons() {
		return ""
	}
	return n.Children()[0].Name()
}

// Cdr returns a cons without its first item.
func (n *Node) Cdr() *Node {
	rest := n.Children()[1:]
	if len(rest) == 1 && n.Flags&Dotted != 0 {
		return &rest[0]
	}
	span := n.Span
	if len(rest) > 0 && n.Written() {
		// In (X . (NAT 0)) the rest has parentheses of its own, and in (X NAT 0) it has none.
		span = rest[0].To(rest[len(rest)-1].Span)
	}
	cdr := NewList(rest, n.Flags&Dotted|Computed, span)
	return &cdr
}

// Unquoted returns X for (QUOTE X), and otherwise the node.
func (n *Node) Unquoted() *Node {
	if items := n.Children(); len(items) == 2 && n.Flags&Dotted == 0 && items[0].Name() == Quote {
		return &items[1]
	}
	return n
}

// Written reports whether the node's span spells it, so that an edit there changes it.
func (n *Node) Written() bool { return n.Flags&Computed == 0 && n.File != nil }

// Respell returns the text that puts a datum in a written node's place.
func (n *Node) Respell(datum string) string {
	if n.Flags&Bare != 0 && !IsNumber(datum) {
		return "'" + datum
	}
	return datum
}

// HasBad reports whether the node or one of its children is unreadable text.
func (n *Node) HasBad() bool {
	children := n.Children()
	for i := range children {
		if children[i].Kind == Bad {
			return true
		}
	}
	return n.Kind == Bad
}

// Anchor returns the short span that stands for the node in a diagnostic: the node if it is
// on one line, and otherwise its first line.
func (n *Node) Anchor() source.Span { return n.FirstLine() }
