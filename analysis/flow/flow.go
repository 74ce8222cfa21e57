// Package flow works out what a Piton program keeps on its stacks, without running it. From that it
// gives the types after each instruction, each program's effect, warnings of instructions that must
// fail, bounds on both stacks, and the preconditions that are left to prove. Call [Analyze], and
// ask the [Result].
//
// # Method
//
// The method is abstract interpretation. The code is run on descriptions of values, such as "a NAT
// from 0 to 9", and down both sides of each branch. Where paths meet, their descriptions are joined
// into one that covers both. A basic block whose input has changed goes on a worklist to run again,
// until nothing changes: that is the fixed point. A loop's counter would be "0 to 1", then "0 to 2",
// and so on, one round at a time. So in a loop the join is a widening: it jumps ahead to a likely
// bound, or to the type's whole range.
//
// The descriptions of the stack and the variables at one instruction make up an abstract state. The
// analysis runs at each keystroke, so these states are immutable and share most of their structure,
// and all work is counted against a budget. Counting work, and not time, makes results repeatable.
//
// # What is kept apart
//
// A join loses facts, and Piton has no declarations from which to recover them. Three kinds of path
// are therefore not joined:
//
//   - Different calls (context sensitivity). Each call gets its own analysis of the program that it
//     calls, named an instance. Once a budget is used up, many calls share one instance.
//   - Different stack depths (trace partitioning). A search may leave either a result and T, or just
//     F. With the two depths kept apart, the caller's test of the Boolean tells which stack it has.
//   - Different chains of PUSHJs that have yet to return. Such a chain is a route. With routes kept
//     apart, each POPJ returns only to its own PUSHJ.
//
// A node is one basic block of one instance, on one route and at one depth. It is what the worklist
// holds. The nodes that differ only in depth form a group.
//
// An instance measures the stack from its base, which is the top of its caller's stack once the
// arguments are popped. Piton lets a program pop its caller's cells, so a depth may be negative.
// The formals and the cells under the base are the instance's inputs.
//
// # Two phases
//
// The first phase starts at the Piton state's program counter, and covers everything that a run can
// do. Bounds and proofs rest on it alone. Its nodes and instances are called real.
//
// Users also want hints and warnings in code that this state never runs. So a second, speculative
// phase follows the branches that the values rule out, and the programs that nothing calls. It
// never runs a real node again. A library, or a file with errors, has only the second phase.
//
// # Proofs and warnings
//
// A proof needs a precondition to hold for every value that a description covers. A warning needs it
// to fail for every one. Anything between is left to prove, in silence. After a failure the analysis
// goes on as if the instruction had worked, so that later lines keep their hints, but it marks the
// stack as unreliable, so that one mistake gets one warning.
//
// # Where to start
//
//   - layout.go finds the basic blocks, phases.go starts each phase, and engine.go finds the fixed point.
//   - value.go, interval.go, stack.go and memory.go are the abstract domain, and arena.go stores it.
//   - step.go, compute.go, branch.go and call.go are the transfer functions: what each instruction
//     does to a state. copies.go lets a test of a stack cell narrow the variable that it came from.
//   - hints.go, findings.go, imbalance.go, bounds.go and verdict.go read the results.
//   - certainty.go chooses between a warning, a hint and silence, and explain.go words the message.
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
	// outcome is what is known of how the run ends. Piton is deterministic, so a state has only one
	// run.
	outcome outcome
	// names caches namesAfter, by program.
	names sync.Map
}

// Analyze analyses an outline, which is runnable if the state is proper. Its only error is that
// of the context.
func Analyze(ctx context.Context, checked *proper.Result, runnable bool) (*Result, error) {
	return analyze(ctx, checked, runnable, defaultContextBudget)
}

// defaultContextBudget is how many instructions may be analysed again so that calls get instances of
// their own. It needs a limit because the number of call chains can grow exponentially with the size
// of a file.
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
	// The result outlives the request, and must not keep its context alive.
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
	// The cache grows with the largest frame, so that the merges of all its pages fit several times
	// over. The cap keeps it to 8 MB.
	e.mergeCache = make([]pageMerge, 64+8*min(e.mostLocals, 1<<16))
	return e
}

// The budget of a phase, in units of work that each cost about as much as analysing one instruction.
// Little is allocated in a unit, so these bound memory as well as time.
const (
	// baseBudget lets even a tiny program go round its loops many times.
	baseBudget = 400_000
	// budgetPerItem is added for each item that layout.size counts. It allows for a block being run
	// again in each round of a loop, at several depths and in several instances.
	budgetPerItem = 60
	// maxBudget keeps the editor responsive on a huge file, at the price of its hints.
	maxBudget = 10_000_000
)

// setBudget gives a phase a fresh budget. The larger the state, the more one pass over it costs, and
// so the less is spent on precision.
func (e *engine) setBudget(contextBudget int) {
	e.work = 0
	e.nextPoll = 0
	e.budget = min(baseBudget+budgetPerItem*e.size, maxBudget)
	// A large state keeps an eighth, so that the first calls that it makes still get instances of their
	// own.
	e.contextBudget = max(contextBudget/8, contextBudget-e.size/2)
	// Each threshold that widening stops at costs another round of the loop.
	e.skipThresholds = e.size > 2*contextBudget
}
