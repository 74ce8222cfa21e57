package compile

import (
	"fmt"

	"piton-lsp/scheme"
	"piton-lsp/scheme/vlisp/internal/check"
	"piton-lsp/scheme/vlisp/internal/foreign"
	"piton-lsp/scheme/vlisp/sbc"
	"piton-lsp/scheme/vlisp/standard"
	"piton-lsp/syntax/source"
)

// failure gives code that fails with a message, for an expression that this Scheme cannot evaluate.
func (c *converter) failure(at source.Span, why string) *node {
	n := c.callLibrary("error", constant(c.name(why)))
	n.at = c.place(at)
	return n
}

// lacking converts a loaded file's form that only other Schemes have.
func (c *converter) lacking(bad *scheme.Bad) *node {
	cause := check.ErrorOf(c.source, bad)
	switch {
	case cause == nil:
		return c.failure(bad.At, "this uses a macro, and this Scheme has no macros")
	case bad.Macro == "":
		return c.failure(bad.At, cause.Message)
	}
	c.withheld = append(c.withheld, sbc.Withheld{Name: bad.Macro, Why: fmt.Sprintf("%s: %s", cause.Span, cause.Message), IsMacro: true})
	return &node{kind: unspecified}
}

// define converts a top-level definition. In a loaded file, one such as (define pi 3.14) leaves its name
// without a value, so that only a program that needs the number fails.
func (c *converter) define(e *scheme.Define) *node {
	why := ""
	literal, isLiteral := e.Value.(*scheme.Const)
	// A later file would give a standard name without a value its standard one.
	if c.Loaded && isLiteral && !standard.Has(e.Binding.Name) {
		why = check.WhyNoValue(literal.Datum)
	}
	if why == "" {
		return c.assign(e.Binding, c.operand(e.Value))
	}
	c.withheld = append(c.withheld, sbc.Withheld{Name: e.Binding.Name, Why: fmt.Sprintf("%s: %s", literal.At, why)})
	return c.assign(e.Binding, constant(sbc.Undefined))
}

// callOrForeignForm converts a call. Its operator is evaluated last, so (letrec* ((a 1)) a) would fail
// for want of a. Where the operator is another Scheme's keyword, we read it first, to fail for want of that.
func (c *converter) callOrForeignForm(e *scheme.Call) *node {
	operands := each(e.Operands, c.operand)
	call := c.call(c.operand(e.Operator), operands)
	operator, isName := e.Operator.(*scheme.Ref)
	if !isName || !operator.Binding.IsFree() || !foreign.IsKeyword(operator.Binding.Name) {
		return call
	}
	return join(sequence, []*node{c.operand(operator), call})
}
