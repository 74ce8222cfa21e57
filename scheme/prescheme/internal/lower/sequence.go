package lower

import (
	"slices"

	"piton-lsp/scheme/prescheme/internal/pure"
	"piton-lsp/scheme/prescheme/origin"
)

// A continuation is what is done with an expression's value. With no field set, it is the answer.
type continuation struct {
	// returns is the family whose caller gets the value.
	returns *family
	// label is the procedure that goes on. It takes the value if it has a parameter.
	label *pure.Procedure
	// then and otherwise go on after a test.
	then, otherwise *continuation
}

// A sequencer puts every call in tail position. Whatever follows a call becomes a label: a
// procedure that is jumped to, and that may name the locals of the one that it was cut from.
type sequencer struct {
	program  *pure.Program
	families *families
	scopes   map[*origin.Site]*pure.Saved
	hasCall  map[pure.Expr]bool
	// outlined has the targets of the converter's Jumps that have been met.
	outlined map[*pure.Procedure]bool
	// procedure is the one being cut, and family is its own.
	procedure *pure.Procedure
	family    *family
}

func sequence(program *pure.Program, scopes map[*origin.Site]*pure.Saved, noInline bool) {
	s := &sequencer{
		program: program, families: findFamilies(program, noInline), scopes: scopes,
		hasCall: map[pure.Expr]bool{}, outlined: map[*pure.Procedure]bool{},
	}
	procedures := program.Procedures
	program.Procedures = nil
	for _, procedure := range procedures {
		program.Procedures = append(program.Procedures, procedure)
		s.procedure = procedure
		s.family = s.families.of(procedure)
		procedure.Body = s.cut(procedure.Body, &continuation{returns: s.family})
	}
	s.procedure = &pure.Procedure{Name: topLevelName, Site: &origin.Site{At: program.Body.Info().Site.At, Generated: true}}
	s.family = s.families.add()
	program.Body = s.cut(program.Body, &continuation{})
	s.families.connect(program)
}

// cut converts a body, and lists its labels in the order of the text.
func (s *sequencer) cut(body pure.Expr, k *continuation) pure.Expr {
	first := len(s.program.Procedures)
	body = s.tail(body, k)
	slices.Reverse(s.program.Procedures[first:])
	return body
}

func (s *sequencer) isSimple(e pure.Expr) bool {
	if isLeaf(e) {
		return true
	}
	has, known := s.hasCall[e]
	if !known {
		_, has = e.(*pure.Call)
		for slot := range pure.Slots(e) {
			has = has || !s.isSimple(*slot)
		}
		s.hasCall[e] = has
	}
	return !has
}

// tail returns code that evaluates an expression and goes on with a continuation.
func (s *sequencer) tail(e pure.Expr, k *continuation) pure.Expr {
	if s.isSimple(e) {
		return s.deliver(e, k)
	}
	switch e := e.(type) {
	case *pure.Begin:
		return s.begin(e, k)
	case *pure.Let:
		body := s.tail(e.Body, k)
		if !s.isSimple(e.Values[0]) {
			return s.tail(e.Values[0], s.label(e.Values[0], body, e.Variables...))
		}
		e.Body = body
		return e
	case *pure.If:
		otherwise := s.tail(e.Else, k)
		then := s.tail(e.Then, k)
		if !s.isSimple(e.Test) {
			return s.tail(e.Test, &continuation{otherwise: s.label(e.Test, otherwise), then: s.label(e.Test, then)})
		}
		e.Then, e.Else = then, otherwise
		return e
	}
	hoisted := s.hoist(e)
	if hoisted != nil {
		return s.tail(hoisted, k)
	}
	if call, ok := e.(*pure.Call); ok {
		return s.call(call, k)
	}
	arms := e.(*pure.Case).Arms
	for i, arm := range slices.Backward(arms) {
		arms[i] = s.tail(arm, k)
	}
	return e
}

