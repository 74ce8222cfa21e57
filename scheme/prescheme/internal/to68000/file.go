package to68000

import (
	"fmt"
	"strings"
	"unicode"

	"piton-lsp/syntax/source"
)

// A file is the assembly text being written, with the source of each line so far.
type file struct {
	out    strings.Builder
	places []source.Span
}

// print writes lines that have no source.
func (f *file) print(format string, args ...any) {
	for text := range strings.SplitSeq(fmt.Sprintf(format, args...), "\n") {
		f.line(text, source.Span{})
	}
}

func (f *file) line(text string, at source.Span) {
	f.out.WriteString(text)
	f.out.WriteByte('\n')
	f.places = append(f.places, at)
}

// code writes instructions. The first instruction of each expression gets a comment, with the
// expression's line number and its first few words.
func (f *file) code(lines []line) {
	var last source.Span
	for _, l := range lines {
		if l.heading != "" {
			f.print("")
			f.line("| "+commentText(l.heading), l.at)
		}
		switch {
		case l.label != "":
			f.line(l.label+":", l.at)
		case l.at == last || l.at.File == nil:
			f.line("\t"+l.op+"\t"+l.args, l.at)
		default:
			f.line(fmt.Sprintf("\t%s\t%-24s| %d: %s", l.op, l.args+" ", l.at.Line()+1, excerpt(l.at.Text())), l.at)
			last = l.at
		}
	}
}

// excerpt returns the start of an expression, on one line.
func excerpt(text string) string {
	const longest = 48
	short := text[:min(len(text), longest)]
	if end := strings.IndexAny(short, "\r\n"); end >= 0 {
		short = short[:end]
	}
	if len(short) < len(text) {
		short = strings.ToValidUTF8(short, "") + " ..."
	}
	return commentText(short)
}

// commentText makes text safe in a comment, which only the end of a line ends, and on a terminal.
func commentText(text string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsPrint(r) {
			return r
		}
		return pick(unicode.IsSpace(r), ' ', '?')
	}, text)
}

// labelFor makes a procedure's label. Its number keeps it apart from every other name: no register,
// directive or name in the run-time support starts with p, a number and an underscore.
func labelFor(name string, number int) string {
	const longest = 32
	return fmt.Sprintf("p%d_", number) + strings.Map(func(r rune) rune {
		return pick('a' <= r && r <= 'z' || '0' <= r && r <= '9', r, '_')
	}, name[:min(len(name), longest)])
}

// texts are the program's string constants, each once.
type texts struct {
	all     []string
	indexOf map[string]int
}

func textLabel(index int) string { return fmt.Sprintf(".Ltext%d", index) }

func (t *texts) constant(text string) *node {
	if t.indexOf == nil {
		t.indexOf = map[string]int{}
	}
	if _, seen := t.indexOf[text]; !seen {
		t.indexOf[text] = len(t.all)
		t.all = append(t.all, text)
	}
	return &node{kind: constant, name: textLabel(t.indexOf[text])}
}

// texts writes each constant as its length and its bytes, since one of them may be 0.
func (f *file) texts(all []string) {
	const bytesOnALine = 64
	f.print("\t.section .rodata")
	for i, text := range all {
		f.print("\t.even\n%s:\n\t.long\t%d", textLabel(i), len(text))
		for start := 0; start < len(text); start += bytesOnALine {
			f.print("\t.ascii\t\"%s\"", escape(text[start:min(start+bytesOnALine, len(text))]))
		}
	}
}

func escape(text string) string {
	var out strings.Builder
	for _, b := range []byte(text) {
		if b < ' ' || b > '~' || b == '"' || b == '\\' {
			fmt.Fprintf(&out, `\%03o`, b)
		} else {
			out.WriteByte(b)
		}
	}
	return out.String()
}
