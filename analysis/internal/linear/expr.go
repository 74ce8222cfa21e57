// Package linear is exact linear arithmetic for the prover: numbers of any size, expressions and
// constraints over integer variables, and a solver that says what follows from them.
//
// Start with [Expr] and [Constraint]. [Solver] is the simplex method over fractions, with a little
// branching for whole numbers. All work is charged to a [Budget].
package linear

import (
	"slices"
	"strconv"
	"strings"
)

// A Var is a variable's number.
type Var int32

// A Term is a multiple of a variable.
type Term struct {
	Var   Var
	Coeff Int
}

// An Expr is an immutable sum. Its terms are sorted by variable, and no coefficient is 0.
type Expr struct {
	Terms []Term
	Const Int
}

// Expr returns the variable as an expression.
func (v Var) Expr() Expr { return Expr{Terms: []Term{{v, N(1)}}} }

// Expr returns the number as an expression.
func (a Int) Expr() Expr { return Expr{Const: a} }

// Number returns a constant expression.
func Number(n int) Expr { return N(n).Expr() }

// IsConst reports whether e has no variable.
func (e Expr) IsConst() bool { return len(e.Terms) == 0 }

// Coeff returns the coefficient of a variable.
func (e Expr) Coeff(v Var) Int {
	for _, t := range e.Terms {
		if t.Var == v {
			return t.Coeff
		}
	}
	return Int{}
}

// AddScaled returns e + k*f.
func (e Expr) AddScaled(k Int, f Expr) Expr {
	sum := Expr{Terms: e.Terms, Const: e.Const.Add(k.Mul(f.Const))}
	if k.IsZero() || f.IsConst() {
		return sum
	}
	sum.Terms = make([]Term, 0, len(e.Terms)+len(f.Terms))
	rest := e.Terms
	for _, t := range f.Terms {
		for len(rest) > 0 && rest[0].Var < t.Var {
			sum.Terms = append(sum.Terms, rest[0])
			rest = rest[1:]
		}
		coeff := k.Mul(t.Coeff)
		if len(rest) > 0 && rest[0].Var == t.Var {
			coeff = coeff.Add(rest[0].Coeff)
			rest = rest[1:]
		}
		if !coeff.IsZero() {
			sum.Terms = append(sum.Terms, Term{t.Var, coeff})
		}
	}
	sum.Terms = append(sum.Terms, rest...)
	return sum
}

// Add returns e+f.
func (e Expr) Add(f Expr) Expr { return e.AddScaled(N(1), f) }

// Sub returns e-f.
func (e Expr) Sub(f Expr) Expr { return e.AddScaled(N(-1), f) }

// Plus returns e+n.
func (e Expr) Plus(n int) Expr { return Expr{e.Terms, e.Const.Add(N(n))} }

// Scale returns k*e.
func (e Expr) Scale(k Int) Expr { return Expr{}.AddScaled(k, e) }

// Neg returns -e.
func (e Expr) Neg() Expr { return e.Scale(N(-1)) }

// Equal reports whether two expressions are the same.
func (e Expr) Equal(f Expr) bool {
	return e.Const.Cmp(f.Const) == 0 &&
		slices.EqualFunc(e.Terms, f.Terms, func(a, b Term) bool { return a.Var == b.Var && a.Coeff.Cmp(b.Coeff) == 0 })
}

// Mentions reports whether some variable of e passes a test.
func (e Expr) Mentions(test func(Var) bool) bool {
	return slices.ContainsFunc(e.Terms, func(t Term) bool { return test(t.Var) })
}

// At returns e's value at a point.
func (e Expr) At(point func(Var) Rat) Rat {
	sum := e.Const.Rat()
	for _, t := range e.Terms {
		sum = sum.Add(t.Coeff.Rat().Mul(point(t.Var)))
	}
	return sum
}

// String is the same for equal expressions, and only for those.
func (e Expr) String() string {
	var text strings.Builder
	for _, t := range e.Terms {
		text.WriteString(t.Coeff.String())
		text.WriteString("*v")
		text.WriteString(strconv.Itoa(int(t.Var)))
		text.WriteString(" + ")
	}
	text.WriteString(e.Const.String())
	return text.String()
}

// A Constraint says that Expr >= 0, or that Expr = 0.
type Constraint struct {
	Expr     Expr
	Equality bool
	// Word marks a limit that comes only from the word size. It is as true as any other, but a
	// search for relations does better without it.
	Word bool
}

// AtMost returns a <= b.
func AtMost(a, b Expr) Constraint { return Constraint{Expr: b.Sub(a)} }

// Less returns a < b, for integers.
func Less(a, b Expr) Constraint { return AtMost(a.Plus(1), b) }

// Same returns a = b.
func Same(a, b Expr) Constraint { return Constraint{Expr: b.Sub(a), Equality: true} }

// OfWord returns c, marked as a limit of the word size.
func (c Constraint) OfWord() Constraint {
	c.Word = true
	return c
}

// Halves returns the one or two inequalities that make up c.
func (c Constraint) Halves() []Constraint {
	if c.Equality {
		return []Constraint{{Expr: c.Expr}, {Expr: c.Expr.Neg()}}
	}
	return []Constraint{c}
}

// Opposites returns the one or two ways in which integers can break c.
func (c Constraint) Opposites() []Constraint {
	ways := c.Halves()
	for i, half := range ways {
		ways[i] = Less(half.Expr, Expr{})
	}
	return ways
}

// Decided reports whether c has no variable, and if so whether it holds.
func (c Constraint) Decided() (decided, holds bool) {
	sign := c.Expr.Const.Sign()
	return c.Expr.IsConst(), sign == 0 || sign > 0 && !c.Equality
}

// Tightened returns the constraint in lowest terms that the same integers meet.
func (c Constraint) Tightened() Constraint {
	var divisor Int
	for _, t := range c.Expr.Terms {
		divisor = divisor.GCD(t.Coeff)
	}
	if divisor.IsZero() || divisor.Is(1) {
		return c
	}
	lowest := Expr{Const: c.Expr.Const.Div(divisor)}
	if c.Equality && lowest.Const.Mul(divisor).Cmp(c.Expr.Const) != 0 {
		return Constraint{Expr: Number(-1)}
	}
	for _, t := range c.Expr.Terms {
		lowest.Terms = append(lowest.Terms, Term{t.Var, t.Coeff.Div(divisor)})
	}
	c.Expr = lowest
	return c
}

func (c Constraint) String() string {
	if c.Equality {
		return c.Expr.String() + " = 0"
	}
	return c.Expr.String() + " >= 0"
}
