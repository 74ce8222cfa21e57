package linear

import (
	"maps"
	"slices"
)

// A Solver holds a growing set of constraints, and a point that meets them if there is one.
//
// It is the general simplex method of Dutertre and de Moura, which suits constraints that arrive
// one at a time. Every constraint becomes a bound on one unknown. One with several variables first
// gets a slack unknown for their sum:
//
//	x + 2y - 3 >= 0   becomes   s = x + 2y, with the bound s >= 3
//
// The equations form the tableau. Each row gives one basic unknown in terms of the nonbasic ones,
// which are the columns. The current values always meet the equations and the bounds of the
// nonbasic unknowns, and [Solver.Feasible] pivots until they meet those of the basic ones too.
// Among candidates for a pivot it takes the lowest-numbered. That is Bland's rule, which prevents
// cycling.
type Solver struct {
	budget *Budget
	// index gives each variable's position in unknowns, which also holds the slack unknowns.
	index    map[Var]int
	unknowns []unknown
	// rows[r][c] is the coefficient of the unknown columns[c] in the unknown basic[r].
	rows           [][]Rat
	basic, columns []int
	// empty is set once the constraints are known to contradict each other.
	empty bool
	// isSolved is set if the current point is known to meet all the constraints.
	isSolved bool
}

// An unknown is a variable or a slack, with its current value and its bounds.
type unknown struct {
	value           Rat
	low, high       Rat
	hasLow, hasHigh bool
	// position is its row if it is basic, and otherwise its column.
	isBasic  bool
	position int
}

// limit returns the bound that the unknown meets when it moves up (+1) or down (-1), if it has one.
func (u *unknown) limit(direction int) (Rat, bool) {
	if direction > 0 {
		return u.high, u.hasHigh
	}
	return u.low, u.hasLow
}

func (u *unknown) canMove(direction int) bool {
	limit, isLimited := u.limit(direction)
	return !isLimited || limit.Cmp(u.value) == direction
}

// repairDirection returns the way that the unknown must move to be within its bounds, or 0 if it
// is.
func (u *unknown) repairDirection() int {
	switch {
	case u.hasLow && u.value.Cmp(u.low) < 0:
		return +1
	case u.hasHigh && u.value.Cmp(u.high) > 0:
		return -1
	}
	return 0
}

// NewSolver returns a solver without constraints.
func NewSolver(budget *Budget) *Solver { return &Solver{budget: budget, index: map[Var]int{}} }

// unknownBytes is the rough size of an unknown, with its entries in the solver's lists.
const unknownBytes = 160

// Bytes returns roughly how much memory the solver takes.
func (s *Solver) Bytes() int {
	return 2*IntBytes*len(s.rows)*len(s.columns) + unknownBytes*len(s.unknowns)
}

// Clone returns an independent copy.
func (s *Solver) Clone() *Solver {
	s.budget.Spend((len(s.rows) + 4) * (len(s.columns) + 4))
	c := *s
	c.index = maps.Clone(s.index)
	c.unknowns = slices.Clone(s.unknowns)
	c.basic = slices.Clone(s.basic)
	c.columns = slices.Clone(s.columns)
	c.rows = make([][]Rat, len(s.rows))
	for r, row := range s.rows {
		c.rows[r] = slices.Clone(row)
	}
	return &c
}

// Value returns a variable's value at the current point.
func (s *Solver) Value(v Var) Rat {
	if u, known := s.index[v]; known {
		return s.unknowns[u].value
	}
	return Rat{}
}

// unknownOf returns the unknown of a variable. A new variable gets a column, and the value 0.
func (s *Solver) unknownOf(v Var) int {
	u, known := s.index[v]
	if !known {
		s.budget.Fit(s.Bytes())
		u = len(s.unknowns)
		s.index[v] = u
		s.unknowns = append(s.unknowns, unknown{position: len(s.columns)})
		s.columns = append(s.columns, u)
		for r := range s.rows {
			s.rows[r] = append(s.rows[r], Rat{})
		}
	}
	return u
}

