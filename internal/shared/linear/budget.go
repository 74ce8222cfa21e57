package linear

import "context"

// A Budget limits work. It counts operations on numbers and not time, so that an answer does not
// depend on the computer. The amounts that callers charge are rough estimates of their cost.
//
// Running out is a panic, which [Budget.Try] recovers. That spares every arithmetic routine an
// error result, but means that all spending must happen inside a Try.
type Budget struct {
	ctx  context.Context
	left int
	// sincePoll is the work done since the context was last asked.
	sincePoll int
}

// exhausted is the value of the panic that leaves a Try.
type exhausted struct{}

// pollInterval is the work between two looks at the context. Spend is called in the innermost
// loops, where asking each time would be a cost of its own.
const pollInterval = 1 << 14

// NewBudget returns a budget that also runs out when the context is done.
func NewBudget(ctx context.Context, work int) *Budget { return &Budget{ctx: ctx, left: work} }

// Left returns the work that may still be done.
func (b *Budget) Left() int { return b.left }

// Spend charges for some work. If the budget is used up or the context is done, it does not return,
// and the innermost [Budget.Try] reports false.
func (b *Budget) Spend(work int) {
	b.left -= work
	b.sincePoll += work
	if b.sincePoll > pollInterval {
		if b.ctx.Err() != nil {
			panic(exhausted{})
		}
		b.sincePoll = 0
	}
	if b.left < 0 {
		panic(exhausted{})
	}
}

// maxBytes is the most memory that one structure may take. Several are alive at once, and the
// garbage collector needs as much again.
const maxBytes = 48 << 20

// Fit is told roughly how many bytes a structure is about to take. If that is too many, it does not
// return, and the innermost [Budget.Try] reports false. Work alone would not bound memory well: a
// second of it can fill a gigabyte.
func (b *Budget) Fit(bytes int) {
	if bytes > maxBytes {
		panic(exhausted{})
	}
}

// The rough sizes in bytes of a [Constraint] without its terms, of a [Term], and of an [Int].
const (
	ConstraintBytes = 48
	TermBytes       = 24
	IntBytes        = 16
)

// Try calls f with at most limit of the work that is left, and reports whether f came to its end.
// If not, what f was changing must not be used.
func (b *Budget) Try(limit int, f func()) (finished bool) {
	// Hide all but limit from f, and give it back afterwards.
	reserve := max(0, b.left-limit)
	b.left -= reserve
	defer func() {
		b.left += reserve
		if cause := recover(); cause != nil && cause != (exhausted{}) {
			panic(cause)
		}
	}()
	f()
	return true
}
