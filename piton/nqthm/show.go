package nqthm

import (
	"cmp"
	"context"
	"math"

	"piton-lsp/piton"
	"piton-lsp/syntax/diag"
	"piton-lsp/syntax/sexp"
	"piton-lsp/syntax/words"
)

// ShowOptions control [World.Show].
type ShowOptions struct {
	// MaxEvalSteps is the budget of the evaluation, or 0 for DefaultSteps.
	MaxEvalSteps uint64
	// MaxSteps bounds the Piton steps of all the calls of P together. 0 is no bound.
	MaxSteps uint64
	// State, if set, gives the proper state that (STATE) stands for. It is called at most once.
	State func() (*piton.State, error)
	// Progress, if set, is told now and then how far a long evaluation has come.
	Progress func(text string)
}

// Show is EvaluateAlone for a value that the user wants to see. The result has it in Text.
// The term may also call P, which is Piton's interpreter, P-STEP and PROPER-P-STATEP.
func (w *World) Show(ctx context.Context, term *sexp.Node, options ShowOptions) (*Result, *Error) {
	allowed := ownBudget(options.MaxEvalSteps, nil)
	allowed.machine = &machine{stepLimit: cmp.Or(options.MaxSteps, math.MaxUint64), state: options.State}
	if show := options.Progress; show != nil {
		allowed.progress = func(steps int) { show("evaluating: " + words.Count(steps, "step")) }
		allowed.machine.report = func(steps uint64) { show("running P: " + words.Count(steps, "step")) }
	}
	return w.attempt(ctx, term, allowed, func(e *evaluation, result *Result) {
		e.checkTerm(term, nil)
		result.Text = e.print(e.eval(term, nil))
	})
}

// checkTerm fails on a term that is ill-formed. Evaluation alone would miss a mistake in a branch
// that it does not take, or come to it only after a long run.
func (e *evaluation) checkTerm(term *sexp.Node, env *binding) {
	if !term.IsCons() {
		e.variable(term, env)
		return
	}
	head, args := term.Head(), term.Items()[1:]
	if head == "" || term.Tail() != nil {
		e.notACall(term, "this list is not a function call")
	}
	// Only the names in env matter, so any value will do.
	checked := func(term *sexp.Node, env *binding) *value {
		e.checkTerm(term, env)
		return e.unknown()
	}
	switch {
	case head == sexp.Quote:
		e.expect(term, 1)
		return
	case head == sexp.Backquote:
		e.expect(term, 1)
		e.checkTerm(e.expansion(&args[0]), env)
		return
	case head == sexp.Unquote || head == sexp.Splice:
		e.fail(term, diag.BadTerm, "a comma belongs inside a backquote")
	case head == "LET":
		e.expect(term, 2)
		e.checkTerm(&args[1], e.let(&args[0], env, checked))
		return
	case head == "COND" || head == "CASE":
		e.checkClauses(term, env)
		return
	case head == "FOR" && e.world.isLoop(term):
		loop := e.parseLoop(term)
		inner := &binding{loop.variable, checked(loop.list, env), env}
		if loop.test != nil {
			e.checkTerm(loop.test, inner)
		}
		e.checkTerm(loop.term, inner)
		return
	case head == "IF":
		e.expect(term, 3)
	case head != "AND" && head != "OR":
		e.callee(term)
	}
	for i := range args {
		e.checkTerm(&args[i], env)
	}
}

func (e *evaluation) checkClauses(term *sexp.Node, env *binding) {
	clauses := term.Items()[1:]
	isCase := term.Head() == "CASE"
	if isCase && len(clauses) > 0 {
		e.checkTerm(&clauses[0], env)
		clauses = clauses[1:]
	}
	for i := range clauses {
		parts := e.clause(term, &clauses[i])
		if !isCase {
			e.checkTerm(&parts[0], env)
		}
		e.checkTerm(&parts[1], env)
	}
}
