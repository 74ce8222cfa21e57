package lower

import (
	"piton-lsp/internal/shared/graph"
	"piton-lsp/scheme/prescheme/internal/pure"
	"piton-lsp/scheme/prescheme/origin"
	"piton-lsp/scheme/prescheme/types"
)

// families sorts procedures by where they may return to. A procedure returns for whoever
// tail-calls it, so the two are of one family, as are all the values of one type.
type families struct {
	all         []*family
	byProcedure map[*pure.Procedure]*family
	byType      map[*types.Type]*family
	// mayReturn leaves out the procedures that surely end the run, or go on for ever.
	mayReturn map[*pure.Procedure]bool
}

func findFamilies(program *pure.Program, noInline bool) *families {
	f := &families{byProcedure: map[*pure.Procedure]*family{}, byType: map[*types.Type]*family{}, mayReturn: map[*pure.Procedure]bool{}}
	survey := &survey{families: f, tailCallers: map[*pure.Procedure][]*pure.Procedure{}, outlined: map[*pure.Procedure]bool{}}
	for _, procedure := range program.Procedures {
		survey.visit(procedure.Body, procedure)
		if noInline {
			survey.returning = append(survey.returning, procedure)
		}
	}
	survey.visit(program.Body, nil)
	for pending := survey.returning; len(pending) > 0; pending = pending[1:] {
		if procedure := pending[0]; !f.mayReturn[procedure] {
			f.mayReturn[procedure] = true
			for _, caller := range survey.tailCallers[procedure] {
				f.of(caller).unite(f.of(procedure))
				pending = append(pending, caller)
			}
		}
	}
	return f
}

// A survey finds what each procedure does last, and which ones are values.
type survey struct {
	*families
	tailCallers map[*pure.Procedure][]*pure.Procedure
	returning   []*pure.Procedure
	outlined    map[*pure.Procedure]bool
}

// visit surveys an expression that is the last thing that a procedure does, or with nil any other.
func (s *survey) visit(e pure.Expr, last *pure.Procedure) {
	switch e := e.(type) {
	case *pure.Call:
		s.visitCall(e, last)
		return
	case *pure.ProcedureRef:
		s.ofType(e.Type).unite(s.of(e.Procedure))
	}
	returns := last != nil && !endsRun(e)
	for slot := range pure.Slots(e) {
		if pure.GivesValue(e, slot) {
			returns = false
			s.visit(*slot, last)
		} else {
			s.visit(*slot, nil)
		}
	}
	if returns {
		s.returning = append(s.returning, last)
	}
}

func (s *survey) visitCall(call *pure.Call, last *pure.Procedure) {
	for _, operand := range call.Operands {
		s.visit(operand, nil)
	}
	switch target := callee(call); {
	case target == nil:
		s.visit(call.Operator, nil)
		if last != nil {
			s.of(last).unite(s.called(call))
			s.returning = append(s.returning, last)
		}
	case call.Transfer == origin.Jump:
		if !s.outlined[target] {
			s.outlined[target] = true
			s.visit(target.Body, last)
		}
	case last != nil:
		s.tailCallers[target] = append(s.tailCallers[target], last)
	}
}

func (f *families) add() *family {
	fresh := &family{points: map[*pure.Procedure]*returnPoint{}}
	f.all = append(f.all, fresh)
	return fresh
}

func (f *families) of(procedure *pure.Procedure) *family {
	if f.byProcedure[procedure] == nil {
		f.byProcedure[procedure] = f.add()
	}
	return f.byProcedure[procedure].root()
}

func (f *families) ofType(t *types.Type) *family {
	if f.byType[t] == nil {
		f.byType[t] = f.add()
	}
	return f.byType[t].root()
}

// called returns the family of the procedures that a call may reach.
func (f *families) called(call *pure.Call) *family {
	if target := callee(call); target != nil {
		return f.of(target)
	}
	return f.ofType(call.Operator.Info().Type)
}

func (f *family) root() *family {
	root := f
	for root.mergedInto != nil {
		root = root.mergedInto
	}
	for f != root {
		next := f.mergedInto
		f.mergedInto = root
		f = next
	}
	return root
}

// unite makes one family of two roots.
func (f *family) unite(other *family) {
	if f != other {
		f.mergedInto = other
	}
}

// findCycles gives one component to the families that call each other.
func (f *families) findCycles() {
	callers := func(called *family) (all []*family) {
		for _, point := range called.ordered {
			all = append(all, point.caller)
		}
		return all
	}
	for each, component := range graph.ComponentsFrom(f.all, callers) {
		each.component = component
	}
}
