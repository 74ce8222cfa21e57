package preschemelang

import (
	"fmt"
	"strings"
	"sync"

	"piton-lsp/internal/frontend/schemelang"
	"piton-lsp/internal/language"
	"piton-lsp/scheme"
	"piton-lsp/scheme/prescheme"
	"piton-lsp/scheme/prescheme/check"
	"piton-lsp/scheme/prescheme/primitive"
)

// newEditor returns a checked file's findings and editor features.
func newEditor(p *prescheme.Program, options language.Options) *schemelang.Document {
	return schemelang.New(editorDialect(), schemelang.Checked{Program: p.Program, Diagnostics: p.Diagnostics, Omitted: p.Omitted, Types: p.Info}, options)
}

// editorLanguage has the editor features that need no analysis.
type editorLanguage struct{ schemelang.Layout }

// Entries implements language.Reference.
func (editorLanguage) Entries() []language.Entry { return editorDialect().Entries() }

// Advise implements language.Reference.
func (editorLanguage) Advise(name string) string { return editorDialect().Advise(name) }

var editorDialect = sync.OnceValue(func() *schemelang.Dialect {
	dialect := &schemelang.Dialect{
		Language: scheme.PreScheme, ID: "prescheme", Title: "PreScheme", Lacks: check.Lacks,
		Failure: "(err 1 %s)",
		Samples: map[string]string{"Bool": "#f", "Chr": `#\space`, "String": `""`, "Port": "(current-output-port)", "Pointer": "(make-vector 1)"},
	}
	for op := range primitive.All() {
		dialect.Builtins = append(dialect.Builtins, builtinOf(op.Info()))
	}
	for name, value := range primitive.Constants() {
		dialect.Builtins = append(dialect.Builtins, schemelang.Builtin{Name: name, IsConstant: true, Type: "Int", Doc: fmt.Sprintf("The constant %d.", value)})
	}
	return dialect
})

func builtinOf(info *primitive.Info) schemelang.Builtin {
	builtin := schemelang.Builtin{Name: info.Name, Aliases: []string{"%" + info.Name}, Required: info.Required, Variadic: info.Variadic, Doc: info.Doc}
	var types []string
	for _, parameter := range info.Parameters {
		builtin.Parameters = append(builtin.Parameters, parameter.Name)
		types = append(types, parameter.Type.String())
	}
	builtin.Type = "(" + strings.Join(append(builtin.Decorate(types), "->", info.Result.String()), " ") + ")"
	return builtin
}
