package travel

import "context"

// Replayable is the part of a [Machine] that checkpoints need.
type Replayable[M any] interface {
	Time() uint64
	Ended() bool
	Run(n uint64)
	Clone() M
	Bytes() int
}

// A Timeline is a Debugger's way of going back, without its breakpoints and steps. It puts a machine
// that has no input at any time of its run. It is not safe for concurrent use.
type Timeline[M Replayable[M]] struct{ history history }

// NewTimeline returns a timeline at the start of a run. Each call of start must make the same run.
func NewTimeline[M Replayable[M]](start func() M, limits Limits) *Timeline[M] {
	wrapped := func() Machine { return siteless[M]{start()} }
	return &Timeline[M]{history{Limits: limits, start: wrapped, m: wrapped(), streams: NewStreams(nil, nil)}}
}

// Seek returns the machine at a time, or at its end if that comes first. The caller may step it. A
// machine that says it has ended is never run on, but replaced from a checkpoint.
func (t *Timeline[M]) Seek(ctx context.Context, time uint64) (M, error) {
	t.history.approach(ctx, time)
	return t.history.m.(siteless[M]).inner, ctx.Err()
}

// siteless makes a Machine of one that has a single site and makes no calls.
type siteless[M Replayable[M]] struct{ inner M }

func (s siteless[M]) Time() uint64    { return s.inner.Time() }
func (s siteless[M]) Ended() bool     { return s.inner.Ended() }
func (s siteless[M]) Run(n uint64)    { s.inner.Run(n) }
func (s siteless[M]) Clone() Machine  { return siteless[M]{s.inner.Clone()} }
func (s siteless[M]) Bytes() int      { return s.inner.Bytes() }
func (siteless[M]) Site() int         { return 0 }
func (siteless[M]) AtStatement() bool { return true }
func (siteless[M]) Depth() int        { return 0 }
func (siteless[M]) DepthOf(int) int   { return 0 }

func (s siteless[M]) Step() Effect {
	s.inner.Run(1)
	return Effect{}
}
