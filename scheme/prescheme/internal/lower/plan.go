package lower

import (
	"piton-lsp/scheme"
	"piton-lsp/scheme/prescheme/check"
	"piton-lsp/scheme/prescheme/primitive"
)

// The largest procedures that are copied to each of their calls, in expressions. The sizes include
// what is inlined in them, so the code grows by at most a constant for each call in the source.
const (
	smallSize      = 40
	integrableSize = 300
)

// A plan is what the converter must know of the whole program before it starts.
type plan struct {
	info       *check.Info
	procedures map[*scheme.Lambda]*usage
	// usedEarly has the globals that may be read or assigned before their definitions have run.
	usedEarly map[*scheme.Binding]bool
}

// A usage is what the code that may run does with a procedure.
type usage struct {
	calls   int
	isValue bool
	// inCycle marks at least one procedure of every cycle of calls.
	inCycle           bool
	started, finished bool
	size              int
	inline            bool
	// ends is set if the body's last act is to end the run, by itself or by a call.
	ends bool
}

func (u *usage) calledOnce() bool { return u.calls == 1 && !u.isValue }

func newPlan(info *check.Info, forms []scheme.Expr) *plan {
	p := &plan{info: info, procedures: map[*scheme.Lambda]*usage{}, usedEarly: map[*scheme.Binding]bool{}}
	defined := map[*scheme.Binding]bool{}
	for _, form := range forms {
		p.count(form, defined)
		if define, ok := form.(*scheme.Define); ok {
			defined[define.Binding] = true
		}
	}
	for _, form := range forms {
		p.size(form)
	}
	return p
}

// known returns the procedure that an expression spells or names, or nil.
func (p *plan) known(e scheme.Expr) *scheme.Lambda {
	switch e := e.(type) {
	case *scheme.Lambda:
		return e
	case *scheme.Ref:
		return p.info.Known(e.Binding)
	}
	return nil
}

// isDefinition reports whether an expression is the lambda of a variable that always holds it.
// Such a procedure matters only where the variable is named.
func (p *plan) isDefinition(e scheme.Expr) bool {
	lambda, ok := e.(*scheme.Lambda)
	return ok && lambda.Binding != nil && p.info.Known(lambda.Binding) == lambda
}

// count records the uses in the code that a top-level form may run, given the globals defined before it.
func (p *plan) count(form scheme.Expr, defined map[*scheme.Binding]bool) {
	pending := []scheme.Expr{form}
	reach := func(lambda *scheme.Lambda) *usage {
		if p.procedures[lambda] == nil {
			p.procedures[lambda] = &usage{}
			pending = append(pending, lambda.Body)
		}
		return p.procedures[lambda]
	}
	for len(pending) > 0 {
		e := pending[len(pending)-1]
		pending = pending[:len(pending)-1]
		if p.isDefinition(e) {
			continue
		}
		if lambda := p.known(e); lambda != nil {
			reach(lambda).isValue = true
			continue
		}
		switch e := e.(type) {
		case *scheme.Ref:
			if e.Binding.Kind == scheme.Global && !defined[e.Binding] {
				p.usedEarly[e.Binding] = true
			}
		case *scheme.Call:
			if lambda := p.known(e.Operator); lambda != nil {
				reach(lambda).calls++
				pending = append(pending, e.Operands...)
				continue
			}
		}
		for child := range scheme.Children(e) {
			pending = append(pending, child)
		}
	}
}

// size returns how much code a copy of an expression makes, and decides on the procedures that it names.
func (p *plan) size(e scheme.Expr) int {
	if p.isDefinition(e) {
		return 0
	}
	if lambda := p.known(e); lambda != nil {
		callee := p.decide(lambda)
		if e == scheme.Expr(lambda) || callee.inline {
			return 1 + callee.size
		}
		return 1
	}
	total := weight(e)
	for child := range scheme.Children(e) {
		total += p.size(child)
	}
	if let, ok := e.(*scheme.Let); ok {
		// Each copy has its own local procedures.
		for _, binding := range let.Bindings {
			if local := p.procedures[p.info.Known(binding)]; local != nil && (!local.inline || local.isValue) {
				total += local.size
			}
		}
	}
	return min(total, MaxExpressions)
}

// decide chooses whether to inline a procedure, after those that it calls.
func (p *plan) decide(lambda *scheme.Lambda) *usage {
	u := p.procedures[lambda]
	if u.started {
		u.inCycle = u.inCycle || !u.finished
		return u
	}
	u.started = true
	u.size = p.size(lambda.Body)
	u.finished = true
	endsItself, endsByCall := p.ending(lambda.Body)
	u.ends = endsItself || endsByCall
	// A copy of such a procedure would save no call, and could run only once.
	isSmall := u.size <= smallSize && !endsByCall
	u.inline = !u.inCycle && (u.calledOnce() || isSmall || isIntegrable(lambda) && u.size <= integrableSize)
	return u
}

// ending reports whether the last thing that a body does is to end the run, and whether by a call that is not inlined.
func (p *plan) ending(body scheme.Expr) (itself, byCall bool) {
	switch e := body.(type) {
	case *scheme.Begin:
		return p.ending(e.Items[len(e.Items)-1])
	case *scheme.Call:
		if callee := p.procedures[p.known(e.Operator)]; callee != nil {
			return callee.ends && callee.inline, callee.ends && !callee.inline
		}
		if ref, ok := e.Operator.(*scheme.Ref); ok {
			op := builtIn(ref.Binding)
			return op == primitive.Exit || op == primitive.Err, false
		}
	}
	return false, false
}

func isIntegrable(lambda *scheme.Lambda) bool {
	return lambda.Binding != nil && len(lambda.Binding.Definitions) > 0 && lambda.Binding.Definitions[0].Integrable
}
