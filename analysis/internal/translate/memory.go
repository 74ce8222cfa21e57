package translate

import (
	"slices"

	"piton-lsp/analysis/internal/cfg"
	"piton-lsp/internal/shared/linear"
	"piton-lsp/piton"
	"piton-lsp/piton/contract"
)

// A knownCell records what was last read from or stored at an address, so that reading it again
// gives the same value. It lasts until a store that may change the cell, or until the next node.
// Only a sentinel (see keepSentinel) is carried past a node.
type knownCell struct {
	address, value value
	// wasStored is set if the routine put the value there, and isSentinel if that was before the last node.
	wasStored, isSentinel bool
}

func (t *translator) accessMemory(p *path, ins *piton.Instruction, operands []value) (paths []*path) {
	var address value
	var text string
	if ins.Op == piton.Fetch || ins.Op == piton.Deposit {
		address = operands[len(operands)-1]
		text = "the value at " + address.text
	} else {
		address = t.areaStart(int(ins.Arg))
		text = address.text
	}
	for _, q := range t.splitAtSentinel(p, address) {
		if ins.Op == piton.Fetch || ins.Op == piton.PushGlobal {
			for _, fetched := range t.fetch(q, address, text) {
				fetched.record(t.access(cfg.Fetched, address, fetched.stack[len(fetched.stack)-1]))
				paths = append(paths, fetched)
			}
			continue
		}
		event := t.access(cfg.Stored, address, operands[0])
		t.checkStore(q, address, event)
		q.record(event)
		for _, stored := range t.store(q, address, operands[0]) {
			if ins.Op == piton.SetGlobal {
				stored.push(operands[0].named(text))
			}
			paths = append(paths, stored.next()...)
		}
	}
	return paths
}

// eachCellType calls then with the type that the cell at an address had at the start. In an area
// that mixes types, it forks on which stretch the address is in.
func (t *translator) eachCellType(p *path, address value, then func(q *path, cell contract.Type) []*path) (paths []*path) {
	r := &t.regions[address.region]
	if len(r.stretches) <= 1 {
		return then(p, r.cell)
	}
	offset := address.offset()
	for _, s := range r.stretches {
		if q := t.when(p, linear.AtMost(linear.Number(s.start), offset), linear.Less(offset, linear.Number(s.end))); q != nil {
			paths = append(paths, then(q, contract.Type{Tag: s.tag})...)
		}
	}
	return paths
}

// fetch pushes the value at an address: the known one if there is one, and otherwise an arbitrary
// value of the cell's type.
func (t *translator) fetch(p *path, address value, text string) []*path {
	if t.regions[address.region].isCell {
		return p.next(p.cells[address.region].named(text))
	}
	for _, l := range p.knownCells {
		if t.shareArea(l.address, address) && l.address.n.Equal(address.n) {
			return p.next(l.value.named(text))
		}
	}
	return t.eachCellType(p, address, func(q *path, cell contract.Type) []*path {
		if q.damage[address.region] != cfg.Intact {
			cell = t.cellType(q, address.region)
		}
		v := t.arbitrary(q, cell, text)
		q.remember(knownCell{address: address, value: v})
		return q.next(v)
	})
}

// store returns the paths after v is stored at an address. They fork on whether v has the cell's
// type, and on whether the store also hits another region, which may be the same area under another
// name.
func (t *translator) store(p *path, address, v value) []*path {
	paths := t.eachCellType(p, address, func(q *path, cell contract.Type) []*path { return t.storeDirectly(q, address, cell, v) })
	paths = t.withAliases(paths, address, v)
	for _, q := range paths {
		q.knownCells = slices.DeleteFunc(q.knownCells, func(l knownCell) bool {
			return !t.isElsewhere(q, l, address) && t.mayAlias(q, l.address.region, address.region)
		})
		if !t.regions[address.region].isCell {
			q.remember(knownCell{address: address, value: v, wasStored: true})
		}
	}
	return paths
}

// withAliases adds to the paths after a store those on which it also hits another region.
func (t *translator) withAliases(paths []*path, address, v value) []*path {
	first := anyRegion + 1
	isOwn := t.regions[address.region].area >= 0
	if isOwn {
		// Own areas come first among the regions, and no two of them are the same.
		first += len(t.reach.areas)
	}
	hasManyCells := t.cellCount > manyVariables
	for other := first; other < len(t.regions); other++ {
		t.budget.Spend(len(paths))
		if other == address.region || hasManyCells && t.regions[other].isCell {
			continue
		}
		for _, q := range paths {
			if t.mayAlias(q, address.region, other) {
				paths = append(paths, t.storeByAlias(q, address, other, v)...)
			}
		}
	}
	if hasManyCells && !isOwn {
		for _, q := range paths {
			if hit := t.storeInAnyCell(q, address, v); hit != nil {
				paths = append(paths, hit)
			}
		}
	}
	return paths
}

