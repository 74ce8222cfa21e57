package debug

import (
	schemedebug "piton-lsp/internal/frontend/schemelang/debug"
	"piton-lsp/scheme"
	"piton-lsp/scheme/prescheme"
	"piton-lsp/scheme/prescheme/bytecode"
	"piton-lsp/scheme/prescheme/origin"
	"piton-lsp/scheme/prescheme/primitive"
	"piton-lsp/syntax/source"
)

const none = schemedebug.None

// code is a program's byte code, with what leads from it to the source. It does not change.
//
// The sites are the addresses. On the abstract machine the statements follow them, since several
// may start at one address, and the user steps onto each in turn.
type code struct {
	limit *schemedebug.StepLimit

	source     *prescheme.Program
	program    *bytecode.Program
	isConcrete bool
	statements *schemedebug.Map
	// facts has an entry for each instruction.
	facts []facts
	// locals numbers the user's locals that have a slot anywhere.
	locals map[*scheme.Binding]int
	// globals has the user's top-level variables by name, and cells the cell of those that have one.
	globals map[string]*scheme.Binding
	cells   map[*scheme.Binding]int
}

type facts struct {
	// statement is the innermost that the instruction is part of, or none for generated code.
	statement int
	// stores is set if it may store into what can be watched, and prints if it may write output.
	stores, prints bool
	// isHidden is set in the code of a primitive that is used as a value, which has no frame.
	isHidden bool
	// arrivals are the user's locals that got their slots from the instruction that leads here.
	arrivals []arrival
}

type arrival struct{ local, slot int }

func newCode(checked *prescheme.Program, program *bytecode.Program, test *scheme.Test, isConcrete bool) *code {
	c := &code{
		source: checked, program: program, isConcrete: isConcrete,
		facts:   make([]facts, len(program.Code)),
		locals:  map[*scheme.Binding]int{},
		globals: map[string]*scheme.Binding{},
		cells:   map[*scheme.Binding]int{},
	}
	for _, binding := range checked.Program.Bindings {
		if binding.Kind == scheme.Global && len(binding.Definitions) > 0 {
			c.globals[binding.Name] = binding
		}
	}
	for _, global := range program.Globals {
		if global.Source != nil && global.Source.Kind == scheme.Global {
			c.cells[global.Source] = global.Slot
		}
	}
	outline := schemedebug.NewOutline(checked.Program, test)
	located := make([]schemedebug.Instruction, len(program.Code))
	for address := range program.Code {
		c.learn(address, outline)
		located[address].Statement = c.facts[address].statement
		if procedure := program.ProcedureAt(address); procedure != nil {
			located[address].Unit = procedure.Entry
		}
	}
	for _, procedure := range program.Procedures {
		for _, parameter := range procedure.Parameters {
			c.arrives(procedure.Entry, parameter)
		}
	}
	c.findCopies(located)
	c.statements = outline.Locate(located)
	return c
}

func (c *code) learn(address int, outline *schemedebug.Outline) {
	ins, from, f := c.program.Code[address], c.program.Origins[address], &c.facts[address]
	f.statement = none
	f.isHidden = c.isBuiltIn(address)
	if !from.Site.Generated && !f.isHidden {
		f.statement = outline.StatementOf(from.Site.At, from.Site.Procedure)
	}
	switch ins.Op {
	case bytecode.UpdateStore, bytecode.UpdateStoreIgnore:
		f.stores = from.Variable.Source != nil && from.Variable.Source.Kind == scheme.Global
	case bytecode.AddToEnv, bytecode.AddToEnvStar:
		for local := c.program.Origins[address+1].Locals; local != from.Locals; local = local.Below {
			c.arrives(address+1, local)
		}
	}
	switch ins.Primitive {
	case primitive.VectorSet, primitive.ByteSet:
		f.stores = true
	case primitive.Write, primitive.WriteChar, primitive.WriteInt, primitive.Newline, primitive.WriteImage:
		f.prints = true
	}
}

// isBuiltIn reports whether an address is in the procedure that stands for a primitive as a value.
// Its site is the primitive's name, where that of any other is its own lambda, or generated.
func (c *code) isBuiltIn(address int) bool {
	procedure := c.program.ProcedureAt(address)
	if procedure == nil || procedure.Site.Generated {
		return false
	}
	return procedure.Site.Procedure == nil || procedure.Site.Procedure.At != procedure.Site.At
}

func (c *code) arrives(address int, variable *bytecode.Variable) {
	if variable.Source == nil || variable.Source.Kind == scheme.Global {
		return
	}
	if _, known := c.locals[variable.Source]; !known {
		c.locals[variable.Source] = len(c.locals)
	}
	c.facts[address].arrivals = append(c.facts[address].arrivals, arrival{c.locals[variable.Source], variable.Slot})
}

// findCopies notes the copies of a small arm that several keys of a case lead to. They share its sites.
func (c *code) findCopies(located []schemedebug.Instruction) {
	type identity struct {
		site *origin.Site
		op   bytecode.Op
	}
	originals := map[identity]int{}
	for address, ins := range c.program.Code {
		key := identity{c.program.Origins[address].Site, ins.Op}
		if original, seen := originals[key]; seen {
			located[original].Copies = append(located[original].Copies, address)
		} else if located[address].Statement != none {
			originals[key] = address
		}
	}
}

// SitesOf returns the sites at which a run stops for a statement.
func (c *code) SitesOf(statement int) []int {
	if c.isConcrete {
		return c.statements.Starts(statement)
	}
	return []int{c.statements.StatementSite(statement)}
}

// SpanOf implements travel.Source.
func (c *code) SpanOf(site int) source.Span {
	if site >= len(c.facts) {
		return c.statements.Statements[site-len(c.facts)].Span
	} else if starting := c.statements.Starting(site); len(starting) > 0 {
		return c.statements.Statements[starting[0]].Span
	}
	return c.program.Origins[site].Site.At
}
