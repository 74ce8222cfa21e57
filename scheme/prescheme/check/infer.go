package check

import (
	"math"
	"sync"

	"piton-lsp/scheme"
	"piton-lsp/scheme/prescheme/primitive"
	"piton-lsp/scheme/prescheme/types"
	"piton-lsp/syntax/diag"
	"piton-lsp/syntax/sexp"
	"piton-lsp/syntax/source"
)

// An inferrer finds the types by unification. It passes the type that is needed down into each
// expression, so that an error marks the smallest expression that is wrong: in (+ 1 (if a #t 2)) that
// is the #t, not the whole if.
//
// Of two places that disagree, the one that is inferred later is blamed. So a definition is inferred
// before its first use, wherever it stands, and a wrong call is blamed and not the procedure.
type inferrer struct {
	*checker
	solver
	// typed lists each expression with its type, in chunks (see record). If one is there twice, the
	// last counts.
	typed [][]typed
	// primitives holds, by Op, the type that a primitive had in its last call. The next call shares it
	// if it has as many operands, which saves making a type for every call.
	primitives [math.MaxUint8 + 1]*term
	// uninferred marks, by Index, the variables whose values have not been inferred yet.
	uninferred []bool
	// deferredTests are the locals that were used as a test while their type was unknown. They are
	// required to be Bools only at the end of the definition that they are in. So in (if n (+ n 1) 0)
	// the test is blamed, and not the sum.
	deferredTests []typed
	// flexible lists the uses as a value of primitives that have several arities, such as +, where the
	// type needed was still unknown. They get their types last, when the calls have shown the arity.
	flexible []typed
	// shadowsZeroTest is set if the program binds not or zero?, so that a fix cannot use them.
	shadowsZeroTest bool
	// depth counts the calls of infer in progress.
	depth int
	typeErrors
}

type typed struct {
	e     scheme.Expr
	found *term
}

// A need is the type that an expression must have, with the reason for use in an error.
type need struct {
	*term
	role role
	// of names the procedure or variable that the role refers to. For an argument, parameter names the
	// parameter, if that is known.
	of, parameter string
	// call is the call of a primitive that the expression is an operand of, or nil.
	call *scheme.Call
	// isArm is set if the expression gives the value of one arm of a conditional.
	isArm bool
}

func (c *checker) inferTypes() {
	c.variables = make([]*term, len(c.Program.Bindings))
	c.operators = map[*scheme.Call]*term{}
	in := &inferrer{checker: c, uninferred: make([]bool, len(c.Program.Bindings))}
	in.byCause = map[cause]*typeError{}
	in.wrongCalls = map[*scheme.Call]*typeError{}
	for _, binding := range c.Program.Bindings {
		if !binding.IsFree() && (binding.Name == "not" || binding.Name == "zero?") {
			in.shadowsZeroTest = true
		}
		if len(binding.Definitions) > 0 {
			in.uninferred[binding.Index] = true
		}
	}
	for i, form := range c.Program.Body {
		in.topLevel(form, i == len(c.Program.Body)-1)
	}
	for _, test := range c.Program.Tests {
		both := in.newTerm(nil)
		in.infer(test.Actual, need{term: both})
		in.infer(test.Expected, need{term: both, role: expectation})
		in.finishTests(0)
	}
	for _, use := range in.flexible {
		in.expect(use.e, in.primitiveValue(use.e, use.found.known()), need{term: use.found, role: otherUses})
	}
	c.expressions = indexed(in.typed)
	in.reportTypeErrors()
	circular := in.settle()
	if circular != nil && !in.foundCircular {
		c.problems.Add(circular.at.FirstLine(), diag.TypeError, "the type of this procedure would contain itself: %s", circularAdvice)
	}
}

// record notes an expression's type. The list is in chunks, so that it grows without being copied.
// They double from 32 entries to 1,024, so that a small program takes little memory.
func (in *inferrer) record(e scheme.Expr, t *term) {
	last := len(in.typed) - 1
	if last < 0 || len(in.typed[last]) == cap(in.typed[last]) {
		last++
		in.typed = append(in.typed, make([]typed, 0, 32<<min(last, 5)))
	}
	in.typed[last] = append(in.typed[last], typed{e, t})
}

// indexed returns a function that turns the recorded types into a map, the first time it is called.
func indexed(chunks [][]typed) func() map[scheme.Expr]*term {
	return sync.OnceValue(func() map[scheme.Expr]*term {
		count := 0
		for _, chunk := range chunks {
			count += len(chunk)
		}
		index := make(map[scheme.Expr]*term, count)
		for _, chunk := range chunks {
			for _, entry := range chunk {
				index[entry.e] = entry.found
			}
		}
		return index
	})
}

func (in *inferrer) topLevel(form scheme.Expr, isLast bool) {
	define, isDefinition := form.(*scheme.Define)
	switch {
	case isDefinition && define == define.Binding.Definitions[0]:
		in.define(define.Binding)
		in.record(form, in.variable(define.Binding))
	case isDefinition:
		// This is a second definition of the name, which checkForms has reported.
		in.inferAny(define.Value)
	case isLast:
		in.infer(form, in.demand(types.Int, form, answer, "the answer"))
	default:
		in.inferAny(form)
	}
	in.finishTests(0)
}

