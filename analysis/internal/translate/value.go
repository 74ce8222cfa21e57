package translate

import (
	"fmt"
	"strings"

	"piton-lsp/analysis/internal/cfg"
	"piton-lsp/internal/shared/linear"
	"piton-lsp/piton"
	"piton-lsp/piton/contract"
)

// A value is a symbolic Piton object: a known type, and expressions for its contents.
type value struct {
	// tag is Any if the type is not known.
	tag piton.Type
	// n is the number for a NAT or an INT, the bits read as a number for a BITV, and 0 or 1 for a
	// BOOL. For an address it is the room, which is the number of cells from there to the end of
	// the area. So n falls as an address moves forward.
	n linear.Expr
	// region and length describe an address's area.
	region int
	length linear.Expr
	// code is a PC or SUBR, if it is known which.
	code *piton.Object
	// shifts[d], unless nil, is a number of shifts in direction d after which the value is sure to
	// be 0. It is a ghost counter that falls by one with each shift, and gives a loop like "halve
	// until 0" a linear clock. The true count is a logarithm, which no linear relation to n could
	// express.
	shifts [2]*linear.Expr
	// identity is the value's cfg.Value.Identity, or 0 if it has none yet.
	identity int
	// text is what a message calls the value, such as "N + 1".
	text string
}

// The directions of a shift.
const (
	right = iota
	left
)

func (v value) offset() linear.Expr { return v.length.Sub(v.n) }

func (v value) named(text string) value {
	v.text = text
	return v
}

// maxText is the length past which a computed value is no longer spelled out.
const maxText = 40

// spell returns the text for the result of a binary operation, such as "A - (B + 1)".
func spell(a value, operator string, b value) string {
	operand := b.text
	if strings.Contains(operand, " + ") || strings.Contains(operand, " - ") {
		operand = "(" + operand + ")"
	}
	return brief(a.text + " " + operator + " " + operand)
}

func brief(text string) string {
	if len(text) > maxText {
		return "the result"
	}
	return text
}

func boolean(isTrue bool) value {
	if isTrue {
		return value{tag: piton.Bool, n: linear.Number(1), text: "T"}
	}
	return value{tag: piton.Bool, text: "F"}
}

func natural(n int) value {
	return value{tag: piton.Nat, n: linear.Number(n), text: fmt.Sprint(n)}
}

func (t *translator) constant(o piton.Object) value {
	v := value{tag: o.Type}
	switch o.Type {
	case piton.Addr:
		area := t.state.Areas[o.Ref]
		v.region = t.areaRegion(int(o.Ref))
		v.length = linear.Number(area.Values.Len)
		v.n = v.length.Plus(-int(o.Small))
		v.text = area.Name
		if o.Small > 0 {
			v.text = spell(v, "+", natural(int(o.Small)))
		}
	case piton.PC, piton.Subr:
		v.code = &o
		v.text = t.state.Brief(o)
	case piton.Bool:
		return boolean(o.Small != 0)
	default:
		v.n = linear.FromBig(o.Value()).Expr()
		v.text = brief(v.n.Const.String())
	}
	return v
}

func (t *translator) areaStart(area int) value {
	return t.constant(piton.Object{Type: piton.Addr, Ref: int32(area)})
}

func (t *translator) bounds(of contract.Type) (low, high linear.Int) {
	least, greatest := of.Bounds(t.state.WordSize)
	return linear.FromBig(least), linear.FromBig(greatest)
}

func (t *translator) least(tag piton.Type) linear.Expr {
	low, _ := t.bounds(contract.Type{Tag: tag})
	return low.Expr()
}

func (t *translator) greatest(tag piton.Type) linear.Expr {
	_, high := t.bounds(contract.Type{Tag: tag})
	return high.Expr()
}

// variable describes a variable that may hold any value of a type.
func (t *translator) variable(tag piton.Type) cfg.Variable {
	low, high := t.bounds(contract.Type{Tag: tag})
	return cfg.Variable{Low: &low, High: &high}
}

// inRange returns what a type says of a value besides its tag.
func (t *translator) inRange(v value, of contract.Type) []linear.Constraint {
	if of.Low == nil {
		return nil
	}
	low, high := t.bounds(of)
	return []linear.Constraint{linear.AtMost(low.Expr(), v.n), linear.AtMost(v.n, high.Expr())}
}

// havoc returns a fresh variable, of which nothing is known but its bounds.
func (t *translator) havoc(p *path, v cfg.Variable) linear.Expr {
	fresh := t.graph.NewVar(v)
	p.solver.Add(t.graph.Bounds(fresh)...)
	return fresh.Expr()
}

// arbitrary returns a value of which nothing is known but its type.
func (t *translator) arbitrary(p *path, of contract.Type, text string) value {
	v := value{tag: of.Tag, text: brief(text), identity: t.newIdentity()}
	switch of.Tag {
	case piton.Addr:
		v.region = t.regionOfCells(of.Cell)
		v.n = t.havoc(p, cfg.Variable{Low: new(linear.N(1))})
		v.length = v.n.Add(t.havoc(p, cfg.Variable{Low: new(linear.Int)}))
		if of.Cell != nil {
			p.assume(linear.AtMost(v.length, t.greatest(piton.Nat)).OfWord())
		}
	case piton.Nat, piton.Int, piton.Bool, piton.Bitv:
		v.n = t.havoc(p, t.variable(of.Tag))
		p.assume(t.inRange(v, of)...)
	}
	return v
}

// includes reports whether every value of the inner type has the outer one.
func (t *translator) includes(outer, inner contract.Type) bool {
	if outer.Tag != inner.Tag {
		return false
	}
	if outer.Cell != nil {
		return inner.Cell != nil && t.includes(*outer.Cell, *inner.Cell)
	}
	outerLow, outerHigh := t.bounds(outer)
	innerLow, innerHigh := t.bounds(inner)
	return outerLow.Cmp(innerLow) <= 0 && innerHigh.Cmp(outerHigh) <= 0
}

// describe names a tag with its article.
func describe(tag piton.Type) string {
	switch tag {
	case piton.Any:
		return "of a type that is not known here"
	case piton.Int, piton.Addr:
		return "an " + tag.String()
	}
	return "a " + tag.String()
}
