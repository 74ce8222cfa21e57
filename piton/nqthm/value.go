package nqthm

import (
	"cmp"
	"math/big"
	"strings"

	"piton-lsp/syntax/limits"
	"piton-lsp/syntax/sexp"
	"piton-lsp/syntax/source"
)

type kind uint8

const (
	// unknown is the value of a parameter that has no argument. It spreads to what depends on it.
	unknown kind = iota
	literal
	// quoted is a cons of the source text: the items of node from an index on.
	quoted
	pair
	// viewed is a cons of a list in a state that P gave: the items of view from an index on.
	viewed
	number
	// shell is an object of another type: (TRUE), (FALSE), (MINUS 0), a p-state, or one from ADD-SHELL.
	shell
)

// A value is an object of the logic, with the text that made it.
type value struct {
	kind kind
	// written is set if node spells the value, and bare if it does so without a quote.
	written, bare bool
	from          int32
	// node is a quoted list or the source of an atom, and otherwise the term that computed the value.
	node     *sexp.Node
	car, cdr *value
	number   *big.Int
	// name is that of a literal atom or of a shell's constructor, whose arguments are the list in car.
	name string
	view *view
}

func (v *value) isCons() bool    { return v.kind == quoted || v.kind == pair || v.kind == viewed }
func (v *value) isNil() bool     { return v.kind == literal && v.name == "NIL" }
func (v *value) isNatural() bool { return v.kind == number && v.number.Sign() >= 0 }
func (v *value) isFalse() bool   { return v.isShell("FALSE") }

func (v *value) isShell(name string) bool { return v.kind == shell && v.name == name }

// isState is false for another machine's shell that is named P-STATE too.
func (v *value) isState() bool {
	if !v.isShell(stateShell) {
		return false
	}
	fields := 0
	for rest := v.car; rest != nil && rest.kind == pair; rest = rest.cdr {
		fields++
	}
	return fields == len(stateAccessors)
}

var zero = new(big.Int)

// fix returns the value as arithmetic sees it (the logic's FIX): whatever is not a natural is 0.
func (v *value) fix() *big.Int {
	if v.isNatural() {
		return v.number
	}
	return zero
}

// make allocates a computed value, charges for it, and gives it the span of the current call.
func (e *evaluation) make(v value) *value {
	e.allocate(1)
	v.node = e.site
	return &v
}

func (e *evaluation) cons(car, cdr *value) *value {
	return e.make(value{kind: pair, car: car, cdr: cdr})
}
func (e *evaluation) atom(name string) *value { return e.make(value{kind: literal, name: name}) }
func (e *evaluation) count(n int) *value      { return e.integer(big.NewInt(int64(n))) }
func (e *evaluation) unknown() *value         { return e.make(value{}) }

func (e *evaluation) integer(n *big.Int) *value {
	e.checkWidth(n.BitLen())
	e.allocate(len(n.Bits()) / 8)
	return e.make(value{kind: number, number: n})
}

func (e *evaluation) truth(b bool) *value {
	if b {
		return e.make(value{kind: shell, name: "TRUE"})
	}
	return e.make(value{kind: shell, name: "FALSE"})
}

// list conses the items onto tail.
func (e *evaluation) list(items []*value, tail *value) *value {
	for i := len(items) - 1; i >= 0; i-- {
		tail = e.cons(items[i], tail)
	}
	return tail
}

// quote returns the value of (QUOTE node).
func (e *evaluation) quote(node *sexp.Node) *value {
	e.allocate(1)
	v := &value{node: node, written: true}
	switch {
	case node.IsCons():
		if prefixAt(node.Items(), 0) == sexp.Backquote {
			return e.quote(e.expansion(&node.Items()[1]))
		}
		if node.Head() == "*1*QUOTE" {
			return cmp.Or(e.escaped(node), &value{kind: quoted, node: node, written: true})
		}
		v.kind = quoted
	case node.Name() == "*1*TRUE" || node.Name() == "*1*FALSE":
		return e.truth(node.Name() == "*1*TRUE")
	case node.Kind == sexp.Number:
		e.spend(len(node.Atom()) / 4)
		v.kind, v.number = number, node.Big()
	case node.Kind == sexp.String:
		v.kind, v.name = shell, node.Atom()
	case node.Kind == sexp.Opaque:
		// A program that a DEFN built may have one in a label's comment.
		v.kind, v.name = shell, strings.Trim(node.Atom(), "()")
	case node.Kind != sexp.Bad:
		v.kind, v.name = literal, node.Name()
	}
	if node.File == libraryFile {
		v.node, v.written = e.site, false
	}
	return v
}

