package compile

import (
	"sync"

	"piton-lsp/scheme"
	"piton-lsp/scheme/vlisp/internal/check"
	"piton-lsp/scheme/vlisp/internal/library"
	"piton-lsp/scheme/vlisp/sbc"
	"piton-lsp/scheme/vlisp/standard"
	"piton-lsp/syntax/source"
)

// globals are the image's locations. The program's are shared, by name, with the files that it loads.
// The library has private ones, so nothing that a program defines can change a standard procedure.
type globals struct {
	shared, private map[string]sbc.Word
	// usedEarly gives the globals that may be read before the program defines them.
	usedEarly func() map[*scheme.Binding]bool
	// wanted has the locations that the start-up code must fill.
	wanted []wantedProcedure
}

type wantedProcedure struct {
	name     string
	location sbc.Word
	isShared bool
}

func newGlobals(program *scheme.Program) globals {
	usedEarly := sync.OnceValue(func() map[*scheme.Binding]bool { return check.UsedEarly(program) })
	return globals{shared: map[string]sbc.Word{}, private: map[string]sbc.Word{}, usedEarly: usedEarly}
}

// unsetMark names the symbol that a standard name holds in a linked image, until the start-up code has run.
// No text spells it.
const unsetMark = "#<no value yet>"

// startsStandard reports whether one of the program's globals starts with its standard value.
func (c *compiler) startsStandard(binding *scheme.Binding) bool {
	if standard.IsAddition(binding.Name) {
		return binding.IsFree()
	}
	return standard.Has(binding.Name) && (binding.IsFree() || c.usedEarly()[binding])
}

func (c *compiler) sharedLocation(binding *scheme.Binding) sbc.Word {
	name := binding.Name
	if c.shared[name] != 0 {
		return c.shared[name]
	}
	isWanted := c.startsStandard(binding) && (c.HasProcedure == nil || !c.HasProcedure(name))
	value := sbc.Undefined
	if c.Linked && isWanted {
		value = c.symbol(unsetMark)
	}
	c.shared[name] = c.object(sbc.Location, value, c.symbol(name))
	if isWanted {
		c.wanted = append(c.wanted, wantedProcedure{name, c.shared[name], true})
	}
	return c.shared[name]
}

func (c *compiler) privateLocation(name string) sbc.Word {
	if c.private[name] == 0 {
		c.private[name] = c.object(sbc.Location, sbc.Undefined, c.name(name))
		c.wanted = append(c.wanted, wantedProcedure{name, c.private[name], false})
	}
	return c.private[name]
}

func (c *compiler) libraryProcedure(name string) *node {
	return &node{kind: global, word: c.privateLocation(name)}
}

func (c *compiler) callLibrary(name string, operands ...*node) *node {
	return callOf(c.libraryProcedure(name), operands...)
}

// startUp returns the root: it gives the standard procedures to their locations, and goes on in the program.
func (c *compiler) startUp(main *template) *template {
	root := c.newTemplate("start-up", source.Span{})
	values := map[string]*node{}
	var private, shared []*node
	// The list grows, since each procedure may want others.
	for i := 0; i < len(c.wanted); i++ {
		wanted := c.wanted[i]
		if values[wanted.name] == nil {
			values[wanted.name] = c.standardValue(wanted.name)
		}
		fill := &node{kind: setGlobal, word: wanted.location, items: []*node{values[wanted.name]}}
		switch {
		case !wanted.isShared:
			private = append(private, fill)
		case c.Linked:
			isUnset := c.callLibrary("eq?", &node{kind: global, word: wanted.location}, constant(c.symbol(unsetMark)))
			shared = append(shared, join(and, []*node{isUnset, fill}))
		default:
			shared = append(shared, fill)
		}
	}
	root.body = join(sequence, append(append(private, shared...), &node{kind: outlined, template: main}))
	return root
}

// standardValue gives a standard constant, or makes a standard procedure.
func (c *compiler) standardValue(name string) *node {
	switch known := standard.ConstantNamed(name); {
	case known != nil && known.IsForm():
		return constant(c.symbol(name))
	case known != nil:
		return constant(known.Value)
	}
	t := c.standardTemplate(name)
	// The user never sees the library's own procedures.
	if standard.Has(name) {
		t.printedName = name
	}
	return &node{kind: closure, template: t}
}

func (c *compiler) standardTemplate(name string) *template {
	op, isPrimitive := library.Primitive(name)
	if !isPrimitive {
		return c.converter(true).lambda(library.Procedure(name))
	}
	t, test := c.newTemplate(name, source.Span{}), sbc.CheckLeastArgs
	if op.Info().Least == op.Info().Most {
		test = sbc.CheckArgs
	}
	t.entry = []byte{byte(test), byte(op.Info().Least), byte(op), byte(sbc.Return)}
	return t
}
