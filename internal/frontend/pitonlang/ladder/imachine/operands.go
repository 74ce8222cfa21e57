package imachine

import (
	"fmt"
	"math/big"

	"piton-lsp/backend/icode"
	"piton-lsp/internal/frontend/pitonlang/ladder/tagged"
	"piton-lsp/piton"
)

// A step is one i-code in progress. It works on a copy of the registers and holds back its one store,
// so that a failure changes nothing. After a failure it runs on harmlessly to its end.
type step struct {
	m *Machine
	tagged.Registers
	stores bool
	cell   tagged.Cell
	stored tagged.Value
	// failure is the first reason why the i-code cannot run. It continues a sentence that starts with its name.
	failure string
}

func (s *step) fail(format string, args ...any) {
	if s.failure == "" {
		s.failure = fmt.Sprintf(format, args...)
	}
}

func (s *step) brief(v tagged.Value) string { return tagged.Brief(s.m.Source, v) }

// typed returns a value, which must have a tag. Any allows every tag.
func (s *step) typed(tag piton.Type, v tagged.Value) tagged.Value {
	if tag != piton.Any && v.Type != tag && s.failure == "" {
		s.fail("needs a value tagged %s, but found %s", tagged.TagName(tag), s.brief(v))
	}
	return v
}

// fit returns a result, which must fit in a word or lie in its area.
func (s *step) fit(v tagged.Value) tagged.Value {
	switch {
	case s.failure != "" || s.m.Legal(v):
	case v.Type == piton.Addr || v.Type == tagged.SysAddr:
		s.fail("gives %s, which is outside its area", s.brief(v))
	default:
		s.fail("gives %s, which does not fit: %s", s.brief(v), piton.Range(v.Type, s.m.Source.WordSize))
	}
	return v
}

// wrap returns a number modulo 2^w, and whether that changed it.
func (s *step) wrap(exact tagged.Value) (result tagged.Value, wrapped bool) {
	if s.failure != "" || s.m.Legal(exact) {
		return exact, false
	}
	result = exact.With(new(big.Int).Mod(exact.Number(), s.m.Modulus().Number()))
	// Only an INT can still be too large. Its top bit is then the sign.
	if !s.m.Legal(result) {
		result = result.Minus(s.m.Modulus())
	}
	return result, true
}

func (s *step) x(tag piton.Type) tagged.Value { return s.typed(tag, s.X) }
func (s *step) y(tag piton.Type) tagged.Value { return s.typed(tag, s.Y) }

// next reads the next word of code as data, and moves the pc past it.
func (s *step) next() tagged.Value {
	words := s.m.Code.program(s.PC.Ref).words
	if !s.PC.Below(len(words)) || words[s.PC.Small].Kind == icode.Instruction {
		s.fail("needs a word of data after it")
		return tagged.Nat(0)
	}
	s.PC.Small++
	return valueOf(words[s.PC.Small-1])
}

// load returns the word at an address, which must have a tag.
func (s *step) load(tag piton.Type, address tagged.Value) tagged.Value {
	s.fit(s.typed(tag, address))
	if s.failure != "" {
		return tagged.Nat(0)
	}
	return s.m.Get(s.m.CellAt(address))
}

func (s *step) store(tag piton.Type, address, v tagged.Value) {
	s.fit(s.typed(tag, address))
	if s.failure == "" {
		s.stores, s.cell, s.stored = true, s.m.CellAt(address), v
	}
}

// read returns the top of the stack that a pointer is for.
func (s *step) read(pointer tagged.Value) tagged.Value {
	if pointer.Type == tagged.SysAddr && pointer.Equal(s.m.Last(icode.SystemArea(pointer.Ref))) {
		s.fail("reads %s, which is empty", icode.SystemArea(pointer.Ref))
	}
	return s.load(tagged.SysAddr, pointer)
}

func (s *step) popFrom(pointer *tagged.Value) tagged.Value {
	v := s.read(*pointer)
	*pointer = pointer.Plus(one)
	return v
}

func (s *step) pushOn(pointer *tagged.Value, v tagged.Value) {
	if pointer.Type == tagged.SysAddr && pointer.Sign() == 0 {
		s.fail("pushes on %s, which is full", icode.SystemArea(pointer.Ref))
	}
	*pointer = pointer.Minus(one)
	s.store(tagged.SysAddr, *pointer, v)
}

// top, setTop, pop and push use the temporary stack.
func (s *step) top(tag piton.Type) tagged.Value { return s.typed(tag, s.read(s.TSP)) }
func (s *step) pop() tagged.Value               { return s.popFrom(&s.TSP) }
func (s *step) push(v tagged.Value)             { s.pushOn(&s.TSP, v) }

func (s *step) setTop(v tagged.Value) { s.setTopIf(true, v) }

func (s *step) setTopIf(condition bool, v tagged.Value) {
	s.read(s.TSP)
	if condition {
		s.store(tagged.SysAddr, s.TSP, v)
	}
}

// jumpIf moves a PC into the pc, where it becomes the IPC of its label.
func (s *step) jumpIf(condition bool, target tagged.Value) {
	s.typed(piton.PC, target)
	if condition && s.failure == "" {
		s.PC = s.m.Code.Start(target.Place())
	}
}

// distance subtracts two addresses in one area. It gives a NAT modulo 2^w, and whether that borrowed.
func (s *step) distance(a, b tagged.Value) (difference tagged.Value, borrowed bool) {
	if a.Ref != b.Ref && s.failure == "" {
		s.fail("needs two addresses in one area, but found %s and %s", s.brief(a), s.brief(b))
	}
	difference, _ = s.wrap(a.Minus(b).As(piton.Nat))
	return difference, a.Compare(b) < 0
}

// bits returns the word that an object would be linked to.
func (s *step) bits(v tagged.Value) tagged.Value {
	switch v.Type {
	case piton.Addr, piton.PC, piton.Subr:
		v = tagged.Value{Small: int64(s.m.link(piton.Object(v)))}
	}
	word, _ := s.wrap(v.As(piton.Bitv))
	return word
}
