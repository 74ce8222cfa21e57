package machine

import (
	"bytes"
	"slices"

	"piton-lsp/scheme/vlisp/sbc"
)

// primitive carries out an opcode that takes the stack and gives a value. It is false if the run has ended.
func (s *state) primitive(op sbc.Op) bool {
	if !op.IsPrimitive() {
		return s.failOpcode()
	}
	if !s.checkCount(op) {
		return false
	}
	result := s.calculate(op, s.stack)
	if s.failure != nil {
		return false
	}
	s.value = result
	s.stack = s.stack[:0]
	return !s.ended
}

// calculate returns a primitive's result, which is meaningless if the primitive has failed the run.
// args must be the argument stack itself and not a copy, so that a collection updates the pointers in it.
func (s *state) calculate(op sbc.Op, args []sbc.Word) sbc.Word {
	switch op {
	case sbc.Add, sbc.Subtract, sbc.Multiply, sbc.Quotient, sbc.Remainder, sbc.Modulo:
		return s.arithmetic(op, args)
	case sbc.Less, sbc.Equal, sbc.Greater, sbc.LessOrEqual, sbc.GreaterOrEqual:
		return truth(s.checkNumbers(args) && isOrdered(op, args))
	case sbc.CharLess, sbc.CharEqual:
		return truth(s.checkChars(args) && isOrdered(op, args))
	case sbc.IsZero:
		return truth(s.checkNumbers(args) && args[0] == sbc.Fixnum(0))
	case sbc.IsEq:
		return truth(args[0] == args[1])
	case sbc.Not:
		return truth(args[0] == sbc.False)
	case sbc.IsNull:
		return truth(args[0] == sbc.Null)
	case sbc.IsEOF:
		return truth(args[0] == sbc.EOF)
	case sbc.IsInteger:
		return truth(args[0].IsFixnum())
	case sbc.IsChar:
		return truth(args[0].IsChar())
	case sbc.IsPair:
		return truth(s.is(args[0], sbc.Pair))
	case sbc.IsProcedure:
		return truth(s.is(args[0], sbc.Closure))
	case sbc.IsString:
		return truth(s.is(args[0], sbc.String))
	case sbc.IsSymbol:
		return truth(s.is(args[0], sbc.Symbol))
	case sbc.IsVector:
		return truth(s.is(args[0], sbc.Vector))
	case sbc.CharToInteger:
		s.checkChars(args)
		return sbc.Fixnum(int32(args[0].Code()))
	case sbc.IntegerToChar:
		s.checkRange(args[0], "a code", 255)
		return sbc.Char(byte(args[0].Int()))
	case sbc.Cons, sbc.Car, sbc.Cdr, sbc.SetCar, sbc.SetCdr:
		return s.pairPrimitive(op, args)
	case sbc.MakeVector, sbc.VectorOf, sbc.VectorLength, sbc.VectorRef, sbc.VectorSet:
		return s.vectorPrimitive(op, args)
	case sbc.MakeString, sbc.StringLength, sbc.StringRef, sbc.StringSet, sbc.StringEqual:
		return s.stringPrimitive(op, args)
	case sbc.SymbolTable, sbc.MakeSymbol, sbc.StringToSymbol, sbc.SymbolToString:
		return s.symbolPrimitive(op, args)
	case sbc.Random:
		return s.random(args[0])
	case sbc.Runtime:
		return s.runtime()
	case sbc.NameOf:
		if s.checkProcedure(args[0]) {
			return s.store.ProcedureName(args[0])
		}
		return sbc.Unspecified
	case sbc.SkipKeys:
		return s.skipKeys(args[0], args[1])
	case sbc.GiveUnspecified:
		return sbc.Unspecified
	case sbc.Error, sbc.LibraryError, sbc.Abort:
		s.failError(op, args)
		return sbc.Unspecified
	case sbc.Exit:
		s.ended = true
		s.exited = true
		return optional(args, 0, sbc.Fixnum(0))
	}
	return s.portPrimitive(op, args)
}

