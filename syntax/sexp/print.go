package sexp

import (
	"cmp"
	"math"
	"strings"

	"piton-lsp/syntax/words"
)

// String prints the node as Lisp does, on one line, with names in their folded case.
func (n *Node) String() string {
	p := printer{limit: math.MaxInt}
	p.print(n)
	return p.String()
}

// Brief prints the start of the node, for a message.
func (n *Node) Brief() string {
	const limit = 60
	p := printer{limit: limit}
	p.print(n)
	return words.Clip(p.String(), limit)
}

// Portable prints the node for Nqthm. What its reader has no syntax for inside a quoted
// constant, such as a string, can only be in a place that Piton ignores, and becomes NIL.
func (n *Node) Portable() string {
	p := printer{limit: math.MaxInt, portable: true}
	p.print(n)
	return p.String()
}

// quotedTruthValues has Nqthm's way to write T and F inside a quoted constant.
var quotedTruthValues = map[string]string{"(TRUE)": "*1*TRUE", "(FALSE)": "*1*FALSE"}

var characterNames = map[string]string{" ": "space", "\n": "newline"}

// printsAsPrefix reports whether the node abbreviates a list whose head has no name to print.
func (n *Node) printsAsPrefix() bool {
	if n.Flags&Abbreviated == 0 {
		return false
	}
	head := n.Head()
	return head == Backquote || head == Unquote || head == Splice
}

type printer struct {
	strings.Builder
	limit    int
	portable bool
}

func (p *printer) print(n *Node) {
	switch {
	case n.IsNil():
		p.WriteString("NIL")
	case n.Kind == Number && len(n.Atom()) <= p.limit:
		p.WriteString(n.Big().String())
	case p.portable && n.Kind == Opaque && quotedTruthValues[n.Atom()] != "":
		p.WriteString(quotedTruthValues[n.Atom()])
	case p.portable && (n.Kind == String || n.Kind >= Opaque || n.printsAsPrefix()):
		p.WriteString("NIL")
	case n.Kind == Character:
		p.WriteString(`#\` + cmp.Or(characterNames[n.Atom()], n.Atom()))
	case n.Kind == Vector:
		p.WriteByte('#')
		p.list(n)
	case n.Kind != List:
		p.WriteString(n.Atom())
	case n.printsAsPrefix():
		p.WriteString(n.Head())
		p.print(&n.Children()[1])
	default:
		p.list(n)
	}
}

func (p *printer) list(n *Node) {
	p.WriteByte('(')
	items := n.Items()
	for i := range items {
		if p.Len() > p.limit {
			return
		}
		if i > 0 {
			p.WriteByte(' ')
		}
		p.print(&items[i])
	}
	if tail := n.Tail(); tail != nil {
		p.WriteString(" . ")
		p.print(tail)
	}
	p.WriteByte(')')
}