func (e *evaluation) car(v *value) *value {
	switch v.kind {
	case pair:
		return v.car
	case quoted:
		return e.quote(&v.node.Children()[v.from])
	case viewed:
		return v.view.items.At(int(v.from))
	case unknown:
		return v
	}
	return e.count(0)
}

func (e *evaluation) cdr(v *value) *value {
	switch {
	case v.kind == pair:
		return v.cdr
	case v.kind == viewed && int(v.from)+1 < v.view.items.Len:
		return e.make(value{kind: viewed, view: v.view, from: v.from + 1})
	case v.kind == viewed:
		return e.atom("NIL")
	case v.kind != quoted:
		return e.car(v)
	case int(v.from)+1 < len(v.node.Items()):
		e.allocate(1)
		return &value{kind: quoted, node: v.node, from: v.from + 1, written: true}
	case v.node.Tail() != nil:
		return e.quote(v.node.Tail())
	}
	return e.atom("NIL")
}

// elements returns the items of a list, and its final CDR.
func (e *evaluation) elements(v *value) (items []*value, tail *value) {
	for ; v.isCons(); v = e.cdr(v) {
		e.spend(1)
		items = append(items, e.car(v))
	}
	return items, v
}

// equal compares two values as EQUAL does. known is false if it meets an unknown value before a difference.
func (e *evaluation) equal(a, b *value) (same, known bool) {
	e.enter()
	defer e.leave()
	for ; a != b && a.isCons() && b.isCons(); a, b = e.cdr(a), e.cdr(b) {
		same, known = e.equal(e.car(a), e.car(b))
		if !same {
			return false, known
		}
	}
	switch {
	case a == b:
		return true, true
	case a.kind == unknown || b.kind == unknown:
		return false, false
	case a.kind != b.kind || a.name != b.name:
		return false, true
	case a.kind == number:
		return a.number.Cmp(b.number) == 0, true
	case a.car != nil && b.car != nil:
		return e.equal(a.car, b.car)
	}
	return true, true
}

// toNode turns a value back into data for the checker. It charges for every copy of a shared
// part, because the checker will visit each.
func (e *evaluation) toNode(v *value, depth int) sexp.Node {
	if depth > limits.Nesting {
		e.failOverLimit("the value's nesting is past the limit of 10,000 levels")
	}
	var node sexp.Node
	switch {
	case v.written && v.from == 0:
		e.output(v.node.Len())
		node = *v.node
		if v.bare {
			node.Flags |= sexp.Bare
		}
		return node
	case v.isCons():
		return e.toList(v, depth)
	case v.kind == number:
		e.spend(len(v.number.Bits()))
		node = sexp.NewAtom(sexp.Number, v.number.String(), v.span())
	case v.kind == literal:
		node = sexp.NewAtom(sexp.Symbol, v.name, v.span())
	case v.kind == shell && v.car == nil:
		node = sexp.NewAtom(sexp.Opaque, "("+v.name+")", v.span())
	case v.kind == shell:
		node = sexp.NewAtom(sexp.Opaque, "("+v.name+" …)", v.span())
	default:
		node = sexp.NewAtom(sexp.Bad, "?", v.span())
	}
	e.output(len(node.Atom()))
	node.Flags |= sexp.Computed
	return node
}

func (e *evaluation) toList(v *value, depth int) sexp.Node {
	span, flags := v.span(), sexp.Computed
	var items []sexp.Node
	for ; v.isCons(); v = e.cdr(v) {
		e.allocate(1)
		items = append(items, e.toNode(e.car(v), depth+1))
	}
	if !v.isNil() {
		items = append(items, e.toNode(v, depth+1))
		flags |= sexp.Dotted
	}
	return sexp.NewList(items, flags, span)
}

func (v *value) span() source.Span { return v.node.Span }
