package machine

import (
	"sync"

	"piton-lsp/scheme/vlisp/sbc"
)

// Calculate applies a primitive outside any run, as a debugger's watch does. Each pointer among the
// arguments must lead to an object of the store, which is only read.
//
// It reports false, and the result means nothing, if the primitive fails. It also does so for one
// that makes or changes an object, uses a port, calls a procedure or ends the run.
func Calculate(store sbc.Store, op sbc.Op, args ...sbc.Word) (result sbc.Word, ok bool) {
	info := op.Info()
	if !onlyReads[op] || len(args) < info.Least || (len(args) > info.Most && info.Most >= 0) {
		return sbc.Unspecified, false
	}
	s := spareStates.Get().(*state)
	s.store, s.free, s.ended = store, len(store), false
	result = s.calculate(op, args)
	ok = !s.ended
	// A spare state must not keep a large store alive.
	s.store = nil
	spareStates.Put(s)
	return result, ok
}

// spareStates saves making a state for each call, as a breakpoint's condition may make millions.
// Such a state has no program to blame. With isTrying, a failure just ends it.
var spareStates = sync.Pool{New: func() any { return &state{isTrying: true} }}

// onlyReads marks the primitives that need nothing but their arguments and the objects that those lead to.
var onlyReads = [256]bool{
	sbc.Add: true, sbc.Subtract: true, sbc.Multiply: true, sbc.Quotient: true, sbc.Remainder: true, sbc.Modulo: true,
	sbc.Less: true, sbc.LessOrEqual: true, sbc.Equal: true, sbc.GreaterOrEqual: true, sbc.Greater: true, sbc.IsZero: true,
	sbc.CharLess: true, sbc.CharEqual: true, sbc.CharToInteger: true, sbc.IntegerToChar: true,
	sbc.IsEq: true, sbc.Not: true, sbc.IsNull: true, sbc.IsEOF: true, sbc.IsInteger: true, sbc.IsChar: true,
	sbc.IsPair: true, sbc.IsProcedure: true, sbc.IsString: true, sbc.IsSymbol: true, sbc.IsVector: true,
	sbc.Car: true, sbc.Cdr: true, sbc.VectorLength: true, sbc.VectorRef: true,
	sbc.StringLength: true, sbc.StringRef: true, sbc.StringEqual: true, sbc.SymbolToString: true,
}
