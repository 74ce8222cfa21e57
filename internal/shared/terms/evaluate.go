// Package terms gives the terms of a contract their values on a concrete state, and has helpers to
// look through terms and to build them.
//
// This is the one meaning of a term. Tests, the debugger and the search for counterexamples use it,
// and the facts that the prover gives to Z3 are tested against it.
//
// Every term has a value, even where a local holds another type than the term expects. A value is a
// number and an area. An address has its offset as its number, and anything else has no area.
// Arithmetic and comparisons look only at the number, and 0 is false.
//
// Start at [Evaluator].
package terms

import (
	"errors"
	"math/big"
	"slices"

	"piton-lsp/internal/shared/hoststack"
	"piton-lsp/piton"
	"piton-lsp/piton/contract"
)

// A Value is what a term stands for. Its Number must not be modified.
type Value struct {
	Number *big.Int
	// Area is the index of an address's data area, and otherwise NoArea.
	Area int
}

// NoArea is the area of a value that is not an address. It counts as having no cells.
const NoArea = -1

var zero, one = new(big.Int), big.NewInt(1)

// smallNumbers saves making the commonest numbers anew for each cell and index.
var smallNumbers = func() (numbers [1024]big.Int) {
	for i := range numbers {
		numbers[i].SetInt64(int64(i))
	}
	return numbers
}()

func small(n int64) *big.Int {
	if n >= 0 && n < int64(len(smallNumbers)) {
		return &smallNumbers[n]
	}
	return big.NewInt(n)
}

// isShort reports whether a number has so few bits that the sum or difference of two fits an int64.
func isShort(n *big.Int) bool { return n.BitLen() < 62 }

func add(a, b *big.Int) *big.Int {
	if isShort(a) && isShort(b) {
		return small(a.Int64() + b.Int64())
	}
	return new(big.Int).Add(a, b)
}

// Number returns the value that is a number.
func Number(n *big.Int) Value { return Value{n, NoArea} }

func truth(holds bool) Value {
	if holds {
		return Number(one)
	}
	return Number(zero)
}

// ValueOf returns what an object stands for in a term. A program address or a subroutine counts as 0.
func ValueOf(o piton.Object) Value {
	switch o.Type {
	case piton.Addr:
		return Value{small(o.Small), int(o.Ref)}
	case piton.Nat, piton.Int, piton.Bool, piton.Bitv:
		if o.Big == nil {
			return Number(small(o.Small))
		}
		return Number(o.Big)
	}
	return Number(zero)
}

// A State is the machine at one moment, as a contract sees it.
type State interface {
	// Name returns the value of a Taken, Returned, Local or Stack.
	Name(name *contract.Term) Value
	// Length returns the number of cells of a data area, and Cell one of them.
	Length(area int) int
	Cell(area, offset int) Value
}

// ErrBudget says that a term was too costly to evaluate.
var ErrBudget = errors.New("the term is too costly to evaluate")

// maxDepth bounds the nesting of calls of definitions, each of which takes room on Go's stack.
const maxDepth = 50_000

// An Evaluator evaluates terms about one moment of one call.
type Evaluator struct {
	// Now is the moment, and Old the state on the call. For :requires they are the same.
	Now, Old State
	// Budget is the work that is left. An operator costs 1, and more if its numbers are long.
	Budget int
	depth  int
}

// Eval returns a term's value. Its only error is ErrBudget.
func (e *Evaluator) Eval(t *contract.Term) (Value, error) { return e.EvalWith(t, nil) }

// EvalWith is Eval for a part of a term, in which some names are bound.
func (e *Evaluator) EvalWith(t *contract.Term, bound *Binding) (Value, error) {
	value := e.eval(t, e.Now, bound)
	if e.Budget < 0 {
		return Number(zero), ErrBudget
	}
	return value, nil
}

// Holds reports whether a truth value is true. Its only error is ErrBudget.
func (e *Evaluator) Holds(t *contract.Term) (bool, error) {
	value, err := e.Eval(t)
	return value.Number.Sign() != 0, err
}

