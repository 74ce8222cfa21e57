package language

// A Reference is a Language that can describe its own names, for "piton-lsp doc".
type Reference interface {
	// Entries returns every name, with those of one kind together. A name may be of several kinds.
	Entries() []Entry
	// Advise says what to use in place of a name that has no entry, or returns "".
	Advise(name string) string
}

// An Entry is one name of a language: an instruction, say, or a procedure.
type Entry struct {
	// Kind is a noun whose plural ends in s.
	Kind, Name string
	// Aliases find the entry too, and are not listed.
	Aliases  []string
	Describe func() Markup
}
