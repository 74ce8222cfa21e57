package prove_test

import (
	"fmt"
	"math/big"
	"slices"

	"piton-lsp/piton"
	"piton-lsp/piton/contract"
)

// This file is a second definition of what a contract means. It shares only the tree with the
// prover and with the checks that tests make.

// A dataView reads the data areas.
type dataView struct {
	wordSize int
	length   func(area int) int
	cell     func(area, offset int) piton.Object
}

func (d dataView) hasType(o piton.Object, t contract.Type) bool {
	if o.Type != t.Tag {
		return false
	}
	if t.Tag != piton.Addr {
		low, high := limitsOfType(t, d.wordSize)
		return low.Cmp(o.Value()) <= 0 && o.Value().Cmp(high) <= 0
	}
	for offset := range d.length(int(o.Ref)) {
		if !d.hasType(d.cell(int(o.Ref), offset), *t.Cell) {
			return false
		}
	}
	return true
}

// A watchedCall gives the names of a contract their values.
type watchedCall struct {
	dataView
	contract        *contract.Contract
	taken, returned []piton.Object
	// old holds the first cell of each of the file's areas on the call.
	old []piton.Object
	// base is the depth of the stack under the taken values.
	base int
	// isMistyped is set once a term has read an area that holds another type by now.
	isMistyped bool
}

func watchCall(data dataView, state *piton.State, c *contract.Contract, taken []piton.Object) *watchedCall {
	call := &watchedCall{dataView: data, contract: c, taken: taken}
	for area := range state.Areas {
		call.old = append(call.old, data.cell(area, 0))
	}
	return call
}

func (w *watchedCall) checkCall() error {
	return w.check(w.contract.Takes, w.taken, w.contract.Requires)
}

func (w *watchedCall) checkReturn() error {
	return w.check(w.contract.Returns, w.returned, w.contract.Ensures)
}

func (w *watchedCall) check(parameters []contract.Parameter, values []piton.Object, terms []*contract.Term) error {
	for i, parameter := range parameters {
		if !w.hasType(values[i], parameter.Type) {
			return fmt.Errorf("%s of %s does not hold", parameter, w.contract.Name)
		}
	}
	for _, term := range terms {
		if value := w.value(term); value.Sign() == 0 || w.isMistyped {
			return fmt.Errorf("%s of %s does not hold", term, w.contract.Name)
		}
	}
	return nil
}

func (w *watchedCall) object(name *contract.Term) (o piton.Object) {
	switch name.Op {
	case contract.Taken:
		return w.taken[name.Index]
	case contract.Returned:
		return w.returned[name.Index]
	case contract.Old:
		return w.old[name.Args[0].Index]
	}
	o = w.cell(name.Index, 0)
	if o.Type != name.Tag {
		w.isMistyped = true
		return piton.Object{}
	}
	return o
}

// value returns a number, or 1 or 0 for a truth value.
func (w *watchedCall) value(term *contract.Term) *big.Int {
	switch term.Op {
	case contract.Number, contract.Truth:
		return term.Value
	case contract.Taken, contract.Returned, contract.Area, contract.Old:
		return w.object(term).Value()
	case contract.Offset:
		return big.NewInt(w.object(term.Args[0]).Small)
	case contract.Room:
		address := w.object(term.Args[0])
		return big.NewInt(int64(w.length(int(address.Ref))) - address.Small)
	}
	var args []*big.Int
	for _, arg := range term.Args {
		args = append(args, w.value(arg))
	}
	return applyOperator(term.Op.String(), args)
}

func applyOperator(operator string, args []*big.Int) *big.Int {
	fold := func(combine func(z, x, y *big.Int) *big.Int) *big.Int {
		result := new(big.Int).Set(args[0])
		for _, arg := range args[1:] {
			combine(result, result, arg)
		}
		return result
	}
	switch operator {
	case "+":
		return fold((*big.Int).Add)
	case "*":
		return fold((*big.Int).Mul)
	case "-":
		if len(args) == 1 {
			return new(big.Int).Neg(args[0])
		}
		return fold((*big.Int).Sub)
	case "MAX":
		return slices.MaxFunc(args, (*big.Int).Cmp)
	}
	if applyPredicate(operator, args) {
		return big.NewInt(1)
	}
	return new(big.Int)
}

func applyPredicate(operator string, args []*big.Int) bool {
	isFalse := func(n *big.Int) bool { return n.Sign() == 0 }
	switch operator {
	case "AND":
		return !slices.ContainsFunc(args, isFalse)
	case "OR":
		return slices.ContainsFunc(args, func(n *big.Int) bool { return !isFalse(n) })
	case "NOT":
		return isFalse(args[0])
	case "IMPLIES":
		return isFalse(args[0]) || !isFalse(args[1])
	}
	signs, known := map[string][]int{"<": {-1}, "<=": {-1, 0}, "=": {0}, ">=": {0, 1}, ">": {1}}[operator]
	if !known {
		panic("no operator " + operator)
	}
	return slices.Contains(signs, args[0].Cmp(args[1]))
}
