package compile

import (
	"slices"

	"piton-lsp/scheme"
	"piton-lsp/scheme/vlisp/sbc"
	"piton-lsp/syntax/source"
)

// call makes a call with any number of operands. Many are gathered in a list, and applied.
func (c *converter) call(operator *node, operands []*node) *node {
	if len(operands) <= widest {
		return callOf(operator, operands...)
	}
	var lists []*node
	for chunk := range slices.Chunk(operands, widest) {
		lists = append(lists, c.callLibrary("list", chunk...))
	}
	return c.callLibrary("%spread", c.call(c.libraryProcedure("append"), lists), operator)
}

// let binds any number of variables. Many take several frames, one inside the other.
func (c *converter) let(variables []*scheme.Binding, value func(i int) *node, body func() *node) *node {
	var from func(start int) *node
	from = func(start int) *node {
		if start == len(variables) {
			return body()
		}
		end := min(start+widest, len(variables))
		n := &node{kind: frame}
		for i := start; i < end; i++ {
			n.items = append(n.items, value(i))
		}
		scope, inside := c.within(variables[start:end], func() *node { return from(end) })
		n.scope = scope
		n.items = append(n.items, inside)
		return n
	}
	return from(0)
}

// wideProcedure is procedure for many parameters, and returns a template to call in t's place. That
// takes the arguments as a list, and calls t with a vector of them. It has no place, so that a wrong
// number of arguments is the caller's failure.
func (c *converter) wideProcedure(t *template, variables []*scheme.Binding, hasRest bool, body func() *node) *template {
	name := c.templates[t.number].Name
	list, vector := hidden(1), hidden(1)
	required, rest := len(variables), sbc.False
	if hasRest {
		required--
		rest = sbc.True
	}
	argument := func(i int) *node { return c.callLibrary("vector-ref", c.reference(vector[0]), number(i)) }
	entrance := c.newTemplate(name, source.Span{})
	c.procedure(entrance, list, true, func() *node {
		c.procedure(t, vector, false, func() *node { return c.let(variables, argument, body) })
		gathered := c.callLibrary("%arguments", constant(c.bytes(sbc.String, name)), c.reference(list[0]), number(required), constant(rest))
		return callOf(&node{kind: closure, template: t}, gathered)
	})
	return entrance
}
