package check

import "piton-lsp/scheme"

// A procedure is what the passes need to know of a lambda's own body, without the lambdas inside it.
type procedure struct {
	*scheme.Lambda
	// index is its place in checker.procedures. depth is 1 for an outermost lambda, 2 for one inside
	// that, and so on.
	index, depth int
	// calls are the calls in its body, except those of primitives and unbound names.
	calls []*scheme.Call
	// freeUses are its references to locals that are bound outside it. Names of known procedures are
	// left out, since those need no storage.
	freeUses []*scheme.Ref
	// users are the procedures that need whatever it captures: the one around it and, if it is local,
	// those that name it.
	users []*procedure
	// signature is its type.
	signature *term
}

// nameOf returns what a message calls a procedure.
func nameOf(lambda *scheme.Lambda) string {
	switch {
	case lambda.Binding == nil:
		return "the lambda"
	case lambda.Binding.At.File == nil:
		return "the do loop"
	}
	return lambda.Binding.Name
}

// callee returns the procedure that an operator certainly is, or nil.
func callee(operator scheme.Expr) *scheme.Lambda {
	if ref, ok := operator.(*scheme.Ref); ok {
		return ref.Binding.Procedure()
	}
	lambda, _ := operator.(*scheme.Lambda)
	return lambda
}

// findProcedures lists the procedures, and finds those that are values.
func (c *checker) findProcedures() {
	c.values = map[*scheme.Lambda]scheme.Expr{}
	c.byLambda = make(map[*scheme.Lambda]*procedure, 2*len(c.Program.Body))
	// top stands for the code outside every lambda. It has depth 0, and is not in the list.
	top := &procedure{}
	for _, form := range c.Program.Body {
		c.survey(form, top, false)
	}
	for _, test := range c.Program.Tests {
		c.survey(test.Actual, top, false)
		c.survey(test.Expected, top, false)
	}
}

func (c *checker) procedureOf(lambda *scheme.Lambda) *procedure {
	p := c.byLambda[lambda]
	if p == nil {
		p = &procedure{Lambda: lambda}
		c.byLambda[lambda] = p
	}
	return p
}

// survey records the lambdas, calls and references in e, which is in the body of the procedure in.
// isOperator is set if e is the operator of a call, where a procedure does not count as a value.
func (c *checker) survey(e scheme.Expr, in *procedure, isOperator bool) {
	if c.isOpaque(e) {
		return
	}
	switch e := e.(type) {
	case *scheme.Lambda:
		p := c.procedureOf(e)
		p.index = len(c.procedures)
		p.depth = in.depth + 1
		p.users = append(p.users, in)
		c.procedures = append(c.procedures, p)
		if !isOperator && (e.Binding == nil || e.Binding.Procedure() != e) {
			c.values[e] = e
		}
		c.survey(e.Body, p, false)
	case *scheme.Ref:
		c.surveyUse(e, in, isOperator)
	case *scheme.Call:
		for _, operand := range e.Operands {
			c.survey(operand, in, false)
		}
		c.survey(e.Operator, in, true)
		if ref, ok := e.Operator.(*scheme.Ref); !ok || !ref.Binding.IsFree() {
			in.calls = append(in.calls, e)
		}
	default:
		for child := range scheme.Children(e) {
			c.survey(child, in, false)
		}
	}
}

func (c *checker) surveyUse(ref *scheme.Ref, in *procedure, isOperator bool) {
	known, isLocal := ref.Binding.Procedure(), ref.Binding.Kind != scheme.Global
	if known == nil {
		if isLocal && ref.Binding.Owner != in.Lambda && !c.isOpaque(ref.Binding.Init) {
			in.freeUses = append(in.freeUses, ref)
		}
		return
	}
	if !isOperator && c.values[known] == nil {
		c.values[known] = ref
	}
	if isLocal {
		p := c.procedureOf(known)
		p.users = append(p.users, in)
	}
}
