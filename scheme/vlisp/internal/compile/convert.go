package compile

import (
	"fmt"
	"slices"

	"piton-lsp/scheme"
	"piton-lsp/scheme/vlisp/internal/check"
	"piton-lsp/scheme/vlisp/sbc"
	"piton-lsp/syntax/source"
)

// A converter takes the expressions of the program, or of one definition of the library, to nodes.
type converter struct {
	*compiler
	// inLibrary makes globals private, and leaves out the places.
	inLibrary bool
	environment
}

func (c *compiler) converter(inLibrary bool) *converter {
	return &converter{compiler: c, inLibrary: inLibrary, environment: environment{addresses: map[*scheme.Binding]address{}}}
}

func (c *converter) place(at source.Span) source.Span {
	if c.inLibrary {
		return source.Span{}
	}
	return at
}

// expr converts an expression, and gives it its place.
func (c *converter) expr(e scheme.Expr) *node {
	n := c.unplaced(e)
	switch e := e.(type) {
	case *scheme.Unspecified, *scheme.Begin, *scheme.Standard:
		return n
	case *scheme.Ref:
		if e.Implicit {
			return n
		}
	case *scheme.Let:
		if e.Sequential {
			n.at = c.place(e.At)
			return n
		}
	}
	n.at = c.place(e.Place())
	n.starts = !c.inLibrary
	return n
}

// operand is expr for a part of a call, where a constant or a variable is not worth a stop.
// It needs a place of its own only if it can fail.
func (c *converter) operand(e scheme.Expr) *node {
	switch e := e.(type) {
	case *scheme.Const:
		return c.unplaced(e)
	case *scheme.Ref:
		n := c.unplaced(e)
		if !e.Implicit && c.mayLackValue(e.Binding) {
			n.at = c.place(e.At)
		}
		return n
	}
	return c.expr(e)
}

func (c *converter) mayLackValue(binding *scheme.Binding) bool {
	if binding.Kind == scheme.Global {
		return !c.startsStandard(binding)
	}
	return c.addresses[binding].late
}

func each(exprs []scheme.Expr, convert func(scheme.Expr) *node) []*node {
	nodes := make([]*node, len(exprs))
	for i, e := range exprs {
		nodes[i] = convert(e)
	}
	return nodes
}

func (c *converter) unplaced(e scheme.Expr) *node {
	switch e := e.(type) {
	case *scheme.Unspecified:
		return &node{kind: unspecified}
	case *scheme.Const:
		return c.quoted(e)
	case *scheme.Ref:
		return c.reference(e.Binding)
	case *scheme.Standard:
		return c.libraryProcedure(e.Name)
	case *scheme.Set:
		return c.set(e)
	case *scheme.Define:
		return c.define(e)
	case *scheme.If:
		return branch(c.operand(e.Test), c.expr(e.Then), c.expr(e.Else))
	case *scheme.Logical:
		if e.IsAnd {
			return join(and, each(e.Items, c.expr))
		}
		return join(or, each(e.Items, c.expr))
	case *scheme.Case:
		return c.caseOf(e)
	case *scheme.Begin:
		return join(sequence, each(e.Items, c.expr))
	case *scheme.Lambda:
		return &node{kind: closure, template: c.lambda(e)}
	case *scheme.Let:
		if e.Recursive {
			return c.letrec(e)
		}
		value := func(i int) *node { return c.operand(e.Bindings[i].Init) }
		return c.let(e.Bindings, value, func() *node { return c.expr(e.Body) })
	case *scheme.Call:
		return c.callOrForeignForm(e)
	case *scheme.Bad:
		return c.lacking(e)
	}
	panic(fmt.Sprintf("%s: a %T in a proper program", e.Place(), e))
}

// quoted gives a constant's value, or fails if the machine cannot hold a number in it.
func (c *converter) quoted(e *scheme.Const) *node {
	why := check.WhyNoValue(e.Datum)
	if why == "" {
		return constant(c.datum(e.Datum))
	}
	return c.failure(e.At, why)
}

func (c *converter) reference(binding *scheme.Binding) *node {
	if binding.Kind == scheme.Global {
		return &node{kind: global, word: c.location(binding)}
	}
	return c.access(binding, nil)
}

func (c *converter) assign(binding *scheme.Binding, value *node) *node {
	if binding.Kind == scheme.Global {
		return &node{kind: setGlobal, word: c.location(binding), items: []*node{value}}
	}
	return c.access(binding, value)
}

func (c *converter) location(binding *scheme.Binding) sbc.Word {
	if c.inLibrary {
		return c.privateLocation(binding.Name)
	}
	return c.sharedLocation(binding)
}

func (c *converter) set(e *scheme.Set) *node {
	assignment := c.assign(e.Target.Binding, c.operand(e.Value))
	if !e.Target.Binding.IsFree() || c.startsStandard(e.Target.Binding) {
		return assignment
	}
	// set-global! would define an unbound name, and reading it first makes that a failure.
	return join(sequence, []*node{c.operand(e.Target), assignment})
}

