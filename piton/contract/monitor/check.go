package monitor

import (
	"fmt"
	"math/big"
	"strings"

	"piton-lsp/internal/shared/terms"
	"piton-lsp/piton"
	"piton-lsp/piton/contract"
	"piton-lsp/syntax/source"
	"piton-lsp/syntax/words"
)

// A Breach is a call, a return or a step between them that breaks a contract.
type Breach struct {
	Contract *contract.Contract
	// Span is the part of the contract that does not hold.
	Span source.Span
	// At is the call or the return. With AtStart it is where the state starts, whose own call is illegal.
	At                piton.Place
	AtStart, OnReturn bool
	// During says that At is neither, but a store that :changes forbids, or a step beyond :steps.
	During bool
	// Undecided says that the term Expected was too costly to evaluate, so the contract may yet hold.
	// Found then names the limit.
	Undecided bool
	// Expected is what the contract says, and Found gives the values.
	Expected, Found string
}

// Event names the call or the return, as in "the call of GCD".
func (b *Breach) Event() string {
	if b.OnReturn {
		return "the return from " + words.Clip(b.Contract.Name, 80)
	}
	return "the call of " + words.Clip(b.Contract.Name, 80)
}

func (b *Breach) Error() string {
	if b.Undecided {
		return fmt.Sprintf("%s is too costly to check: at %s, %s", b.Event(), b.Expected, b.Found)
	}
	return fmt.Sprintf("%s breaks its contract: expected %s, found %s", b.Event(), b.Expected, b.Found)
}

// A check holds one call or return against its contract.
type check struct {
	*Monitor
	*call
	returning bool
	returns   []piton.Object
}

func (k *check) breach(at source.Span, expected, found string) *Breach {
	const longest = 400
	return &Breach{
		Contract: k.contract, Span: at, At: k.machine.PC(), OnReturn: k.returning,
		Expected: words.Printable(words.Clip(expected, longest)), Found: words.Printable(words.Clip(found, longest)),
	}
}

func (k *check) onCall() *Breach {
	if len(k.takes) < len(k.contract.Takes) {
		return k.wrongCount(k.contract.Takes, words.Count(len(k.takes), "value"))
	}
	if breach := k.types(k.contract.Takes, k.takes); breach != nil {
		return breach
	}
	if breach := k.conditions(k.contract.Requires); breach != nil {
		return breach
	}
	return k.reckonBounds()
}

func (k *check) onReturn() *Breach {
	if k.contract.HasReturns {
		switch count := k.depth() - k.base; {
		case count < 0:
			return k.wrongCount(k.contract.Returns, words.Count(-count, "value")+" of the caller's gone")
		case count != len(k.contract.Returns):
			return k.wrongCount(k.contract.Returns, words.Count(count, "value"))
		}
		k.returns = k.top(len(k.contract.Returns), 0)
		if breach := k.types(k.contract.Returns, k.returns); breach != nil {
			return breach
		}
	}
	return k.conditions(k.contract.Ensures)
}

func (k *check) wrongCount(parameters []contract.Parameter, found string) *Breach {
	at := k.contract.NameSpan
	if len(parameters) > 0 {
		at = parameters[0].Span
	}
	return k.breach(at, words.Count(len(parameters), "value")+" on the stack", found)
}

func (k *check) types(parameters []contract.Parameter, values []piton.Object) *Breach {
	for i := range parameters {
		parameter := &parameters[i]
		if !k.hasType(values[i], &parameter.Type) {
			return k.breach(parameter.Span, parameter.String(), k.misfit(values[i], &parameter.Type))
		}
	}
	return nil
}

// misfit shows an object that lacks a type, and for an address the cell that is to blame.
func (k *check) misfit(o piton.Object, t *contract.Type) string {
	if t.Cell == nil || o.Type != piton.Addr {
		return k.state.Brief(o)
	}
	offset := k.firstMisfit(o.Ref, t.Cell)
	cell := k.machine.Cell(int(o.Ref), offset)
	return fmt.Sprintf("%s, whose area at offset %d holds %s", k.state.Brief(o), offset, k.misfit(cell, t.Cell))
}

func (k *check) conditions(conditions []*contract.Term) *Breach {
	for _, term := range conditions {
		if breach := k.condition(term); breach != nil {
			return breach
		}
	}
	return nil
}

func (k *check) condition(term *contract.Term) *Breach {
	if terms.IsPlain(term) {
		return k.plainCondition(term)
	}
	explainer := k.evaluator()
	value, breach := k.evaluate(term)
	if breach != nil || value.Number.Sign() != 0 {
		return breach
	}
	return k.breach(term.Span, term.String(), explainer.Explain(term, k.state))
}

func (k *check) plainCondition(term *contract.Term) *Breach {
	// An area may hold a value of another type by now, and the term then means nothing.
	var mistyped *contract.Term
	holds := term.Holds(func(variable *contract.Term) *big.Int {
		value := k.value(variable)
		if value == nil {
			mistyped = named(variable)
			return new(big.Int)
		}
		return value
	})
	switch {
	case mistyped != nil:
		return k.breach(term.Span, term.String(), fmt.Sprintf("%s = %s, of another type", mistyped, k.state.Brief(k.object(mistyped))))
	case !holds:
		return k.breach(term.Span, term.String(), k.values(term))
	}
	return nil
}

// named returns the address that ROOM or OFFSET measures, or else the variable itself.
func named(variable *contract.Term) *contract.Term {
	if variable.Op == contract.Room || variable.Op == contract.Offset {
		return variable.Args[0]
	}
	return variable
}

// object returns the value of a name or an OLD.
func (k *check) object(term *contract.Term) piton.Object {
	switch term.Op {
	case contract.Taken:
		return k.takes[term.Index]
	case contract.Returned:
		return k.returns[term.Index]
	case contract.Old:
		return k.oldCell(term.Args[0].Index, 0)
	}
	return k.machine.Cell(term.Index, 0)
}

// value returns nil if the variable names an area that does not hold the type that it is declared with.
func (k *check) value(variable *contract.Term) *big.Int {
	name := named(variable)
	object := k.object(name)
	switch {
	case object.Type != name.Tag:
		return nil
	case variable.Op == contract.Room:
		return k.room(object)
	}
	return object.Value()
}

// values shows the variables of a term that is false.
func (k *check) values(term *contract.Term) string {
	var parts []string
	for _, variable := range term.Variables() {
		value := k.value(variable)
		text := k.state.Brief(k.object(named(variable)))
		if value != nil && variable.Tag == piton.Bool {
			text = (&contract.Term{Op: contract.Truth, Value: value}).String()
		} else if value != nil {
			text = words.Clip(value.String(), 60)
		}
		parts = append(parts, variable.String()+" = "+text)
	}
	if parts == nil {
		return "that it is false"
	}
	return strings.Join(parts, ", ")
}
