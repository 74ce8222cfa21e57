package pregen

import (
	"fmt"
	"strings"

	"piton-lsp/scheme"
	"piton-lsp/syntax/sexp"
	"piton-lsp/syntax/source"
)

// An Outcome is what a run does. Output is what was written up to its end, however that came.
type Outcome struct {
	Answer int32
	Output string
	// Exited is set if the answer came from exit, and TooLong if the run reached its step limit.
	Exited, Failed, TooLong bool
	// FailsAt is the expression that failed.
	FailsAt source.Span
}

// A value is an int64, a bool, a string, a *closure, the name of a primitive, or nil for none.
// Characters, ports and addresses are int64s.
type value any

type primitiveName string

type closure struct {
	lambda *scheme.Lambda
	around *frame
}

// A frame is one variable of an environment.
type frame struct {
	binding *scheme.Binding
	value   value
	next    *frame
}

// stop is the panic that ends a run early.
type stop Outcome

type evaluator struct {
	globals   map[*scheme.Binding]value
	stepsLeft int
	// at is the call of the primitive that is being applied.
	at source.Span
	world
}

// Evaluate runs a proper program for so many steps at most. Its files are kept in memory.
func Evaluate(program *scheme.Program, input string, steps int) (outcome Outcome) {
	e := &evaluator{globals: map[*scheme.Binding]value{}, stepsLeft: steps, world: newWorld(input)}
	defer func() {
		switch stopped := recover().(type) {
		case nil:
		case stop:
			outcome = Outcome(stopped)
		default:
			panic(stopped)
		}
		outcome.Output = e.ports[standardOutput].String()
	}()
	var last value
	for _, form := range program.Body {
		last = e.evaluate(form, nil)
	}
	answer, _ := last.(int64)
	return Outcome{Answer: int32(answer)}
}

func (e *evaluator) require(holds bool) {
	if !holds {
		panic(stop{Failed: true, FailsAt: e.at})
	}
}

// evaluate loops where an expression is in tail position.
func (e *evaluator) evaluate(expr scheme.Expr, env *frame) value {
	for {
		e.stepsLeft--
		if e.stepsLeft < 0 {
			panic(stop{TooLong: true})
		}
		switch x := expr.(type) {
		case *scheme.Unspecified:
			return nil
		case *scheme.Const:
			return literal(x.Datum)
		case *scheme.Ref:
			return e.lookUp(x.Binding, env)
		case *scheme.Lambda:
			return &closure{x, env}
		case *scheme.Define:
			e.globals[x.Binding] = e.evaluate(x.Value, env)
			return nil
		case *scheme.Set:
			e.globals[x.Target.Binding] = e.evaluate(x.Value, env)
			return nil
		case *scheme.If:
			expr = x.Else
			if e.evaluate(x.Test, env) == true {
				expr = x.Then
			}
		case *scheme.Logical:
			for _, item := range x.Items[:len(x.Items)-1] {
				if e.evaluate(item, env) != x.IsAnd {
					return !x.IsAnd
				}
			}
			expr = x.Items[len(x.Items)-1]
		case *scheme.Case:
			expr = chosen(x, e.evaluate(x.Key, env))
			e.at = x.At
			e.require(expr != nil)
		case *scheme.Begin:
			e.evaluateAll(x.Items[:len(x.Items)-1], env)
			expr = x.Items[len(x.Items)-1]
		case *scheme.Let:
			// Bindings are told apart by identity, so every kind of let can be a letrec.
			for _, binding := range x.Bindings {
				env = &frame{binding: binding, next: env}
			}
			for _, binding := range x.Bindings {
				env.find(binding).value = e.evaluate(binding.Init, env)
			}
			expr = x.Body
		case *scheme.Call:
			operands := e.evaluateAll(x.Operands, env)
			operator := e.evaluate(x.Operator, env)
			if name, ok := operator.(primitiveName); ok {
				e.at = x.At
				return e.apply(string(name), operands)
			}
			callee := operator.(*closure)
			env = callee.around
			for i, parameter := range callee.lambda.Parameters {
				env = &frame{parameter, operands[i], env}
			}
			expr = callee.lambda.Body
		default:
			panic(fmt.Sprintf("pregen cannot evaluate a %T", expr))
		}
	}
}

func (e *evaluator) evaluateAll(exprs []scheme.Expr, env *frame) []value {
	var values []value
	for _, expr := range exprs {
		values = append(values, e.evaluate(expr, env))
	}
	return values
}

func (f *frame) find(binding *scheme.Binding) *frame {
	for f.binding != binding {
		f = f.next
	}
	return f
}

func (e *evaluator) lookUp(binding *scheme.Binding, env *frame) value {
	switch {
	case binding.Kind != scheme.Global:
		return env.find(binding).value
	case len(binding.Definitions) > 0:
		return e.globals[binding]
	case binding.Name == "bytes-per-word":
		return int64(4)
	case binding.Name == "useful-bits-per-word":
		return int64(32)
	}
	return primitiveName(strings.TrimPrefix(binding.Name, "%"))
}

func chosen(c *scheme.Case, key value) scheme.Expr {
	for _, clause := range c.Clauses {
		for i := range clause.Keys {
			if literal(&clause.Keys[i]) == key {
				return clause.Body
			}
		}
	}
	return c.Else
}

func literal(datum *sexp.Node) value {
	switch datum.Kind {
	case sexp.Number:
		// In a proper program, only a pattern of bits such as #xFFFFFFFF is past the largest Int.
		n, _ := datum.Int64()
		return wrap(n)
	case sexp.Boolean:
		return datum.Atom() == "#t"
	case sexp.Character:
		return int64(datum.Atom()[0])
	}
	return scheme.StringValue(datum)
}
