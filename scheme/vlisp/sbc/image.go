package sbc

import (
	"sort"

	"piton-lsp/syntax/source"
)

// An Image is a program: a store that is loaded at address 0, and a pointer to the template that runs first.
//
// To link an image into a machine, intern its symbols, and replace each location whose name is a symbol
// by the machine's location of that name, if there is one. That keeps its value; if it has none, it takes
// the value cell of the image's. Nothing else is needed: in an image that was compiled with a FirstTemplate
// above 0, a standard name holds a mark, and the start-up code sets only those names that still hold it.
type Image struct {
	Store []Word `json:"store"`
	Root  Word   `json:"root"`
	// Templates is the source map, which a stored image lacks. If it is there, the last cell of each
	// template is a fixnum: its index here, plus FirstTemplate.
	Templates []TemplateInfo `json:"-"`
	// FirstTemplate keeps the numbers of the images in one machine apart.
	FirstTemplate int `json:"-"`
	// Withheld has the names that a loaded file defines as something that this Scheme lacks.
	Withheld []Withheld `json:"-"`
}

// Withheld explains why a definition gives its name no value.
type Withheld struct {
	Name, Why string
	// IsMacro is set if the name is a macro's. The load must fail if an earlier image has a global of that
	// name, since that image has compiled the macro's uses as calls.
	IsMacro bool
}

// TemplateInfo leads a template back to its source.
type TemplateInfo struct {
	// Name is that of the user's procedure or of the standard one, or says what else the code is.
	Name string
	// At is the procedure's text. It is nowhere for the library's code and for a primitive.
	At source.Span
	// Sites is sorted by offset. Each holds from its offset up to the next. Expressions that begin
	// together have a site each, the outermost first, so the last is the instruction's own.
	// The byte before a continuation's offset belongs to the call or the let that is waiting.
	Sites []Site
}

// SiteAt returns the site of the instruction that has a byte at an offset, or the zero Site.
func (t *TemplateInfo) SiteAt(offset int) Site {
	after := sort.Search(len(t.Sites), func(i int) bool { return t.Sites[i].Offset > offset })
	if after == 0 {
		return Site{}
	}
	return t.Sites[after-1]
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
