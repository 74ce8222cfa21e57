package translate

import (
	"slices"

	"piton-lsp/internal/shared/linear"
	"piton-lsp/piton/contract"
)

// A dnf is a formula in disjunctive normal form. It holds if all the constraints of at least one of
// its disjuncts hold. So nil is false, and dnf{nil}, whose one disjunct demands nothing, is true.
type dnf = [][]linear.Constraint

// maxCases bounds the disjuncts of a term. Their number can grow exponentially with the term's
// size, and each becomes a path or a check.
const maxCases = 64

// A scope gives the names in a contract their values. The cells are indexed by region.
type scope struct{ taken, returned, cells, oldCells []value }

func (t *translator) lookUp(name *contract.Term, s scope) value {
	switch name.Op {
	case contract.Taken:
		return s.taken[name.Index]
	case contract.Returned:
		return s.returned[name.Index]
	case contract.Old:
		if s.oldCells != nil {
			s.cells = s.oldCells
		}
		return t.lookUp(name.Args[0], s)
	}
	return s.cells[t.areaRegion(name.Index)]
}

// retypedArea returns a one-cell area that a term names, and whose value may not have the type that
// it started with. The term then has no meaning. It returns nil if there is no such area.
func (t *translator) retypedArea(term *contract.Term, s scope) *contract.Term {
	switch term.Op {
	case contract.Old:
		return nil
	case contract.Area:
		if t.lookUp(term, s).tag != t.regions[t.areaRegion(term.Index)].cell.Tag {
			return term
		}
	}
	for _, arg := range term.Args {
		if area := t.retypedArea(arg, s); area != nil {
			return area
		}
	}
	return nil
}

// conjoin returns the conjunction of two formulas, by pairing each disjunct of one with each of the
// other.
func conjoin(first, second dnf) (disjuncts dnf) {
	for _, a := range first {
		for _, b := range second {
			disjuncts = append(disjuncts, slices.Concat(a, b))
		}
	}
	return disjuncts
}

// approximateByTrue returns true, to stand in for a formula with too many disjuncts. That is safe
// for both uses of a formula. Where it is assumed, the prover only knows less. Where it describes a
// failure, the prover has more to rule out.
func (t *translator) approximateByTrue() dnf {
	t.graph.ExactCases = false
	return dnf{nil}
}

// toDNF returns a formula that holds whenever a Boolean term has the given truth value. The two are
// equivalent unless the term has too many cases. A negation is pushed inwards by flipping truth:
//
//	(AND (< A B) (= C 0)), false   gives   A >= B, or C < 0, or C > 0
func (t *translator) toDNF(term *contract.Term, truth bool, s scope) dnf {
	t.budget.Spend(stepWork)
	args := term.Args
	switch term.Op {
	case contract.Truth:
		if (term.Value.Sign() != 0) == truth {
			return dnf{nil}
		}
		return nil
	case contract.Not:
		return t.toDNF(args[0], !truth, s)
	case contract.And, contract.Or:
		parts := make([]dnf, len(args))
		for i, arg := range args {
			parts[i] = t.toDNF(arg, truth, s)
		}
		return t.combine((term.Op == contract.And) == truth, parts...)
	case contract.Implies:
		return t.combine(!truth, t.toDNF(args[0], !truth, s), t.toDNF(args[1], truth, s))
	case contract.Iff:
		return t.combine(false,
			t.combine(true, t.toDNF(args[0], true, s), t.toDNF(args[1], truth, s)),
			t.combine(true, t.toDNF(args[0], false, s), t.toDNF(args[1], !truth, s)))
	}
	if term.IsVariable() {
		return dnf{{linear.Same(t.lookUp(term, s).n, boolean(truth).n)}}
	}
	return t.comparison(term, truth, s)
}

// combine returns the conjunction of the parts if all is set, and otherwise their disjunction.
func (t *translator) combine(all bool, parts ...dnf) dnf {
	var disjuncts dnf
	if all {
		disjuncts = append(disjuncts, nil)
	}
	for _, part := range parts {
		if all {
			disjuncts = conjoin(disjuncts, part)
		} else {
			disjuncts = append(disjuncts, part...)
		}
		if len(disjuncts) > maxCases {
			return t.approximateByTrue()
		}
	}
	return disjuncts
}

// comparison is toDNF for a comparison of two numbers. It compares their difference with 0.
func (t *translator) comparison(term *contract.Term, truth bool, s scope) (disjuncts dnf) {
	differences := t.number(&contract.Term{Op: contract.Subtract, Args: term.Args}, s)
	if differences == nil {
		return t.approximateByTrue()
	}
	for _, d := range differences {
		var c linear.Constraint
		switch zero := linear.Number(0); term.Op {
		case contract.Less:
			c = linear.Less(d.n, zero)
		case contract.LessOrEqual:
			c = linear.AtMost(d.n, zero)
		case contract.GreaterOrEqual:
			c = linear.AtMost(zero, d.n)
		case contract.Greater:
			c = linear.Less(zero, d.n)
		default:
			c = linear.Same(d.n, zero)
		}
		outcomes := []linear.Constraint{c}
		if !truth {
			outcomes = c.Opposites()
		}
		for _, outcome := range outcomes {
			outcome = outcome.Tightened()
			if !isAlwaysFalse(outcome) {
				disjuncts = append(disjuncts, append(slices.Clone(d.guard), outcome))
			}
		}
	}
	return disjuncts
}

// A piece is a numeric term's value where a guard holds. Only MAX makes more than one: (MAX A B) is
// A where B <= A, and B where A < B.
type piece struct {
	guard []linear.Constraint
	n     linear.Expr
}

// number returns a term's pieces, or nil if they are too many.
func (t *translator) number(term *contract.Term, s scope) []piece {
	switch {
	case term.Op == contract.Number:
		return []piece{{n: linear.FromBig(term.Value).Expr()}}
	case term.Op == contract.Room:
		return []piece{{n: t.lookUp(term.Args[0], s).n}}
	case term.Op == contract.Offset:
		return []piece{{n: t.lookUp(term.Args[0], s).offset()}}
	case term.IsVariable():
		return []piece{{n: t.lookUp(term, s).n}}
	case term.Op == contract.Subtract && len(term.Args) == 1:
		return t.apply(term.Op, []piece{{}}, t.number(term.Args[0], s))
	}
	pieces := t.number(term.Args[0], s)
	for _, arg := range term.Args[1:] {
		pieces = t.apply(term.Op, pieces, t.number(arg, s))
	}
	return pieces
}

// apply returns the pieces of a sum, difference, product or MAX, or nil if they are too many.
func (t *translator) apply(op contract.Op, first, second []piece) (pieces []piece) {
	for _, a := range first {
		for _, b := range second {
			t.budget.Spend(stepWork * (len(a.n.Terms) + 1) * (len(b.n.Terms) + 1))
			guard := slices.Concat(a.guard, b.guard)
			switch op {
			case contract.Add:
				pieces = append(pieces, piece{guard, a.n.Add(b.n)})
			case contract.Subtract:
				pieces = append(pieces, piece{guard, a.n.Sub(b.n)})
			case contract.Multiply:
				pieces = append(pieces, piece{guard, t.graph.Mul(a.n, b.n)})
			default:
				pieces = append(pieces,
					piece{append(slices.Clone(guard), linear.AtMost(b.n, a.n)), a.n},
					piece{append(slices.Clone(guard), linear.Less(a.n, b.n)), b.n})
			}
		}
	}
	if len(pieces) > maxCases {
		return nil
	}
	return pieces
}
