package ide

import (
	"cmp"
	"sort"
	"strings"

	"piton-lsp/analysis"
	"piton-lsp/internal/frontend/pitonlang/pitonreport"
	"piton-lsp/internal/language"
	"piton-lsp/piton"
	"piton-lsp/syntax/diag"
	"piton-lsp/syntax/sexp"
	"piton-lsp/syntax/source"
	"piton-lsp/syntax/words"
)

func effect(unit *analysis.Unit, program int) string {
	if unit.Flow == nil {
		return ""
	}
	text, _ := unit.Flow.Effect(program)
	return pitonreport.MarkEffect(text)
}

// stackAfter shows the stack after an instruction, top on the right. The brief form has a cell's
// name where it has one and otherwise its type, and the full form has both.
func stackAfter(unit *analysis.Unit, at piton.Place) (brief, full string, ok bool) {
	if unit.Flow == nil {
		return "", "", false
	}
	cells, more, ok := unit.Flow.CellsAfter(at)
	if len(cells) == 0 && more {
		return "…", "…", ok
	} else if len(cells) == 0 {
		return "empty", "empty", ok
	}
	var short, long []string
	if more {
		short, long = []string{"…"}, []string{"…"}
	}
	for _, cell := range cells {
		short = append(short, cmp.Or(cell.Name, cell.Type))
		if cell.Name == "" {
			long = append(long, cell.Type)
		} else {
			long = append(long, cell.Name+":"+cell.Type)
		}
	}
	return strings.Join(short, " ") + words.TopLast, strings.Join(long, " ") + words.TopLast, true
}

func localType(unit *analysis.Unit, at piton.Place, local int) string {
	if unit.Flow == nil {
		return ""
	}
	return sentence(" Its type here: ", unit.Flow.LocalType(at, local))
}

func areaType(unit *analysis.Unit, area int) string {
	if unit.Flow == nil {
		return ""
	}
	return sentence(" Its values: ", unit.Flow.AreaType(area))
}

func sentence(start, fact string) string {
	if fact == "" {
		return ""
	}
	return start + fact + "."
}

// limitsFix offers to set the stack limits to their bounds, on the line of a limit or of the unit's lenses.
func limitsFix(unit *analysis.Unit, at source.Span) *diag.Fix {
	near := func(span source.Span) bool {
		return span.File == at.File && at.Line() <= span.Line() && span.Line() <= at.EndLine()
	}
	written := func(limit *sexp.Node) bool { return limit != nil && near(limit.Span) }
	if unit.Flow == nil || unit.State == nil || !near(unit.Anchor) && !written(unit.Checked.MaxCtrl) && !written(unit.Checked.MaxTemp) {
		return nil
	}
	return unit.Flow.LimitsFix()
}

// noEffect gets no hint, where it would read as more of the program's empty lists.
const noEffect = "() -> ()"

// EffectHints returns each program's effect, at its head.
func (d *Document) EffectHints(within source.Span) []language.Hint {
	var hints []language.Hint
	for unit, index := range d.programs() {
		program := unit.Checked.Outline.Programs[index]
		at := program.NameSpan
		if !at.Touches(within) && !program.Form.Touches(within) {
			continue
		}
		items := program.Form.Items()
		for i := 1; i < min(3, len(items)); i++ {
			if head := at.To(items[i].Span); head.FirstLine() == head {
				at = head
			}
		}
		if text := effect(unit, index); text != "" && text != noEffect && at.After().Touches(within) {
			hints = append(hints, language.Hint{At: at.After(), Label: text})
		}
	}
	return hints
}

// Stack hints start in one column in each program, unless a line is longer than this.
const (
	maxHintColumn = 56
	// A hint before a comment is padded to this width, which keeps the comments aligned.
	hintWidth = 20
)

// StackHints returns the stack after each instruction.
func (d *Document) StackHints(within source.Span) []language.Hint {
	var hints []language.Hint
	for unit, index := range d.programs() {
		program := unit.Checked.Outline.Programs[index]
		body, first := program.Body, 0
		if program.Form.Written() {
			if !program.Form.Touches(within) {
				continue
			}
			first = sort.Search(len(body), func(i int) bool { return body[i].Labelled.End >= within.Start })
		}
		column := d.hintColumn(program)
		for offset := first; offset < len(body); offset++ {
			span := body[offset].Labelled.Span
			if program.Form.Written() && span.Start > within.End {
				break
			}
			if !span.Touches(within) {
				continue
			}
			if brief, full, ok := stackAfter(unit, piton.Place{Program: index, Offset: offset}); ok {
				hint := aligned(span, brief, column)
				if full != brief {
					hint.Tooltip = full
				}
				hints = append(hints, hint)
			}
		}
	}
	return hints
}

// endOfCode skips the closing parentheses after a span. It reports whether that is the end of
// the line's code, and returns the white space before a comment if there is one.
func endOfCode(span source.Span) (end int32, last bool, beforeComment string) {
	rest := strings.TrimLeft(span.File.Text[span.End:], ")")
	next := strings.TrimLeft(rest, " \t")
	end = int32(len(span.File.Text) - len(rest))
	if strings.HasPrefix(next, ";") {
		return end, true, rest[:len(rest)-len(next)]
	} else if next == "" || next[0] == '\n' || next[0] == '\r' {
		return end, true, ""
	}
	return span.End, false, ""
}

// screenColumn is cheap, and only exact up to maxHintColumn.
func screenColumn(text string, offset int32) int {
	line := text[max(0, int(offset)-2*maxHintColumn):offset]
	column := 0
	for _, r := range line[strings.LastIndexAny(line, "\r\n")+1:] {
		column++
		if r == '\t' {
			column += -column & 3
		}
	}
	return column
}

func (d *Document) hintColumn(program *piton.Program) int {
	if column, ok := d.hintColumns.Load(program); ok {
		return column.(int)
	}
	column := 0
	for i := range program.Body {
		span := program.Body[i].Labelled.Span
		if end, last, _ := endOfCode(span); last {
			if width := screenColumn(span.File.Text, end); width <= maxHintColumn {
				column = max(column, width)
			}
		}
	}
	d.hintColumns.Store(program, column)
	return column
}

// aligned puts a label after an instruction, padded to start at a column.
func aligned(span source.Span, label string, column int) language.Hint {
	end, last, beforeComment := endOfCode(span)
	padding := 0
	if last {
		padding = max(0, column-screenColumn(span.File.Text, end))
	}
	if beforeComment != "" {
		// The spaces before the comment do for padding, as far as they go.
		reused := min(padding, len(beforeComment)-len(strings.TrimLeft(beforeComment, " "))-1)
		end, padding = end+int32(max(0, reused)), padding-max(0, reused)
		label += strings.Repeat(" ", max(0, hintWidth-len([]rune(label))))
	}
	return language.Hint{At: source.Span{File: span.File, Start: end, End: end}, Label: strings.Repeat(" ", padding) + label}
}
