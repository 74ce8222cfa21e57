package fm8502

import (
	"bytes"
	"encoding/json"
	"slices"
	"testing"

	"piton-lsp/internal/testsupport/conformance"
)

// An emulation is the expected end of a run.
type emulation struct {
	Instructions uint64
	Registers    [8]uint32
	Flags        Flags
	Changed      [][2]uint32
}

var stepN = (*CPU).steps

func sameImage(a, b Image) bool {
	return a.Registers == b.Registers && a.Flags == b.Flags && slices.Equal(a.Memory, b.Memory)
}

// eachEmulation visits the conformance cases that give both an image and the end of its run.
func eachEmulation(t *testing.T, visit func(name string, image Image, want emulation)) {
	visited := 0
	for _, c := range conformance.Load(t, "fm8502", "instructions", "programs", "resumed", "edges") {
		text := c.Image
		if text == nil {
			text = c.Link
		}
		if text == nil || c.Emulate == nil {
			continue
		}
		image, err := ReadImage(bytes.NewReader(text))
		if err != nil {
			t.Fatalf("%s: %v", c.Name, err)
		}
		var want emulation
		if err := json.Unmarshal(c.Emulate, &want); err != nil {
			t.Fatalf("%s: %v", c.Name, err)
		}
		visit(c.Name, image, want)
		visited++
	}
	if visited < 700 {
		t.Fatalf("only %d cases have an image", visited)
	}
}

func TestConformance(t *testing.T) {
	eachEmulation(t, func(name string, image Image, end emulation) {
		want := Image{end.Registers, end.Flags, slices.Clone(image.Memory)}
		for _, change := range end.Changed {
			want.Memory[change[0]] = change[1]
		}
		for path, run := range map[string]func(*CPU, uint64) (uint64, error){"Step": stepN, "Run": (*CPU).Run} {
			c := New(image)
			if done, err := run(c, end.Instructions); done != end.Instructions || err != nil {
				t.Errorf("%s: %s stopped after %d instructions: %v", name, path, done, err)
			} else if !sameImage(c.Image(), want) {
				t.Errorf("%s: %s gave\n%v, want\n%v", name, path, c.Image(), want)
			}
		}
	})
}
