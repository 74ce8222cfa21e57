package proper

import (
	"piton-lsp/piton/contract"
	"piton-lsp/syntax/sexp"
)

func (k *termChecker) checkChanges(clause *sexp.Node) {
	if clause == nil {
		return
	}
	k.clause = clause.Head()
	k.contract.HasChanges, k.contract.ChangesSpan = true, clause.Span
	items := clause.Items()[1:]
	for i := range items {
		item, parts := &items[i], items[i].Items()
		change := contract.Change{Span: item.Span}
		switch {
		case isValueName(item) && k.areas.find(item.Name()) == nil && k.parameters.find(item.Name()) != nil:
			k.mark(item, ParameterName, k.index)
			k.fail(item, "only a data area stands alone in :changes; give an address with its number of cells, as in (:changes (%s 1))", item.Brief())
			// What follows is probably the number.
			return
		case isValueName(item):
			index := k.resolve(&k.areas, AreaName, item, false)
			k.malformed = k.malformed || index < 0
			change.Address = &contract.Term{Op: contract.AreaStart, Span: item.Span, Name: item.Name(), Index: index}
		case len(parts) == 2 && item.Tail() == nil:
			change.Address = k.termOf(addressValue, &parts[0], ":changes")
			change.Count = k.termOf(numberValue, &parts[1], ":changes")
		default:
			k.fail(item, "expected a data area, or an address and its number of cells, as in (A N); found %s", item.Brief())
		}
		k.contract.Changes = append(k.contract.Changes, change)
	}
}

func (k *termChecker) checkEnds(clause *sexp.Node) {
	if clause == nil {
		return
	}
	k.contract.Ends, k.contract.EndsSpan = true, clause.Span
	if items := clause.Items(); len(items) > 1 {
		k.fail(&items[1], ":ends takes nothing; to bound the steps, write (:steps %s)", items[1].Brief())
	}
}

func (k *termChecker) checkSteps(clause *sexp.Node) {
	if clause == nil {
		return
	}
	k.clause = clause.Head()
	items := clause.Items()[1:]
	lost := k.reportBareOperator(items)
	switch {
	case lost:
	case len(items) != 1:
		k.fail(clause, ":steps takes one term, as in (:steps (+ (* 8 N) 5))")
	default:
		k.contract.Steps = k.termOf(numberValue, &items[0], ":steps")
	}
}
