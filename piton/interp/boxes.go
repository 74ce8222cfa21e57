package interp

import (
	"math/big"
	"slices"

	"piton-lsp/piton"
	"piton-lsp/syntax/limits"
)

// boxes holds the numbers that are too wide for a cell. Cells hold no pointers, so the machine
// drops dead boxes itself.
type boxes struct {
	// words holds the numbers of up to 64 bits, an INT in two's complement. The payload of such a
	// cell is the index. That of a wider number is the complement of its index in bigs.
	words []uint64
	bigs  []*big.Int
	// The first boxes of each kind are pinned, since the code refers to them.
	pinnedWords, pinnedBigs int
	// sweepAt is the count past which to sweep next.
	sweepAt int
}

func (b *boxes) count() int      { return len(b.words) + len(b.bigs) }
func (b *boxes) needSweep() bool { return b.count() > b.sweepAt }

// hasRoom reports whether packInPlace may add a box.
func (b *boxes) hasRoom() bool { return !b.needSweep() && len(b.words) < cap(b.words) }

// pin keeps the present boxes for good.
func (b *boxes) pin() { b.pinnedWords, b.pinnedBigs = len(b.words), len(b.bigs) }

func (b boxes) clone() boxes {
	b.words, b.bigs = slices.Clone(b.words), slices.Clone(b.bigs)
	return b
}

// pack returns the cell for a number of up to 64 bits.
func (b *boxes) pack(t piton.Type, n uint64) cell {
	b.words = slices.Grow(b.words, 1)
	return b.packInPlace(t, n)
}

// packInPlace is pack for when words has room for one more.
func (b *boxes) packInPlace(t piton.Type, n uint64) cell {
	if n < 1<<(payloadBits-1) || t == piton.Int && fitsPayload(int64(n)) {
		return small(t, int64(n))
	}
	at := len(b.words)
	b.words = b.words[:at+1]
	b.words[at] = n
	return small(t, int64(at)) | boxedBit
}

// unpack is the inverse of pack. It fails for a number of more than 64 bits.
func (b *boxes) unpack(c cell) (n uint64, ok bool) {
	n = uint64(c.payload())
	if !c.boxed() {
		return n, true
	}
	if n >= uint64(len(b.words)) {
		return 0, false
	}
	return b.words[n], true
}

// number returns the cell for any number. The caller must not modify value afterwards.
func (b *boxes) number(t piton.Type, value *big.Int) cell {
	switch {
	case t == piton.Int && value.IsInt64():
		return b.pack(t, uint64(value.Int64()))
	case t != piton.Int && value.IsUint64():
		return b.pack(t, value.Uint64())
	}
	b.bigs = append(b.bigs, value)
	return small(t, int64(^(len(b.bigs)-1))) | boxedBit
}

// big returns a number's value, which the caller must not modify.
func (b *boxes) big(c cell) *big.Int {
	n, ok := b.unpack(c)
	switch {
	case !ok:
		return b.bigs[^c.payload()]
	case c.kind() == piton.Int:
		return big.NewInt(int64(n))
	}
	return new(big.Int).SetUint64(n)
}

// sweep drops the boxes that no cell refers to, and reports whether the rest are within the limit.
func (m *Machine) sweep() bool {
	b := &m.boxes
	words, bigs := newSurvivors(b.words, b.pinnedWords), newSurvivors(b.bigs, b.pinnedBigs)
	for _, cells := range [][]cell{m.temp, m.ctrl, m.data} {
		for i, c := range cells {
			switch at := c.payload(); {
			case !c.boxed():
			case at >= 0:
				cells[i] = small(c.kind(), words.keep(at)) | boxedBit
			default:
				cells[i] = small(c.kind(), ^bigs.keep(^at)) | boxedBit
			}
		}
	}
	b.words, b.bigs = words.compact(), bigs.compact()

	// The gap between sweeps grows with the cells to scan, so the amortised cost of a step is constant.
	const headerWords, leastWait = 6, 4096
	most := limits.Words / (m.word.bits/64 + headerWords)
	wait := (len(m.temp)+len(m.ctrl)+len(m.data))/4 + b.count() + leastWait
	b.sweepAt = b.count() + min(wait, most/2)
	return b.count() <= most
}

// survivors collects the boxes of one kind that a sweep finds in use.
type survivors[T any] struct {
	old, live []T
	pinned    int
	// moved holds for each old box its position in live, counted from 1, or else 0.
	moved []int32
}

func newSurvivors[T any](old []T, pinned int) survivors[T] {
	return survivors[T]{old: old, pinned: pinned, moved: make([]int32, len(old)-pinned)}
}

// keep returns the index that a box will have after the sweep.
func (s *survivors[T]) keep(index int64) int64 {
	if index < int64(s.pinned) {
		return index
	}
	moved := &s.moved[index-int64(s.pinned)]
	if *moved == 0 {
		s.live = append(s.live, s.old[index])
		*moved = int32(len(s.live))
	}
	return int64(s.pinned) + int64(*moved) - 1
}

// compact puts the survivors after the pinned boxes, in the old array.
func (s *survivors[T]) compact() []T {
	clear(s.old[s.pinned:])
	return append(s.old[:s.pinned], s.live...)
}
