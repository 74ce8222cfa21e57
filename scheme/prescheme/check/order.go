package check

import (
	"cmp"

	"piton-lsp/scheme"
	"piton-lsp/syntax/diag"
)

// An orderChecker follows the top-level forms as a run would.
type orderChecker struct {
	*checker
	// ready has the globals that have been defined, or reported.
	ready map[*scheme.Binding]bool
	// entered has the procedures that have been called. No later call can find less defined.
	entered map[*scheme.Lambda]bool
	// pending are the procedures whose bodies are still to follow.
	pending []entry
}

// An entry is a procedure, and the top-level call that leads to it.
type entry struct {
	lambda *scheme.Lambda
	origin *scheme.Call
}

// checkOrder reports a global that is used before its definition has run: by a top-level form itself,
// or by the part of a procedure that every call of it evaluates.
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

func (o *orderChecker) follow(e scheme.Expr, origin *scheme.Call) {
	scheme.Inspect(e, func(e scheme.Expr) bool {
		if first := decider(e); first != nil && origin != nil {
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

// decider returns the one part of a conditional that is always evaluated, or nil for any other expression.
func decider(e scheme.Expr) scheme.Expr {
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
	// A procedure exists from the start, but in place of a primitive other Schemes would still call that.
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
