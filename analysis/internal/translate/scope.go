package translate

import (
	"piton-lsp/internal/shared/terms"
	"piton-lsp/piton/contract"
)

// A scope gives the names in a contract their values. The cells are indexed by region.
type scope struct {
	taken, returned, locals, stack, cells []value
	// oldCells is nil in a scope that is the moment of the call, as for :requires.
	oldCells []value
	// isOld is set under an OLD. isCall is set where the names are a callee's, on its call.
	isOld, isCall bool
	bound         *binding
}

// A binding is a name from a LET or a definition. Its term is translated wherever the name is used,
// in the scope where the term was written.
type binding struct {
	name  string
	term  *contract.Term
	scope scope
	outer *binding
}

// unwrap goes through the bound names, LETs, OLDs and definitions at the top of a term. It returns
// the term inside, and the scope to read that in. It stops at a definition that calls itself.
func (t *translator) unwrap(term *contract.Term, s scope) (*contract.Term, scope) {
	for {
		t.budget.Spend(1)
		switch {
		case term.Op == contract.Bound:
			b := s.bound
			for b.name != term.Name {
				b = b.outer
			}
			term, s = b.term, b.scope
		case term.Op == contract.Old:
			if s.oldCells != nil {
				s.cells = s.oldCells
			}
			s.isOld = true
			term = term.Args[0]
		case term.Op == contract.Let:
			outside := s
			for i := 0; i+1 < len(term.Args); i += 2 {
				s.bound = &binding{term.Args[i].Name, term.Args[i+1], outside, s.bound}
			}
			term = term.Args[len(term.Args)-1]
		case term.Op == contract.Call && !terms.IsRecursive(term.Definition):
			outside := s
			s.bound = nil
			for i, formal := range term.Definition.Formals {
				s.bound = &binding{formal, term.Args[i], outside, s.bound}
			}
			term = term.Definition.Body
		default:
			return term, s
		}
	}
}

// lookUp returns the value of a name. For any other term, such as a CELL, it returns a value of
// which nothing is known.
func (t *translator) lookUp(name *contract.Term, s scope) value {
	name, s = t.unwrap(name, s)
	switch name.Op {
	case contract.Taken:
		return s.taken[name.Index]
	case contract.Returned:
		return s.returned[name.Index]
	case contract.Area:
		return s.cells[t.areaRegion(name.Index)]
	case contract.AreaStart:
		return t.areaStart(name.Index)
	case contract.Local:
		if !s.isOld {
			return s.locals[name.Index]
		}
	case contract.Stack:
		if !s.isOld && name.Index < len(s.stack) {
			return s.stack[len(s.stack)-1-name.Index]
		}
	}
	return value{}
}

// retypedArea returns a one-cell area that a term names, and whose value may not have the type that
// it started with. The term then has no meaning. It returns nil if there is no such area.
func (t *translator) retypedArea(term *contract.Term, s scope) (retyped *contract.Term) {
	entered := map[*contract.Definition]bool{}
	var visit func(*contract.Term)
	visit = func(part *contract.Term) {
		switch {
		case part.Op == contract.Old || retyped != nil:
			return
		case part.Op == contract.Area && t.lookUp(part, s).tag != t.regions[t.areaRegion(part.Index)].cell.Tag:
			retyped = part
		case part.Op == contract.Call && !entered[part.Definition]:
			entered[part.Definition] = true
			visit(part.Definition.Body)
		}
		for _, arg := range part.Args {
			visit(arg)
		}
	}
	visit(term)
	return retyped
}
