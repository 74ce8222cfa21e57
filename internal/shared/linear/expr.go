// Package linear is exact linear arithmetic for the prover: numbers of any size, expressions and
// constraints over integer variables, and a solver that says what follows from them. It uses no
// floating point, because a rounding error could prove something false.
//
// Start with [Expr] and [Constraint]. [Solver] is the simplex method, which decides constraints
// over the rationals (simplex.go). If no rationals meet them then no integers do, and that settles
// most of the prover's questions. For the rest, integer.go adds a shallow branch and bound. It is
// incomplete, so each of its methods says which answer can be trusted.
//
// All work is charged to a [Budget], which makes a hard problem stop at the same point on every
// computer.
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

// An Expr is an immutable sum of terms and a constant, such as 2x - y + 3. Its terms are sorted by
// variable, and no coefficient is 0, so equal sums have the same terms.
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
	// Both lists of terms are sorted, so one merge adds them.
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
	// Word marks a limit that comes only from the word size, such as N <= 2^32 - 1. It is as true
	// as any other, but some analyses leave it out: it multiplies the vertices of a polyhedron, and
	// gives useless clocks like "at most 2^32 rounds".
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

// Halves returns c as inequalities: e = 0 gives e >= 0 and -e >= 0, and an inequality gives itself.
func (c Constraint) Halves() []Constraint {
	if c.Equality {
		return []Constraint{{Expr: c.Expr}, {Expr: c.Expr.Neg()}}
	}
	return []Constraint{c}
}

// Opposites returns the negation of c over the integers, as alternatives: e >= 0 gives e <= -1, and
// e = 0 gives e <= -1 or e >= 1.
func (c Constraint) Opposites() []Constraint {
	opposites := c.Halves()
	for i, half := range opposites {
		opposites[i] = Less(half.Expr, Expr{})
	}
	return opposites
}

// Decided reports whether c has no variable, and if so whether it holds.
func (c Constraint) Decided() (decided, holds bool) {
	sign := c.Expr.Const.Sign()
	return c.Expr.IsConst(), sign == 0 || sign > 0 && !c.Equality
}

// Tightened divides c by the greatest common divisor of its coefficients, and rounds the constant
// down. The same integers meet the result, but fewer fractions do:
//
//	2x - 1 >= 0   becomes   x - 1 >= 0
//	2x - 1 = 0    becomes   -1 >= 0, which is false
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
