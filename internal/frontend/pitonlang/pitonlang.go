// Package pitonlang is Piton's side of the seam that package language defines. Start at Language:
// it analyses a file into a document, which has the editor's features from package ide, and here
// gains the commands. Each command's file makes its result for JSON, the terminal and the editor.
package pitonlang

import (
	"context"

	"piton-lsp/internal/frontend/pitonlang/proofs"
	"piton-lsp/internal/language"
	"piton-lsp/piton/format"
	"piton-lsp/piton/reader"
	"piton-lsp/syntax/diag"
	"piton-lsp/syntax/source"
)

// Language is Piton.
type Language struct{}

// Info implements language.Language.
func (Language) Info() language.Info {
	return language.Info{
		ID: "piton", Title: "Piton", Extensions: []string{".piton", ".events"},
		ImageKeys: []string{"memory", "registers"},
		Listings:  []string{icodeListing, imageListing, analysisListing},
	}
}

// Analyze implements language.Language.
func (Language) Analyze(ctx context.Context, file *source.File, options language.Options) (language.Document, error) {
	d, err := newDocument(ctx, file, options)
	if err != nil {
		return nil, err
	}
	return d, nil
}

// Format implements language.Formatter.
func (Language) Format(file *source.File) ([]source.Edit, *diag.Diagnostic) {
	return format.Edits(reader.Read(file))
}

// Tools implements language.ToolUser.
func (Language) Tools() string { return proofs.InstalledSolver() }
