package compile

import (
	"math"
	"slices"

	"piton-lsp/scheme"
	"piton-lsp/scheme/vlisp/sbc"
	"piton-lsp/syntax/source"
)

// An environment is what the compiler knows of the frames around an expression.
type environment struct {
	depth     int
	scope     *sbc.Scope
	addresses map[*scheme.Binding]address
	// bridges has one for each multiple of bridgeSpan below the depth.
	bridges []*bridge
}

// An address is a local's frame, counting from 1 at the outermost, and its place there.
type address struct {
	depth int
	over  byte
	// late is set if it might be read before it has a value.
	late bool
}

// A bridge reaches variables that are too far back for the instruction local. It is a procedure
// (lambda (hops request value) …), kept in a frame of its own after every bridgeSpan frames. It
// serves the requests for the variables of those frames, and passes others to the bridge before it.
type bridge struct {
	variable *scheme.Binding
	requests []request
	numbers  map[request]int
}

type request struct {
	variable *scheme.Binding
	writes   bool
}

const bridgeSpan = 200

// within converts a body in a new frame, and returns the frame's scope too.
func (c *converter) within(variables []*scheme.Binding, body func() *node) (*sbc.Scope, *node) {
	scope := &sbc.Scope{Names: make([]string, len(variables)), Outer: c.scope}
	c.scope = scope
	c.depth++
	for i, variable := range variables {
		over := len(variables) - i
		c.addresses[variable] = address{depth: c.depth, over: byte(over)}
		if variable.At.File != nil {
			scope.Names[over-1] = variable.Name
		}
	}
	var inside *node
	if c.depth%bridgeSpan == 0 {
		inside = c.bridged(body)
	} else {
		inside = body()
	}
	c.depth--
	c.scope = scope.Outer
	return scope, inside
}

func (c *converter) markLate(variables []*scheme.Binding) {
	for _, variable := range variables {
		at := c.addresses[variable]
		at.late = true
		c.addresses[variable] = at
	}
}

// access reads a local, or assigns it if there is a value.
func (c *converter) access(variable *scheme.Binding, value *node) *node {
	at := c.addresses[variable]
	back := c.depth - at.depth
	switch {
	case back > math.MaxUint8:
		return c.accessFar(variable, value)
	case value == nil:
		return &node{kind: local, back: byte(back), over: at.over}
	}
	return &node{kind: setLocal, back: byte(back), over: at.over, items: []*node{value}}
}

func (c *converter) accessFar(variable *scheme.Binding, value *node) *node {
	owner, nearest := (c.addresses[variable].depth-1)/bridgeSpan, len(c.bridges)-1
	b, wanted := c.bridges[owner], request{variable, value != nil}
	if _, known := b.numbers[wanted]; !known {
		b.numbers[wanted] = len(b.requests)
		b.requests = append(b.requests, wanted)
	}
	if value == nil {
		value = &node{kind: unspecified}
	}
	return callOf(c.reference(c.bridges[nearest].variable), number(nearest-owner), number(b.numbers[wanted]), value)
}

// bridged converts a body behind a new bridge, whose code is made once its requests are known.
func (c *converter) bridged(body func() *node) *node {
	b := &bridge{variable: hidden(1)[0], numbers: map[request]int{}}
	c.bridges = append(c.bridges, b)
	scope, inside := c.within([]*scheme.Binding{b.variable}, body)
	c.bridges = slices.Delete(c.bridges, len(c.bridges)-1, len(c.bridges))

	t, parameters := c.newTemplate("far variables", source.Span{}), hidden(3)
	hops, which, value := parameters[0], parameters[1], parameters[2]
	c.procedure(t, parameters, false, func() *node {
		serve := c.serve(b.requests, 0, which, value)
		if len(c.bridges) == 0 {
			return serve
		}
		before := c.reference(c.bridges[len(c.bridges)-1].variable)
		pass := callOf(before, c.callLibrary("-", c.reference(hops), number(1)), c.reference(which), c.reference(value))
		return branch(c.callLibrary("zero?", c.reference(hops)), serve, pass)
	})
	return &node{kind: frame, scope: scope, items: []*node{{kind: closure, template: t}, inside}}
}

// serve finds a request by halving. They are numbered from first.
func (c *converter) serve(requests []request, first int, which, value *scheme.Binding) *node {
	switch {
	case len(requests) == 0:
		return &node{kind: unspecified}
	case len(requests) > 1:
		half := len(requests) / 2
		isLow := c.callLibrary("<", c.reference(which), number(first+half))
		return branch(isLow, c.serve(requests[:half], first, which, value), c.serve(requests[half:], first+half, which, value))
	case requests[0].writes:
		return c.assign(requests[0].variable, c.reference(value))
	}
	return c.reference(requests[0].variable)
}
