package preschemelang

import (
	"math/rand/v2"
	"strings"
	"testing"

	"piton-lsp/internal/frontend/schemelang"
	"piton-lsp/internal/language"
	"piton-lsp/scheme/prescheme"
	"piton-lsp/syntax/diag"
	"piton-lsp/syntax/source"
)

const editedText = `(define *n* 0) ; A count.
(define (f a unused)
  (define (g k) (+ k a))
  (do ((i 0 (+ i 1))) ((= i a) (g i))
    (let* ((c #\a) (s "x
y")) #;(g 1) (write s)
      (case i ((1) (set! *n* '2)) (else (cond ((< i 1) => not) (else #f)) 0)))))
(:test t (let loop ((h (lambda (x) x))) (h 1)) 1)
(f 1 2)
`

func editorOf(text string, options language.Options) *schemelang.Document {
	return newEditor(prescheme.Check(source.NewFile("a.prescheme", text)), options)
}

func TestEditorOnDamagedText(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	pieces := []string{"", "", "(", ")", "'", "`", ",", " . ", "\"", "#(", "()", " define ", " let ", "#;", "[", "\n", "é"}
	for range 600 {
		start := random.IntN(len(editedText))
		end := min(len(editedText), start+random.IntN([]int{2, 12, 300}[random.IntN(3)]))
		text := editedText[:start] + pieces[random.IntN(len(pieces))] + editedText[end:]
		d := editorOf(text, language.Options{})
		whole := d.Findings().File.Span(0, len(text))
		last := int32(0)
		for _, token := range d.Tokens(whole) {
			if token.Span.Start < last || token.Span.Len() == 0 {
				t.Fatalf("the token at %s overlaps or is empty in\n%s", token.Span, text)
			}
			last = token.Span.End
		}
		for _, symbol := range d.Outline() {
			if !symbol.Span.Contains(symbol.NameSpan) {
				t.Fatalf("%s is outside its symbol in\n%s", symbol.Name, text)
			}
			d.Calls(symbol.NameSpan, true, nil)
			d.Calls(symbol.NameSpan, false, nil)
		}
		d.EffectHints(whole)
		d.StackHints(whole)
		for _, problem := range d.Local() {
			for _, fix := range d.Fixes(problem) {
				if fixed := source.Apply(whole.File, fix.Edits); d.Findings().Proper && !editorOf(fixed, language.Options{}).Findings().Proper {
					t.Fatalf("%s breaks\n%s", fix.Title, text)
				}
			}
		}
		for _, offset := range []int{start, min(start+1, len(text)), random.IntN(len(text) + 1), len(text)} {
			d.Hover(offset)
			d.Signature(offset)
			d.Watches(offset)
			if found := d.Complete(offset); len(found.Items) > 0 && !found.Span.Contains(whole.File.Span(offset, offset)) {
				t.Fatalf("a completion at %d replaces %s in\n%s", offset, found.Span, text)
			}
			edits, err := d.Rename(offset, []string{"a", "i", "*fresh*", "+"}[random.IntN(4)], nil)
			if err == nil && d.Findings().Proper && !editorOf(source.Apply(whole.File, edits), language.Options{}).Findings().Proper {
				t.Fatalf("a rename at %d breaks\n%s", offset, text)
			}
		}
	}
}

func TestWatchesAreTheVariablesInScope(t *testing.T) {
	var names []string
	for _, watch := range editorOf(editedText, language.Options{}).Watches(strings.Index(editedText, "(case")) {
		names = append(names, watch.Name)
	}
	if got := strings.Join(names, " "); got != "unused a c s *n* i" {
		t.Errorf("got %s", got)
	}
}

func TestSettingsChangeLintsButNotErrors(t *testing.T) {
	severities := map[diag.Code]diag.Severity{diag.UnusedVariable: diag.Off, diag.UnusedDefinition: diag.Warning, diag.UnboundName: diag.Off}
	found := editorOf("(define (f a) 1) x ; piton:ignore unbound-name", language.Options{Severities: severities}).Local()
	if len(found) != 2 || found[0].Severity != diag.Warning || found[1].Severity != diag.Error {
		t.Errorf("got %v", found)
	}
}

func TestEveryEntryHasHoverAndSignature(t *testing.T) {
	for _, entry := range (editorLanguage{}).Entries() {
		text := "(" + entry.Name + " )"
		if strings.HasSuffix(entry.Kind, "test clause") {
			text = "(:test t 1 " + text + ")"
		}
		d := editorOf(text, language.Options{})
		if hover, _ := d.Hover(strings.LastIndex(text, entry.Name)); hover.Plain() != entry.Describe().Plain() {
			t.Errorf("%s: hover says %q", entry.Name, hover.Plain())
		}
		if d.Signature(strings.LastIndex(text, " ")+1) == nil && !strings.HasSuffix(entry.Kind, "constant") {
			t.Errorf("%s has no signature", entry.Name)
		}
	}
}
