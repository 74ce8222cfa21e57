package manual

import (
	"cmp"
	"io/fs"
	"regexp"
	"strings"
	"unicode"

	"piton-lsp/docs"
)

// page returns a page's Markdown, or "" if there is none with the name.
func page(name string) string {
	text, _ := fs.ReadFile(docs.Pages(), name+".md")
	return strings.ReplaceAll(string(text), "\r\n", "\n")
}

// section returns the part of a page under the heading with an anchor, or "".
func section(text, anchor string) string {
	var out strings.Builder
	level, fenced := 0, false
	for line := range strings.Lines(text) {
		fenced = fenced != strings.HasPrefix(line, "```")
		title := strings.TrimLeft(line, "#")
		depth := len(line) - len(title)
		if depth > 0 && !fenced && strings.HasPrefix(title, " ") {
			if depth <= level {
				break
			}
			if level == 0 && anchorOf(title) == anchor {
				level = depth
			}
		}
		if level > 0 {
			out.WriteString(line)
		}
	}
	return out.String()
}

// anchorOf returns the name by which a Markdown link refers to a heading.
func anchorOf(title string) string {
	return strings.Map(func(r rune) rune {
		switch {
		case r == ' ':
			return '-'
		case r == '-' || r == '_' || unicode.IsLetter(r) || unicode.IsDigit(r):
			return unicode.ToLower(r)
		}
		return -1
	}, strings.TrimSpace(title))
}

// forTerminal turns the links in a page's text into the commands that follow them, and drops
// its comments and pictures.
func forTerminal(name, text string) string {
	hidden := regexp.MustCompile(`(?m)^(<!--.*-->|!\[.*\))\n+`)
	link := regexp.MustCompile(`\[([^\[\]]+)\]\((?:([a-z0-9-]+)\.md)?(#[^()\s]+)?\)`)
	text = link.ReplaceAllStringFunc(hidden.ReplaceAllString(text, ""), func(match string) string {
		parts := link.FindStringSubmatch(match)
		if parts[2]+parts[3] == "" {
			return match
		}
		return parts[1] + " (piton-lsp doc " + cmp.Or(parts[2], name) + parts[3] + ")"
	})
	return strings.TrimRight(text, "\n")
}
