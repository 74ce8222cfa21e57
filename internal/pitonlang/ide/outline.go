package ide

import (
	"cmp"
	"slices"
	"strings"

	"piton-lsp/analysis"
	"piton-lsp/piton"
	"piton-lsp/piton/proper"
	"piton-lsp/syntax/sexp"
	"piton-lsp/syntax/source"
	"piton-lsp/syntax/words"
)

// Kind says what a symbol, a completion or a token is.
type Kind uint8

// The kinds.
const (
	KindOpcode Kind = iota
	KindDirective
	KindProgram
	KindFormal
	KindTemporary
	KindArea
	KindLabel
	KindTag
	KindConstant
	KindNumber
	KindString
	KindComment
	KindState
	KindTest
	KindSkeleton
)

// A Symbol is an entry of the outline. Span contains NameSpan and the children.
type Symbol struct {
	Name, Detail   string
	Kind           Kind
	Span, NameSpan source.Span
	Children       []Symbol
}

func newSymbol(name string, kind Kind, detail string, span, nameSpan source.Span) Symbol {
	// In an event file a name may be written far from the list that it ends up in.
	if !span.Contains(nameSpan) {
		span = nameSpan
	}
	return Symbol{Name: words.Printable(words.Clip(spelling(name, nameSpan), 200)), Detail: words.Printable(detail), Kind: kind, Span: span, NameSpan: nameSpan}
}

func (s *Symbol) adopt(child Symbol) {
	if child.Name != "" && s.Span.Contains(child.Span) {
		s.Children = append(s.Children, child)
	}
}

func formalNames(program *piton.Program) []string {
	names := make([]string, program.Formals)
	for i := range names {
		names[i] = program.Locals[i].Name
	}
	return names
}

func formals(program *piton.Program) string {
	return "(" + words.Clip(strings.Join(formalNames(program), " "), 200) + ")"
}

func localKind(program *piton.Program, index int) Kind {
	if index >= 0 && index < program.Formals {
		return KindFormal
	}
	return KindTemporary
}

func programSymbol(program *piton.Program) Symbol {
	return newSymbol(program.Name, KindProgram, formals(program), program.Form.Span, program.NameSpan)
}

// Outline returns the file's programs, data areas, tests and states, in order.
func (d *Document) Outline() []Symbol {
	var symbols []Symbol
	for unit, index := range d.programs() {
		program := unit.Checked.Outline.Programs[index]
		symbol := programSymbol(program)
		for i, local := range program.Locals {
			symbol.adopt(newSymbol(local.Name, localKind(program, i), "", local.Span, local.Span))
		}
		for i := range program.Body {
			if label := program.Body[i].Label(); label != nil {
				symbol.adopt(newSymbol(label.Name(), KindLabel, "", program.Body[i].Labelled.Span, label.Span))
			}
		}
		symbols = append(symbols, symbol)
	}
	seen := map[source.Span]bool{}
	for _, unit := range d.Units {
		for _, area := range unit.Checked.Outline.Areas {
			if area.NameSpan.File == d.File && area.Name != "" && !seen[area.NameSpan] {
				seen[area.NameSpan] = true
				symbols = append(symbols, newSymbol(area.Name, KindArea, words.Count(area.Values.Len, "value"), area.Form.Span, area.NameSpan))
			}
		}
		for _, test := range unit.Checked.Tests {
			symbols = append(symbols, newSymbol(test.Name, KindTest, "test", test.Span, test.NameSpan))
		}
	}
	for _, unit := range d.States() {
		if unit.Name != "" {
			symbols = append(symbols, newSymbol(unit.Name, KindState, "state", d.Extent(unit), unit.Anchor))
		}
	}
	slices.SortStableFunc(symbols, func(a, b Symbol) int { return cmp.Compare(a.Span.Start, b.Span.Start) })
	return symbols
}

// Extent returns a state's DEFN, or else the whole file.
func (d *Document) Extent(unit *analysis.Unit) source.Span {
	if path := d.path(int(unit.Anchor.Start)); unit.Name != "" && len(path) > 1 {
		return path[len(path)-2].Span
	}
	return d.File.Span(0, len(d.File.Text))
}

// A Fold is a stretch of several lines that can be hidden.
type Fold struct {
	StartLine, EndLine int
	Comment            bool
}

