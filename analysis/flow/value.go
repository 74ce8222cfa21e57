package flow

import (
	"math/bits"

	"piton-lsp/piton"
)

// A typeSet has a bit for each type that a value can have.
type typeSet uint8

const anyType typeSet = 0xFE

func only(t piton.Type) typeSet { return 1 << t }

// single returns the one type in the set, or Any.
func (s typeSet) single() piton.Type {
	if s == 0 || s&(s-1) != 0 {
		return piton.Any
	}
	return piton.Type(bits.TrailingZeros8(uint8(s)))
}

func (s typeSet) String() string {
	if t := s.single(); t != piton.Any {
		return t.String()
	}
	return "?"
}

func (s typeSet) names() (names []string) {
	for t := piton.Nat; t <= piton.Subr; t++ {
		if s&only(t) != 0 {
			names = append(names, t.String())
		}
	}
	return names
}

type valueFlags uint8

const (
	// unreliable marks a value that no warning may rest on.
	unreliable valueFlags = 1 << iota
	// speculative marks a value that was made while analysing code that no run reaches.
	speculative
	// relative marks an index into the stack whose interval counts from the instance's base.
	relative
	// fetched marks a value from the data segment, which other data may give another type.
	fetched
)

const anyArea = -1

// A value stands for a set of objects.
type value struct {
	// The interval means something only if there is one type. It holds a number, a Boolean as 0
	// or 1, the offset of an ADDR, the site of a PC or the program of a SUBR.
	interval
	area int32
	// pusher put the value on the stack, and maker computed it.
	pusher, maker site
	// input says which of the instance's inputs the value is, unchanged. If others is not empty,
	// it may also be something else, of those types.
	input         input
	types, others typeSet
	flags         valueFlags
}

// An input is a formal, counting from 1, or a cell under the base, counting from -1. 0 is neither.
type input int8

// maxInput is the last formal that is told apart.
const maxInput = 126

func formalInput(index int) input {
	if index >= maxInput {
		return 0
	}
	return input(index + 1)
}

func (v *value) is(t piton.Type) bool { return v.types == only(t) }

// whole returns every number that a value of the type can hold.
func (l *layout) whole(t piton.Type, area int32) interval {
	if t == piton.Addr && area != anyArea {
		return interval{0, int64(l.outline.Areas[area].Values.Len - 1)}
	}
	return l.ranges[t]
}

// some returns a value of which only the type is known, if that.
func (e *engine) some(t piton.Type) value {
	v := value{interval: e.ranges[t], area: anyArea, pusher: e.at, maker: e.at, types: only(t), flags: e.newFlags}
	if t == piton.Any {
		v.types = anyType
	}
	return v
}

func (e *engine) number(t piton.Type, numbers interval) value {
	v := e.some(t)
	v.interval = numbers
	return v
}

// constant returns the value that is one object.
func (e *engine) constant(o piton.Object) value {
	v := e.some(o.Type)
	switch {
	case o.Type == piton.Any:
	case o.Big != nil:
		v.interval = exactly(int64(o.Big.Sign()) * infinity)
	case o.Type == piton.PC:
		if at := e.siteOf(o.Place()); at != nowhere {
			v.interval = exactly(int64(at))
		}
	case o.Type == piton.Subr:
		v.interval = exactly(int64(o.Ref))
	case o.Type != piton.Addr:
		v.interval = exactly(o.Small)
	case e.hasArea(o.Ref):
		v.area, v.interval = o.Ref, exactly(o.Small)
	}
	return v
}

// given returns an object that the source gives outside any instruction.
func (e *engine) given(o piton.Object) value {
	v := e.constant(o)
	v.pusher, v.maker = nowhere, nowhere
	return v
}

// absolute drops what a value says relative to its instance, so that another instance can use it.
func (e *engine) absolute(v value) value {
	if v.flags&relative != 0 {
		v.interval = e.ranges[piton.Nat]
		v.flags = v.flags &^ relative
	}
	v.input, v.others = 0, 0
	return v
}

// forgetRange widens a value to all the numbers of its type, unless it is a code address or a
// relative index.
func (e *engine) forgetRange(v *value) {
	if t := v.types.single(); t != piton.PC && t != piton.Subr && v.flags&relative == 0 {
		v.interval = e.whole(t, v.area)
	}
}

// markIfSpeculating marks a value from a real run as unreliable when it is used on a speculative
// path, which that run does not take.
func (e *engine) markIfSpeculating(v *value) {
	if e.newFlags&^v.flags&speculative != 0 {
		v.flags |= speculative | unreliable
	}
}

// A widening says how far a join goes beyond what it has seen, so that loops reach a fixed point.
type widening uint8

const (
	noWidening widening = iota
	// toThresholds stops at the numbers that the code compares with.
	toThresholds
	toExtremes
)

// merge joins next into old, and reports whether old changed.
func (e *engine) merge(old, next *value, how widening) bool {
	v := *old
	v.types |= next.types
	v.flags = (old.flags|next.flags)&unreliable | old.flags&next.flags&^unreliable
	switch {
	case v.input == next.input:
		v.others |= next.others
	case v.types != anyType || !e.speculating():
		v.input, v.others = 0, 0
	case v.input != 0:
		// Its later uses still tell the input's type.
		v.others |= next.types
	default:
		v.input, v.others = next.input, next.others|old.types
	}
	if v.area != next.area {
		v.area = anyArea
	}
	switch t := v.types.single(); {
	case t == piton.Any || (old.flags^next.flags)&relative != 0:
		v.interval = e.ranges[t]
	case how == noWidening:
		v.interval = v.hull(next.interval)
	case next.lo < old.lo || next.hi > old.hi:
		whole := e.whole(t, v.area)
		if v.flags&relative != 0 {
			whole = interval{-infinity, infinity}
		}
		v.interval = e.widen(old.interval, next.interval, whole, how == toThresholds)
	}
	changed := v != *old
	*old = v
	return changed
}

// widen moves each end of old that next passes out to the end of whole or, with useThresholds, to
// the nearest threshold.
func (e *engine) widen(old, next, whole interval, useThresholds bool) interval {
	stop := func(mark int64) {
		if useThresholds && mark <= next.lo {
			whole.lo = max(whole.lo, mark)
		}
		if useThresholds && mark >= next.hi {
			whole.hi = min(whole.hi, mark)
		}
	}
	if useThresholds && next.lo >= 0 {
		// A count runs down to 1 or 0.
		whole.lo = max(whole.lo, min(next.lo, 1))
	}
	for _, mark := range e.inst.thresholds {
		if !e.skipThresholds && !e.speculating() {
			stop(mark - 1)
			stop(mark)
		}
	}
	if next.lo < old.lo {
		old.lo = min(whole.lo, next.lo)
	}
	if next.hi > old.hi {
		old.hi = max(whole.hi, next.hi)
	}
	return old
}
