package compile

import (
	"math"

	"piton-lsp/scheme/vlisp/sbc"
	"piton-lsp/syntax/source"
)

// assemble puts a template in the store, after those that it names.
func (c *compiler) assemble(t *template) sbc.Word {
	if t.pointer != 0 {
		return t.pointer
	}
	e := c.emit(t)
	if e.overflows {
		c.split(t, t.body, t.inner)
		e = c.emit(t)
	}
	cells := []sbc.Word{c.bytes(sbc.CodeVector, string(e.code))}
	for _, entry := range e.literals {
		if entry.template != nil {
			entry.word = c.assemble(entry.template)
		}
		cells = append(cells, entry.word)
	}
	if t.printedName != "" {
		cells = append(cells, c.name(t.printedName), sbc.NameMark)
	}
	c.templates[t.number].Sites = e.sites
	t.pointer = c.object(sbc.Template, append(cells, sbc.Fixnum(int32(c.FirstTemplate+t.number)))...)
	return t.pointer
}

// An emitter makes the code of one template.
type emitter struct {
	code     []byte
	literals []tableEntry
	indexes  map[tableEntry]int
	// overflows is set once an operand has not fitted.
	overflows bool
	// pushed counts the values on the argument stack.
	pushed int
	// sites stays empty unless isMapped. The next instruction comes from at, and runs in scope.
	isMapped bool
	sites    []sbc.Site
	at       source.Span
	scope    *sbc.Scope
}

// A tableEntry is one of a template's literals: a word, or else another template.
type tableEntry struct {
	word     sbc.Word
	template *template
}

func (c *compiler) emit(t *template) *emitter {
	at := c.templates[t.number].At
	e := &emitter{indexes: map[tableEntry]int{}, isMapped: at.File != nil, at: at, scope: t.outer}
	if len(t.entry) > 0 {
		e.op(sbc.Op(t.entry[0]), t.entry[1:]...)
	}
	if t.body != nil {
		e.scope = t.inner
		e.node(t.body, true)
	}
	return e
}

func (e *emitter) op(op sbc.Op, operands ...byte) {
	if last := len(e.sites) - 1; e.isMapped && (last < 0 || e.sites[last].At != e.at || e.sites[last].Scope != e.scope) {
		e.sites = append(e.sites, sbc.Site{Offset: len(e.code), At: e.at, Scope: e.scope})
	}
	e.code = append(append(e.code, byte(op)), operands...)
}

// indexed emits an instruction that names a literal.
func (e *emitter) indexed(op sbc.Op, n *node) {
	entry := tableEntry{n.word, n.template}
	if e.indexes[entry] == 0 {
		e.literals = append(e.literals, entry)
		e.indexes[entry] = len(e.literals)
		e.overflows = e.overflows || len(e.literals) > math.MaxUint8
	}
	e.op(op, byte(e.indexes[entry]))
}

// A label has the offsets of the instructions that skip to one place, which is still to come.
type label []int

func (e *emitter) skip(op sbc.Op, to *label, more ...byte) {
	*to = append(*to, len(e.code))
	e.op(op, append([]byte{0, 0}, more...)...)
}

// placeLabel makes the next instruction a label's place.
func (e *emitter) placeLabel(l label) {
	for _, from := range l {
		distance := len(e.code) - from - sbc.Op(e.code[from]).Size()
		e.overflows = e.overflows || distance > math.MaxUint16
		e.code[from+1] = byte(distance >> 8)
		e.code[from+2] = byte(distance)
	}
}

// enter makes a node's place the current one, and returns the one before.
func (e *emitter) enter(n *node) source.Span {
	outer := e.at
	if n.at.File != nil {
		e.at = n.at
	}
	// The parts of a derived form have the place of the whole, which starts only once.
	if n.starts && e.isMapped && (n.at != outer || len(e.sites) == 0) {
		e.sites = append(e.sites, sbc.Site{Offset: len(e.code), At: n.at, Starts: true, Scope: e.scope})
	}
	return outer
}

