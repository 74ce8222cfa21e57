package vlisplang

import (
	"strings"
	"sync"

	"piton-lsp/internal/frontend/schemelang"
	"piton-lsp/internal/language"
	"piton-lsp/scheme"
	"piton-lsp/scheme/vlisp"
	"piton-lsp/scheme/vlisp/standard"
)

// newEditor returns a checked file's findings and editor features.
func newEditor(p *vlisp.Program, links schemelang.Links, options language.Options) *schemelang.Document {
	return schemelang.New(editorDialect(), schemelang.Checked{Program: p.Program, Diagnostics: p.Diagnostics, Omitted: p.Omitted, Links: links}, options)
}

// editorLanguage has the editor features that need no analysis.
type editorLanguage struct{ schemelang.Layout }

// Entries implements language.Reference.
func (editorLanguage) Entries() []language.Entry { return editorDialect().Entries() }

// Advise implements language.Reference.
func (editorLanguage) Advise(name string) string { return editorDialect().Advise(name) }

var editorDialect = sync.OnceValue(func() *schemelang.Dialect {
	dialect := &schemelang.Dialect{Language: scheme.VLISP, Lacks: vlisp.Lacks, ID: "vlisp", Title: "VLISP Scheme", Failure: "(error %s)"}
	for procedure := range standard.All() {
		// The table's words already mark what is optional or repeated.
		labels := strings.Fields(procedure.Parameters)
		for i := range labels {
			labels[i] = strings.Replace(labels[i], "…", " …", 1)
		}
		dialect.Builtins = append(dialect.Builtins, schemelang.Builtin{Name: procedure.Name, Parameters: labels, Required: len(labels), Doc: procedure.Doc})
	}
	for constant := range standard.Constants() {
		operands := strings.Fields(constant.Operands)
		dialect.Builtins = append(dialect.Builtins, schemelang.Builtin{
			Name: constant.Name, IsConstant: !constant.IsForm(), IsForm: constant.IsForm(), Parameters: operands, Required: len(operands), Doc: constant.Doc,
		})
	}
	return dialect
})
