// Package tobytecode compiles Pure PreScheme to the report's byte code.
//
// It makes one pass, and follows the size of the environment and of the stack as it goes, which
// gives the program's space. Operands are pushed from left to right, and the machines move values
// from the top of the stack first, so the last of a group of variables gets the lowest slot.
// Start with [Compile].
package tobytecode

import (
	"slices"

	"piton-lsp/scheme"
	"piton-lsp/scheme/prescheme/bytecode"
	"piton-lsp/scheme/prescheme/internal/pure"
	"piton-lsp/scheme/prescheme/origin"
	"piton-lsp/scheme/prescheme/types"
)

type compiler struct {
	out        *bytecode.Program
	variables  map[*pure.Variable]*bytecode.Variable
	procedures map[*pure.Procedure]*bytecode.Variable
	strings    map[string]int32
	// env and stack are as they will be when the next instruction runs.
	env   environment
	stack int
}

type environment struct {
	size   int
	locals *bytecode.Variable
}

// Compile returns a program's byte code.
func Compile(program *pure.Program) *bytecode.Program {
	c := &compiler{
		out:        &bytecode.Program{File: program.File, Strings: []string{""}},
		variables:  map[*pure.Variable]*bytecode.Variable{},
		procedures: map[*pure.Procedure]*bytecode.Variable{},
		strings:    map[string]int32{"": 0},
	}
	c.prelude(program)
	ground := c.env
	c.out.Space.N0 = ground.size
	c.out.Body = len(c.out.Code)
	c.expression(program.Body, inTail)
	for _, procedure := range program.Procedures {
		c.env = ground
		c.procedure(procedure)
	}
	c.out.Actual = c.variables[program.Actual]
	c.out.Expected = c.variables[program.Expected]
	return c.out
}

func (c *compiler) prelude(program *pure.Program) {
	for _, global := range program.Globals {
		site := global.Init.Info().Site
		if awaitsDefinition(global) {
			c.emit(site, bytecode.Instruction{Op: bytecode.Constant, Kind: types.Any}, +1)
		} else {
			c.expression(global.Init, forValue)
		}
		at := c.emit(site.AsGenerated(), bytecode.Instruction{Op: bytecode.AddGlobalToEnvStar}, -1)
		variable := c.declare(global)
		c.out.Origins[at].Variable = variable
		c.out.Globals = append(c.out.Globals, variable)
	}
	c.emit(&origin.Site{Generated: true}, bytecode.Instruction{Op: bytecode.Closerecs, Operand: int32(len(program.Procedures))}, 0)
	for _, procedure := range program.Procedures {
		c.procedures[procedure] = &bytecode.Variable{Name: procedure.Name, Slot: c.newSlot()}
	}
}

// awaitsDefinition reports whether a global is one of the user's, and gets its value after the prelude.
func awaitsDefinition(global *pure.Variable) bool {
	init, isUnspecified := global.Init.(*pure.Unspecified)
	return isUnspecified && init.Site.Generated && global.Source != nil && global.Source.Kind == scheme.Global
}

func (c *compiler) procedure(procedure *pure.Procedure) {
	compiled := &bytecode.Procedure{Name: procedure.Name, SourceName: procedure.SourceName, Entry: len(c.out.Code), Site: procedure.Site}
	c.bind(procedure.Parameters)
	for _, parameter := range procedure.Parameters {
		compiled.Parameters = append(compiled.Parameters, c.variables[parameter])
	}
	c.out.Procedures = append(c.out.Procedures, compiled)
	c.expression(procedure.Body, inTail)
}

func (c *compiler) newSlot() int {
	c.env.size++
	c.out.Space.N = max(c.out.Space.N, c.env.size)
	return c.env.size - 1
}

func (c *compiler) declare(v *pure.Variable) *bytecode.Variable {
	c.variables[v] = &bytecode.Variable{Name: v.Name, Type: v.Type, Source: v.Source, Slot: c.newSlot(), Below: c.env.locals}
	return c.variables[v]
}

// bind gives slots to locals whose values were pushed in order.
func (c *compiler) bind(locals []*pure.Variable) {
	for _, local := range slices.Backward(locals) {
		c.env.locals = c.declare(local)
	}
}

// emit adds an instruction that changes the stack's size by growth, and returns its address.
func (c *compiler) emit(site *origin.Site, ins bytecode.Instruction, growth int) int {
	c.out.Code = append(c.out.Code, ins)
	c.out.Origins = append(c.out.Origins, bytecode.Origin{Site: site, Locals: c.env.locals})
	c.stack += growth
	c.out.Space.Stack = max(c.out.Space.Stack, c.stack)
	return len(c.out.Code) - 1
}

// access emits an instruction that names a variable, by its distance from the top of the environment.
func (c *compiler) access(site *origin.Site, op bytecode.Op, variable *bytecode.Variable, growth int) {
	at := c.emit(site, bytecode.Instruction{Op: op, Operand: int32(c.env.size - 1 - variable.Slot)}, growth)
	c.out.Origins[at].Variable = variable
}

func (c *compiler) here() int32 { return int32(len(c.out.Code)) }

func (c *compiler) stringIndex(text string) int32 {
	if _, known := c.strings[text]; !known {
		c.strings[text] = int32(len(c.out.Strings))
		c.out.Strings = append(c.out.Strings, text)
	}
	return c.strings[text]
}
