package vlisplang

import (
	"piton-lsp/internal/language"
	"piton-lsp/scheme"
	"piton-lsp/syntax/source"
)

var _ language.Includer = Language{}

// Mentions implements language.Includer.
func (Language) Mentions(file *source.File) (paths []string) {
	for _, literal := range language.StringOperands(file.Text, scheme.Reader().Tokens(file.Text), "LOAD") {
		for _, datum := range scheme.Reader().Read(source.NewFile("", literal)).Forms {
			paths = append(paths, scheme.StringValue(&datum))
		}
	}
	return paths
}

// PathsStartAtMain implements language.Includer. A run has one folder, whichever file calls load.
func (Language) PathsStartAtMain() bool { return true }
