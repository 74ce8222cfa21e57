package lower

import (
	"slices"

	"piton-lsp/scheme/prescheme/internal/pure"
	"piton-lsp/scheme/prescheme/origin"
)

// merge drops the procedures that nothing leads to, and puts a label that only one Jump leads to in its place.
func merge(program *pure.Program) {
	m := &merger{references: map[*pure.Procedure]int{}, uses: map[*pure.Variable]int{}, kept: map[*pure.Procedure]bool{}}
	m.count(program)
	m.visit(&program.Body, 0)
	for i := 0; i < len(m.pending); i++ {
		m.visit(&m.pending[i].Body, 0)
	}
	program.Procedures = slices.DeleteFunc(program.Procedures, func(p *pure.Procedure) bool { return !m.kept[p] })
}

type merger struct {
	references map[*pure.Procedure]int
	uses       map[*pure.Variable]int
	kept       map[*pure.Procedure]bool
	pending    []*pure.Procedure
}

// count finds the references and uses in the code that can be reached.
func (m *merger) count(program *pure.Program) {
	pending := []pure.Expr{program.Body}
	for i := 0; i < len(pending); i++ {
		pure.Inspect(pending[i], func(e pure.Expr) {
			switch e := e.(type) {
			case *pure.Ref:
				m.uses[e.Variable]++
			case *pure.ProcedureRef:
				m.references[e.Procedure]++
				if m.references[e.Procedure] == 1 {
					pending = append(pending, e.Procedure.Body)
				}
			}
		})
	}
}

func (m *merger) visit(slot *pure.Expr, depth int) {
	switch e := (*slot).(type) {
	case *pure.ProcedureRef:
		if !m.kept[e.Procedure] {
			m.kept[e.Procedure] = true
			m.pending = append(m.pending, e.Procedure)
		}
	case *pure.Call:
		if body := m.replacement(e, depth); body != nil {
			*slot = body
			m.visit(slot, depth+1)
			return
		}
	}
	for inner := range pure.Slots(*slot) {
		m.visit(inner, depth+1)
	}
}

// replacement returns the code to put in place of a call, or nil.
func (m *merger) replacement(call *pure.Call, depth int) pure.Expr {
	if call.Transfer != origin.Jump {
		return nil
	}
	label := callee(call)
	if m.references[label] == 1 && depth <= deepestInlining {
		if len(label.Parameters) == 0 {
			return label.Body
		}
		l := local{call.Site, label.Parameters[0], call.Operands[0]}
		if m.uses[l.variable] == 1 && moveToUse(l, &label.Body) {
			return label.Body
		}
		return let(l.site, l.variable, l.value, label.Body)
	}
	// A label that only makes a tail call, as at the end of a loop's body, is not worth the jump.
	if next, ok := label.Body.(*pure.Call); ok && next.Transfer == origin.TailCall && len(label.Parameters) == 0 && isTiny(next) {
		return clone(next)
	}
	return nil
}
