// Package language is the seam between the tool and the languages that it serves.
package language

// A Language is one of the tool's languages.
type Language interface {
	// Info describes the language.
	Info() Info
}

// Info says how a language and its files are known.
type Info struct {
	// ID is the language's name in the editor protocol and on the command line.
	ID string
	// Title is its name in messages.
	Title string
	// Extensions end the names of its files, in lower case and with the dot.
	Extensions []string
}
