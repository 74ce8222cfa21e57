package termtext

import (
	"slices"
	"strings"
	"testing"

	"piton-lsp/piton/reader"
	"piton-lsp/syntax/source"
)

// In each text, « and » mark the selection.
func TestAt(t *testing.T) {
	for text, want := range map[string]string{
		"(defn f () (plus 1 (ti«»mes 2 3)))":              "(times 2 3)",
		"(defn f () (plus 1 (times 2 3)«»))":              "(plus 1 (times 2 3))",
		"(defn f () (plus 1 (times 2 3)))«»":              "(plus 1 (times 2 3))",
		"(defn «»f () 7)":                                 "7",
		"«(defn f () (g))\n»":                             "(g)",
		"(defn f () (car '((a«») b)))":                    "'((a) b)",
		"(defn f () (g (let ((x 1)) (add1«» x))))":        "(let ((x 1)) (add1 x))",
		"(defn f () (cond ((g) «»1) (t 2)))":              "(cond ((g) 1) (t 2))",
		"(defn f () (case 1 (1 («»g)) (otherwise 2)))":    "(g)",
		"(defn f () (ca«»se))":                            "(case)",
		"(prove-lemma «»l (rewrite) (equal 1 1))":         "(equal 1 1)",
		"(plus 1 «»2)":                                    "(plus 1 2)",
		"(defn f () (plus« 1 »2))":                        "1",
		"(MAIN () () (RE«»T))":                            "",
		"(:data (A (NAT«» 1)))":                           "",
		"(plus 1 2)\n«»\n":                                "",
		"«»":                                              "",
		"; don't :) try (p-psw (p (st«»ate) 3)) (or (not": "(state)",
		"; try (p (state) 3), or (g)«»\r\n; (h)":          "(g)",
		"«»; try (p (state) 3), or (g)":                   "(p (state) 3)",
		"; (g)\n; only«» prose\n; (h)":                    "",
		";; (plus 1\n;;   «»2)":                           "(plus 1\n     2)",
		"«; (plus 1\r\n;  2)\r\n»(g)":                     "  (plus 1\r\n   2)",
		"#| '(a «»b) |#":                                  "'(a b)",
		"«(plus 1 ; one\n 2)»":                            "(plus 1 ; one\n 2)",
	} {
		before, rest, _ := strings.Cut(text, "«")
		selected, after, _ := strings.Cut(rest, "»")
		file := source.NewFile("a.events", before+selected+after)
		term, found := At(reader.Read(file), file.Span(len(before), len(before+selected)))
		if term.Text != want || found != (want != "") || term.Span.Len() != len(want) {
			t.Errorf("%q: want %q, got %q at %q", text, want, term.Text, term.Span.Text())
		}
	}
}

func TestLinesBreakOnlyAtSpaces(t *testing.T) {
	objects := strings.TrimSpace(strings.Repeat("(NAT 1234) ", 40))
	for term, count := range map[string]int{
		"'(A B)":                               1,
		"'(" + objects + ")":                   5,
		"(BOX 1 '((A " + objects + ") (B)) T)": 8,
		`'("a (b" ` + strings.Repeat("LONG", 50) + ` . 1)`: 3,
	} {
		lines := slices.Collect(Lines(term))
		if joined := strings.Join(strings.Fields(strings.Join(lines, "\n")), " "); joined != term || len(lines) != count {
			t.Errorf("want %d lines, got:\n%s", count, strings.Join(lines, "\n"))
		}
	}
}
