package check

import (
	"cmp"
	"slices"

	"piton-lsp/scheme"
	"piton-lsp/syntax/diag"
)

// A capture says that the procedure in needs a local variable that is bound outside it, and use is a
// reference to that variable. If through is nil, the reference is in the procedure's own body.
// Otherwise the procedure names or contains through, which needs the variable.
type capture struct {
	in, through *procedure
	use         *scheme.Ref
}

// checkCaptures reports the procedures that would need a closure: those that are used as values and
// have a free local variable. The variable may be needed only indirectly, as n is by g here:
//
//	(define (f n)
//	  (define (h) n)
//	  (define (g) (h))
//	  (run g))
//
// So a breadth-first search spreads each variable from the procedure that refers to it to that one's
// users, and stops at the procedure that binds it. The outermost variables go first. They spread
// furthest, so a later search can stop at any procedure that has been reached, and each is visited
// once.
func (c *checker) checkCaptures() {
	if len(c.values) == 0 {
		return
	}
	var direct []capture
	for _, p := range c.procedures {
		for _, use := range p.freeUses {
			direct = append(direct, capture{in: p, use: use})
		}
	}
	slices.SortStableFunc(direct, func(a, b capture) int { return cmp.Compare(c.depthOf(a.use), c.depthOf(b.use)) })
	reached := map[*procedure]bool{}
	for _, first := range direct {
		depth := c.depthOf(first.use)
		for queue := []capture{first}; len(queue) > 0; queue = queue[1:] {
			next := queue[0]
			if reached[next.in] || next.in.depth <= depth {
				continue
			}
			reached[next.in] = true
			if c.IsValue(next.in.Lambda) {
				c.reportCapture(next)
				continue
			}
			for _, user := range next.in.users {
				queue = append(queue, capture{user, next.in, first.use})
			}
		}
	}
}

// depthOf returns the depth of the procedure that binds a local, which is 0 at top level.
func (c *checker) depthOf(use *scheme.Ref) int {
	if owner := c.byLambda[use.Binding.Owner]; owner != nil {
		return owner.depth
	}
	return 0
}

func (c *checker) reportCapture(found capture) {
	lambda, variable := found.in.Lambda, found.use.Binding
	if lambda.Binding != nil && lambda.Binding.Assigned && lambda.Binding.Kind != scheme.Global {
		// It is a value only through an assignment that has been reported.
		return
	}
	isInside := lambda.At.Contains(found.use.At)
	how := ""
	if !isInside {
		how = ", through " + nameOf(found.through.Lambda)
	}
	// The error goes where the procedure is used as a value. But if that is the lambda itself, and the
	// variable is inside it, the variable is the more useful place.
	valueAt := c.values[lambda].Place().FirstLine()
	at := valueAt
	if isInside && c.values[lambda] == lambda {
		at = found.use.At
	}
	d := c.problems.Add(at, diag.CapturedVariable,
		"%s is used as a value, but captures the local variable %s%s. PreScheme has no closures: pass %[2]s as an argument, or keep it in a *starred* global",
		nameOf(lambda), variable.Name, how)
	if at == valueAt {
		d.Note(found.use.At, "%s is captured here", variable.Name)
	} else {
		d.Note(valueAt, "this procedure is the value")
	}
	d.Note(variable.At, "%s is bound here, outside %s", variable.Name, nameOf(lambda))
}
