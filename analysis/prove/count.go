package prove

import (
	"cmp"

	"piton-lsp/analysis/internal/cfg"
	"piton-lsp/analysis/internal/clock"
	"piton-lsp/piton/contract"
)

// A count is one of the four things that are counted.
type count int

const (
	steps count = iota
	instructions
	tempRoom
	ctrlRoom
)

// hasEveryRun reports whether the graph can be trusted to have every run. That is so
// once its checks are discharged. A callee's checks about results are left to the callee's own
// proof, since the caller's verdict rests on that anyway. So are all those of one that promises to end.
func (p *proof) hasEveryRun() bool {
	promisesToEnd := p.contract.Ends || p.contract.Steps != nil
	isTakenOnTrust := p.isOfCallee && p.graph != nil && (p.graph.Contents != nil || promisesToEnd) && !isPartial(p.graph)
	return isTakenOnTrust || p.isProved()
}

// count returns a bound for a proved contract, or nil.
func (p *proof) count(what count) *clock.Bound {
	if bound, known := p.counts[what]; known || !p.hasEveryRun() {
		return bound
	}
	var bound *clock.Bound
	switch what {
	case steps:
		bound = p.timeOrLongest(what, cfg.Steps)
	case instructions:
		if p.count(steps) != nil {
			bound = p.timeOrLongest(what, cfg.Instructions)
		}
	case tempRoom:
		p.try(func() { bound = p.counter(p.graph, what).Room(cfg.Temp) })
	case ctrlRoom:
		p.try(func() { bound = p.counter(p.graph, what).Room(cfg.Ctrl) })
	}
	if bound != nil && what >= tempRoom && p.count(steps) == nil {
		// A run that never ends may stay below the peak.
		bound.Exact = false
	}
	p.counts[what] = bound
	return bound
}

func (p *proof) counter(g *cfg.Graph, what count) clock.Counter {
	return clock.Counter{Budget: p.budget, Graph: g, Self: p.contract, Callee: func(callee *contract.Contract) *clock.Bound {
		other := p.proofOf(callee)
		if other == nil {
			return nil
		}
		other.tryHarder()
		return other.count(what)
	}}
}

// timeOrLongest is time, but gives code without a loop a clock even when the budget has run out. In
// a large routine it is content with the longest path, and does not search for a better bound.
func (p *proof) timeOrLongest(what count, measure int) *clock.Bound {
	longest := p.counter(p.graph, what).Longest(measure)
	if longest != nil && p.graph.IsLarge && !longest.FromWord {
		return longest
	}
	bound := cmp.Or(p.time(what, measure), longest)
	if (bound == nil || !bound.Exact) && !p.graph.IsLarge {
		p.try(func() { bound = p.counter(p.graph, what).Logarithmic(measure, bound) })
	}
	return bound
}

// time looks for an exact clock, and failing that for an upper bound. Without an exact one it also
// tries the fine graph, whose extra nodes may give a better result.
func (p *proof) time(what count, measure int) (bound *clock.Bound) {
	p.try(func() { bound = p.counter(p.graph, what).Exact(measure) })
	if bound != nil {
		return bound
	}
	p.try(func() { bound = p.counter(p.graph, what).AtMost(measure) })
	fine := p.fineAttempt()
	// The terms that need a solver have been proved of the routine, whichever graph was used.
	if fine.graph == p.graph || !fine.isLinearDone() {
		return bound
	}
	var better *clock.Bound
	p.try(func() { better = p.counter(fine.graph, what).Exact(measure) })
	if better == nil && (bound == nil || bound.FromWord) {
		p.try(func() { better = p.counter(fine.graph, what).AtMost(measure) })
	}
	if better != nil {
		return better
	}
	return bound
}
