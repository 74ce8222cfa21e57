package reader

import (
	"strings"
	"testing"
	"unicode"

	"piton-lsp/syntax/sexp"
	"piton-lsp/syntax/source"
)

func printed(syntax *Syntax) string {
	var forms []string
	for i := range syntax.Forms {
		forms = append(forms, syntax.Forms[i].String())
	}
	return strings.Join(forms, " ")
}

var readings = []struct{ text, data, codes string }{
	{"(a B-c? () nil)", "(A B-C? NIL NIL)", ""},
	{"+5 -0 007 12. #xFf #b101 #o17 #x-10 18446744073709551616", "5 0 7 12 255 5 15 -16 18446744073709551616", ""},
	{"(a . (b . (c))) (a . nil) (a . b) (a . 'b) (a . (b . c))", "(A B C) (A) (A . B) (A QUOTE B) (A B . C)", ""},
	{"'x `(a ,b ,@c)", "(QUOTE X) `(A ,B ,@C)", ""},
	{"a ; ) (\n #| ) #| ( |# |# b#|c|#", "A B", ""},
	{"\uFEFF(a\u00A0b\fc\td)\x1a", "(A B C D)", ""},
	{`("a ) \" b" |c ) d|)`, `("a ) \" b" |c ) d|)`, ""},
	{`(:include "open)`, `(:INCLUDE "open)`, "unclosed-string"},
	{"(F \"(A)\n  ; (b \"c) d\" e)\n  (G \"h\"))", `(F " (A) (G "h"))`, "unclosed-string"},
	{"(F \"a\nb\") (. c)", "(F \"a\nb\") (. C)", "bad-token"},
	{"(:include “a b”)", `(:INCLUDE "a b")`, "pasted-character"},
	{"(A\u200BB)", "(AB)", "pasted-character"},
	{"(a \x01b)", "(A \x01b)", "bad-token"},
	{"(. a)", "(. A)", "bad-token"},
	{"(F () ()\n  (PUSH-CONSTANT (NAT 1\n  (RET))", "(F NIL NIL (PUSH-CONSTANT (NAT 1)) (RET))", "unclosed-paren"},
	{"(F () ()\n  (POP\n  (POP\n  (RET))", "(F NIL NIL (POP) (POP) (RET))", "unclosed-paren unclosed-paren"},
	{"(F () ()\n  (pu\n  (RET))", "(F NIL NIL (PU) (RET))", "unclosed-paren"},
	{"(F () ()\n  (JUMP \n  (RET))", "(F NIL NIL (JUMP) (RET))", "unclosed-paren"},
	{"(F () ()\n  (POP)\n  (PUSH-L", "(F NIL NIL (POP) (PUSH-L))", "unclosed-paren"},
	{"(F () ()\n  (POP)(\n  (RET))", "(F NIL NIL (POP) (RET))", "unclosed-paren"},
	{"(F () ()\n(POP))\n(POP)\n(RET)\n)", "(F NIL NIL (POP) (POP) (RET))", "unmatched-paren"},
	{"(F () ()\n  (DL L ( (POP))\n    (POP)\n    (RET))", "(F NIL NIL (DL L NIL (POP)) (POP) (RET))", "unclosed-paren"},
	{"（F () () (RET))", "(F", "pasted-character"},
	{"(F () () POP) (RET)) (G () () (RET)))", "(F NIL NIL (POP) (RET)) (G NIL NIL (RET))", "unmatched-paren unmatched-paren"},
}

func TestRead(t *testing.T) {
	for _, c := range readings {
		syntax := Read(source.NewFile("", c.text))
		var codes []string
		for _, d := range syntax.Problems.Items {
			codes = append(codes, string(d.Code))
		}
		if printed(syntax) != c.data || strings.Join(codes, " ") != c.codes {
			t.Errorf("%q: got %q with %v", c.text, printed(syntax), codes)
		}
	}
}

func checkSpans(t *testing.T, within source.Span, nodes []sexp.Node) {
	at := within.Start
	for i := range nodes {
		node := &nodes[i]
		if node.Start < at || node.End < node.Start || node.End > within.End {
			t.Fatalf("%s at %d-%d is out of place after %d in %d-%d", node.Brief(), node.Start, node.End, at, within.Start, within.End)
		}
		checkSpans(t, node.Span, node.Children())
		at = node.End
	}
}

func FuzzRead(f *testing.F) {
	for _, c := range readings {
		f.Add(c.text)
	}
	f.Fuzz(func(t *testing.T, text string) {
		at := int32(0)
		for token := range Tokens(text) {
			if strings.ContainsFunc(text[at:token.Start], func(r rune) bool { return !unicode.IsSpace(r) && r != '\uFEFF' && r != 0x1A }) || token.End <= token.Start {
				t.Fatalf("text is lost before %d", token.Start)
			}
			at = token.End
		}
		syntax := Read(source.NewFile("", text))
		checkSpans(t, syntax.File.Span(0, len(text)), syntax.Forms)
		for _, d := range syntax.Problems.Items {
			if !syntax.File.Span(0, len(text)).Contains(d.Span) {
				t.Fatalf("%s is outside the text", d.Message)
			}
		}
	})
}
