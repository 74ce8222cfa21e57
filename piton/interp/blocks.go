package interp

import (
	"math"
	"slices"
	"sync"

	"piton-lsp/piton"
)

const (
	// maxVersions bounds the specialised blocks that start at one instruction. Without a bound, there
	// could be one for every combination of types and constants.
	maxVersions = 8
	// maxTranslated bounds a translation's size, and so its memory. Past it, Step runs whatever has not
	// been translated.
	maxTranslated = 1 << 19
	// A translation larger than cacheFriendlySize is taken not to fit the processor's caches. It then
	// prefers a jump to an existing block over a specialised copy of the same code.
	cacheFriendlySize = 1 << 13
	// warmUp is how many times Step runs a piece of code before it is translated. Translating costs
	// about as much as that many runs, so it would not pay for code that runs less often.
	warmUp = 32
	// maxWidenings bounds how often a translation is thrown away because an instruction met a boxed
	// number. After that, all arithmetic is translated to expect such numbers.
	maxWidenings = 32
)

// A value says where the translator can find an operand: in a register or, if register is 0, in
// constant.
type value struct {
	register register
	constant cell
}

func (v value) isConstant() bool { return v.register == 0 }

// A resumePoint says how to rebuild the machine's exact state at a place in translated code, so
// that Step can go on from there.
type resumePoint struct {
	pc int
	// steps counts the instructions done since the block began.
	steps int64
	// pending holds the top of the temporary stack, which has not been stored there, deepest first.
	pending []value
	// raw lists the locals and pending values that must become cells again.
	raw []rawRegister
	// With a tally, a stretch is counted whole on entry. Its instructions from index done on have
	// not run at this point, so their counts must be undone.
	stretch *stretch
	done    int
}

// A block is the translation of one path through a program. It has one way in and may have several
// ways out, so it is what compilers call a superblock. It is specialised for the pending values and
// the types that are known on the way in, so several versions may start at one instruction.
type block struct {
	// length is the number of instructions on the whole path, and maxDepth is the deepest that the
	// temporary stack may be on entry if none of them is to overflow it. operate tests both on entry,
	// in place of two tests at every instruction.
	length   int64
	maxDepth int
	// first is the head of the list of operations. It is held by value, to save following a pointer.
	first operation

	// start is the state on entry.
	start resumePoint
	// types holds what the block assumes of each register: Any for nothing but that it holds a cell, a
	// type for an unboxed cell of that type, or a type with the raw bit. Trailing Anys are left out.
	types []piton.Type
	// An adapter has no instructions. It packs its raw numbers, pushes its pending values, and jumps to
	// a version that expects neither. It serves where no version fits and no more may be made.
	adapter bool
}

// untranslated is the length of a block that has no operations yet. No run has that many steps left,
// so the test on entry fails, and operate needs no other test for such a block.
const untranslated = math.MaxInt64

// A translation holds the blocks of a layout's code. It grows as the code runs, and so serves one
// machine at a time.
type translation struct {
	*layout
	// entries holds for each instruction the block that assumes nothing, or nil. Step, returns and
	// computed jumps enter translated code through these.
	entries []*block
	// versions holds the specialised blocks that start at each instruction.
	versions map[int][]*block
	// sites is indexed as the code is.
	sites []site
	// used lists the instructions that have a block or a changed site, so that forget need not visit
	// all the code.
	used      []int
	widenings int
	warmUp    uint8
	// size counts the blocks and operations.
	size int
	// tally is where the blocks count, or nil.
	tally *Tally
}

// A site is what a translation has learnt of an instruction.
type site struct {
	// visits counts the arrivals, up to warmUp.
	visits uint8
	// used is set if the instruction is in translation.used, and translated if it is in a block.
	used, translated bool
	// wide is set once it has taken or given a boxed number.
	wide bool
}

func newTranslation(l *layout, tally *Tally) *translation {
	n := len(l.code)
	return &translation{layout: l, entries: make([]*block, n), versions: map[int][]*block{}, sites: make([]site, n), warmUp: warmUp, tally: tally}
}

// A translationPool keeps the translations that no machine is running, for all the clones of a machine.
type translationPool struct {
	sync.Mutex
	idle []*translation
}

func (l *layout) borrowTranslation() *translation {
	l.pool.Lock()
	defer l.pool.Unlock()
	last := len(l.pool.idle) - 1
	if last < 0 {
		return newTranslation(l, nil)
	}
	t := l.pool.idle[last]
	l.pool.idle = l.pool.idle[:last]
	return t
}