// node emits code that leaves a value in the value register and the stack as it was. In tail position
// the stack is empty, and the code hands the value to the continuation.
func (e *emitter) node(n *node, tail bool) {
	outer := e.enter(n)
	switch last := len(n.items) - 1; n.kind {
	case conditional:
		e.conditional(n, tail)
	case sequence:
		for _, item := range n.items[:last] {
			e.node(item, false)
		}
		e.node(n.items[last], tail)
	case and, or:
		e.logical(n, tail)
	case call, frame, outlined:
		e.transfer(n, tail)
	default:
		e.simple(n)
		if tail {
			e.op(sbc.Return)
		}
	}
	e.at = outer
}

func (e *emitter) simple(n *node) {
	if n.kind == noted && len(n.items) > 0 {
		// The expression has the same place, and must still start.
		e.at = source.Span{}
		e.node(n.items[0], false)
		e.at = n.at
	} else if len(n.items) > 0 {
		e.node(n.items[0], false)
	}
	switch n.kind {
	case unspecified:
		e.op(sbc.LoadUnspecified)
	case literal:
		e.indexed(sbc.Literal, n)
	case global:
		e.indexed(sbc.Global, n)
	case setGlobal:
		e.indexed(sbc.SetGlobal, n)
	case closure:
		e.indexed(sbc.MakeClosure, n)
	case local:
		e.op(sbc.Local, n.back, n.over)
	case setLocal:
		e.op(sbc.SetLocal, n.back, n.over)
	case noted:
		e.op(sbc.Note)
	}
}

func (e *emitter) conditional(n *node, tail bool) {
	var otherwise, end label
	e.test(n.items[0], &otherwise)
	e.node(n.items[1], tail)
	if !tail {
		e.skip(sbc.Jump, &end)
	}
	e.placeLabel(otherwise)
	e.node(n.items[2], tail)
	e.placeLabel(end)
}

// test emits code that goes on if a node is true, and otherwise skips to a label with #f in the value register.
func (e *emitter) test(n *node, ifFalse *label) {
	if n.kind != and && n.kind != or {
		e.node(n, false)
		e.skip(sbc.JumpIfFalse, ifFalse)
		return
	}
	outer, last := e.enter(n), len(n.items)-1
	var ifTrue label
	for _, item := range n.items[:last] {
		if n.kind == and {
			e.test(item, ifFalse)
			continue
		}
		var next label
		e.test(item, &next)
		e.skip(sbc.Jump, &ifTrue)
		e.placeLabel(next)
	}
	e.test(n.items[last], ifFalse)
	e.placeLabel(ifTrue)
	e.at = outer
}

func (e *emitter) logical(n *node, tail bool) {
	var end label
	last := len(n.items) - 1
	for _, item := range n.items[:last] {
		if n.kind == and {
			e.test(item, &end)
			continue
		}
		var next label
		e.test(item, &next)
		if tail {
			e.op(sbc.Return)
		} else {
			e.skip(sbc.Jump, &end)
		}
		e.placeLabel(next)
	}
	e.node(n.items[last], tail)
	e.placeLabel(end)
	if tail && n.kind == and {
		e.op(sbc.Return)
	}
}

// transfer emits what takes the whole stack and changes the environment. Out of tail position a
// continuation brings both back.
func (e *emitter) transfer(n *node, tail bool) {
	if n.kind == outlined {
		// The user has written no call here, so a failure should list none.
		e.at = source.Span{}
	}
	var after label
	pushed := e.pushed
	if !tail {
		e.skip(sbc.MakeCont, &after, byte(pushed))
	}
	e.pushed = 0
	count := max(len(n.items)-1, 0)
	for _, item := range n.items[:count] {
		e.node(item, false)
		e.op(sbc.Push)
		e.pushed++
	}
	switch n.kind {
	case call:
		e.node(n.items[count], false)
		e.op(sbc.Call, byte(count))
	case outlined:
		e.indexed(sbc.MakeClosure, n)
		e.op(sbc.Call, 0)
	case frame:
		e.op(sbc.MakeEnv, byte(count))
		e.pushed = 0
		e.body(n, tail)
	}
	e.pushed = pushed
	e.placeLabel(after)
}

func (e *emitter) body(n *node, tail bool) {
	outer := e.scope
	e.scope = n.scope
	e.node(n.items[len(n.items)-1], true)
	e.scope = outer
	if !tail && e.isMapped {
		// This never runs. The byte before a continuation's offset gives it its place and its scope.
		e.op(sbc.Return)
	}
}
