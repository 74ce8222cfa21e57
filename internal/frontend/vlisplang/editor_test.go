package vlisplang

import (
	"math/rand/v2"
	"strings"
	"testing"

	"piton-lsp/internal/frontend/schemelang"
	"piton-lsp/internal/frontend/vlisplang/loads"
	"piton-lsp/internal/language"
	"piton-lsp/scheme"
	"piton-lsp/syntax/source"
)

func editorOf(text string) *schemelang.Document {
	program, links := loads.Check(source.NewFile("a.vlisp", text), language.Options{})
	return newEditor(program, links, language.Options{})
}

func TestEditorOnDamagedText(t *testing.T) {
	const proper = "(load \"a.vlisp\") (define n 0) (define n 1)\n(define (f a . more)\n  (define g (lambda all (set! a (cons-stream n (delay all)))))\n" +
		"  `(a ,a ,@(map g more) #(,n) `(,,a) . ,(cond (a => car) (else '(f)))))\n(define (car x) x)\n(:test t (f 1) '())\n(apply f 1 '(2))\n"
	random := rand.New(rand.NewPCG(1, 2))
	pieces := []string{"", "", "(", ")", "'", "`", ",", ",@", " . ", "\"", "#(", "()", " define ", " load ", "#;", "\n", "é"}
	isKeyword := map[string]bool{}
	for form := range scheme.Forms(scheme.VLISP) {
		isKeyword[form.Name] = true
	}
	for range 600 {
		start := random.IntN(len(proper))
		end := min(len(proper), start+random.IntN([]int{2, 12, 200}[random.IntN(3)]))
		text := proper[:start] + pieces[random.IntN(len(pieces))] + proper[end:]
		d := editorOf(text)
		whole := d.Findings().File.Span(0, len(text))
		last := int32(0)
		for _, token := range d.Tokens(whole) {
			if token.Span.Start < last || token.Span.Len() == 0 {
				t.Fatalf("the token at %s overlaps or is empty in\n%s", token.Span, text)
			}
			last = token.Span.End
		}
		for _, symbol := range d.Outline() {
			d.Calls(symbol.NameSpan, true, nil)
		}
		d.StackHints(whole)
		var changes [][]source.Edit
		for _, problem := range d.Local() {
			for _, fix := range d.Fixes(problem) {
				// Once a keyword is spelt right, the damage in its form is an error.
				if !isKeyword[fix.Edits[0].Text] {
					changes = append(changes, fix.Edits)
				}
			}
		}
		for _, offset := range []int{start, min(start+1, len(text)), random.IntN(len(text) + 1), len(text)} {
			d.Hover(offset)
			d.Signature(offset)
			d.Complete(offset)
			d.Definition(offset)
			edits, _ := d.Rename(offset, []string{"a", "fresh", "map"}[random.IntN(3)], nil)
			changes = append(changes, edits)
		}
		for _, edits := range changes {
			if changed := source.Apply(whole.File, edits); d.Findings().Proper && !editorOf(changed).Findings().Proper {
				t.Fatalf("an edit breaks\n%s\nand gives\n%s", text, changed)
			}
		}
	}
}

func TestEveryEntryHasHoverAndSignature(t *testing.T) {
	for _, entry := range (editorLanguage{}).Entries() {
		text := "(" + entry.Name + " )"
		if strings.HasSuffix(entry.Kind, "test clause") {
			text = "(:test t 1 " + text + ")"
		}
		d := editorOf(text)
		if hover, _ := d.Hover(strings.LastIndex(text, entry.Name)); hover.Plain() != entry.Describe().Plain() {
			t.Errorf("%s: hover says %q", entry.Name, hover.Plain())
		}
		if d.Signature(strings.LastIndex(text, " ")+1) == nil && !strings.HasSuffix(entry.Kind, "constant") {
			t.Errorf("%s has no signature", entry.Name)
		}
	}
}

func TestHoverOnConsStream(t *testing.T) {
	if hover, _ := editorOf("(cons-stream 1 2)").Hover(1); !strings.HasPrefix(hover.Plain(), "(cons-stream first rest)") {
		t.Errorf("hover says %q", hover.Plain())
	}
}

func TestOnlyTheStandardLoadIsALink(t *testing.T) {
	found := editorOf(`(load "b.vlisp") '(load "c") (lambda (load) (load "d")) (load name)`).Findings().Includes
	if len(found) != 1 || found[0].Span.Text() != `"b.vlisp"` {
		t.Errorf("got %v", found)
	}
}
