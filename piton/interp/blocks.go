package interp

import (
	"math"
	"slices"
	"sync"

	"piton-lsp/piton"
)

const (
	// maxVersions bounds the specialised blocks that start at one instruction.
	maxVersions = 8
	// maxTranslated bounds a translation's operations and blocks. Step runs the code that is left.
	maxTranslated = 1 << 19
	// Past cacheFriendlySize a translation outgrows the processor's caches, so it stops duplicating code.
	cacheFriendlySize = 1 << 13
	// warmUp is how often Step runs code before it is translated, which costs about as much again.
	warmUp = 32
	// maxWidenings bounds how often boxed numbers make a translation start again. After that, all
	// its arithmetic expects them.
	maxWidenings = 32
)

// A value is a register, or a constant if the register is 0.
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

// A block is a path through one program, with one way in and several ways out. It is translated
// for what is known on the way in, so one instruction may start several versions.
type block struct {
	// The block may be entered with at least length steps left, and a depth of at most ceiling.
	// Until it is translated, its length is the constant untranslated, so that test always fails.
	length  int64
	ceiling int
	first   operation

	start resumePoint
	// types holds the type of each register that is known to be unboxed or raw, without trailing Anys.
	types []piton.Type
	// adapter marks a block that only packs its raw numbers and stores its pending values, and joins
	// a version without either.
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
	sites    []site
	// used lists the instructions with an entry or a site to clear.
	used      []int
	widenings int
	warmUp    uint8
	size      int
	// tally is where the blocks count, or nil.
	tally *Tally
}

// A site is what a translation has learnt of an instruction.
type site struct {
	// visits counts the arrivals, up to warmUp.
	visits uint8
	// used is set if the instruction is in the list of that name, and translated if it is in a block.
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

// forget drops all the blocks, in time that depends on their number.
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

// widen notes that an instruction has met a boxed number, and drops blocks that do not expect that.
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

// isWide reports whether to translate an instruction for boxed numbers.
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
	case len(t.versions[pc]) < maxVersions && (best == nil || !t.outgrewCache()):
		best = t.newBlock(pc, pending, types)
		t.versions[pc] = append(t.versions[pc], best)
	case best != nil:
	case len(pending) > 0 || slices.ContainsFunc(types, isRaw):
		best = t.newBlock(pc, pending, types)
		best.adapter = true
	default:
		best = t.entry(pc)
	}
	return best
}

// accepts reports whether the pending values and types meet a block's assumptions, and how many
// types the block assumes.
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
