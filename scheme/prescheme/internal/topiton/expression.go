package topiton

import (
	"strconv"

	"piton-lsp/piton"
	"piton-lsp/scheme/prescheme/internal/facts"
	"piton-lsp/scheme/prescheme/internal/pure"
	"piton-lsp/scheme/prescheme/types"
)

// object returns the Piton object for a value of a type.
func object(t *types.Type, n int64) string {
	switch {
	case t.Kind == types.Procedure:
		return nat(n)
	case t.Kind != types.Bool:
		return integer(n)
	case n == 0:
		return "(BOOL F)"
	}
	return "(BOOL T)"
}

// within makes e the source of the code that follows, until the result is called.
func (g *generator) within(e pure.Expr) (leave func()) {
	outer, wasAdded := g.at, g.isAdded
	g.at, g.isAdded = e.Info().Site.At, e.Info().Site.Generated
	return func() { g.at, g.isAdded = outer, wasAdded }
}

// resolve looks through the locals that have no cell, and through conversions.
func (g *generator) resolve(e pure.Expr) pure.Expr {
	switch e := e.(type) {
	case *pure.Ref:
		if value := g.substitutes[e.Variable]; value != nil {
			return value
		}
	case *pure.Primitive:
		if facts.IsConversion(e.Op) {
			return g.resolve(e.Operands[0])
		}
	}
	return e
}

// constant returns the value of an expression that needs no code.
func (g *generator) constant(e pure.Expr) (int64, bool) {
	f := g.Of[e]
	return f.Lo, f.Exact() && !f.Acts
}

// describe names a constant in a comment, where its number does not say what it is.
func (g *generator) describe(e pure.Expr) {
	switch e := e.(type) {
	case *pure.Ref:
		g.note(e.Variable.Name)
	case *pure.Const:
		if e.Type.Kind == types.Chr {
			g.note(strconv.QuoteRuneToASCII(e.Value))
		}
	}
}

// tail compiles an expression in tail position.
func (g *generator) tail(e pure.Expr) {
	defer g.within(e)()
	switch e := e.(type) {
	case *pure.Call:
		g.tailCall(e)
	case *pure.If, *pure.Case, *pure.Begin, *pure.Let:
		g.compound(e, g.tail)
	default:
		g.answer(e)
	}
}

func (g *generator) answer(e pure.Expr) {
	if zeroOf(e.Info().Type) == "(INT 0)" {
		g.value(e)
		g.store(answerArea)
	} else {
		g.effect(e)
	}
	g.halt()
}

// value compiles an expression to push its value.
func (g *generator) value(e pure.Expr) {
	defer g.within(e)()
	if n, ok := g.constant(e); ok {
		g.add(piton.PushConstant, object(e.Info().Type, n))
		g.describe(e)
		return
	}
	if resolved := g.resolve(e); resolved != e {
		g.value(resolved)
		return
	}
	switch e := e.(type) {
	case *pure.Const:
		g.pushString(e.Text)
	case *pure.Ref:
		if g.Of[e].Exact() {
			g.add(piton.PushConstant, object(e.Type, g.Of[e].Lo))
		} else {
			g.load(g.cellOf(e.Variable).name)
		}
	case *pure.ProcedureRef:
		g.pushProcedure(e.Procedure)
	case *pure.Primitive:
		g.primitiveValue(e)
	case *pure.Set, *pure.Unspecified:
		g.effect(e)
		g.add(piton.PushConstant, zeroOf(e.Info().Type))
	default:
		g.compound(e, g.value)
	}
}

// effect compiles an expression whose value is not used.
func (g *generator) effect(e pure.Expr) {
	if !g.Of[e].Acts {
		return
	}
	defer g.within(e)()
	switch e := e.(type) {
	case *pure.Set:
		g.assignGlobal(e.Variable, e.Value)
	case *pure.Primitive:
		g.primitiveEffect(e)
	default:
		g.compound(e, g.effect)
	}
}

func (g *generator) assignGlobal(global *pure.Variable, value pure.Expr) {
	g.value(value)
	g.store(g.cellOf(global).name)
}

// compound compiles an expression that ends in others, each with last.
func (g *generator) compound(e pure.Expr, last func(pure.Expr)) {
	switch e := e.(type) {
	case *pure.If:
		otherwise, end := g.newLabel("else"), g.newLabel("join")
		g.branch(e.Test, false, otherwise)
		last(e.Then)
		g.jump(end)
		g.place(otherwise)
		last(e.Else)
		g.place(end)
	case *pure.Case:
		g.choose(e, last)
	case *pure.Begin:
		for _, item := range e.Items[:len(e.Items)-1] {
			g.effect(item)
		}
		last(e.Items[len(e.Items)-1])
	case *pure.Let:
		for i, variable := range e.Variables {
			g.bind(variable, e.Values[i], variable.Source == nil || e.Body.Info().Site.InlinedAt != nil)
		}
		last(e.Body)
	}
}

// bind gives a local its value. One that the user did not write here need not have a cell.
func (g *generator) bind(local *pure.Variable, value pure.Expr, incidental bool) {
	f := g.Of[value]
	resolved := g.resolve(value)
	ref, isRef := resolved.(*pure.Ref)
	switch {
	case g.Uses[local] == 0 || f.Exact():
		g.effect(value)
	case incidental && !f.Acts && !f.Reads && (g.Uses[local] == 1 || isRef && !ref.Variable.Global):
		g.substitutes[local] = resolved
	default:
		g.value(value)
		g.store(g.cellOf(local).name)
	}
}

func (g *generator) choose(e *pure.Case, last func(pure.Expr)) {
	key, count := g.Of[e.Key], int64(len(e.Arms))
	if key.Hi < 0 || key.Lo >= count || count == 0 {
		g.effect(e.Key)
		g.fail(NoClause)
		return
	}
	if key.Exact() {
		g.effect(e.Key)
		last(e.Arms[key.Lo])
		return
	}
	if key.Lo < 0 {
		g.value(e.Key)
		g.keep(intScratch)
		g.exitIf(piton.TestIntAndJump, "NEG", NoClause)
		g.load(intScratch)
		g.emit(piton.IntToNat)
	} else {
		g.natural(e.Key)
	}
	if key.Hi >= count {
		g.keep(natScratch)
		g.pushNat(count)
		g.emit(piton.LtNat)
		g.exitIf(piton.TestBoolAndJump, "F", NoClause)
		g.load(natScratch)
	}
	arms := make([]*label, count)
	for i := range arms {
		arms[i] = g.newLabel("case-" + strconv.Itoa(i))
	}
	end := g.newLabel("join")
	g.add(piton.JumpCase, "", arms...)
	for i, arm := range e.Arms {
		g.place(arms[i])
		last(arm)
		g.jump(end)
	}
	g.place(end)
}
