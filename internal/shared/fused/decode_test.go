package fused

import (
	"slices"
	"testing"
)

// assemble gives each immediate operand the value 1.
func assemble(code sequence) (words []uint32) {
	for _, i := range code {
		words = append(words, uint32(i))
		if i.hasImmediate() {
			words = append(words, 1)
		}
	}
	return words
}

func TestEveryKindHasAnIdiomThatDecodesToIt(t *testing.T) {
	for k := opSkip + 1; k <= opIfStackFull; k++ {
		if !slices.ContainsFunc(idioms(), func(i idiom) bool { return i.kind == k }) {
			t.Errorf("kind %d has no idiom", k)
		}
	}
	for _, i := range idioms() {
		c := &Core{Memory: assemble(i.code)}
		o := c.code.at(0)
		c.decode(o)
		if o.kind != i.kind || int(o.count) != len(i.code) {
			t.Errorf("the idiom of kind %d decodes as kind %d with %d instructions", i.kind, o.kind, o.count)
		}
	}
}

func TestMoreCodeThanTheCacheHolds(t *testing.T) {
	code := slices.Repeat(assemble(compute(aluIncr, 0, atTSP, atTSP)), maxOps+100)
	c := &Core{Registers: [16]uint32{tsp: uint32(len(code)) + 4}, Memory: append(code, make([]uint32, 8)...)}
	_, err := c.Run(uint64(len(code)), func(n uint64) (uint64, error) {
		c.Memory[c.Registers[tsp]] += uint32(n)
		c.Registers[pc] += uint32(n)
		return n, nil
	})
	if sum := c.Memory[c.Registers[tsp]]; err != nil || int(sum) != len(code) || len(c.code.ops) > maxOps {
		t.Errorf("counted to %d of %d with %d ops, error %v", sum, len(code), len(c.code.ops), err)
	}
}
