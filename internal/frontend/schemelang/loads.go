package schemelang

import (
	"fmt"
	"path/filepath"
	"slices"

	"piton-lsp/internal/language"
	"piton-lsp/scheme"
	"piton-lsp/syntax/sexp"
	"piton-lsp/syntax/source"
)

// maxLoaded bounds the files that one analysis reads.
const maxLoaded = 100

// loadsOf returns the calls of the standard load whose path is a constant. A relative path starts
// beside the document, which is the file that is run.
func (d *Document) loadsOf(program *scheme.Program) (loads []language.Include) {
	at := slices.IndexFunc(program.Bindings, func(b *scheme.Binding) bool { return b.Name == "load" && b.IsFree() })
	if at < 0 || program.Language != scheme.VLISP {
		return nil
	}
	program.Inspect(func(e scheme.Expr) bool {
		if call, ok := e.(*scheme.Call); ok && len(call.Operands) == 1 {
			operator, _ := call.Operator.(*scheme.Ref)
			path, _ := call.Operands[0].(*scheme.Const)
			if operator != nil && operator.Binding == program.Bindings[at] && path != nil && path.Datum.Kind == sexp.String {
				loads = append(loads, language.Include{Span: path.At, Path: source.ResolveIn(d.files, d.tree.File.Name, scheme.StringValue(path.Datum))})
			}
		}
		return true
	})
	return loads
}

// readLoaded parses the files that the document loads, and those that they load. One that cannot be
// read is passed over, since the program may write it first.
func (d *Document) readLoaded() {
	seen := map[string]bool{d.files.RealPath(d.tree.File.Name): true}
	queue := slices.Clone(d.findings.Includes)
	for i := 0; i < len(queue) && len(seen) <= maxLoaded; i++ {
		realPath := d.files.RealPath(queue[i].Path)
		if seen[realPath] {
			continue
		}
		seen[realPath] = true
		if file, err := d.files.ReadFile(queue[i].Path); err == nil {
			program := scheme.Parse(file, d.program.Language)
			d.loaded = append(d.loaded, newDocument(d.dialect, Checked{Program: program}))
			queue = append(queue, d.loadsOf(program)...)
		}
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

// loadedDefinition returns the last loaded file that defines a name, with its variable, or nils.
func (d *Document) loadedDefinition(name string) (*Document, *scheme.Binding) {
	for _, other := range slices.Backward(d.loaded) {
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
	text.Text("It is loaded from %s.", filepath.Base(d.tree.File.Name))
	return text
}

// document lets a language's own document, which embeds this one, be told from those of others.
func (d *Document) document() *Document { return d }

// sharers returns the other files that may have a variable too: for a global, those that load or are loaded.
func (d *Document) sharers(binding *scheme.Binding, others language.Others) (sharers []*Document) {
	if binding.Kind != scheme.Global || d.findings.Standalone || others == nil {
		return nil
	}
	candidates := slices.Clone(d.loaded)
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
