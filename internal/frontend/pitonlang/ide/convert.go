package ide

import (
	"context"
	"crypto/sha256"
	"fmt"
	"slices"
	"sort"
	"strings"

	"piton-lsp/analysis"
	"piton-lsp/internal/language/structure"
	"piton-lsp/internal/shared/targetchoice"
	"piton-lsp/piton"
	"piton-lsp/piton/format"
	"piton-lsp/piton/proper"
	"piton-lsp/piton/reader"
	"piton-lsp/syntax/diag"
	"piton-lsp/syntax/sexp"
	"piton-lsp/syntax/source"
)

// Editors ask for actions at every cursor move, so a conversion is only worked out for a file of
// ordinary size, or on the line of a large one's lenses.
const (
	ordinaryBytes   = 64 << 10
	maxConvertWords = 1 << 18
)

// convert offers to rewrite a file of programs as a P-STATE term, or the reverse. It offers
// nothing unless the result is exactly the same state.
func (d *Document) convert(ctx context.Context, at source.Span) *diag.Fix {
	if len(d.Units) != 1 || d.Units[0].State == nil || d.Units[0].State.IsLibrary() || len(d.Defns) > 0 {
		return nil
	}
	unit := d.Units[0]
	if unit.Size.Data > maxConvertWords || len(d.File.Text) > ordinaryBytes && at.Line() != unit.Anchor.Line() {
		return nil
	}
	c := &converter{Document: d, unit: unit, state: unit.State}
	title, write := "Convert to a P-STATE term", c.writeTerm
	if unit.Shape == analysis.Term {
		title, write = "Convert to programs with directives", c.writeModule
	}
	c.assignComments()
	write()
	file := source.NewFile(d.File.Name, strings.NewReplacer("\r\n", d.File.Newline(), "\n", d.File.Newline()).Replace(c.String()))
	edits, _ := format.Edits(reader.Read(file))
	file = source.NewFile(file.Name, source.Apply(file, edits))

	result, err := analysis.Analyze(ctx, file, analysis.Options{ErrorsOnly: true})
	if err != nil {
		return nil
	}
	if converted, err := result.Only(); err != nil || converted.State.IsLibrary() || fingerprint(converted.State) != fingerprint(unit.State) {
		return nil
	}
	return &diag.Fix{Title: title, Edits: []source.Edit{{Span: d.File.Span(0, len(d.File.Text)), Text: file.Text}}}
}

func fingerprint(state *piton.State) string {
	hash := sha256.New()
	_ = state.WriteTerm(hash) // a hash takes any write
	return string(hash.Sum(nil))
}

// A converter writes the other shape from the text of each program and area, so comments and
// spellings survive. The formatter then lays it out.
type converter struct {
	*Document
	strings.Builder
	unit  *analysis.Unit
	state *piton.State
	// above and beside hold the comments outside all definitions, by the definition that they describe.
	above, beside  map[*sexp.Node]string
	header, footer string
}

func (c *converter) assignComments() {
	forms := slices.DeleteFunc(slices.Concat(c.forms()), func(form *sexp.Node) bool { return form.File != c.File })
	slices.SortFunc(forms, func(a, b *sexp.Node) int { return int(a.Start - b.Start) })
	c.above, c.beside = map[*sexp.Node]string{}, map[*sexp.Node]string{}

	// The header is what comes first, up to a blank line.
	headerEnd := int32(0)
	for i, comment := range c.Comments {
		next := c.Forms[0].Span
		if comment.Start > next.Start {
			break
		} else if i+1 < len(c.Comments) && c.Comments[i+1].Start < next.Start {
			next = c.Comments[i+1]
		}
		if next.Line() > comment.EndLine()+1 || c.unit.Shape == analysis.Term || structure.IsScriptLine(comment) {
			headerEnd = comment.End
		}
	}
	checks := c.checks()
	for _, comment := range c.Comments {
		next := sort.Search(len(forms), func(i int) bool { return forms[i].Start > comment.Start })
		inCheck := slices.ContainsFunc(checks, func(check *sexp.Node) bool { return check.Contains(comment) })
		switch text := comment.Text() + "\n"; {
		case inCheck, next > 0 && forms[next-1].Contains(comment):
		case comment.End <= headerEnd:
			c.header += text
		case next > 0 && forms[next-1].EndLine() == comment.Line():
			c.beside[forms[next-1]] += " " + text
		case next < len(forms):
			c.above[forms[next]] += text
		default:
			c.footer += text
		}
	}
	if c.header != "" {
		c.WriteString(c.header + "\n")
	}
}

