package toc

import (
	"fmt"
	"path/filepath"

	"piton-lsp/scheme"
	"piton-lsp/scheme/prescheme/internal/pure"
)

// A use says what becomes of a simple expression's value.
type use struct {
	dropped bool
	// home is a variable in which the value may be left by the last statement, or empty.
	home string
}

// value emits an expression's effects, and returns what gives its value straight after them.
func (c *compiler) value(e pure.Expr) operand { return c.simple(e, use{}) }

func (c *compiler) effect(e pure.Expr) { c.simple(e, use{dropped: true}) }

func (c *compiler) store(v *pure.Variable, e pure.Expr) {
	defer c.from(e.Info().Site.At)()
	name := c.variable(v)
	c.assign(name, c.simple(e, use{home: name}))
}

func (c *compiler) simple(e pure.Expr, u use) operand {
	// Cutting long expressions keeps lines readable, and nesting within what C promises to accept.
	const longest = 100
	e = c.leadUp(e)
	defer c.from(e.Info().Site.At)()
	kind := e.Info().Type.Kind
	result := zero(kind)
	switch e := e.(type) {
	case *pure.Const:
		return c.constant(e)
	case *pure.Ref:
		return operand{text: c.variable(e.Variable), varies: true, mutable: isMutable(e.Variable)}
	case *pure.ProcedureRef:
		return operand{text: c.procedureValue(e.Procedure)}
	case *pure.Set:
		c.store(e.Variable, e.Value)
		c.changes++
	case *pure.Primitive:
		result = c.primitive(e, u)
	case *pure.If:
		result = c.simpleIf(e, u)
	case *pure.Case:
		result = c.simpleCase(e, u)
	}
	if len(result.text) > longest && !u.dropped {
		return c.save(result, kind)
	}
	return result
}

// isMutable is false for a local, and for a global that only its definition assigns.
func isMutable(v *pure.Variable) bool {
	return v.Global && (v.Source == nil || v.Source.Kind != scheme.Global || v.Source.Assigned)
}

// leadUp emits the commands and bindings that an expression starts with, and returns the rest of it.
func (c *compiler) leadUp(e pure.Expr) pure.Expr {
	for {
		switch outer := e.(type) {
		case *pure.Begin:
			last := len(outer.Items) - 1
			for _, item := range outer.Items[:last] {
				c.effect(item)
			}
			e = outer.Items[last]
		case *pure.Let:
			// A procedure's locals all differ in name, so even a parallel let can assign them in turn.
			for i, v := range outer.Variables {
				c.store(v, outer.Values[i])
			}
			e = outer.Body
		default:
			return e
		}
	}
}

// withHome finds a variable for a value that only statements can give.
func (c *compiler) withHome(u use, e pure.Expr) use {
	if !u.dropped && u.home == "" {
		u.home = c.temporary(e.Info().Type.Kind)
	}
	return u
}

// simpleIf makes a C expression if neither arm needs a statement.
func (c *compiler) simpleIf(e *pure.If, u use) operand {
	test := c.value(e.Test)
	temporaries := c.temporaries
	u = c.withHome(u, e)
	before := c.filled
	opening := c.reserve()
	then := c.simple(e.Then, u)
	thenEnd := c.reserve()
	middle := c.reserve()
	thenSize := c.filled - before
	otherwise := c.simple(e.Else, u)
	elseSize := c.filled - before - thenSize
	if thenSize+elseSize == 0 {
		c.temporaries = temporaries
		return choice(test, then, otherwise)
	}
	result := zero(e.Type.Kind)
	if !u.dropped {
		c.assignAt(thenEnd, u.home, then)
		beforeLast := c.filled
		c.assign(u.home, otherwise)
		elseSize += c.filled - beforeLast
		result = variableNamed(u.home)
	}
	switch {
	case elseSize == 0:
		c.emit("}")
	case thenSize == 0 && u.dropped:
		test = prefix("!", test)
		c.emit("}")
	case c.lastIf.first > middle && c.lastIf.size == elseSize:
		inner := &c.statements[c.lastIf.first]
		inner.text = "} else " + inner.text
	default:
		c.put(middle, statement{text: "} else {"})
		c.emit("}")
	}
	c.put(opening, statement{text: "if (" + test.text + ") {"})
	c.lastIf.first = opening
	c.lastIf.size = c.filled - before
	return result
}

func (c *compiler) simpleCase(e *pure.Case, u use) operand {
	u = c.withHome(u, e)
	c.emitSwitch(e, func(arm pure.Expr) {
		value := c.simple(arm, u)
		if !u.dropped {
			c.assign(u.home, value)
		}
		c.emit("break;")
	})
	if u.dropped {
		return zero(e.Type.Kind)
	}
	return variableNamed(u.home)
}

func (c *compiler) emitSwitch(e *pure.Case, emitArm func(pure.Expr)) {
	c.emit("switch (" + c.value(e.Key).text + ") {")
	for i, arm := range e.Arms {
		c.emit(fmt.Sprintf("case %d:", i))
		emitArm(arm)
	}
	c.emit("default:")
	c.fail(e, "no clause of this case has the key")
	c.emit("}")
}

func (c *compiler) fail(e pure.Expr, why string) {
	c.emit("fail(" + quote(placeOf(e)+why) + ");")
}

// placeOf returns the start of a message about an expression.
func placeOf(e pure.Expr) string {
	at := e.Info().Site.At
	if at.File == nil {
		return ""
	}
	return fmt.Sprintf("%s:%d: ", filepath.Base(at.File.Name), at.Line()+1)
}
