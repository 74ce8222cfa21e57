// Package schemelang answers an editor's questions about a checked file in either Scheme: what is
// here, what could be typed here, what would fix this.
//
// A language describes itself with a [Dialect], and embeds the [Document] that [New] makes. There is
// a file for each feature. Names are looked up in the parser's tree, and what is being typed in the
// reader's, so all of it works on broken text too.
package schemelang

import (
	"cmp"
	"slices"
	"sync"

	"piton-lsp/internal/language"
	"piton-lsp/internal/language/structure"
	"piton-lsp/internal/shared/targetchoice"
	"piton-lsp/piton"
	"piton-lsp/scheme"
	"piton-lsp/syntax/diag"
	"piton-lsp/syntax/source"
)

// Checked is a checker's result. Types is nil in a language without them.
type Checked struct {
	Program     *scheme.Program
	Diagnostics []diag.Diagnostic
	Omitted     int
	Types       Types
	Links
}

// A Document has a file's findings, and the features of language's editor interfaces other than
// Actor. It is safe for concurrent use.
type Document struct {
	// Processor is what the program is compiled for, by way of Piton.
	Processor piton.Target

	dialect  *Dialect
	program  *scheme.Program
	types    Types
	tree     structure.Tree
	findings language.Findings
	// index is made on first use, since most versions of a file need only their diagnostics.
	index   func() *index
	globals func() map[string]*scheme.Binding
	// linked has the files that share this one's globals. They are parsed, but not checked.
	linked []*Document
	// isLoaded is set in a linked file that the analysed one loads. isLibrary is that of Links.
	isLoaded, isLibrary bool
	// files is where those were found.
	files source.Files
}

func newDocument(dialect *Dialect, checked Checked) *Document {
	syntax := checked.Program.Syntax
	return &Document{
		dialect: dialect, program: checked.Program, types: cmp.Or[Types](checked.Types, noTypes{}),
		tree:    structure.Tree{File: syntax.File, Forms: syntax.Forms, Comments: syntax.Comments},
		index:   sync.OnceValue(func() *index { return newIndex(checked.Program) }),
		globals: sync.OnceValue(func() map[string]*scheme.Binding { return globalsOf(checked.Program) }),
	}
}

// New applies the user's settings and ignore comments to a checker's result.
func New(dialect *Dialect, checked Checked, options language.Options) *Document {
	syntax := checked.Program.Syntax
	d := newDocument(dialect, checked)
	d.files = cmp.Or(options.Files, source.Disk)
	d.findings = language.Findings{
		File: syntax.File, Omitted: checked.Omitted, Checked: 1,
		Includes: checked.Includes, Standalone: dialect.Language == scheme.PreScheme,
	}
	d.link(checked.Links)
	silences := diag.SilencesOf(syntax.Comments)
	var errors []diag.Diagnostic
	processor, problems := targetchoice.ForFile(syntax.Forms, options.Processor, options.DefaultProcessor)
	d.Processor = processor
	for _, problem := range append(problems, checked.Diagnostics...) {
		if problem.Severity == diag.Error {
			errors = append(errors, problem)
		} else if options.ErrorsOnly {
			continue
		}
		problem.Configure(options.Severities)
		if problem.Severity == diag.Off || !options.NoIgnore && silences.Hides(problem) {
			continue
		}
		d.findings.Diagnostics = append(d.findings.Diagnostics, problem)
	}
	d.findings.Proper = len(errors) == 0
	if !d.findings.Proper {
		d.findings.Errors = &language.ImproperError{Errors: errors, Omitted: checked.Omitted}
	}
	return d
}

type noTypes struct{}

func (noTypes) Describe(*scheme.Binding) string { return "" }
func (noTypes) DescribeExpr(scheme.Expr) string { return "" }

// Findings implements language.Document.
func (d *Document) Findings() language.Findings { return d.findings }

// Local implements language.Document.
func (d *Document) Local() []diag.Diagnostic { return slices.Clone(d.findings.Diagnostics) }

func (d *Document) point(offset int) source.Span { return d.tree.File.Span(offset, offset) }

var _ interface {
	language.Hoverer
	language.Completer
	language.Navigator
	language.CallGraph
	language.Outliner
	language.Hinter
	language.Fixer
	language.Watcher
} = (*Document)(nil)
