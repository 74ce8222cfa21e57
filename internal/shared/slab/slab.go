// Package slab makes many small values at the cost of few allocations, by cutting them from larger chunks.
//
// It suits values that all live as long as each other, such as the parts of a tree. Go frees a chunk
// only as a whole, so one value that is kept keeps its neighbours.
package slab

import "cmp"

// A Slab hands out values of one type. The zero Slab is ready for use.
type Slab[T any] struct {
	// MaxChunk is the most values that one chunk holds. If it is 0, that is defaultMaxChunk.
	MaxChunk int

	// free is what is left of the last chunk, and size is how large that chunk was.
	free []T
	size int
}

// Chunks start small and double, so that a small file pays for little and a large one allocates seldom.
const (
	firstChunk      = 8
	defaultMaxChunk = 256
)

// New returns a pointer to a copy of a value.
func (s *Slab[T]) New(value T) *T {
	made := &s.Make(1)[0]
	*made = value
	return made
}

// Make returns so many zero values. They have no spare capacity, so an append cannot overwrite a neighbour.
func (s *Slab[T]) Make(count int) []T {
	if count > len(s.free) {
		maxChunk := cmp.Or(s.MaxChunk, defaultMaxChunk)
		// Starting a chunk wastes the rest of the last one. A long run gets an allocation of its
		// own, which keeps that waste below an eighth of a full chunk.
		if count > maxChunk/8 {
			return make([]T, count)
		}
		s.size = min(max(2*s.size, firstChunk, count), maxChunk)
		s.free = make([]T, s.size)
	}
	made := s.free[:count:count]
	s.free = s.free[count:]
	return made
}
