package linear

import "slices"

// branchDepth is how often a search for integers may split a range.
const branchDepth = 4

// Possible reports whether integers may meet the constraints. Only false is certain.
func (s *Solver) Possible() bool { return s.search(branchDepth, true) }

// Satisfiable reports whether integers were found that meet the constraints. Only true is certain.
func (s *Solver) Satisfiable() bool { return s.search(2*branchDepth, false) }

// search looks for integers, and gives the answer inDoubt where it runs out of depth.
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

// Rounded returns consequences of some constraints that hold for integers alone: with i = 2k, i < 2n
// gives k < n. Splitting ranges cannot show that.
func Rounded(budget *Budget, constraints []Constraint) (rounded []Constraint) {
	isUnit := func(t Term) bool { return t.Coeff.Abs().Is(1) }
	hasMultiple := func(c Constraint) bool {
		return c.Equality && slices.ContainsFunc(c.Expr.Terms, func(t Term) bool { return !isUnit(t) })
	}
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

// fractional returns a variable whose value is not whole. It takes the newest, which is usually
// a half or a remainder.
func (s *Solver) fractional() (newest Var, found bool) {
	for v, u := range s.index {
		if !s.unknowns[u].value.IsWhole() && (!found || v > newest) {
			newest, found = v, true
		}
	}
	return newest, found
}

// Least returns a number that e is never below at integers, if there is one. The constraints must
// have been found feasible.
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
