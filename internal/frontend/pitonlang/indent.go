package pitonlang

import (
	"piton-lsp/internal/language/structure"
	"piton-lsp/piton/reader"
	"piton-lsp/syntax/source"
)

// Indent implements language.Indenter.
func (lang Language) Indent(file *source.File, line int) (int, bool) {
	return structure.Indent(reader.Piton(), lang, file, line)
}
