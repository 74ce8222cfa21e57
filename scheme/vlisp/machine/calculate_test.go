package machine

import (
	"slices"
	"testing"

	"piton-lsp/scheme/vlisp/sbc"
)

func TestCalculateTakesAnyOpcodeAndLeavesTheStoreAlone(t *testing.T) {
	one := sbc.Fixnum(1)
	pair, vector, text := sbc.Pointer(1), sbc.Pointer(4), sbc.Pointer(6)
	store := sbc.Store{sbc.Header(sbc.Pair, true, 8), one, sbc.Null, sbc.Header(sbc.Vector, true, 4), one, sbc.Header(sbc.String, true, 0)}
	before := slices.Clone(store)
	values := []sbc.Word{sbc.Fixnum(0), sbc.Fixnum(sbc.MaxFixnum), sbc.Char('a'), pair, vector, text}
	for op := range 256 {
		for _, first := range values {
			for _, second := range values {
				for count := range 4 {
					Calculate(store, sbc.Op(op), []sbc.Word{first, second, sbc.Null}[:count]...)
				}
			}
		}
	}
	if !slices.Equal(store, before) {
		t.Errorf("the store is %v, and was %v", store, before)
	}
	if got, ok := Calculate(store, sbc.Car, pair); got != one || !ok {
		t.Errorf("car gives %v, %t", got, ok)
	}
	if _, ok := Calculate(store, sbc.Car, vector); ok {
		t.Error("car takes a vector")
	}
}
