package polyhedra

import (
	"math/bits"
	"slices"

	"piton-lsp/analysis/internal/linear"
)

// A vector has the constant first, and then a number for each variable.
type vector []linear.Int

func dot(a, b vector) (sum linear.Int) {
	for i, x := range a {
		if !x.IsZero() && !b[i].IsZero() {
			sum = sum.Add(x.Mul(b[i]))
		}
	}
	return sum
}

// combine returns j*a + k*b in lowest terms.
func combine(budget *linear.Budget, j linear.Int, a vector, k linear.Int, b vector) vector {
	budget.Spend(2 * len(a) * (1 + (j.BitLen()+k.BitLen())/32))
	sum := make(vector, len(a))
	var divisor linear.Int
	for i := range sum {
		sum[i] = j.Mul(a[i]).Add(k.Mul(b[i]))
		if !divisor.Is(1) {
			divisor = divisor.GCD(sum[i])
		}
	}
	if !divisor.IsZero() && !divisor.Is(1) {
		for i := range sum {
			sum[i] = sum[i].Div(divisor)
		}
	}
	return sum
}

// A cone is all sums of multiples of its lines, and of positive multiples of its rays. Read as
// constraints, the lines are equalities and the rays inequalities.
type cone struct{ lines, rays []vector }

// An edge is a ray under construction, with the set of inequalities so far that it meets exactly.
type edge struct {
	vector
	tight []uint64
}

// dual returns the least description of the vectors that meet c, read as constraints. It is
// Chernikova's method: start with the whole space, and cut it by one constraint at a time.
func (c cone) dual(budget *linear.Budget, size int) cone {
	d := cutter{budget: budget, words: len(c.rays)/64 + 1}
	for i := range size {
		axis := make(vector, size)
		axis[i] = linear.N(1)
		d.lines = append(d.lines, axis)
	}
	for _, equality := range c.lines {
		d.removeLine(equality)
	}
	d.dimension = len(d.lines)
	for _, inequality := range c.rays {
		d.cut(inequality)
	}
	result := cone{lines: d.lines}
	for _, e := range d.edges {
		result.rays = append(result.rays, e.vector)
	}
	return result
}

type cutter struct {
	budget *linear.Budget
	lines  []vector
	edges  []edge
	// dimension is that of the space that the equalities leave, and cuts counts the inequalities.
	dimension, cuts, words int
}

// removeLine takes out a line that crosses a constraint, and makes all else meet that exactly. It
// returns the line's half that meets it, or nil if there is no such line.
func (d *cutter) removeLine(constraint vector) vector {
	d.budget.Spend(len(d.lines) * len(constraint) / 2)
	i := slices.IndexFunc(d.lines, func(line vector) bool { return !dot(line, constraint).IsZero() })
	if i < 0 {
		return nil
	}
	half := d.lines[i]
	d.lines = slices.Delete(d.lines, i, i+1)
	if dot(half, constraint).Sign() < 0 {
		half = combine(d.budget, linear.N(-1), half, linear.Int{}, half)
	}
	rate := dot(half, constraint)
	flatten := func(v vector) vector {
		if excess := dot(v, constraint); !excess.IsZero() {
			return combine(d.budget, rate, v, excess.Neg(), half)
		}
		return v
	}
	for i, line := range d.lines {
		d.lines[i] = flatten(line)
	}
	for i, e := range d.edges {
		d.edges[i].vector = flatten(e.vector)
	}
	return half
}

func mark(set []uint64, i int) { set[i/64] |= 1 << (i % 64) }

func (d *cutter) cut(inequality vector) {
	index := d.cuts
	d.cuts++
	half := d.removeLine(inequality)
	if half != nil {
		for _, e := range d.edges {
			mark(e.tight, index)
		}
		added := edge{half, make([]uint64, d.words)}
		for earlier := range index {
			mark(added.tight, earlier)
		}
		d.edges = append(d.edges, added)
		return
	}
	d.budget.Spend(len(d.edges) * len(inequality))
	excess := make([]linear.Int, len(d.edges))
	var kept []edge
	var inside, outside []int
	for i, e := range d.edges {
		excess[i] = dot(e.vector, inequality)
		switch excess[i].Sign() {
		case -1:
			outside = append(outside, i)
			continue
		case 0:
			mark(e.tight, index)
		default:
			inside = append(inside, i)
		}
		kept = append(kept, e)
	}
	for _, i := range inside {
		for _, j := range outside {
			if tight := d.between(i, j); tight != nil {
				mark(tight, index)
				kept = append(kept, edge{combine(d.budget, excess[i], d.edges[j].vector, excess[j].Neg(), d.edges[i].vector), tight})
			}
		}
	}
	d.edges = kept
}

// between returns the inequalities that two edges both meet exactly, or nil unless they are
// neighbours: no third edge meets all those.
func (d *cutter) between(i, j int) []uint64 {
	d.budget.Spend(d.words)
	a, b := d.edges[i].tight, d.edges[j].tight
	count := 0
	for w := range a {
		count += bits.OnesCount64(a[w] & b[w])
	}
	if count < d.dimension-len(d.lines)-2 {
		return nil
	}
	d.budget.Spend(len(d.edges) / 4)
	common := make([]uint64, len(a))
	for w := range a {
		common[w] = a[w] & b[w]
	}
	for k, e := range d.edges {
		if k != i && k != j && isSubset(common, e.tight) {
			return nil
		}
	}
	return common
}

func isSubset(a, b []uint64) bool {
	for w := range a {
		if a[w]&^b[w] != 0 {
			return false
		}
	}
	return true
}
