package lower

import (
	"slices"

	"piton-lsp/scheme/prescheme/internal/pure"
	"piton-lsp/scheme/prescheme/origin"
)

// merge drops the procedures that nothing leads to, and puts a label that only one Jump leads to in its place.
func merge(program *pure.Program) {
	m := &merger{references: countReferences(program), kept: map[*pure.Procedure]bool{}}
	m.visit(&program.Body, 0)
	for i := 0; i < len(m.pending); i++ {
		m.visit(&m.pending[i].Body, 0)
	}
	program.Procedures = slices.DeleteFunc(program.Procedures, func(p *pure.Procedure) bool { return !m.kept[p] })
}

type merger struct {
	references map[*pure.Procedure]int
	kept       map[*pure.Procedure]bool
	pending    []*pure.Procedure
}

// countReferences counts those in the code that can be reached.
func countReferences(program *pure.Program) map[*pure.Procedure]int {
	references := map[*pure.Procedure]int{}
	pending := []pure.Expr{program.Body}
	for i := 0; i < len(pending); i++ {
		pure.Inspect(pending[i], func(e pure.Expr) {
			if ref, ok := e.(*pure.ProcedureRef); ok {
				references[ref.Procedure]++
				if references[ref.Procedure] == 1 {
					pending = append(pending, ref.Procedure.Body)
				}
			}
		})
	}
	return references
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
		return let(call.Site, label.Parameters[0], call.Operands[0], label.Body)
	}
	// A label that only makes a tail call, as at the end of a loop's body, is not worth the jump.
	if next, ok := label.Body.(*pure.Call); ok && next.Transfer == origin.TailCall && len(label.Parameters) == 0 && isTiny(next) {
		return clone(next)
	}
	return nil
}
