package debug

import (
	"errors"
	"fmt"
	"maps"
	"slices"

	"piton-lsp/scheme"
	"piton-lsp/syntax/sexp"
	"piton-lsp/syntax/source"
	"piton-lsp/syntax/words"
)

// Parse reads the expression of a condition or a watch. Each name in it must be one that the program
// binds somewhere, or built in. It may have names, constants, calls by name, and the forms that test and bind.
func (o *Outline) Parse(text string, language scheme.Language, isBuiltIn func(name string) bool) (scheme.Expr, error) {
	parsed := scheme.Parse(source.NewFile("expression", text), language)
	if problems := parsed.Problems.Items; len(problems) > 0 {
		return nil, errors.New(problems[0].Message)
	} else if len(parsed.Body) != 1 {
		return nil, errors.New("write one expression, as in (< i 10)")
	}
	var err error
	scheme.Inspect(parsed.Body[0], func(e scheme.Expr) bool {
		if err == nil {
			err = o.checkPart(e, isBuiltIn)
		}
		return err == nil
	})
	return parsed.Body[0], err
}

func (o *Outline) checkPart(e scheme.Expr, isBuiltIn func(name string) bool) error {
	switch e := e.(type) {
	case *scheme.Const, *scheme.If, *scheme.Logical, *scheme.Unspecified:
		return nil
	case *scheme.Ref:
		name := e.Binding.Name
		if e.Binding.Kind != scheme.Global || o.names[name] || isBuiltIn(name) {
			return nil
		}
		return words.Unknown("variable", name, slices.Sorted(maps.Keys(o.names)))
	case *scheme.Call:
		if operator, ok := e.Operator.(*scheme.Ref); ok && operator.Binding.Kind == scheme.Global {
			return nil
		}
	case *scheme.Let:
		if !e.Recursive {
			return nil
		}
	case *scheme.Set, *scheme.Define:
		return errors.New("an expression in the debugger cannot change the run")
	}
	return fmt.Errorf("the debugger cannot evaluate %s; it takes names, constants, built-in procedures, if, cond, and, or and let", words.Clip(e.Place().Text(), 40))
}

// A World is one frame of a stopped machine, whose values are of type V. No method changes the run.
type World[V any] interface {
	Constant(datum *sexp.Node) (V, error)
	Variable(name string) (V, error)
	// Apply calls the procedure with a name.
	Apply(name string, operands []V) (V, error)
	// Holds says whether a value counts as true in a test.
	Holds(V) (bool, error)
}

// Evaluate gives the value of an expression from Parse.
func Evaluate[V any](e scheme.Expr, world World[V]) (V, error) {
	return (&evaluation[V]{world: world}).value(e)
}

type evaluation[V any] struct {
	world World[V]
	// bound has the variables of the expression's own lets.
	bound map[*scheme.Binding]V
}

func (ev *evaluation[V]) value(e scheme.Expr) (v V, err error) {
	switch e := e.(type) {
	case *scheme.Const:
		return ev.world.Constant(e.Datum)
	case *scheme.Ref:
		if e.Binding.Kind == scheme.Global {
			return ev.world.Variable(e.Binding.Name)
		}
		return ev.bound[e.Binding], nil
	case *scheme.If:
		_, holds, err := ev.test(e.Test)
		if err != nil {
			return v, err
		} else if holds {
			return ev.value(e.Then)
		}
		return ev.value(e.Else)
	case *scheme.Logical:
		last := len(e.Items) - 1
		for _, item := range e.Items[:last] {
			v, holds, err := ev.test(item)
			if err != nil || holds != e.IsAnd {
				return v, err
			}
		}
		return ev.value(e.Items[last])
	case *scheme.Let:
		return ev.let(e)
	case *scheme.Call:
		operands := make([]V, len(e.Operands))
		for i, operand := range e.Operands {
			operands[i], err = ev.value(operand)
			if err != nil {
				return v, err
			}
		}
		return ev.world.Apply(e.Operator.(*scheme.Ref).Binding.Name, operands)
	}
	return v, errors.New("the value is unspecified")
}

func (ev *evaluation[V]) test(e scheme.Expr) (v V, holds bool, err error) {
	v, err = ev.value(e)
	if err == nil {
		holds, err = ev.world.Holds(v)
	}
	return v, holds, err
}

func (ev *evaluation[V]) let(e *scheme.Let) (v V, err error) {
	if ev.bound == nil {
		ev.bound = map[*scheme.Binding]V{}
	}
	for _, binding := range e.Bindings {
		ev.bound[binding], err = ev.value(binding.Init)
		if err != nil {
			return v, err
		}
	}
	return ev.value(e.Body)
}
