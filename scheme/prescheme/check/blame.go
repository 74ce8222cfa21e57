package check

import (
	"cmp"

	"piton-lsp/scheme"
	"piton-lsp/scheme/internal/names"
	"piton-lsp/scheme/prescheme/types"
	"piton-lsp/syntax/diag"
	"piton-lsp/syntax/source"
	"piton-lsp/syntax/words"
)

// A role is the reason why an expression must have a type. It chooses the wording of the error.
type role uint8

const (
	otherUses   role = iota // the value is used elsewhere with that type
	otherArm                // an earlier arm of the conditional has that type
	anyArm                  // another arm has, which may be a later one
	operand                 // of a primitive, or the key of a case
	argument                // of a procedure
	result                  // the body of a procedure
	condition               // the test of a conditional
	contents                // the value that a variable is bound or set to
	answer                  // the program's last expression
	expectation             // the expected value in a test
)

// explain ends a sentence that starts "x is a Bool, but".
func (n need) explain() string {
	wanted := phrase(n.term)
	switch n.role {
	case otherArm:
		return "an earlier arm gives " + wanted
	case anyArm:
		return "another arm gives " + wanted
	case operand, argument:
		if n.parameter != "" {
			return n.of + " takes " + wanted + " for " + n.parameter
		}
		return n.of + " takes " + wanted + " here"
	case result:
		return n.of + " must give " + wanted
	case condition:
		return "a test must be a Bool"
	case contents:
		return n.of + " holds " + wanted
	case answer:
		return "the program's answer must be an Int"
	case expectation:
		return "the expression under test is " + wanted
	}
	return "it is used as " + wanted
}

// phrase gives a type with its article.
func phrase(t *term) string {
	if s := t.known(); s != nil && s.kind != types.Procedure {
		return s.phrase()
	}
	return "a procedure " + t.String()
}

func (s *shape) phrase() string {
	switch s.kind {
	case types.Int:
		return "an Int"
	case types.Procedure:
		return "a procedure of " + words.Count(len(s.parameters()), "argument")
	}
	return "a " + s.kind.String()
}

// A bareClause stands for the value of a cond's clause that has only a test, so that it can be blamed.
type bareClause struct{ scheme.Node }

// subject names an expression in a message.
func subject(e scheme.Expr) string {
	if _, isLambda := e.(*scheme.Lambda); isLambda {
		return "this lambda"
	}
	if _, isClause := e.(*bareClause); isClause {
		return "this clause has no expression after its test, so its value"
	}
	if call, ok := e.(*scheme.Call); ok && (call.Implicit || !isQuotable(call.At)) {
		return "the result of " + operatorName(call)
	}
	return quote(e.Place())
}

func isQuotable(at source.Span) bool { return at.Len() <= 40 && at.FirstLine() == at }

func quote(at source.Span) string {
	if isQuotable(at) {
		return at.Text()
	}
	return "this"
}

// noteOrigin adds a note to d that points at where a type came from.
func noteOrigin(d *diag.Diagnostic, s *shape) *diag.Diagnostic {
	if s.neededBy != "" {
		return d.Note(s.at.FirstLine(), "%s needs %s here", s.neededBy, s.phrase())
	}
	return d.Note(s.at.FirstLine(), "%s comes from here", s.phrase())
}

// A cause identifies the mistake that may lie behind a type error, so that errors with the same one
// are reported together. It is the origin of one type, with the outline of the other type that it
// failed to match. Here both sums fail because the #t is not an Int, which is one error and a note:
//
//	(define limit #t)
//	(+ limit 1)
//	(+ limit 2)
type cause struct {
	origin *shape
	// kind and parts are the other type's kind and number of parts. Its origin is left out, since that
	// differs from one use to the next.
	kind  types.Kind
	parts int
}

// A typeError is one diagnostic, with the clash that it reports and the other places that have the
// same cause.
type typeError struct {
	diag.Diagnostic
	clash
	others []source.Span
}

