package prove_test

import (
	"errors"
	"fmt"
	"math/big"
	"slices"

	"piton-lsp/piton"
	"piton-lsp/piton/contract"
)

// This file is a second definition of what a contract's clauses mean, as sound_terms_test.go is of
// its terms.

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

// frozen returns a copy of so many areas, which later stores leave alone.
func (d dataView) frozen(areas int) dataView {
	cells := make([][]piton.Object, areas)
	for area := range cells {
		for offset := range d.length(area) {
			cells[area] = append(cells[area], d.cell(area, offset))
		}
	}
	d.cell = func(area, offset int) piton.Object { return cells[area][offset] }
	return d
}

// A watchedCall holds one call against its contract.
type watchedCall struct {
	contract *contract.Contract
	onCall   *moment
	// base is the depth of the stack under the taken values.
	base int
}

// errTooCostly ends a trial without showing anything.
var errTooCostly = errors.New("a term is too costly to evaluate")

// watchCall starts to watch a call. The data must stay as it is.
func watchCall(data dataView, state *piton.State, c *contract.Contract, taken []piton.Object) *watchedCall {
	program := state.Programs[c.Program]
	locals := slices.Clone(taken[len(taken)-program.Formals:])
	for _, local := range program.Locals[program.Formals:] {
		locals = append(locals, local.Initial)
	}
	return &watchedCall{contract: c, onCall: &moment{dataView: data, taken: taken, locals: locals}}
}

// value returns the value on the call of a term such as a clock, or nil if it is too costly.
func (w *watchedCall) value(term *contract.Term) *big.Int {
	value, _ := readTerm(term, w.onCall, w.onCall)
	return value.n
}

func (w *watchedCall) checkCall() error {
	return w.check(w.onCall, w.contract.Takes, w.onCall.taken, w.contract.Requires)
}

func (w *watchedCall) checkReturn(data dataView, returned []piton.Object) error {
	now := &moment{dataView: data, taken: w.onCall.taken, returned: returned}
	return w.check(now, w.contract.Returns, returned, w.contract.Ensures)
}

func (w *watchedCall) check(now *moment, parameters []contract.Parameter, values []piton.Object, terms []*contract.Term) error {
	for i, parameter := range parameters {
		if !now.hasType(values[i], parameter.Type) {
			return fmt.Errorf("%s of %s does not hold", parameter, w.contract.Name)
		}
	}
	for _, term := range terms {
		switch value, isMistyped := readTerm(term, now, w.onCall); {
		case value.n == nil:
			return errTooCostly
		case value.n.Sign() == 0 || isMistyped:
			return fmt.Errorf("%s of %s does not hold", term, w.contract.Name)
		}
	}
	return nil
}

func (w *watchedCall) checkInvariant(invariant contract.Invariant, now *moment) error {
	for _, term := range invariant.Terms {
		switch value, _ := readTerm(term, now, w.onCall); {
		case value.n == nil:
			return errTooCostly
		case value.n.Sign() == 0:
			return fmt.Errorf("%s does not hold at %s of %s", term, invariant.Label, w.contract.Name)
		}
	}
	return nil
}

// checkStore holds a store, by the routine or by one that it calls, against :changes.
func (w *watchedCall) checkStore(area, offset int) error {
	if !w.contract.HasChanges {
		return nil
	}
	for _, change := range w.contract.Changes {
		start, _ := readTerm(change.Address, w.onCall, w.onCall)
		count := w.onCall.cellsIn(start)
		if change.Count != nil {
			count = w.value(change.Count)
		}
		if start.n == nil || count == nil {
			return errTooCostly
		}
		index := new(big.Int).Sub(big.NewInt(int64(offset)), start.n)
		if start.isAddress && start.area == area && index.Sign() >= 0 && index.Cmp(count) < 0 {
			return nil
		}
	}
	return fmt.Errorf("cell %d of area %d is not in the :changes of %s", offset, area, w.contract.Name)
}
