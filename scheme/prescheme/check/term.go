package check

import (
	"cmp"
	"encoding/binary"
	"slices"
	"strings"

	"piton-lsp/scheme/internal/slab"
	"piton-lsp/scheme/prescheme/types"
	"piton-lsp/syntax/source"
)

// A term is a type while it is being inferred. Terms that must be equal form a tree, whose root speaks for all.
type term struct {
	parent *term
	// shape is nil as long as nothing is known.
	shape *shape
	// final is a procedure's type, once it is settled.
	final *types.Type
	rank  uint8
	// settling is set while the term's parts are being settled.
	settling bool
}

// A shape is the outermost part of a type, with the place that it comes from.
type shape struct {
	kind types.Kind
	// parts are a procedure's parameters, and last its result.
	parts []*term
	at    source.Span
	// neededBy names what demands this type at that place. It is "" if the text there has the type.
	neededBy string
	// isArm is set if the place is one arm of a conditional, and isConfirmed once another place has agreed with it.
	isArm, isConfirmed bool
}

func (s *shape) parameters() []*term { return s.parts[:len(s.parts)-1] }
func (s *shape) result() *term       { return s.parts[len(s.parts)-1] }

// root leaves paths as they are, so that a union can be undone. Ranks keep them short.
func (t *term) root() *term {
	for t.parent != nil {
		t = t.parent
	}
	return t
}

func (t *term) known() *shape { return t.root().shape }

var basicTypes = [types.Procedure]types.Type{{Kind: types.Int}, {Kind: types.Bool}, {Kind: types.Chr}, {Kind: types.String}, {Kind: types.Port}, {Kind: types.Pointer}}

// settled makes an Int of what is unknown.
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

// A solver makes terms equal.
type solver struct {
	terms  slab.Slab[term]
	shapes slab.Slab[shape]
	parts  slab.Slab[*term]
	// shaped has the terms that were made with a procedure's shape, or given one.
	shaped []*term
	// trail has what the current unification has overwritten.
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
		s.shaped = append(s.shaped, t)
	}
	return t
}

// unify makes two terms equal, or else changes nothing and says why not.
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

func (s *solver) merge(found, wanted *term) *clash {
	found, wanted = found.root(), wanted.root()
	a, b := found.shape, wanted.shape
	switch {
	case found == wanted:
		return nil
	case a == nil || b == nil:
		budget := occursBudget
		if a == nil && occurs(found, b, &budget) || b == nil && occurs(wanted, a, &budget) {
			return &clash{}
		}
		s.link(found, wanted)
		return nil
	case a.kind != b.kind || len(a.parts) != len(b.parts):
		return &clash{a, b}
	case a.kind != types.Procedure:
		// They stay apart, so that each keeps its own origin.
		if a != b {
			a.isConfirmed, b.isConfirmed = true, true
		}
		return nil
	}
	s.link(found, wanted)
	for i := range a.parts {
		if failure := s.merge(a.parts[i], b.parts[i]); failure != nil {
			return failure
		}
	}
	return nil
}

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

// occursBudget keeps inference linear. A cycle that lies deeper is found when the types are settled.
const occursBudget = 100

func occurs(unknown *term, in *shape, budget *int) bool {
	if in == nil {
		return false
	}
	for _, part := range in.parts {
		*budget--
		if *budget < 0 {
			return false
		}
		if part.root() == unknown || occurs(unknown, part.known(), budget) {
			return true
		}
	}
	return false
}

// A settler gives procedures their final types, and makes each type once.
type settler struct {
	procedures map[string]*types.Type
	numbers    map[*types.Type]uint32
	// circular is the first type found to contain itself.
	circular *shape
}

// settle ends the inference. It returns a type that contains itself, or nil.
func (s *solver) settle() *shape {
	all := &settler{procedures: map[string]*types.Type{}, numbers: map[*types.Type]uint32{}}
	for kind := range types.Procedure {
		all.numbers[&basicTypes[kind]] = uint32(kind)
	}
	for _, t := range s.shaped {
		all.settle(t.root())
	}
	return all.circular
}

func (s *settler) settle(t *term) *types.Type {
	switch {
	case t.settled() != nil:
	case t.settling:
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
