package sbc

import (
	"bytes"
	"encoding/json"
	"slices"
	"strings"
	"testing"
)

// sample has its objects at 1, 3, 5, 7, 10 and 13.
func sample() *Image {
	return &Image{Root: Pointer(13), Store: []Word{
		Header(CodeVector, false, 3), 0x03010100,
		Header(String, false, 3), 'a'<<24 | '"'<<16 | 'b'<<8,
		Header(Symbol, false, 4), Pointer(3),
		Header(Location, true, 8), Undefined, Pointer(5),
		Header(Pair, false, 8), Pointer(3), Fixnum(-1),
		Header(Template, false, 8), Pointer(1), Pointer(10),
	}}
}

func TestValidateNamesTheDamage(t *testing.T) {
	if err := sample().Validate(); err != nil {
		t.Fatal(err)
	}
	for _, c := range []struct {
		address int
		word    Word
		want    string
	}{
		{2, Fixnum(1), "an object must start at address 2"},
		{2, Header(9, false, 3), "the tag 9"},
		{9, Header(Closure, false, 8), "which an image cannot hold"},
		{12, Header(Template, false, 12), "runs past the end"},
		{9, Header(Vector, false, 7), "not a whole number of cells"},
		{9, Header(Pair, false, 4), "a pair, which cannot have 1 cell"},
		{0, Header(CodeVector, true, 3), "cannot be mutable"},
		{6, Header(Location, false, 8), "must be mutable"},
		{10, Pointer(4), "the pair at address 10 points, in cell 0, to address 4, where no object starts"},
		{10, Pointer(1 << 29), "where no object starts"},
		{11, Header(Pair, false, 8), "which is not a value"},
		{11, 4*9 + immediateTag, "which is not a value"},
		{11, Char(1) + 1<<16, "which is not a value"},
		{5, Pointer(1), "a name that is not a string"},
		{7, Fixnum(1), "has a value before the run"},
		{8, Null, "neither a symbol nor a string"},
		{13, Pointer(3), "does not start with a code vector"},
		{12, Header(Vector, false, 8), "is not a pointer to a template"},
	} {
		image := sample()
		image.Store[c.address] = c.word
		if err := image.Validate(); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("with %d at %d: got %v, want %q", c.word, c.address, err, c.want)
		}
	}
}

func TestReadImage(t *testing.T) {
	text, _ := json.Marshal(sample())
	image, err := ReadImage(bytes.NewReader(text))
	if err != nil || !slices.Equal(image.Store, sample().Store) || image.Root != sample().Root {
		t.Fatalf("got %v, %v", image, err)
	}
	for text, want := range map[string]string{
		``:                                  "not JSON",
		`{"store": [1, 2`:                   "not JSON: at byte 15",
		`{"store": [], "root": 3} x`:        "not JSON",
		`[1]`:                               `no list "store"`,
		`{"store": 1, "root": 3}`:           `no list "store"`,
		`{"store": []}`:                     `no "root"`,
		`{"store": [], "root": 3}`:          "not a pointer to a template",
		`{"store": [2, -1], "root": 3}`:     "word at address 1 is -1",
		`{"store": [null], "root": 3}`:      "word at address 0 is null",
		`{"store": [4294967296], "root":3}`: "is 4294967296",
		`{"store": [2], "root": 1.5}`:       "root is 1.5",
	} {
		if _, err := ReadImage(strings.NewReader(text)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %q", text, err, want)
		}
	}
}

func TestWrite(t *testing.T) {
	store := append(Store(sample().Store), Header(Vector, true, 12), Pointer(10), Char(' '), Pointer(20), Header(Vector, true, 0))
	for value, want := range map[Word]string{
		Pointer(16): `#(("a\"b" . -1) #\space #())`, Pointer(5): `a"b`, Null: "()", Char('a'): `#\a`, Pointer(99): "#<word 399>",
	} {
		if got := store.Write(value); got != want {
			t.Errorf("got %s, want %s", got, want)
		}
	}
	if got := store.Brief(Pointer(16), 5); got != `#(("a…` {
		t.Errorf("got %s", got)
	}
}

func TestWriteCutsOnlyACircularValue(t *testing.T) {
	const pairs = 100_000
	for cell := range 2 {
		var store Store
		value := Null
		for range pairs {
			cells := []Word{Null, Null}
			cells[cell] = value
			value = Pointer(len(store) + 1)
			store = append(store, Header(Pair, true, 8), cells[0], cells[1])
		}
		if text := store.Write(value); len(text) < 2*pairs || !strings.HasSuffix(text, ")") {
			t.Errorf("through cell %d: a long value has %d bytes", cell, len(text))
		}
		store[1+cell] = value
		if text := store.Write(value); len(text) > 2*circularBytes || !strings.HasSuffix(text, "…") {
			t.Errorf("through cell %d: a circular value has %d bytes", cell, len(text))
		}
	}
}

func FuzzReadImage(f *testing.F) {
	text, _ := json.Marshal(sample())
	f.Add(text)
	f.Fuzz(func(t *testing.T, text []byte) {
		image, err := ReadImage(bytes.NewReader(text))
		if (image == nil) == (err == nil) {
			t.Fatalf("got %v and %v", image, err)
		}
		for address := 0; err == nil && address <= len(image.Store); address++ {
			Store(image.Store).Brief(Pointer(address), 100)
		}
	})
}
