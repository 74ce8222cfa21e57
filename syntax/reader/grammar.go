package reader

import "piton-lsp/syntax/sexp"

// A Grammar outlines a language's lists. It only ranks guesses at a missing or extra parenthesis, and
// never rejects a text, so it can be loose. Its names are in the dialect's case. Any field may be zero.
type Grammar struct {
	// File is the shape of the sequence of top-level forms.
	File *Shape
	// TopLevelOnly lists the heads that, in the first column, all but prove that no list is open.
	TopLevelOnly []string
	// IsDefinition reports whether a list in the first column, outside all others, is a top-level form,
	// so that the mistake is not before it. It gets the three tokens after the parenthesis, with ""
	// for any that is not a word. If it is nil, every such list is.
	IsDefinition func(words [3]string) bool
	// ExtraOpen may return a list inside an unclosed one, whose ( could be deleted instead of adding a ).
	// Both are then reported. depth lists are open, and head gives the first name of each, from 0 for the outermost.
	ExtraOpen func(unclosed *sexp.Node, depth int, head func(level int) string) *sexp.Node
}

// A Shape is the outline of one kind of list. Shapes may refer to each other in cycles.
type Shape struct {
	// Fixed are the items that must be present, the head included.
	Fixed []Slot
	// Rest may follow any number of times, or at most once with RestOnce.
	Rest     Slot
	RestOnce bool
	// Heads gives a more exact shape by the first word, or nil for a word that does not fit.
	// With Strict, no other word fits.
	Heads  map[string]*Shape
	Strict bool
	// Guess may give a more exact shape from the text after a first word that is not in Heads.
	Guess func(after string) *Shape
	// ByFirstItem gives a more exact shape once Heads or Guess has found that of the first item.
	ByFirstItem map[*Shape]*Shape
	// Call marks a function call: a first word must be a name, right against the parenthesis. It may also be ().
	Call bool
	// Definitions marks a list whose items start in one column, as those of a file do.
	Definitions bool
	// Free marks a shape that says so little that indentation must tell where it ends.
	Free bool
}

// A Slot says what may stand at one position of a list. Nothing fits the zero Slot.
type Slot struct {
	Atoms Atoms
	// List is the shape of a list here, or nil if none fits.
	List *Shape
	// Quoted is the shape of a list after a prefix, where that differs. It marks the slot as an
	// expression, in which a bare word from List.Heads is taken to have lost its parenthesis.
	Quoted *Shape
}

// Atoms says which atoms fit a slot. A vector counts as an atom.
type Atoms uint8

// The sets of atoms.
const (
	NoAtom Atoms = iota
	OnlyNil
	AnyAtom
)

// AnyDatum returns a slot that everything fits.
func AnyDatum() Slot {
	shape := &Shape{Free: true}
	shape.Rest = Slot{Atoms: AnyAtom, List: shape}
	return shape.Rest
}

var anyShape = AnyDatum().List
