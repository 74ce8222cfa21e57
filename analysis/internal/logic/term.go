package logic

import (
	"piton-lsp/internal/shared/linear"
	"piton-lsp/internal/shared/terms"
	"piton-lsp/piton/contract"
)

// This file is the symbolic twin of terms.Evaluator, and must agree with it on every term.

// A State is the machine at one moment, as a contract sees it.
type State struct {
	// Name returns the value of a Taken, Returned, Local or Stack.
	Name   func(name *contract.Term) Value
	Memory *Memory
}

// Truth returns the formula that a term is true at a moment, given the state on the call.
func (p *Problem) Truth(t *contract.Term, now, old *State) Formula {
	return reader{Problem: p, now: now, old: old, isReached: True}.truth(t)
}

// Value returns a term's value at a moment, given the state on the call.
func (p *Problem) Value(t *contract.Term, now, old *State) Value {
	return reader{Problem: p, now: now, old: old, isReached: True}.value(t)
}

// A reader translates terms in one scope. It is copied to enter another.
type reader struct {
	*Problem
	now, old *State
	bound    *binding
	// isReached holds if an evaluator would get to the term. It and depth, which counts the recursive
	// calls around the term, are kept only for the effort Unrolled.
	isReached Formula
	depth     int
	// redirect, unless nil, stands in for the calls of one definition.
	redirect *redirect
}

type binding struct {
	name  string
	value Value
	outer *binding
}

func (r reader) with(name string, value Value) reader {
	r.bound = &binding{name, value, r.bound}
	return r
}

// onlyIf returns the reader for a part that is evaluated only if a condition holds.
func (r reader) onlyIf(condition Formula) reader {
	if r.effort == Unrolled {
		r.isReached = r.And(r.isReached, condition)
	}
	return r
}

// enter goes into an OLD, a LET, or the call of a definition that does not call itself. It returns
// the term inside, or nil for any other kind of term.
func (r reader) enter(t *contract.Term) (reader, *contract.Term) {
	inner := r
	switch {
	case t.Op == contract.Old:
		inner.now = r.old
		return inner, t.Args[0]
	case t.Op == contract.Let:
		for i := 0; i+1 < len(t.Args); i += 2 {
			inner = inner.with(t.Args[i].Name, r.value(t.Args[i+1]))
		}
		return inner, t.Args[len(t.Args)-1]
	case t.Op == contract.Call && !r.isRecursive(t.Definition):
		return r.inside(t.Definition, r.values(t.Args)), t.Definition.Body
	}
	return r, nil
}

// inside returns the reader for the body of a definition.
func (r reader) inside(d *contract.Definition, args []Value) reader {
	r.bound = nil
	for i, formal := range d.Formals {
		r = r.with(formal, args[i])
	}
	return r
}

func (r reader) values(args []*contract.Term) (values []Value) {
	for _, arg := range args {
		values = append(values, r.value(arg))
	}
	return values
}

func (r reader) number(t *contract.Term) Number { return r.value(t).Number }

func (r reader) value(t *contract.Term) Value {
	r.budget.Spend(1)
	if inner, body := r.enter(t); body != nil {
		return inner.value(body)
	}
	switch t.Op {
	case contract.Number, contract.Truth:
		return Plain(linear.FromBig(t.Value).Expr())
	case contract.Taken, contract.Returned, contract.Local, contract.Stack:
		return r.now.Name(t)
	case contract.Area:
		return r.now.Memory.At(Value{Area: linear.Number(t.Index)})
	case contract.AreaStart:
		return Value{Area: linear.Number(t.Index)}
	case contract.Bound:
		b := r.bound
		for b.name != t.Name {
			b = b.outer
		}
		return b.value
	case contract.Offset:
		return Plain(r.number(t.Args[0]))
	case contract.Room:
		address := r.value(t.Args[0])
		return Plain(r.Length(address.Area).Sub(address.Number))
	case contract.Cell:
		address := r.value(t.Args[0])
		address.Number = address.Number.Add(r.number(t.Args[1]))
		return r.Cell(r.now.Memory, address)
	case contract.If:
		condition := r.truth(t.Args[0])
		if branch := decidedBranch(t, condition); branch != nil {
			return r.value(branch)
		}
		return r.chooseValue(condition, r.onlyIf(condition).value(t.Args[1]), r.onlyIf(Not(condition)).value(t.Args[2]))
	case contract.Sum:
		return Plain(r.sum(r.number(t.Args[1]), r.number(t.Args[2]), func(i Number) Number { return r.at(t, i).number(t.Args[3]) }))
	case contract.Count:
		return Plain(r.count(r.number(t.Args[1]), r.number(t.Args[2]), r.soughtBy(t), func(i Number) Formula { return r.at(t, i).truth(t.Args[3]) }))
	case contract.Call:
		return r.recursiveCall(t.Definition, r.values(t.Args))
	case contract.Add, contract.Subtract, contract.Multiply, contract.Max, contract.Min,
		contract.Quotient, contract.Remainder, contract.Expt, contract.Log2:
		return Plain(r.compute(t))
	}
	return Plain(r.oneIf(r.truth(t)))
}

// decidedBranch returns the one branch of an IF that matters, or nil if both do. Leaving out the
// other is what lets a recursion on constants end.
func decidedBranch(t *contract.Term, condition Formula) *contract.Term {
	switch condition {
	case True:
		return t.Args[1]
	case False:
		return t.Args[2]
	}
	return nil
}

