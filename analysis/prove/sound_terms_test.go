package prove_test

import (
	"maps"
	"math/big"
	"slices"

	"piton-lsp/piton"
	"piton-lsp/piton/contract"
)

// This file is a second definition of what a term means. It shares only the tree with the prover and
// with the checks that tests make, so a misreading there cannot hide itself here.

// A meaning is a number, 1 or 0 for a truth value, or an offset in an area.
type meaning struct {
	n         *big.Int
	isAddress bool
	area      int
}

func numberMeaning(n int) meaning { return meaning{n: big.NewInt(int64(n))} }

func truthMeaning(holds bool) meaning {
	if holds {
		return numberMeaning(1)
	}
	return numberMeaning(0)
}

func objectMeaning(o piton.Object) meaning {
	switch o.Type {
	case piton.Addr:
		return meaning{big.NewInt(o.Small), true, int(o.Ref)}
	case piton.PC, piton.Subr, piton.Any:
		return numberMeaning(0)
	}
	return meaning{n: o.Value()}
}

// A moment is the machine as a term sees it. The top of the stack is last.
type moment struct {
	dataView
	taken, returned, locals, stack []piton.Object
}

func (m *moment) cellsIn(address meaning) *big.Int {
	if !address.isAddress {
		return new(big.Int)
	}
	return big.NewInt(int64(m.length(address.area)))
}

func (m *moment) cellAt(address meaning, index *big.Int) meaning {
	offset := new(big.Int).Add(address.n, index)
	if offset.Sign() < 0 || offset.Cmp(m.cellsIn(address)) >= 0 {
		return numberMeaning(0)
	}
	return objectMeaning(m.cell(address.area, int(offset.Int64())))
}

// A reading evaluates one term. It is copied to enter a scope.
type reading struct {
	now, old *moment
	names    map[string]meaning
	*readingNotes
}

type readingNotes struct {
	work int
	// isMistyped is set once the term has named a one-cell area that holds another type by now.
	isMistyped bool
}

// tooCostly is what a reading panics with when it gives up. A mutant may well sum over a whole word.
type tooCostly struct{}

func (r reading) spend(work int) {
	const mostWork = 20_000
	r.work += work
	if r.work > mostWork {
		panic(tooCostly{})
	}
}

// readTerm returns a term's meaning, whose number is nil if that is too costly to find.
func readTerm(term *contract.Term, now, old *moment) (result meaning, isMistyped bool) {
	defer func() {
		if reason := recover(); reason != nil && reason != (tooCostly{}) {
			panic(reason)
		}
	}()
	r := reading{now, old, map[string]meaning{}, &readingNotes{}}
	result = r.of(term)
	return result, r.isMistyped
}

func (r reading) holds(term *contract.Term) bool { return r.of(term).n.Sign() != 0 }

func (r reading) fails(term *contract.Term) bool { return !r.holds(term) }

func (r reading) of(term *contract.Term) meaning {
	r.spend(1)
	args := term.Args
	switch term.Op {
	case contract.Number, contract.Truth:
		return meaning{n: term.Value}
	case contract.Taken, contract.Returned, contract.Local, contract.Stack, contract.Area, contract.AreaStart, contract.Bound:
		return r.ofName(term)
	case contract.Old:
		r.now = r.old
		return r.of(args[0])
	case contract.If:
		if r.holds(args[0]) {
			return r.of(args[1])
		}
		return r.of(args[2])
	case contract.And:
		return truthMeaning(!slices.ContainsFunc(args, r.fails))
	case contract.Or:
		return truthMeaning(slices.ContainsFunc(args, r.holds))
	case contract.Implies:
		return truthMeaning(r.fails(args[0]) || r.holds(args[1]))
	case contract.Iff:
		return truthMeaning(r.holds(args[0]) == r.holds(args[1]))
	case contract.Forall, contract.Exists, contract.Sum, contract.Count:
		return r.overRange(term)
	case contract.Let:
		names := maps.Clone(r.names)
		for pair := range slices.Chunk(args[:len(args)-1], 2) {
			names[pair[0].Name] = r.of(pair[1])
		}
		r.names = names
		return r.of(args[len(args)-1])
	case contract.Call:
		names := map[string]meaning{}
		for i, formal := range term.Definition.Formals {
			names[formal] = r.of(args[i])
		}
		r.names = names
		return r.of(term.Definition.Body)
	}
	values := make([]meaning, len(args))
	for i, arg := range args {
		values[i] = r.of(arg)
	}
	return r.apply(term.Op.String(), values)
}

