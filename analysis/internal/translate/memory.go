package translate

import (
	"slices"

	"piton-lsp/analysis/internal/cfg"
	"piton-lsp/analysis/internal/linear"
	"piton-lsp/piton"
	"piton-lsp/piton/contract"
)

// A load remembers what a cell holds, until a store that may change it. Only a sentinel outlasts the next node.
type load struct {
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
		address = t.constant(piton.Object{Type: piton.Addr, Ref: ins.Arg})
		text = address.text
	}
	for _, q := range t.splitAtSentinel(p, address) {
		if ins.Op == piton.Fetch || ins.Op == piton.PushGlobal {
			paths = append(paths, t.fetch(q, address, text)...)
			continue
		}
		for _, stored := range t.store(q, address, operands[0]) {
			if ins.Op == piton.SetGlobal {
				stored.push(operands[0].named(text))
			}
			paths = append(paths, stored.next()...)
		}
	}
	return paths
}

// eachCellType goes on with each type that the cell at an address had at the start.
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

func (t *translator) fetch(p *path, address value, text string) []*path {
	if t.regions[address.region].isCell {
		return p.next(p.cells[address.region].named(text))
	}
	for _, l := range p.loads {
		if t.shareArea(l.address, address) && l.address.n.Equal(address.n) {
			return p.next(l.value.named(text))
		}
	}
	return t.eachCellType(p, address, func(q *path, cell contract.Type) []*path {
		if q.damage[address.region] != cfg.Intact {
			cell = t.cellType(q, address.region)
		}
		v := t.arbitrary(q, cell, text)
		q.loads = append(q.loads, load{address: address, value: v})
		return q.next(v)
	})
}

// store returns the paths after a store. They fork on what it damages, and on which of the other
// regions are the same area.
func (t *translator) store(p *path, address, v value) []*path {
	paths := t.eachCellType(p, address, func(q *path, cell contract.Type) []*path { return t.storeDirectly(q, address, cell, v) })
	for other := range t.regions {
		if other == address.region || other == wild {
			continue
		}
		for _, q := range slices.Clone(paths) {
			if t.mayAlias(q, address.region, other) {
				paths = append(paths, t.storeByAlias(q, address, other, v)...)
			}
		}
	}
	for _, q := range paths {
		q.loads = slices.DeleteFunc(q.loads, func(l load) bool {
			return !t.isElsewhere(q, l, address) && t.mayAlias(q, l.address.region, address.region)
		})
		q.loads = append(q.loads, load{address: address, value: v, wasStored: true})
	}
	return paths
}

// isElsewhere reports whether a remembered cell is sure to be another one of an address's area.
func (t *translator) isElsewhere(p *path, l load, address value) bool {
	if !t.shareArea(l.address, address) {
		return false
	}
	if distance := l.address.n.Sub(address.n); distance.IsConst() {
		return !distance.Const.IsZero()
	}
	return l.isSentinel && t.when(p, linear.Same(l.address.n, address.n)) == nil
}

// harm returns what storing v does to a type of cell, and the ways in which it does that.
func (t *translator) harm(cell contract.Type, v value) (cfg.Damage, [][]linear.Constraint) {
	always := [][]linear.Constraint{nil}
	switch {
	case v.tag != cell.Tag || v.tag == piton.Any:
		return cfg.Retyped, always
	case cell.Cell != nil:
		return cfg.OutOfRange, always
	}
	var ways [][]linear.Constraint
	for _, limit := range t.inRange(v, cell) {
		ways = append(ways, limit.Opposites())
	}
	return cfg.OutOfRange, ways
}

func (t *translator) storeDirectly(p *path, address value, cell contract.Type, v value) []*path {
	index := address.region
	if t.regions[index].isCell {
		p.cells[index] = v
	}
	damage, ways := t.harm(cell, v)
	paths := t.whenAny(p, ways)
	for _, q := range paths {
		t.noteWrite(q, index, damage)
	}
	if damage == cfg.Retyped || cell.Cell != nil {
		return paths
	}
	if q := t.when(p, t.inRange(v, cell)...); q != nil {
		t.noteWrite(q, index, cfg.Intact)
		paths = append(paths, q)
	}
	return paths
}

func (t *translator) noteWrite(p *path, index int, damage cfg.Damage) {
	r := &t.regions[index]
	p.damage[index] = max(p.damage[index], damage)
	include(&p.writes, cfg.Write{Taken: r.taken, Area: r.area, Damage: damage})
}

// storeByAlias returns the paths on which a store also changes what is known of another region.
// On p itself it does not.
func (t *translator) storeByAlias(p *path, address value, other int, v value) []*path {
	r := &t.regions[other]
	damage, ways := t.harm(r.cell, v)
	if r.isCell {
		ways = [][]linear.Constraint{nil}
	} else if damage <= p.damage[other] {
		return nil
	}
	if r.isOneArea() {
		ways = bothOf(ways, [][]linear.Constraint{{linear.Same(address.length, t.lengthOf(r))}})
	}
	paths := t.whenAny(p, ways)
	for _, q := range paths {
		if r.isCell {
			q.cells[other] = v
		}
		if !r.isCell || damage == cfg.Retyped {
			q.damage[other] = max(q.damage[other], damage)
		}
	}
	return paths
}

// overwrite accounts for any number of stores by a callee, of values of a type, into the area of
// an address. With keepsTags, each has the tag that its cell started with.
func (t *translator) overwrite(p *path, address value, stored contract.Type, keepsTags bool) []*path {
	harm := func(index int) cfg.Damage {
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
		q.damage[index] = max(q.damage[index], harm(index))
	}
	p.loads = nil
	t.noteWrite(p, address.region, harm(address.region))
	var cells []int
	for index, r := range t.regions {
		switch {
		case index == wild || !t.mayAlias(p, address.region, index):
		case r.isCell && index != address.region && address.region != wild:
			cells = append(cells, index)
		default:
			forget(p, index)
		}
	}
	if len(cells) == 0 {
		return []*path{p}
	}
	q := t.when(p, linear.Same(address.length, linear.Number(1)))
	if q == nil {
		return []*path{p}
	}
	for _, index := range cells {
		forget(q, index)
	}
	return []*path{p, q}
}
