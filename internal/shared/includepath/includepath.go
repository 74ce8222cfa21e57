// Package includepath turns the strings with which a Piton file names other files into paths.
package includepath

import (
	"path/filepath"
	"strings"
)

// A backslash escapes only a quote or itself, so that a Windows path keeps its own.
var escapes = strings.NewReplacer(`\"`, `"`, `\\`, `/`, `\`, `/`)

// Of returns the path in the string of an (:include "path"). The string still has its quotes.
func Of(literal string) string {
	return filepath.FromSlash(escapes.Replace(literal[1 : len(literal)-1]))
}

// OfLibrary is Of for a (NOTE-LIB "name"), which leaves the extension out.
func OfLibrary(literal string) string { return Of(literal) + ".events" }
