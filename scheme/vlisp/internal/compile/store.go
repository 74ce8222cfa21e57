package compile

import (
	"fmt"
	"slices"

	"piton-lsp/scheme"
	"piton-lsp/scheme/vlisp/sbc"
	"piton-lsp/syntax/sexp"
	"piton-lsp/syntax/words"
)

// A store is an image's words. Every object stands after those that it points to, and only a location is mutable.
type store struct {
	words   []sbc.Word
	symbols map[string]sbc.Word
	// names has the strings that name symbols, locations and procedures, which can all share one.
	names map[string]sbc.Word
	// err is set if an object was too large for its header.
	err error
}

func newStore() store { return store{symbols: map[string]sbc.Word{}, names: map[string]sbc.Word{}} }

// begin adds a header, and returns the pointer to its object.
func (s *store) begin(kind sbc.Kind, bytes int) sbc.Word {
	if bytes > sbc.MaxBytes {
		s.err = fmt.Errorf("a constant takes %s bytes, and the limit is %s", words.Number(bytes), words.Number(sbc.MaxBytes))
	}
	s.words = append(s.words, sbc.Header(kind, kind == sbc.Location, bytes))
	return sbc.Pointer(len(s.words))
}

func (s *store) object(kind sbc.Kind, cells ...sbc.Word) sbc.Word {
	pointer := s.begin(kind, 4*len(cells))
	s.words = append(s.words, cells...)
	return pointer
}

func (s *store) bytes(kind sbc.Kind, bytes string) sbc.Word {
	pointer := s.begin(kind, len(bytes))
	for i := range len(bytes) {
		if i%4 == 0 {
			s.words = append(s.words, 0)
		}
		s.words[len(s.words)-1] |= sbc.Word(bytes[i]) << (24 - 8*(i%4))
	}
	return pointer
}

func (s *store) name(text string) sbc.Word {
	if s.names[text] == 0 {
		s.names[text] = s.bytes(sbc.String, text)
	}
	return s.names[text]
}

func (s *store) symbol(name string) sbc.Word {
	if s.symbols[name] == 0 {
		s.symbols[name] = s.object(sbc.Symbol, s.name(name))
	}
	return s.symbols[name]
}

func (s *store) datum(datum *sexp.Node) sbc.Word {
	switch datum.Kind {
	case sexp.Number:
		n, _ := datum.Int64()
		return sbc.Fixnum(int32(n))
	case sexp.Symbol:
		return s.symbol(datum.Name())
	case sexp.String:
		return s.bytes(sbc.String, scheme.StringValue(datum))
	case sexp.Character:
		return sbc.Char(datum.Atom()[0])
	case sexp.Boolean:
		if datum.Atom() == "#t" {
			return sbc.True
		}
		return sbc.False
	}
	items := make([]sbc.Word, len(datum.Items()))
	for i := range items {
		items[i] = s.datum(&datum.Items()[i])
	}
	if datum.Kind == sexp.Vector {
		return s.object(sbc.Vector, items...)
	}
	list := sbc.Null
	if datum.Tail() != nil {
		list = s.datum(datum.Tail())
	}
	for _, item := range slices.Backward(items) {
		list = s.object(sbc.Pair, item, list)
	}
	return list
}
