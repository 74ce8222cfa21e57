package topiton

import (
	"math"

	"piton-lsp/piton"
	"piton-lsp/scheme/prescheme/internal/pure"
	"piton-lsp/scheme/prescheme/primitive"
)

// A relation is a < b or a = b, with the operands perhaps swapped and the result perhaps negated.
// Piton has no others. A primitive with one operand compares it with against.
type relation struct {
	equal, swapped, negated bool
	against                 int64
}

var relations = map[primitive.Op]relation{
	primitive.Less:           {},
	primitive.CharLess:       {},
	primitive.AddrLess:       {},
	primitive.IsNegative:     {},
	primitive.Greater:        {swapped: true},
	primitive.IsPositive:     {swapped: true},
	primitive.GreaterOrEqual: {negated: true},
	primitive.LessOrEqual:    {swapped: true, negated: true},
	primitive.Equal:          {equal: true},
	primitive.CharEqual:      {equal: true},
	primitive.AddrEqual:      {equal: true},
	primitive.IsZero:         {equal: true},
	primitive.IsNullPort:     {equal: true},
	primitive.IsEOF:          {equal: true, against: -1},
}

// branch compiles a test to jump if its value is when, and otherwise to go on.
func (g *generator) branch(e pure.Expr, when bool, to *label) {
	defer g.within(e)()
	if f := g.Of[e]; f.Exact() {
		g.effect(e)
		if (f.Lo != 0) == when {
			g.jump(to)
		}
		return
	}
	switch e := g.resolve(e).(type) {
	case *pure.Primitive:
		if e.Op == primitive.Not {
			g.branch(e.Operands[0], !when, to)
			return
		}
		if r, ok := relations[e.Op]; ok {
			g.branchOnRelation(e, r, when, to)
			return
		}
	case *pure.If:
		g.branchOnIf(e, when, to)
		return
	case *pure.Let, *pure.Begin:
		g.compound(e, func(last pure.Expr) { g.branch(last, when, to) })
		return
	}
	g.value(e)
	g.jumpOnBool(when, to)
}

func (g *generator) jumpOnBool(when bool, to *label) {
	g.add(piton.TestBoolAndJump, pick(when, "T", "F"), to)
}

func pick[T any](first bool, a, b T) T {
	if first {
		return a
	}
	return b
}

// branchOnIf is for a test that is itself an if, as and and or are.
func (g *generator) branchOnIf(e *pure.If, when bool, to *label) {
	end := g.newLabel("next")
	if n, ok := g.constant(e.Else); ok {
		g.branch(e.Test, false, pick((n != 0) == when, to, end))
		g.branch(e.Then, when, to)
	} else if n, ok := g.constant(e.Then); ok {
		g.branch(e.Test, true, pick((n != 0) == when, to, end))
		g.branch(e.Else, when, to)
	} else {
		otherwise := g.newLabel("else")
		g.branch(e.Test, false, otherwise)
		g.branch(e.Then, when, to)
		g.jump(end)
		g.place(otherwise)
		g.branch(e.Else, when, to)
	}
	g.place(end)
}

// A comparison is a relation with its operands. If b is nil, the second operand is against.
type comparison struct {
	relation
	a, b pure.Expr
}

func (g *generator) comparisonOf(e *pure.Primitive, r relation) comparison {
	if len(e.Operands) == 1 {
		return comparison{r, e.Operands[0], nil}
	}
	a, b := e.Operands[0], e.Operands[1]
	if n, ok := g.constant(b); ok {
		r.against = n
		return comparison{r, a, nil}
	}
	if n, ok := g.constant(a); ok {
		r.against = n
		r.swapped = !r.swapped
		return comparison{r, b, nil}
	}
	return comparison{r, a, b}
}

func (g *generator) branchOnRelation(e *pure.Primitive, r relation, when bool, to *label) {
	c := g.comparisonOf(e, r)
	holds := when != c.negated
	switch natural := g.isNatural(c.a); {
	case c.b != nil || c.against != 0 || natural && !c.equal:
		negated := g.compare(c)
		g.jumpOnBool(when != negated, to)
	case natural:
		g.natural(c.a)
		g.add(piton.TestNatAndJump, pick(holds, "ZERO", "NOT-ZERO"), to)
	default:
		g.value(c.a)
		g.add(piton.TestIntAndJump, pick(holds, "", "NOT-")+pick(c.equal, "ZERO", pick(c.swapped, "POS", "NEG")), to)
	}
}

// compare pushes a BOOL, and reports whether that is the opposite of the comparison's value.
func (g *generator) compare(c comparison) (negated bool) {
	if c.b != nil {
		if c.swapped && !c.equal {
			g.pushSwapped(c.a, c.b)
		} else {
			g.value(c.a)
			g.value(c.b)
		}
		g.emit(pick(c.equal, piton.Eq, piton.LtInt))
		return c.negated
	}
	if c.swapped && !c.equal {
		if c.against == math.MaxInt32 {
			g.effect(c.a)
			g.add(piton.PushConstant, "(BOOL F)")
			return c.negated
		}
		// n < a is the opposite of a < n+1.
		c.against++
		c.negated = !c.negated
	}
	if g.isNatural(c.a) && c.against >= 0 {
		g.natural(c.a)
		g.pushNat(c.against)
		g.emit(pick(c.equal, piton.Eq, piton.LtNat))
	} else {
		g.value(c.a)
		g.pushInt(c.against)
		g.emit(pick(c.equal, piton.Eq, piton.LtInt))
	}
	return c.negated
}

// pushSwapped evaluates a and then b, and leaves a on top.
func (g *generator) pushSwapped(a, b pure.Expr) {
	if g.Of[a].Commutes(g.Of[b]) {
		g.value(b)
		g.value(a)
		return
	}
	g.value(a)
	g.value(b)
	g.store(intScratch)
	g.store(operandScratch)
	g.load(intScratch)
	g.load(operandScratch)
}
