package interp

import (
	"math"
	"slices"
	"sync"

	"piton-lsp/piton"
)

const (
	// maxVersions bounds the blocks that start at one instruction and assume something.
	maxVersions = 8
	// maxTranslated bounds a translation's operations and blocks. Step runs the code that is left.
	maxTranslated = 1 << 19
	// Past roomySize a translation outgrows the processor's caches, so it stops repeating code.
	roomySize = 1 << 13
	// warmUp is how often Step runs code before it is translated, which costs about as much again.
	warmUp = 32
)

// A value is a register, or a constant if the register is 0.
type value struct {
	register register
	constant cell
}

func (v value) isConstant() bool { return v.register == 0 }

// A point says how to get the exact state back from a place in translated code.
type point struct {
	pc int
	// steps counts the instructions done since the block began.
	steps int64
	// pending holds the top of the temporary stack, which has not been stored there, deepest first.
	pending []value
	// With a tally, the instructions of the stretch from index done on were counted too soon.
	stretch *stretch
	done    int
}

// A block is a path through one program, with one way in and several ways out. It is translated
// for what is known on the way in, so one instruction may start several versions.
type block struct {
	// The block may be entered with at least length steps left, and a depth of at most ceiling.
	// Until it is translated, its length bars the way.
	length  int64
	ceiling int
	first   operation

	start point
	// types holds the type of each register that is known to be unboxed, without trailing Anys.
	types []piton.Type
	// adapter marks a block that only stores its pending values and joins a version without any.
	adapter bool
}

const untranslated = math.MaxInt64

// A translation holds the blocks of a layout's code. It grows as the code runs, and so serves one
// machine at a time.
type translation struct {
	*layout
	// entries holds for each instruction the block that assumes nothing, or nil.
	entries  []*block
	versions map[int][]*block
	// visits counts the arrivals at each instruction, up to warmUp.
	visits []uint8
	warmUp uint8
	size   int
	// tally is where the blocks count, or nil.
	tally *Tally
}

func newTranslation(l *layout, tally *Tally) *translation {
	n := len(l.code)
	return &translation{layout: l, entries: make([]*block, n), versions: map[int][]*block{}, visits: make([]uint8, n), warmUp: warmUp, tally: tally}
}

// A shelf keeps the translations that no machine is running, for all the clones of a machine.
type shelf struct {
	sync.Mutex
	idle []*translation
}

func (l *layout) borrowTranslation() *translation {
	l.shelf.Lock()
	defer l.shelf.Unlock()
	last := len(l.shelf.idle) - 1
	if last < 0 {
		return newTranslation(l, nil)
	}
	t := l.shelf.idle[last]
	l.shelf.idle = l.shelf.idle[:last]
	return t
}

func (l *layout) returnTranslation(t *translation) {
	l.shelf.Lock()
	defer l.shelf.Unlock()
	l.shelf.idle = append(l.shelf.idle, t)
}

// visit notes an arrival at an instruction, and reports whether to translate from there.
func (t *translation) visit(pc int) bool {
	if t.visits[pc] < t.warmUp {
		t.visits[pc]++
		return false
	}
	return t.size < maxTranslated && t.programAt(pc).FrameSize() <= maxFrame
}

func (t *translation) crowded() bool { return t.size > roomySize }

func (t *translation) startsBlock(pc int) bool { return t.entries[pc] != nil || t.versions[pc] != nil }

func (t *translation) newBlock(pc int, pending []value, types []piton.Type) *block {
	t.size++
	return &block{length: untranslated, start: point{pc: pc, pending: slices.Clone(pending)}, types: slices.Clone(types)}
}

func (t *translation) entry(pc int) *block {
	if t.entries[pc] == nil {
		t.entries[pc] = t.newBlock(pc, nil, nil)
	}
	return t.entries[pc]
}

// version returns a block for an instruction that assumes no more than is given, and as much of
// it as there is room for.
func (t *translation) version(pc int, pending []value, types []piton.Type) *block {
	for len(types) > 0 && types[len(types)-1] == piton.Any {
		types = types[:len(types)-1]
	}
	if len(pending)+len(types) == 0 {
		return t.entry(pc)
	}
	var best *block
	mostKnown := -1
	for _, b := range t.versions[pc] {
		if known, ok := b.assumes(pending, types); ok && known > mostKnown {
			best, mostKnown = b, known
		}
	}
	switch {
	case best != nil && slices.Equal(best.types, types):
	case len(t.versions[pc]) < maxVersions && (best == nil || !t.crowded()):
		best = t.newBlock(pc, pending, types)
		t.versions[pc] = append(t.versions[pc], best)
	case best != nil:
	case len(pending) > 0:
		best = t.newBlock(pc, pending, types)
		best.adapter = true
	default:
		best = t.entry(pc)
	}
	return best
}

// assumes reports whether all that a block assumes is given, and how many types that is.
func (b *block) assumes(pending []value, types []piton.Type) (known int, ok bool) {
	if len(b.types) > len(types) || !slices.Equal(b.start.pending, pending) {
		return 0, false
	}
	for r, assumed := range b.types {
		if assumed == piton.Any {
			continue
		}
		if assumed != types[r] {
			return 0, false
		}
		known++
	}
	return known, true
}
