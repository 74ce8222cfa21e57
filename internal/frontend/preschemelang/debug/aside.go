package debug

import (
	"context"
	"errors"
	"fmt"
	"strings"

	schemedebug "piton-lsp/internal/frontend/schemelang/debug"
	"piton-lsp/internal/shared/intliteral"
	"piton-lsp/scheme"
	"piton-lsp/scheme/prescheme/machine"
	"piton-lsp/scheme/prescheme/primitive"
	"piton-lsp/scheme/prescheme/types"
	"piton-lsp/syntax/sexp"
	"piton-lsp/syntax/words"
)

// This file evaluates an expression that calls the user's procedures.
//
// Their byte code cannot be called from outside: each procedure returns by a jump to one of the places
// that call it in the program. So the source is interpreted, and a step is one expression. The primitives
// are still the machine's. Those with an effect are applied to a copy of it, and assignments go to a table.

// A procedure is a lambda with the variables around it, or else a primitive.
type procedure struct {
	lambda *scheme.Lambda
	scope  *scope
	op     primitive.Op
}

// A scope has a variable that the interpreter has bound, and those before it. Any other is the stopped frame's.
type scope struct {
	binding *scheme.Binding
	value   value
	outer   *scope
}

type interpreter struct {
	world
	ctx          context.Context
	steps, depth int
	assigned     map[*scheme.Binding]value
	// aside is made at the first need, since most expressions only read, and the heap may be large.
	aside  machine.Aside
	output strings.Builder
}

// placedError is a failure that already names its place in the program.
type placedError struct{ error }

func (e placedError) Unwrap() error { return e.error }

// OnCopy implements schemedebug.World.
func (w world) OnCopy(e scheme.Expr) (value, error) {
	if err := schemedebug.RefuseMutator(e, func(name string) bool { return w.binding(name) == nil }); err != nil {
		return value{}, err
	}
	ctx, cancel := schemedebug.CopyContext()
	defer cancel()
	in := &interpreter{world: w, ctx: ctx, assigned: map[*scheme.Binding]value{}}
	v, err := in.evaluate(e, nil)
	if v.procedure != nil {
		v = procedureValue(v.procedure.name())
	}
	if err != nil || in.aside.Machine == nil {
		return v, err
	}
	_ = in.aside.Machine.Flush() // the output is kept in memory
	v.home = in.aside.Machine
	if v.isUnspecified && in.output.Len() > 0 {
		v.text = schemedebug.Printed(in.output.String())
	}
	return v, nil
}

func (in *interpreter) copy() machine.Aside {
	if in.aside.Machine == nil {
		in.aside = in.run().abstract.Aside(&in.output, schemedebug.CopyOutput)
	}
	return in.aside
}

func (in *interpreter) isPrograms(e scheme.Expr) bool { return e.Place().File == in.program.File }

// evaluate loops over the expressions in tail position, so that a tail call takes no space.
func (in *interpreter) evaluate(e scheme.Expr, env *scope) (value, error) {
	// Only a procedure that the expression itself makes can recurse.
	const deepest, stepsBetweenChecks = 100_000, 16
	in.depth++
	defer func() { in.depth-- }()
	for {
		in.steps++
		if in.steps > schemedebug.CopySteps || in.steps%stepsBetweenChecks == 0 && in.ctx.Err() != nil {
			return value{}, placedError{schemedebug.Unfinished(in.ctx)}
		} else if in.depth > deepest {
			return value{}, placedError{errors.New("the calls nest too deep; in PreScheme, recursion must be by tail calls")}
		}
		v, next, nextEnv, err := in.step(e, env)
		if _, isPlaced := errors.AsType[placedError](err); err != nil && !isPlaced && in.isPrograms(e) {
			err = placedError{schemedebug.FailedAt(e.Place(), err)}
		}
		if next == nil || err != nil {
			return v, err
		}
		e, env = next, nextEnv
	}
}

