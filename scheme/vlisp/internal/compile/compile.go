// Package compile translates a Scheme program to an image of stored byte code.
//
// Start with [Compile]. convert.go takes the parser's tree to nodes that are close to the instructions,
// emit.go takes each template's nodes to code, and store.go lays out the objects. globals.go brings in the
// standard procedures that the program reaches. An instruction's operands are bytes; three files keep
// that from limiting a program: wide.go for long lists of operands and variables, deep.go for deep
// environments, and split.go for templates with too many constants or too much code.
package compile

import (
	"piton-lsp/scheme"
	"piton-lsp/scheme/vlisp/sbc"
	"piton-lsp/syntax/source"
)

// Options are those of package vlisp, and two more.
type Options struct {
	Test          *scheme.Test
	NoteValues    bool
	FirstTemplate int
	Loaded        bool
	HasProcedure  func(name string) bool
	// Whole is all of the program's text.
	Whole source.Span
	// Linked is set if the image will join a machine whose globals have values already.
	Linked bool
}

type compiler struct {
	Options
	store
	globals
	// templates is the source map.
	templates []sbc.TemplateInfo
	source    *scheme.Program
	withheld  []sbc.Withheld
}

// Compile translates a program that has no error or, if it is Loaded, none that [check.LoadError] finds.
func Compile(program *scheme.Program, options Options) (*sbc.Image, error) {
	c := &compiler{Options: options, store: newStore(), globals: newGlobals(program), source: program}
	main := c.newTemplate("top level", options.Whole)
	main.body = c.converter(false).program(program)
	root := c.assemble(c.startUp(main))
	if c.err != nil {
		return nil, c.err
	}
	return &sbc.Image{Store: c.words, Root: root, Templates: c.templates, FirstTemplate: options.FirstTemplate, Withheld: c.withheld}, nil
}

func (c *compiler) newTemplate(name string, at source.Span) *template {
	c.templates = append(c.templates, sbc.TemplateInfo{Name: name, At: at})
	return &template{number: len(c.templates) - 1}
}

// program converts the top-level forms, or those that a test needs.
func (c *converter) program(program *scheme.Program) *node {
	var forms []*node
	for i, form := range program.Body {
		_, isDefinition := form.(*scheme.Define)
		switch {
		case isDefinition:
			forms = append(forms, c.expr(form))
		case c.Test != nil && i >= c.Test.After:
		case c.NoteValues:
			forms = append(forms, &node{kind: noted, items: []*node{c.expr(form)}, at: form.Place()})
		default:
			forms = append(forms, c.expr(form))
		}
	}
	if c.Test != nil && c.Test.IsMarked() {
		forms = append(forms, &node{kind: noted, at: c.Test.NameAt})
	}
	if c.Test != nil {
		result := c.callLibrary("%test-result", c.expr(c.Test.Actual), c.expr(c.Test.Expected))
		result.at = c.Test.At
		forms = append(forms, result)
	}
	return join(sequence, forms)
}
