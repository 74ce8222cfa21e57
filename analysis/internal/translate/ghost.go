package translate

import (
	"fmt"
	"slices"

	"piton-lsp/analysis/internal/cfg"
	"piton-lsp/internal/shared/linear"
	"piton-lsp/piton"
)

// Ghost variables make linear what is not linear in the routine's own: that an index is even, or
// that a search must stop at a cell which was filled before it. They make a proof slower, so only
// Options.Ghosts adds them.

// countRounds gives the node a counter of rounds for each loop around it. "I is even" is not
// linear, but "I = 2 * rounds" is. With Options.ByRound the count goes into the shape instead, so
// that each round has a node of its own.
func (c *cutter) countRounds(wentBack bool) {
	p := c.path
	before := p.rounds
	p.rounds = map[string]linear.Expr{}
	for depth, f := range p.frames {
		survey, offset := c.surveyOf(f.program), p.offsetIn(depth)
		for head, isHead := range survey.isHead {
			if !isHead || offset < head || offset > survey.loopEnd[head] {
				continue
			}
			id := fmt.Sprint("rounds ", depth, f.program, head)
			count := before[id]
			if depth == len(p.frames)-1 && offset == head {
				count = count.Plus(1)
				if !wentBack {
					count = linear.Number(0)
				}
			}
			if c.ByRound {
				fmt.Fprint(&c.shape, "|round ", count.Const)
			} else {
				count = c.carry(id, cfg.Variable{Low: new(linear.Int)}, count)
			}
			p.rounds[id] = count
		}
	}
}

// keepSentinel carries one known cell across the cut: the earliest that the routine stored a number
// in, and that cannot have changed since. A search that first stores its key at the end of an array
// needs this, since only that cell keeps it inside the array.
func (c *cutter) keepSentinel(knownCells []knownCell) {
	i := slices.IndexFunc(knownCells, func(l knownCell) bool {
		r := &c.regions[l.address.region]
		return l.wasStored && r.isOneArea() && !r.isCell && (l.value.tag == piton.Nat || l.value.tag == piton.Int)
	})
	if i < 0 {
		return
	}
	address := c.replace(knownCells[i].address, slot{id: "sentinel's address"})
	content := c.replace(knownCells[i].value, slot{id: "sentinel"})
	c.path.knownCells = []knownCell{{address: address, value: content, wasStored: true, isSentinel: true}}
}

// splitAtSentinel forks a path on whether an address is before the sentinel's cell, after it, or at
// it. Where it is at it, the known cell takes the address's own expression, so that fetch finds it.
func (t *translator) splitAtSentinel(p *path, address value) []*path {
	i := slices.IndexFunc(p.knownCells, func(l knownCell) bool { return l.isSentinel && t.shareArea(l.address, address) })
	if i < 0 {
		return []*path{p}
	}
	room := p.knownCells[i].address.n
	paths := t.whenAny(p, dnf{{linear.Less(room, address.n)}, {linear.Less(address.n, room)}})
	if q := t.when(p, linear.Same(room, address.n)); q != nil {
		q.knownCells[i].address = address
		paths = append(paths, q)
	}
	return paths
}
