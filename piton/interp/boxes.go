package interp

import (
	"math/big"
	"slices"

	"piton-lsp/piton"
	"piton-lsp/syntax/limits"
)

// boxes holds the numbers that are too wide for a cell. A cell refers to its box by index, so Go's
// garbage collector never has to scan the stacks or the data. The price is that it cannot tell which
// boxes are dead either: Machine.sweep finds those.
type boxes struct {
	// words holds the numbers of up to 64 bits, an INT in two's complement. The cell for words[i] has
	// the payload i.
	words []uint64
	// bigs holds the wider numbers. The cell for bigs[i] has the payload ^i, which is negative.
	bigs []*big.Int
	// These count the boxes at the start of each slice that hold the code's constants. A sweep neither
	// drops nor moves them.
	pinnedWords, pinnedBigs int
	// The next sweep is due when there are more than sweepAt boxes.
	sweepAt int
}

func (b *boxes) count() int      { return len(b.words) + len(b.bigs) }
func (b *boxes) needSweep() bool { return b.count() > b.sweepAt }

// hasRoom reports whether packInPlace may add a box: no sweep is due, and words need not grow.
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

// packInPlace is pack for when words has room for one more. It never allocates, so operate can use it
// without making a call.
func (b *boxes) packInPlace(t piton.Type, n uint64) cell {
	if n < 1<<(payloadBits-1) || t == piton.Int && fitsPayload(int64(n)) {
		return unboxed(t, int64(n))
	}
	at := len(b.words)
	b.words = b.words[:at+1]
	b.words[at] = n
	return unboxed(t, int64(at)) | boxedBit
}

// unpack is the inverse of pack. It fails for a number of more than 64 bits.
func (b *boxes) unpack(c cell) (n uint64, ok bool) {
	n = uint64(c.payload())
	if !c.boxed() {
		return n, true
	}
	// A negative payload, which refers to bigs, is huge when read as unsigned.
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
	return unboxed(t, int64(^(len(b.bigs)-1))) | boxedBit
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

// sweep collects the garbage among the boxes. It keeps those that a cell on a stack or in the data
// refers to, moves them together, and rewrites those cells. It reports whether the boxes that are left
// fit in the tool's memory limit.
func (m *Machine) sweep() bool {
	b := &m.boxes
	words, bigs := newSurvivors(b.words, b.pinnedWords), newSurvivors(b.bigs, b.pinnedBigs)
	for _, cells := range [][]cell{m.temp, m.ctrl, m.data} {
		for i, c := range cells {
			switch at := c.payload(); {
			case !c.boxed():
			case at >= 0:
				cells[i] = unboxed(c.kind(), words.keep(at)) | boxedBit
			default:
				cells[i] = unboxed(c.kind(), ^bigs.keep(^at)) | boxedBit
			}
		}
	}
	b.words, b.bigs = words.compact(), bigs.compact()

	// A box is charged for the digits of a full Piton word, plus headerWords as an estimate of what a
	// big.Int costs beyond its digits.
	//
	// The number of new boxes to wait for grows with the cells and boxes that a sweep must scan, so the
	// amortised cost of a box is constant. leastWait stops a small machine from sweeping all the time,
	// and the cap of most/2 bounds the memory that garbage can take.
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
	// moved holds each unpinned old box's position in live, counted from 1, or 0 if no cell has
	// referred to it yet. It lets cells that shared a box go on sharing it.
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
	// Clearing lets Go free the dead big.Ints, which the rest of the array would keep alive.
	clear(s.old[s.pinned:])
	return append(s.old[:s.pinned], s.live...)
}