// typeErrors collects the errors until inference ends. Only then is it known how many places share a
// cause, which may change the one that is blamed.
type typeErrors struct {
	list    []*typeError
	byCause map[cause]*typeError
	// wrongCalls holds the error in each call of a primitive that has a wrong operand. Further wrong
	// operands join that error, since the usual mistake is the choice of primitive, as in (= #\a #\b).
	wrongCalls map[*scheme.Call]*typeError
	// foundCircular is set once a type that contains itself has been reported, so that settling does
	// not report one again.
	foundCircular bool
}

const circularAdvice = "a procedure cannot take or give a procedure of its own type"

// expect unifies found, the type of e, with the type that is needed there. If they clash, it records
// an error at e.
func (in *inferrer) expect(e scheme.Expr, found *term, want need) {
	failure := in.unify(found, want.term)
	if failure == nil {
		return
	}
	at := e.Place().FirstLine()
	if failure.found == nil {
		in.foundCircular = true
		d := diag.New(at, diag.TypeError, "the type of %s would contain itself: %s", subject(e), circularAdvice)
		in.addError(d, cause{origin: cmp.Or(found.known(), want.known()), kind: types.Any})
		return
	}
	a, b := failure.found, failure.wanted
	// The mistake may be at the origin of either type, so the error is filed under both.
	causes := []cause{{a, b.kind, len(b.parts)}, {b, a.kind, len(a.parts)}}
	if earlier := in.wrongCalls[want.call]; earlier != nil {
		in.join(earlier, at, causes)
		return
	}
	d := diag.New(at, diag.TypeError, "%s is %s, but %s", subject(e), phrase(found), want.explain())
	noteOrigin(noteOrigin(&d, a), b)
	// A programmer used to C may have meant an Int as "is not zero".
	if want.role == condition && a.kind == types.Int && !in.shadowsZeroTest {
		d.Fixes = []diag.Fix{{Title: "Test whether it is not zero", Edits: []source.Edit{
			{Span: e.Place().Before(), Text: "(not (zero? "}, {Span: e.Place().After(), Text: "))"},
		}}}
	}
	made := in.addError(d, causes...)
	// With no other places the error is a new one, so this is the clash that it reports.
	if len(made.others) == 0 {
		made.clash = *failure
	}
	if want.call != nil {
		in.wrongCalls[want.call] = made
	}
}

// addError records a new error, unless an earlier one has one of its causes. In that case it adds its
// place to that one. It returns whichever holds it.
func (errs *typeErrors) addError(d diag.Diagnostic, causes ...cause) *typeError {
	for _, c := range causes {
		if earlier := errs.byCause[c]; earlier != nil {
			errs.join(earlier, d.Span, causes)
			return earlier
		}
	}
	made := &typeError{Diagnostic: d}
	errs.list = append(errs.list, made)
	for _, c := range causes {
		errs.byCause[c] = made
	}
	return made
}

// join adds a place to an earlier error, which takes over the causes too.
func (errs *typeErrors) join(earlier *typeError, at source.Span, causes []cause) {
	earlier.others = append(earlier.others, at)
	for _, c := range causes {
		errs.byCause[c] = earlier
	}
}

func (in *inferrer) reportTypeErrors() {
	for _, d := range in.typeErrors.list {
		if odd, usual := d.outvotedArm(); odd != nil {
			d.Diagnostic = diag.New(odd.at.FirstLine(), diag.TypeError, "%s is %s, but the other arms and uses of this value have %s", quote(odd.at), odd.phrase(), usual.phrase())
			noteOrigin(&d.Diagnostic, usual)
		}
		for _, at := range d.others[:min(len(d.others), names.MaxNotes)] {
			d.Note(at, "the same disagreement is here too")
		}
		in.problems.Append(d.Diagnostic)
	}
}

// outvotedArm finds an error that blames the wrong arms of a conditional. The first arm sets the type,
// so here the 1 and the 2 clash with it, though the #t is the likely mistake:
//
//	(cond (a #t) (b 1) (else 2))
//
// If at least two places disagree with an arm and none agrees, it returns that arm's type and the type
// that they have. Otherwise it returns nils.
func (d *typeError) outvotedArm() (odd, usual *shape) {
	if len(d.others) > 0 && d.wanted != nil && d.wanted.isArm && !d.wanted.isConfirmed {
		return d.wanted, d.found
	}
	return nil, nil
}