// rowOf writes e, without its constant, in terms of the nonbasic unknowns.
func (s *Solver) rowOf(e Expr) []Rat {
	for _, t := range e.Terms {
		s.unknownOf(t.Var)
	}
	s.budget.Spend(len(s.columns))
	row := make([]Rat, len(s.columns))
	for _, t := range e.Terms {
		if u := &s.unknowns[s.index[t.Var]]; u.isBasic {
			s.addMultiple(row, t.Coeff.Rat(), s.rows[u.position])
		} else {
			row[u.position] = row[u.position].Add(t.Coeff.Rat())
		}
	}
	return row
}

// addMultiple adds k times another row to a row. Long numbers cost more, so the charge grows with
// k's length.
func (s *Solver) addMultiple(row []Rat, k Rat, other []Rat) {
	words := 1 + (k.num.BitLen()+k.den.BitLen())/32
	s.budget.Spend(len(row) * words)
	for c := range other {
		if !other[c].IsZero() {
			row[c] = row[c].Add(k.Mul(other[c]))
		}
	}
}

// Add adds constraints.
func (s *Solver) Add(constraints ...Constraint) {
	for _, c := range constraints {
		s.add(c)
	}
}

func (s *Solver) add(c Constraint) {
	s.isSolved = false
	if decided, holds := c.Decided(); decided {
		s.empty = s.empty || !holds
		return
	}
	// A constraint on one variable is a bound on it, and needs no row.
	if len(c.Expr.Terms) == 1 {
		t := c.Expr.Terms[0]
		isLow := t.Coeff.Sign() > 0
		s.bound(s.unknownOf(t.Var), fraction(c.Expr.Const.Neg(), t.Coeff), isLow || c.Equality, !isLow || c.Equality)
		return
	}
	s.budget.Fit(s.Bytes())
	row := s.rowOf(c.Expr)
	slack := len(s.unknowns)
	s.unknowns = append(s.unknowns, unknown{value: Expr{Terms: c.Expr.Terms}.At(s.Value), isBasic: true, position: len(s.rows)})
	s.rows = append(s.rows, row)
	s.basic = append(s.basic, slack)
	s.bound(slack, c.Expr.Const.Neg().Rat(), true, c.Equality)
}

// bound makes limit an unknown's lower bound, its upper bound or both, unless it has a tighter one.
// A nonbasic unknown must stay within its bounds, so it is moved at once.
func (s *Solver) bound(index int, limit Rat, isLow, isHigh bool) {
	u := &s.unknowns[index]
	if isLow && (!u.hasLow || limit.Cmp(u.low) > 0) {
		u.low, u.hasLow = limit, true
	}
	if isHigh && (!u.hasHigh || limit.Cmp(u.high) < 0) {
		u.high, u.hasHigh = limit, true
	}
	switch {
	case u.hasLow && u.hasHigh && u.low.Cmp(u.high) > 0:
		s.empty = true
	case !u.isBasic && u.repairDirection() != 0:
		s.move(u.position, limit.Sub(u.value))
	}
}

// move adds to the value of a column's unknown, and updates the basic ones so that the equations
// still hold.
func (s *Solver) move(column int, by Rat) {
	s.budget.Spend(len(s.rows) + 1)
	u := &s.unknowns[s.columns[column]]
	u.value = u.value.Add(by)
	for r, row := range s.rows {
		if !row[column].IsZero() {
			b := &s.unknowns[s.basic[r]]
			b.value = b.value.Add(row[column].Mul(by))
		}
	}
}

// pivot makes a column's unknown basic in place of row r's. It solves that row for the column's
// unknown, and substitutes the result into the other rows, and into goal unless that is nil. No
// value changes.
func (s *Solver) pivot(r, column int, goal []Rat) {
	row := s.rows[r]
	inverse := N(1).Rat().Quo(row[column])
	for c := range row {
		if !row[c].IsZero() {
			row[c] = row[c].Mul(inverse).Neg()
		}
	}
	row[column] = inverse
	substitute := func(other []Rat) {
		if k := other[column]; !k.IsZero() {
			other[column] = Rat{}
			s.addMultiple(other, k, row)
		}
	}
	for i, other := range s.rows {
		if i != r {
			substitute(other)
		}
	}
	if goal != nil {
		substitute(goal)
	}
	s.basic[r], s.columns[column] = s.columns[column], s.basic[r]
	entering, leaving := &s.unknowns[s.basic[r]], &s.unknowns[s.columns[column]]
	entering.isBasic, entering.position = true, r
	leaving.isBasic, leaving.position = false, column
}

