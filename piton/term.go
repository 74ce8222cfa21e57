package piton

import (
	"bufio"
	"fmt"
	"io"
	"strings"
)

// WriteTerm prints the state as the P-STATE term that Nqthm evaluates to it.
func (s *State) WriteTerm(w io.Writer) error {
	out := bufio.NewWriter(w)
	const indent = "\n         "
	list := func(count int, item func(i int)) {
		if count == 0 {
			out.WriteString(indent + "NIL")
			return
		}
		out.WriteString(indent + "'(")
		for i := range count {
			if i > 0 {
				out.WriteString(indent + "  ")
			}
			item(i)
		}
		out.WriteString(")")
	}

	out.WriteString("(P-STATE '" + s.Format(s.PC.Object()))
	frames, temp := s.Frames.Reversed(), s.Temp.Reversed()
	list(frames.Len, func(i int) { out.WriteString(s.FormatFrame(frames.At(i))) })
	list(temp.Len, func(i int) { out.WriteString(s.Format(temp.At(i))) })
	list(len(s.Programs), func(i int) {
		items := s.Programs[i].Form.Items()
		fmt.Fprintf(out, "(%s %s %s", items[0].Portable(), items[1].Portable(), items[2].Portable())
		for _, ins := range s.Programs[i].Body {
			depth := 8
			if ins.Label() != nil {
				depth = 4
			}
			out.WriteString(indent + strings.Repeat(" ", depth) + ins.Labelled.Portable())
		}
		out.WriteString(")")
	})
	list(len(s.Areas), func(i int) {
		out.WriteString("(" + s.Areas[i].Name)
		width := 0
		for _, value := range s.Areas[i].Values.All() {
			text := s.Format(value)
			if width > 0 && width+len(text) > 64 {
				out.WriteString(indent + "   ")
				width = 0
			}
			out.WriteString(" " + text)
			width += len(text) + 1
		}
		out.WriteString(")")
	})
	fmt.Fprintf(out, "%s%s %s %d '%s)\n", indent, s.MaxCtrl, s.MaxTemp, s.WordSize, s.PSW)
	return out.Flush()
}
