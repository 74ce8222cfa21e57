package check

import (
	"cmp"
	"encoding/binary"
	"slices"
	"strings"

	"piton-lsp/internal/shared/slab"
	"piton-lsp/scheme/prescheme/types"
	"piton-lsp/syntax/source"
)

// A term is a type while it is being inferred. It is a node of a union-find structure: terms that must
// be equal form a tree, and only the root's shape and final count.
type term struct {
	parent *term
	// shape is nil as long as the term is a type variable, of which nothing is known.
	shape *shape
	// final is a procedure's type, once it is settled.
	final *types.Type
	// rank bounds the height of the term's tree.
	rank uint8
	// settling is set when settle starts on the term. To meet it again while final is nil is to have
	// found a type that contains itself.
	settling bool
}

// A shape is the outermost constructor of a type, such as Int or "procedure of two arguments". It also
// records its origin, the place in the text that gave rise to it, so that an error can point at both
// sides of a mismatch.
type shape struct {
	kind types.Kind
	// parts are a procedure's parameters, and last its result.
	parts []*term
	at    source.Span
	// neededBy is "" if the text at the origin has this type, as 1 has Int. If the text is only
	// required to have it, as x is in (+ x 1), neededBy names what requires it.
	neededBy string
	// isArm is set if the origin is one arm of a conditional. isConfirmed is set once some other place
	// has agreed with this type. outvotedArm uses both.
	isArm, isConfirmed bool
}

func (s *shape) parameters() []*term { return s.parts[:len(s.parts)-1] }
func (s *shape) result() *term       { return s.parts[len(s.parts)-1] }

// root returns the root of a term's tree. It does no path compression, which would make a union harder
// to undo. Union by rank keeps the paths short without it.
func (t *term) root() *term {
	for t.parent != nil {
		t = t.parent
	}
	return t
}

// known returns what is known of a type so far, or nil.
func (t *term) known() *shape { return t.root().shape }

// basicTypes holds the one copy of each type that is not a procedure, indexed by its kind.
var basicTypes = [types.Procedure]types.Type{{Kind: types.Int}, {Kind: types.Bool}, {Kind: types.Chr}, {Kind: types.String}, {Kind: types.Port}, {Kind: types.Pointer}}

// settled returns a term's final type. A type that nothing constrains is taken to be Int. For a
// procedure, the result is nil until settle has reached it.
func (t *term) settled() *types.Type {
	if t == nil {
		return nil
	}
	root := t.root()
	switch {
	case root.shape == nil:
		return &basicTypes[types.Int]
	case root.shape.kind != types.Procedure:
		return &basicTypes[root.shape.kind]
	}
	return root.final
}

// String shows what is known so far, with ? for the rest.
func (t *term) String() string {
	var out strings.Builder
	t.write(&out)
	return out.String()
}

func (t *term) write(out *strings.Builder) {
	// Types share their parts, so one's text can be exponentially longer than the program. Past this
	// many bytes inner procedures are left out, and past twice as many, parameters too.
	const longest = 200
	switch s := t.known(); {
	case s == nil:
		out.WriteByte('?')
	case s.kind != types.Procedure:
		out.WriteString(s.kind.String())
	case out.Len() > longest:
		out.WriteString("…")
	default:
		out.WriteByte('(')
		for _, parameter := range s.parameters() {
			if out.Len() > 2*longest {
				out.WriteString("… ")
				break
			}
			parameter.write(out)
			out.WriteByte(' ')
		}
		out.WriteString("-> ")
		s.result().write(out)
		out.WriteByte(')')
	}
}

// A solver makes terms, and unifies them.
type solver struct {
	terms  slab.Slab[term]
	shapes slab.Slab[shape]
	parts  slab.Slab[*term]
	// procedureTerms lists the terms that were made with a procedure's shape, or given one. Only these
	// need settling.
	procedureTerms []*term
	// trail is the undo log of the unification in progress.
	trail []change
}

type change struct {
	term *term
	was  term
}

// A clash is the pair of parts in which two types differ. Both are nil if a type would contain itself.
type clash struct{ found, wanted *shape }

func (s *solver) newTerm(of *shape) *term {
	t := s.terms.New(term{shape: of})
	if of != nil && of.kind == types.Procedure {
		s.procedureTerms = append(s.procedureTerms, t)
	}
	return t
}