func (c *converter) lambda(e *scheme.Lambda) *template {
	name := "lambda"
	if e.Binding != nil {
		name = e.Binding.Name
	}
	if c.inLibrary {
		name = outermost(e).Binding.Name
	}
	t := c.newTemplate(name, c.place(e.At))
	variables := e.Parameters
	if e.Rest != nil {
		variables = append(slices.Clip(variables), e.Rest)
	}
	body := func() *node { return c.expr(e.Body) }
	if len(variables) > widest {
		t = c.wideProcedure(t, variables, e.Rest != nil, body)
	} else {
		c.procedure(t, variables, e.Rest != nil, body)
	}
	// The variable of a do loop has no place, and the user never sees its procedure.
	if !c.inLibrary && e.Binding != nil && e.Binding.At.File != nil {
		t.printedName = name
	}
	return t
}

func outermost(e *scheme.Lambda) *scheme.Lambda {
	for e.Parent != nil {
		e = e.Parent
	}
	return e
}

// procedure gives a template its entry and its body. With hasRest, the last variable takes the remaining arguments.
func (c *converter) procedure(t *template, variables []*scheme.Binding, hasRest bool, body func() *node) {
	count := byte(len(variables))
	t.outer = c.scope
	switch {
	case hasRest:
		t.entry = []byte{byte(sbc.CheckLeastArgs), count - 1, byte(sbc.MakeRestList), count - 1, byte(sbc.Push), byte(sbc.MakeEnv), count}
	case count > 0:
		t.entry = []byte{byte(sbc.CheckArgs), count, byte(sbc.MakeEnv), count}
	default:
		t.entry = []byte{byte(sbc.CheckArgs), 0}
		t.inner = c.scope
		t.body = body()
		return
	}
	t.inner, t.body = c.within(variables, body)
}

// letrec makes a frame, and then assigns the procedures and after them the other values.
// Inner definitions are assigned in their order.
func (c *converter) letrec(e *scheme.Let) *node {
	var others []*scheme.Binding
	for _, binding := range e.Bindings {
		if !isLambda(binding.Init) {
			others = append(others, binding)
		}
	}
	// Nothing can read a variable too early if all are procedures.
	blank := func(int) *node { return &node{kind: unspecified} }
	if len(others) > 0 {
		blank = func(int) *node { return constant(sbc.Undefined) }
	}
	return c.let(e.Bindings, blank, func() *node {
		if len(others) > 0 {
			c.markLate(e.Bindings)
		}
		together := !e.Sequential && len(others) > 1
		var steps []*node
		for _, binding := range e.Bindings {
			if !together || isLambda(binding.Init) {
				steps = append(steps, c.assign(binding, c.expr(binding.Init)))
			}
		}
		if together {
			steps = append(steps, c.assignTogether(others))
		}
		return join(sequence, append(steps, c.expr(e.Body)))
	})
}

func isLambda(e scheme.Expr) bool {
	_, is := e.(*scheme.Lambda)
	return is
}

// assignTogether computes every value before it assigns any, which a continuation that is entered again can tell.
func (c *converter) assignTogether(bindings []*scheme.Binding) *node {
	values := hidden(len(bindings))
	return c.let(values, func(i int) *node { return c.expr(bindings[i].Init) }, func() *node {
		steps := make([]*node, len(bindings))
		for i, binding := range bindings {
			steps[i] = c.assign(binding, c.reference(values[i]))
		}
		return join(sequence, steps)
	})
}

// hidden makes variables that no text can name.
func hidden(count int) []*scheme.Binding {
	bindings := make([]*scheme.Binding, count)
	for i := range bindings {
		bindings[i] = &scheme.Binding{Kind: scheme.Local}
	}
	return bindings
}

// caseOf compares the key with each constant in turn. A key that is a variable needs no frame.
func (c *converter) caseOf(e *scheme.Case) *node {
	if ref, ok := e.Key.(*scheme.Ref); ok && !c.mayLackValue(ref.Binding) {
		return c.clauses(e, ref.Binding)
	}
	key := hidden(1)
	return c.let(key, func(int) *node { return c.operand(e.Key) }, func() *node { return c.clauses(e, key[0]) })
}

func (c *converter) clauses(e *scheme.Case, key *scheme.Binding) *node {
	var first *node
	rest := &first
	for _, clause := range e.Clauses {
		var tests []*node
		for i := range clause.Keys {
			// No value equals a number that the machine cannot hold.
			if check.WhyNoValue(&clause.Keys[i]) == "" {
				tests = append(tests, c.callLibrary("eq?", c.reference(key), constant(c.datum(&clause.Keys[i]))))
			}
		}
		test := constant(sbc.False)
		if len(tests) > 0 {
			test = join(or, tests)
		}
		next := branch(test, c.expr(clause.Body), nil)
		*rest = next
		rest = &next.items[2]
	}
	*rest = &node{kind: unspecified}
	if e.Else != nil {
		*rest = c.expr(e.Else)
	}
	return first
}
