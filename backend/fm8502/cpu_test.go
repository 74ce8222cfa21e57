package fm8502

import (
	"errors"
	"math"
	"testing"
)

func TestFaultExplainsItselfAndChangesNothing(t *testing.T) {
	for want, image := range map[string]Image{
		"cannot fetch the instruction at address 0, outside the image of 0 words": {},
		"cannot fetch the instruction at address 7, outside the image of 1 word": {
			Registers: [8]uint32{pc: 7}, Memory: []uint32{0}},
		"the instruction at address 0, (MOVE NIL X (PC 1)), reads address 1, outside the image of 1 word": {
			Memory: assemble(move(inX, immediate), 0)[:1]},
		"the instruction at address 0, (MOVE (Z) X (-1 TSP)), reads address 4294967295, outside the image of 1 word": {
			Memory: assemble(moveSetting(flagZ, inX, tpush))},
		"the instruction at address 0, (MOVE NIL (-1 CSP) (-1 TSP)), writes address 8, outside the image of 1 word": {
			Registers: [8]uint32{csp: 9, tsp: 1}, Memory: assemble(move(cpush, tpush))},
		"the instruction at address 0, (MOVE NIL (-1 TSP) (-1 TSP)), writes address 4294967295, outside the image of 1 word": {
			Registers: [8]uint32{tsp: 1}, Memory: assemble(move(tpush, tpush))},
	} {
		c := New(image)
		done, err := c.Run(math.MaxUint64)
		var fault *Fault
		if done != 0 || !errors.As(err, &fault) || err.Error() != want || !sameImage(c.Image(), image) {
			t.Errorf("ran %d to %v with error %v; want %s", done, c.Image(), err, want)
		}
	}
}

func TestStore(t *testing.T) {
	image := Image{Memory: []uint32{1, 2}}
	c := New(image)
	if err := c.Store(1, 5); err != nil || c.Image().Memory[1] != 5 || image.Memory[1] != 2 {
		t.Errorf("memory %v from %v, error %v", c.Image().Memory, image.Memory, err)
	}
	const want = "cannot store at address 2, outside the image of 2 words"
	if err := c.Store(2, 5); err == nil || err.Error() != want {
		t.Errorf("error %v, want %s", err, want)
	}
}

func TestDisassemble(t *testing.T) {
	for word, want := range map[uint32]string{
		0:          "(MOVE NIL PC PC)",
		1016440:    "(MOVE NIL (-1 TSP) (PC 1))",
		1019067:    "(MOVE (Z N) Y (TSP 1))",
		465252:     "(SUB (N V) (TSP) X)",
		598379:     "(ASR (C) (TSP) (TSP))",
		425988:     "(MOVE-NN NIL PC X)",
		229752:     "(MOVE-V NIL (TSP) (PC 1))",
		0x8000:     "(MOVE-NC NIL PC PC)",
		0x800e6:    "(ROR NIL R7 R6)",
		0xffffffff: "(MOVE (Z N V C) (R7 1) (R7 1))",
	} {
		if got := Disassemble(word); got != want {
			t.Errorf("%d is %s, want %s", word, got, want)
		}
	}
}