func truth(holds bool) sbc.Word {
	if holds {
		return sbc.True
	}
	return sbc.False
}

func optional(args []sbc.Word, index int, otherwise sbc.Word) sbc.Word {
	if index < len(args) {
		return args[index]
	}
	return otherwise
}

func (s *state) pairPrimitive(op sbc.Op, args []sbc.Word) sbc.Word {
	switch {
	case op == sbc.Cons && s.reserve(3):
		return s.placeTwo(sbc.Pair, true, args[0], args[1])
	case op == sbc.Car && s.checkKind(args[0], sbc.Pair):
		return s.cell(args[0], 0)
	case op == sbc.Cdr && s.checkKind(args[0], sbc.Pair):
		return s.cell(args[0], 1)
	case op == sbc.SetCar && s.checkMutable(args[0], sbc.Pair):
		s.store[args[0].Address()] = args[1]
	case op == sbc.SetCdr && s.checkMutable(args[0], sbc.Pair):
		s.store[args[0].Address()+1] = args[1]
	}
	return sbc.Unspecified
}

// These bound the work of one %skip-keys, so that the step limit still ends the search of a circular list.
// machine.prescheme has the same bounds, since they decide how many steps an assoc takes.
const (
	mostSkippedKeys = 256
	comparedBytes   = 32
)

// skipKeys is the inner loop of assoc, for a key that is no pair or vector. It returns an association list
// without the first entries whose keys surely differ. Strings surely differ if their lengths or their starts do.
func (s *state) skipKeys(key, list sbc.Word) sbc.Word {
	store := s.store
	var start []sbc.Word
	length := -1
	if isKind(store, key, sbc.String) {
		length = store.Header(key).Bytes()
		start = store.Cells(key)
		start = start[:min(len(start), comparedBytes/4)]
	}
	for range mostSkippedKeys {
		if !isKind(store, list, sbc.Pair) || !isKind(store, store[list.Address()], sbc.Pair) {
			break
		}
		other := store[store[list.Address()].Address()]
		if other == key {
			break
		}
		isAsLong := length >= 0 && isKind(store, other, sbc.String) && store.Header(other).Bytes() == length
		if isAsLong && slices.Equal(start, store[other.Address():][:len(start)]) {
			break
		}
		list = store[list.Address()+1]
	}
	return list
}

// placeList makes a list in reserved room.
func (s *state) placeList(elements []sbc.Word) sbc.Word {
	list := sbc.Null
	for _, element := range slices.Backward(elements) {
		list = s.placeTwo(sbc.Pair, true, element, list)
	}
	return list
}

func (s *state) vectorPrimitive(op sbc.Op, args []sbc.Word) sbc.Word {
	switch {
	case op == sbc.MakeVector && s.checkRange(args[0], "a length", sbc.MaxBytes/4) && s.reserve(1+int(args[0].Int())):
		vector := s.place(sbc.Vector, true, 4*int(args[0].Int()))
		fill(s.store.Cells(vector), optional(args, 1, sbc.Unspecified))
		return vector
	case op == sbc.VectorOf && s.reserve(1+len(args)):
		vector := s.place(sbc.Vector, true, 4*len(args))
		copy(s.store.Cells(vector), args)
		return vector
	case op == sbc.VectorLength && s.checkKind(args[0], sbc.Vector):
		return sbc.Fixnum(int32(s.length(args[0])))
	case op == sbc.VectorRef && s.checkKind(args[0], sbc.Vector) && s.checkIndex(args[0], args[1]):
		return s.cell(args[0], int(args[1].Int()))
	case op == sbc.VectorSet && s.checkMutable(args[0], sbc.Vector) && s.checkIndex(args[0], args[1]):
		s.store.Cells(args[0])[args[1].Int()] = args[2]
	}
	return sbc.Unspecified
}

func fill(cells []sbc.Word, with sbc.Word) {
	for i := range cells {
		cells[i] = with
	}
}

// length counts the elements of a string or a vector.
func (s *state) length(object sbc.Word) int {
	header := s.store.Header(object)
	if header.Kind() == sbc.String {
		return header.Bytes()
	}
	return header.Cells()
}

