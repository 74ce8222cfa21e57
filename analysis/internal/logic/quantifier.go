package logic

import (
	"fmt"

	"piton-lsp/internal/shared/linear"
)

// A FORALL is a Boolean with two kinds of fact. If it is false, its body fails at some index, which
// gets a symbol called its witness. If it is true, its body holds at any index that we care to try.
// The indices to try are found by matching. If the body reads the cell K-1, and the problem mentions
// the cell I of that area, then K = I+1 is tried.

// A universal is the formula that a body holds from low up to high.
type universal struct {
	self      Formula
	low, high Number
	body      func(index Number) Formula
	// template is the body at the placeholder.
	template    Formula
	placeholder Number
	// consequence, unless nil, returns something more that follows if the formula is true.
	consequence func() Formula
}

// MaxUnrolled is the longest range that the effort Unrolled allows.
const MaxUnrolled = 4

// A scope is the use of one placeholder.
type scope struct {
	placeholder Number
	level       levels
	// reads lists the addresses of the CELLs in it, in the order in which they are written.
	reads []Value
}

// withPlaceholder calls visit with a number that stands for a bound name. What visit builds from it
// is a template: Z3 never sees it, but it shows which cells a body reads, and whether two bodies are
// the same.
func (p *Problem) withPlaceholder(visit func(s *scope)) {
	depth := len(p.scopes)
	if depth >= 64 {
		// There is no level left for it, so give up as on any problem that is too large.
		p.budget.Spend(p.budget.Left() + 1)
	}
	s := &scope{level: 1 << depth}
	if depth == len(p.placeholders) {
		p.placeholders = append(p.placeholders, p.Symbol())
		p.atoms[len(p.atoms)-1].free = s.level
	}
	s.placeholder = p.placeholders[depth]
	p.scopes = append(p.scopes, s)
	visit(s)
	p.scopes = p.scopes[:depth]
}

// unroll assumes that a range has at most MaxUnrolled indices. It calls visit with each possible index,
// and with the formula that this index is in the range.
func (p *Problem) unroll(low, high Number, visit func(index Number, isInRange Formula)) {
	p.Assume(p.AtMost(high, low.Plus(MaxUnrolled)))
	for i := range MaxUnrolled {
		if isInRange := p.Less(low.Plus(i), high); isInRange != False {
			visit(low.Plus(i), isInRange)
		}
	}
}

// forall returns the formula that a body holds at each index from low up to high.
func (p *Problem) forall(low, high Number, body func(index Number) Formula) Formula {
	if p.effort == Unrolled {
		var parts []Formula
		p.unroll(low, high, func(index Number, isInRange Formula) { parts = append(parts, p.Implies(isInRange, body(index))) })
		return p.And(parts...)
	}
	u := &universal{low: low, high: high, body: body}
	c := clause{universal: u}
	p.withPlaceholder(func(s *scope) {
		u.placeholder = s.placeholder
		u.template = body(s.placeholder)
		c.free = p.clause(u.template).free&^s.level | p.freeIn(low) | p.freeIn(high)
	})
	if u.template == True || p.Less(low, high) == False {
		return True
	}
	c.ifTrue = func() Formula {
		p.startInstantiating(u)
		if u.consequence != nil {
			return u.consequence()
		}
		return True
	}
	c.ifFalse = func() Formula {
		witness := p.newWitness()
		return p.And(p.Within(witness, low, high), Not(body(witness)))
	}
	u.self = p.internClause(keyOf(fmt.Sprint("forall", u.template), u.placeholder, low, high), c)
	return u.self
}

// instance returns what a universal says of one index.
func (p *Problem) instance(u *universal, index Number) Formula {
	applies := p.Within(index, u.low, u.high)
	if applies == False {
		return True
	}
	return p.Implies(applies, u.body(index))
}

// A trigger is a place where a template passes its index to a function, as K-1 is in "the cell K-1".
// The argument at that position is sign*placeholder + rest, where sign is 1 or -1 and rest mentions no
// placeholder.
type trigger struct {
	function *function
	args     []Number
	position int
	sign     linear.Int
	rest     Number
}

// indexFor returns the index at which the trigger's argument has a value.
func (t trigger) indexFor(arg Number) Number { return arg.Sub(t.rest).Scale(t.sign) }

// A pattern is what a template suggests of the indices that matter.
type pattern struct {
	triggers []trigger
	// singled lists the indices that the template tests for, such as that of a cell just stored into.
	singled []Number
}

// solve splits a number into the placeholder times 1 or -1, and a rest that mentions no placeholder
// of the given levels. It reports false if the number is not of that form.
func (p *Problem) solve(n, placeholder Number, excluded levels) (t trigger, ok bool) {
	t.sign = n.Coeff(placeholder.Terms[0].Var)
	t.rest = n.AddScaled(t.sign.Neg(), placeholder)
	return t, t.sign.Abs().Is(1) && p.freeIn(t.rest)&excluded == 0
}

// A matcher walks the parts of a template that mention a placeholder.
type matcher struct {
	*Problem
	pattern
	placeholder Number
	seenAtoms   map[linear.Var]bool
	seenClauses map[Formula]bool
}

func (p *Problem) newMatcher(placeholder Number) *matcher {
	return &matcher{Problem: p, placeholder: placeholder, seenAtoms: map[linear.Var]bool{}, seenClauses: map[Formula]bool{}}
}

const everyLevel = ^levels(0)

func (m *matcher) inFormula(f Formula) {
	c := m.clause(f)
	if c.free == 0 || m.seenClauses[max(f, -f)] {
		return
	}
	m.seenClauses[max(f, -f)] = true
	for _, part := range c.parts {
		m.inFormula(part)
	}
	if c.comparison != nil {
		if t, ok := m.solve(c.comparison.Expr, m.placeholder, everyLevel); ok && c.comparison.Equality {
			include(&m.singled, t.indexFor(zero))
		}
		m.inNumber(c.comparison.Expr)
	}
	if c.universal != nil {
		m.inFormula(c.universal.template)
	}
}

func (m *matcher) inNumber(n Number) {
	for _, term := range n.Terms {
		a := m.atoms[term.Var]
		if a.free == 0 || m.seenAtoms[term.Var] {
			continue
		}
		m.seenAtoms[term.Var] = true
		if a.function == nil {
			m.inFormula(a.condition)
		} else if a.function.summand != nil {
			m.inNumber(a.function.summand.template)
		}
		for position, arg := range a.args {
			if t, ok := m.solve(arg, m.placeholder, everyLevel); ok && a.function != nil {
				t.function, t.args, t.position = a.function, a.args, position
				m.triggers = append(m.triggers, t)
			}
			m.inNumber(arg)
		}
	}
}
