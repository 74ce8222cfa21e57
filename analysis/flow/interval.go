package flow

// infinity is the largest magnitude that an interval tracks. An upper end of infinity, or a lower end
// of -infinity, is no limit at all. It is small enough that a sum of ends cannot overflow an int64.
const infinity = 1 << 60

// An interval is the numbers from lo to hi, both included. It is empty if lo is above hi. Of two
// intervals, hull gives the smallest that covers both, and meet gives the intersection.
type interval struct{ lo, hi int64 }

func exactly(n int64) interval { return interval{n, n}.clamped() }

func (a interval) clamped() interval {
	return interval{min(max(a.lo, -infinity), infinity), min(max(a.hi, -infinity), infinity)}
}

func (a interval) exact() bool              { return a.lo == a.hi && -infinity < a.lo && a.hi < infinity }
func (a interval) empty() bool              { return a.lo > a.hi }
func (a interval) negated() interval        { return interval{-a.hi, -a.lo} }
func (a interval) hull(b interval) interval { return interval{min(a.lo, b.lo), max(a.hi, b.hi)} }
func (a interval) meet(b interval) interval { return interval{max(a.lo, b.lo), min(a.hi, b.hi)} }

func (a interval) plus(b interval) interval {
	sum := interval{a.lo + b.lo, a.hi + b.hi}.clamped()
	if a.lo == -infinity || b.lo == -infinity {
		sum.lo = -infinity
	}
	if a.hi == infinity || b.hi == infinity {
		sum.hi = infinity
	}
	return sum
}

// without returns a less the number b, where an interval can express that: b must be one number, at
// an end of a. So [0, 9] without 0 is [1, 9], but without 5 it stays [0, 9].
func (a interval) without(b interval) interval {
	if b.exact() && a.lo == b.lo {
		a.lo++
	} else if b.exact() && a.hi == b.lo {
		a.hi--
	}
	return a
}

// A relation is what a comparison tests.
type relation uint8

const (
	less relation = iota
	equal
)

// assuming narrows a and b to what they can be if the relation holds, or if it does not. For example,
// if [0, 9] is less than [0, 5], they are [0, 4] and [1, 5].
func (r relation) assuming(holds bool, a, b interval) (_, _ interval, possible bool) {
	switch {
	case r == equal && holds:
		a = a.meet(b)
		b = a
	case r == equal:
		a, b = a.without(b), b.without(a)
	case holds:
		a.hi, b.lo = min(a.hi, b.plus(exactly(-1)).hi), max(b.lo, a.plus(exactly(1)).lo)
	default:
		a.lo, b.hi = max(a.lo, b.lo), min(b.hi, a.hi)
	}
	return a, b, !a.empty() && !b.empty()
}

// truth returns the Booleans, as 0 and 1, that the comparison can give.
func (r relation) truth(a, b interval) interval {
	_, _, canHold := r.assuming(true, a, b)
	_, _, canFail := r.assuming(false, a, b)
	return booleans(canFail, canHold)
}

func booleans(canBeFalse, canBeTrue bool) interval {
	switch {
	case !canBeFalse:
		return interval{1, 1}
	case !canBeTrue:
		return interval{0, 0}
	}
	return interval{0, 1}
}

// infiniteHeight stands for no limit in a height, as infinity does in an interval. It is small enough
// that a sum of two ends cannot overflow an int32.
const infiniteHeight = 1 << 29

// A height is an interval of stack positions, or of counts of cells.
type height struct{ lo, hi int32 }

func (h height) exact() bool { return h.lo == h.hi }

func (h height) hull(other height) height { return height{min(h.lo, other.lo), max(h.hi, other.hi)} }

// plus adds two heights. A sum that is too large saturates, but a lower end never becomes
// infiniteHeight, nor an upper end its negative.
func (h height) plus(other height) height {
	sum := height{min(max(h.lo+other.lo, -infiniteHeight), infiniteHeight-1), max(min(h.hi+other.hi, infiniteHeight), 1-infiniteHeight)}
	if h.lo == -infiniteHeight || other.lo == -infiniteHeight {
		sum.lo = -infiniteHeight
	}
	if h.hi == infiniteHeight || other.hi == infiniteHeight {
		sum.hi = infiniteHeight
	}
	return sum
}

func (h height) shifted(by int32) height { return h.plus(height{by, by}) }

func (h height) interval() interval {
	wide := interval{int64(h.lo), int64(h.hi)}
	if h.lo == -infiniteHeight {
		wide.lo = -infinity
	}
	if h.hi == infiniteHeight {
		wide.hi = infinity
	}
	return wide
}

// asHeight converts a count of cells, and saturates as height.plus does.
func (a interval) asHeight() height {
	return height{int32(min(max(a.lo, -infiniteHeight), infiniteHeight-1)), int32(max(min(a.hi, infiniteHeight), 1-infiniteHeight))}
}

func (h height) negated() height { return height{-h.hi, -h.lo} }