// step gives an expression's value, or else the expression to go on with.
func (in *interpreter) step(e scheme.Expr, env *scope) (v value, next scheme.Expr, nextEnv *scope, err error) {
	switch e := e.(type) {
	case *scheme.Const:
		v, err = in.constant(e.Datum)
	case *scheme.Ref:
		v, err = in.lookUp(e, env)
	case *scheme.Lambda:
		v = procedure{lambda: e, scope: env}.value()
	case *scheme.Unspecified:
		v = in.unspecified(e)
	case *scheme.Set:
		if e.Target.Binding.Kind != scheme.Global {
			return v, nil, nil, errors.New("in PreScheme, set! can assign only a global")
		}
		in.assigned[e.Target.Binding], err = in.evaluate(e.Value, env)
		v = in.unspecified(e)
	case *scheme.If:
		var holds bool
		_, holds, err = in.test(e.Test, env)
		next = e.Else
		if holds {
			next = e.Then
		}
	case *scheme.Logical:
		for _, item := range e.Items[:len(e.Items)-1] {
			v, holds, err := in.test(item, env)
			if err != nil || holds != e.IsAnd {
				return v, nil, nil, err
			}
		}
		next = e.Items[len(e.Items)-1]
	case *scheme.Begin:
		for i := 0; i < len(e.Items)-1 && err == nil; i++ {
			_, err = in.evaluate(e.Items[i], env)
		}
		next = e.Items[len(e.Items)-1]
	case *scheme.Case:
		next, err = in.choose(e, env)
	case *scheme.Let:
		env, err = in.bind(e, env)
		next = e.Body
	case *scheme.Call:
		return in.call(e, env)
	default:
		err = fmt.Errorf("%s is no expression of PreScheme", words.Clip(e.Place().Text(), 40))
	}
	return v, next, env, err
}

func (in *interpreter) constant(datum *sexp.Node) (value, error) {
	if datum.Kind == sexp.String {
		return value{Value: in.copy().NewString(scheme.StringValue(datum))}, nil
	}
	return in.Constant(datum)
}

// unspecified is the zero of the type that the context wants, as on the machine.
func (in *interpreter) unspecified(e scheme.Expr) value {
	kind := types.Int
	if in.isPrograms(e) {
		kind = in.source.TypeOf(e).Kind
	}
	return value{Value: machine.NewValue(kind, 0), isUnspecified: true}
}

func (p procedure) value() value {
	return value{Value: machine.NewValue(types.Procedure, 0), procedure: &p}
}

func (p *procedure) name() string {
	switch {
	case p.lambda == nil:
		return p.op.String()
	case p.lambda.Binding == nil:
		return "(lambda)"
	}
	return p.lambda.Binding.Name
}

func (in *interpreter) lookUp(ref *scheme.Ref, env *scope) (value, error) {
	binding := ref.Binding
	for ; env != nil; env = env.outer {
		if env.binding == binding {
			return env.value, nil
		}
	}
	// The expression was parsed alone, so its free names are matched with the frame's by their spelling.
	if binding.IsFree() && !in.isPrograms(ref) && in.binding(binding.Name) != nil {
		binding = in.binding(binding.Name)
	}
	if binding.IsFree() {
		if op := primitive.Named(binding.Name); op != primitive.None {
			return procedure{op: op}.value(), nil
		} else if v, isConstant := in.builtIn(binding.Name); isConstant {
			return v, nil
		}
		return in.Variable(binding.Name)
	}
	if v, isAssigned := in.assigned[binding]; isAssigned {
		return v, nil
	} else if lambda := in.source.Known(binding); lambda != nil {
		return procedure{lambda: lambda}.value(), nil
	} else if constant, ok := binding.Value().(*scheme.Const); ok && constant.Datum.Kind == sexp.String && !binding.Assigned {
		return in.constant(constant.Datum)
	}
	return in.valueOf(binding)
}

func (in *interpreter) test(e scheme.Expr, env *scope) (v value, holds bool, err error) {
	v, err = in.evaluate(e, env)
	if err == nil {
		holds, err = in.Holds(v)
	}
	return v, holds, err
}

func (in *interpreter) choose(e *scheme.Case, env *scope) (scheme.Expr, error) {
	key, err := in.evaluate(e.Key, env)
	if err != nil {
		return nil, err
	} else if key.Kind() != types.Int {
		return nil, fmt.Errorf("case chooses by an Int, but its key has the type %s", key.Kind())
	}
	for _, clause := range e.Clauses {
		for i := range clause.Keys {
			if n, isInt := intliteral.Value(&clause.Keys[i]); isInt && n == key.Word() {
				return clause.Body, nil
			}
		}
	}
	if e.Else == nil {
		return nil, fmt.Errorf("case has no clause for %d, and there is no else", key.Word())
	}
	return e.Else, nil
}

