package search

import (
	"math/big"
	"slices"

	"piton-lsp/piton"
	"piton-lsp/piton/contract"
)

// meetRequirements mends the plain terms of :requires one at a time, and reports whether all hold
// in the end. Mending one may break another, so the number of tries is limited.
func (g *generator) meetRequirements() bool {
	requires := g.plainRequires
	for range 8 + 4*len(requires) {
		at := slices.IndexFunc(requires, func(term *contract.Term) bool { return !term.Holds(g.value) })
		if at < 0 {
			return true
		} else if g.left <= 0 {
			break
		}
		g.mend(requires[at], true)
	}
	return false
}

// moveToEdges puts a few comparisons on their boundaries, such as I = N - 1 for I < N. That is
// where an off-by-one error shows.
func (g *generator) moveToEdges() {
	if len(g.comparisons) == 0 {
		return
	}
	for range g.random.IntN(2 + min(len(g.comparisons), 6)) {
		g.moveToEdge(pick(g, g.comparisons), !g.oneIn(5))
	}
}

// mend changes one variable, towards giving a term the truth value that it lacks.
func (g *generator) mend(term *contract.Term, want bool) {
	switch {
	case isComparison(term):
		g.moveToEdge(term, want)
	case term.IsVariable() && want:
		g.set(term, big.NewInt(1))
	case term.IsVariable():
		g.set(term, new(big.Int))
	case term.Op == contract.Not:
		g.mend(term.Args[0], !want)
	case term.Op == contract.Iff:
		side := pick(g, term.Args)
		g.mend(side, !side.Holds(g.value))
	default:
		g.mendConnective(term, want)
	}
}

func (g *generator) mendConnective(term *contract.Term, want bool) {
	wanted := func(i int) bool { return want != (term.Op == contract.Implies && i == 0) }
	var wrong []int
	for i, arg := range term.Args {
		if arg.Holds(g.value) != wanted(i) {
			wrong = append(wrong, i)
		}
	}
	if len(wrong) > 0 {
		i := pick(g, wrong)
		g.mend(term.Args[i], wanted(i))
	}
}

// edge returns the difference of a comparison's sides at which it only just has the wanted truth
// value. For A < B to be true, that is A - B = -1.
func (g *generator) edge(op contract.Op, want bool) int {
	switch {
	case op == contract.Equal && !want:
		return pick(g, []int{-1, 1})
	case op == contract.Less && want, op == contract.GreaterOrEqual && !want:
		return -1
	case op == contract.Greater && want, op == contract.LessOrEqual && !want:
		return 1
	}
	return 0
}

// moveToEdge solves a comparison for one of its variables by Newton's method, which takes one step
// if the comparison is linear in it.
func (g *generator) moveToEdge(comparison *contract.Term, want bool) {
	variables := comparison.Variables()
	if len(variables) == 0 {
		return
	}
	unknown := pick(g, variables)
	with := func(x *big.Int) contract.Values {
		return func(variable *contract.Term) *big.Int {
			if sameVariable(variable, unknown) {
				return x
			}
			return g.value(variable)
		}
	}
	edge := g.edge(comparison.Op, want)
	miss := func(x *big.Int) *big.Int {
		const evaluationCost = 10
		g.left -= evaluationCost + x.BitLen()/8
		values := with(x)
		return plus(new(big.Int).Sub(comparison.Args[0].Eval(values), comparison.Args[1].Eval(values)), -edge)
	}
	x := newton(g.value(unknown), 80, miss)
	for _, nudge := range []int{0, -1, 1} {
		if comparison.Holds(with(plus(x, nudge))) == want {
			x = plus(x, nudge)
			break
		}
	}
	g.set(unknown, x)
}

// newton looks for a number near which miss is 0, starting from x.
func newton(x *big.Int, mostSteps int, miss func(*big.Int) *big.Int) *big.Int {
	for range mostSteps {
		here := miss(x)
		slope := new(big.Int).Sub(miss(plus(x, 1)), here)
		if slope.Sign() == 0 {
			// Another factor is 0, so this variable alone cannot help.
			return plus(x, 1)
		}
		step := new(big.Int).Quo(here, slope)
		if step.Sign() == 0 {
			break
		}
		x = new(big.Int).Sub(x, step)
	}
	return x
}

// sameVariable reports whether two terms are the same variable. (OLD X) counts as X, since they are
// equal on the call.
func sameVariable(a, b *contract.Term) bool {
	nameA, nameB := nameIn(a), nameIn(b)
	return nameA.Op == nameB.Op && nameA.Index == nameB.Index && (nameA.Tag != piton.Addr || a.Op == b.Op)
}

func (g *generator) named(name *contract.Term) piton.Object {
	if name.Op == contract.Taken {
		return g.takes[name.Index]
	}
	return g.cell(g.input, int32(name.Index), 0)
}

func (g *generator) setNamed(name *contract.Term, o piton.Object) {
	if name.Op == contract.Taken {
		g.takes[name.Index] = o
	} else {
		g.areas[name.Index].cells = []piton.Object{o}
	}
}

// value returns a variable's value on the call.
func (g *generator) value(variable *contract.Term) *big.Int {
	const lookupCost = 3
	g.left -= lookupCost
	o := g.named(nameIn(variable))
	if variable.Op == contract.Room {
		return big.NewInt(int64(g.areas[o.Ref].length) - o.Small)
	}
	return o.Value()
}

// set brings a variable as near to a value as its type allows.
func (g *generator) set(variable *contract.Term, value *big.Int) {
	name := nameIn(variable)
	o := g.named(name)
	if o.Type == piton.Addr {
		g.setNamed(name, g.moved(o, variable.Op, value))
		return
	}
	var t *contract.Type
	if name.Op == contract.Taken {
		t = &g.contract.Takes[name.Index].Type
	} else {
		t = g.areas[name.Index].typeOfCell(o.Type)
	}
	low, high := t.Bounds(g.state.WordSize)
	value = clamp(value, low, high)
	g.drawn = append(g.drawn, value)
	g.setNamed(name, piton.NumberObject(o.Type, value))
}

// moved returns an address with the given ROOM or OFFSET. A new area grows or shrinks to suit.
func (g *generator) moved(address piton.Object, measure contract.Op, value *big.Int) piton.Object {
	a := &g.areas[address.Ref]
	longest := g.longest
	if g.isOwn(address.Ref) {
		longest = a.length
	}
	wanted := int(clamp(value, new(big.Int), big.NewInt(int64(longest))).Int64())
	if measure == contract.Offset {
		offset := min(wanted, longest-1)
		if !g.isOwn(address.Ref) {
			a.length = min(longest, a.length+max(0, offset-int(address.Small)))
		}
		address.Small = int64(offset)
		return address
	}
	room := max(wanted, 1)
	if !g.isOwn(address.Ref) {
		_, greatest := g.offsetsInto(address.Ref)
		a.length = max(min(longest, int(address.Small)+room), greatest+1)
	}
	address.Small = int64(a.length - room)
	return address
}
