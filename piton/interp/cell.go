package interp

import (
	"math/big"

	"piton-lsp/piton"
	"piton-lsp/syntax/limits"
)

// A cell is an object in one machine word: its type in the low three bits, then the boxed bit,
// then a signed payload of 60 bits. The payload is a number, an area's index and an offset, an
// index into the code, or a program's index. A number is boxed exactly when it does not fit, and the payload
// is then its index in the machine's boxes.
type cell uint64

const (
	typeMask    = 7
	boxedBit    = 8
	payloadBits = 60
	tagBits     = 64 - payloadBits
	offsetBits  = 32
)

// small returns an unboxed cell.
func small(t piton.Type, payload int64) cell { return cell(payload<<tagBits) | cell(t) }

func boolean(b bool) cell {
	// In this form it compiles to no branch.
	var payload int64
	if b {
		payload = 1
	}
	return small(piton.Bool, payload)
}

func address(area, offset int) cell { return small(piton.Addr, int64(area)<<offsetBits|int64(offset)) }

func (c cell) kind() piton.Type { return piton.Type(c & typeMask) }
func (c cell) boxed() bool      { return c&boxedBit != 0 }
func (c cell) payload() int64   { return int64(c) >> tagBits }
func (c cell) untagged() cell   { return c &^ typeMask }
func (c cell) area() int        { return int(c.payload() >> offsetBits) }
func (c cell) offset() int      { return int(c.payload() & (1<<offsetBits - 1)) }

// below reports whether a natural is less than a count.
func (c cell) below(count int) bool { return !c.boxed() && c.payload() < int64(count) }

func fitsPayload(n int64) bool { return n<<tagBits>>tagBits == n }

func (m *Machine) cellOf(o piton.Object) cell {
	switch {
	case o.Type == piton.Addr:
		return address(int(o.Ref), int(o.Small))
	case o.Type == piton.PC:
		return small(o.Type, int64(m.index(o.Place())))
	case o.Type == piton.Subr:
		return small(o.Type, int64(o.Ref))
	case o.Big == nil && fitsPayload(o.Small):
		return small(o.Type, o.Small)
	}
	return m.number(o.Type, o.Value())
}

func (m *Machine) objectOf(c cell) piton.Object {
	switch t := c.kind(); {
	case t == piton.Addr:
		return piton.Object{Type: t, Ref: int32(c.area()), Small: int64(c.offset())}
	case t == piton.PC:
		return m.place(int(c.payload())).Object()
	case t == piton.Subr:
		return piton.Object{Type: t, Ref: int32(c.payload())}
	case c.boxed():
		return piton.NumberObject(t, m.big(c))
	}
	return piton.Object{Type: c.kind(), Small: c.payload()}
}

// number returns the cell for a number, boxed if need be. The caller must not modify value afterwards.
func (m *Machine) number(t piton.Type, value *big.Int) cell {
	if value.IsInt64() && fitsPayload(value.Int64()) {
		return small(t, value.Int64())
	}
	m.boxes.values = append(m.boxes.values, value)
	return small(t, int64(len(m.boxes.values)-1)) | boxedBit
}

// big returns a number's value, which the caller must not modify.
func (m *Machine) big(c cell) *big.Int {
	if c.boxed() {
		return m.boxes.values[c.payload()]
	}
	return big.NewInt(c.payload())
}

// boxes holds the numbers that are too wide for a cell. Cells hold no pointers, so the machine
// drops dead boxes itself.
type boxes struct {
	values []*big.Int
	// pinned counts the first values, which the code refers to.
	pinned int
	// sweepAt is the length at which to sweep next.
	sweepAt int
}

func (b *boxes) needSweep() bool { return len(b.values) > b.sweepAt }

// sweep drops the boxes that no cell refers to, and reports whether the rest are within the limit.
func (m *Machine) sweep() bool {
	old := m.boxes.values
	live := append([]*big.Int(nil), old[:m.boxes.pinned]...)
	moved := make([]int32, len(old))
	for _, cells := range [][]cell{m.temp, m.ctrl, m.data} {
		for i, c := range cells {
			if at := c.payload(); c.boxed() && at >= int64(m.boxes.pinned) {
				if moved[at] == 0 {
					live = append(live, old[at])
					moved[at] = int32(len(live))
				}
				cells[i] = small(c.kind(), int64(moved[at]-1)) | boxedBit
			}
		}
	}
	// The gap between sweeps grows with the cells to scan, so the amortised cost of a step is constant.
	const headerWords = 6
	most := limits.Words / (m.word.bits/64 + headerWords)
	wait := min((len(m.temp)+len(m.ctrl)+len(m.data))/4+1024, most/2)
	m.boxes.values = live
	m.boxes.sweepAt = len(live) + wait
	return len(live) <= most
}
