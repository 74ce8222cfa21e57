package check

import (
	"cmp"

	"piton-lsp/scheme"
	"piton-lsp/syntax/diag"
)

// An orderChecker goes through the top-level forms in the order in which they run.
type orderChecker struct {
	*checker
	// ready holds the globals whose definitions have run, and those that have had their one error.
	ready map[*scheme.Binding]bool
	// entered holds the procedures that have been called. Each is followed only for its first call,
	// because all that is defined then is still defined at any later one.
	entered map[*scheme.Lambda]bool
	// pending are the procedures whose bodies are still to follow.
	pending []entry
}

// An entry is a procedure, and the top-level call that leads to it.
type entry struct {
	lambda *scheme.Lambda
	origin *scheme.Call
}

// checkOrder reports a global that is used before its definition has run:
//
//	(define (f) size)
//	(define a (f))     ; this call uses size
//	(define size 10)
//
// In a top-level form, every use outside a lambda counts. In a procedure that the form calls, only the
// uses that every call evaluates count, since the arms of a conditional may well not run that early.
func (c *checker) checkOrder() {
	o := &orderChecker{checker: c, ready: map[*scheme.Binding]bool{}, entered: map[*scheme.Lambda]bool{}}
	for _, form := range c.Program.Body {
		o.follow(form, nil)
		for len(o.pending) > 0 {
			next := o.pending[0]
			o.pending = o.pending[1:]
			o.follow(next.lambda.Body, next.origin)
		}
		if define, ok := form.(*scheme.Define); ok {
			o.ready[define.Binding] = true
		}
	}
}

// follow checks the uses in an expression, and queues the procedures that it calls. origin is the
// top-level call that led here, or nil in a top-level form itself.
func (o *orderChecker) follow(e scheme.Expr, origin *scheme.Call) {
	scheme.Inspect(e, func(e scheme.Expr) bool {
		if first := alwaysEvaluated(e); first != nil && origin != nil {
			o.follow(first, origin)
			return false
		}
		switch e := e.(type) {
		case *scheme.Lambda:
			return false
		case *scheme.Ref:
			o.use(e, origin)
		case *scheme.Call:
			if target := callee(e.Operator); target != nil && !o.entered[target] {
				o.entered[target] = true
				o.pending = append(o.pending, entry{target, cmp.Or(origin, e)})
			}
		}
		return !o.isOpaque(e)
	})
}

// alwaysEvaluated returns the one part of a conditional that is evaluated whatever happens, or nil for
// any other expression.
func alwaysEvaluated(e scheme.Expr) scheme.Expr {
	switch e := e.(type) {
	case *scheme.If:
		return e.Test
	case *scheme.Logical:
		return e.Items[0]
	case *scheme.Case:
		return e.Key
	}
	return nil
}

func (o *orderChecker) use(ref *scheme.Ref, origin *scheme.Call) {
	global := ref.Binding
	if len(global.Definitions) != 1 || o.ready[global] || o.isOpaque(global.Value()) {
		return
	}
	// A top-level procedure exists from the start, so it may be used early. The exception is one with a
	// built-in's name: until its definition has run, other Schemes would use the built-in.
	if global.Procedure() != nil && !library.Has(global.Name) {
		return
	}
	o.ready[global] = true
	at := ref.At
	if origin != nil && !origin.At.Contains(at) {
		at = origin.At.FirstLine()
	}
	subject := global.Name + " is used"
	if at != ref.At {
		subject = "this call uses " + global.Name
	}
	advice := "before its definition has run; move the definition above this"
	if global.Definitions[0].At.Contains(at) {
		advice = "in its own definition, before it has a value"
	}
	d := o.problems.Add(at, diag.UsedBeforeDefinition, "%s %s", subject, advice)
	if at != ref.At {
		d.Note(ref.At, "%s is used here", global.Name)
	}
	d.Note(global.At, "%s is defined here", global.Name)
}
