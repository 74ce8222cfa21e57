// Package slab makes many small values at the cost of few allocations.
//
// It suits the parts of a tree, which all live as long as each other: one that is kept keeps its neighbours.
package slab

// A Slab hands out values of one type. The zero Slab is ready for use.
type Slab[T any] struct {
	free []T
	// size is that of the last chunk. Chunks grow, so that a small file pays for little.
	size int
}

// New returns a pointer to a copy of a value.
func (s *Slab[T]) New(value T) *T {
	made := &s.Make(1)[0]
	*made = value
	return made
}

// Make returns so many zero values, with no room after them.
func (s *Slab[T]) Make(count int) []T {
	const smallest, largest = 8, 256
	if count > len(s.free) {
		s.size = min(max(2*s.size, smallest), largest)
		s.free = make([]T, max(s.size, count))
	}
	made := s.free[:count:count]
	s.free = s.free[count:]
	return made
}
