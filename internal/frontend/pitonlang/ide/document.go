// Package ide answers an editor's questions about an analysed Piton file: what is here, what could
// be typed here, what would fix this. Document implements the editor interfaces of package language,
// with a file for each feature. Most answers come from the checker's marks, which give each datum its
// role, so they work on broken files too.
package ide

import (
	"iter"
	"strings"
	"sync"

	"piton-lsp/analysis"
	"piton-lsp/backend/link"
	"piton-lsp/internal/language/structure"
	"piton-lsp/internal/shared/target"
	"piton-lsp/piton"
	"piton-lsp/piton/proper"
	"piton-lsp/piton/reader"
	"piton-lsp/syntax/source"
	"piton-lsp/syntax/words"
)

// A Document is an analysis with the indexes that queries need. It is safe for concurrent use.
type Document struct {
	*analysis.Result
	tree   structure.Tree
	tables map[*analysis.Unit]func() *link.Tables
	// halts keeps the answer of haltsSoon by unit, since clients ask for the lenses of one text many times.
	halts     sync.Map
	caseModel func() string
	// hintColumns caches, by program, the column at which its stack hints start.
	hintColumns sync.Map
}

// New wraps an analysis.
func New(result *analysis.Result) *Document {
	d := &Document{Result: result, tree: treeOf(result.Syntax), tables: map[*analysis.Unit]func() *link.Tables{}}
	for _, unit := range result.Units {
		d.tables[unit] = sync.OnceValue(func() *link.Tables { return target.Of(unit.State).LayOut(unit.State) })
	}
	d.caseModel = sync.OnceValue(d.findCaseModel)
	return d
}

func treeOf(syntax *reader.Syntax) structure.Tree {
	return structure.Tree{File: syntax.File, Forms: syntax.Forms, Comments: syntax.Comments}
}

// A hit is a mark with the unit that gave it. States that share a program each mark it.
type hit struct {
	*proper.Mark
	unit *analysis.Unit
}

func (h hit) found() bool { return h.Mark != nil }

// program returns the program that the mark belongs to or stands in, or nil.
func (h hit) program() *piton.Program {
	if h.Program < 0 {
		return nil
	}
	return h.unit.Checked.Outline.Programs[h.Program]
}

func (d *Document) marks() iter.Seq[hit] {
	return func(yield func(hit) bool) {
		for _, unit := range d.Units {
			marks := unit.Checked.Marks()
			for i := range marks {
				if !yield(hit{&marks[i], unit}) {
					return
				}
			}
		}
	}
}

func (d *Document) point(offset int) source.Span { return d.File.Span(offset, offset) }

// innermost returns the shortest accepted mark that contains a span.
func (d *Document) innermost(span source.Span, accept func(*proper.Mark) bool) (best hit) {
	for h := range d.marks() {
		if h.Node.Contains(span) && accept(h.Mark) && (!best.found() || h.Node.Len() < best.Node.Len()) {
			best = h
		}
	}
	return best
}

func (d *Document) nameAt(offset int) hit {
	return d.innermost(d.point(offset), func(m *proper.Mark) bool { return m.Role.IsName() })
}

func (d *Document) enclosing(span source.Span, role proper.Role) hit {
	return d.innermost(span, func(m *proper.Mark) bool { return m.Role == role })
}

// programs yields each program written in this file, once however many states have it.
func (d *Document) programs() iter.Seq2[*analysis.Unit, int] {
	return func(yield func(*analysis.Unit, int) bool) {
		seen := map[source.Span]bool{}
		for _, unit := range d.Units {
			for i, program := range unit.Checked.Outline.Programs {
				if program.NameSpan.File != d.File || program.Name == "" || seen[program.NameSpan] {
					continue
				}
				if len(d.Units) > 1 {
					seen[program.NameSpan] = true
				}
				if !yield(unit, i) {
					return
				}
			}
		}
	}
}

// findCaseModel returns a word that shows the file's letter case. Directives are lower case in any file.
func (d *Document) findCaseModel() string {
	for unit, index := range d.programs() {
		program := unit.Checked.Outline.Programs[index]
		for i := range program.Body {
			if program.Body[i].Op != piton.Invalid {
				return program.Body[i].Form().Items()[0].Text()
			}
		}
	}
	for i := range d.Forms {
		if head := d.Forms[i].Unquoted().Head(); head != "" && !strings.HasPrefix(head, ":") {
			return d.Forms[i].Unquoted().Items()[0].Text()
		}
	}
	return ""
}

// cased returns upper-case text in the file's letter case.
func (d *Document) cased(text string) string { return words.InCaseOf(d.caseModel(), text) }

// spelling returns a name as its definition writes it.
func spelling(name string, span source.Span) string {
	if strings.EqualFold(span.Text(), name) {
		return span.Text()
	}
	return name
}

// Processor returns what the file's states are compiled for.
func (d *Document) Processor() target.Target {
	if len(d.Units) == 0 {
		return target.FM8502
	}
	return target.Of(d.Units[0].Checked.Outline)
}