// enteringColumn returns a column whose unknown is free to move so that a row's value goes in a
// direction, or -1 if there is none. It chooses by Bland's rule.
func (s *Solver) enteringColumn(row []Rat, direction int) int {
	best := -1
	for c, u := range s.columns {
		if !row[c].IsZero() && (best < 0 || u < s.columns[best]) && s.unknowns[u].canMove(direction*row[c].Sign()) {
			best = c
		}
	}
	return best
}

// Feasible reports whether some rationals meet the constraints. If so, they become the current
// point.
func (s *Solver) Feasible() bool {
	if s.isSolved {
		s.budget.Spend(1)
		return true
	}
	for !s.empty {
		s.budget.Spend(len(s.unknowns) + 1)
		violated := -1
		for _, u := range s.basic {
			if (violated < 0 || u < violated) && s.unknowns[u].repairDirection() != 0 {
				violated = u
			}
		}
		if violated < 0 {
			s.isSolved = true
			return true
		}
		u := &s.unknowns[violated]
		direction, r := u.repairDirection(), u.position
		column := s.enteringColumn(s.rows[r], direction)
		// If every unknown in the row is already at the bound that helps most, there is no
		// solution.
		if column < 0 {
			s.empty = true
			break
		}
		target, _ := u.limit(-direction)
		s.move(column, target.Sub(u.value).Quo(s.rows[r][column]))
		s.pivot(r, column, nil)
	}
	return false
}

// Minimize moves to a point where e is least, and returns nil. If e has no minimum, it returns a
// ray: a direction in which e falls for ever while the constraints hold. [Solver.Feasible] must
// have returned true.
func (s *Solver) Minimize(e Expr) (ray func(Var) Rat) {
	goal := s.rowOf(e)
	for {
		column := s.enteringColumn(goal, -1)
		if column < 0 {
			return nil
		}
		direction := -goal[column].Sign()
		blocker, by := s.blocker(column, direction)
		if blocker < 0 {
			return s.ray(column, direction)
		}
		s.move(column, by)
		if u := &s.unknowns[blocker]; u.isBasic {
			s.pivot(u.position, column, goal)
		}
	}
}

// blocker is the ratio test. It returns the unknown that is first to meet a bound as a column's
// unknown moves in a direction, and how far the column has moved by then. It returns -1 if nothing
// stops the move.
func (s *Solver) blocker(column, direction int) (first int, by Rat) {
	first = -1
	consider := func(index int, rate Rat) {
		u := &s.unknowns[index]
		limit, isLimited := u.limit(direction * rate.Sign())
		if !isLimited {
			return
		}
		distance := limit.Sub(u.value).Quo(rate)
		if order := distance.Cmp(by) * direction; first < 0 || order < 0 || order == 0 && index < first {
			first, by = index, distance
		}
	}
	consider(s.columns[column], N(1).Rat())
	for r, row := range s.rows {
		if !row[column].IsZero() {
			consider(s.basic[r], row[column])
		}
	}
	return first, by
}

// ray returns how fast each variable changes as a column's unknown moves in a direction. The
// function reads the tableau, so it is valid only until the solver next changes.
func (s *Solver) ray(column, direction int) func(Var) Rat {
	return func(v Var) Rat {
		index, known := s.index[v]
		switch {
		case known && s.unknowns[index].isBasic:
			return s.rows[s.unknowns[index].position][column].Mul(N(direction).Rat())
		case known && index == s.columns[column]:
			return N(direction).Rat()
		}
		return Rat{}
	}
}
