package reader

import (
	"slices"
	"strings"

	"piton-lsp/piton"
	"piton-lsp/syntax/sexp"
)

// isDefinition reports whether a list that starts with these words belongs at the top level, and is
// not an instruction, an object or a data area that a ) too many has left there.
func isDefinition(top *shape, words [3]string) bool {
	head, inner := words[0], words[2]
	exact, known := top.Heads[head]
	if known || head == "" || head[0] == ':' {
		return exact != nil
	}
	return piton.TypeNamed(head) == piton.Any && piton.TypeNamed(inner) == piton.Any && inner != ":REPEAT"
}

// followsProgramName reports whether text starts with formals and soon has an instruction, in the
// same quotation. A wrong parenthesis on the way does not change the answer.
func followsProgramName(text string) bool {
	const longestHeader = 96
	seen, depth := 0, 0
	for token := range Tokens(text) {
		word := text[token.Start:token.End]
		switch token.Kind {
		case Comment:
			continue
		case Open:
			depth++
		case Close:
			depth--
		case Word:
			word = strings.ToUpper(word)
			if seen == 0 && word != "NIL" || seen == 1 && piton.TypeNamed(word) != piton.Any {
				return false
			} else if startsInstruction(word) {
				return seen > 1
			}
		}
		seen++
		if seen > longestHeader || depth < -1 || word == "'" || word == "`" {
			break
		}
	}
	return false
}

// extraOpen returns the list at the end of a term whose parent would be a program if the list's ( were
// deleted. Inside a DEFN, quoted data may have any shape, so an extra ( looks just like a missing ).
func extraOpen(term *sexp.Node, depth int, head func(level int) string) *sexp.Node {
	if head(0) != "DEFN" || depth > 2 && head(depth-3) == "P-STATE" {
		return nil
	}
	for term.IsCons() && !IsStateTerm(term) && !LooksLikeProgram(term) {
		items := term.Items()
		last := &items[len(items)-1]
		if !last.IsCons() {
			break
		}
		spliced := sexp.NewList(slices.Concat(items[:len(items)-1], last.Items()), 0, term.Span)
		if last.Flags&sexp.Abbreviated == 0 && LooksLikeProgram(&spliced) {
			return last
		}
		term = last
	}
	return nil
}
