package sbc

import "piton-lsp/syntax/source"

// An Image is a program: a store that is loaded at address 0, and a pointer to the template that runs first.
type Image struct {
	Store []Word `json:"store"`
	Root  Word   `json:"root"`
	// Templates is the source map, which a stored image lacks. If it is there, the last cell of each
	// template is a fixnum: its index here, plus FirstTemplate.
	Templates []TemplateInfo `json:"-"`
	// FirstTemplate keeps the numbers of the images in one machine apart.
	FirstTemplate int `json:"-"`
}

// TemplateInfo leads a template back to its source.
type TemplateInfo struct {
	// Name is that of the user's procedure or of the standard one, or says what else the code is.
	Name string
	// At is the procedure's text. It is nowhere for the library's code and for a primitive.
	At source.Span
	// Sites is sorted by offset. Each holds from its offset up to the next.
	Sites []Site
}

// A Site says which expression the instructions at an offset of a template come from.
type Site struct {
	Offset int
	At     source.Span
	// Starts is set if the expression's evaluation begins here, so that a debugger stops and coverage counts.
	Starts bool
	// Scope names the variables of the environment.
	Scope *Scope
}

// A Scope is one frame of an environment. Names[0] is the variable with over = 1, and a name is
// empty if the user has not written it.
type Scope struct {
	Names []string
	Outer *Scope
}
