package proofs

import (
	"crypto/sha256"
	"fmt"
	"io"
	"slices"
	"sync"

	"piton-lsp/analysis"
	"piton-lsp/analysis/prove"
	"piton-lsp/internal/shared/controlflow"
	"piton-lsp/piton"
	"piton-lsp/piton/contract"
	"piton-lsp/syntax/sexp"
	"piton-lsp/syntax/source"
)

// A basis is all of the text that one contract's proof can depend on.
type basis struct {
	key [sha256.Size]byte
	// programs has the routine and all that it can reach, and parts has the text of each and of its
	// contract. A proof's places are kept as indices in these, so that it fits any state with the same key.
	programs []int
	parts    []source.Span
}

// An index gives the bases of a unit's contracts.
type index struct {
	state     *piton.State
	contracts map[int]*contract.Contract
	// shared covers what every proof sees: the word size, the limits and the data areas.
	shared []byte
}

func newIndex(unit *analysis.Unit) *index {
	state := unit.State
	x := &index{state: state, contracts: map[int]*contract.Contract{}}
	for _, c := range unit.Checked.Contracts {
		x.contracts[c.Program] = c
	}
	hash := sha256.New()
	fmt.Fprintln(hash, state.WordSize, state.MaxTemp, state.MaxCtrl)
	for _, area := range state.Areas {
		writeDatum(hash, area.Form)
	}
	x.shared = hash.Sum(nil)
	return x
}

// writeDatum writes a datum's spelling. One that is computed has none of its own, so its file stands for it.
func writeDatum(w io.Writer, datum *sexp.Node) {
	text := datum.Text()
	if !datum.Written() && datum.File != nil {
		text = datum.String() + datum.File.Text
	}
	fmt.Fprintf(w, "%d %s", len(text), text)
}

func (x *index) basisOf(c *contract.Contract) basis {
	b := basis{programs: x.reachable(c.Program)}
	hash := sha256.New()
	hash.Write(x.shared)
	for _, program := range b.programs {
		form := x.state.Programs[program].Form
		writeDatum(hash, form)
		b.parts = append(b.parts, form.Span)
		if own := x.contracts[program]; own != nil {
			fmt.Fprintf(hash, "contract %d %s", own.Span.Len(), own.Span.Text())
			b.parts = append(b.parts, own.Span)
		}
	}
	hash.Sum(b.key[:0])
	return b
}

// reachable returns a program and those that it calls, in an order that depends only on their text.
// Where control can go to a computed place, it may reach any.
func (x *index) reachable(start int) []int {
	reach := controlflow.Reach(x.state, start, controlflow.Calls)
	isPopJ := func(ins piton.Instruction) bool { return ins.Op == piton.PopJ }
	hasPopJ := func(program int) bool { return slices.ContainsFunc(x.state.Programs[program].Body, isPopJ) }
	if reach.CallsAnything || slices.ContainsFunc(reach.Programs, hasPopJ) {
		for program := range x.state.Programs {
			reach.Add(program)
		}
	}
	return reach.Programs
}

// A part is a span as an offset in one of a basis's parts.
type part struct {
	index      int
	start, end int32
}

// A kept proof has no places of its own: those in result index its basis's programs, and its spans are in spans.
type kept struct {
	result prove.Result
	spans  []part
}

// rewrite returns a copy of a result with each program's index and each span replaced.
func rewrite(result prove.Result, program func(int) int, span func(source.Span) source.Span) prove.Result {
	result.Obligations, result.Invariants = slices.Clone(result.Obligations), slices.Clone(result.Invariants)
	result.Relies, result.Reads = slices.Clone(result.Relies), slices.Clone(result.Reads)
	for i := range result.Obligations {
		left := &result.Obligations[i]
		left.At.Program, left.Span = program(left.At.Program), span(left.Span)
	}
	for i := range result.Invariants {
		result.Invariants[i].At.Program = program(result.Invariants[i].At.Program)
	}
	for _, programs := range [][]int{result.Relies, result.Reads} {
		for i := range programs {
			programs[i] = program(programs[i])
		}
	}
	if result.Counterexample != nil {
		example := *result.Counterexample
		example.At.Program, example.Span = program(example.At.Program), span(example.Span)
		result.Counterexample = &example
	}
	return result
}

// detach reports false if the result speaks of anything outside the basis.
func (b basis) detach(result *prove.Result) (k kept, ok bool) {
	ok = true
	k.result = rewrite(*result, func(program int) int {
		at := slices.Index(b.programs, program)
		ok = ok && at >= 0
		return at
	}, func(span source.Span) source.Span {
		at := slices.IndexFunc(b.parts, func(whole source.Span) bool { return whole.Contains(span) })
		ok = ok && at >= 0
		if ok {
			k.spans = append(k.spans, part{at, span.Start - b.parts[at].Start, span.End - b.parts[at].Start})
		}
		return source.Span{}
	})
	return k, ok
}

func (b basis) attach(k kept) *prove.Result {
	spans := k.spans
	return new(rewrite(k.result, func(at int) int { return b.programs[at] }, func(source.Span) source.Span {
		next := spans[0]
		spans = spans[1:]
		whole := b.parts[next.index]
		return source.Span{File: whole.File, Start: whole.Start + next.start, End: whole.Start + next.end}
	}))
}

// cache keeps the proofs that were used lately. When recent is full it becomes older, and the old older goes.
var cache struct {
	sync.Mutex
	recent, older map[[sha256.Size]byte]kept
}

func remember(b basis, result *prove.Result) {
	const generation = 4096
	k, ok := b.detach(result)
	if !ok {
		return
	}
	cache.Lock()
	defer cache.Unlock()
	if cache.recent == nil || len(cache.recent) >= generation {
		cache.older = cache.recent
		cache.recent = map[[sha256.Size]byte]kept{}
	}
	cache.recent[b.key] = k
}

// recall returns nil if the proof is not kept.
func recall(b basis) *prove.Result {
	cache.Lock()
	defer cache.Unlock()
	k, found := cache.recent[b.key]
	if !found {
		k, found = cache.older[b.key]
		if !found {
			return nil
		}
		cache.recent[b.key] = k
	}
	return b.attach(k)
}
