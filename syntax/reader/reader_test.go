package reader

import (
	"math/rand/v2"
	"strings"
	"testing"

	"piton-lsp/syntax/diag"
	"piton-lsp/syntax/sexp"
	"piton-lsp/syntax/source"
)

// r4rs is a small dialect in the manner of Scheme.
var r4rs = New(Dialect{
	LowerCase: true, Brackets: true, Vectors: true, Booleans: true, Characters: true, DatumComments: true,
	Delimiters: "{}",
	Prefixes:   map[string]string{"'": "quote", "`": "quasiquote", ",": "unquote", ",@": "unquote-splicing"},
	Classify: func(word string, at source.Span, problems *diag.List) (sexp.Kind, string) {
		if !sexp.IsNumber(word) && strings.ContainsAny(word[:1], "#{}0123456789") {
			problems.Add(at, diag.BadToken, "cannot read %s", word)
			return sexp.Bad, word
		}
		return integerOrName(word, at, problems)
	},
	Grammar: func() Grammar {
		name := Slot{Atoms: AnyAtom}
		call := &Shape{Free: true}
		term := Slot{Atoms: AnyAtom, List: call, Quoted: anyShape}
		bindings := Slot{List: &Shape{Rest: Slot{List: &Shape{Fixed: []Slot{name, term}}}}}
		call.Rest = term
		call.Heads = map[string]*Shape{
			"if":     {Fixed: []Slot{name, term, term}, Rest: term, RestOnce: true},
			"let":    {Fixed: []Slot{name, bindings, term}, Rest: term, Free: true},
			"define": {Fixed: []Slot{name, {Atoms: AnyAtom, List: &Shape{Rest: name}}, term}, Rest: term, Free: true},
		}
		return Grammar{File: &Shape{Rest: term, Free: true, Definitions: true}, TopLevelOnly: []string{"define"}}
	},
})

func read(text string) *Syntax { return r4rs.Read(source.NewFile("", text)) }

func TestLexicalRules(t *testing.T) {
	for _, c := range []struct{ text, data, codes string }{
		{"(Ab nil NIL () #F #t a'b ... -5 #x1F)", "(ab nil nil () #f #t a'b ... -5 31)", ""},
		{"(a . nil) (a . ()) (a . [b]) (a . #(b))", "(a . nil) (a) (a b) (a . #(b))", ""},
		{`(#\( #\) #\A #\; #\" #\  #\SPACE #\newline #\# #\é)`, `(#\( #\) #\A #\; #\" #\space #\space #\newline #\# #\é)`, ""},
		{`#(1 [A] #()) "A \" ("`, `#(1 (a) #()) "A \" ("`, ""},
		{"'a `(,b ,@c)", "(quote a) (quasiquote ((unquote b) (unquote-splicing c)))", ""},
		{"(a #;(b ; c\n) #; #; d e '#;f g . #;(h) i #;j) #| k |#", "(a (quote g) . i)", ""},
		{"(a '#;)", "(a (quote ))", "bad-token bad-token"},
		{`1.5 #\tab a{`, `1.5 #\tab a {`, "bad-token bad-token bad-token"},
		{"#(a . b)", "#(a . b)", "bad-token"},
	} {
		syntax := read(c.text)
		var data, codes []string
		for _, form := range syntax.Forms {
			data = append(data, form.String())
		}
		for _, d := range syntax.Problems.Items {
			codes = append(codes, string(d.Code))
		}
		if strings.Join(data, " ") != c.data || strings.Join(codes, " ") != c.codes {
			t.Errorf("%q: got %v with %v", c.text, data, codes)
		}
	}
}

func TestEmptyListNilAndFalseDiffer(t *testing.T) {
	forms := read("'() nil #f").Forms
	empty, name, no := forms[0].Unquoted(), &forms[1], &forms[2]
	if !empty.IsEmptyList() || empty.IsNil() || empty.Name() != "" || name.IsEmptyList() || name.Name() != "nil" || no.Kind != sexp.Boolean {
		t.Errorf("got %v, %v and %v", empty, name, no)
	}
	if rest := read("(a)").Forms[0].Cdr(); rest.String() != "()" {
		t.Errorf("the rest of (a) is %v", rest)
	}
	if form := New(Dialect{}).Read(source.NewFile("", "(() . nil)")).Forms[0]; form.String() != "(() . NIL)" {
		t.Errorf("in upper case, got %v", form.String())
	}
}

func TestFixRestoresOneParenthesis(t *testing.T) {
	const text = "(define (f x)\n  (let ([a (g x)]\n        [b #(1 #\\( 2)])\n    (if (< a b)\n        (h a)\n        b)))\n(define y 1)\n"
	for _, c := range [][2]string{
		{"(f x)", "(f x"}, {"(< a b)", "(< a b"}, {"(h a)", "(h a"}, {"b)))", "b))"}, {"b)))", "b))))"},
		{"(g x)]", "(g x)"}, {"(g x)]", "(g x]"}, {"(g x)]", "(g x))"}, {"[b", "b"}, {"(if", "if"}, {"2)]", "2]"},
	} {
		syntax := read(strings.Replace(text, c[0], c[1], 1))
		problems := syntax.Problems.Items
		if len(problems) != 1 || source.Apply(syntax.File, problems[0].Fixes[0].Edits) != text {
			t.Errorf("%s for %s: got %v", c[1], c[0], problems)
		}
	}
}

func TestAnyTextIsRead(t *testing.T) {
	pieces := strings.Split("(_)_[_]_#(_#;_'_,@_ . _a_#\\_\"_\n_ _#|_|#_;_if _{_’", "_")
	random := rand.New(rand.NewPCG(1, 2))
	for range 20_000 {
		var text strings.Builder
		for range random.IntN(14) {
			text.WriteString(pieces[random.IntN(len(pieces))])
		}
		end := int32(0)
		for _, comment := range read(text.String()).Comments {
			if comment.Start < end || int(comment.End) > text.Len() {
				t.Fatalf("%q: a comment is out of place", text.String())
			}
			end = comment.End
		}
	}
}
