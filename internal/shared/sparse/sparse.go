// Package sparse has an array that takes memory only where it has been written, and that is copied
// in constant time.
//
// The array is a tree, whose leaves hold the values. A copy shares every node with the original.
// Each node names the one array that may change it in place, and any other array replaces the node
// with its own copy before it writes there.
package sparse

import "slices"

const (
	bits  = 5
	width = 1 << bits
)

// An Array holds T's zero value at every index from 0 up, until Set puts another there. The zero
// Array is ready to use. Copy one only with Clone.
type Array[T comparable] struct {
	root *node[T]
	// shift is how far an index moves right to choose among the root's children. It is 0 for a leaf.
	shift int
	owner *owner
}

// An owner is only an identity. It has a size so that two of them cannot share an address.
type owner struct{ _ byte }

type node[T comparable] struct {
	owner    *owner
	children []*node[T]
	values   []T
}

// Get returns the value at an index.
func (a *Array[T]) Get(index int) (value T) {
	if index>>a.shift >= width {
		return value
	}
	n := a.root
	for shift := a.shift; n != nil && shift > 0; shift -= bits {
		n = n.children[index>>shift%width]
	}
	if n == nil {
		return value
	}
	return n.values[index%width]
}

// Set stores a value at an index.
func (a *Array[T]) Set(index int, value T) {
	if a.owner == nil {
		a.owner = new(owner)
	}
	for index>>a.shift >= width {
		a.grow()
	}
	link := &a.root
	for shift := a.shift; shift > 0; shift -= bits {
		*link = a.own(*link, shift)
		link = &(*link).children[index>>shift%width]
	}
	*link = a.own(*link, 0)
	(*link).values[index%width] = value
}

// grow puts a new root above the old one.
func (a *Array[T]) grow() {
	old := a.root
	a.shift += bits
	a.root = a.own(nil, a.shift)
	a.root.children[0] = old
}

// own returns a node that has n's contents, and that the array may change.
func (a *Array[T]) own(n *node[T], shift int) *node[T] {
	switch {
	case n == nil && shift == 0:
		return &node[T]{owner: a.owner, values: make([]T, width)}
	case n == nil:
		return &node[T]{owner: a.owner, children: make([]*node[T], width)}
	case n.owner != a.owner:
		return &node[T]{a.owner, slices.Clone(n.children), slices.Clone(n.values)}
	}
	return n
}

// Clone returns an independent copy. It counts as a write to the original, which gives up its nodes.
func (a *Array[T]) Clone() Array[T] {
	a.owner = nil
	return *a
}

// Differences calls visit with each index at which two arrays differ, in order. It does not look
// inside the nodes that they share, so it is quick for an array and a recent clone.
func Differences[T comparable](a, b Array[T], visit func(index int)) {
	for a.shift < b.shift {
		a.grow()
	}
	for b.shift < a.shift {
		b.grow()
	}
	differences(a.root, b.root, a.shift, 0, visit)
}

func differences[T comparable](a, b *node[T], shift, start int, visit func(index int)) {
	if a == b {
		return
	}
	for i := range width {
		if shift > 0 {
			differences(a.child(i), b.child(i), shift-bits, start+i<<shift, visit)
		} else if a.value(i) != b.value(i) {
			visit(start + i)
		}
	}
}

func (n *node[T]) child(i int) *node[T] {
	if n == nil {
		return nil
	}
	return n.children[i]
}

func (n *node[T]) value(i int) (value T) {
	if n == nil {
		return value
	}
	return n.values[i]
}
