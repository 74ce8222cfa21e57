package preschemelang

import (
	"slices"
	"strings"
	"testing"

	"piton-lsp/internal/language"
	"piton-lsp/scheme/prescheme"
	"piton-lsp/syntax/source"
)

func TestListingsKnowTheirSource(t *testing.T) {
	const text = `(define (down k)
  (write-int k)
  (if (< k 3)
      (* k 77)
      (down (- k 1))))
(down 9)`
	pure, err := prescheme.Check(source.NewFile("a.prescheme", text)).Lower(prescheme.Options{NoInline: true})
	if err != nil {
		t.Fatal(err)
	}
	for _, c := range []struct {
		lines      []language.Line
		code, from string
	}{
		{linesOf(pure.CListing()), "down:", "(define (down k)"},
		{linesOf(pure.CListing()), "if (k < 3)", "(if (< k 3)"},
		{linesOf(pure.CListing()), "* 77", "(* k 77)"},
		{linesOf(pure.CListing()), "k - 1", "(down (- k 1))"},
		{linesOf(pure.CListing()), "k = 9", "(down 9)"},
		{linesOf(pure.Listing()), "(lambda (k)", "(define (down k)"},
		{linesOf(pure.Listing()), "(down 9)", "(down 9)"},
	} {
		at := slices.IndexFunc(c.lines, func(line language.Line) bool { return strings.Contains(line.Code, c.code) })
		if at < 0 {
			t.Errorf("no line has %q", c.code)
		} else if place := c.lines[at].Source; place.File == nil || !strings.HasPrefix(place.Text(), c.from) {
			t.Errorf("%q came from %v, want %q", c.lines[at].Code, place, c.from)
		}
	}
}
