// Package ide answers an editor's questions about an analysed file: what is here, what could be
// typed here, what would fix this. It works in byte offsets, on broken files too, and knows
// nothing of the protocol.
package ide

import (
	"iter"
	"sort"
	"strings"
	"sync"

	"piton-lsp/analysis"
	"piton-lsp/backend/link"
	"piton-lsp/piton"
	"piton-lsp/piton/proper"
	"piton-lsp/syntax/sexp"
	"piton-lsp/syntax/source"
	"piton-lsp/syntax/words"
)

// A Document is an analysis with the indexes that queries need. It is safe for concurrent use.
type Document struct {
	*analysis.Result
	tables    map[*analysis.Unit]func() *link.Tables
	caseModel func() string
	// hintColumns caches, by program, the column at which its stack hints start.
	hintColumns sync.Map
}

// New wraps an analysis.
func New(result *analysis.Result) *Document {
	d := &Document{Result: result, tables: map[*analysis.Unit]func() *link.Tables{}}
	for _, unit := range result.Units {
		d.tables[unit] = sync.OnceValue(func() *link.Tables { return link.NewTables(unit.State) })
	}
	d.caseModel = sync.OnceValue(d.findCaseModel)
	return d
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

// path returns the data that contain an offset, outermost first. A list contains the offsets
// between its parentheses, and one that was never closed contains the rest of its last line.
func (d *Document) path(offset int) []*sexp.Node {
	var path []*sexp.Node
	for nodes := d.Forms; ; {
		at := sort.Search(len(nodes), func(i int) bool { return int(nodes[i].Start) >= offset })
		if at > 0 && d.holds(&nodes[at-1], offset) {
			at--
		} else if at == len(nodes) || !d.holds(&nodes[at], offset) {
			return path
		}
		path = append(path, &nodes[at])
		nodes = nodes[at].Children()
	}
}

func (d *Document) holds(node *sexp.Node, offset int) bool {
	start, end := int(node.Start), int(node.End)
	switch {
	case node.Kind != sexp.List:
		return start <= offset && offset <= end
	case node.Flags&sexp.Abbreviated != 0:
		return start < offset && (offset < end || d.holds(&node.Children()[1], offset))
	case node.Flags&sexp.Unclosed != 0:
		return start < offset && offset <= int(d.File.LineSpan(node.EndLine()).End)
	}
	return start < offset && offset < end
}

// commentAt returns the comment around an offset, or nowhere.
func (d *Document) commentAt(offset int) source.Span {
	at := sort.Search(len(d.Comments), func(i int) bool { return int(d.Comments[i].Start) >= offset }) - 1
	if at >= 0 {
		if c := d.Comments[at]; offset < int(c.End) || offset == int(c.End) && c.Text()[0] == ';' {
			return c
		}
	}
	return source.Span{}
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
