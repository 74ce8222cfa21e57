// Package sexp represents s-expressions: the atoms and lists that a source file is made of, each
// with the place where it was written.
//
// There is one type, [Node], and its [Kind] says which methods apply. Nodes come from the package
// syntax/reader, or from [NewAtom] and [NewList], and never change. By default they follow Nqthm,
// Piton's logic, in which NIL and () are one atom; the flag [Distinct] keeps them apart, as Scheme does.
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
	// List is a proper or dotted list. An empty one is NIL written as (), unless it is Distinct.
	List
	// Opaque is a value of the logic that has no quoted form, such as (TRUE).
	Opaque
	// Boolean has the text #t or #f.
	Boolean
	// Character has the character itself as its text: one space for #\space.
	Character
	// Vector is #(…). It has items as a list does, but is not a cons.
	Vector
)

// Flags say how a node was written.
type Flags uint8

// The flags of a node.
const (
	// Dotted marks a list whose last item is its final CDR.
	Dotted Flags = 1 << iota
	// Abbreviated marks a list written with a prefix, as 'X is (QUOTE X).
	Abbreviated
	// Computed marks a datum that is the value of the text at its span, rather than that text as read.
	Computed
	// Unclosed marks a list whose closing parenthesis the reader supplied.
	Unclosed
	// Bare marks a number or NIL that stands in a term without a quote.
	Bare
	// Distinct marks the data of a language in which the empty list is not the symbol NIL.
	Distinct
)

// The heads of the lists that a prefix abbreviates in Nqthm's syntax.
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

// NewAtom returns an atom. A symbol's text is already folded to its language's case, a string's
// has its quotes and escapes, and a number's is any spelling that [IsNumber] accepts.
func NewAtom(kind Kind, text string, span source.Span) Node {
	return Node{Span: span, Kind: kind, data: unsafe.Pointer(unsafe.StringData(text)), length: int32(len(text))}
}

// NewList returns a list that owns items. A dotted list ends in an atom other than NIL.
func NewList(items []Node, flags Flags, span source.Span) Node {
	return Node{Span: span, Kind: List, Flags: flags, data: unsafe.Pointer(unsafe.SliceData(items)), length: int32(len(items))}
}

// NewVector returns a vector that owns items.
func NewVector(items []Node, flags Flags, span source.Span) Node {
	vector := NewList(items, flags, span)
	vector.Kind = Vector
	return vector
}

// Atom returns the text of an atom, or "" for a list or vector.
func (n *Node) Atom() string {
	if n.Kind == List || n.Kind == Vector {
		return ""
	}
	return unsafe.String((*byte)(n.data), n.length)
}

// Name returns the name of a symbol, or "" for anything else. () is named NIL unless it is Distinct.
func (n *Node) Name() string {
	switch {
	case n.Kind == Symbol:
		return unsafe.String((*byte)(n.data), n.length)
	case n.Kind == List && n.length == 0 && n.Flags&Distinct == 0:
		return "NIL"
	}
	return ""
}

// IsNil reports whether the node is NIL, in either spelling. No Distinct node is.
func (n *Node) IsNil() bool { return n.Name() == "NIL" && n.Flags&Distinct == 0 }

// IsEmptyList reports whether the node is (), or a NIL that means the same.
func (n *Node) IsEmptyList() bool { return n.Kind == List && n.length == 0 || n.IsNil() }

// IsCons reports whether the node is a list with at least one item: Nqthm's LISTP.
func (n *Node) IsCons() bool { return n.Kind == List && n.length > 0 }

// Children returns the items of a list or vector and, if it is dotted, its tail.
func (n *Node) Children() []Node {
	if n.Kind != List && n.Kind != Vector {
		return nil
	}
	return unsafe.Slice((*Node)(n.data), n.length)
}

// Items returns the elements of a list or vector, without a dotted tail. An atom has none.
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
	cdr := NewList(rest, n.Flags&(Dotted|Distinct)|Computed, span)
	return &cdr
}

// Unquoted returns X for (QUOTE X) or a Distinct (quote X), and otherwise the node.
func (n *Node) Unquoted() *Node {
	if n.Kind != List || n.length != 2 || n.Flags&Dotted != 0 {
		return n
	}
	items := n.Children()
	if head := items[0].Name(); head == Quote || head == "quote" && n.Flags&Distinct != 0 {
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