// soughtBy returns the value whose occurrences a COUNT counts, as X in (= (CELL A K) X). It returns
// nil for any other kind of COUNT.
func (r reader) soughtBy(t *contract.Term) (sought *Number) {
	if t.Args[3].Op != contract.Equal {
		return nil
	}
	r.withPlaceholder(func(s *scope) {
		for _, side := range t.Args[3].Args {
			if n := r.at(t, s.placeholder).number(side); r.freeIn(n) == 0 {
				sought = &n
			}
		}
	})
	return sought
}

// at returns the reader for the body of a range, at one index.
func (r reader) at(t *contract.Term, index Number) reader {
	return r.with(t.Args[0].Name, Plain(index))
}

func (r reader) compute(t *contract.Term) Number {
	result := r.number(t.Args[0])
	switch {
	case t.Op == contract.Log2:
		return r.log2(result)
	case t.Op == contract.Subtract && len(t.Args) == 1:
		return result.Neg()
	}
	for _, arg := range t.Args[1:] {
		switch n := r.number(arg); t.Op {
		case contract.Add:
			result = result.Add(n)
		case contract.Subtract:
			result = result.Sub(n)
		case contract.Multiply:
			result = r.Multiply(result, n)
		case contract.Max:
			result = r.Choose(r.Less(result, n), n, result)
		case contract.Min:
			result = r.Choose(r.Less(n, result), n, result)
		case contract.Quotient:
			result = r.quotient(result, n)
		case contract.Remainder:
			result = result.Sub(r.Multiply(n, r.quotient(result, n)))
		case contract.Expt:
			result = r.expt(result, n)
		}
	}
	return result
}

func (r reader) truth(t *contract.Term) Formula {
	r.budget.Spend(1)
	if inner, body := r.enter(t); body != nil {
		return inner.truth(body)
	}
	args := t.Args
	switch t.Op {
	case contract.Less:
		return r.Less(r.number(args[0]), r.number(args[1]))
	case contract.LessOrEqual:
		return r.AtMost(r.number(args[0]), r.number(args[1]))
	case contract.Equal:
		return r.Same(r.number(args[0]), r.number(args[1]))
	case contract.GreaterOrEqual:
		return r.AtMost(r.number(args[1]), r.number(args[0]))
	case contract.Greater:
		return r.Less(r.number(args[1]), r.number(args[0]))
	case contract.Not:
		return Not(r.truth(args[0]))
	case contract.And:
		return r.all(args, True)
	case contract.Or:
		return Not(r.all(args, False))
	case contract.Implies:
		premise := r.truth(args[0])
		if premise == False {
			return True
		}
		return r.Implies(premise, r.onlyIf(premise).truth(args[1]))
	case contract.Iff:
		second := r.truth(args[1])
		return r.either(r.truth(args[0]), second, Not(second))
	case contract.If:
		condition := r.truth(args[0])
		if branch := decidedBranch(t, condition); branch != nil {
			return r.truth(branch)
		}
		return r.either(condition, r.onlyIf(condition).truth(args[1]), r.onlyIf(Not(condition)).truth(args[2]))
	case contract.Apart:
		return r.apart(r.value(args[0]), r.number(args[1]), r.value(args[2]), r.number(args[3]))
	case contract.Permuted:
		return r.permuted(r.now.Memory, r.old.Memory, r.value(args[0]), r.number(args[1]))
	case contract.Forall:
		f := r.forall(r.number(args[1]), r.number(args[2]), func(i Number) Formula { return r.at(t, i).truth(args[3]) })
		r.noteChain(f, t)
		return f
	case contract.Exists:
		return Not(r.forall(r.number(args[1]), r.number(args[2]), func(i Number) Formula { return Not(r.at(t, i).truth(args[3])) }))
	}
	return r.isNotZero(r.number(t))
}

// all returns the formula that each of some terms has the given truth value.
func (r reader) all(args []*contract.Term, truth Formula) Formula {
	var parts []Formula
	for _, arg := range args {
		part := r.truth(arg)
		if truth == False {
			part = Not(part)
		}
		if part == False {
			return False
		}
		parts = append(parts, part)
		r = r.onlyIf(part)
	}
	return r.And(parts...)
}

func (p *Problem) apart(a Value, n Number, b Value, m Number) Formula {
	isEmpty := p.Or(p.AtMost(n, zero), p.AtMost(m, zero))
	return p.Or(Not(p.Same(a.Area, b.Area)), isEmpty, p.AtMost(a.Number.Add(n), b.Number), p.AtMost(b.Number.Add(m), a.Number))
}

// noteChain looks for a FORALL that compares neighbours, as in "each cell is at most the next". By
// induction the comparison then holds between any two, which is the form that most proofs need.
func (r reader) noteChain(f Formula, t *contract.Term) {
	u, body := r.clause(f).universal, t.Args[3]
	if u == nil || u.consequence != nil || body.Op < contract.Less || body.Op > contract.Greater {
		return
	}
	side := func(which int, index Number) Number { return r.at(t, index).number(body.Args[which]) }
	u.consequence = func() Formula {
		for earlier := range 2 {
			later := 1 - earlier
			anyIndex := r.Symbol()
			if !side(earlier, anyIndex.Plus(1)).Equal(side(later, anyIndex)) {
				continue
			}
			return r.forall(u.low, u.high, func(j Number) Formula {
				return r.forall(u.low, j.Plus(1), func(i Number) Formula {
					var sides [2]Value
					sides[earlier] = Plain(side(earlier, i))
					sides[later] = Plain(side(later, j))
					return r.with("a", sides[0]).with("b", sides[1]).truth(terms.Apply(body.Op, terms.BoundName("a"), terms.BoundName("b")))
				})
			})
		}
		return True
	}
}