func (s *state) stringPrimitive(op sbc.Op, args []sbc.Word) sbc.Word {
	switch {
	case op == sbc.MakeString && s.checkRange(args[0], "a length", sbc.MaxBytes) && s.checkChars(args[1:]):
		return s.makeString(int(args[0].Int()), optional(args, 1, sbc.Char(' ')).Code())
	case op == sbc.StringLength && s.checkKind(args[0], sbc.String):
		return sbc.Fixnum(int32(s.length(args[0])))
	case op == sbc.StringRef && s.checkKind(args[0], sbc.String) && s.checkIndex(args[0], args[1]):
		return sbc.Char(s.store.Byte(args[0], int(args[1].Int())))
	case op == sbc.StringSet && s.checkMutable(args[0], sbc.String) && s.checkIndex(args[0], args[1]) && s.checkChars(args[2:]):
		s.store.SetByte(args[0], int(args[1].Int()), args[2].Code())
	case op == sbc.StringEqual:
		return truth(s.areSameStrings(args))
	}
	return sbc.Unspecified
}

func (s *state) makeString(length int, char byte) sbc.Word {
	if !s.reserve(1 + (length+3)/4) {
		return sbc.Unspecified
	}
	text := s.place(sbc.String, true, length)
	// The product repeats the byte four times, to fill a word at once. The unused bytes of the last word
	// are then cleared, since a string is padded with zeros.
	fill(s.store.Cells(text), sbc.Word(char)*0x01010101)
	for padding := length; padding%4 != 0; padding++ {
		s.store.SetByte(text, padding, 0)
	}
	return text
}

func (s *state) areSameStrings(args []sbc.Word) bool {
	for _, text := range args {
		if !s.checkKind(text, sbc.String) {
			return false
		}
	}
	length := s.length(args[0])
	for i, text := range args[1:] {
		if s.length(text) != length {
			return false
		}
		// Through apply, one step can compare millions of long strings.
		if i > 0 && !s.checkError(s.ports.Interrupted()) {
			return false
		}
		// Both strings go into the one scratch buffer, end to end, to avoid an allocation.
		s.scratch = s.store.AppendBytes(s.bytesOf(args[0]), text)
		if !bytes.Equal(s.scratch[:length], s.scratch[length:]) {
			return false
		}
	}
	return true
}

// bytesOf returns a string's characters in the scratch buffer, which the next call overwrites.
func (s *state) bytesOf(text sbc.Word) []byte {
	s.scratch = s.store.AppendBytes(s.scratch[:0], text)
	return s.scratch
}

func (s *state) symbolPrimitive(op sbc.Op, args []sbc.Word) sbc.Word {
	switch {
	case op == sbc.SymbolTable && s.reserve(3*len(s.symbols)):
		return s.placeList(s.symbols)
	case op == sbc.SymbolToString && s.checkKind(args[0], sbc.Symbol):
		return s.cell(args[0], 0)
	case op == sbc.MakeSymbol && s.checkKind(args[0], sbc.String):
		return s.makeSymbol(args)
	case op == sbc.StringToSymbol && s.checkKind(args[0], sbc.String):
		name := s.bytesOf(args[0])
		if index, isKnown := s.symbolIndex[string(name)]; isKnown {
			return s.symbols[index]
		}
		symbol := s.makeSymbol(args)
		if !s.ended {
			s.intern(string(name), symbol)
		}
		return symbol
	}
	return sbc.Unspecified
}

// makeSymbol names a new symbol with an immutable copy of the first argument.
func (s *state) makeSymbol(args []sbc.Word) sbc.Word {
	header := s.store.Header(args[0])
	// The 3 words are the string's header, and the symbol's header and cell.
	if !s.reserve(3 + header.Cells()) {
		return sbc.Unspecified
	}
	name := s.place(sbc.String, false, header.Bytes())
	copy(s.store.Cells(name), s.store.Cells(args[0]))
	symbol := s.place(sbc.Symbol, false, 4)
	s.store[symbol.Address()] = name
	return symbol
}
