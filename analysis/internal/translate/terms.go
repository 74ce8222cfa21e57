package translate

import (
	"slices"

	"piton-lsp/analysis/internal/cfg"
	"piton-lsp/internal/shared/linear"
	"piton-lsp/internal/shared/terms"
	"piton-lsp/piton"
	"piton-lsp/piton/contract"
)

// A dnf is a formula in disjunctive normal form. It holds if all the constraints of at least one of
// its disjuncts hold. So nil is false, and dnf{nil}, whose one disjunct demands nothing, is true.
type dnf = [][]linear.Constraint

// maxCases bounds the disjuncts of a term. Their number can grow exponentially with the term's
// size, and each becomes a path or a check.
const maxCases = 64

// partsOf splits the terms that are not plain at their ANDs. One part may then be linear where
// another is not.
func partsOf(all []*contract.Term) (parts []*contract.Term) {
	for _, term := range all {
		if terms.IsPlain(term) {
			parts = append(parts, term)
		} else {
			parts = append(parts, terms.Conjuncts(term)...)
		}
	}
	return parts
}

// checkTerm adds the checks that a term is true at the end of p. If their guards cannot say all of
// it, they get it as their goal.
func (t *translator) checkTerm(p *path, term *contract.Term, s scope, obligation cfg.Obligation) {
	before := t.approximations
	disjuncts := t.toDNF(term, false, s)
	var goal *cfg.Goal
	if t.approximations > before && t.graph.Contents != nil {
		goal = &cfg.Goal{Term: term, At: t.momentOf(p, s), IsOfCallee: s.isCall}
	}
	for _, disjunct := range disjuncts {
		if check := t.addCheck(p, disjunct, obligation); check != nil {
			check.Goal = goal
		}
	}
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

// approximateByTrue returns true, to stand in for a formula that has too many disjuncts, or is not
// about linear arithmetic. That is safe
// for both uses of a formula. Where it is assumed, the prover only knows less. Where it describes a
// failure, the prover has more to rule out.
func (t *translator) approximateByTrue() dnf {
	t.graph.ExactCases = false
	t.approximations++
	return dnf{nil}
}

// toDNF returns a formula that holds whenever a Boolean term has the given truth value. The two are
// equivalent unless the term has too many cases. A negation is pushed inwards by flipping truth:
//
//	(AND (< A B) (= C 0)), false   gives   A >= B, or C < 0, or C > 0
func (t *translator) toDNF(term *contract.Term, truth bool, s scope) dnf {
	t.budget.Spend(stepWork)
	term, s = t.unwrap(term, s)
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
	case contract.If:
		return t.combine(false,
			t.combine(true, t.toDNF(args[0], true, s), t.toDNF(args[1], truth, s)),
			t.combine(true, t.toDNF(args[0], false, s), t.toDNF(args[2], truth, s)))
	case contract.Less, contract.LessOrEqual, contract.Equal, contract.GreaterOrEqual, contract.Greater:
		return t.comparison(term, truth, s)
	}
	if v := t.lookUp(term, s); v.tag == piton.Bool {
		return dnf{{linear.Same(v.n, boolean(truth).n)}}
	}
	return t.approximateByTrue()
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

// A piece is a numeric term's value where a guard holds. MAX, MIN and IF make more than one:
// (MAX A B) is A where B <= A, and B where A < B.
type piece struct {
	guard []linear.Constraint
	n     linear.Expr
}

// number returns a term's pieces, or nil if they are too many or it is not made of sums and products.
func (t *translator) number(term *contract.Term, s scope) []piece {
	term, s = t.unwrap(term, s)
	switch term.Op {
	case contract.Number, contract.Truth:
		return []piece{{n: linear.FromBig(term.Value).Expr()}}
	case contract.Room, contract.Offset:
		address := t.lookUp(term.Args[0], s)
		switch {
		case address.tag != piton.Addr:
			return nil
		case term.Op == contract.Room:
			return []piece{{n: address.n}}
		}
		return []piece{{n: address.offset()}}
	case contract.If:
		return t.either(term, s)
	case contract.Add, contract.Subtract, contract.Multiply, contract.Max, contract.Min:
		if term.Op == contract.Subtract && len(term.Args) == 1 {
			return t.apply(term.Op, []piece{{}}, t.number(term.Args[0], s))
		}
		pieces := t.number(term.Args[0], s)
		for _, arg := range term.Args[1:] {
			pieces = t.apply(term.Op, pieces, t.number(arg, s))
		}
		return pieces
	}
	if v := t.lookUp(term, s); isNumeric(v.tag) {
		return []piece{{n: v.n}}
	}
	return nil
}

// either returns the pieces of an IF.
func (t *translator) either(term *contract.Term, s scope) (pieces []piece) {
	for i, truth := range []bool{true, false} {
		branch := t.number(term.Args[1+i], s)
		if branch == nil {
			return nil
		}
		for _, disjunct := range t.toDNF(term.Args[0], truth, s) {
			for _, p := range branch {
				pieces = append(pieces, piece{slices.Concat(disjunct, p.guard), p.n})
			}
		}
	}
	if len(pieces) > maxCases {
		return nil
	}
	return pieces
}

// apply returns the pieces of a sum, difference, product, MAX or MIN, or nil if they are too many.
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
			case contract.Min:
				pieces = append(pieces,
					piece{append(slices.Clone(guard), linear.AtMost(a.n, b.n)), a.n},
					piece{append(slices.Clone(guard), linear.Less(b.n, a.n)), b.n})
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