// A Binding gives a Bound name its value, and leads to the bindings around it.
type Binding struct {
	Name  string
	Value Value
	Outer *Binding
}

func (b *Binding) lookUp(name string) Value {
	for b.Name != name {
		b = b.Outer
	}
	return b.Value
}

// eval returns 0 for every term once the budget is spent, so that all loops and calls soon end.
func (e *Evaluator) eval(t *contract.Term, state State, bound *Binding) Value {
	e.Budget--
	if e.Budget < 0 {
		return Number(zero)
	}
	arg := func(i int) Value { return e.eval(t.Args[i], state, bound) }
	switch t.Op {
	case contract.Number, contract.Truth:
		return Number(t.Value)
	case contract.Taken, contract.Returned, contract.Local, contract.Stack:
		return state.Name(t)
	case contract.Area:
		return state.Cell(t.Index, 0)
	case contract.AreaStart:
		return Value{zero, t.Index}
	case contract.Bound:
		return bound.lookUp(t.Name)
	case contract.Old:
		return e.eval(t.Args[0], e.Old, bound)
	case contract.Offset:
		return Number(arg(0).Number)
	case contract.Room:
		address := arg(0)
		return Number(new(big.Int).Sub(big.NewInt(int64(length(state, address))), address.Number))
	case contract.Cell:
		return cell(state, arg(0), arg(1).Number)
	case contract.Apart:
		return truth(areApart(arg(0), arg(1).Number, arg(2), arg(3).Number))
	case contract.Permuted:
		return truth(e.isPermuted(state, arg(0), arg(1).Number))
	case contract.Forall, contract.Exists, contract.Sum, contract.Count:
		return e.overRange(t, state, bound)
	case contract.If:
		if arg(0).Number.Sign() != 0 {
			return arg(1)
		}
		return arg(2)
	case contract.Let:
		inner := bound
		for i := 0; i+1 < len(t.Args); i += 2 {
			inner = &Binding{t.Args[i].Name, arg(i + 1), inner}
		}
		return e.eval(t.Args[len(t.Args)-1], state, inner)
	case contract.Call:
		return e.call(t, state, bound)
	case contract.And, contract.Or, contract.Not, contract.Implies, contract.Iff:
		return truth(connect(t, func(i int) bool { return arg(i).Number.Sign() != 0 }))
	}
	numbers := make([]*big.Int, 0, 4)
	for i := range t.Args {
		numbers = append(numbers, arg(i).Number)
	}
	e.Budget -= cost(t.Op, numbers)
	if e.Budget < 0 {
		return Number(zero)
	}
	return Number(Compute(t.Op, numbers...))
}

// Compute applies an arithmetic operator or a comparison to numbers.
func Compute(op contract.Op, numbers ...*big.Int) *big.Int {
	// Quantifiers spend most of their time on these, so they are done without building a term.
	if len(numbers) == 2 {
		switch a, b := numbers[0], numbers[1]; {
		case op == contract.Add:
			return add(a, b)
		case op == contract.Subtract && isShort(a) && isShort(b):
			return small(a.Int64() - b.Int64())
		case op == contract.Less:
			return truth(a.Cmp(b) < 0).Number
		case op == contract.LessOrEqual:
			return truth(a.Cmp(b) <= 0).Number
		case op == contract.Equal:
			return truth(a.Cmp(b) == 0).Number
		}
	}
	constants := make([]contract.Term, len(numbers))
	args := make([]*contract.Term, len(numbers))
	for i, n := range numbers {
		constants[i].Value = n
		args[i] = &constants[i]
	}
	return (&contract.Term{Op: op, Args: args}).Eval(nil)
}

// cost estimates the work of an operator from the length of its result, before that is computed.
func cost(op contract.Op, numbers []*big.Int) int {
	const tooMuch = 1 << 40
	bits := 0
	for _, n := range numbers {
		bits += n.BitLen()
	}
	if op == contract.Expt && numbers[0].BitLen() > 1 && numbers[1].Sign() > 0 {
		if numbers[1].BitLen()+big.NewInt(int64(numbers[0].BitLen())).BitLen() > 30 {
			return tooMuch
		}
		bits = numbers[0].BitLen() * int(numbers[1].Int64())
	}
	// A unit of work is about what adding two numbers of 1,024 bits takes.
	size := bits / 1024
	switch op {
	case contract.Multiply, contract.Quotient, contract.Remainder, contract.Expt:
		return size + size*size/8
	}
	return size
}