func (r reading) ofName(name *contract.Term) meaning {
	switch m := r.now; name.Op {
	case contract.Taken:
		return objectMeaning(m.taken[name.Index])
	case contract.Returned:
		return objectMeaning(m.returned[name.Index])
	case contract.Local:
		return objectMeaning(m.locals[name.Index])
	case contract.Stack:
		if name.Index >= len(m.stack) {
			return numberMeaning(0)
		}
		return objectMeaning(m.stack[len(m.stack)-1-name.Index])
	case contract.Area:
		o := m.cell(name.Index, 0)
		r.isMistyped = r.isMistyped || o.Type != name.Tag
		return objectMeaning(o)
	case contract.AreaStart:
		return meaning{new(big.Int), true, name.Index}
	}
	return r.names[name.Name]
}

// each calls visit with the numbers from low up to high, until it returns false.
func (r reading) each(low, high *big.Int, visit func(*big.Int) bool) {
	for i := low; i.Cmp(high) < 0 && visit(i); i = new(big.Int).Add(i, big.NewInt(1)) {
		r.spend(1)
	}
}

func (r reading) overRange(term *contract.Term) meaning {
	low, high := r.of(term.Args[1]).n, r.of(term.Args[2]).n
	r.names = maps.Clone(r.names)
	sum, trues, falses := new(big.Int), 0, 0
	r.each(low, high, func(i *big.Int) bool {
		r.names[term.Args[0].Name] = meaning{n: i}
		value := r.of(term.Args[3]).n
		sum.Add(sum, value)
		if value.Sign() == 0 {
			falses++
			return term.Op != contract.Forall
		}
		trues++
		return term.Op != contract.Exists
	})
	switch term.Op {
	case contract.Forall:
		return truthMeaning(falses == 0)
	case contract.Exists:
		return truthMeaning(trues > 0)
	case contract.Count:
		return numberMeaning(trues)
	}
	return meaning{n: sum}
}

func (r reading) apply(operator string, args []meaning) meaning {
	first := args[0]
	switch operator {
	case "OFFSET":
		return meaning{n: first.n}
	case "ROOM":
		return meaning{n: new(big.Int).Sub(r.now.cellsIn(first), first.n)}
	case "CELL":
		return r.now.cellAt(first, args[1].n)
	case "APART":
		// The cells in common are those from the later start to the earlier end.
		second := args[2]
		start := slices.MaxFunc([]*big.Int{first.n, second.n}, (*big.Int).Cmp)
		end := slices.MinFunc([]*big.Int{new(big.Int).Add(first.n, args[1].n), new(big.Int).Add(second.n, args[3].n)}, (*big.Int).Cmp)
		return truthMeaning(first.isAddress != second.isAddress || first.area != second.area || start.Cmp(end) >= 0)
	case "PERMUTED":
		surplus := map[string]int{}
		r.each(new(big.Int), args[1].n, func(i *big.Int) bool {
			surplus[r.now.cellAt(first, i).n.String()]++
			surplus[r.old.cellAt(first, i).n.String()]--
			return true
		})
		maps.DeleteFunc(surplus, func(_ string, count int) bool { return count == 0 })
		return truthMeaning(len(surplus) == 0)
	case "NOT":
		return truthMeaning(first.n.Sign() == 0)
	case "LOG2":
		halvings := 0
		for n := first.n; n.Cmp(big.NewInt(1)) > 0; n = new(big.Int).Rsh(n, 1) {
			halvings++
		}
		return numberMeaning(halvings)
	}
	if signs, isComparison := comparisonSigns[operator]; isComparison {
		return truthMeaning(slices.Contains(signs, first.n.Cmp(args[1].n)))
	}
	if operator == "-" && len(args) == 1 {
		return meaning{n: new(big.Int).Neg(first.n)}
	}
	result := first.n
	for _, arg := range args[1:] {
		result = r.combine(operator, result, arg.n)
	}
	return meaning{n: result}
}

var comparisonSigns = map[string][]int{"<": {-1}, "<=": {-1, 0}, "=": {0}, ">=": {0, 1}, ">": {1}}

func (r reading) combine(operator string, a, b *big.Int) *big.Int {
	r.spend((a.BitLen() + b.BitLen()) / 256)
	switch z := new(big.Int); operator {
	case "+":
		return z.Add(a, b)
	case "-":
		return z.Sub(a, b)
	case "*":
		return z.Mul(a, b)
	case "MAX":
		return slices.MaxFunc([]*big.Int{a, b}, (*big.Int).Cmp)
	case "MIN":
		return slices.MinFunc([]*big.Int{a, b}, (*big.Int).Cmp)
	case "QUOTIENT":
		if b.Sign() == 0 {
			return z
		}
		// A fraction's denominator is positive, and for such a divisor Div rounds down.
		fraction := new(big.Rat).SetFrac(a, b)
		return z.Div(fraction.Num(), fraction.Denom())
	case "REMAINDER":
		return z.Sub(a, z.Mul(b, r.combine("QUOTIENT", a, b)))
	case "EXPT":
		power := big.NewInt(1)
		r.each(z, b, func(*big.Int) bool {
			power = r.combine("*", power, a)
			return true
		})
		return power
	}
	panic("no operator " + operator)
}
