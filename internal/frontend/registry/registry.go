// Package registry lists the tool's languages, and is the one place where a file's language is chosen.
package registry

import (
	"bytes"
	"path/filepath"
	"slices"
	"strings"

	"piton-lsp/internal/frontend/pitonlang"
	"piton-lsp/internal/frontend/preschemelang"
	"piton-lsp/internal/frontend/vlisplang"
	"piton-lsp/internal/language"
)

// All returns the languages. The first takes the files that no other claims.
func All() []language.Language {
	return []language.Language{pitonlang.Language{}, preschemelang.Language{}, vlisplang.Language{}}
}

// Choose returns a file's language. An id that names a language decides, and then the path's extension.
func Choose(id, path string) language.Language {
	all := All()
	for _, lang := range all {
		if lang.Info().ID == id {
			return lang
		}
	}
	if lang := byExtension(path); lang != nil {
		return lang
	}
	return all[0]
}

// IsSource reports whether a search of a folder takes a path.
func IsSource(path string) bool { return slices.Contains(Extensions(), extensionOf(path)) }

// IsClaimed reports whether a path has an extension of a language, its own or shared.
func IsClaimed(path string) bool { return byExtension(path) != nil }

func extensionOf(path string) string { return strings.ToLower(filepath.Ext(path)) }

func byExtension(path string) language.Language {
	for _, lang := range All() {
		if info := lang.Info(); slices.Contains(slices.Concat(info.Extensions, info.SharedExtensions), extensionOf(path)) {
			return lang
		}
	}
	return nil
}

// ForImage returns the language whose image starts with some bytes, or nil if they do not tell.
func ForImage(start []byte) language.Language {
	for _, lang := range All() {
		for _, key := range lang.Info().ImageKeys {
			if bytes.Contains(start, []byte(`"`+key+`"`)) {
				return lang
			}
		}
	}
	return nil
}

// Extensions returns those of all the languages.
func Extensions() []string {
	var extensions []string
	for _, lang := range All() {
		extensions = append(extensions, lang.Info().Extensions...)
	}
	return extensions
}

// IDs returns those of all the languages.
func IDs() []string {
	var ids []string
	for _, lang := range All() {
		ids = append(ids, lang.Info().ID)
	}
	return ids
}
