package pure

import (
	"strings"
	"sync"

	"piton-lsp/scheme"
	"piton-lsp/scheme/prescheme/primitive"
)

var reserved = sync.OnceValue(func() map[string]bool {
	words := map[string]bool{"else": true, "=>": true, "unquote": true, "unquote-splicing": true}
	for form := range scheme.Forms(scheme.PreScheme | scheme.VLISP) {
		words[form.Name] = true
	}
	for name := range primitive.Constants() {
		words[name] = true
	}
	return words
})

// IsReserved reports whether a name is a keyword or is built in, so that no procedure or local may have it.
func IsReserved(name string) bool {
	return reserved()[strings.TrimPrefix(name, "%")] || primitive.Named(name) != primitive.None
}
