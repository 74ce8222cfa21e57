// Package picture makes the data for the picture of the ladder: any moment of a run, on all four machines.
//
// A [Run] first runs P alone, which is quick, to learn how long the run is. To reach a moment, it
// replays the whole ladder from a checkpoint to just before that moment, and keeps copies of R and I.
// It then takes the last step, and whatever differs from the copies has just changed. So a moment
// depends only on its position, and not on the way that the user came to it.
//
// Start with [New] and [Run.Moment]. A scene (scene.go) turns the machines into rows and lines.
package picture

import (
	"context"
	"math"

	"piton-lsp/internal/frontend/pitonlang/ladder"
	"piton-lsp/internal/language/moment"
	"piton-lsp/internal/language/travel"
	"piton-lsp/internal/shared/target"
	"piton-lsp/piton"
	"piton-lsp/piton/interp"
	"piton-lsp/syntax/source"
)

// MaxSteps bounds a run, so that every place on the slider can be reached in seconds.
const MaxSteps = 10_000_000

// A Run is one run of a state. It is not safe for concurrent use.
type Run struct {
	// Origin is set if the state's text is in no file, because a compiler has just made it. It gives
	// the place that an instruction came from, or the zero span.
	Origin func(source.Span) source.Span

	source   *piton.State
	timeline *travel.Timeline[*climber]
	// steps is the length of the run, and ending says why it stops there.
	steps  uint64
	ending moment.Ending
}

// New prepares a run of at most maxSteps, where 0 means MaxSteps. It refuses a state that does not load.
func New(ctx context.Context, t target.Target, state *piton.State, maxSteps uint64) (*Run, error) {
	first, err := ladder.New(t, state)
	if err != nil {
		return nil, err
	}
	if maxSteps == 0 || maxSteps > MaxSteps {
		maxSteps = MaxSteps
	}
	scout := interp.New(state)
	err = scout.RunContext(ctx, maxSteps)
	if err != nil {
		return nil, err
	}
	r := &Run{source: state, steps: scout.Steps(), ending: moment.Halts}
	if scout.Running() {
		r.ending = moment.AtLimit
	} else if piton.IsError(scout.PSW()) {
		r.ending = moment.Fails
	}
	start := func() *climber { return &climber{Ladder: first.Clone()} }
	r.timeline = travel.NewTimeline(start, travel.Limits{Interval: interval, Budget: travel.DefaultBudget / 2})
	return r, nil
}

// Moment implements moment.Run.
func (r *Run) Moment(ctx context.Context, query moment.Query) (*moment.Moment, error) {
	at, note, err := r.destination(ctx, query)
	if err != nil {
		return nil, err
	}
	s, err := r.sceneAt(ctx, at)
	if err != nil {
		return nil, err
	}
	s.query, s.linesOf = query, r.linesOf
	drawn := s.draw()
	drawn.Steps, drawn.Ending = r.steps, r.ending
	drawn.Note = note
	if note == "" && drawn.At.Step == r.steps {
		drawn.Note, drawn.Failed = s.endNote(), r.ending == moment.Fails
	}
	return drawn, nil
}

// destination returns where a query's move leads, and why if that is not where the user meant.
// Its count of i-codes may be too large, which stands for the last one in that step.
func (r *Run) destination(ctx context.Context, query moment.Query) (at moment.Position, note string, err error) {
	at, end := query.At, moment.Position{Step: r.steps}
	if at.Step >= r.steps {
		at = end
	}
	switch query.Move {
	case moment.Step:
		at = moment.Position{Step: min(at.Step+1, r.steps)}
	case moment.StepBack:
		if at.ICode == 0 && at.Step > 0 {
			at.Step--
		}
		at.ICode = 0
	case moment.ICode:
		at, err = r.nextICode(ctx, at)
	case moment.ICodeBack:
		if at.ICode > 0 {
			at.ICode--
		} else if at.Step > 0 {
			at = moment.Position{Step: at.Step - 1, ICode: math.MaxUint64}
		}
	case moment.ToLine:
		return r.findLine(ctx, at, query)
	case moment.ToEnd, moment.ToFailure:
		at = end
	}
	return at, "", err
}

func (r *Run) nextICode(ctx context.Context, at moment.Position) (moment.Position, error) {
	if at.Step == r.steps {
		return at, nil
	}
	c, err := r.timeline.Seek(ctx, at.Step)
	if err != nil {
		return at, err
	}
	if at.ICode < c.lastICode() {
		return moment.Position{Step: at.Step, ICode: at.ICode + 1}, nil
	}
	return moment.Position{Step: at.Step + 1}, nil
}

// linesOf returns the lines that the user sees for an instruction: from that of its label to its own.
// The file is nil if there are none.
func (r *Run) linesOf(ins *piton.Instruction) (file *source.File, first, last int) {
	labelled, own := ins.Labelled.Span, ins.Span()
	if r.Origin != nil {
		own = r.Origin(own)
		labelled = own
	}
	if own.File == nil {
		return nil, 0, 0
	}
	return own.File, labelled.Line(), own.Line()
}

// findLine looks ahead on a copy of P alone, so a line that is never reached costs little.
func (r *Run) findLine(ctx context.Context, from moment.Position, query moment.Query) (moment.Position, string, error) {
	wanted := map[piton.Place]bool{}
	for p, program := range r.source.Programs {
		for offset := range program.Body {
			file, first, last := r.linesOf(&program.Body[offset])
			if file != nil && first <= query.Line.Line && query.Line.Line <= last && query.URIOf(file) == query.Line.URI {
				wanted[piton.Place{Program: p, Offset: offset}] = true
			}
		}
	}
	if len(wanted) == 0 {
		return from, "That line has no instruction.", nil
	}
	c, err := r.timeline.Seek(ctx, from.Step)
	if err != nil {
		return from, "", err
	}
	for scout := c.P.Clone(); scout.Running() && scout.Steps() < r.steps; {
		err := scout.Step()
		if err == nil && scout.Steps()%interval == 0 {
			err = ctx.Err()
		}
		if err != nil {
			return from, "", err
		}
		if scout.Running() && wanted[scout.PC()] {
			return moment.Position{Step: scout.Steps()}, "", nil
		}
	}
	return from, "From here on, the run does not come to that line.", nil
}

// sceneAt takes the last Piton step, or the last i-code, that leads to a position.
func (r *Run) sceneAt(ctx context.Context, at moment.Position) (*scene, error) {
	if at.ICode > 0 {
		c, err := r.timeline.Seek(ctx, at.Step)
		if err != nil {
			return nil, err
		}
		at.ICode = min(at.ICode, c.lastICode())
		if at.ICode > 0 {
			return stepWithin(c, at.ICode)
		}
	}
	c, err := r.timeline.Seek(ctx, max(at.Step, 1)-1)
	if err != nil {
		return nil, err
	}
	s := newScene(c)
	if at.Step > 0 {
		s.icodesRun = s.icodes
		c.Run(1)
	}
	// A square that does not commute ends the run, sooner than P alone could tell.
	if !c.Commutes() {
		r.steps, r.ending = c.Steps(), moment.Fails
	}
	return s, c.err
}

// stepWithin runs some of the i-codes of the next Piton step.
func stepWithin(c *climber, count uint64) (s *scene, err error) {
	for done := uint64(0); done < count && err == nil; done++ {
		if done == count-1 {
			s = newScene(c)
			s.icodesRun = int(count)
		}
		err = c.StepICode()
	}
	return s, err
}
