package polyhedra

import (
	"math/bits"
	"slices"

	"piton-lsp/internal/shared/linear"
)

// A vector is a constraint or a generator. Its first number is a constraint's constant, or a
// generator's homogeneous coordinate, and then comes one for each variable. A vertex or ray meets
// an inequality if their dot product is not negative.
type vector []linear.Int

func dot(a, b vector) (sum linear.Int) {
	for i, x := range a {
		if !x.IsZero() && !b[i].IsZero() {
			sum = sum.Add(x.Mul(b[i]))
		}
	}
	return sum
}

// combine returns j*a + k*b, divided by the greatest common divisor of its numbers. Only a vector's
// direction matters, and without the division the numbers would grow with each cut.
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

// An extremeRay is a ray of the cone under construction.
type extremeRay struct {
	vector
	// saturated is a bit set of the inequalities so far on whose boundary the ray lies.
	saturated []uint64
}

// dual reads c as constraints on vectors of a size, and returns the generators of the cone that
// meets them, with none redundant. By duality, the same computation turns generators into
// constraints.
//
// It is the double description method, also known as Chernikova's algorithm: start with the whole
// space, which has a line along each axis, and cut it by one constraint at a time.
func (c cone) dual(budget *linear.Budget, size int) cone {
	budget.Fit(size * size * linear.IntBytes)
	budget.Spend(size * size / 2)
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
	for _, e := range d.rays {
		result.rays = append(result.rays, e.vector)
	}
	return result
}

// A cutter holds the generators of the cone that meets the constraints so far.
type cutter struct {
	budget *linear.Budget
	lines  []vector
	rays   []extremeRay
	// dimension is that of the space that the equalities leave, cuts counts the inequalities so
	// far, and words is the length of each bit set.
	dimension, cuts, words int
}

// removeLine is a step of Gaussian elimination. It takes out a line that crosses a constraint's
// boundary, and slides every other generator along that line onto the boundary. It returns the half
// of the line that is on the allowed side, or nil if no line crosses.
func (d *cutter) removeLine(constraint vector) vector {
	d.budget.Spend(len(d.lines) * len(constraint) / 2)
	i := slices.IndexFunc(d.lines, func(line vector) bool { return !dot(line, constraint).IsZero() })
	if i < 0 {
		return nil
	}
	halfLine := d.lines[i]
	d.lines = slices.Delete(d.lines, i, i+1)
	if dot(halfLine, constraint).Sign() < 0 {
		halfLine = combine(d.budget, linear.N(-1), halfLine, linear.Int{}, halfLine)
	}
	rate := dot(halfLine, constraint)
	project := func(v vector) vector {
		if slack := dot(v, constraint); !slack.IsZero() {
			return combine(d.budget, rate, v, slack.Neg(), halfLine)
		}
		return v
	}
	for i, line := range d.lines {
		d.lines[i] = project(line)
	}
	for i, e := range d.rays {
		d.rays[i].vector = project(e.vector)
	}
	return halfLine
}

func mark(set []uint64, i int) { set[i/64] |= 1 << (i % 64) }

// cut intersects the cone with an inequality.
func (d *cutter) cut(inequality vector) {
	index := d.cuts
	d.cuts++
	halfLine := d.removeLine(inequality)
	// If a line crossed the boundary, its allowed half becomes a ray. The other rays have been
	// moved onto this boundary, and the new one, having been a line, lies on all the earlier ones.
	if halfLine != nil {
		for _, e := range d.rays {
			mark(e.saturated, index)
		}
		added := extremeRay{halfLine, make([]uint64, d.words)}
		for earlier := range index {
			mark(added.saturated, earlier)
		}
		d.rays = append(d.rays, added)
		return
	}
	// No line crosses. The rays outside are dropped, and a new ray is added wherever the boundary
	// passes between one inside and an adjacent one outside.
	d.budget.Spend(len(d.rays) * len(inequality))
	d.budget.Fit(2 * len(d.rays) * len(inequality) * linear.IntBytes)
	slack := make([]linear.Int, len(d.rays))
	var kept []extremeRay
	var inside, outside []int
	for i, e := range d.rays {
		slack[i] = dot(e.vector, inequality)
		switch slack[i].Sign() {
		case -1:
			outside = append(outside, i)
			continue
		case 0:
			mark(e.saturated, index)
		default:
			inside = append(inside, i)
		}
		kept = append(kept, e)
	}
	for _, i := range inside {
		for _, j := range outside {
			if saturated := d.saturatedIfAdjacent(i, j); saturated != nil {
				mark(saturated, index)
				kept = append(kept, extremeRay{combine(d.budget, slack[i], d.rays[j].vector, slack[j].Neg(), d.rays[i].vector), saturated})
			}
		}
	}
	d.rays = kept
}

// saturatedIfAdjacent returns the inequalities that two rays both saturate, or nil if the rays are
// not adjacent. They are adjacent if no third ray saturates all of those. Combining any other pair
// would give a redundant ray.
func (d *cutter) saturatedIfAdjacent(i, j int) []uint64 {
	d.budget.Spend(d.words)
	a, b := d.rays[i].saturated, d.rays[j].saturated
	count := 0
	for w := range a {
		count += bits.OnesCount64(a[w] & b[w])
	}
	// A quick test first: adjacent rays span a face of two dimensions besides the lines, and it
	// takes at least this many boundaries to narrow the space down to such a face.
	if count < d.dimension-len(d.lines)-2 {
		return nil
	}
	d.budget.Spend(len(d.rays) / 4)
	common := make([]uint64, len(a))
	for w := range a {
		common[w] = a[w] & b[w]
	}
	for k, e := range d.rays {
		if k != i && k != j && isSubset(common, e.saturated) {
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
