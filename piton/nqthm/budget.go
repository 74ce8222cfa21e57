package nqthm

import (
	"fmt"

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

// An Error is why a term has no value here.
type Error struct {
	diag.Diagnostic
	// InState is set if it arose among the arguments of P-STATE.
	InState bool
	// Foreign is set if the term may be right, but needs a definition from elsewhere.
	Foreign bool
}

func (e *Error) Error() string { return e.Message }

// fail abandons the evaluation. Evaluate recovers the error.
func (e *evaluation) fail(at *sexp.Node, code diag.Code, format string, args ...any) {
	if at.File == libraryFile {
		at = e.site
	}
	e.abort(diag.New(at.Anchor(), code, format, args...))
}

func (e *evaluation) abort(d diag.Diagnostic) { panic(&Error{d, e.inState > 0, e.foreign}) }

func (e *evaluation) failOverLimit(format string, args ...any) {
	e.fail(e.site, diag.LimitExceeded, "%s", fmt.Sprintf(format, args...))
}

// spend charges for steps. Every so often it checks the budgets and the context.
func (e *evaluation) spend(steps int) {
	const pollEvery = 1 << 14
	before := e.steps
	e.steps += steps
	if before/pollEvery == e.steps/pollEvery {
		return
	}
	switch {
	case e.ctx.Err() != nil:
		e.fail(e.site, diag.BadTerm, "evaluation was cancelled")
	case e.steps > maxSteps:
		e.failOverLimit("evaluation is past its budget, the limit of %s steps; does this recursion end?", words.Number(maxSteps))
	case e.steps+e.world.steps > maxFileSteps:
		e.failOverLimit("evaluation is past its budget, the limit of %s steps for a file; pick one state with --state", words.Number(maxFileSteps))
	}
}

func (e *evaluation) allocate(cells int) {
	e.cells += cells
	if e.cells > maxCells {
		e.failOverLimit("evaluation is past its memory budget, the limit of %s cells", words.Number(maxCells))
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
	if e.depth > maxDepth {
		e.failOverLimit("evaluation is past its budget, the limit of %s nested calls; does this recursion end?", words.Number(maxDepth))
	}
}

func (e *evaluation) leave() { e.depth-- }