func (s *sequencer) begin(e *pure.Begin, k *continuation) pure.Expr {
	end := len(e.Items) - 1
	rest := s.tail(e.Items[end], k)
	for i, item := range slices.Backward(e.Items[:end]) {
		if !s.isSimple(item) {
			after := begin(append(e.Items[i+1:end:end], rest)...)
			rest = s.tail(item, s.label(item, after))
			end = i
		}
	}
	return begin(append(e.Items[:end:end], rest)...)
}

// hoist binds the operands of an expression to locals, up to the last that makes a call.
// It returns nil if none does.
func (s *sequencer) hoist(e pure.Expr) pure.Expr {
	var operands []*pure.Expr
	count := 0
	for slot := range pure.Slots(e) {
		if pure.GivesValue(e, slot) {
			break
		}
		operands = append(operands, slot)
		if !s.isSimple(*slot) {
			count = len(operands)
		}
	}
	if count == 0 {
		return nil
	}
	delete(s.hasCall, e)
	for _, slot := range slices.Backward(operands[:count]) {
		if operand := *slot; !isStable(operand) {
			site := operand.Info().Site.AsGenerated()
			variable := &pure.Variable{Name: "value", Type: operand.Info().Type}
			*slot = read(site, variable)
			e = let(site, variable, operand, e)
			s.hasCall[e] = true
		}
	}
	return e
}

// label makes the continuation that goes on with a body after an expression.
func (s *sequencer) label(after, body pure.Expr, parameters ...*pure.Variable) *continuation {
	name := s.procedure.Name + "-join"
	if call, ok := after.(*pure.Call); ok && callee(call) != nil {
		name = "after-" + callee(call).Name
	}
	label := &pure.Procedure{Name: name, Parameters: parameters, Body: body, Site: s.procedure.Site, Saved: s.scopes[after.Info().Site]}
	s.program.Procedures = append(s.program.Procedures, label)
	return &continuation{label: label}
}

// deliver returns code that gives the value of a simple expression to a continuation.
func (s *sequencer) deliver(value pure.Expr, k *continuation) pure.Expr {
	switch site := value.Info().Site; {
	case neverArrives(value):
		return value
	case k.then != nil:
		then, otherwise := jump(site, origin.Jump, k.then.label), jump(site, origin.Jump, k.otherwise.label)
		known, isConst := value.(*pure.Const)
		if !isConst {
			return &pure.If{Node: added(site, intType), Test: value, Then: then, Else: otherwise}
		}
		if known.Value != 0 {
			return begin(value, then)
		}
		return begin(value, otherwise)
	case k.label != nil:
		return pass(value, origin.Jump, k.label)
	case k.returns != nil:
		return k.returns.leave(value)
	}
	return value
}

// pass evaluates an expression and goes to a label, which takes the value if it has a parameter.
func pass(value pure.Expr, transfer origin.Transfer, label *pure.Procedure) pure.Expr {
	if len(label.Parameters) == 0 {
		return begin(value, jump(value.Info().Site, transfer, label))
	}
	return jump(value.Info().Site, transfer, label, value)
}

// neverArrives reports whether a simple expression ends the run whichever way it goes.
func neverArrives(e pure.Expr) bool {
	never := endsRun(e)
	for slot := range pure.Slots(e) {
		if pure.GivesValue(e, slot) {
			never = neverArrives(*slot)
			if !never {
				break
			}
		}
	}
	return never
}

// call returns the code for a call whose operands are simple.
func (s *sequencer) call(call *pure.Call, k *continuation) pure.Expr {
	target := callee(call)
	switch {
	case call.Transfer == origin.Jump:
		if !s.outlined[target] {
			s.outlined[target] = true
			target.Body = s.tail(target.Body, k)
			s.program.Procedures = append(s.program.Procedures, target)
		}
		return call
	case k.returns != nil:
		return call
	case k.then != nil && k.label == nil:
		result := &pure.Variable{Name: "test", Type: call.Type}
		k.label = s.label(call, s.deliver(read(call.Site, result), k), result).label
	}
	if k.label != nil {
		call.Transfer = origin.Call
		call.Saved = s.scopes[call.Site]
	}
	if target != nil && !s.families.mayReturn[target] {
		return call
	}
	return s.families.called(call).enter(call, s.family, k.label)
}
