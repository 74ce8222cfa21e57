// Package pitonlang is Piton's side of the seam that package language defines. Start at Language:
// it analyses a file into a document, which has the editor's features from package ide, and here
// gains the commands. Each command's file makes its result for JSON, the terminal and the editor.
package pitonlang

import (
	"context"

	"piton-lsp/internal/frontend/pitonlang/proofs"
	"piton-lsp/internal/language"
	"piton-lsp/internal/shared/sourcemap"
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
	syntax := reader.Read(file)
	edits, problem := format.Edits(syntax)
	comment := sourcemap.Comment(syntax.Comments)
	if len(edits) == 0 || comment.File == nil {
		return edits, problem
	}
	reason := diag.New(comment, diag.BadSourceMap, "the file is left as it is, because a new layout would not match its source map")
	reason.Severity = diag.Info
	return nil, &reason
}

// Tools implements language.ToolUser.
func (Language) Tools() string { return proofs.InstalledSolver() }
