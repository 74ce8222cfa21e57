package topiton

import (
	"fmt"
	"path/filepath"
	"strings"
	"unicode"

	"piton-lsp/syntax/words"
)

// commentWidth is how much of the user's text a comment quotes.
const commentWidth = 88

// print returns the file, with stack limits that are safe but not yet exact.
func (g *generator) print(code []instruction, used []*subroutine) string {
	var out strings.Builder
	fmt.Fprintf(&out, "; %s, compiled from PreScheme.\n", commentText(filepath.Base(g.program.File.Name)))
	out.WriteString("; A procedure is a label of MAIN, a call is a jump, and a variable is a data area.\n\n")
	out.WriteString(roomyLimits(g.deepest))
	g.printData(&out)
	out.WriteString("\n(MAIN () ()")
	nameLabels(code)
	line := -1
	for i, ins := range code {
		if ins.label != nil && ins.label.heading != "" {
			fmt.Fprintf(&out, "\n\n  ;; %s", commentText(ins.label.heading))
			line = -1
		}
		if ins.at.File != nil && ins.at.Line() != line {
			line = ins.at.Line()
			fmt.Fprintf(&out, "\n      ; %d: %s", line+1, commentText(ins.at.File.LineSpan(line).Text()))
		}
		out.WriteString("\n" + ins.String())
		if i == len(code)-1 {
			out.WriteString(")")
		}
		if ins.note != "" {
			out.WriteString("  ; " + commentText(ins.note))
		}
	}
	out.WriteString("\n")
	for _, s := range used {
		out.WriteString("\n" + s.text + "\n")
	}
	return out.String()
}

// nameLabels names the procedures first, so that they are the ones to keep their names.
func nameLabels(code []instruction) {
	names := newNamespace()
	for _, procedures := range []bool{true, false} {
		for _, ins := range code {
			if l := ins.label; l != nil && l.wish != "" && (l.heading != "") == procedures {
				l.name = names.fresh(l.wish)
			}
		}
	}
}

func (ins instruction) String() string {
	parts := []string{ins.op.Info().Name}
	if ins.operand != "" {
		parts = append(parts, ins.operand)
	}
	for _, target := range ins.targets {
		for target.same != nil {
			target = target.same
		}
		parts = append(parts, target.name)
	}
	text := "(" + strings.Join(parts, " ") + ")"
	if ins.label == nil || ins.label.name == "" {
		return "      " + text
	}
	return "  (DL " + ins.label.name + " () " + text + ")"
}

// commentText makes the user's text fit on a comment's line, and harmless on a terminal.
func commentText(text string) string {
	// A whole program may be on one line, so only its start is looked at.
	text = text[:min(len(text), 8*commentWidth)]
	text = strings.Map(func(r rune) rune { return pick(unicode.IsPrint(r), r, ' ') }, text)
	return strings.TrimSpace(words.Clip(strings.TrimSpace(text), commentWidth))
}
