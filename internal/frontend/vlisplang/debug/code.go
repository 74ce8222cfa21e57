package debug

import (
	"cmp"

	schemedebug "piton-lsp/internal/frontend/schemelang/debug"
	"piton-lsp/scheme"
	"piton-lsp/scheme/vlisp/sbc"
	"piton-lsp/syntax/source"
)

const none = schemedebug.None

// code is a program's byte code, with what leads from it to the source. It does not change, and
// rests on the machine's never moving an object of the image.
//
// An address numbers an instruction among those of all templates. The sites are the addresses and
// then the statements, since several may start at one address, and the user steps onto each in turn.
type code struct {
	statements   *schemedebug.Map
	instructions []instruction
	// templateAt has each template at its address in the store.
	templateAt []*template
	topLevel   *template
	imageWords int

	// locations and symbols have the image's, by name.
	locations, symbols map[string]sbc.Word
	// globals names those that the program defines or assigns.
	globals []string
}

type template struct {
	name   string
	object value
	bytes  []byte
	// addresses has that of the instruction that starts at each offset.
	addresses []int
	isUsers   bool
	// isPart is set if it takes no arguments, but is a piece of other code.
	isPart bool
	// lambda is nil at top level, and in the library.
	lambda *scheme.Lambda
	// loopAt is the place of the first call, if a do or a named let has made the procedure.
	loopAt source.Span
}

type instruction struct {
	op       sbc.Op
	offset   int
	template *template
	// at is nowhere in the library, and while a procedure takes its arguments.
	at    source.Span
	scope *sbc.Scope
}

func (ins *instruction) isUsers() bool { return ins.at.File != nil }

// literal returns the cell of the template that the operand names.
func (ins *instruction) literal() value {
	return ins.template.object.cell(int(ins.template.bytes[ins.offset+1]))
}

// newCode takes the store of a machine that has just loaded the image, and so has its own templates too.
func newCode(program *scheme.Program, test *scheme.Test, image *sbc.Image, store sbc.Store) *code {
	c := &code{
		templateAt: make([]*template, len(store)), imageWords: len(image.Store),
		locations: map[string]sbc.Word{}, symbols: map[string]sbc.Word{},
	}
	for _, binding := range program.Bindings {
		if binding.Kind == scheme.Global && (!binding.IsFree() || binding.Assigned) {
			c.globals = append(c.globals, binding.Name)
		}
	}
	procedures := proceduresOf(program)
	for header := range store.Headers(0) {
		object := value{sbc.Pointer(header + 1), store}
		switch {
		case object.is(sbc.Symbol):
			c.symbols[object.text()] = object.word
		case object.is(sbc.Location) && object.cell(1).is(sbc.Symbol):
			c.locations[object.cell(1).text()] = object.word
		case object.is(sbc.Template) && header >= len(image.Store):
			c.add(template{}, object, &sbc.TemplateInfo{Name: "continuation"})
		case object.is(sbc.Template):
			info := &image.Templates[object.cell(object.cells()-1).word.Int()]
			if info.Name == image.Templates[0].Name {
				c.topLevel = c.add(template{}, object, info)
			} else {
				c.add(procedures[info.At], object, info)
			}
		}
	}
	outline := schemedebug.NewOutline(program, test)
	located := make([]schemedebug.Instruction, len(c.instructions))
	for address, ins := range c.instructions {
		located[address] = schemedebug.Instruction{Statement: none, Unit: ins.template.addresses[0]}
		if ins.isUsers() {
			located[address].Statement = outline.StatementOf(ins.at, ins.template.lambda)
		}
	}
	c.statements = outline.Locate(located)
	return c
}

// proceduresOf returns what the source says of each procedure's template, by its place.
func proceduresOf(program *scheme.Program) map[source.Span]template {
	procedures := map[source.Span]template{}
	program.Inspect(func(e scheme.Expr) bool {
		switch e := e.(type) {
		case *scheme.Let:
			if len(e.Bindings) > 0 && e.LoopStart() != nil {
				loop := e.Bindings[0].Init.(*scheme.Lambda)
				procedures[loop.At] = template{lambda: loop, loopAt: e.LoopStart().At}
			}
		case *scheme.Lambda:
			if !e.Loop {
				procedures[e.At] = template{lambda: e}
			}
		}
		return true
	})
	return procedures
}

// add completes a template, and lists its instructions.
func (c *code) add(t template, object value, info *sbc.TemplateInfo) *template {
	t.name = info.Name
	t.object = object
	t.bytes = []byte(object.cell(0).text())
	t.addresses = make([]int, len(t.bytes))
	t.isUsers = info.At.File != nil
	body := entrySize(t.bytes)
	t.isPart = body == 0
	for offset := 0; offset < len(t.bytes); offset += sbc.Op(t.bytes[offset]).Size() {
		site := info.SiteAt(offset)
		ins := instruction{op: sbc.Op(t.bytes[offset]), offset: offset, template: &t, scope: site.Scope}
		if offset >= body {
			ins.at = cmp.Or(site.At, info.At)
		}
		t.addresses[offset] = len(c.instructions)
		c.instructions = append(c.instructions, ins)
	}
	c.templateAt[object.word.Address()] = &t
	return &t
}

// entrySize counts the bytes with which one of the user's procedures takes its arguments.
func entrySize(code []byte) int {
	switch op := sbc.Op(code[0]); {
	case op == sbc.CheckLeastArgs:
		return op.Size() + sbc.MakeRestList.Size() + sbc.Push.Size() + sbc.MakeEnv.Size()
	case op == sbc.CheckArgs && code[1] > 0:
		return op.Size() + sbc.MakeEnv.Size()
	case op == sbc.CheckArgs:
		return op.Size()
	}
	return 0
}

// joins reports whether a call of the template goes on in its caller's frame: as a part of the same
// code, as the start of a loop, or as its next turn.
func (t *template) joins(call *instruction, isTail bool) bool {
	if t.isPart || t.loopAt.File == nil {
		return t.isPart
	}
	caller := call.template.lambda
	if call.at == t.loopAt && caller == t.lambda.Parent {
		return true
	}
	for caller != nil && caller != t.lambda && caller.Loop {
		caller = caller.Parent
	}
	return isTail && caller == t.lambda
}

func (t *template) frameName() string {
	if t.lambda == nil || t.lambda.Binding == nil {
		return "(" + t.name + ")"
	}
	return t.name
}

func (c *code) templateOf(object value) *template { return c.templateAt[object.word.Address()] }

// SitesOf implements schemedebug.Dialect.
func (c *code) SitesOf(statement int) []int { return []int{c.statements.StatementSite(statement)} }

// SpanOf implements travel.Source.
func (c *code) SpanOf(site int) source.Span {
	if site >= len(c.instructions) {
		return c.statements.Statements[site-len(c.instructions)].Span
	}
	return c.instructions[site].at
}
