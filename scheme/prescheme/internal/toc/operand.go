package toc

import (
	"strconv"
	"strings"

	"piton-lsp/scheme/prescheme/internal/pure"
	"piton-lsp/scheme/prescheme/types"
)

// An operand is a C expression without an effect.
type operand struct {
	text  string
	level level
	// varies is set if it has a variable or a call, and mutable if an assignment or a store can change its value.
	varies, mutable bool
	// isNumber is set for an integer literal.
	isNumber bool
	number   int64
}

// A level says how loosely an expression's outermost operator binds.
type level int

const (
	primary level = iota
	product
	sum
	comparison
	bitwise
	conjunction
	disjunction
	conditional
)

func variableNamed(name string) operand { return operand{text: name, varies: true} }

// within returns the text for a place that takes nothing looser than a level.
func (o operand) within(loosest level) string {
	if o.level > loosest {
		return "(" + o.text + ")"
	}
	return o.text
}

// compound returns an expression that is made of others.
func compound(text string, l level, parts ...operand) operand {
	whole := operand{text: text, level: l}
	for _, part := range parts {
		whole.varies = whole.varies || part.varies
		whole.mutable = whole.mutable || part.mutable
	}
	return whole
}

// infix adds the parentheses that C needs, and those that its compilers ask for.
func infix(left operand, operator string, l level, right operand) operand {
	loosestLeft, loosestRight := l, l-1
	switch {
	case l == bitwise:
		loosestLeft, loosestRight = primary, primary
	case l == comparison:
		loosestLeft = sum
	case l > bitwise:
		loosestLeft, loosestRight = comparison, comparison
		if left.level == l {
			loosestLeft = l
		}
		if right.level == l {
			loosestRight = l
		}
	}
	return compound(left.within(loosestLeft)+" "+operator+" "+right.within(loosestRight), l, left, right)
}

func prefix(operator string, o operand) operand {
	if o.text[0] == '-' {
		return compound(operator+"("+o.text+")", primary, o)
	}
	return compound(operator+o.within(primary), primary, o)
}

func call(function string, operands ...operand) operand {
	texts := make([]string, len(operands))
	for i, o := range operands {
		texts[i] = o.text
	}
	result := compound(function+"("+strings.Join(texts, ", ")+")", primary, operands...)
	result.varies = true
	return result
}

func choice(test, then, otherwise operand) operand {
	switch {
	case otherwise.text == "false":
		return infix(test, "&&", conjunction, then)
	case then.text == "true":
		return infix(test, "||", disjunction, otherwise)
	}
	text := test.within(disjunction) + " ? " + then.within(disjunction) + " : " + otherwise.text
	return compound(text, conditional, test, then, otherwise)
}

var temporaryStems = [...]string{
	types.Int: " t", types.Bool: " test", types.Chr: " chr", types.String: " text",
	types.Port: " port", types.Pointer: " pointer", types.Procedure: " procedure",
}

func (c *compiler) temporary(kind types.Kind) string {
	c.temporaries++
	return c.named(temporaryStems[kind]+strconv.Itoa(c.temporaries), kind)
}

// save evaluates an operand into a temporary, here and now.
func (c *compiler) save(o operand, kind types.Kind) operand { return c.saveAt(c.reserve(), o, kind) }

func (c *compiler) saveAt(place int, o operand, kind types.Kind) operand {
	name := c.temporary(kind)
	c.assignAt(place, name, o)
	return variableNamed(name)
}

// operands evaluates from left to right: one whose value a later one may change is saved before that.
func (c *compiler) operands(exprs []pure.Expr) []operand {
	values := make([]operand, len(exprs))
	places := make([]int, len(exprs))
	changes := make([]int, len(exprs))
	for i, e := range exprs {
		values[i] = c.value(e)
		places[i] = c.reserve()
		changes[i] = c.changes
	}
	for i, e := range exprs {
		if values[i].mutable && changes[i] != c.changes {
			values[i] = c.saveAt(places[i], values[i], e.Info().Type.Kind)
		}
	}
	return values
}
