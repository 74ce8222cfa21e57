package debug

import (
	"fmt"
	"slices"

	"piton-lsp/scheme"
	"piton-lsp/scheme/vlisp/sbc"
	"piton-lsp/syntax/sexp"
	"piton-lsp/syntax/words"
)

// A value is a word, with the store that it may point into: the machine's or, for a constant in a
// watch, one of its own, since a watch must not change the machine.
type value struct {
	word  sbc.Word
	store sbc.Store
}

func boolean(holds bool) value {
	if holds {
		return value{word: sbc.True}
	}
	return value{word: sbc.False}
}

func integer(n int) value { return value{word: sbc.Fixnum(int32(n))} }

func (v value) header() sbc.Word { return v.store[v.word.Address()-1] }

func (v value) is(kind sbc.Kind) bool { return v.word.IsPointer() && v.header().Kind() == kind }

func (v value) cells() int { return v.header().Cells() }

func (v value) cell(index int) value { return value{v.store[v.word.Address()+index], v.store} }

// text returns the bytes of a string or a code vector, or the name of a symbol.
func (v value) text() string { return v.store.Text(v.word) }

func (v value) sharesStore(other value) bool {
	return len(v.store) > 0 && len(other.store) > 0 && &v.store[0] == &other.store[0]
}

// isSame is eq?.
func (v value) isSame(other value) bool {
	if v.word.IsPointer() && !v.sharesStore(other) {
		return v.is(sbc.Symbol) && other.is(sbc.Symbol) && v.text() == other.text()
	}
	return v.word == other.word
}

// isEqual is equal?, but ends on circular values too.
func (v value) isEqual(other value) bool {
	seen := map[[2]sbc.Word]bool{}
	for pending := [][2]value{{v, other}}; len(pending) > 0; {
		a, b := pending[len(pending)-1][0], pending[len(pending)-1][1]
		pending = pending[:len(pending)-1]
		key := [2]sbc.Word{a.word, b.word}
		switch {
		case a.isSame(b) || seen[key]:
		case a.is(sbc.String) && b.is(sbc.String) && a.text() == b.text():
		case a.is(sbc.Pair) && b.is(sbc.Pair), a.is(sbc.Vector) && b.is(sbc.Vector) && a.cells() == b.cells():
			seen[key] = true
			for i := range a.cells() {
				pending = append(pending, [2]value{a.cell(i), b.cell(i)})
			}
		default:
			return false
		}
	}
	return true
}

// pairs returns the pairs along the cdrs, each once, and what follows them: a pair if the list is circular.
func (v value) pairs() (all []sbc.Word, tail value) {
	seen := map[sbc.Word]bool{}
	for ; v.is(sbc.Pair) && !seen[v.word]; v = v.cell(1) {
		seen[v.word] = true
		all = append(all, v.word)
	}
	return all, v
}

// typeName says what kind of value it is.
func (v value) typeName() string {
	switch {
	case v.word.IsFixnum():
		return "integer"
	case v.word.IsChar():
		return "character"
	case v.word == sbc.True || v.word == sbc.False:
		return "boolean"
	case v.word == sbc.Null:
		return "empty list"
	case !v.word.IsPointer():
		return "immediate"
	}
	return v.header().Kind().String()
}

// constant builds a datum in a store of its own.
func constant(datum *sexp.Node) (value, error) {
	var b builder
	word := b.datum(datum)
	return value{word, b.store}, b.err
}

type builder struct {
	store sbc.Store
	err   error
}

func (b *builder) object(kind sbc.Kind, bytes int, cells ...sbc.Word) sbc.Word {
	b.store = append(b.store, sbc.Header(kind, false, bytes))
	pointer := sbc.Pointer(len(b.store))
	b.store = append(b.store, cells...)
	return pointer
}

func (b *builder) text(text string) sbc.Word {
	cells := make([]sbc.Word, (len(text)+3)/4)
	for i := range len(text) {
		cells[i/4] |= sbc.Word(text[i]) << (24 - 8*(i%4))
	}
	return b.object(sbc.String, len(text), cells...)
}

func (b *builder) datum(datum *sexp.Node) sbc.Word {
	switch datum.Kind {
	case sexp.Opaque:
		b.err = fmt.Errorf("%s is not an integer of 30 bits", words.Clip(datum.Text(), 40))
		return sbc.Unspecified
	case sexp.Number:
		if n, fits := datum.Int64(); fits && n >= sbc.MinFixnum && n <= sbc.MaxFixnum {
			return sbc.Fixnum(int32(n))
		}
	case sexp.Boolean:
		return boolean(datum.Atom() == "#t").word
	case sexp.Character:
		return sbc.Char(datum.Atom()[0])
	case sexp.String:
		return b.text(scheme.StringValue(datum))
	case sexp.Symbol:
		return b.object(sbc.Symbol, 4, b.text(datum.Atom()))
	case sexp.Vector:
		items := b.data(datum.Children())
		return b.object(sbc.Vector, 4*len(items), items...)
	case sexp.List:
		list := sbc.Null
		if tail := datum.Tail(); tail != nil {
			list = b.datum(tail)
		}
		for _, item := range slices.Backward(b.data(datum.Items())) {
			list = b.object(sbc.Pair, 8, item, list)
		}
		return list
	}
	b.err = fmt.Errorf("%s is not a value of this Scheme", datum.Brief())
	return sbc.Unspecified
}

func (b *builder) data(nodes []sexp.Node) (items []sbc.Word) {
	for i := range nodes {
		items = append(items, b.datum(&nodes[i]))
	}
	return items
}