// unify makes two terms equal, or returns the clash that prevents it. After a clash it undoes the
// unions that it has made, so that a half-finished match causes no further errors.
func (s *solver) unify(found, wanted *term) *clash {
	s.trail = s.trail[:0]
	failure := s.merge(found, wanted)
	if failure != nil {
		for _, undo := range slices.Backward(s.trail) {
			*undo.term = undo.was
		}
	}
	return failure
}

// merge is the recursive part of unify.
func (s *solver) merge(found, wanted *term) *clash {
	found, wanted = found.root(), wanted.root()
	a, b := found.shape, wanted.shape
	switch {
	case found == wanted:
		return nil
	case a == nil || b == nil:
		budget := occursBudget
		circular := a == nil && occurs(found, b, &budget) || b == nil && occurs(wanted, a, &budget)
		if circular {
			return &clash{}
		}
		s.link(found, wanted)
		return nil
	case a.kind != b.kind || len(a.parts) != len(b.parts):
		return &clash{a, b}
	case a.kind != types.Procedure:
		// Two equal basic types need no union. Kept apart, each keeps its own origin for later errors.
		if a != b {
			a.isConfirmed, b.isConfirmed = true, true
		}
		return nil
	}
	s.link(found, wanted)
	// The two are linked before their parts are, so meeting this pair again ends the recursion.
	for i := range a.parts {
		failure := s.merge(a.parts[i], b.parts[i])
		if failure != nil {
			return failure
		}
	}
	return nil
}

// link unites two roots, by rank. If both have a shape, that of a is kept.
func (s *solver) link(a, b *term) {
	s.trail = append(s.trail, change{a, *a}, change{b, *b})
	known := cmp.Or(a.shape, b.shape)
	if a.rank > b.rank {
		a, b = b, a
	}
	a.parent = b
	b.rank = max(b.rank, a.rank+1)
	b.shape = known
}

// occursBudget is the most parts that one occurs check looks at. A full check at every union could
// take quadratic time, or worse. A cycle that it misses is still found by settle, though with a less
// exact place for the error.
const occursBudget = 100

// occurs is the occurs check: it reports whether a type variable is a part of a shape, at any depth.
// To unify the two would then make an infinite type. It reports false once the budget is spent.
func occurs(unknown *term, in *shape, budget *int) bool {
	if in == nil {
		return false
	}
	for _, part := range in.parts {
		*budget--
		if *budget < 0 {
			return false
		}
		found := part.root() == unknown || occurs(unknown, part.known(), budget)
		if found {
			return true
		}
	}
	return false
}

// A settler turns terms into final types. It makes each distinct type only once (hash consing), so
// that types can be compared as pointers.
type settler struct {
	// procedures holds the types made so far. The key is the numbers of a type's parts, four bytes
	// each.
	procedures map[string]*types.Type
	// numbers gives each type a serial number.
	numbers map[*types.Type]uint32
	// circular is the first type found to contain itself.
	circular *shape
}

// settle ends the inference by giving every procedure its final type. It returns the shape of a type
// that contains itself, or nil if there is none.
func (s *solver) settle() *shape {
	all := &settler{procedures: map[string]*types.Type{}, numbers: map[*types.Type]uint32{}}
	for kind := range types.Procedure {
		all.numbers[&basicTypes[kind]] = uint32(kind)
	}
	for _, t := range s.procedureTerms {
		all.settle(t.root())
	}
	return all.circular
}

func (s *settler) settle(t *term) *types.Type {
	switch {
	case t.settled() != nil:
	case t.settling:
		// Any type will do to cut the cycle, since the program will be refused.
		s.circular = cmp.Or(s.circular, t.shape)
		return &basicTypes[types.Int]
	default:
		t.settling = true
		parts := make([]*types.Type, len(t.shape.parts))
		for i, part := range t.shape.parts {
			parts[i] = s.settle(part.root())
		}
		t.final = s.procedure(parts)
	}
	return t.settled()
}

func (s *settler) procedure(parts []*types.Type) *types.Type {
	key := make([]byte, 0, 32)
	for _, part := range parts {
		key = binary.LittleEndian.AppendUint32(key, s.numbers[part])
	}
	made := s.procedures[string(key)]
	if made == nil {
		last := len(parts) - 1
		made = &types.Type{Kind: types.Procedure, Parameters: parts[:last:last], Result: parts[last]}
		s.procedures[string(key)] = made
		s.numbers[made] = uint32(len(s.numbers))
	}
	return made
}
