// Package registry lists the tool's languages, and is the one place where a file's language is chosen.
package registry

import (
	"path/filepath"
	"slices"
	"strings"

	"piton-lsp/internal/language"
	"piton-lsp/internal/pitonlang"
	"piton-lsp/internal/preschemelang"
)

// All returns the languages. The first takes the files that no other claims.
func All() []language.Language {
	return []language.Language{pitonlang.Language{}, preschemelang.Language{}}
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

// IsSource reports whether a path has the extension of a language.
func IsSource(path string) bool { return byExtension(path) != nil }

func byExtension(path string) language.Language {
	extension := strings.ToLower(filepath.Ext(path))
	for _, lang := range All() {
		if slices.Contains(lang.Info().Extensions, extension) {
			return lang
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
