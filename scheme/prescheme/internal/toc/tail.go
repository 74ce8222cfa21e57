package toc

import (
	"fmt"
	"strconv"

	"piton-lsp/scheme/prescheme/internal/pure"
	"piton-lsp/scheme/prescheme/primitive"
	"piton-lsp/scheme/prescheme/types"
)

// tail emits an expression in tail position. Control never runs off its end.
func (c *compiler) tail(e pure.Expr) {
	e = c.leadUp(e)
	defer c.from(e.Info().Site.At)()
	for {
		test, isIf := e.(*pure.If)
		if !isIf {
			break
		}
		c.emit("if (" + c.value(test.Test).text + ") {")
		c.tail(test.Then)
		c.emit("}")
		e = c.leadUp(test.Else)
		c.at = e.Info().Site.At
	}
	switch e := e.(type) {
	case *pure.Case:
		c.emitSwitch(e, c.tail)
	case *pure.Call:
		c.tailCall(e)
	default:
		answer := c.value(e)
		if p, ok := e.(*pure.Primitive); ok && (p.Op == primitive.Exit || p.Op == primitive.Err) {
			return
		}
		// Only the end of a program that is lowered for a test, or that is never reached, has another type.
		if e.Info().Type.Kind != types.Int {
			answer = number(0)
		}
		c.emit("return " + answer.text + ";")
	}
}

func (c *compiler) tailCall(e *pure.Call) {
	if direct, ok := e.Operator.(*pure.ProcedureRef); ok {
		c.jump(direct.Procedure, c.operands(e.Operands))
		return
	}
	values := c.operands(append(e.Operands[:len(e.Operands):len(e.Operands)], e.Operator))
	var kinds []types.Kind
	for _, o := range e.Operands {
		kinds = append(kinds, o.Info().Type.Kind)
	}
	d := c.dispatchFor(kinds)
	if d.label == "" {
		d.label = c.fresh("apply")
		c.dispatches = append(c.dispatches, d)
		for _, target := range d.targets {
			c.reach(target)
		}
	}
	for i, name := range c.registers(d) {
		c.assign(name, values[i])
	}
	c.emit("goto " + d.label + ";")
}

// jump assigns all the parameters at once: one that a later operand reads gets its value last.
func (c *compiler) jump(to *pure.Procedure, values []operand) {
	lastReader := map[string]int{}
	for i, value := range values {
		for word := range identifiers(value.text) {
			lastReader[word] = i
		}
	}
	var delayed []int
	for i, parameter := range to.Parameters {
		name := c.variable(parameter)
		if lastReader[name] > i && values[i].text != name {
			values[i] = c.save(values[i], parameter.Type.Kind)
			delayed = append(delayed, i)
		} else {
			c.assign(name, values[i])
		}
	}
	for _, i := range delayed {
		c.assign(c.variable(to.Parameters[i]), values[i])
	}
	c.reach(to)
	c.emit("goto " + c.labels[to] + ";")
}

func (c *compiler) reach(procedure *pure.Procedure) {
	if !c.reached[procedure] {
		c.reached[procedure] = true
		c.pending = append(c.pending, procedure)
	}
}

// A dispatch is the one switch for all calls through values that take the same kinds of operand.
// It has a label once there is such a call.
type dispatch struct {
	label   string
	kinds   []types.Kind
	targets []*pure.Procedure
}

func (c *compiler) dispatchFor(kinds []types.Kind) *dispatch {
	key := fmt.Sprint(kinds)
	if c.dispatchOf[key] == nil {
		c.dispatchOf[key] = &dispatch{kinds: kinds}
	}
	return c.dispatchOf[key]
}

// registers returns the variables that take the operands, and then the operator, to a dispatch.
func (c *compiler) registers(d *dispatch) []string {
	var registers []string
	for i, kind := range d.kinds {
		registers = append(registers, c.named(" operand"+strconv.Itoa(i+1), kind))
	}
	return append(registers, c.named(" callee", types.Procedure))
}

func (c *compiler) procedureValue(procedure *pure.Procedure) string {
	if c.values[procedure] == "" {
		c.values[procedure] = "PROC_" + c.labels[procedure]
		c.enumerators = append(c.enumerators, c.values[procedure])
		var kinds []types.Kind
		for _, parameter := range procedure.Parameters {
			kinds = append(kinds, parameter.Type.Kind)
		}
		d := c.dispatchFor(kinds)
		d.targets = append(d.targets, procedure)
		if d.label != "" {
			c.reach(procedure)
		}
	}
	return c.values[procedure]
}

func (c *compiler) emitDispatch(d *dispatch) {
	registers := c.registers(d)
	c.label(d.label, registers)
	c.emit("switch (" + registers[len(d.kinds)] + ") {")
	for _, target := range d.targets {
		c.emit("case " + c.values[target] + ":")
		for i, parameter := range target.Parameters {
			c.assign(c.variable(parameter), variableNamed(registers[i]))
		}
		c.emit("goto " + c.labels[target] + ";")
	}
	c.emit("default:")
	c.emit(`fail("a call of a variable that holds no procedure");`)
	c.emit("}")
}
