package pitonlang

import (
	"piton-lsp/internal/language"
	"piton-lsp/internal/shared/includepath"
	"piton-lsp/piton/reader"
	"piton-lsp/syntax/source"
)

var _ language.Includer = Language{}

// Mentions implements language.Includer.
func (Language) Mentions(file *source.File) (paths []string) {
	for head, literal := range language.StringOperands(file.Text, reader.Tokens(file.Text), ":INCLUDE", "NOTE-LIB") {
		if head == "NOTE-LIB" {
			paths = append(paths, includepath.OfLibrary(literal))
		} else {
			paths = append(paths, includepath.Of(literal))
		}
	}
	return paths
}

// PathsStartAtMain implements language.Includer.
func (Language) PathsStartAtMain() bool { return false }