// isElsewhere reports whether a known cell is in the same area as an address, but sure to be a
// different cell. The solver is asked only for a sentinel. For other cells, the addresses must
// differ by a constant.
func (t *translator) isElsewhere(p *path, l knownCell, address value) bool {
	if !t.shareArea(l.address, address) {
		return false
	}
	if distance := l.address.n.Sub(address.n); distance.IsConst() {
		return !distance.Const.IsZero()
	}
	return l.isSentinel && t.when(p, linear.Same(l.address.n, address.n)) == nil
}

// damageOf returns the damage that storing v may do to a cell of a type, and the condition under
// which it does. The cells behind an address are not examined, so storing one in place of a typed
// address always counts as damage.
func (t *translator) damageOf(cell contract.Type, v value) (cfg.Damage, dnf) {
	always := dnf{nil}
	switch {
	case v.tag != cell.Tag || v.tag == piton.Any:
		return cfg.Retyped, always
	case cell.Cell != nil:
		return cfg.OutOfRange, always
	}
	var disjuncts dnf
	for _, limit := range t.inRange(v, cell) {
		disjuncts = append(disjuncts, limit.Opposites())
	}
	return cfg.OutOfRange, disjuncts
}

// storeDirectly returns the paths after a store, as it affects the address's own region: some on
// which it does damage, and one on which v has the cell's type.
func (t *translator) storeDirectly(p *path, address value, cell contract.Type, v value) []*path {
	index := address.region
	if t.regions[index].isCell {
		p.cells[index] = v
	}
	damage, disjuncts := t.damageOf(cell, v)
	paths := t.whenAny(p, disjuncts)
	for _, q := range paths {
		t.noteWrite(q, index, damage)
	}
	if damage == cfg.Retyped || cell.Cell != nil {
		return paths
	}
	if q := p.narrowed(t.inRange(v, cell)...); q != nil {
		t.noteWrite(q, index, cfg.Intact)
		paths = append(paths, q)
	}
	return paths
}

func (t *translator) noteWrite(p *path, index int, damage cfg.Damage) {
	r := &t.regions[index]
	p.damage[index] = max(p.damage[index], damage)
	t.budget.Spend(len(p.writes) / bytesPerWork)
	include(&p.writes, cfg.Write{Taken: r.taken, Area: r.area, Damage: damage})
}

// storeByAlias returns the extra paths on which the address points into another region, and the
// store changes what is known of that. The case in which it does not is p itself, which the caller
// keeps.
func (t *translator) storeByAlias(p *path, address value, other int, v value) []*path {
	r := &t.regions[other]
	damage, disjuncts := t.damageOf(r.cell, v)
	if r.isCell {
		disjuncts = dnf{nil}
	} else if damage <= p.damage[other] {
		return nil
	}
	// Two areas can be the same only if they have the same length.
	if r.isOneArea() {
		disjuncts = conjoin(disjuncts, dnf{{linear.Same(address.length, t.lengthOf(r))}})
	}
	paths := t.whenAny(p, disjuncts)
	for _, q := range paths {
		if r.isCell {
			q.cells[other] = v
			// This tells a proof about results that the path is the one on which the store hit the cell.
			q.record(t.access(cfg.Fetched, t.areaStart(r.area), v))
		}
		if !r.isCell || damage == cfg.Retyped {
			q.damage[other] = max(q.damage[other], damage)
		}
	}
	return paths
}

// overwrite forgets what a callee may have changed by any number of stores into the area of an
// address. The values have the type stored, if that is known. With keepsTags, each has the tag that
// its cell started with.
func (t *translator) overwrite(p *path, address value, stored contract.Type, keepsTags bool) []*path {
	damageOf := func(index int) cfg.Damage {
		switch cell := t.regions[index].cell; {
		case !keepsTags:
			return cfg.Retyped
		case cell.Cell != nil || cell.Low != nil && !t.includes(cell, stored):
			return cfg.OutOfRange
		}
		return cfg.Intact
	}
	forget := func(q *path, index int) {
		if r := &t.regions[index]; r.isCell {
			cell := contract.Type{}
			if keepsTags && q.cells[index].tag == r.cell.Tag && q.damage[index] != cfg.Retyped {
				cell = r.cell
			}
			q.cells[index] = t.arbitrary(q, cell, "")
		}
		q.damage[index] = max(q.damage[index], damageOf(index))
	}
	t.budget.Spend(len(t.regions) / 4)
	p.knownCells = nil
	t.noteWrite(p, address.region, damageOf(address.region))
	var cells []int
	for index, r := range t.regions {
		switch {
		case index == anyRegion || !t.mayAlias(p, address.region, index):
		case r.isCell && index != address.region && address.region != anyRegion:
			cells = append(cells, index)
		default:
			forget(p, index)
		}
	}
	if len(cells) == 0 {
		return []*path{p}
	}
	// The address can point into a one-cell area only if its own area has one cell. Only that case
	// forgets their values.
	q := t.when(p, linear.Same(address.length, linear.Number(1)))
	if q == nil {
		return []*path{p}
	}
	for _, index := range cells {
		forget(q, index)
	}
	return []*path{p, q}
}
