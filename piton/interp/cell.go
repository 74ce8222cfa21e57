package interp

import (
	"piton-lsp/piton"
)

// A cell is an object in one machine word: its type in the low three bits, then the boxed bit,
// then a signed payload of 60 bits. The payload is a number, an area's index and an index into
// the data, an index into the code, or a program's index. A number is boxed exactly when it does not
// fit, and the payload then leads to one of the machine's boxes.
type cell uint64

const (
	typeMask    = 7
	boxedBit    = 8
	payloadBits = 60
	tagBits     = 64 - payloadBits
	indexBits   = 32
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

func (c cell) kind() piton.Type { return piton.Type(c & typeMask) }
func (c cell) boxed() bool      { return c&boxedBit != 0 }
func (c cell) payload() int64   { return int64(c) >> tagBits }
func (c cell) untagged() cell   { return c &^ typeMask }
func (c cell) area() int        { return int(c.payload() >> indexBits) }
func (c cell) dataIndex() int   { return int(uint32(c >> tagBits)) }

// below reports whether a natural is less than a count.
func (c cell) below(count int) bool { return !c.boxed() && c.payload() < int64(count) }

func fitsPayload(n int64) bool { return n<<tagBits>>tagBits == n }

func (m *Machine) cellOf(o piton.Object) cell {
	switch {
	case o.Type == piton.Addr:
		return m.address(int(o.Ref), int(o.Small))
	case o.Type == piton.PC:
		return small(o.Type, int64(m.index(o.Place())))
	case o.Type == piton.Subr:
		return small(o.Type, int64(o.Ref))
	case o.Big == nil && fitsPayload(o.Small):
		return small(o.Type, o.Small)
	}
	return m.boxes.number(o.Type, o.Value())
}

func (m *Machine) objectOf(c cell) piton.Object {
	switch t := c.kind(); {
	case t == piton.Addr:
		return piton.Object{Type: t, Ref: int32(c.area()), Small: int64(m.offset(c))}
	case t == piton.PC:
		return m.place(int(c.payload())).Object()
	case t == piton.Subr:
		return piton.Object{Type: t, Ref: int32(c.payload())}
	case c.boxed():
		return piton.NumberObject(t, m.boxes.big(c))
	}
	return piton.Object{Type: c.kind(), Small: c.payload()}
}
