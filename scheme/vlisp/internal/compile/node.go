package compile

import (
	"slices"

	"piton-lsp/scheme/vlisp/sbc"
	"piton-lsp/syntax/source"
)

// A node is an expression whose variables have their addresses. It has at most widest operands,
// variables or items.
type node struct {
	kind kind
	// starts is set if the debugger should stop where its evaluation begins.
	starts     bool
	back, over byte
	// word is a constant, or a global's location.
	word sbc.Word
	// at is nowhere if the node has no text apart from that of the node around it.
	at       source.Span
	items    []*node
	template *template
	// scope names the variables of a frame.
	scope *sbc.Scope
}

type kind uint8

// The kinds of node, each with its items.
const (
	unspecified kind = iota
	literal
	global
	local
	closure
	setGlobal   // the value
	setLocal    // the value
	conditional // the test and two arms
	sequence    // two or more
	and         // two or more
	or          // two or more
	call        // the operands, then the operator
	frame       // the values of its variables, then the body
	noted       // the expression whose value the editor shows, or none where a test's expression begins
	outlined    // none: its template has the code, and runs in the same environment
)

// A template is the code of a procedure, or a part of it.
type template struct {
	// number is its index in the source map.
	number int
	// printedName is what write shows of the procedure. It is empty for one without a name.
	printedName string
	// entry is the code that takes the arguments. A primitive's has its opcode too, and it has no body.
	entry []byte
	// outer is the scope before the entry, and inner the scope after it.
	outer, inner *sbc.Scope
	body         *node
	// pointer is 0 until the template is in the store.
	pointer sbc.Word
}

// widest bounds the items of a node, so that one always fits in a template if each item has its own.
const widest = 200

func constant(word sbc.Word) *node { return &node{kind: literal, word: word} }

func number(n int) *node { return constant(sbc.Fixnum(int32(n))) }

func branch(test, then, otherwise *node) *node {
	return &node{kind: conditional, items: []*node{test, then, otherwise}}
}

func callOf(operator *node, operands ...*node) *node {
	return &node{kind: call, items: append(slices.Clip(operands), operator)}
}

// join makes a sequence, an and or an or of any number of items, in groups if they are many.
func join(kind kind, items []*node) *node {
	switch {
	case len(items) == 0:
		return &node{kind: unspecified}
	case len(items) == 1:
		return items[0]
	case len(items) <= widest:
		return &node{kind: kind, items: items}
	}
	// Small groups leave room for the several constants of a usual item.
	const group = 32
	var groups []*node
	for chunk := range slices.Chunk(items, group) {
		groups = append(groups, join(kind, chunk))
	}
	return join(kind, groups)
}