// variable returns the type of a variable that the program binds.
func (in *inferrer) variable(binding *scheme.Binding) *term {
	t := in.variables[binding.Index]
	if t != nil {
		return t
	}
	if lambda, ok := binding.Value().(*scheme.Lambda); ok {
		t = in.signature(lambda)
	} else {
		t = in.newTerm(nil)
	}
	in.variables[binding.Index] = t
	return t
}

// signature returns a lambda's type, without looking at its body. That lets a recursive call be
// checked while the body is still being inferred.
func (in *inferrer) signature(lambda *scheme.Lambda) *term {
	p := in.procedureOf(lambda)
	if p.signature == nil {
		parts := in.parts.Make(len(lambda.Parameters) + 1)[:0]
		for _, parameter := range lambda.Parameters {
			parts = append(parts, in.variable(parameter))
		}
		// Errors point at the procedure's name, if it has one in the text. A do loop has none.
		at := lambda.At
		if lambda.Binding != nil && lambda.Binding.At.File != nil {
			at = lambda.Binding.At
		}
		p.signature = in.procedure(at, append(parts, in.newTerm(nil)))
	}
	return p.signature
}

func (in *inferrer) procedure(at source.Span, parts []*term) *term {
	return in.newTerm(in.shapes.New(shape{kind: types.Procedure, parts: parts, at: at}))
}

// define infers the type of a variable's value, unless that is done or under way.
func (in *inferrer) define(binding *scheme.Binding) {
	if !in.uninferred[binding.Index] {
		return
	}
	in.uninferred[binding.Index] = false
	earlier := len(in.deferredTests)
	in.infer(binding.Value(), need{term: in.variable(binding), role: contents, of: binding.Name})
	in.finishTests(earlier)
}

// finishTests requires the deferred tests from an index on to be Bools, and takes them off the list.
func (in *inferrer) finishTests(from int) {
	for _, test := range in.deferredTests[from:] {
		in.expect(test.e, test.found, in.demand(types.Bool, test.e, condition, "a test"))
	}
	in.deferredTests = in.deferredTests[:from]
}

// demand returns the need for a type that the language requires of e, as it requires a Bool of a test.
// by names what requires it.
func (in *inferrer) demand(kind types.Kind, e scheme.Expr, role role, by string) need {
	return need{term: in.newTerm(in.shapes.New(shape{kind: kind, at: e.Place(), neededBy: by})), role: role, of: by}
}

// basic returns a term for a basic type whose origin is e, such as a constant or a primitive's call.
// For the kind Any it returns a new type variable, which fits anywhere.
func (in *inferrer) basic(kind types.Kind, e scheme.Expr, isArm bool) *term {
	if kind == types.Any {
		return in.newTerm(nil)
	}
	return in.newTerm(in.shapes.New(shape{kind: kind, at: e.Place(), isArm: isArm}))
}

// inferAny infers an expression of which no particular type is needed, and returns its type.
func (in *inferrer) inferAny(e scheme.Expr) *term {
	t := in.newTerm(nil)
	in.infer(e, need{term: t})
	return t
}

// expectKind is expect for an expression whose basic type is plain to see, such as a constant. Usually
// that very type is needed, and then it saves making a term.
func (in *inferrer) expectKind(kind types.Kind, e scheme.Expr, want need) {
	if needed := want.known(); needed != nil && needed.kind == kind {
		needed.isConfirmed = true
		return
	}
	in.expect(e, in.basic(kind, e, want.isArm), want)
}

var constantKinds = map[sexp.Kind]types.Kind{sexp.Number: types.Int, sexp.Boolean: types.Bool, sexp.Character: types.Chr, sexp.String: types.String}

// infer requires an expression to have the type that is needed, and infers the types of its parts.
func (in *inferrer) infer(e scheme.Expr, want need) {
	in.record(e, want.term)
	if in.isOpaque(e) {
		return
	}
	in.depth++
	switch e := e.(type) {
	case *scheme.Const:
		if kind, ok := constantKinds[e.Datum.Kind]; ok {
			in.expectKind(kind, e, want)
		}
	case *scheme.Ref:
		in.expect(e, in.reference(e, want), want)
	case *scheme.Set:
		target := in.reference(e.Target, want)
		if e.Target.Binding.IsFree() {
			target = in.newTerm(nil)
		}
		in.record(e.Target, target)
		in.infer(e.Value, need{term: target, role: contents, of: e.Target.Binding.Name})
	case *scheme.If:
		in.test(e.Test)
		want = forArms(want)
		in.infer(e.Then, want)
		in.infer(e.Else, want)
	case *scheme.Logical:
		in.logical(e, want)
	case *scheme.Case:
		in.caseOf(e, want)
	case *scheme.Begin:
		for _, item := range e.Items[:len(e.Items)-1] {
			in.inferAny(item)
		}
		in.infer(e.Items[len(e.Items)-1], want)
	case *scheme.Lambda:
		in.lambda(e, want)
	case *scheme.Let:
		in.let(e, want)
	case *scheme.Call:
		in.call(e, want)
	}
	in.depth--
}

