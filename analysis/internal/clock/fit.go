package clock

import (
	"slices"

	"piton-lsp/internal/shared/linear"
)

// A template is an expression whose coefficients are still to be found, such as a + b*N - 5 with
// the unknowns a and b. It is the sum of known, here -5, and the summands, here a*1 and b*N.
//
// Two kinds of variable meet here. The expressions are over the graph's variables, while the
// unknowns are numbered separately and live in the solver of a fit.
type template struct {
	known    linear.Expr
	summands []summand
}

type summand struct {
	unknown linear.Var
	times   linear.Expr
}

func (f template) minus(g template) template {
	return template{f.known.Sub(g.known), slices.Concat(f.summands, g.mapped(linear.Expr.Neg).summands)}
}

// mapped applies a linear change, such as a substitution, to each of the template's expressions.
func (f template) mapped(change func(linear.Expr) linear.Expr) template {
	result := template{known: change(f.known)}
	for _, p := range f.summands {
		result.summands = append(result.summands, summand{p.unknown, change(p.times)})
	}
	return result
}

// instantiate gives the unknowns values, and returns an expression over the graph's variables. The
// values may be fractions, so it is scaled up to whole coefficients, and the scale is returned too.
func (f template) instantiate(values func(linear.Var) linear.Rat) (linear.Expr, linear.Int) {
	fractions := make([]linear.Rat, len(f.summands))
	for i, p := range f.summands {
		fractions[i] = values(p.unknown)
	}
	coefficients, scale := linear.Whole(fractions)
	sum := f.known.Scale(scale)
	for i, p := range f.summands {
		sum = sum.AddScaled(coefficients[i], p.times)
	}
	return sum, scale
}

// inUnknowns is the converse of instantiate: it gives each of the template's expressions a value,
// and returns an expression over the unknowns. That too is scaled by a positive number, which keeps
// its sign.
func (f template) inUnknowns(value func(linear.Expr) linear.Rat) linear.Expr {
	fractions := []linear.Rat{value(f.known)}
	for _, p := range f.summands {
		fractions = append(fractions, value(p.times))
	}
	coefficients, _ := linear.Whole(fractions)
	sum := coefficients[0].Expr()
	for i, p := range f.summands {
		sum = sum.AddScaled(coefficients[i+1], p.unknown.Expr())
	}
	return sum
}

// at returns the template at a point. At N = 3, a + b*N - 5 is a + 3b - 5.
func (f template) at(point func(linear.Var) linear.Rat) linear.Expr {
	return f.inUnknowns(func(e linear.Expr) linear.Rat { return e.At(point) })
}

// A demand says that a template is at least 0 at every point of a region, or with isZero that it is
// exactly 0. The region must not be empty.
type demand struct {
	region   *linear.Solver
	template template
	isZero   bool
}

// A fit is a search for values of the unknowns that meet some demands.
//
// A demand speaks of endlessly many points. Farkas' lemma could turn it into finitely many
// constraints, at the price of a new unknown for each fact of each region. A fit uses cutting
// planes instead. It tries some values, and asks each region for a point where they fail. The
// demand at that one point is a linear constraint on the unknowns, a cut, which it adds before it
// tries again.
type fit struct {
	unknowns int
	demands  []demand
	solver   *linear.Solver
	budget   *linear.Budget
	// isLarge limits the cuts that one round adds.
	isLarge bool
}

// maxRounds is how many sets of values a fit tries before it gives up.
const maxRounds = 100

// linearIn returns the template a + b*x + c*y + ... over some variables, with new unknowns.
func (f *fit) linearIn(vars []linear.Var) template {
	result := template{summands: []summand{{linear.Var(f.unknowns), linear.Number(1)}}}
	for i, v := range vars {
		result.summands = append(result.summands, summand{linear.Var(f.unknowns + 1 + i), v.Expr()})
	}
	f.unknowns += len(result.summands)
	return result
}

func (f *fit) demand(region *linear.Solver, of template, isZero bool) {
	f.demands = append(f.demands, demand{region, of, isZero})
}

// solve reports whether it found values that meet all the demands. They are then the current point
// of f.solver, and make the sum of the goals as small as it can be. The demands must imply that no
// goal is negative.
func (f *fit) solve(goals ...linear.Expr) bool {
	var total linear.Expr
	for _, goal := range goals {
		// The demands imply this, but until there are cuts nothing else gives the sum a minimum.
		f.solver.Add(linear.Constraint{Expr: goal})
		total = total.Add(goal)
	}
	for range maxRounds {
		if !f.solver.Feasible() {
			return false
		}
		f.solver.Minimize(total)
		var cuts []linear.Constraint
		for _, d := range f.demands {
			f.budget.Spend(len(d.template.summands) * (10 + len(d.template.summands)/8))
			if cut, fails := d.test(f.solver.Value); fails {
				cuts = append(cuts, cut)
			}
		}
		if len(cuts) == 0 {
			return true
		}
		if f.isLarge {
			cuts = thinned(cuts)
		}
		f.solver.Add(cuts...)
	}
	return false
}

// maxCuts is about the most cuts that a round of a large fit adds. Each makes every later pivot
// slower, and most would soon follow from the others.
const maxCuts = 32

// thinned returns about maxCuts of the cuts, evenly spaced.
func thinned(cuts []linear.Constraint) (kept []linear.Constraint) {
	for i := 0; i < len(cuts); i += 1 + len(cuts)/maxCuts {
		kept = append(kept, cuts[i])
	}
	return kept
}

// test tries values for the unknowns. If the demand fails with them, it returns a cut: a constraint
// on the unknowns that these values break, and that every solution meets.
func (d demand) test(values func(linear.Var) linear.Rat) (cut linear.Constraint, fails bool) {
	e, _ := d.template.instantiate(values)
	for _, half := range (linear.Constraint{Expr: e, Equality: d.isZero}).Halves() {
		if ray := d.region.Minimize(half.Expr); ray != nil {
			// The template falls for ever along a ray of the region, so the cut is on its slope
			// that way.
			slope := func(e linear.Expr) linear.Rat { return linear.Expr{Terms: e.Terms}.At(ray) }
			return linear.Constraint{Expr: d.template.inUnknowns(slope), Equality: d.isZero}, true
		}
		if half.Expr.At(d.region.Value).Sign() < 0 {
			return linear.Constraint{Expr: d.template.at(d.region.Value), Equality: d.isZero}, true
		}
	}
	return linear.Constraint{}, false
}
