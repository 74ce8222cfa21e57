package pure

import (
	"errors"
	"fmt"

	"piton-lsp/scheme"
	"piton-lsp/scheme/prescheme/types"
)

// Validate says which of the promises in this package's comments a program breaks. It is for tests.
func (p *Program) Validate() error {
	v := &validator{names: map[string]bool{}, visible: map[*Variable]bool{}, procedures: map[*Procedure]bool{}, seen: map[Expr]bool{}}
	for _, global := range p.Globals {
		v.start(global.Name)
		v.claim(v.names, global.Name)
		v.require(global.Global && scheme.IsStarred(global.Name), "it is no starred global")
	}
	for _, procedure := range p.Procedures {
		v.start(procedure.Name)
		v.claim(v.names, procedure.Name)
	}
	for _, global := range p.Globals {
		v.start(global.Name)
		v.value(global.Init, global.Type.Kind)
		v.visible[global] = true
	}
	for _, procedure := range p.Procedures {
		v.procedures[procedure] = true
	}
	for _, procedure := range p.Procedures {
		v.start(procedure.Name)
		v.require(procedure.Site != nil, "it has no site")
		v.saved(procedure.Saved)
		for _, parameter := range procedure.Parameters {
			v.bind(parameter)
		}
		v.expr(procedure.Body, true)
		v.unbind(procedure.Parameters)
	}
	v.start("the body")
	v.expr(p.Body, true)
	return errors.Join(v.problems...)
}

type validator struct {
	problems []error
	// where is the name of the part at hand.
	where         string
	names, locals map[string]bool
	visible       map[*Variable]bool
	procedures    map[*Procedure]bool
	seen          map[Expr]bool
}

func (v *validator) start(where string) {
	v.where = where
	v.locals = map[string]bool{}
}

func (v *validator) require(holds bool, format string, args ...any) {
	const mostProblems = 10
	if !holds && len(v.problems) < mostProblems {
		v.problems = append(v.problems, fmt.Errorf("in %s: %s", v.where, fmt.Sprintf(format, args...)))
	}
}

func (v *validator) claim(taken map[string]bool, name string) {
	v.require(!taken[name] && !v.names[name] && !IsReserved(name), "the name %s is taken", name)
	taken[name] = true
}

func (v *validator) bind(local *Variable) {
	v.claim(v.locals, local.Name)
	v.require(!local.Global && !scheme.IsStarred(local.Name) && local.Type != nil, "%s is no typed local", local.Name)
	v.visible[local] = true
}

func (v *validator) unbind(locals []*Variable) {
	for _, local := range locals {
		delete(v.visible, local)
	}
}

func (v *validator) saved(list *Saved) {
	if list != nil {
		v.require(list.Global.Global && v.visible[list.Global] && list.Global.Source != nil, "%s saves no variable", list.Global.Name)
	}
}

// value checks a simple expression that must be of some kind.
func (v *validator) value(e Expr, kind types.Kind) {
	v.expr(e, false)
	v.require(e.Info().Type.Kind == kind, "a %T has the type %s, not %s", e, e.Info().Type, kind)
}

func (v *validator) expr(e Expr, tail bool) {
	v.require(!v.seen[e], "a %T is in two places", e)
	v.seen[e] = true
	v.require(e.Info().Site != nil && e.Info().Type != nil, "a %T lacks its site or type", e)
	switch e := e.(type) {
	case *Ref:
		v.require(v.visible[e.Variable], "%s is out of scope", e.Variable.Name)
	case *ProcedureRef:
		v.require(v.procedures[e.Procedure], "the procedure %s is out of scope", e.Procedure.Name)
	case *Set:
		v.require(e.Variable.Global && v.visible[e.Variable], "%s cannot be assigned", e.Variable.Name)
		v.value(e.Value, e.Variable.Type.Kind)
	case *Primitive:
		v.primitive(e)
	case *If:
		v.value(e.Test, types.Bool)
		v.results(e, tail, e.Then, e.Else)
	case *Case:
		v.require(len(e.Arms) > 0, "a case has no arm")
		v.value(e.Key, types.Int)
		v.results(e, tail, e.Arms...)
	case *Begin:
		last := len(e.Items) - 1
		v.require(last > 0, "a begin has one item")
		for _, item := range e.Items[:last] {
			v.expr(item, false)
		}
		v.results(e, tail, e.Items[last])
	case *Let:
		v.let(e, tail)
	case *Call:
		v.require(tail, "a call is out of tail position")
		v.call(e)
	}
	v.require(!tail || e.Info().Type.Kind == types.Int, "a %T in tail position is no Int", e)
}

// results checks the parts that give an expression its value.
func (v *validator) results(whole Expr, tail bool, parts ...Expr) {
	for _, part := range parts {
		if tail {
			v.expr(part, true)
		} else {
			v.value(part, whole.Info().Type.Kind)
		}
	}
}

func (v *validator) primitive(e *Primitive) {
	info := e.Op.Info()
	count := len(info.Parameters)
	if info.Variadic {
		count = 2
	}
	v.require(len(e.Operands) == count, "%s has %d operands", e.Op, len(e.Operands))
	for i, operand := range e.Operands {
		v.value(operand, info.Parameters[min(i, len(info.Parameters)-1)].Type)
	}
}

func (v *validator) let(e *Let, tail bool) {
	v.require(len(e.Variables) > 0 && len(e.Variables) == len(e.Values), "a let is ill-formed")
	for i, variable := range e.Variables {
		v.value(e.Values[i], variable.Type.Kind)
		if e.Sequential {
			v.bind(variable)
		}
	}
	if !e.Sequential {
		for _, variable := range e.Variables {
			v.bind(variable)
		}
	}
	v.results(e, tail, e.Body)
	v.unbind(e.Variables)
}

func (v *validator) call(e *Call) {
	v.saved(e.Saved)
	v.value(e.Operator, types.Procedure)
	parameters := e.Operator.Info().Type.Parameters
	if direct, ok := e.Operator.(*ProcedureRef); ok {
		parameters = nil
		for _, parameter := range direct.Procedure.Parameters {
			parameters = append(parameters, parameter.Type)
		}
	}
	v.require(len(parameters) == len(e.Operands), "a call has %d operands for %d parameters", len(e.Operands), len(parameters))
	for i := range min(len(parameters), len(e.Operands)) {
		v.value(e.Operands[i], parameters[i].Kind)
	}
}