func (in *interpreter) bind(e *scheme.Let, outer *scope) (env *scope, err error) {
	env = outer
	scopes := make([]*scope, len(e.Bindings))
	for i, binding := range e.Bindings {
		env = &scope{binding, value{Value: undefined}, env}
		scopes[i] = env
	}
	if e.Recursive {
		outer = env
	}
	for i := 0; i < len(scopes) && err == nil; i++ {
		scopes[i].value, err = in.evaluate(e.Bindings[i].Init, outer)
	}
	return env, err
}

func (in *interpreter) call(e *scheme.Call, env *scope) (v value, next scheme.Expr, nextEnv *scope, err error) {
	operands := make([]value, len(e.Operands))
	for i, operand := range e.Operands {
		operands[i], err = in.evaluate(operand, env)
		if err != nil {
			return v, nil, nil, err
		}
	}
	operator, err := in.evaluate(e.Operator, env)
	if err != nil {
		return v, nil, nil, err
	}
	callee, err := in.callee(operator)
	if err != nil {
		return v, nil, nil, err
	}
	if callee.lambda == nil {
		v, err = applyPrimitive(callee.op, operands, in.apply)
		if callee.op.Info().Result == types.Any {
			v = in.unspecified(e)
		}
		return v, nil, nil, err
	}
	env, err = in.pass(callee, operands, e)
	return v, callee.lambda.Body, env, err
}

// callee finds what a value stands for. One of the machine's has no free locals.
func (in *interpreter) callee(v value) (procedure, error) {
	switch {
	case v.procedure != nil:
		return *v.procedure, nil
	case v.Kind() != types.Procedure || v.Word() == 0:
		return procedure{}, fmt.Errorf("a call needs a procedure, but its operator has the type %s", v.Kind())
	}
	site := in.program.ProcedureAt(int(v.Word())).Site
	if in.facts[v.Word()].isHidden {
		return procedure{op: primitive.Named(strings.ToLower(site.At.Text()))}, nil
	}
	return procedure{lambda: site.Procedure}, nil
}

// pass binds a procedure's parameters. No checker has seen the expression's own calls, so their types are checked here.
func (in *interpreter) pass(callee procedure, operands []value, call *scheme.Call) (*scope, error) {
	parameters, env := callee.lambda.Parameters, callee.scope
	if len(operands) != len(parameters) {
		return nil, fmt.Errorf("%s takes %s, but is given %d", words.Clip(call.Operator.Place().Text(), 40), words.Count(len(parameters), "argument"), len(operands))
	}
	for i, parameter := range parameters {
		if !in.isPrograms(call) && in.isPrograms(callee.lambda) {
			if want := in.source.TypeOfVariable(parameter); want.Kind != operands[i].Kind() {
				return nil, fmt.Errorf("the parameter %s has the type %s, but is given a value of type %s", parameter.Name, want, operands[i].Kind())
			}
		}
		env = &scope{parameter, operands[i], env}
	}
	return env, nil
}

// apply applies a primitive to a fixed number of operands, of which a port may be left out.
func (in *interpreter) apply(op primitive.Op, operands ...value) (value, error) {
	given := machineValues(operands)
	if in.aside.Machine == nil && !machine.HasEffect(op) {
		result, err := in.run().abstract.Calculate(op, given...)
		return value{Value: result}, err
	}
	aside := in.copy()
	if info := op.Info(); !info.Variadic && len(given) == info.Required && len(given) < len(info.Parameters) {
		current := primitive.CurrentOutput
		if op == primitive.ReadChar || op == primitive.PeekChar {
			current = primitive.CurrentInput
		}
		port, _ := aside.Apply(current) // this cannot fail
		given = append(given, port)
	}
	result, err := aside.Apply(op, given...)
	if err == nil && !aside.Machine.Running() {
		err = placedError{schemedebug.ErrExits}
	}
	return value{Value: result}, err
}
