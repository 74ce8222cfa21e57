// Package flow works out what a Piton program keeps on its stacks, without running it. From that it
// gives the types after each instruction, each program's effect, warnings of instructions that must
// fail, bounds on both stacks, and the preconditions that are left to prove. Call [Analyze], and
// ask the [Result].
//
// # Method
//
// It is an abstract interpreter. An abstract value is a set of types and an interval of numbers. An
// abstract state is a stack, the locals and some globals, all immutable and shared. A program is
// analysed once for each calling context, called an instance. Each basic block of an instance has
// one node for each stack depth and each chain of PUSHJs that reaches it. Nodes run from a
// worklist, with widening in loops, until none changes.
//
// There are two phases. The first starts at the program counter and covers every real run, so
// bounds and proofs rest on it alone. The second is speculative: it analyses the branches that the
// state's constants rule out and the programs that nothing calls, and only adds hints and warnings.
// A library has only the second. Nodes and instances of the first phase are called real.
//
// # Where to start
//
//   - phases.go starts each phase, and engine.go finds the fixed point.
//   - value.go, interval.go, stack.go and memory.go are the abstract domain.
//   - step.go, compute.go, branch.go and call.go give each instruction's effect on it.
//   - hints.go, findings.go, imbalance.go, bounds.go and verdict.go read the results.
//   - certainty.go decides between a warning, a hint and silence.
//   - names.go finds the cells that hold a local's value or a constant.
//   - unfinished.go follows a program that has errors.
//   - trial.go runs the interpreter briefly where the analysis cannot decide.
package flow

import (
	"context"
	"sync"

	"piton-lsp/piton"
	"piton-lsp/piton/interp"
	"piton-lsp/piton/proper"
	"piton-lsp/syntax/diag"
)

// A Result is what is known of every run of a state. It is safe for concurrent use.
type Result struct {
	Diagnostics []diag.Diagnostic

	checked *proper.Result
	// engine has reached its fixed point, and is only read.
	engine *engine
	// reachableDone and speculativeDone say whether each phase finished within the budget.
	reachableDone, speculativeDone bool
	// statuses says how much of each instruction's precondition is proven. It is nil if the state does
	// not run.
	statuses   []proofStatus
	temp, ctrl need
	// recursion is a call that can lead to itself, or nil.
	recursion *link
	// failure is where the state's run was seen to fail, or nowhere.
	failure site
	// outcome is what is known of the state's one run.
	outcome outcome
	// names caches namesAfter, by program.
	names sync.Map
}

// Analyze analyses an outline, which is runnable if the state is proper. Its only error is that
// of the context.
func Analyze(ctx context.Context, checked *proper.Result, runnable bool) (*Result, error) {
	return analyze(ctx, checked, runnable, defaultContextBudget)
}

// defaultContextBudget is how many instructions of a small state may be analysed again, so that a
// call has a context of its own.
const defaultContextBudget = 4000

func analyze(ctx context.Context, checked *proper.Result, runnable bool, contextBudget int) (*Result, error) {
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	e := newEngine(ctx, checked.Outline, runnable)
	r := &Result{checked: checked, engine: e, failure: nowhere}
	if e.runs {
		e.setBudget(contextBudget)
		r.reachableDone = e.analyzeReachable()
		r.collectProofs()
	}
	if r.reachableDone || !e.runs {
		e.setBudget(contextBudget)
		r.speculativeDone = e.analyzeUnreached()
	}
	var trial *interp.Machine
	if e.runs && ctx.Err() == nil {
		trial = r.tryRun()
	}
	if r.reachableDone || !e.runs {
		r.warnOfImbalance()
		r.warnOfFindings()
	}
	if e.runs && ctx.Err() == nil {
		r.warnOfRun(trial)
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
	// Index 0 is reserved in both pools, to mean none.
	e.cells.add()
	e.pages.add()
	e.loadData()
	e.merges = make([]pageMerge, 64+8*min(e.mostLocals, 1<<16))
	return e
}

// setBudget sets the budget of a phase, which bounds its time and its memory.
func (e *engine) setBudget(contextBudget int) {
	e.work = 0
	e.nextPoll = 0
	e.budget = min(400_000+60*e.size, 10_000_000)
	e.contextBudget = max(contextBudget/8, contextBudget-e.size/2)
	e.skipThresholds = e.size > 2*contextBudget
}
