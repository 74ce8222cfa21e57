package slab

import (
	"math/rand/v2"
	"slices"
	"testing"
)

func TestRunsAreZeroAndDoNotOverlap(t *testing.T) {
	for _, maxChunk := range []int{0, 1, 2048} {
		s := Slab[int]{MaxChunk: maxChunk}
		random := rand.New(rand.NewPCG(1, 2))
		var runs [][]int
		for mark := range 500 {
			count := random.IntN(1 << random.IntN(10))
			run := s.Make(count)
			if !slices.Equal(run, make([]int, count)) || cap(run) != count {
				t.Fatalf("Make(%d) gives %v, with capacity %d", count, run, cap(run))
			}
			for i := range run {
				run[i] = mark
			}
			runs = append(runs, run)
		}
		for mark, run := range runs {
			if !slices.Equal(run, slices.Repeat([]int{mark}, len(run))) {
				t.Fatalf("run %d was overwritten: %v", mark, run)
			}
		}
	}
}
