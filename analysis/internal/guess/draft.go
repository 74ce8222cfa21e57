package guess

import (
	"fmt"
	"slices"

	"piton-lsp/internal/shared/terms"
	"piton-lsp/piton/contract"
)

// This file builds drafts, and takes them apart.

var (
	apply     = terms.Apply
	zero, one = terms.Constant(0), terms.Constant(1)
	// inner and outer are the names that the shapes bind. See unfolder for the mark.
	inner, outer = terms.BoundName("J" + mark), terms.BoundName("K" + mark)
)

// mark is added to the names that drafts bind. No user's name can contain it, so the two never clash.
// spell.go removes it, and what follows it.
const mark = " "

func cell(address, index *term) *term { return apply(contract.Cell, address, index) }

func equal(a, b *term) *term { return apply(contract.Equal, a, b) }

func not(t *term) *term {
	if t.Op == contract.Not {
		return t.Args[0]
	}
	return apply(contract.Not, t)
}

func forall(name *term, over span, body *term) *term {
	return apply(contract.Forall, name, over.low, over.high, body)
}

func isRange(t *term) bool { return t.Op >= contract.Forall && t.Op <= contract.Count }

func isOrder(t *term) bool {
	return t.Op >= contract.Less && t.Op <= contract.Greater && t.Op != contract.Equal
}

func same(a, b *term) bool { return a.Op == b.Op && a.String() == b.String() }

// include adds a term to a list that does not have it yet.
func include(list *[]*term, t *term) {
	if !slices.ContainsFunc(*list, func(other *term) bool { return same(t, other) }) {
		*list = append(*list, t)
	}
}

func withArgs(t *term, args ...*term) *term {
	changed := *t
	changed.Args = args
	return &changed
}

// rewrite replaces the outermost parts for which change returns a term.
func rewrite(t *term, change func(*term) *term) *term {
	if changed := change(t); changed != nil {
		return changed
	}
	if len(t.Args) == 0 {
		return t
	}
	args := make([]*term, len(t.Args))
	for i, arg := range t.Args {
		args[i] = rewrite(arg, change)
	}
	return withArgs(t, args...)
}

func replace(t, old, by *term) *term {
	return rewrite(t, func(part *term) *term {
		if same(part, old) {
			return by
		}
		return nil
	})
}

// parts returns the different parts of some terms that pass a test, outer ones first. It does not
// look into definitions.
func parts(wanted func(*term) bool, roots ...*term) (found []*term) {
	const most = 32
	for _, root := range roots {
		rewrite(root, func(part *term) *term {
			if len(found) < most && wanted(part) {
				include(&found, part)
			}
			return nil
		})
	}
	return found
}

func is(ops ...contract.Op) func(*term) bool {
	return func(t *term) bool { return slices.Contains(ops, t.Op) }
}

func has(t *term, ops ...contract.Op) bool {
	return slices.Contains(ops, t.Op) || slices.ContainsFunc(t.Args, func(arg *term) bool { return has(arg, ops...) })
}

// isClosed reports whether a part of an unfolded term can stand alone. It cannot if it uses the index
// of a range around it, unless that index is listed in bound.
func isClosed(t *term, bound ...string) bool {
	if t.Op == contract.Bound {
		return slices.Contains(bound, t.Name)
	}
	if isRange(t) {
		bound = append(slices.Clip(bound), t.Args[0].Name)
	}
	return !slices.ContainsFunc(t.Args, func(arg *term) bool { return !isClosed(arg, bound...) })
}

// isOfCall reports whether a part of an unfolded term can be evaluated before the routine returns: it
// is closed, and uses no name from :returns.
func isOfCall(t *term) bool { return isClosed(t) && !has(t, contract.Returned) }

// An unfolder replaces each LET, and each call of a definition that is not recursive, by its body.
// It marks the name of each range with a number, so that no name is captured.
//
// An argument that reads a cell may end up under an OLD, and so change its meaning. That only makes
// a worse guess.
type unfolder struct{ size, ranges int }

// largest is the most parts that a term may have, to be guessed from.
const largest = 300

// unfoldAll leaves out the terms that grow too large.
func unfoldAll(all []*term) (unfolded []*term) {
	const most = 32
	for _, t := range all[:min(len(all), most)] {
		u := &unfolder{}
		if result := u.unfold(t, nil); u.size <= largest {
			unfolded = append(unfolded, result)
		}
	}
	return unfolded
}

type binding struct {
	name  string
	value *term
}

func (u *unfolder) unfold(t *term, scope []binding) *term {
	u.size++
	if u.size > largest {
		return zero
	}
	within := slices.Clip(scope)
	switch {
	case t.Op == contract.Bound:
		for _, b := range slices.Backward(scope) {
			if b.name == t.Name {
				u.size += sizeOf(b.value) - 1
				return b.value
			}
		}
	case t.Op == contract.Let:
		for i := 0; i+1 < len(t.Args); i += 2 {
			within = append(within, binding{t.Args[i].Name, u.unfold(t.Args[i+1], scope)})
		}
		return u.unfold(t.Args[len(t.Args)-1], within)
	case t.Op == contract.Call && !terms.IsRecursive(t.Definition):
		for i, formal := range t.Definition.Formals {
			within = append(within, binding{formal, u.unfold(t.Args[i], scope)})
		}
		return u.unfold(t.Definition.Body, within)
	case isRange(t):
		u.ranges++
		name := terms.BoundName(fmt.Sprint(t.Args[0].Name, mark, u.ranges))
		within = append(within, binding{t.Args[0].Name, name})
		return withArgs(t, name, u.unfold(t.Args[1], scope), u.unfold(t.Args[2], scope), u.unfold(t.Args[3], within))
	}
	var args []*term
	for _, arg := range t.Args {
		args = append(args, u.unfold(arg, scope))
	}
	return withArgs(t, args...)
}

func sizeOf(t *term) int {
	size := 1
	for _, arg := range t.Args {
		size += sizeOf(arg)
	}
	return size
}
