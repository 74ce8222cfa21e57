package interp

import (
	"piton-lsp/piton"
)

// A cell is a Piton object in one 64-bit word:
//
//	bits 63..4  payload, signed
//	bit  3      set if the object is a boxed number
//	bits 2..0   piton.Type
//
// The low four bits are called the tag. The payload depends on the type:
//
//	NAT, INT, BITV  the number, or if that does not fit, the index of its box
//	BOOL            1 for T, 0 for F
//	ADDR            the area's index, above a 32-bit index into the whole data segment
//	PC              an index into the code
//	SUBR            a program's index
//
// A number that fits is never boxed, so an unboxed object has only one cell. The tag lies below the
// payload so that two unboxed cells of one type can be compared as they are, and added once one has
// lost its tag.
type cell uint64

const (
	typeMask    = 7
	boxedBit    = 8
	payloadBits = 60
	tagBits     = 64 - payloadBits
	// indexBits is the width of the data index in an address.
	indexBits = 32
)

// unboxed returns the cell of a type with a payload, which must fit.
func unboxed(t piton.Type, payload int64) cell { return cell(payload<<tagBits) | cell(t) }

func boolean(b bool) cell {
	// In this form it compiles to no branch.
	var payload int64
	if b {
		payload = 1
	}
	return unboxed(piton.Bool, payload)
}

func (c cell) kind() piton.Type { return piton.Type(c & typeMask) }
func (c cell) boxed() bool      { return c&boxedBit != 0 }
func (c cell) payload() int64   { return int64(c) >> tagBits }
func (c cell) untagged() cell   { return c &^ typeMask }
func (c cell) area() int        { return int(c.payload() >> indexBits) }
func (c cell) dataIndex() int   { return int(uint32(c >> tagBits)) }

// below reports whether a natural is less than a count. A boxed natural is larger than any count.
func (c cell) below(count int) bool { return !c.boxed() && c.payload() < int64(count) }

func fitsPayload(n int64) bool { return n<<tagBits>>tagBits == n }

func (m *Machine) cellOf(o piton.Object) cell {
	switch {
	case o.Type == piton.Addr:
		return m.address(int(o.Ref), int(o.Small))
	case o.Type == piton.PC:
		return unboxed(o.Type, int64(m.index(o.Place())))
	case o.Type == piton.Subr:
		return unboxed(o.Type, int64(o.Ref))
	case o.Big == nil && fitsPayload(o.Small):
		return unboxed(o.Type, o.Small)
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
