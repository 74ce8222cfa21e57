package language

import (
	"fmt"
	"strings"

	"piton-lsp/syntax/words"
)

// Markup is a text of paragraphs and code. None of its content is ever taken as Markdown.
type Markup []block

type block struct {
	text string
	// language is empty for a paragraph.
	language string
}

// Code adds a block of code.
func (m *Markup) Code(language, format string, args ...any) {
	*m = append(*m, block{fmt.Sprintf(format, args...), language})
}

// Text adds a paragraph, unless it is empty.
func (m *Markup) Text(format string, args ...any) {
	if text := fmt.Sprintf(format, args...); text != "" {
		*m = append(*m, block{text: text})
	}
}

func (b block) lines() []string {
	lines := strings.Split(b.text, "\n")
	for i := range lines {
		lines[i] = words.Printable(lines[i])
	}
	return lines
}

// Plain renders the text for a client without Markdown.
func (m Markup) Plain() string {
	parts := make([]string, len(m))
	for i, b := range m {
		parts[i] = strings.Join(b.lines(), "\n")
	}
	return strings.Join(parts, "\n\n")
}

// Markdown renders the text with everything escaped.
func (m Markup) Markdown() string {
	parts := make([]string, len(m))
	for i, b := range m {
		lines := b.lines()
		if b.language == "" {
			for j := range lines {
				lines[j] = escapeMarkdown(strings.TrimSpace(lines[j]))
			}
			parts[i] = strings.Join(lines, "  \n")
			continue
		}
		fence := "```"
		for strings.Contains(b.text, fence) {
			fence += "`"
		}
		parts[i] = fence + b.language + "\n" + strings.Join(lines, "\n") + "\n" + fence
	}
	return strings.Join(parts, "\n\n")
}

// escapeMarkdown escapes one line, but only what has a meaning where it stands: some editors
// show the backslashes.
func escapeMarkdown(line string) string {
	var out strings.Builder
	digits := len(line) - len(strings.TrimLeft(line, "0123456789"))
	for i, r := range line {
		startsBlock := i == 0 && strings.ContainsRune("#+-=>", r) || i > 0 && i == digits && (r == '.' || r == ')')
		startsLink := strings.HasPrefix(line[i:], "://") || r == '.' && strings.HasSuffix(strings.ToLower(line[:i]), "www")
		if startsBlock || startsLink || strings.ContainsRune("\\`*_[]<&~|$@", r) {
			out.WriteByte('\\')
		}
		out.WriteRune(r)
	}
	return out.String()
}
