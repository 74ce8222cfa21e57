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
	"piton-lsp/internal/shared/includegraph"
	"piton-lsp/internal/shared/terms"
	"piton-lsp/piton"
	"piton-lsp/piton/contract"
	"piton-lsp/syntax/sexp"
	"piton-lsp/syntax/source"
)

// A basis is all of the text that one contract's proof can depend on: the routine, the programs
// that it can reach, their contracts, the definitions that those use, and the file's data and limits.
type basis struct {
	// key is the hash of that text. Two contracts with the same key have the same proof, apart from
	// where things are in the file.
	key [sha256.Size]byte
	// programs lists the routine and all that it can reach. Their order depends only on their text,
	// so a position in this list means the same in every basis with this key.
	programs []int
	// sources has the span of each of those programs, each followed by that of its contract if it
	// has one. The spans of the definitions come last.
	sources []source.Span
}

// A basisIndex finds the bases of a unit's contracts, and does the work that they share only once.
type basisIndex struct {
	state     *piton.State
	contracts map[int]*contract.Contract
	files     *includegraph.Graph
	// shared is the hash of what every proof depends on: the word size, the stack limits and the
	// data areas.
	shared []byte
}

func newBasisIndex(unit *analysis.Unit) *basisIndex {
	state := unit.State
	x := &basisIndex{state: state, contracts: byProgram(unit), files: includegraph.New(unit.Checked.Source.Home, unit.Checked.Source.Includes)}
	hash := sha256.New()
	fmt.Fprintln(hash, state.WordSize, state.MaxTemp, state.MaxCtrl, state.Target.Name)
	for _, area := range state.Areas {
		writeDatum(hash, area.Form)
	}
	x.shared = hash.Sum(nil)
	return x
}

// writeDatum adds a datum's text to a hash. The length goes first, so that two different sequences
// of texts cannot run together into the same bytes. A datum that was computed, and not written out,
// has no text of its own, so its printed form and its whole file stand for it.
func writeDatum(w io.Writer, datum *sexp.Node) {
	text := datum.Text()
	if !datum.Written() && datum.File != nil {
		text = datum.String() + datum.File.Text
	}
	fmt.Fprintf(w, "%d %s", len(text), text)
}

// writeTerms adds the meaning of some terms to a hash, with their names resolved.
func writeTerms(w io.Writer, all []*contract.Term) {
	definitions := terms.Definitions(all...)
	terms.Walk(func(t *contract.Term) {
		fmt.Fprintln(w, int(t.Op), len(t.Args), t.Name, t.Index, t.Value, slices.Index(definitions, t.Definition))
		if t.Definition != nil {
			fmt.Fprintln(w, t.Definition.Formals)
		}
	}, all...)
}

func (x *basisIndex) basisOf(c *contract.Contract) basis {
	b := basis{programs: x.reachable(c.Program)}
	hash := sha256.New()
	hash.Write(x.shared)
	var used []*contract.Term
	for _, program := range b.programs {
		form := x.state.Programs[program].Form
		writeDatum(hash, form)
		fmt.Fprint(hash, x.state.Programs[program].Displaces.File != nil)
		b.sources = append(b.sources, form.Span)
		if own := x.contracts[program]; own != nil {
			fmt.Fprintf(hash, "contract %d %s", own.Span.Len(), own.Span.Text())
			b.sources = append(b.sources, own.Span)
			used = append(used, terms.Of(own)...)
		}
	}
	for _, hint := range c.Hints {
		fmt.Fprint(hash, "hint ", hint.Offset)
		writeTerms(hash, hint.Terms)
	}
	// Two files may each have a definition of one name, so the text does not say which a term calls.
	writeTerms(hash, used)
	for _, d := range terms.Definitions(used...) {
		fmt.Fprintf(hash, "definition %d %s", d.Span.Len(), d.Span.Text())
		b.sources = append(b.sources, d.Span)
	}
	hash.Sum(b.key[:0])
	return b
}

