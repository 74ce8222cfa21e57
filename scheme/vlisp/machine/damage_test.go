package machine_test

import (
	"encoding/binary"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"piton-lsp/internal/testsupport/conformance"
	"piton-lsp/scheme/vlisp/machine"
	"piton-lsp/scheme/vlisp/sbc"
)

// imageOf makes a root with the literals 5, a location without a value, the root itself, and a mutable pair.
func imageOf(code ...byte) *sbc.Image {
	const codeAt = 15
	store := sbc.Store{
		sbc.Header(sbc.Template, false, 20), sbc.Pointer(codeAt), sbc.Fixnum(5), sbc.Pointer(9), sbc.Pointer(1), sbc.Pointer(12),
		sbc.Header(sbc.String, false, 1), 'g' << 24,
		sbc.Header(sbc.Location, true, 8), sbc.Undefined, sbc.Pointer(7),
		sbc.Header(sbc.Pair, true, 8), sbc.Pointer(7), sbc.Null,
		sbc.Header(sbc.CodeVector, false, len(code)),
	}
	store = append(store, make(sbc.Store, (len(code)+3)/4)...)
	for i, b := range code {
		store.SetByte(sbc.Pointer(codeAt), i, b)
	}
	return &sbc.Image{Store: store, Root: sbc.Pointer(1)}
}

func TestDamagedCodeFailsWithItsCause(t *testing.T) {
	for want, code := range map[string][]byte{
		"at offset 0 of the template at address 1, the code ends": {},
		"at offset 1 of the template at address 1, the code ends": {9, 6, 0},
		"at offset 515 of the template":                           {13, 2, 0},
		"no rule has the opcode 200":                              {200},
		"no rule has the opcode 18":                               {18},
		"no rule has the opcode 19":                               {19, 1},
		"literal has the index 0":                                 {3, 0},
		"global has the index 5":                                  {5, 5},
		"closure needs a template, but found 5":                   {4, 1},
		"set-global! needs a location, but found #<template>":     {7, 3},
		"local 0 1 names no variable":                             {6, 0, 1},
		"set-local! 0 0 names no variable":                        {9, 10, 1, 8, 0, 0},
		"make-env 2 finds 1 value on the stack":                   {9, 10, 2},
		"make-rest-list 1 finds 0 values":                         {11, 1},
		"primitive-throw needs a continuation, but found 5":       {3, 1, 17},
		"takes 2 arguments, but was given 0":                      {byte(sbc.Cons)},
		"g is not defined":                                        {5, 2},
	} {
		if got := runAll(t, imageOf(code...), machine.Config{}, 100); !strings.Contains(got.failure, want) {
			t.Errorf("%v: got %+v, want %q", code, got, want)
		}
	}
}

func TestEndlessPushingFails(t *testing.T) {
	image := imageOf(append(slices.Repeat([]byte{byte(sbc.Push)}, 1<<16), byte(sbc.MakeClosure), 3, byte(sbc.Call), 0)...)
	if got := runAll(t, image, machine.Config{}, 1<<23); !strings.Contains(got.failure, "the argument stack is full") {
		t.Errorf("got %+v", got)
	}
}

// runDamaged holds the machines to one outcome, unless the image is refused or a store fills.
func runDamaged(t *testing.T, image *sbc.Image) (ran bool) {
	const steps = 1500
	config := machine.Config{NoFiles: true, HeapWords: 1 << 15}
	if _, err := machine.NewMicrocoded(image, config); err != nil {
		return false
	}
	want := runMicrocoded(t, image, config, steps)
	config.CollectAlways = true
	got, _ := runFinite(t, image, config, steps)
	if got != want && !strings.Contains(got.failure+want.failure, " is full") {
		t.Fatalf("the finite machine gives\n%+v\nand the microcoded one\n%+v\nfor %v", got, want, image.Store)
	}
	config.CollectAlways = false
	compareWithStep(t, image, config, steps)
	return true
}

func TestDamagedImages(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	ran, refused := 0, 0
	for _, c := range conformance.VLISP(t)[:30] {
		whole := readImage(t, c)
		for range 40 {
			image := &sbc.Image{Store: slices.Clone(whole.Store), Root: whole.Root}
			word := &image.Store[random.IntN(len(image.Store))]
			if random.IntN(2) == 0 {
				*word ^= 1 << random.IntN(32)
			} else {
				*word = whole.Store[random.IntN(len(whole.Store))]
			}
			if runDamaged(t, image) {
				ran++
			} else {
				refused++
			}
		}
	}
	if ran < 100 || refused < 100 {
		t.Errorf("%d images ran, and %d were refused", ran, refused)
	}
}

func TestPrimitivesTakeAnyValue(t *testing.T) {
	values := [][]byte{
		{3, 1}, {3, 2}, {3, 4}, {4, 3}, {12}, {10, 0, 6, 0, 0}, {2, 0, 5, 0, 3, 4, 9, byte(sbc.Car), 1},
		{2, 0, 2, 0, byte(sbc.CurrentOutput), 1}, {2, 0, 2, 0, byte(sbc.Add), 1}, {2, 0, 5, 0, 3, 1, 9, byte(sbc.MakeVector), 1},
		{2, 0, 5, 0, 3, 1, 9, byte(sbc.MakeString), 1}, {2, 0, 5, 0, 3, 1, 9, byte(sbc.IntegerToChar), 1},
	}
	random := rand.New(rand.NewPCG(3, 4))
	for op := sbc.CallCC; op.IsPrimitive(); op++ {
		for range 40 {
			var code []byte
			for range op.Info().Least + random.IntN(3)/2 {
				code = append(append(code, values[random.IntN(len(values))]...), byte(sbc.Push))
			}
			if !runDamaged(t, imageOf(append(code, byte(op), byte(sbc.Return))...)) {
				t.Fatal("refused")
			}
		}
	}
}

func FuzzRun(f *testing.F) {
	f.Add([]byte{4, 3, 9, byte(sbc.CallCC)}, []byte{})
	f.Add([]byte{3, 4, 9, 3, 4, 9, byte(sbc.SetCdr), 4, 3, 7, 2, 2, 0, 2, 0, 0, 0, 1}, []byte{2, 0, 0, 0, 29})
	f.Fuzz(func(t *testing.T, code, patches []byte) {
		image := imageOf(code...)
		for ; len(patches) >= 5; patches = patches[5:] {
			image.Store[int(patches[0])%len(image.Store)] = sbc.Word(binary.BigEndian.Uint32(patches[1:]))
		}
		runDamaged(t, image)
	})
}
