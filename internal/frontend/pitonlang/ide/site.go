package ide

import (
	"sort"
	"strings"
	"unicode"
	"unicode/utf8"

	"piton-lsp/analysis"
	"piton-lsp/piton"
	"piton-lsp/piton/proper"
	"piton-lsp/syntax/sexp"
	"piton-lsp/syntax/source"
)

// A site is a position as the grammar sees it: which item of which list is being typed.
type site struct {
	// word is the whole word around the position. It may be empty.
	word source.Span
	// levels holds the lists around the position, innermost first.
	levels []level
	// unit and program are those that the position is in, or nil.
	unit    *analysis.Unit
	program *piton.Program
}

type level struct {
	list *sexp.Node
	// index is that of the item at the position.
	index int
	// mark is the list's role, if the checker gave it one.
	mark hit
	// quoted is set if a quote stands right before the list.
	quoted bool
}

// beginsProgram recognises a new program in an event file, before it has an instruction to be known by.
func beginsProgram(list *sexp.Node) bool {
	items := list.Items()
	return len(items) >= 3 && list.Head() != "" && (items[1].IsCons() || items[1].IsNil()) && (items[2].IsCons() || items[2].IsNil())
}

// level returns the list that is depth levels out. Beyond the top it returns an empty one.
func (s *site) level(depth int) level {
	if depth < len(s.levels) {
		return s.levels[depth]
	}
	return level{list: new(sexp.Node)}
}

func (l level) is(role proper.Role) bool { return l.mark.found() && l.mark.Role == role }

func (l level) op() piton.Op {
	if l.is(proper.InstructionForm) {
		return piton.OpNamed(l.list.Head())
	}
	return piton.Invalid
}

// takesObject reports whether the item at the position is an object.
func (l level) takesObject() bool {
	return l.op() == piton.PushConstant && l.index == 1 || l.is(proper.AreaForm) && l.index > 0 || l.is(proper.TempForm) && l.index == 1 ||
		l.is(proper.CallForm) && l.index > 1 || l.is(proper.ObjectsForm) && (l.list.Head() != ":REPEAT" || l.index == 2)
}

// takesInstruction reports whether the item at the position is an instruction.
func (l level) takesInstruction() bool {
	return (l.is(proper.ProgramForm) || l.quoted && !l.mark.found() && beginsProgram(l.list)) && l.index > 2 || l.is(proper.LabelForm) && l.index == 3
}

func (d *Document) wordAt(offset int) source.Span {
	ends := func(r rune) bool { return unicode.IsSpace(r) || strings.ContainsRune("()'`,\";\uFEFF", r) }
	text, start, end := d.File.Text, 0, len(d.File.Text)
	if at := strings.LastIndexFunc(text[:offset], ends); at >= 0 {
		_, size := utf8.DecodeRuneInString(text[at:])
		start = at + size
	}
	if at := strings.IndexFunc(text[offset:], ends); at >= 0 {
		end = offset + at
	}
	return d.File.Span(start, end)
}

// siteAt returns nil inside a comment or a string.
func (d *Document) siteAt(offset int) *site {
	path := d.tree.Path(offset)
	if d.tree.CommentAt(offset).File != nil || len(path) > 0 && path[len(path)-1].Kind == sexp.String {
		return nil
	}
	s, depthOf := &site{word: d.wordAt(offset)}, map[int32]int{}
	inner := s.word.Start
	for i := len(path) - 1; i >= 0; i-- {
		list := path[i]
		if list.Kind != sexp.List {
			continue
		}
		if list.Flags&sexp.Abbreviated == 0 {
			children := list.Children()
			index := sort.Search(len(children), func(i int) bool { return children[i].End > inner })
			depthOf[list.Start], s.levels = len(s.levels), append(s.levels, level{list: list, index: index, quoted: i > 0 && path[i-1].Flags&sexp.Abbreviated != 0})
		}
		inner = list.Start
	}
	for h := range d.marks() {
		if !h.Role.IsForm() || h.Node.File != d.File || int(h.Node.Start) > offset {
			continue
		}
		if depth, ok := depthOf[h.Node.Start]; ok && !s.levels[depth].mark.found() {
			l := &s.levels[depth]
			switch {
			case l.list.Head() == "LIST" && !h.Node.Written():
				// The items of the value are the call's arguments, and one is data only after a quote.
				if depth > 0 || strings.HasSuffix(d.File.Text[:s.word.Start], "'") {
					l.list, l.index, l.mark = h.Node, l.index-1, h
				}
			case h.Node.Written() || h.Role == proper.ProgramForm || h.Node.Head() == l.list.Head():
				l.mark = h
			}
		}
	}
	for _, l := range s.levels {
		if l.mark.found() && s.unit == nil {
			s.unit, s.program = l.mark.unit, l.mark.program()
		}
	}
	if s.unit == nil && len(d.Units) > 0 {
		s.unit = d.Units[0]
	}
	return s
}
