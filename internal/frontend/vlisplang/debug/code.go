package debug

import (
	"cmp"
	"maps"
	"slices"

	schemedebug "piton-lsp/internal/frontend/schemelang/debug"
	"piton-lsp/scheme"
	"piton-lsp/scheme/vlisp/sbc"
	"piton-lsp/syntax/source"
)

const none = schemedebug.None

// code is a program's byte code, with what leads from it to the source. It rests on the machine's never
// moving an object of an image. It grows with each load, and stays so when the user goes back.
//
// An address numbers an instruction among those of all templates. Each instruction of a file has a site,
// and so has each statement, since several may start at one address, and the user steps onto each in turn.
type code struct {
	limit *schemedebug.StepLimit

	instructions []instruction
	// store is a copy of the images as they were linked, and templateAt has each template at its address there.
	store      sbc.Store
	templateAt []*template
	// topLevel and imageWords are those of the first image.
	topLevel   *template
	imageWords int
	// loading is what the machine was last given to load.
	loading compiled
	// spans has the text of each site.
	spans []source.Span

	// locations and symbols have those of the images, by name.
	locations, symbols map[string]sbc.Word
	// globals names those that the files define or assign, and globalIndex has each one's index in it.
	globals     []string
	globalIndex map[string]int
	// storeSites has the sites that store into each global.
	storeSites map[string][]int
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
	// site is its own, and starting has those of the statements that start at it, the outermost first.
	site     int
	starting []int
	// global is the index of the one that it stores into, if it is the user's and does.
	global int
}

func (ins *instruction) isUsers() bool { return ins.at.File != nil }

// literal returns the cell of the template that the operand names.
func (ins *instruction) literal() value {
	return ins.template.object.cell(int(ins.template.bytes[ins.offset+1]))
}

// storedGlobal returns the name of the global that one of the user's instructions stores into.
func (ins *instruction) storedGlobal() (name string, stores bool) {
	if ins.op != sbc.SetGlobal || !ins.isUsers() || !ins.literal().cell(1).is(sbc.Symbol) {
		return "", false
	}
	return ins.literal().cell(1).text(), true
}

func newCode() *code {
	return &code{
		locations: map[string]sbc.Word{}, symbols: map[string]sbc.Word{},
		globalIndex: map[string]int{}, storeSites: map[string][]int{},
	}
}

// linkFirst takes the store of a machine that has just started, and so has its own templates after the image.
func (c *code) linkFirst(first compiled, store sbc.Store) {
	c.imageWords = len(first.image.Store)
	c.link(first, store, 0)
	for _, t := range c.templateAt {
		if t != nil && t.name == first.image.Templates[0].Name {
			c.topLevel = t
		}
	}
}

// link adds an image that a machine has put at the address base of its store, and gives its instructions their sites.
func (c *code) link(file compiled, store sbc.Store, base int) {
	first := len(c.instructions)
	c.addImage(file, store, base)
	for i := range c.instructions[first:] {
		ins := &c.instructions[first+i]
		if ins.template.object.word.Address() > base+len(file.image.Store) {
			// The machine's own code is in no file.
			ins.site = len(c.spans)
			c.spans = append(c.spans, source.Span{})
			continue
		}
		ins.site = file.firstSite + i
		for _, statement := range file.statements.Starting(i) {
			ins.starting = append(ins.starting, file.sitesOf(statement)...)
		}
		if name, stores := ins.storedGlobal(); stores {
			ins.global = c.globalIndex[name]
		}
	}
}

// unlink drops the images past so many words and instructions, which a changed run may never load.
func (c *code) unlink(words, instructions int) {
	c.store = c.store[:words]
	c.templateAt = c.templateAt[:words]
	c.instructions = c.instructions[:instructions]
	isDropped := func(_ string, object sbc.Word) bool { return object.Address() > words }
	maps.DeleteFunc(c.locations, isDropped)
	maps.DeleteFunc(c.symbols, isDropped)
}

// addImage lists the templates and the names in a store, from the address base on.
func (c *code) addImage(file compiled, store sbc.Store, base int) {
	c.store = append(c.store, store[len(c.store):]...)
	c.templateAt = append(c.templateAt, make([]*template, len(store)-len(c.templateAt))...)
	for header := range c.store.Headers(base) {
		object := value{sbc.Pointer(header + 1), c.store}
		switch {
		case object.is(sbc.Symbol):
			keepFirst(c.symbols, object.text(), object.word)
		case object.is(sbc.Location) && object.cell(1).is(sbc.Symbol):
			keepFirst(c.locations, object.cell(1).text(), object.word)
		case object.is(sbc.Template) && header >= base+len(file.image.Store):
			c.add(template{}, object, &sbc.TemplateInfo{Name: "continuation"})
		case object.is(sbc.Template):
			number := int(object.cell(object.cells() - 1).word.Int())
			info := &file.image.Templates[number-file.image.FirstTemplate]
			if info.Name == file.image.Templates[0].Name {
				c.add(template{}, object, info)
			} else {
				c.add(file.procedures[info.At], object, info)
			}
		}
	}
}

// keepFirst follows the machine, in which all images share the first object of a name.
func keepFirst(objects map[string]sbc.Word, name string, object sbc.Word) {
	if _, isKnown := objects[name]; !isKnown {
		objects[name] = object
	}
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
func (c *code) add(t template, object value, info *sbc.TemplateInfo) {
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

// codeOf returns the template of a closure. That of one which a watch has made is not the program's, and has only a name.
func (c *code) codeOf(closure value) *template {
	object := closure.cell(0)
	if address := object.word.Address(); address < len(c.templateAt) && c.templateAt[address] != nil {
		if slices.Equal(c.store.Cells(object.word), object.store.Cells(object.word)) {
			return c.templateAt[address]
		}
	}
	if name := closure.store.ProcedureName(closure.word); name != sbc.False {
		return &template{name: closure.store.Text(name)}
	}
	return &template{name: "lambda"}
}

// SpanOf implements travel.Source.
func (c *code) SpanOf(site int) source.Span { return c.spans[site] }