// connect evaluates only the arguments that it needs. A recursive definition may rely on that to end.
func connect(t *contract.Term, holds func(arg int) bool) bool {
	switch t.Op {
	case contract.Not:
		return !holds(0)
	case contract.Implies:
		return !holds(0) || holds(1)
	case contract.Iff:
		return holds(0) == holds(1)
	}
	decisive := t.Op == contract.Or
	for i := range t.Args {
		if holds(i) == decisive {
			return decisive
		}
	}
	return !decisive
}

func (e *Evaluator) call(t *contract.Term, state State, bound *Binding) Value {
	var formals *Binding
	for i, name := range t.Definition.Formals {
		formals = &Binding{name, e.eval(t.Args[i], state, bound), formals}
	}
	e.depth++
	hoststack.Relieve(e.depth)
	if e.depth > maxDepth {
		e.Budget = -1
	}
	value := e.eval(t.Definition.Body, state, formals)
	e.depth--
	return value
}

func (e *Evaluator) overRange(t *contract.Term, state State, bound *Binding) Value {
	low, high := e.eval(t.Args[1], state, bound).Number, e.eval(t.Args[2], state, bound).Number
	total := new(big.Int)
	for i := low; i.Cmp(high) < 0 && e.Budget >= 0; i = add(i, one) {
		value := e.eval(t.Args[3], state, &Binding{t.Args[0].Name, Number(i), bound}).Number
		switch holds := value.Sign() != 0; {
		case t.Op == contract.Forall && !holds, t.Op == contract.Exists && holds:
			return truth(holds)
		case t.Op == contract.Sum:
			total.Add(total, value)
		case t.Op == contract.Count && holds:
			total.Add(total, one)
		}
	}
	if t.Op == contract.Forall {
		return truth(true)
	}
	return Number(total)
}

func length(state State, address Value) int {
	if address.Area == NoArea {
		return 0
	}
	return state.Length(address.Area)
}

// clamp returns the offset in the address's area, or just past its end, that is nearest to the
// address moved by an index.
func clamp(state State, address Value, index *big.Int) (offset int, isExact bool) {
	exact, end := add(address.Number, index), length(state, address)
	switch {
	case exact.Sign() < 0:
		return 0, false
	case exact.Cmp(big.NewInt(int64(end))) >= 0:
		return end, false
	}
	return int(exact.Int64()), true
}

func cell(state State, address Value, index *big.Int) Value {
	offset, isInside := clamp(state, address, index)
	if !isInside {
		return Number(zero)
	}
	return state.Cell(address.Area, offset)
}

func areApart(a Value, n *big.Int, b Value, m *big.Int) bool {
	endsBefore := func(first Value, count *big.Int, second Value) bool {
		return new(big.Int).Add(first.Number, count).Cmp(second.Number) <= 0
	}
	return a.Area != b.Area || n.Sign() <= 0 || m.Sign() <= 0 || endsBefore(a, n, b) || endsBefore(b, m, a)
}

// isPermuted leaves out the cells outside the area, which are 0 both now and on the call.
func (e *Evaluator) isPermuted(state State, address Value, count *big.Int) bool {
	start, _ := clamp(state, address, zero)
	end, _ := clamp(state, address, count)
	e.Budget -= 4 * max(end-start, 0)
	if e.Budget < 0 {
		return false
	}
	sorted := func(state State) (numbers []*big.Int) {
		for offset := start; offset < end; offset++ {
			numbers = append(numbers, state.Cell(address.Area, offset).Number)
		}
		slices.SortFunc(numbers, (*big.Int).Cmp)
		return numbers
	}
	return slices.CompareFunc(sorted(state), sorted(e.Old), (*big.Int).Cmp) == 0
}
