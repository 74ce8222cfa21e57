package debug

import (
	"errors"
	"maps"
	"slices"

	"piton-lsp/scheme"
	"piton-lsp/syntax/sexp"
	"piton-lsp/syntax/source"
	"piton-lsp/syntax/words"
)

// Parse reads the expression of a condition or a watch. Each name in it must be one that the program
// binds somewhere, or built in. It may assign only its own variables.
func (o *Outline) Parse(text string, language scheme.Language, isBuiltIn func(name string) bool) (scheme.Expr, error) {
	parsed := scheme.Parse(source.NewFile("expression", text), language)
	if problems := parsed.Problems.Items; len(problems) > 0 {
		return nil, errors.New(problems[0].Message)
	} else if len(parsed.Syntax.Forms) != 1 || len(parsed.Body) == 0 {
		return nil, errors.New("write one expression, as in (< i 10)")
	}
	whole := parsed.Body[0]
	if len(parsed.Body) > 1 {
		// The parser has taken a begin for a series of top-level forms.
		whole = &scheme.Begin{Node: scheme.Node{At: parsed.Syntax.Forms[0].Span}, Items: parsed.Body}
	}
	var err error
	scheme.Inspect(whole, func(e scheme.Expr) bool {
		if err == nil {
			err = o.checkPart(e, isBuiltIn)
		}
		return err == nil
	})
	return whole, err
}

func (o *Outline) checkPart(e scheme.Expr, isBuiltIn func(name string) bool) error {
	switch e := e.(type) {
	case *scheme.Ref:
		name := e.Binding.Name
		if e.Binding.Kind != scheme.Global || o.names[name] || isBuiltIn(name) {
			return nil
		}
		return words.Unknown("variable", name, slices.Sorted(maps.Keys(o.names)))
	case *scheme.Set:
		if e.Target.Binding.Kind == scheme.Global {
			return errChangesRun
		}
	case *scheme.Define:
		return errChangesRun
	}
	return nil
}

var errChangesRun = errors.New("an expression in the debugger cannot change the run")

// A World is one frame of a stopped machine, whose values are of type V. No method changes the run.
type World[V any] interface {
	Constant(datum *sexp.Node) (V, error)
	Variable(name string) (V, error)
	// Apply calls the procedure with a name, if that is built in and only reads.
	Apply(name string, operands []V) (V, error)
	// Holds says whether a value counts as true in a test.
	Holds(V) (bool, error)
	// OnCopy evaluates a whole expression for which another method has given ErrNeedsCopy.
	OnCopy(scheme.Expr) (V, error)
}

// Evaluate gives the value of an expression from Parse. It first tries just to read the machine, since a
// breakpoint's condition may be evaluated millions of times. That changes nothing, so it can start again on a copy.
func Evaluate[V any](e scheme.Expr, world World[V]) (V, error) {
	v, err := (&evaluation[V]{world: world}).value(e)
	if errors.Is(err, ErrNeedsCopy) {
		return world.OnCopy(e)
	}
	return v, err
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
		if !e.Recursive {
			return ev.let(e)
		}
	case *scheme.Unspecified:
		return v, errors.New("the value is unspecified")
	case *scheme.Call:
		operator, isName := e.Operator.(*scheme.Ref)
		if !isName || operator.Binding.Kind != scheme.Global {
			break
		}
		operands := make([]V, len(e.Operands))
		for i, operand := range e.Operands {
			operands[i], err = ev.value(operand)
			if err != nil {
				return v, err
			}
		}
		return ev.world.Apply(operator.Binding.Name, operands)
	}
	return v, ErrNeedsCopy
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
