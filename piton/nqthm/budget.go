package nqthm

import (
	"cmp"
	"fmt"
	"math"
	"runtime/metrics"

	"piton-lsp/internal/shared/hoststack"
	"piton-lsp/syntax/diag"
	"piton-lsp/syntax/limits"
	"piton-lsp/syntax/sexp"
	"piton-lsp/syntax/words"
)

// The budget of one evaluation, and the steps that all of one file's evaluations share.
const (
	maxSteps      = 8_000_000
	maxCells      = 6_000_000
	maxDepth      = 300_000
	maxNumberBits = 4 * limits.WordBits
	maxFileSteps  = 4 * maxSteps
)

// DefaultSteps is the budget of a term that is evaluated alone.
const DefaultSteps = 100_000_000

// A budget holds the limits of one evaluation.
type budget struct {
	stepLimit, fileStepLimit, cellLimit, depthLimit int
	// heapLimit, unless it is 0, bounds the growth of the live heap from heapStart, in bytes. It
	// replaces cellLimit in a long evaluation, most of whose cells are garbage.
	heapLimit, heapStart int
	// advice says how to get a larger budget.
	advice   string
	progress func(steps int)
	// machine is nil in an evaluation that may not run Piton.
	machine *machine
}

func (w *World) sharedBudget() budget {
	return budget{
		stepLimit: maxSteps, fileStepLimit: maxFileSteps - w.steps, cellLimit: maxCells, depthLimit: maxDepth,
		advice: "A state that --state names has a larger budget",
	}
}

func ownBudget(steps uint64, progress func(steps int)) budget {
	const stepsPerLevel, bytesPerStep = 100, 5
	limit := int(min(cmp.Or(steps, DefaultSteps), math.MaxInt))
	// Memory grows with the steps, but only so far: an endless recursion must not take the machine's.
	room := min(max(limit, DefaultSteps), 4*DefaultSteps)
	return budget{
		stepLimit: limit, fileStepLimit: math.MaxInt, cellLimit: math.MaxInt, depthLimit: room / stepsPerLevel,
		heapLimit: room * bytesPerStep, heapStart: liveHeap(),
		advice: "A larger --max-eval-steps raises the budget, and its memory up to fourfold", progress: progress,
	}
}

// liveHeap returns the bytes that the last garbage collection kept.
func liveHeap() int {
	samples := []metrics.Sample{{Name: "/gc/heap/live:bytes"}}
	metrics.Read(samples)
	return int(samples[0].Value.Uint64())
}

// An Error is why a term has no value here.
type Error struct {
	diag.Diagnostic
	// InState is set if it arose among the arguments of P-STATE, or if P found those improper.
	InState bool
	// Foreign is set if the term may be right, but needs a definition from elsewhere.
	Foreign bool
	// AtStepLimit is set if P had not finished when its steps were used up.
	AtStepLimit bool
	cause       error
}

func (e *Error) Error() string { return e.Message }

// Unwrap returns the error of ShowOptions.State, if that is why the term has no value.
func (e *Error) Unwrap() error { return e.cause }

// fail abandons the evaluation. Evaluate recovers the error.
func (e *evaluation) fail(at *sexp.Node, code diag.Code, format string, args ...any) {
	if at.File == libraryFile {
		at = e.site
	}
	e.abort(diag.New(at.Anchor(), code, format, args...))
}

func (e *evaluation) abort(d diag.Diagnostic) {
	// A fault in a library's text is not this file's. A limit is, wherever it is reached.
	foreign := e.foreign || e.world.inLibrary(d.Span.File) && d.Code != diag.LimitExceeded
	panic(&Error{Diagnostic: d, InState: e.inState > 0, Foreign: foreign})
}

func (e *evaluation) failOverLimit(format string, args ...any) {
	e.fail(e.site, diag.LimitExceeded, "%s", fmt.Sprintf(format, args...))
}

// spend charges for steps. Every so often it checks the budgets and the context.
func (e *evaluation) spend(steps int) {
	const pollEvery = 1 << 14
	before := e.steps
	e.steps += steps
	if before/pollEvery == e.steps/pollEvery && e.steps <= e.stepLimit {
		return
	}
	if e.progress != nil {
		e.progress(e.steps)
	}
	e.heedCancellation()
	switch {
	case e.steps > e.stepLimit:
		e.failOverLimit("evaluation is past its budget, the limit of %s steps; does this recursion end? %s", words.Number(e.stepLimit), e.advice)
	case e.steps > e.fileStepLimit:
		e.failOverLimit("evaluation is past its budget, the limit of %s steps for a file; pick one state with --state", words.Number(maxFileSteps))
	}
}

func (e *evaluation) heedCancellation() {
	if e.ctx.Err() != nil {
		e.fail(e.site, diag.BadTerm, "evaluation was cancelled")
	}
}

func (e *evaluation) allocate(cells int) {
	const pollEvery = 1 << 16
	before := e.cells
	e.cells += cells
	if e.cells > e.cellLimit {
		e.failOverLimit("evaluation is past its memory budget, the limit of %s cells. %s", words.Number(e.cellLimit), e.advice)
	}
	if e.heapLimit > 0 && before/pollEvery != e.cells/pollEvery && liveHeap()-e.heapStart > e.heapLimit {
		e.failOverLimit("evaluation is past its memory budget, the limit of %s MB. %s", words.Number(e.heapLimit/1e6), e.advice)
	}
}

// output charges for the printed size of a result, which may not pass that of a file.
func (e *evaluation) output(bytes int) {
	e.bytes += bytes
	if e.bytes > limits.FileBytes {
		e.failOverLimit("evaluation is past its memory budget: the value is larger than the limit of %d MiB", limits.FileBytes>>20)
	}
}

func (e *evaluation) checkWidth(bits int) {
	if bits > maxNumberBits {
		e.failOverLimit("evaluation is past its memory budget: a number is wider than the limit of %s bits", words.Number(maxNumberBits))
	}
}

func (e *evaluation) enter() {
	e.spend(1)
	e.depth++
	hoststack.Relieve(e.depth)
	if e.depth > e.stackEnd+maxDepth {
		// EQUAL and COUNT recurse on one stack, whatever the budget.
		e.failOverLimit("a value's nesting is past the limit of %s levels", words.Number(maxDepth))
	}
	if e.depth > e.depthLimit {
		e.failOverLimit("evaluation is past its budget, the limit of %s nested calls; does this recursion end? %s", words.Number(e.depthLimit), e.advice)
	}
}

func (e *evaluation) leave() { e.depth-- }

// levelsPerStack keeps each goroutine's stack far below the size at which Go ends the process.
const levelsPerStack = 10_000

// evalOnNewStack evaluates a term on a goroutine of its own, and waits for it.
func (e *evaluation) evalOnNewStack(term *sexp.Node, env *binding) (v *value) {
	outerEnd := e.stackEnd
	e.stackEnd = e.depth + levelsPerStack
	ended := make(chan any)
	go func() {
		defer func() { ended <- recover() }()
		v = e.eval(term, env)
	}()
	problem := <-ended
	if problem != nil {
		panic(problem)
	}
	e.stackEnd = outerEnd
	return v
}
