package debug

import (
	"path/filepath"

	schemedebug "piton-lsp/internal/frontend/schemelang/debug"
	"piton-lsp/internal/frontend/vlisplang/loads"
	"piton-lsp/internal/language/travel"
	"piton-lsp/scheme"
	"piton-lsp/scheme/vlisp"
	"piton-lsp/scheme/vlisp/sbc"
	"piton-lsp/syntax/source"
)

// maxForeseen bounds the files that are read before the run starts.
const maxForeseen = 100

// A unit is one text of a file, with its sites. It gets them before it is loaded, so a breakpoint can
// wait there, and every load of that text uses the same ones.
type unit struct {
	program    *vlisp.Program
	procedures map[source.Span]template
	// statements counts addresses from the unit's first instruction, and sites from firstSite.
	statements *schemedebug.Map
	firstSite  int
}

func (u *unit) sitesOf(statement int) []int {
	return []int{u.firstSite + u.statements.StatementSite(statement)}
}

// A compiled is a unit with the image for one load of it.
type compiled struct {
	*unit
	image *sbc.Image
}

// A unitKey tells the texts of files apart, since a program may write a file and load it again.
type unitKey struct{ path, text string }

// addUnit gives sites to a program that has been compiled to an image.
func (c *code) addUnit(program *vlisp.Program, test *scheme.Test, image *sbc.Image) *unit {
	u := &unit{program: program, procedures: proceduresOf(program.Program), firstSite: len(c.spans)}
	for _, binding := range program.Program.Bindings {
		_, isKnown := c.globalIndex[binding.Name]
		if binding.Kind == scheme.Global && (!binding.IsFree() || binding.Assigned) && !isKnown {
			c.globalIndex[binding.Name] = len(c.globals)
			c.globals = append(c.globals, binding.Name)
		}
	}
	unlinked := newCode()
	unlinked.addImage(compiled{u, image}, image.Store, 0)
	outline := schemedebug.NewOutline(program.Program, test)
	located := make([]schemedebug.Instruction, len(unlinked.instructions))
	for address, ins := range unlinked.instructions {
		located[address] = schemedebug.Instruction{Statement: none, Unit: ins.template.addresses[0]}
		if ins.isUsers() {
			located[address].Statement = outline.StatementOf(ins.at, ins.template.lambda)
		}
		if name, stores := ins.storedGlobal(); stores {
			c.storeSites[name] = append(c.storeSites[name], len(c.spans))
		}
		c.spans = append(c.spans, ins.at)
	}
	u.statements = outline.Locate(located)
	for _, statement := range outline.Statements {
		c.spans = append(c.spans, statement.Span)
	}
	return u
}

// compile reads a file for load. A text that is new gets its sites, and the breakpoints are bound again.
func (t *target) compile(path string, firstTemplate int) (compiled, error) {
	files := t.outside.Files
	if err := files.RefuseDevice(path); err != nil {
		return compiled{}, err
	}
	file, err := files.ReadFile(path)
	if err != nil {
		return compiled{}, err
	}
	key := unitKey{files.RealPath(path), file.Text}
	if known := t.units[key]; known != nil {
		image, err := known.program.Compile(vlisp.Options{FirstTemplate: firstTemplate, Loaded: true})
		return compiled{known, image}, err
	}
	program := vlisp.Check(file)
	image, err := program.Compile(vlisp.Options{FirstTemplate: firstTemplate, Loaded: true})
	if err != nil {
		return compiled{}, err
	}
	u := t.addUnit(program, nil, image)
	t.units[key] = u
	t.AddFile(file, u.statements, u.sitesOf)
	return compiled{u, image}, nil
}

// load is the machine's Config.Load. A replay gets the first image, whatever has become of the file.
func (t *target) load(path string, firstTemplate int) (*sbc.Image, error) {
	var err error
	t.loading, err = travel.Once(t.outside.Streams, func() (compiled, error) {
		words, instructions := len(t.store), len(t.instructions)
		t.outside.Streams.OnForget(func() { t.unlink(words, instructions) })
		return t.compile(path, firstTemplate)
	})
	return t.loading.image, err
}

// foresee compiles the files that a program loads by a constant name, and those that they load, so
// that their breakpoints are bound from the start. One that fails is left for the run to report.
func (t *target) foresee(program *scheme.Program) {
	queue, _ := loads.In(program)
	seen := map[string]bool{}
	for i := 0; i < len(queue) && len(seen) < maxForeseen; i++ {
		path := queue[i].Text
		if !filepath.IsAbs(path) {
			path = filepath.Join(t.outside.Folder, path)
		}
		if seen[path] {
			continue
		}
		seen[path] = true
		loaded, err := t.compile(path, 1)
		if err == nil {
			more, _ := loads.In(loaded.program.Program)
			queue = append(queue, more...)
		}
	}
}

// enterLoaded takes note of the image that the machine has just linked and entered.
func (r *run) enterLoaded() {
	root := r.machine.Registers().Template.Address()
	base := root - r.loading.image.Root.Address()
	r.linkedWords = base + len(r.loading.image.Store)
	if r.linkedWords <= len(r.store) {
		return // this is a replay
	}
	r.link(r.loading, r.machine.Store()[:r.linkedWords], base)
	// A loaded file has a frame of its own.
	r.templateAt[root].isPart = false
	for _, t := range r.templateAt[base:] {
		if t != nil && t.name == r.loading.image.Templates[0].Name {
			t.name = "top level of " + filepath.Base(r.loading.program.Program.Syntax.File.Name)
		}
	}
}