// Folds returns the lists, the stretches between labels, and the comments that span lines.
// No two start on one line.
func (d *Document) Folds() []Fold {
	var folds []Fold
	starts := map[int]bool{}
	add := func(span source.Span, comment bool) {
		if first, last := span.Line(), span.EndLine(); last > first && !starts[first] {
			starts[first], folds = true, append(folds, Fold{first, last, comment})
		}
	}
	for unit, index := range d.programs() {
		program := unit.Checked.Outline.Programs[index]
		if program.Form.File != d.File {
			continue
		}
		add(program.Form.Span, false)
		for end, i := len(program.Body)-1, len(program.Body)-1; i >= 0 && program.Form.Written(); i-- {
			if program.Body[i].Label() != nil {
				add(program.Body[i].Labelled.To(program.Body[end].Labelled.Span), false)
				end = i - 1
			}
		}
	}
	var visit func(nodes []sexp.Node)
	visit = func(nodes []sexp.Node) {
		for i := range nodes {
			if node := &nodes[i]; node.IsCons() && node.FirstLine() != node.Span {
				add(node.Span, false)
				visit(node.Children())
			}
		}
	}
	visit(d.Forms)
	for i := 0; i < len(d.Comments); i++ {
		span := d.Comments[i]
		for startsLine(span) && i+1 < len(d.Comments) && d.Comments[i+1].Line() == span.EndLine()+1 && startsLine(d.Comments[i+1]) {
			i++
			span = span.To(d.Comments[i])
		}
		add(span, true)
	}
	slices.SortFunc(folds, func(a, b Fold) int { return a.StartLine - b.StartLine })
	return folds
}

// startsLine reports whether only white space comes before a span on its line.
func startsLine(span source.Span) bool {
	before := strings.TrimRight(span.File.Text[:span.Start], " \t\f\u00A0\uFEFF")
	return before == "" || before[len(before)-1] == '\n' || before[len(before)-1] == '\r'
}

// Selections returns ever larger spans around an offset.
func (d *Document) Selections(offset int) []source.Span {
	var spans []source.Span
	path := d.path(offset)
	if next := d.path(offset + 1); len(next) > len(path) && int(next[len(path)].Start) == offset {
		path = next[:len(path)+1]
	}
	if comment := d.commentAt(offset); comment.File != nil {
		spans = append(spans, comment)
	}
	for _, node := range slices.Backward(path) {
		if node.Contains(d.point(offset)) && (len(spans) == 0 || node.Contains(spans[len(spans)-1])) {
			spans = append(spans, node.Span)
		}
	}
	if len(spans) == 0 {
		spans = append(spans, d.point(offset))
	}
	return spans
}

// A Call is the places where one program mentions another: by CALL, or as (SUBR name) for POP-CALL.
type Call struct {
	Program Symbol
	Sites   []source.Span
}

// ProgramAt returns the program that is named at an offset, or else the one whose text it is in.
func (d *Document) ProgramAt(offset int) (Symbol, bool) {
	h := d.nameAt(offset)
	if !h.found() || h.Role != proper.ProgramName {
		h = d.enclosing(d.point(offset), proper.ProgramForm)
	}
	if !h.found() || h.Index < 0 || h.unit.Checked.Outline.Programs[h.Index].Name == "" {
		return Symbol{}, false
	}
	return programSymbol(h.unit.Checked.Outline.Programs[h.Index]), true
}

// callees yields the index of each program that a program calls or takes as an object, and where.
func callees(program *piton.Program, yield func(callee int, site source.Span)) {
	for i := range program.Body {
		switch ins := &program.Body[i]; {
		case ins.Op == piton.Call:
			yield(int(ins.Arg), ins.Form().Items()[1].Span)
		case ins.Constant.Type == piton.Subr:
			yield(int(ins.Constant.Ref), ins.Form().Items()[1].Items()[1].Span)
		}
	}
}

// Calls returns the calls into, or else out of, the program with the name at a span.
func (d *Document) Calls(name source.Span, incoming bool, others Others) []Call {
	documents, paths := []*Document{d}, places{}
	if incoming && others != nil {
		documents = append(documents, others()...)
	}
	var calls []Call
	target, indexOf, seen := paths.of(name), map[place]int{}, map[place]bool{}
	for _, document := range documents {
		for _, unit := range document.Units {
			programs := unit.Checked.Outline.Programs
			for _, caller := range programs {
				callees(caller, func(index int, site source.Span) {
					self, other := caller, programs[index]
					if incoming {
						self, other = other, self
					}
					if paths.of(self.NameSpan) != target || other.Name == "" || seen[paths.of(site)] {
						return
					}
					at, known := indexOf[paths.of(other.NameSpan)]
					if !known {
						at, calls = len(calls), append(calls, Call{Program: programSymbol(other)})
					}
					indexOf[paths.of(other.NameSpan)], seen[paths.of(site)] = at, true
					calls[at].Sites = append(calls[at].Sites, site)
				})
			}
		}
	}
	return calls
}
