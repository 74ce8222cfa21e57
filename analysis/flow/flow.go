// Package flow follows the depth and types of the temporary stack through a state's programs,
// without running them. It gives hints, effects, warnings, bounds on both stacks and a verdict.
//
// It is an abstract interpreter. A value is a set of types and an interval; a state is a stack,
// the locals and some globals, all immutable and shared. A program is analysed as one or more
// instances, and each block of an instance as one node for each depth and each chain of PUSHJs
// that reaches it. Nodes run from a queue until none changes.
//
// There are two phases. The first starts at the program counter and covers every real run, so
// bounds and proofs rest on it alone. The second supposes the rest, the branches that the state's
// constants rule out and the programs that nothing calls, and only adds hints and warnings. A
// library has only the second.
package flow

import (
	"context"

	"piton-lsp/piton"
	"piton-lsp/piton/proper"
	"piton-lsp/syntax/diag"
)

// A Result is what is known of every run of a state. It is safe for concurrent use.
type Result struct {
	Diagnostics []diag.Diagnostic

	checked *proper.Result
	// engine has come to rest, and is only read.
	engine *engine
	// followed and supposed say whether each phase finished within the budget.
	followed, supposed bool
	// standing says how each instruction's precondition stands, if the state runs.
	standing   []standing
	temp, ctrl need
	// recursion is a call that can lead to itself, or nil.
	recursion *link
	// failure is where the state's run was seen to fail, or nowhere.
	failure site
	// lateTrial, if not nil, finds the failure in its place. Only the verdict needs it, so it waits.
	lateTrial func() site
}

// Analyze analyses an outline, which is runnable if the state is proper. Its only error is that
// of the context.
func Analyze(ctx context.Context, checked *proper.Result, runnable bool) (*Result, error) {
	return analyze(ctx, checked, runnable, usualSpare)
}

// usualSpare is how many instructions of a small state may be analysed again, for another call.
const usualSpare = 4000

func analyze(ctx context.Context, checked *proper.Result, runnable bool, spare int) (*Result, error) {
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	e := newEngine(ctx, checked.Outline, runnable)
	r := &Result{checked: checked, engine: e, failure: nowhere}
	if e.runs {
		e.allow(spare)
		r.followed = e.followRuns()
		r.judge()
	}
	if r.followed || !e.runs {
		e.allow(spare)
		r.supposed = e.supposeRest()
		r.warnOfImbalance()
		r.warnOfFindings()
	}
	if e.runs && ctx.Err() == nil {
		r.tryRun()
	}
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	e.ctx = nil
	return r, nil
}

func newEngine(ctx context.Context, outline *piton.State, proper bool) *engine {
	runs := proper && !outline.IsLibrary()
	e := &engine{layout: newLayout(outline, runs), ctx: ctx, runs: runs, proper: proper, growth: nowhere,
		routes: routes{steps: make([]routeStep, 1), ids: map[routeStep]route{}},
		frames: map[int]*instance{}, routed: map[groupKey]**node{}}
	// The first cell and the first page stand for nothing.
	e.cells.add()
	e.pages.add()
	e.loadData()
	e.merges = make([]pageMerge, 64+8*min(e.mostLocals, 1<<16))
	return e
}

// allow sets the budget of a phase, which bounds its time and its memory.
func (e *engine) allow(spare int) {
	e.work, e.nextPoll, e.budget = 0, 0, min(400_000+60*e.size, 10_000_000)
	e.spare = max(spare/8, spare-e.size/2)
	e.hurried = e.size > 2*spare
}
