package clock

import (
	"slices"

	"piton-lsp/analysis/internal/linear"
)

// A form is an expression whose coefficients are not known yet: known, plus each unknown times
// its expression.
type form struct {
	known linear.Expr
	parts []part
}

type part struct {
	unknown linear.Var
	times   linear.Expr
}

func (f form) minus(g form) form {
	return form{f.known.Sub(g.known), slices.Concat(f.parts, g.mapped(linear.Expr.Neg).parts)}
}

func (f form) mapped(change func(linear.Expr) linear.Expr) form {
	result := form{known: change(f.known)}
	for _, p := range f.parts {
		result.parts = append(result.parts, part{p.unknown, change(p.times)})
	}
	return result
}

// under returns a positive multiple of the form under values for the unknowns, and the multiplier.
func (f form) under(values func(linear.Var) linear.Rat) (linear.Expr, linear.Int) {
	fractions := make([]linear.Rat, len(f.parts))
	for i, p := range f.parts {
		fractions[i] = values(p.unknown)
	}
	coefficients, scale := linear.Whole(fractions)
	sum := f.known.Scale(scale)
	for i, p := range f.parts {
		sum = sum.AddScaled(coefficients[i], p.times)
	}
	return sum, scale
}

// measured returns a positive multiple of the form as an expression in the unknowns, given the
// value of each of its expressions.
func (f form) measured(value func(linear.Expr) linear.Rat) linear.Expr {
	fractions := []linear.Rat{value(f.known)}
	for _, p := range f.parts {
		fractions = append(fractions, value(p.times))
	}
	coefficients, _ := linear.Whole(fractions)
	sum := coefficients[0].Expr()
	for i, p := range f.parts {
		sum = sum.AddScaled(coefficients[i+1], p.unknown.Expr())
	}
	return sum
}

func (f form) at(point func(linear.Var) linear.Rat) linear.Expr {
	return f.measured(func(e linear.Expr) linear.Rat { return e.At(point) })
}

// A demand is that a form is at least 0, or exactly 0, throughout a region, which is not empty.
type demand struct {
	region *linear.Solver
	form   form
	isZero bool
}

// A fit is a search for unknowns that meet some demands. It tries values, asks each region for a
// point where they fail, and learns from that point a constraint on the unknowns.
type fit struct {
	unknowns int
	demands  []demand
	solver   *linear.Solver
}

const maxRounds = 100

// linearIn returns a form that may be any linear expression in some variables.
func (f *fit) linearIn(vars []linear.Var) form {
	result := form{parts: []part{{linear.Var(f.unknowns), linear.Number(1)}}}
	for i, v := range vars {
		result.parts = append(result.parts, part{linear.Var(f.unknowns + 1 + i), v.Expr()})
	}
	f.unknowns += len(result.parts)
	return result
}

func (f *fit) demand(region *linear.Solver, of form, isZero bool) {
	f.demands = append(f.demands, demand{region, of, isZero})
}

// solve reports whether it found values, which the solver then holds. They make the sum of the
// goals, each of which the demands keep from being negative, as small as can be.
func (f *fit) solve(goals ...linear.Expr) bool {
	var total linear.Expr
	for _, goal := range goals {
		f.solver.Add(linear.Constraint{Expr: goal})
		total = total.Add(goal)
	}
	for range maxRounds {
		if !f.solver.Feasible() {
			return false
		}
		f.solver.Minimize(total)
		var lessons []linear.Constraint
		for _, d := range f.demands {
			if lesson, fails := d.test(f.solver.Value); fails {
				lessons = append(lessons, lesson)
			}
		}
		if len(lessons) == 0 {
			return true
		}
		f.solver.Add(lessons...)
	}
	return false
}

// test returns a constraint on the unknowns that the demand implies and these values break, if any.
func (d demand) test(values func(linear.Var) linear.Rat) (lesson linear.Constraint, fails bool) {
	e, _ := d.form.under(values)
	for _, half := range (linear.Constraint{Expr: e, Equality: d.isZero}).Halves() {
		if ray := d.region.Minimize(half.Expr); ray != nil {
			slope := func(e linear.Expr) linear.Rat { return linear.Expr{Terms: e.Terms}.At(ray) }
			return linear.Constraint{Expr: d.form.measured(slope), Equality: d.isZero}, true
		}
		if half.Expr.At(d.region.Value).Sign() < 0 {
			return linear.Constraint{Expr: d.form.at(d.region.Value), Equality: d.isZero}, true
		}
	}
	return linear.Constraint{}, false
}