// reachable returns a program and those that it calls, in an order that depends only on their text.
// Where control can go to a computed place, it may reach any.
func (x *basisIndex) reachable(start int) []int {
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

// A relativeSpan is a span that does not depend on where its text is in the file. It lies inside
// basis.sources[source], and start and end are offsets from the beginning of that.
type relativeSpan struct {
	source     int
	start, end int32
}

// A cachedProof is a result that is tied to no version of the file. Where the result would have a
// program's index in the state, it has a position in basis.programs. Its spans are blank, and are
// kept in spans, in the order in which mapPlaces visits them.
type cachedProof struct {
	result prove.Result
	spans  []relativeSpan
	// solver is Proof.solver. It counts only if the result depends on a solver.
	solver string
}

// mapPlaces returns a copy of a result with each program's index and each span replaced. It always
// visits the spans in the same order, which detach and attach rely on.
func mapPlaces(result prove.Result, program func(int) int, span func(source.Span) source.Span) prove.Result {
	result.Obligations, result.Invariants = slices.Clone(result.Obligations), slices.Clone(result.Invariants)
	result.Relies, result.Reads = slices.Clone(result.Relies), slices.Clone(result.Reads)
	for i := range result.Obligations {
		left := &result.Obligations[i]
		left.At.Program, left.Span = program(left.At.Program), span(left.Span)
	}
	for i := range result.Invariants {
		result.Invariants[i].At.Program = program(result.Invariants[i].At.Program)
	}
	result.Guessed = slices.Clone(result.Guessed)
	for i := range result.Guessed {
		result.Guessed[i].At.Program = program(result.Guessed[i].At.Program)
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

// detach makes a result's places relative to the basis. It reports false if one lies outside the
// basis, and the result then cannot be cached.
func (b basis) detach(result *prove.Result) (k cachedProof, ok bool) {
	ok = true
	k.result = mapPlaces(*result, func(program int) int {
		at := slices.Index(b.programs, program)
		ok = ok && at >= 0
		return at
	}, func(span source.Span) source.Span {
		at := slices.IndexFunc(b.sources, func(whole source.Span) bool { return whole.Contains(span) })
		ok = ok && at >= 0
		if ok {
			k.spans = append(k.spans, relativeSpan{at, span.Start - b.sources[at].Start, span.End - b.sources[at].Start})
		}
		return source.Span{}
	})
	return k, ok
}

// attach is the inverse of detach: it gives a cached proof its places in the file that b comes
// from.
func (b basis) attach(k cachedProof) *prove.Result {
	spans := k.spans
	return new(mapPlaces(k.result, func(at int) int { return b.programs[at] }, func(source.Span) source.Span {
		next := spans[0]
		spans = spans[1:]
		whole := b.sources[next.source]
		return source.Span{File: whole.File, Start: whole.Start + next.start, End: whole.Start + next.end}
	}))
}

// cache keeps the proofs that were used lately, in two generations. A proof that is stored or used
// goes into recent. When recent is full it replaces older, whose proofs are dropped. That comes
// close to dropping the least recently used, and needs no list of uses.
var cache struct {
	sync.Mutex
	recent, older map[[sha256.Size]byte]cachedProof
}

// dependsOnSolver reports whether a result might be different with another solver, or with none.
func dependsOnSolver(result *prove.Result) bool {
	if result.Status == prove.Proved {
		return result.By != prove.BuiltIn
	}
	return result.Status == prove.Unknown && !result.Vacuous
}

// remember caches a routine's own proof, if all its places are inside its basis. A proof that the
// solver left undecided is not kept, since the next try may succeed. Nor is the verdict of a second try
// that rests on unproved contracts, since the cache has no place for those.
func remember(b basis, p Proof) {
	// This is how many proofs recent takes before it becomes older.
	const generation = 4096
	k, ok := b.detach(p.Result)
	if !ok || p.SolverUndecided || len(p.restsOn) > 0 {
		return
	}
	k.solver = p.solver
	cache.Lock()
	defer cache.Unlock()
	if cache.recent == nil || len(cache.recent) >= generation {
		cache.older = cache.recent
		cache.recent = map[[sha256.Size]byte]cachedProof{}
	}
	cache.recent[b.key] = k
}

// recall returns the cached proof for a basis, with its places in the present file, or nil if there
// is none that holds with the given solver.
func recall(b basis, solver string) *prove.Result {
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
	if k.solver != solver && dependsOnSolver(&k.result) {
		return nil
	}
	return b.attach(k)
}
