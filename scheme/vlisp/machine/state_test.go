package machine

import (
	"fmt"
	"slices"

	"piton-lsp/scheme/vlisp/sbc"
)

// Differs says how two machines' registers differ, with all that they and the globals lead to, or returns nil.
// Addresses may differ, and so may the sharing of frames and continuations.
func (m *Finite) Differs(other *Finite) error {
	if m.steps != other.steps || m.ended != other.ended {
		return fmt.Errorf("steps %d and %d, ended %v and %v", m.steps, other.steps, m.ended, other.ended)
	}
	seen := map[[2]sbc.Word]bool{}
	var same func(a, b sbc.Word) bool
	sameAll := func(a, b []sbc.Word) bool { return slices.EqualFunc(a, b, same) }
	same = func(a, b sbc.Word) bool {
		if !a.IsPointer() || !b.IsPointer() {
			return a == b
		}
		if seen[[2]sbc.Word{a, b}] {
			return true
		}
		seen[[2]sbc.Word{a, b}] = true
		switch header := m.store.Header(a); {
		case header != other.store.Header(b):
			return false
		case header.Kind() == sbc.Template:
			return a == b
		case header.Kind().HoldsBytes():
			return slices.Equal(m.store.Cells(a), other.store.Cells(b))
		}
		return sameAll(m.store.Cells(a), other.store.Cells(b))
	}
	if !same(m.value, other.value) || !sameAll(m.mutable, other.mutable) {
		return fmt.Errorf("at step %d the values or the globals differ", m.steps)
	}
	if m.ended && m.failure == nil {
		return nil
	}
	if m.template != other.template || m.offset != other.offset || m.caller != other.caller ||
		!same(m.env, other.env) || !same(m.cont, other.cont) || !sameAll(m.stack, other.stack) {
		return fmt.Errorf("at step %d the registers differ: %+v with caller %d, and %+v with %d", m.steps, m.Registers(), m.caller, other.Registers(), other.caller)
	}
	return m.checkInvariants()
}

// Undecoded names the procedures that have been called, are no primitives, and are left to Step.
func (m *Finite) Undecoded() (names []string) {
	isLeft := func(entry *operation) bool { return entry != nil && entry.kind == opFallBack }
	for _, template := range m.fast.decoded {
		b := m.bodyOf(template)
		if _, isPrimitive := b.primitive(); !isPrimitive && slices.ContainsFunc(m.fast.routines[template.Address()].entries, isLeft) {
			names = append(names, b.info.Name)
		}
	}
	return names
}