// reference returns the type of a name. If the name has had an error already, because it is unbound,
// defined twice, or involves a rest parameter, it gets a new type variable at each use. That fits
// anywhere, and so causes no more errors.
func (in *inferrer) reference(ref *scheme.Ref, want need) *term {
	// Inferring a definition at its first use nests, so a long chain of definitions that each use the
	// next could exhaust Go's stack. Past this depth, a definition waits for its turn in the file.
	const deepest = 20_000
	binding := ref.Binding
	switch op := primitiveOf(ref); {
	case ref.Writes && binding.IsFree():
		return in.newTerm(nil)
	case op != primitive.None && isFlexible(op) && want.known() == nil:
		in.flexible = append(in.flexible, typed{ref, want.term})
		return want.term
	case op != primitive.None:
		return in.primitiveValue(ref, want.known())
	case binding.IsFree() && isConstant(binding.Name):
		return in.basic(types.Int, ref, want.isArm)
	case binding.IsFree() || len(binding.Definitions) > 1 || takesAnyNumber(binding.Value()) || binding.Owner != nil && binding.Owner.Rest == binding:
		return in.newTerm(nil)
	}
	if in.depth < deepest {
		in.define(binding)
	}
	return in.variable(binding)
}

func takesAnyNumber(e scheme.Expr) bool {
	lambda, ok := e.(*scheme.Lambda)
	return ok && lambda.Rest != nil
}

// test requires the test of a conditional to be a Bool, now or later (see deferredTests).
func (in *inferrer) test(e scheme.Expr) {
	ref, isName := e.(*scheme.Ref)
	if isName && ref.Binding.Kind != scheme.Global && in.variable(ref.Binding).known() == nil {
		in.deferredTests = append(in.deferredTests, typed{e, in.inferAny(e)})
		return
	}
	in.infer(e, in.demand(types.Bool, e, condition, "a test"))
}

// forArms returns the need of a conditional's arms. If nothing else decides their type, the first does.
func forArms(want need) need {
	want.isArm = true
	if want.known() == nil {
		want.role = otherArm
	}
	return want
}

func (in *inferrer) logical(e *scheme.Logical, want need) {
	if e.Clause.File != nil {
		in.testOnlyClause(e, want)
		return
	}
	before := len(in.typeErrors.list)
	for _, item := range e.Items {
		in.test(item)
	}
	// In (+ 1 (or a 0)) there is one mistake: using or to choose a value. If an operand has had an
	// error, the Bool result gets no second one.
	if len(in.typeErrors.list) == before {
		in.expectKind(types.Bool, e, want)
	}
}

// testOnlyClause infers a cond from a clause that has only a test, and so gives a Bool. If the later
// arms give something else, as in (cond ((< x 0)) (else 3)), the likely mistake is that the clause
// lacks its expression. So those arms are inferred first, and the clause is held to their type.
func (in *inferrer) testOnlyClause(e *scheme.Logical, want need) {
	before := len(in.typeErrors.list)
	in.test(e.Items[0])
	testIsWrong := len(in.typeErrors.list) > before
	want = forArms(want)
	in.infer(e.Items[1], want)
	if testIsWrong {
		return
	}
	if want.role == otherArm {
		want.role = anyArm
	}
	// Several such clauses must not outvote the one arm that has an expression.
	if settled := want.known(); settled != nil {
		settled.isConfirmed = true
	}
	in.expectKind(types.Bool, &bareClause{scheme.Node{At: e.Clause}}, want)
}

func (in *inferrer) caseOf(e *scheme.Case, want need) {
	if nonNumberKey(e) == nil {
		in.infer(e.Key, in.demand(types.Int, e.Key, operand, "case"))
	} else {
		in.inferAny(e.Key)
	}
	want = forArms(want)
	for _, clause := range e.Clauses {
		in.infer(clause.Body, want)
	}
	if e.Else != nil {
		in.infer(e.Else, want)
	}
}

func (in *inferrer) lambda(e *scheme.Lambda, want need) {
	signature := in.signature(e)
	own := signature.known()
	if e.Rest == nil {
		in.expect(e, signature, want)
	}
	in.infer(e.Body, need{term: own.result(), role: result, of: nameOf(e)})
}

func (in *inferrer) let(e *scheme.Let, want need) {
	for _, binding := range e.Bindings {
		in.uninferred[binding.Index] = true
	}
	// In a named let or a do, the call that starts the loop is inferred before the loop's body. So the
	// variables get the types of their initial values, and a wrong value in a later round is blamed.
	if start := e.LoopStart(); start != nil {
		loop := e.Bindings[0]
		signature := in.variable(loop)
		in.record(start, want.term)
		in.record(start.Operator, signature)
		in.apply(start, signature.known(), want)
		in.define(loop)
		return
	}
	for _, binding := range e.Bindings {
		in.define(binding)
	}
	in.infer(e.Body, want)
}
