package flow

import (
	"math/bits"

	"piton-lsp/piton"
)

// A typeSet has a bit for each type that a value can have.
type typeSet uint8

// anyType has the bits of all seven types. Bit 0 would be piton.Any, which no object has.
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
	// unreliable marks a value that follows from an earlier error or a guess. No warning may rest on
	// it.
	unreliable valueFlags = 1 << iota
	// speculative marks a value that was made while analysing code that no run reaches.
	speculative
	// relative marks a result of PUSH-TEMP-STK-INDEX in an instance whose base is unknown. Its interval
	// counts from that base, which is enough to tell which cell it points to.
	relative
	// fetched marks a value that was read from the data segment. With other data it might have another
	// type, so a failure on it is less sure to be a mistake in the code.
	fetched
)

// anyArea is the area of a value that is not known to be an address in one particular area.
const anyArea = -1

// A value is an abstract value: it stands for a set of objects.
type value struct {
	// The interval means something only if there is one type. It holds a number, a Boolean as 0
	// or 1, the offset of an ADDR, the site of a PC or the program of a SUBR.
	interval
	area int32
	// pusher put the value on the stack, and maker computed it. They differ for a value that has been
	// through a variable. A warning links to both.
	pusher, maker site
	// input is set if the value is one of the instance's inputs, passed along unchanged. A demand for a
	// type is then a demand on the caller. If others is not empty, the value is that input on some
	// paths only, and on the rest has one of the types in others.
	input         input
	types, others typeSet
	flags         valueFlags
}

// An input names something that an instance gets from its caller. 1, 2, … are the formals, -1, -2, …
// are the cells under the base from the top down, and 0 is no input.
type input int8

// maxInput is the last formal that is tracked as an input. It is one below the largest int8, so that
// a loop up to it can end.
const maxInput = 126

func formalInput(index int) input {
	if index >= maxInput {
		return 0
	}
	return input(index + 1)
}

func (v *value) is(t piton.Type) bool { return v.types == only(t) }

// fullRange returns every number that a value of the type can hold.
func (l *layout) fullRange(t piton.Type, area int32) interval {
	if t == piton.Addr && area != anyArea {
		return interval{0, int64(l.outline.Areas[area].Values.Len - 1)}
	}
	return l.ranges[t]
}

// anyOfType returns a value, made by the current instruction, that may be any object of a type.
func (e *engine) anyOfType(t piton.Type) value {
	v := value{interval: e.ranges[t], area: anyArea, pusher: e.at, maker: e.at, types: only(t), flags: e.newFlags}
	if t == piton.Any {
		v.types = anyType
	}
	return v
}

func (e *engine) number(t piton.Type, numbers interval) value {
	v := e.anyOfType(t)
	v.interval = numbers
	return v
}

// constant returns the value that is one object.
func (e *engine) constant(o piton.Object) value {
	v := e.anyOfType(o.Type)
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

// initialValue returns the value of an object that no instruction made, such as one in the data
// segment.
func (e *engine) initialValue(o piton.Object) value {
	v := e.constant(o)
	v.pusher, v.maker = nowhere, nowhere
	return v
}

// unknownValue returns a value that may be any object, and that no instruction is known to have made.
func (e *engine) unknownValue() value { return e.initialValue(piton.Object{}) }

// absolute drops what a value says relative to its instance, so that another instance can use it.
func (e *engine) absolute(v value) value {
	if v.flags&relative != 0 {
		v.interval = e.ranges[piton.Nat]
		v.flags = v.flags &^ relative
	}
	v.input, v.others = 0, 0
	return v
}

// forgetRange widens a value to all the numbers of its type. A PC, a SUBR and a relative index keep
// theirs, which say where control goes or which cell is meant.
func (e *engine) forgetRange(v *value) {
	if t := v.types.single(); t != piton.PC && t != piton.Subr && v.flags&relative == 0 {
		v.interval = e.fullRange(t, v.area)
	}
}

// markIfSpeculating marks a value from the real run as unreliable when a speculative path uses it.
// The run does not take that path, and one that did might well bring another value.
func (e *engine) markIfSpeculating(v *value) {
	if e.newFlags&^v.flags&speculative != 0 {
		v.flags |= speculative | unreliable
	}
}

// A widening says how far a join goes beyond what it has seen, so that loops reach a fixed point.
type widening uint8

const (
	// noWidening is the plain join: the smallest interval that covers both.
	noWidening widening = iota
	// toThresholds moves a growing end to the next constant that the code compares with.
	toThresholds
	// toExtremes moves a growing end to the end of the type's range.
	toExtremes
)

// merge joins next into old, and reports whether old changed.
func (e *engine) merge(old, next *value, how widening) bool {
	v := *old
	v.types |= next.types
	// The result is unreliable if either value is. It has any other flag only if both do.
	v.flags = (old.flags|next.flags)&unreliable | old.flags&next.flags&^unreliable
	switch {
	case v.input == next.input:
		v.others |= next.others
	case v.types != anyType || !e.speculating():
		v.input, v.others = 0, 0
	case v.input != 0:
		// The value is an input of unknown type on one path only. Keeping that link lets its later uses
		// tell the input's type.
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
		whole := e.fullRange(t, v.area)
		if v.flags&relative != 0 {
			whole = interval{-infinity, infinity}
		}
		v.interval = e.widen(old.interval, next.interval, whole, how == toThresholds)
	}
	changed := v != *old
	*old = v
	return changed
}

// widen is widening with thresholds. Each end of old that next passes moves out to the end of whole
// or, with useThresholds, only to the nearest threshold. In a loop that counts up from 0 while I is
// below 10, I goes from [0, 1] to [0, 9] and [0, 10], and not to the largest NAT.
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
		// 1 and 0 are always thresholds, since a count down usually ends with a test for zero.
		whole.lo = max(whole.lo, min(next.lo, 1))
	}
	for _, mark := range e.inst.thresholds {
		if !e.skipThresholds && !e.speculating() {
			// A counter that is compared with mark ends at mark-1 or at mark, by where the loop tests it.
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
