// Package polyhedra computes with convex polyhedra, which package invariant uses to find linear
// relations between variables.
//
// A polyhedron can be described by constraints, or by generators: its vertices, the rays along
// which it goes on for ever, and the lines along which it does so both ways. For points (i, n):
//
//	constraints   0 <= i, i <= n
//	generators    the vertex (0, 0), the rays (0, 1) and (1, 1)
//
// A [Polyhedron] keeps the generators, since the analysis mostly needs images and convex hulls. An
// image maps each generator, and a hull puts two lists together. [New] and [Polyhedron.Constraints]
// convert between the two descriptions by the double description method (cone.go). That can take
// exponential time, so it is charged to a budget. The points are rationals, and the arithmetic is
// exact.
package polyhedra

import (
	"slices"

	"piton-lsp/internal/shared/linear"
)

// A Polyhedron is an immutable convex set. Its zero value is empty.
type Polyhedron struct {
	vars []linear.Var
	// generators is in homogeneous coordinates, so that vertices and rays are handled alike and
	// need no fractions. The vector (d, x, y) is the vertex (x/d, y/d) if d > 0, and the ray (x, y)
	// if d = 0.
	generators cone
}

func vectorOf(vars []linear.Var, e linear.Expr) vector {
	v := make(vector, len(vars)+1)
	v[0] = e.Const
	for _, t := range e.Terms {
		i := slices.Index(vars, t.Var)
		if i < 0 {
			panic("polyhedra: a variable is outside the space")
		}
		v[i+1] = t.Coeff
	}
	return v
}

// New returns the points that meet some constraints, which must mention only vars.
func New(budget *linear.Budget, vars []linear.Var, constraints []linear.Constraint) Polyhedron {
	budget.Fit(len(constraints) * len(vars) * linear.IntBytes)
	budget.Spend(len(constraints) * len(vars) / 2)
	// The first constraint, 1 >= 0, keeps the homogeneous coordinate from being negative.
	system := cone{rays: []vector{vectorOf(vars, linear.Number(1))}}
	for _, c := range constraints {
		if c.Equality {
			system.lines = append(system.lines, vectorOf(vars, c.Expr))
		} else {
			system.rays = append(system.rays, vectorOf(vars, c.Expr))
		}
	}
	generators := system.dual(budget, len(vars)+1)
	// Without a vertex there is no point, whatever rays there are.
	if !slices.ContainsFunc(generators.rays, func(v vector) bool { return v[0].Sign() > 0 }) {
		return Polyhedron{}
	}
	return Polyhedron{vars, generators}
}

// IsEmpty reports whether p has no point.
func (p Polyhedron) IsEmpty() bool { return len(p.generators.rays) == 0 }

// Image returns the polyhedron that results from assigning values[i] to vars[i], all at once, at
// each point of p. The result is over vars alone.
func (p Polyhedron) Image(budget *linear.Budget, vars []linear.Var, values []linear.Expr) Polyhedron {
	if p.IsEmpty() {
		return p
	}
	budget.Fit(len(values) * len(p.vars) * linear.IntBytes)
	rows := []vector{vectorOf(p.vars, linear.Number(1))}
	for _, value := range values {
		rows = append(rows, vectorOf(p.vars, value))
	}
	apply := func(vectors []vector) (images []vector) {
		budget.Spend(len(vectors) * len(rows) * len(p.vars) / 2)
		for _, v := range vectors {
			image := make(vector, len(rows))
			for i, row := range rows {
				image[i] = dot(row, v)
			}
			images = append(images, image)
		}
		return images
	}
	return Polyhedron{vars, cone{apply(p.generators.lines), apply(p.generators.rays)}}
}

// Join returns the convex hull of two polyhedra over the same variables. It may keep redundant
// generators.
func (p Polyhedron) Join(q Polyhedron) Polyhedron {
	if p.IsEmpty() {
		return q
	}
	return Polyhedron{p.vars, cone{slices.Concat(p.generators.lines, q.generators.lines), slices.Concat(p.generators.rays, q.generators.rays)}}
}

// Bytes returns roughly how much memory p takes.
func (p Polyhedron) Bytes() int {
	return (len(p.generators.lines) + len(p.generators.rays)) * (len(p.vars) + 3) * linear.IntBytes
}

// Meets reports whether all of p meets a constraint over its variables.
func (p Polyhedron) Meets(budget *linear.Budget, c linear.Constraint) bool {
	if p.IsEmpty() {
		return true
	}
	budget.Spend((len(p.generators.lines) + len(p.generators.rays)) * len(c.Expr.Terms))
	row := vectorOf(p.vars, c.Expr)
	crosses := func(v vector) bool { return !dot(row, v).IsZero() }
	leaves := func(v vector) bool { return dot(row, v).Sign() < 0 }
	if c.Equality {
		leaves = crosses
	}
	return !slices.ContainsFunc(p.generators.lines, crosses) && !slices.ContainsFunc(p.generators.rays, leaves)
}

// Constraints returns constraints that describe p, with none redundant and the equalities first.
func (p Polyhedron) Constraints(budget *linear.Budget) []linear.Constraint {
	return p.describe(budget, p.generators)
}

// Equalities returns the equalities that hold on p, which describe its affine hull. Taking every
// generator as a line reduces the conversion to Gaussian elimination, so it is far cheaper than
// Constraints.
func (p Polyhedron) Equalities(budget *linear.Budget) []linear.Constraint {
	return p.describe(budget, cone{lines: slices.Concat(p.generators.lines, p.generators.rays)})
}

func (p Polyhedron) describe(budget *linear.Budget, generators cone) (constraints []linear.Constraint) {
	if p.IsEmpty() {
		return []linear.Constraint{{Expr: linear.Number(-1)}}
	}
	system := generators.dual(budget, len(p.vars)+1)
	for i, v := range slices.Concat(system.lines, system.rays) {
		e := v[0].Expr()
		for j, variable := range p.vars {
			e = e.AddScaled(v[j+1], variable.Expr())
		}
		if !e.IsConst() {
			constraints = append(constraints, linear.Constraint{Expr: e, Equality: i < len(system.lines)})
		}
	}
	return constraints
}
