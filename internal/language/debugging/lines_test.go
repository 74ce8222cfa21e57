package debugging

import (
	"slices"
	"strings"
	"testing"

	"piton-lsp/internal/language/travel"
	"piton-lsp/syntax/source"
)

func TestNestedStatements(t *testing.T) {
	const text = "(if (a)\n  ; why\n  (b (c))\n  (d))"
	file := source.NewFile("nested", text)
	var statements []Statement
	for site, part := range []string{text, "(a)", "(b (c))", "(c)", "(d)"} {
		start := strings.Index(text, part)
		statements = append(statements, Statement{Span: source.Span{File: file, Start: int32(start), End: int32(start + len(part))}, Site: site})
	}
	table := NewLineTable(statements)
	for _, c := range []struct{ line, column, site int }{{0, -1, 0}, {0, 4, 1}, {1, -1, 2}, {2, -1, 2}, {2, 2, 2}, {2, 5, 3}, {3, -1, 4}} {
		binding, err := table.Bind(&travel.Breakpoint{Name: "nested", Line: c.line, Column: c.column})
		if err != nil || !slices.Equal(binding.Sites, []int{c.site}) {
			t.Errorf("%d:%d is bound to %v (%v), want site %d", c.line, c.column, binding.Sites, err, c.site)
		}
	}
}
