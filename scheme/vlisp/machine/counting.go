package machine

// This file lets the fast path count instructions. Step makes heap objects that the fast path does without,
// so a run that was counted by Step alone would collect more often than the run that it is meant to describe.

// A siteList holds the sites of the instructions that an operation stands for. It is a linked list so that
// the decoder can copy a path without copying its sites.
type siteList struct {
	site int
	rest *siteList
}

// withSites adds so many instructions, from an offset on, to a list. It adds none unless the machine counts.
func (d *decoder) withSites(list *siteList, offset, count int) *siteList {
	if d.m.counts == nil {
		return nil
	}
	for ; count > 0 && offset < len(d.body.code); count-- {
		list = &siteList{d.body.firstSite + offset, list}
		offset += len(d.at(offset))
	}
	return list
}

// count notes that an operation has run.
func (m *Finite) count(op *operation) {
	for list := op.sites; list != nil; list = list.rest {
		m.counts[list.site]++
	}
}

// executeCounting does what execute does, and counts each operation. So that execute's loop need not know
// of counts, it is given the steps for just one operation at a time. Operations of no steps may run along
// with that one, but they stand for no instruction.
func (m *Finite) executeCounting(op *operation) *operation {
	f := &m.fast
	for {
		budget := f.budget
		granted := min(budget, int(op.steps))
		f.budget = granted
		next := m.execute(op)
		spent := granted - f.budget
		f.budget = budget - spent
		if spent > 0 {
			m.count(op)
		} else if next == op {
			return op
		}
		op = next
	}
}
