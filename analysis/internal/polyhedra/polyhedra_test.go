package polyhedra_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"piton-lsp/analysis/internal/polyhedra"
	"piton-lsp/internal/shared/linear"
)

var vars = []linear.Var{0, 1, 2}

const reach = 3

func randomConstraint(random *rand.Rand) linear.Constraint {
	e := linear.Number(random.IntN(13) - 4)
	for _, v := range vars {
		e = e.AddScaled(linear.N(random.IntN(7)-3), v.Expr())
	}
	return linear.Constraint{Expr: e, Equality: random.IntN(8) == 0}
}

// randomSystem returns constraints, and the integers near 0 that meet them. In a box, those are all.
func randomSystem(random *rand.Rand, inBox bool) (system []linear.Constraint, points [][3]int) {
	for range 1 + random.IntN(4) {
		system = append(system, randomConstraint(random))
	}
	for _, v := range vars {
		if inBox {
			system = append(system, linear.AtMost(v.Expr(), linear.Number(reach)), linear.AtMost(linear.Number(-reach), v.Expr()))
		}
	}
	const side = 2*reach + 1
	for i := range side * side * side {
		if point := [3]int{i%side - reach, i/side%side - reach, i/side/side - reach}; meets(point, system...) {
			points = append(points, point)
		}
	}
	return system, points
}

func meets(point [3]int, system ...linear.Constraint) bool {
	return !slices.ContainsFunc(system, func(c linear.Constraint) bool {
		sign := c.Expr.At(func(v linear.Var) linear.Rat { return linear.N(point[v]).Rat() }).Sign()
		return sign < 0 || sign > 0 && c.Equality
	})
}

func TestSolverAgainstBruteForce(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for range 1000 {
		system, points := randomSystem(random, true)
		solver := linear.NewSolver(linear.NewBudget(t.Context(), math.MaxInt))
		solver.Add(system...)
		if len(points) > 0 && !solver.Possible() || len(points) == 0 && solver.Satisfiable() {
			t.Fatalf("%v has %d points", system, len(points))
		}
		for range 5 {
			c := randomConstraint(random)
			if (solver.Implies(c) || solver.BoundsImply(c)) && slices.ContainsFunc(points, func(p [3]int) bool { return !meets(p, c) }) {
				t.Fatalf("%v does not imply %v", system, c)
			}
		}
	}
}

func TestRoundingLosesNoIntegers(t *testing.T) {
	random := rand.New(rand.NewPCG(5, 6))
	count := 0
	for range 2000 {
		system, points := randomSystem(random, false)
		rounded := linear.Rounded(linear.NewBudget(t.Context(), math.MaxInt), system)
		count += len(rounded)
		if slices.ContainsFunc(points, func(p [3]int) bool { return !meets(p, rounded...) }) {
			t.Fatalf("%v does not imply %v", system, rounded)
		}
	}
	if count < 100 {
		t.Errorf("only %d constraints were rounded", count)
	}
}

// The simplex method and the polyhedra share no code, and both are exact over fractions.
func TestPolyhedraAgainstSolverAndBruteForce(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 4))
	for i := range 500 {
		budget := linear.NewBudget(t.Context(), math.MaxInt)
		first, firstPoints := randomSystem(random, i%2 == 0)
		second, secondPoints := randomSystem(random, i%3 == 0)
		shift := []linear.Expr{vars[0].Expr().Plus(1), vars[2].Expr(), vars[1].Expr()}
		joined := polyhedra.New(budget, vars, first).Join(polyhedra.New(budget, vars, second).Image(budget, vars, shift))
		hull := joined.Constraints(budget)
		for _, p := range secondPoints {
			firstPoints = append(firstPoints, [3]int{p[0] + 1, p[2], p[1]})
		}
		if slices.ContainsFunc(firstPoints, func(p [3]int) bool { return !meets(p, hull...) }) {
			t.Fatalf("%v loses a point of %v or %v", hull, first, second)
		}
		solver := linear.NewSolver(budget)
		solver.Add(hull...)
		if solver.Feasible() == joined.IsEmpty() {
			t.Fatalf("they disagree on whether %v is empty", hull)
		}
		for j := 0; j < 10 && !joined.IsEmpty(); j++ {
			e := randomConstraint(random).Expr
			holds := solver.Minimize(e) == nil && e.At(solver.Value).Sign() >= 0
			if holds != joined.Meets(budget, linear.Constraint{Expr: e}) {
				t.Fatalf("they disagree on %v >= 0 in %v", e, hull)
			}
		}
	}
}