func (c *converter) printf(format string, args ...any) { fmt.Fprintf(c, format, args...) }

// definitions writes programs or areas as the items of a list, and then what closes it.
// The last one's comment goes after that.
func (c *converter) definitions(forms []*sexp.Node, separator, closing string) {
	for i, form := range forms {
		if above := c.above[form]; above != "" {
			c.WriteString("\n" + above)
		}
		c.WriteString(c.spellOut(form))
		if i == len(forms)-1 {
			c.WriteString(closing)
			separator = "\n"
		}
		c.WriteString(strings.TrimSuffix(c.beside[form], "\n") + separator)
	}
}

// spellOut returns a definition's text, with each :repeat expanded.
func (c *converter) spellOut(form *sexp.Node) string {
	if !form.Written() {
		return c.cased(form.String())
	}
	var text strings.Builder
	at := form.Start
	for _, item := range form.Items() {
		if item.Head() != ":REPEAT" {
			continue
		}
		text.WriteString(form.File.Text[at:item.Start])
		count, _ := item.Items()[1].Int64()
		for i := range count {
			if i > 0 {
				text.WriteString([]string{"\n", " "}[min(i%8, 1)])
			}
			text.WriteString(item.Items()[2].Text())
		}
		at = item.End
	}
	return text.String() + form.File.Text[at:form.End]
}

func (c *converter) forms() (programs, areas []*sexp.Node) {
	for _, program := range c.state.Programs {
		programs = append(programs, program.Form)
	}
	for _, area := range c.state.Areas {
		areas = append(areas, area.Form)
	}
	return programs, areas
}

// checks returns the definitions, the contracts and the tests.
func (c *converter) checks() []*sexp.Node {
	return slices.Concat(c.unit.Checked.Source.Definitions, c.unit.Checked.Source.Contracts, c.unit.Checked.Source.Tests)
}

func (c *converter) dialect() {
	if c.unit.Checked.Source.MicroGypsy {
		c.WriteString("(:dialect micro-gypsy)\n")
	}
	for i := range c.Forms {
		if form := &c.Forms[i]; targetchoice.IsDirective(form) {
			c.WriteString(form.Span.Text() + "\n")
		}
	}
}

func (c *converter) writeTerm() {
	state, temp := c.state, "NIL"
	if state.Temp.Len > 0 {
		var objects []string
		for _, object := range state.Temp.Reversed().All() {
			objects = append(objects, state.Format(object))
		}
		temp = "'(" + strings.Join(objects, " ") + ")"
	}
	c.dialect()
	c.WriteString(c.cased(fmt.Sprintf("(P-STATE '%s '(%s) %s '(", state.Format(state.PC.Object()), state.FormatFrame(state.Frames.At(0)), temp)))
	programs, areas := c.forms()
	c.definitions(programs, "\n\n", ")")
	if len(areas) == 0 {
		c.WriteString(c.cased("NIL\n"))
	} else {
		c.WriteString("'(")
		c.definitions(areas, "\n", ")")
	}
	c.printf("%s %s %d '%s)\n", state.MaxCtrl, state.MaxTemp, state.WordSize, c.cased(piton.Run))
	// A term has no place for them, so they stay as a comment.
	for _, check := range c.checks() {
		c.printf("\n#|\n%s\n|#\n", check.Text())
	}
	c.WriteString(c.footer)
}

func (c *converter) writeModule() {
	state, frame := c.state, c.state.Frames.At(0)
	entry := state.Programs[frame.Program]
	c.dialect()
	c.printf("(:word-size %d) (:max-ctrl-stk-size %s) (:max-temp-stk-size %s)\n", state.WordSize, state.MaxCtrl, state.MaxTemp)
	call := entry.Name
	for _, object := range state.Temp.All() {
		call += " " + state.Format(object)
	}
	for _, object := range frame.Locals[:entry.Formals] {
		call += " " + state.Format(object)
	}
	if call != proper.DefaultEntry {
		c.printf("(:entry %s)\n", c.cased(call))
	}
	programs, areas := c.forms()
	if len(areas) > 0 {
		c.WriteString("\n(:data ")
		c.definitions(areas, "\n", ")")
	}
	c.WriteString("\n")
	c.definitions(programs, "\n\n", "")
	c.WriteString(c.footer)
}
