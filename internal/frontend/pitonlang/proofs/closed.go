package proofs

import (
	"context"
	"fmt"
	"math/big"
	"slices"

	"piton-lsp/analysis/prove"
	"piton-lsp/analysis/refute"
	"piton-lsp/piton"
	"piton-lsp/piton/contract"
)

// A Forecast is what the prover shows of a state's one run, without running it. No precondition can
// fail in that run, unless for want of room on a stack. Each bound is nil if none was found.
type Forecast struct {
	Steps, Temp, Ctrl *big.Int
	// ExactSteps is set if Steps is the count itself.
	ExactSteps bool
}

// Foresee predicts a state's run without running it. It makes up a contract for the current program
// that requires the very numbers that the state starts with, and proves that. It returns nil if the
// proof fails, or if the state is not at the start of a call.
func Foresee(ctx context.Context, state *piton.State) (*Forecast, error) {
	arguments, ok := startingCall(state)
	if !ok {
		return nil, nil
	}
	program := state.Programs[state.PC.Program]
	c := &contract.Contract{Name: program.Name, Program: state.PC.Program, Span: program.NameSpan, NameSpan: program.NameSpan}
	for i, argument := range arguments {
		taken := contract.Parameter{Name: fmt.Sprint("ARGUMENT-", i), Type: contract.Type{Tag: argument.Type}}
		c.Takes = append(c.Takes, taken)
		c.Requires = appendEquality(c.Requires, &contract.Term{Op: contract.Taken, Name: taken.Name, Index: i}, argument)
	}
	for i, area := range state.Areas {
		if area.Values.Len == 1 {
			c.Requires = appendEquality(c.Requires, &contract.Term{Op: contract.Area, Name: area.Name, Index: i}, area.Values.At(0))
		}
	}
	// The search for a counterexample gets a small budget. It is needed only to show that some
	// input is legal, since the one run that matters has already been tried at length.
	const searchSteps = 100_000
	result, err := prove.Prove(ctx, state, []*contract.Contract{c}, c, prove.Options{Refute: refute.Options{Budget: searchSteps}})
	if err != nil || result.Status != prove.Proved {
		return nil, err
	}
	value := func(clock *prove.Clock) *big.Int { return evaluate(clock, state, arguments) }
	forecast := &Forecast{Temp: value(result.TempRoom), Ctrl: value(result.CtrlRoom)}
	if steps := value(result.Steps); steps != nil {
		// A clock counts the CALL too, which the state is past.
		forecast.Steps = new(big.Int).Sub(steps, big.NewInt(1))
		forecast.ExactSteps = result.Steps.Exact
	}
	return forecast, nil
}

// startingCall returns the stack from which a CALL would have led to the state. It reports false if
// there is none, or if that stack is too deep or holds more than numbers, Booleans and bit vectors.
func startingCall(state *piton.State) (arguments []piton.Object, ok bool) {
	const mostArguments = 64
	program := state.Programs[state.PC.Program]
	if state.Frames.Len != 1 || state.PC.Offset != 0 || state.Temp.Len > mostArguments {
		return nil, false
	}
	for _, object := range state.Temp.All() {
		arguments = append(arguments, object)
	}
	for i, value := range state.Frames.At(0).Locals {
		if i < program.Formals {
			arguments = append(arguments, value)
		} else if !value.Equal(program.Locals[i].Initial) {
			return nil, false
		}
	}
	isPlain := func(o piton.Object) bool {
		return slices.Contains([]piton.Type{piton.Nat, piton.Int, piton.Bool, piton.Bitv}, o.Type)
	}
	return arguments, !slices.ContainsFunc(arguments, func(o piton.Object) bool { return !isPlain(o) })
}

func isNumber(o piton.Object) bool { return o.Type == piton.Nat || o.Type == piton.Int }

// appendEquality requires a variable to have a number's value. Any other object is known by its type alone.
func appendEquality(terms []*contract.Term, variable *contract.Term, o piton.Object) []*contract.Term {
	if !isNumber(o) {
		return terms
	}
	return append(terms, &contract.Term{Op: contract.Equal, Args: []*contract.Term{variable, {Op: contract.Number, Value: o.Value()}}})
}

// evaluate returns a clock's value in the state, or nil if there is no clock or it speaks of more than numbers.
func evaluate(clock *prove.Clock, state *piton.State, arguments []piton.Object) *big.Int {
	if clock == nil {
		return nil
	}
	known := true
	value := clock.Term.Eval(func(variable *contract.Term) *big.Int {
		var o piton.Object
		switch variable.Op {
		case contract.Taken:
			o = arguments[variable.Index]
		case contract.Area:
			o = state.Areas[variable.Index].Values.At(0)
		}
		if !isNumber(o) {
			known = false
			return new(big.Int)
		}
		return o.Value()
	})
	if !known {
		return nil
	}
	return value
}
