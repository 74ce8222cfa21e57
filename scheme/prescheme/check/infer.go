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

// An inferrer passes the type that is needed down to the smallest expression that must have it, so
// that an error is small too. The order decides which of two places is blamed: a definition is
// inferred before its first use, and so a wrong call is blamed and not the procedure.
type inferrer struct {
	*checker
	solver
	// typed has each expression with its type. If one is there twice, the last counts.
	typed [][]typed
	// primitives has the type of each primitive in its last call.
	primitives [math.MaxUint8 + 1]*term
	// waiting marks, by Index, the variables whose values have not been inferred yet.
	waiting []bool
	// tests are those whose type was unknown. They are made Bools at the end of their definition, so
	// that in (if n (+ n 1) 0) the test is blamed.
	tests []typed
	// flexible are primitives used as values whose arity only their uses can tell.
	flexible []typed
	// shadowsZeroTest is set if the program binds not or zero?, so that a fix cannot use them.
	shadowsZeroTest bool
	depth           int
	disputes
}

type typed struct {
	e     scheme.Expr
	found *term
}

// A need is the type that an expression must have, and the reason.
type need struct {
	*term
	role role
	// of is the procedure or variable in the role, and parameter the name of an argument.
	of, parameter string
	// call is the call of a primitive that the expression is an operand of, or nil.
	call  *scheme.Call
	isArm bool
}

func (c *checker) inferTypes() {
	c.variables = make([]*term, len(c.Program.Bindings))
	c.operators = map[*scheme.Call]*term{}
	in := &inferrer{checker: c, waiting: make([]bool, len(c.Program.Bindings))}
	in.byGrievance = map[grievance]*dispute{}
	in.wrongCalls = map[*scheme.Call]*dispute{}
	for _, binding := range c.Program.Bindings {
		if !binding.IsFree() && (binding.Name == "not" || binding.Name == "zero?") {
			in.shadowsZeroTest = true
		}
		if len(binding.Definitions) > 0 {
			in.waiting[binding.Index] = true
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
		in.agree(use.e, in.primitiveValue(use.e, use.found.known()), need{term: use.found, role: otherUses})
	}
	c.expressions = indexed(in.typed)
	in.reportDisputes()
	if circular := in.settle(); circular != nil && !in.foundCircular {
		c.problems.Add(circular.at.FirstLine(), diag.TypeError, "the type of this procedure would contain itself: %s", circularAdvice)
	}
}

// record notes an expression's type. The list is in chunks, so that it grows without being copied.
func (in *inferrer) record(e scheme.Expr, t *term) {
	last := len(in.typed) - 1
	if last < 0 || len(in.typed[last]) == cap(in.typed[last]) {
		last++
		in.typed = append(in.typed, make([]typed, 0, 32<<min(last, 5)))
	}
	in.typed[last] = append(in.typed[last], typed{e, t})
}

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

func (in *inferrer) signature(lambda *scheme.Lambda) *term {
	p := in.procedureOf(lambda)
	if p.signature == nil {
		parts := in.parts.Make(len(lambda.Parameters) + 1)[:0]
		for _, parameter := range lambda.Parameters {
			parts = append(parts, in.variable(parameter))
		}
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

// define infers a variable's value, unless that has begun.
func (in *inferrer) define(binding *scheme.Binding) {
	if !in.waiting[binding.Index] {
		return
	}
	in.waiting[binding.Index] = false
	earlier := len(in.tests)
	in.infer(binding.Value(), need{term: in.variable(binding), role: contents, of: binding.Name})
	in.finishTests(earlier)
}

func (in *inferrer) finishTests(from int) {
	for _, test := range in.tests[from:] {
		in.agree(test.e, test.found, in.demand(types.Bool, test.e, condition, "a test"))
	}
	in.tests = in.tests[:from]
}

// demand returns the need for a type that the language fixes.
func (in *inferrer) demand(kind types.Kind, e scheme.Expr, role role, by string) need {
	return need{term: in.newTerm(in.shapes.New(shape{kind: kind, at: e.Place(), neededBy: by})), role: role, of: by}
}

// basic returns the type of an expression that has it by its nature.
func (in *inferrer) basic(kind types.Kind, e scheme.Expr, isArm bool) *term {
	if kind == types.Any {
		return in.newTerm(nil)
	}
	return in.newTerm(in.shapes.New(shape{kind: kind, at: e.Place(), isArm: isArm}))
}

func (in *inferrer) inferAny(e scheme.Expr) *term {
	t := in.newTerm(nil)
	in.infer(e, need{term: t})
	return t
}

// agreeOn is agree for an expression that has a type by its nature. Most are where that type is needed, and make no term.
func (in *inferrer) agreeOn(kind types.Kind, e scheme.Expr, want need) {
	if needed := want.known(); needed != nil && needed.kind == kind {
		needed.isConfirmed = true
		return
	}
	in.agree(e, in.basic(kind, e, want.isArm), want)
}

var constantKinds = map[sexp.Kind]types.Kind{sexp.Number: types.Int, sexp.Boolean: types.Bool, sexp.Character: types.Chr, sexp.String: types.String}

func (in *inferrer) infer(e scheme.Expr, want need) {
	in.record(e, want.term)
	if in.isOpaque(e) {
		return
	}
	in.depth++
	switch e := e.(type) {
	case *scheme.Const:
		if kind, ok := constantKinds[e.Datum.Kind]; ok {
			in.agreeOn(kind, e, want)
		}
	case *scheme.Ref:
		in.agree(e, in.reference(e, want), want)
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

// reference returns the type of a name. One whose definition has been reported fits anywhere.
func (in *inferrer) reference(ref *scheme.Ref, want need) *term {
	// Past this depth a definition waits for its turn, so that a long chain of them cannot exhaust the stack.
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

func (in *inferrer) test(e scheme.Expr) {
	ref, isName := e.(*scheme.Ref)
	if isName && ref.Binding.Kind != scheme.Global && in.variable(ref.Binding).known() == nil {
		in.tests = append(in.tests, typed{e, in.inferAny(e)})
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
	before := len(in.disputes.all)
	for _, item := range e.Items {
		in.test(item)
	}
	// In (+ 1 (or a 0)) the one slip is to take or for a choice of values.
	if len(in.disputes.all) == before {
		in.agreeOn(types.Bool, e, want)
	}
}

func (in *inferrer) caseOf(e *scheme.Case, want need) {
	if oddKey(e) == nil {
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
		in.agree(e, signature, want)
	}
	in.infer(e.Body, need{term: own.result(), role: result, of: nameOf(e)})
}

func (in *inferrer) let(e *scheme.Let, want need) {
	for _, binding := range e.Bindings {
		in.waiting[binding.Index] = true
	}
	// A loop's variables have the types of their first values, which are written first.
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
