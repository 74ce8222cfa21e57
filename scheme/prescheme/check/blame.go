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

// A role is why an expression needs a type.
type role uint8

const (
	otherUses role = iota
	otherArm
	operand
	argument
	result
	condition
	contents
	answer
	expectation
)

// explain ends a sentence that starts "x is a Bool, but".
func (n need) explain() string {
	wanted := phrase(n.term)
	switch n.role {
	case otherArm:
		return "an earlier arm gives " + wanted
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

// subject names an expression in a message.
func subject(e scheme.Expr) string {
	if _, isLambda := e.(*scheme.Lambda); isLambda {
		return "this lambda"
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

func noteOrigin(d *diag.Diagnostic, s *shape) *diag.Diagnostic {
	if s.neededBy != "" {
		return d.Note(s.at.FirstLine(), "%s needs %s here", s.neededBy, s.phrase())
	}
	return d.Note(s.at.FirstLine(), "%s comes from here", s.phrase())
}

// A grievance is a type's origin, and the other type that was wanted of it. However often that
// happens, it may be one slip at the origin, and so it is one error.
type grievance struct {
	origin *shape
	kind   types.Kind
	parts  int
}

// A dispute is one type error, with the other places that have the same grievance.
type dispute struct {
	diag.Diagnostic
	clash
	others []source.Span
}

type disputes struct {
	all         []*dispute
	byGrievance map[grievance]*dispute
	// wrongCalls has the dispute about a primitive's operands. All of them are one slip, most often the choice of operator.
	wrongCalls    map[*scheme.Call]*dispute
	foundCircular bool
}

const circularAdvice = "a procedure cannot take or give a procedure of its own type"

// agree gives an expression that has one type the type that is needed, or reports that it cannot.
func (in *inferrer) agree(e scheme.Expr, found *term, want need) {
	failure := in.unify(found, want.term)
	if failure == nil {
		return
	}
	at := e.Place().FirstLine()
	if failure.found == nil {
		in.foundCircular = true
		d := diag.New(at, diag.TypeError, "the type of %s would contain itself: %s", subject(e), circularAdvice)
		in.dispute(d, grievance{origin: cmp.Or(found.known(), want.known()), kind: types.Any})
		return
	}
	a, b := failure.found, failure.wanted
	grievances := []grievance{{a, b.kind, len(b.parts)}, {b, a.kind, len(a.parts)}}
	if earlier := in.wrongCalls[want.call]; earlier != nil {
		in.join(earlier, at, grievances)
		return
	}
	d := diag.New(at, diag.TypeError, "%s is %s, but %s", subject(e), phrase(found), want.explain())
	noteOrigin(noteOrigin(&d, a), b)
	if want.role == condition && a.kind == types.Int && !in.shadowsZeroTest {
		d.Fixes = []diag.Fix{{Title: "Test whether it is not zero", Edits: []source.Edit{
			{Span: e.Place().Before(), Text: "(not (zero? "}, {Span: e.Place().After(), Text: "))"},
		}}}
	}
	made := in.dispute(d, grievances...)
	if len(made.others) == 0 {
		made.clash = *failure
	}
	if want.call != nil {
		in.wrongCalls[want.call] = made
	}
}

// dispute records an error, or adds its place to an earlier one with the same grievance.
func (all *disputes) dispute(d diag.Diagnostic, grievances ...grievance) *dispute {
	for _, g := range grievances {
		if earlier := all.byGrievance[g]; earlier != nil {
			all.join(earlier, d.Span, grievances)
			return earlier
		}
	}
	made := &dispute{Diagnostic: d}
	all.all = append(all.all, made)
	for _, g := range grievances {
		all.byGrievance[g] = made
	}
	return made
}

func (all *disputes) join(earlier *dispute, at source.Span, grievances []grievance) {
	earlier.others = append(earlier.others, at)
	for _, g := range grievances {
		all.byGrievance[g] = earlier
	}
}

func (in *inferrer) reportDisputes() {
	for _, d := range in.disputes.all {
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

// outvotedArm returns the arm that fixed a conditional's type by coming first, if several places
// disagree with it and none agrees, and the type that they have.
func (d *dispute) outvotedArm() (odd, usual *shape) {
	if len(d.others) > 0 && d.wanted != nil && d.wanted.isArm && !d.wanted.isConfirmed {
		return d.wanted, d.found
	}
	return nil, nil
}
