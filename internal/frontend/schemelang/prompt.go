package schemelang

import (
	"slices"
	"strings"

	"piton-lsp/internal/language"
	"piton-lsp/scheme"
	"piton-lsp/syntax/diag"
	"piton-lsp/syntax/reader"
	"piton-lsp/syntax/source"
)

// NewScanner serves language.Session. It takes up each longer text where it left the last.
func NewScanner() language.Scanner { return (&formScanner{start: -1}).scan }

// HelpCommand starts a line that asks for help. A comma can start no form, so no program has a use for it.
const HelpCommand = ",help"

type formScanner struct {
	start, scanned int
	// depth counts the open lists, and skips the data that a #; outside them has yet to comment out.
	depth, skips int
}

func (s *formScanner) scan(text string) (start, end int) {
	base := s.scanned
	for token := range scheme.Reader().Tokens(text[base:]) {
		from, to := base+int(token.Start), base+int(token.End)
		word := text[from:to]
		if isUnclosed(token.Kind, word) {
			if s.start < 0 {
				return from, -1
			}
			break
		}
		s.scanned = to
		if s.start < 0 && token.Kind != reader.Comment {
			s.start = from
		}
		if s.start == from && strings.HasPrefix(text[from:], HelpCommand) {
			return from, from + strings.IndexAny(text[from:]+"\n", "\r\n")
		}
		endsDatum := s.take(token.Kind, word)
		if endsDatum {
			if s.skips == 0 {
				return s.start, to
			}
			s.skips--
			if s.skips == 0 && strings.HasPrefix(text[s.start:], "#;") {
				s.start = -1
			}
		}
	}
	return s.start, -1
}

// take takes in a token, and reports whether it ends a datum that is in no list.
func (s *formScanner) take(kind reader.TokenKind, word string) bool {
	switch kind {
	case reader.Open:
		s.depth++
	case reader.Close:
		s.depth = max(0, s.depth-1)
	case reader.Prefix, reader.Comment:
		if word == "#;" && s.depth == 0 {
			s.skips++
		}
		return false
	}
	return s.depth == 0
}

func isUnclosed(kind reader.TokenKind, word string) bool {
	if !(kind == reader.Text && word[0] == '"' || kind == reader.Comment && word[0] == '#') {
		return false
	}
	return slices.ContainsFunc(scheme.Reader().Read(source.NewFile("", word)).Problems.Items, func(problem diag.Diagnostic) bool {
		return problem.Code == diag.UnclosedString || problem.Code == diag.UnclosedComment
	})
}

// CompleteWord serves language.Session, given the names that the user has defined.
func (d *Dialect) CompleteWord(text string, defined []string) (start int, names []string) {
	start = strings.LastIndexAny(text, " \t()[]'`,@\";") + 1
	names = slices.Clone(defined)
	for _, entry := range d.Entries() {
		names = append(names, entry.Name)
	}
	typed := strings.ToLower(text[start:])
	names = slices.DeleteFunc(names, func(name string) bool { return !strings.HasPrefix(name, typed) })
	slices.Sort(names)
	return start, slices.Compact(names)
}
