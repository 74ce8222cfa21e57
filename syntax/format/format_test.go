package format

import (
	"testing"

	"piton-lsp/syntax/reader"
	"piton-lsp/syntax/sexp"
	"piton-lsp/syntax/source"
)

var r4rs = reader.New(reader.Dialect{
	LowerCase: true, Brackets: true, Vectors: true, Booleans: true, Characters: true, DatumComments: true,
	Prefixes: map[string]string{"'": "quote", "`": "quasiquote", ",": "unquote", ",@": "unquote-splicing"},
})

// plan gives Scheme's usual layout to a few forms.
func plan(node *sexp.Node, set func(*sexp.Node, *Layout)) {
	switch head := node.Head(); {
	case head == "define" || head == "let":
		set(node, &Layout{Indent: func(int) int { return 2 }})
	case node.Kind == sexp.Vector:
		set(node, &Layout{Indent: func(int) int { return 1 }})
	}
	for i := range node.Items() {
		plan(&node.Items()[i], set)
	}
}

func formatted(text string) string {
	file := source.NewFile("", text)
	edits, _ := Edits(r4rs.Read(file), Style{Reader: r4rs, Plan: plan})
	return source.Apply(file, edits)
}

func TestSchemeLayout(t *testing.T) {
	const text = "(Define ( f x )\n(let ([a #\\( ] ; one\n[b #( 1\n2)]) ; two\n#;(old   a)\n(if (g a\n#\\  )\n' b\n`(, @c ,@ d)))) (f #t)"
	const want = `(Define (f x)
  (let ([a #\(]    ; one
        [b #(1
             2)])  ; two
    #;(old   a)
    (if (g a
           #\ )
        'b
        ` + "`(, @c ,@d))))\n(f #t)\n"
	for _, text := range []string{text, want} {
		if got := formatted(text); got != want {
			t.Errorf("got\n%s\nwant\n%s", got, want)
		}
	}
}

func TestUnreadableTextIsLeftAlone(t *testing.T) {
	for _, text := range []string{"(a   b]", "(a   #;)", "#(  a"} {
		if got := formatted(text); got != text {
			t.Errorf("%q became %q", text, got)
		}
	}
}
