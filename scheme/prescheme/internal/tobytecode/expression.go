package tobytecode

import (
	"piton-lsp/scheme/prescheme/bytecode"
	"piton-lsp/scheme/prescheme/internal/pure"
	"piton-lsp/scheme/prescheme/origin"
	"piton-lsp/scheme/prescheme/types"
)

// A context says what becomes of an expression's value.
type context uint8

const (
	// forValue leaves it on the stack, and forEffect leaves nothing.
	forValue context = iota
	forEffect
	// inTail ends the procedure, by a call or with the answer.
	inTail
)

func (c *compiler) expression(e pure.Expr, use context) {
	switch e := e.(type) {
	case *pure.If:
		c.conditional(e, use)
	case *pure.Case:
		c.selection(e, use)
	case *pure.Let:
		c.let(e, use)
	case *pure.Begin:
		last := len(e.Items) - 1
		for _, item := range e.Items[:last] {
			c.expression(item, forEffect)
		}
		c.expression(e.Items[last], use)
	case *pure.Call:
		c.push(e.Operands)
		c.expression(e.Operator, forValue)
		count := len(e.Operands)
		c.emit(e.Site, bytecode.Instruction{Op: bytecode.TailCall, Operand: int32(count), Transfer: e.Transfer}, -count-1)
	default:
		c.operation(e, use != forEffect)
		if use == inTail {
			c.emit(e.Info().Site.AsGenerated(), bytecode.Instruction{Op: bytecode.Halt}, -1)
		}
	}
}

func (c *compiler) push(operands []pure.Expr) {
	for _, operand := range operands {
		c.expression(operand, forValue)
	}
}

// operation compiles an expression that has no other in tail position.
func (c *compiler) operation(e pure.Expr, wantsValue bool) {
	switch e := e.(type) {
	case *pure.Set:
		c.assignment(e, wantsValue)
	case *pure.Primitive:
		c.push(e.Operands)
		count := len(e.Operands)
		ins := bytecode.Instruction{Op: bytecode.PrimApplyIgnore, Primitive: e.Op, Kind: e.Type.Kind, Operand: int32(count)}
		growth := -count
		if wantsValue {
			ins.Op = bytecode.PrimApply
			growth++
		}
		c.emit(e.Site, ins, growth)
	default:
		if wantsValue {
			c.atom(e)
		} else if site := e.Info().Site; !site.Generated {
			// Nothing need be done, but a debugger stops here, and coverage counts it.
			c.emit(site, bytecode.Instruction{Op: bytecode.Label}, 0)
		}
	}
}

func (c *compiler) atom(e pure.Expr) {
	switch e := e.(type) {
	case *pure.Const:
		word := e.Value
		if e.Type.Kind == types.String {
			word = c.stringIndex(e.Text)
		}
		c.constant(e.Site, e.Type, word)
	case *pure.Unspecified:
		c.constant(e.Site, e.Type, 0)
	case *pure.ProcedureRef:
		c.access(e.Site, bytecode.FetchLocal, c.procedures[e.Procedure], +1)
	case *pure.Ref:
		op := bytecode.FetchLocal
		if e.Variable.Global {
			op = bytecode.FetchGlobal
		}
		c.access(e.Site, op, c.variables[e.Variable], +1)
	}
}

func (c *compiler) constant(site *origin.Site, t *types.Type, word int32) {
	c.emit(site, bytecode.Instruction{Op: bytecode.Constant, Kind: t.Kind, Operand: word}, +1)
}

// assignment gives a set! the value zero, as every other level does. So the value that update-store
// keeps serves only when it is that zero.
func (c *compiler) assignment(e *pure.Set, wantsValue bool) {
	c.expression(e.Value, forValue)
	stored, isConstant := e.Value.(*pure.Const)
	if wantsValue && isConstant && stored.Value == 0 && stored.Text == "" && stored.Type.Kind == e.Type.Kind {
		c.access(e.Site, bytecode.UpdateStore, c.variables[e.Variable], 0)
		return
	}
	c.access(e.Site, bytecode.UpdateStoreIgnore, c.variables[e.Variable], -1)
	if wantsValue {
		c.constant(e.Site.AsGenerated(), e.Type, 0)
	}
}

func (c *compiler) conditional(e *pure.If, use context) {
	c.expression(e.Test, forValue)
	branch := c.emit(e.Site, bytecode.Instruction{Op: bytecode.Brf}, -1)
	starts := c.arms(e.Site, []pure.Expr{e.Then, e.Else}, use)
	c.out.Code[branch].Operand = starts[1]
}

func (c *compiler) selection(e *pure.Case, use context) {
	c.expression(e.Key, forValue)
	table := len(c.out.Tables)
	c.out.Tables = append(c.out.Tables, nil)
	c.emit(e.Site, bytecode.Instruction{Op: bytecode.Jmp, Operand: int32(table)}, -1)
	starts := c.arms(e.Site, e.Arms, use)
	c.out.Tables[table] = starts
}

// arms compiles alternatives, joins them unless they are in tail position, and returns their addresses.
func (c *compiler) arms(site *origin.Site, arms []pure.Expr, use context) (starts []int32) {
	env, stack := c.env, c.stack
	var exits []int
	for i, arm := range arms {
		c.env = env
		c.stack = stack
		starts = append(starts, c.here())
		c.expression(arm, use)
		if use != inTail && i < len(arms)-1 {
			exits = append(exits, c.emit(site.AsGenerated(), bytecode.Instruction{Op: bytecode.Goto}, 0))
		}
	}
	if use == inTail {
		return starts
	}
	for _, exit := range exits {
		c.out.Code[exit].Operand = c.here()
	}
	// A case with no arms always fails, but the code after it still expects a value.
	if use == forValue {
		c.stack = stack + 1
	}
	c.emit(site.AsGenerated(), bytecode.Instruction{Op: bytecode.Label}, 0)
	return starts
}

func (c *compiler) let(e *pure.Let, use context) {
	outer := c.env
	if use != inTail {
		c.emit(e.Site, bytecode.Instruction{Op: bytecode.SaveEnv}, +1)
	}
	if e.Sequential {
		for i, value := range e.Values {
			c.expression(value, forValue)
			at := c.emit(e.Site, bytecode.Instruction{Op: bytecode.AddToEnvStar}, -1)
			c.bind(e.Variables[i : i+1])
			c.out.Origins[at].Variable = c.env.locals
		}
	} else {
		c.push(e.Values)
		c.emit(e.Site, bytecode.Instruction{Op: bytecode.AddToEnv, Operand: int32(len(e.Values))}, -len(e.Values))
		c.bind(e.Variables)
	}
	c.expression(e.Body, use)
	switch use {
	case forValue:
		c.emit(e.Site.AsGenerated(), bytecode.Instruction{Op: bytecode.RestoreEnv}, -1)
	case forEffect:
		c.emit(e.Site.AsGenerated(), bytecode.Instruction{Op: bytecode.RestoreEnvIgnore}, -1)
	}
	c.env = outer
}
