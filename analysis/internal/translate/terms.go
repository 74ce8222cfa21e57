package translate

import (
	"slices"

	"piton-lsp/analysis/internal/linear"
	"piton-lsp/piton/contract"
)

// maxCases bounds the alternatives into which a term is split.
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

// retypedArea returns a one-cell area that a term names, and whose value may not have the type that it started with.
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

// bothOf returns the ways to take one way of each list.
func bothOf(first, second [][]linear.Constraint) (ways [][]linear.Constraint) {
	for _, a := range first {
		for _, b := range second {
			ways = append(ways, slices.Concat(a, b))
		}
	}
	return ways
}

// anyhow is the answer for a term with too many cases. Allowing too much is safe both where the
// ways are assumed and where they are forbidden.
func (t *translator) anyhow() [][]linear.Constraint {
	t.graph.ExactCases = false
	return [][]linear.Constraint{nil}
}

// ways returns alternatives that cover all the cases in which a term has a truth value.
func (t *translator) ways(term *contract.Term, truth bool, s scope) [][]linear.Constraint {
	t.budget.Spend(stepWork)
	args := term.Args
	switch term.Op {
	case contract.Truth:
		if (term.Value.Sign() != 0) == truth {
			return [][]linear.Constraint{nil}
		}
		return nil
	case contract.Not:
		return t.ways(args[0], !truth, s)
	case contract.And, contract.Or:
		parts := make([][][]linear.Constraint, len(args))
		for i, arg := range args {
			parts[i] = t.ways(arg, truth, s)
		}
		return t.combine((term.Op == contract.And) == truth, parts...)
	case contract.Implies:
		return t.combine(!truth, t.ways(args[0], !truth, s), t.ways(args[1], truth, s))
	case contract.Iff:
		return t.combine(false,
			t.combine(true, t.ways(args[0], true, s), t.ways(args[1], truth, s)),
			t.combine(true, t.ways(args[0], false, s), t.ways(args[1], !truth, s)))
	}
	if term.IsVariable() {
		return [][]linear.Constraint{{linear.Same(t.lookUp(term, s).n, boolean(truth).n)}}
	}
	return t.comparison(term, truth, s)
}

// combine returns the ways in which all the parts hold, or else those in which any does.
func (t *translator) combine(all bool, parts ...[][]linear.Constraint) [][]linear.Constraint {
	var ways [][]linear.Constraint
	if all {
		ways = append(ways, nil)
	}
	for _, part := range parts {
		if all {
			ways = bothOf(ways, part)
		} else {
			ways = append(ways, part...)
		}
		if len(ways) > maxCases {
			return t.anyhow()
		}
	}
	return ways
}

func (t *translator) comparison(term *contract.Term, truth bool, s scope) (ways [][]linear.Constraint) {
	differences := t.number(&contract.Term{Op: contract.Subtract, Args: term.Args}, s)
	if differences == nil {
		return t.anyhow()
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
			if !isAbsurd(outcome) {
				ways = append(ways, append(slices.Clone(d.guard), outcome))
			}
		}
	}
	return ways
}

// A piece is a number's value in one case of its MAX terms.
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
