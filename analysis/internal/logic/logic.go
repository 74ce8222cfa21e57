// Package logic turns a question about the terms of contracts into one that Z3 can decide.
//
// Contracts have quantifiers, sums, powers and recursive definitions. Z3 does no induction, and its
// own handling of quantifiers differs from one release to the next. So Z3 is given none of these.
// It sees only linear arithmetic over functions of which it knows nothing, and a list of facts about
// those functions. A FORALL, for example, becomes a Boolean q, with facts such as "if q, then the
// body holds at the index I".
//
// Every fact is true of the terms' real meaning, which is that of package terms. So if Z3 finds that
// the facts and the assumptions contradict each other, then the assumptions alone cannot all hold.
// Choosing the wrong facts can lose a proof, but cannot make a false one.
//
// Start at [Problem], and then [Problem.Truth], which translates a term. saturate.go decides which
// facts to give. The facts themselves are in quantifier.go, sum.go, product.go, power.go,
// permuted.go and recursion.go. script.go writes the SMT-LIB.
package logic

import (
	"fmt"
	"slices"
	"strings"

	"piton-lsp/internal/shared/linear"
)

// An Effort says how many facts Z3 is given. Each level is slower than the one before.
type Effort int

// The levels of effort.
const (
	// Quick gives the facts that most proofs need.
	Quick Effort = iota
	// Thorough gives all kinds of fact, and one more round of them.
	Thorough
	// Nonlinear also gives Z3 each product as a real multiplication, and not as an unknown function.
	Nonlinear
	// Unrolled is not for proofs, but for finding example values that meet the assumptions. It allows only
	// short ranges and shallow recursion, and writes them out in full. So any model that Z3 finds is a
	// real one.
	Unrolled
)

// A Number is an integer: a linear expression whose variables are the problem's atoms.
type Number = linear.Expr

// An atom is a number that Z3's linear arithmetic treats as one variable. If function is set, it is
// that function applied to args. Otherwise it is args[0] if the condition holds, and args[1] if not. A
// plain unknown, or "symbol", is a function without arguments.
type atom struct {
	function  *function
	condition Formula
	args      []Number
	free      levels
}

// levels is a set of placeholders, which stand for bound names: see Problem.withPlaceholder. Bit n is
// the placeholder for a name that is bound inside n others. The field free of an atom or a clause has
// the placeholders that it mentions.
type levels uint64

// A function is known to Z3 only through facts.
type function struct {
	id    int
	arity int
	// isMemory marks a function from an area and an offset to the cell there.
	isMemory bool
	// facts and unfold each return what holds of one application, and either may be nil. The result of
	// unfold may mention new applications, which could be unfolded in turn without end. So each round
	// unfolds only one level.
	facts, unfold func(a application) Formula
	// summand is the body of a sum, if this function gives that body's partial sums: see sum.go.
	summand *summand
	// uses lists the applications that the assumptions and facts mention, oldest first.
	uses []application
}

// An application is a function's value at some arguments.
type application struct {
	args  []Number
	value Number
	// order is lower for an application that was noted earlier.
	order int
}

// A Problem asks whether some assumptions can all hold. Its numbers and formulas are interned, so
// that those which are built alike are equal. All work on it must be inside a Try of its budget.
type Problem struct {
	effort Effort
	budget *linear.Budget

	atoms     []atom
	clauses   []clause
	functions []*function
	// interned finds an atom or a clause by a key that spells out its parts.
	interned map[string]int

	// asserted has the assumptions and then the facts. supposed has further assumptions, which are given
	// names so that Z3 can say which of them a proof used.
	asserted, supposed []Formula

	// scopes has an entry for each placeholder that is in use, outermost first.
	scopes       []*scope
	placeholders []Number

	saturation
	builtIn
	areas
	sums
	permutations
	recursions
}

// New returns a problem without assumptions.
func New(budget *linear.Budget, effort Effort) *Problem {
	p := &Problem{effort: effort, budget: budget, interned: map[string]int{}, clauses: make([]clause, True+1)}
	p.declareBuiltIn()
	p.declareAreas()
	return p
}

// Assume adds assumptions.
func (p *Problem) Assume(formulas ...Formula) { p.asserted = append(p.asserted, formulas...) }

// AssumeFirst is Assume for the assumption that matters most, such as that the goal is false. Where
// the facts have to be limited, those about its terms are kept.
func (p *Problem) AssumeFirst(f Formula) { p.asserted = slices.Insert(p.asserted, 0, f) }

// Suppose adds an assumption that Answer.Needed can refer to. They are numbered from 0.
func (p *Problem) Suppose(f Formula) { p.supposed = append(p.supposed, f) }

// Symbol returns a new integer, of which nothing is known.
func (p *Problem) Symbol() Number { return p.apply(p.newFunction(0)) }

func (p *Problem) newFunction(arity int) *function {
	f := &function{id: len(p.functions), arity: arity}
	p.functions = append(p.functions, f)
	return f
}

func (p *Problem) apply(f *function, args ...Number) Number {
	a := atom{function: f, args: args}
	if f.summand != nil {
		a.free = f.summand.free
	}
	return p.internAtom(fmt.Sprint("f", f.id), a)
}

// Choose returns one of two numbers, by a condition.
func (p *Problem) Choose(condition Formula, ifTrue, ifFalse Number) Number {
	switch {
	case condition == True || ifTrue.Equal(ifFalse):
		return ifTrue
	case condition < 0:
		return p.Choose(-condition, ifFalse, ifTrue)
	}
	choice := atom{condition: condition, args: []Number{ifTrue, ifFalse}, free: p.clause(condition).free}
	return p.internAtom(fmt.Sprint("if", condition), choice)
}

func (p *Problem) internAtom(head string, a atom) Number {
	key := keyOf(head, a.args...)
	p.budget.Spend(len(key))
	index, known := p.interned[key]
	if !known {
		for _, arg := range a.args {
			a.free |= p.freeIn(arg)
		}
		index = len(p.atoms)
		p.atoms = append(p.atoms, a)
		p.interned[key] = index
	}
	return linear.Var(index).Expr()
}

func keyOf(head string, numbers ...Number) string {
	var key strings.Builder
	key.WriteString(head)
	for _, n := range numbers {
		key.WriteByte(',')
		key.WriteString(n.String())
	}
	return key.String()
}

func (p *Problem) freeIn(n Number) (free levels) {
	for _, t := range n.Terms {
		free |= p.atoms[t.Var].free
	}
	return free
}

var zero, one = linear.Number(0), linear.Number(1)

// include adds a number to a list, unless it is there already.
func include(list *[]Number, numbers ...Number) {
	for _, n := range numbers {
		if !slices.ContainsFunc(*list, n.Equal) {
			*list = append(*list, n)
		}
	}
}

// firstOf returns at most count items.
func firstOf[T any](items []T, count int) []T { return items[:min(len(items), count)] }
