package lower

import (
	"piton-lsp/scheme"
	"piton-lsp/scheme/prescheme/internal/pure"
	"piton-lsp/scheme/prescheme/origin"
	"piton-lsp/scheme/prescheme/primitive"
)

// An instance is a named procedure in one copy of its scope. It is converted only if some code needs it.
type instance struct {
	lambda *scheme.Lambda
	// context is that of the definition.
	context   context
	queue     *queue
	procedure *pure.Procedure
}

// A queue has the instances that must be converted before their scope is left.
type queue []*instance

// demand returns the instance's procedure, which may not have its body yet.
func (i *instance) demand() *pure.Procedure {
	if i.procedure == nil {
		i.procedure = &pure.Procedure{Name: i.lambda.Binding.Name}
		*i.queue = append(*i.queue, i)
	}
	return i.procedure
}

// declare makes an instance for a variable, if it always holds one procedure.
func (c *converter) declare(binding *scheme.Binding, wanted *queue) {
	lambda := c.info.Known(binding)
	if lambda == nil {
		return
	}
	c.instances[binding] = &instance{lambda: lambda, context: c.context, queue: wanted}
	if c.noInline {
		c.instances[binding].demand()
	}
}

func (c *converter) drain(wanted *queue) {
	for i := 0; i < len(*wanted); i++ {
		next := (*wanted)[i]
		c.fill(next.procedure, next.lambda, next.context)
	}
}

// anonymous converts a procedure where it stands.
func (c *converter) anonymous(lambda *scheme.Lambda) *pure.Procedure {
	procedure := &pure.Procedure{Name: c.procedure.Name + "-lambda"}
	if lambda.Binding != nil {
		procedure.Name = lambda.Binding.Name
	}
	c.fill(procedure, lambda, c.context)
	return procedure
}

// fill converts a lambda that is defined in some context.
func (c *converter) fill(procedure *pure.Procedure, lambda *scheme.Lambda, around context) {
	outer := c.context
	c.context = context{procedure: procedure, lambda: lambda}
	// A procedure that is a value may be called when the variables around it are long gone.
	if !c.info.IsValue(lambda) {
		c.scope = around.scope
	}
	c.program.Procedures = append(c.program.Procedures, procedure)
	procedure.Site = c.site(lambda.At)
	procedure.SourceName = "(lambda)"
	if lambda.Binding != nil {
		procedure.SourceName = lambda.Binding.Name
	}
	procedure.Saved = c.scope
	for _, parameter := range lambda.Parameters {
		variable := &pure.Variable{Name: parameter.Name, Type: c.info.TypeOfVariable(parameter), Source: parameter}
		procedure.Parameters = append(procedure.Parameters, variable)
		c.enter(parameter, read(procedure.Site, variable))
	}
	procedure.Body = c.expr(lambda.Body)
	c.context = outer
}

func (c *converter) call(e *scheme.Call, node pure.Node) pure.Expr {
	operands := c.exprs(e.Operands)
	if name, ok := e.Operator.(*scheme.Ref); ok && builtIn(name.Binding) != primitive.None {
		return c.primitive(node, builtIn(name.Binding), operands)
	}
	if lambda := c.plan.known(e.Operator); lambda != nil && c.inlines(lambda) {
		return c.inline(lambda, node.Site, operands)
	}
	call := &pure.Call{Node: node, Operator: c.expr(e.Operator), Operands: operands}
	if op, wrapped := c.wrappers[callee(call)]; wrapped && !c.noInline {
		return c.primitive(node, op, operands)
	}
	c.calls++
	return call
}

func (c *converter) inlines(lambda *scheme.Lambda) bool {
	if c.noInline || c.depth > deepestInlining {
		return false
	}
	u := c.plan.procedures[lambda]
	return u.inline && (c.budget > 0 || u.calledOnce())
}

// inline converts a procedure's body in place of the call at a site.
func (c *converter) inline(lambda *scheme.Lambda, site *origin.Site, operands []pure.Expr) pure.Expr {
	var held locals
	for i, parameter := range lambda.Parameters {
		c.enter(parameter, c.hold(&held, site.AsGenerated(), parameter, operands[i]))
	}
	outer := c.context
	c.lambda = lambda
	c.inlinedAt = site
	c.depth++
	body := c.expr(lambda.Body)
	c.context = outer
	return c.bind(held, body)
}

// wrapper makes the procedure that stands for a primitive as a value. Its type says how many operands it takes.
func (c *converter) wrapper(op primitive.Op, node pure.Node) *pure.Procedure {
	procedure := &pure.Procedure{Name: "call-" + op.String(), SourceName: op.String(), Site: node.Site}
	var operands []pure.Expr
	for i, t := range node.Type.Parameters {
		names := op.Info().Parameters
		parameter := &pure.Variable{Name: names[min(i, len(names)-1)].Name, Type: t}
		procedure.Parameters = append(procedure.Parameters, parameter)
		operands = append(operands, read(node.Site, parameter))
	}
	procedure.Body = c.primitive(pure.Node{Site: node.Site, Type: node.Type.Result}, op, operands)
	c.program.Procedures = append(c.program.Procedures, procedure)
	c.wrappers[procedure] = op
	return procedure
}