func (l *layout) returnTranslation(t *translation) {
	l.pool.Lock()
	defer l.pool.Unlock()
	l.pool.idle = append(l.pool.idle, t)
}

// visit counts an arrival at an instruction, and reports whether it is now hot enough to translate.
func (t *translation) visit(pc int) bool {
	if t.sites[pc].visits < t.warmUp {
		t.use(pc).visits++
		return false
	}
	return t.size < maxTranslated
}

// use returns an instruction's site, and lists it for forget.
func (t *translation) use(pc int) *site {
	s := &t.sites[pc]
	if !s.used {
		s.used = true
		t.used = append(t.used, pc)
	}
	if t.tally != nil {
		t.tally.reach(pc)
	}
	return s
}

// forget drops all the blocks and visit counts, in time proportional to their number. It remembers
// which instructions are wide, so that they are translated for boxed numbers next time.
func (t *translation) forget() {
	if t.tally != nil {
		t.tally.flush()
		t.tally.stretches = nil
	}
	for _, pc := range t.used {
		t.entries[pc] = nil
		t.sites[pc] = site{wide: t.sites[pc].wide}
		delete(t.versions, pc)
	}
	t.used = t.used[:0]
	t.size = 0
}

// widen notes that an instruction has met a boxed number. If it is already in a block, that block
// would leave it to Step every time. Blocks point at each other directly, so all of them are dropped.
func (t *translation) widen(pc int) {
	if t.isWide(pc) || !hasWideForm(t.code[pc].Op) {
		return
	}
	t.sites[pc].wide = true
	if t.sites[pc].translated {
		t.widenings++
		t.forget()
	}
}

// isWide reports whether to translate an instruction for boxed numbers. Unless the word is narrow,
// NOT-BITV always meets one: either its operand or its result has the top bit set.
func (t *translation) isWide(pc int) bool {
	op := t.code[pc].Op
	return t.sites[pc].wide || op == piton.NotBitv && !t.word.narrow || t.widenings >= maxWidenings && hasWideForm(op)
}

func (t *translation) outgrewCache() bool { return t.size > cacheFriendlySize }

func (t *translation) startsBlock(pc int) bool { return t.entries[pc] != nil || t.versions[pc] != nil }

func (t *translation) newBlock(pc int, pending []value, types []piton.Type) *block {
	t.size++
	t.use(pc)
	start := resumePoint{pc: pc, pending: slices.Clone(pending), raw: rawRegisters(types, windowSize-1, nil)}
	return &block{length: untranslated, start: start, types: slices.Clone(types)}
}

func (t *translation) entry(pc int) *block {
	if t.entries[pc] == nil {
		t.entries[pc] = t.newBlock(pc, nil, nil)
	}
	return t.entries[pc]
}

// version returns a block that starts at an instruction and is valid for the given pending values
// and types. It makes one specialised for them if the limits allow, and otherwise picks the most
// specialised one that fits.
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
		if known, ok := b.accepts(pending, types); ok && known > mostKnown {
			best, mostKnown = b, known
		}
	}
	switch {
	case best != nil && slices.Equal(best.types, types):
		// This version knows all that there is to know.
	case len(t.versions[pc]) < maxVersions && (best == nil || !t.outgrewCache()):
		best = t.newBlock(pc, pending, types)
		t.versions[pc] = append(t.versions[pc], best)
	case best != nil:
		// A version that knows less will have to do.
	case len(pending) > 0 || slices.ContainsFunc(types, isRaw):
		best = t.newBlock(pc, pending, types)
		best.adapter = true
	default:
		// Nothing needs converting, so the types can simply be forgotten.
		best = t.entry(pc)
	}
	return best
}

// accepts reports whether a block may be entered with the given pending values and types, and how many
// types it assumes. A block may know less about a cell than its predecessor does. But the two must
// agree on the pending values and on which registers are raw, as those say where and how the data is
// held.
func (b *block) accepts(pending []value, types []piton.Type) (known int, ok bool) {
	if len(b.types) > len(types) || !slices.Equal(b.start.pending, pending) {
		return 0, false
	}
	if slices.ContainsFunc(types[len(b.types):], isRaw) {
		return 0, false
	}
	for r, assumed := range b.types {
		if assumed == piton.Any && !isRaw(types[r]) {
			continue
		}
		if assumed != types[r] {
			return 0, false
		}
		known++
	}
	return known, true
}
