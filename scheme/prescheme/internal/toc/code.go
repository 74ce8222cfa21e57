package toc

import (
	"iter"
	"strings"

	"piton-lsp/syntax/source"
)

// A statement is a line of the program. With a target it is an assignment of the text, and with a comment it is a label.
type statement struct {
	target, text, comment string
	// at is the source that it came from, if any.
	at source.Span
}

// code collects statements. Whether one is needed is often known only after those that follow it,
// so a place can be reserved, and left empty.
type code struct {
	statements []statement
	// at is the source of the statements that are being emitted.
	at source.Span
	// filled counts the statements that are not empty.
	filled int
	// lastIf is the if statement that was closed last: its first place, and how many it fills.
	lastIf struct{ first, size int }
}

// from makes a span the source of the next statements, and returns a function that restores the one before.
func (c *code) from(at source.Span) (restore func()) {
	outer := c.at
	c.at = at
	return func() { c.at = outer }
}

func (c *code) reserve() int {
	c.statements = append(c.statements, statement{})
	return len(c.statements) - 1
}

func (c *code) put(place int, s statement) {
	s.at = c.at
	c.statements[place] = s
	c.filled++
}

func (c *code) emit(text string) { c.put(c.reserve(), statement{text: text}) }

func (c *code) assign(target string, value operand) { c.assignAt(c.reserve(), target, value) }

func (c *code) assignAt(place int, target string, value operand) {
	if target != value.text {
		c.put(place, statement{target: target, text: value.text})
	}
}

func (c *code) label(name string, parameters []string) {
	c.put(c.reserve(), statement{text: name + ":", comment: fill("/* (", parameters, ") */", "    ")})
}

// take returns the statements so far, and starts afresh.
func (c *code) take() []statement {
	statements := c.statements
	*c = code{}
	return statements
}

// render writes statements after the text so far. It returns the source of each line up to their last.
func render(out *strings.Builder, statements []statement) []source.Span {
	places := make([]source.Span, strings.Count(out.String(), "\n"))
	write := func(lines string, at source.Span) {
		out.WriteString(lines + "\n")
		for range strings.Count(lines, "\n") + 1 {
			places = append(places, at)
		}
	}
	// Past this depth lines are indented no further, so that the file's size stays linear.
	const deepest = 16
	depth := 1
	for _, s := range statements {
		if s.text == "" {
			continue
		}
		if s.comment != "" {
			write("", source.Span{})
			write(s.text+" "+s.comment, s.at)
			continue
		}
		if s.text[0] == '}' {
			depth--
		}
		indent := strings.Repeat("    ", min(depth, deepest))
		if strings.HasPrefix(s.text, "case ") || s.text == "default:" {
			indent = indent[4:]
		}
		line := strings.ReplaceAll(s.text, "\n", "\n    "+indent)
		if s.target != "" {
			line = s.target + " = " + line + ";"
		}
		write(indent+line, s.at)
		if strings.HasSuffix(line, "{") {
			depth++
		}
	}
	return places
}

// fill joins items with commas, and starts an indented line where one would get long.
func fill(before string, items []string, after, indent string) string {
	const width = 96
	var out strings.Builder
	out.WriteString(before)
	column := len(before)
	for i, item := range items {
		switch {
		case i == 0:
		case column+len(item) > width:
			out.WriteString(",\n" + indent)
			column = len(indent)
		default:
			out.WriteString(", ")
		}
		out.WriteString(item)
		column += len(item) + 2
	}
	return out.String() + after
}

func isWordByte(c byte) bool {
	return c == '_' || '0' <= c && c <= '9' || 'a' <= c && c <= 'z' || 'A' <= c && c <= 'Z'
}

// identifiers yields the words of C text that are outside its literals and comments.
func identifiers(text string) iter.Seq[string] {
	return func(yield func(string) bool) {
		for start, end := 0, 0; start < len(text); start = end {
			end++
			switch first := text[start]; {
			case first == '"' || first == '\'':
				for ; text[end] != first; end++ {
					if text[end] == '\\' {
						end++
					}
				}
				end++
			case strings.HasPrefix(text[start:], "/*"):
				end += strings.Index(text[end:], "*/") + 2
			case isWordByte(first):
				for end < len(text) && isWordByte(text[end]) {
					end++
				}
				if !yield(text[start:end]) {
					return
				}
			}
		}
	}
}
