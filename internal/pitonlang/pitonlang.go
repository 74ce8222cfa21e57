// Package pitonlang is Piton's side of the seam that package language defines.
package pitonlang

import "piton-lsp/internal/language"

// Language is Piton.
type Language struct{}

// Info implements language.Language.
func (Language) Info() language.Info {
	return language.Info{ID: "piton", Title: "Piton", Extensions: []string{".piton", ".events"}}
}
