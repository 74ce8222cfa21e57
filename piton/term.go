package piton

import (
	"bufio"
	"fmt"
	"io"
	"regexp"
	"slices"
	"strings"
	"sync"

	"piton-lsp/syntax/sexp"
)

// WriteTerm prints the state as the P-STATE term that Nqthm evaluates to it. If it has a name
// that Nqthm cannot read, the term uses backquotes, and builds that name with PACK.
func (s *State) WriteTerm(w io.Writer) error {
	out := termWriter{Writer: bufio.NewWriter(w), quote: "'"}
	if s.hasUnportableName() {
		out.quote = "`"
	}
	out.WriteString("(P-STATE " + out.quote)
	out.data(s.Format(s.PC.Object()))
	frames, temp := s.Frames.Reversed(), s.Temp.Reversed()
	out.list(frames.Len, func(i int) { out.data(s.FormatFrame(frames.At(i))) })
	out.list(temp.Len, func(i int) { out.data(s.Format(temp.At(i))) })
	out.list(len(s.Programs), func(i int) { out.program(s.Programs[i]) })
	out.list(len(s.Areas), func(i int) { out.area(s, s.Areas[i]) })
	fmt.Fprintf(out, "%s%s %s %d %s", termIndent, s.MaxCtrl, s.MaxTemp, s.WordSize, out.quote)
	out.data(s.PSW + ")\n")
	return out.Flush()
}

func (s *State) hasUnportableName() bool {
	var unportable func(node sexp.Node) bool
	unportable = func(node sexp.Node) bool {
		return node.Kind == sexp.Symbol && !isReadable(node.Name()) || slices.ContainsFunc(node.Children(), unportable)
	}
	return slices.ContainsFunc(s.Programs, func(p *Program) bool { return unportable(*p.Form) }) ||
		slices.ContainsFunc(s.Areas, func(a *Area) bool { return !sexp.IsPortableName(a.Name) }) ||
		packUnportableNames(s.PSW) != s.PSW
}

// isReadable reports whether Nqthm reads a word in a quoted constant, as a name or as T or F.
func isReadable(word string) bool {
	return sexp.IsPortableName(word) || word == "*1*TRUE" || word == "*1*FALSE"
}

var printedAtom = sync.OnceValue(func() *regexp.Regexp { return regexp.MustCompile(`(?:\|[^|]*\||[^ \n()])[^ \n()]*`) })

// packUnportableNames replaces each name that Nqthm cannot read with a term that builds it.
func packUnportableNames(data string) string {
	return printedAtom().ReplaceAllStringFunc(data, func(atom string) string {
		if atom == "." || sexp.IsNumber(atom) || isReadable(atom) {
			return atom
		}
		return ",(PACK '(" + strings.Trim(fmt.Sprint([]rune(atom)), "[]") + " . 0))"
	})
}

const termIndent = "\n         "

// A termWriter prints the parts of a P-STATE term. It ignores write errors, since Flush returns the first.
type termWriter struct {
	*bufio.Writer
	quote string
}

func (w termWriter) data(text string) {
	if w.quote == "`" {
		text = packUnportableNames(text)
	}
	w.WriteString(text)
}

func (w termWriter) list(count int, item func(i int)) {
	if count == 0 {
		w.WriteString(termIndent + "NIL")
		return
	}
	w.WriteString(termIndent + w.quote + "(")
	for i := range count {
		if i > 0 {
			w.WriteString(termIndent + "  ")
		}
		item(i)
	}
	w.WriteString(")")
}

func (w termWriter) program(program *Program) {
	items := program.Form.Items()
	w.data(fmt.Sprintf("(%s %s %s", items[0].Portable(), items[1].Portable(), items[2].Portable()))
	for _, ins := range program.Body {
		depth := 8
		if ins.Label() != nil {
			depth = 4
		}
		w.data(termIndent + strings.Repeat(" ", depth) + ins.Labelled.Portable())
	}
	w.WriteString(")")
}

func (w termWriter) area(state *State, area *Area) {
	const lineWidth = 64
	w.data("(" + area.Name)
	width := 0
	for _, value := range area.Values.All() {
		text := " " + state.Format(value)
		if width > 0 && width+len(text) > lineWidth {
			w.WriteString(termIndent + "   ")
			width = 0
		}
		w.data(text)
		width += len(text)
	}
	w.WriteString(")")
}
