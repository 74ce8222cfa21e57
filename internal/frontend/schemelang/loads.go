package schemelang

import (
	"fmt"
	"path/filepath"
	"slices"

	"piton-lsp/internal/language"
	"piton-lsp/scheme"
	"piton-lsp/syntax/source"
)

// Links say how a file is joined to others by load.
type Links struct {
	// Includes are the file's own loads.
	Includes []language.Include
	// Loaded has the files that it loads, directly or not. Related has those that load it, and what they load.
	Loaded, Related []*scheme.Program
	// IsLibrary is set if the file seems meant to be loaded, perhaps by files that are not known.
	IsLibrary bool
}

// link makes the other files' names known. Those of a loaded file come last, so they win.
func (d *Document) link(links Links) {
	d.isLibrary = links.IsLibrary
	for i, program := range slices.Concat(links.Related, links.Loaded) {
		other := newDocument(d.dialect, Checked{Program: program})
		other.isLoaded = i >= len(links.Related)
		d.linked = append(d.linked, other)
	}
}

// global returns the file's global with a name, defined there or not, or nil.
func (d *Document) global(name string) *scheme.Binding { return d.globals()[name] }

func globalsOf(program *scheme.Program) map[string]*scheme.Binding {
	globals := map[string]*scheme.Binding{}
	for _, binding := range program.Bindings {
		if binding.Kind == scheme.Global {
			globals[binding.Name] = binding
		}
	}
	return globals
}

// loadedDefinition returns the last linked file that defines a name, with its variable, or nils.
func (d *Document) loadedDefinition(name string) (*Document, *scheme.Binding) {
	for _, other := range slices.Backward(d.linked) {
		if binding := other.global(name); binding != nil && !binding.IsFree() {
			return other, binding
		}
	}
	return nil, nil
}

// home returns the file that binds a variable, and the variable as that file has it. Both are nil
// for one that is standard or unbound.
func (d *Document) home(binding *scheme.Binding) (*Document, *scheme.Binding) {
	if binding.IsFree() {
		return d.loadedDefinition(binding.Name)
	}
	return d, binding
}

func (d *Document) isBound(binding *scheme.Binding) bool {
	home, _ := d.home(binding)
	return home != nil
}

// describeLoaded is describe for a reader of another file.
func (d *Document) describeLoaded(binding *scheme.Binding) language.Markup {
	text := d.describe(binding)
	if name := filepath.Base(d.tree.File.Name); d.isLoaded {
		text.Text("It is loaded from %s.", name)
	} else {
		text.Text("It is defined in %s.", name)
	}
	return text
}

// document lets a language's own document, which embeds this one, be told from those of others.
func (d *Document) document() *Document { return d }

// sharers returns the other files that may have a variable too: for a global, those that load or are loaded.
func (d *Document) sharers(binding *scheme.Binding, others language.Others) (sharers []*Document) {
	if binding.Kind != scheme.Global || d.findings.Standalone || others == nil {
		return nil
	}
	candidates := slices.Clone(d.linked)
	for _, other := range others() {
		if embedded, ok := other.(interface{ document() *Document }); ok {
			candidates = append(candidates, embedded.document())
		}
	}
	seen := map[string]bool{d.files.RealPath(d.tree.File.Name): true}
	for _, other := range candidates {
		if path := d.files.RealPath(other.tree.File.Name); !seen[path] && other.dialect == d.dialect {
			seen[path] = true
			sharers = append(sharers, other)
		}
	}
	return sharers
}

// renameShared renames a global in each of the files that share it.
func renameShared(files []*Document, old, spelling string) (edits []source.Edit, err error) {
	name, err := readName(spelling)
	if err != nil {
		return nil, err
	}
	for _, d := range files {
		file := filepath.Base(d.tree.File.Name)
		if name != old && d.global(name) != nil {
			return nil, fmt.Errorf("%s already has a meaning in %s", name, file)
		}
		if binding := d.global(old); binding != nil {
			more, err := d.rename(binding, spelling)
			if err != nil {
				return nil, fmt.Errorf("in %s, %w", file, err)
			}
			edits = append(edits, more...)
		}
	}
	return edits, nil
}
