package linear

import "slices"

// branchDepth is how deep branch and bound may go. Each level can double the work, and on an
// unbounded problem the splitting may never end, so the search is kept shallow. Satisfiable, which
// is asked seldom, goes twice as deep. Implies, which is asked of every guess, goes half as deep.
const branchDepth = 4

// Possible reports whether integers may meet the constraints. Only false is certain.
func (s *Solver) Possible() bool { return s.search(branchDepth, true) }

// Satisfiable reports whether integers were found that meet the constraints. Only true is certain.
func (s *Solver) Satisfiable() bool { return s.search(2*branchDepth, false) }

// search looks for an integer solution by branch and bound. If the simplex method gives x = 2.5, it
// tries x <= 2 and then x >= 3. Where it runs out of depth, it answers inDoubt.
func (s *Solver) search(depth int, inDoubt bool) bool {
	if !s.Feasible() {
		return false
	}
	v, found := s.fractional()
	if !found || depth == 0 {
		return !found || inDoubt
	}
	floor := s.Value(v).Floor().Expr()
	for _, side := range []Constraint{AtMost(v.Expr(), floor), Less(floor, v.Expr())} {
		branch := s.Clone()
		branch.Add(side)
		if branch.search(depth-1, inDoubt) {
			return true
		}
	}
	return false
}

// Rounded returns consequences of some constraints that hold only for integers. It substitutes the
// equalities into the other constraints, and tightens the results:
//
//	i = 2k and i < 2n   give   2n - 2k - 1 >= 0,   and so   n - k - 1 >= 0
//
// Branch and bound cannot find this, because it would have to rule out k = n - 1/2 for each n in
// turn.
func Rounded(budget *Budget, constraints []Constraint) (rounded []Constraint) {
	isUnit := func(t Term) bool { return t.Coeff.Abs().Is(1) }
	hasMultiple := func(c Constraint) bool {
		return c.Equality && slices.ContainsFunc(c.Expr.Terms, func(t Term) bool { return !isUnit(t) })
	}
	// Most problems have no equality like i = 2k, and are spared the work.
	if !slices.ContainsFunc(constraints, hasMultiple) {
		return nil
	}
	rewritten := slices.Clone(constraints)
	for _, c := range rewritten {
		i := slices.IndexFunc(c.Expr.Terms, isUnit)
		if !c.Equality || i < 0 {
			continue
		}
		budget.Spend(len(rewritten))
		// A variable whose coefficient is 1 or -1 can be eliminated without making fractions.
		pivot := c.Expr.Terms[i]
		for j, other := range rewritten {
			if k := other.Expr.Coeff(pivot.Var); !k.IsZero() {
				rewritten[j].Expr = other.Expr.AddScaled(k.Mul(pivot.Coeff).Neg(), c.Expr)
			}
		}
	}
	for _, c := range rewritten {
		if tight := c.Tightened(); !c.Word && !tight.Expr.Equal(c.Expr) {
			rounded = append(rounded, tight)
		}
	}
	return rounded
}

// fractional returns a variable whose value is not whole, to branch on. It takes the newest, which
// is usually the quotient or remainder of a halving. That also makes the choice independent of the
// map's order.
func (s *Solver) fractional() (newest Var, found bool) {
	for v, u := range s.index {
		if !s.unknowns[u].value.IsWhole() && (!found || v > newest) {
			newest, found = v, true
		}
	}
	return newest, found
}

// Least returns a lower bound on e at the integer solutions: its minimum over the rationals,
// rounded up. It reports false if e has no minimum. [Solver.Feasible] must have returned true.
func (s *Solver) Least(e Expr) (least Int, bounded bool) {
	if ray := s.Minimize(e); ray != nil {
		return Int{}, false
	}
	return e.At(s.Value).Ceil(), true
}

// Implies reports whether all integers that meet the constraints meet c. Only true is certain.
func (s *Solver) Implies(c Constraint) bool {
	if !s.Feasible() {
		return true
	}
	for _, half := range c.Tightened().Halves() {
		if !s.impliesInequality(half) {
			return false
		}
	}
	return true
}

// BoundsImply is a weaker [Solver.Implies], whose cost does not grow with the solver. It uses only
// the constraints that have one variable.
func (s *Solver) BoundsImply(c Constraint) bool {
	s.budget.Spend(len(c.Expr.Terms))
	for _, half := range c.Halves() {
		least := half.Expr.Const.Rat()
		for _, t := range half.Expr.Terms {
			u, known := s.index[t.Var]
			if !known {
				return false
			}
			limit, isLimited := s.unknowns[u].limit(-t.Coeff.Sign())
			if !isLimited {
				return false
			}
			least = least.Add(t.Coeff.Rat().Mul(limit))
		}
		if least.Sign() < 0 {
			return false
		}
	}
	return true
}

// impliesInequality tries the cheap tests first: the current point, then the minimum over the
// rationals, and only then a search for integers that break c.
func (s *Solver) impliesInequality(c Constraint) bool {
	if s.isCounterexample(c) {
		return false
	}
	least, bounded := s.Least(c.Expr)
	if !bounded || s.isCounterexample(c) {
		return false
	}
	if least.Sign() >= 0 {
		return true
	}
	broken := s.Clone()
	broken.Add(c.Opposites()...)
	return !broken.search(branchDepth/2, true)
}

// isCounterexample reports whether the current point is whole and breaks an inequality.
func (s *Solver) isCounterexample(c Constraint) bool {
	s.budget.Spend(len(c.Expr.Terms))
	if c.Expr.At(s.Value).Sign() >= 0 {
		return false
	}
	_, found := s.fractional()
	return !found
}
