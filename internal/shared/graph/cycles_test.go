package graph

import (
	"slices"
	"testing"
)

func TestCycles(t *testing.T) {
	// The search enters the cycle of 1 and 3 at 3, and 4 has an edge to itself.
	got := Cycles(6, func(link func(from, to int)) {
		for _, edge := range [][2]int{{0, 3}, {3, 1}, {1, 3}, {1, 2}, {2, 4}, {4, 4}} {
			link(edge[0], edge[1])
		}
	})
	if want := []int{-1, 1, -1, 1, 4, -1}; !slices.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}
