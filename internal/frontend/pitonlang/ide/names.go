package ide

import (
	"cmp"
	"errors"
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"piton-lsp/piton/reader"

	"piton-lsp/analysis"
	"piton-lsp/internal/language"
	"piton-lsp/piton"
	"piton-lsp/piton/proper"
	"piton-lsp/syntax/diag"
	"piton-lsp/syntax/sexp"
	"piton-lsp/syntax/source"
	"piton-lsp/syntax/words"
)

// A key identifies a name within a unit. Labels and locals belong to their program, parameters
// to their contract, and bound names to their binding.
type key struct {
	role  proper.Role
	owner int32
	name  string
}

func isScoped(role proper.Role) bool {
	return role == proper.LabelName || role == proper.LocalName || role == proper.ParameterName || role == proper.BoundName
}

func keyOf(m *proper.Mark) key {
	if m.Role == proper.ParameterName || m.Role == proper.BoundName {
		return key{m.Role, m.Index, m.Node.Name()}
	} else if isScoped(m.Role) {
		return key{m.Role, m.Program, m.Node.Name()}
	}
	return key{m.Role, -1, m.Node.Name()}
}

// A place identifies a token across analyses, which read their own copies of a file.
type place struct {
	path  string
	start int32
}

type places map[*source.File]string

func (p places) of(span source.Span) place {
	if p[span.File] == "" {
		p[span.File] = source.RealPath(span.File.Name)
	}
	return place{p[span.File], span.Start}
}

// related returns the marks that must be spelt as start is. In each unit those are the marks with
// its key. Units that share a token, through an include or a DEFN, share the name.
func related(start hit, documents []*Document) []hit {
	type group struct {
		unit *analysis.Unit
		key  key
	}
	paths, members, groupsAt := places{}, map[group][]hit{}, map[place][]group{}
	for _, d := range documents {
		for h := range d.marks() {
			if h.Role == start.Role && h.Node.Name() == start.Node.Name() {
				g := group{h.unit, keyOf(h.Mark)}
				// A fragment is not linked to anything, so a global name there may mean any of that spelling.
				if h.unit.Shape == analysis.Fragment && !isScoped(h.Role) {
					g.unit = nil
				}
				at := paths.of(h.Node.Span)
				members[g], groupsAt[at] = append(members[g], h), append(groupsAt[at], g)
			}
		}
	}
	// What the fragments use and do not define must be some state's.
	if loose := (group{nil, keyOf(start.Mark)}); len(members[loose]) > 0 && !slices.ContainsFunc(members[loose], func(h hit) bool { return h.Defines }) {
		first := paths.of(members[loose][0].Node.Span)
		for g, hits := range members {
			if at := paths.of(hits[0].Node.Span); g != loose {
				groupsAt[at], groupsAt[first] = append(groupsAt[at], loose), append(groupsAt[first], g)
			}
		}
	}
	var found []hit
	seen := map[place]bool{}
	for queue := slices.Clone(groupsAt[paths.of(start.Node.Span)]); len(queue) > 0; queue = queue[1:] {
		for _, h := range members[queue[0]] {
			if at := paths.of(h.Node.Span); !seen[at] {
				seen[at], found, queue = true, append(found, h), append(queue, groupsAt[at]...)
			}
		}
		delete(members, queue[0])
	}
	slices.SortFunc(found, func(a, b hit) int {
		return cmp.Or(cmp.Compare(a.Node.File.Name, b.Node.File.Name), cmp.Compare(a.Node.Start, b.Node.Start))
	})
	return found
}

func (d *Document) scopeOf(start hit, others language.Others) []*Document {
	// A label or a local may be named in another file, by an invariant.
	if start.Role == proper.ParameterName || start.Role == proper.BoundName {
		return []*Document{d}
	}
	return d.with(others)
}

// with returns the document and those of the others that are Piton's.
func (d *Document) with(others language.Others) []*Document {
	documents := []*Document{d}
	if others == nil {
		return documents
	}
	for _, other := range others() {
		if wrapper, ok := other.(interface{ unwrap() *Document }); ok {
			documents = append(documents, wrapper.unwrap())
		}
	}
	return documents
}

// unwrap finds the Document in a type that embeds it.
func (d *Document) unwrap() *Document { return d }

// Occurrences returns everywhere that the name at an offset is written.
func (d *Document) Occurrences(offset int, others language.Others) []language.Occurrence {
	start := d.nameAt(offset)
	if !start.found() {
		return d.functionOccurrences(offset)
	}
	var found []language.Occurrence
	for _, h := range related(start, d.scopeOf(start, others)) {
		found = append(found, language.Occurrence{Span: h.Node.Span, Defines: h.Defines, Writes: h.Writes})
	}
	return found
}

// Definition returns where the thing at an offset is defined. For a program address that is the instruction.
func (d *Document) Definition(offset int) []source.Span {
	for _, include := range d.Includes {
		if include.Span.Contains(d.point(offset)) && include.Syntax != nil {
			return []source.Span{include.Syntax.File.Span(0, 0)}
		}
	}
	start := d.nameAt(offset)
	if object := d.enclosing(d.point(offset), proper.ObjectForm); !start.found() && object.found() && object.Value != nil {
		if value := object.Value; value.Object.Type == piton.PC {
			return []source.Span{value.State.Instruction(value.Object.Place()).Labelled.Span}
		}
	}
	var spans []source.Span
	if start.found() {
		for h := range d.marks() {
			if h.unit == start.unit && h.Defines && keyOf(h.Mark) == keyOf(start.Mark) {
				return []source.Span{h.Node.Span}
			}
		}
	}
	for _, o := range d.Occurrences(offset, nil) {
		if o.Defines {
			spans = append(spans, o.Span)
		}
	}
	return spans
}

// PrepareRename returns the name at an offset, or nowhere if there is none that can be renamed.
func (d *Document) PrepareRename(offset int) source.Span {
	if h := d.nameAt(offset); h.found() && h.Node.Written() {
		return h.Node.Span
	}
	return source.Span{}
}

// Rename returns the edits that give the name at an offset a new spelling, or the reason not to.
func (d *Document) Rename(offset int, spelt string, others language.Others) ([]source.Edit, error) {
	start, name := d.nameAt(offset), strings.ToUpper(spelt)
	_, isOperator := operatorNamed(name)
	switch {
	case !start.found():
		return nil, errors.New("there is no program, label, local or data area here")
	case !sexp.IsPortableName(name) || len(name) != len(spelt):
		return nil, fmt.Errorf("%q is not a legal name: use a letter, then letters, digits and $^&*_-+=~{}?<>", words.Clip(spelt, 60))
	case start.Role == proper.LabelName && name == "PC":
		return nil, errors.New("a label cannot be named PC, which PUSH-CONSTANT takes for the next instruction")
	case start.Role == proper.DefinitionName && isOperator:
		return nil, fmt.Errorf("%s is already an operator", name)
	case (start.Role == proper.DefinitionName || start.Role == proper.BoundName) && name == "NIL":
		return nil, errors.New("NIL is the empty list, and cannot be this name")
	}
	documents := d.scopeOf(start, others)
	hits := related(start, documents)
	edits, renamed, paths := make([]source.Edit, len(hits)), map[place]bool{}, places{}
	for i, h := range hits {
		if !h.Node.Written() {
			return nil, fmt.Errorf("the name is computed at %v, where it cannot be respelt", h.Node.Span)
		}
		edits[i], renamed[paths.of(h.Node.Span)] = source.Edit{Span: h.Node.Span, Text: h.Node.Respell(spelt)}, true
	}
	if name == start.Node.Name() {
		return edits, nil
	}
	for _, document := range documents {
		if word := document.doubtfulUse(start); word != nil {
			return nil, fmt.Errorf("the code around %s on line %d of %s has an error, so it is not known whether that is a use; mend it first",
				word.Brief(), word.Line()+1, filepath.Base(word.File.Name))
		}
		for _, unit := range document.Units {
			losesEntry, err := checkRenameIn(unit, start, name, func(m *proper.Mark) bool { return renamed[paths.of(m.Node.Span)] })
			if err != nil {
				return nil, err
			} else if losesEntry {
				edits = append(edits, document.insertDirective("(:entry "+spelt+")"))
			}
		}
	}
	return edits, nil
}

// checkRenameIn refuses a collision in one unit, and reports whether the rename takes away the
// MAIN at which the unit starts by default.
func checkRenameIn(unit *analysis.Unit, start hit, name string, renamed func(*proper.Mark) bool) (losesEntry bool, err error) {
	marks, taken := unit.Checked.Marks(), map[key]bool{}
	for i := range marks {
		if m := &marks[i]; m.Node.Name() == start.Node.Name() && m.Role.IsName() && renamed(m) {
			if m.Role != start.Role {
				return false, fmt.Errorf("the name at %v also names a %s", m.Node.Span, m.Role.Noun())
			}
			k := keyOf(m)
			k.name = name
			taken[k] = true
			losesEntry = losesEntry || m.Defines && m.Node.Span == unit.Checked.Start
		}
	}
	for i := range marks {
		if m := &marks[i]; m.Defines && taken[keyOf(m)] {
			return false, fmt.Errorf("%s %s already exists, on line %d of %s", m.Role.Noun(), name, m.Node.Line()+1, filepath.Base(m.Node.File.Name))
		}
	}
	return losesEntry, checkCapture(unit.Checked, name, renamed)
}

// doubtfulUse returns a word with a name's spelling that the checker gave no role, in a form that has
// an error, or nil. Once the error is mended it may prove to be a use, which a rename must not leave behind.
func (d *Document) doubtfulUse(name hit) *sexp.Node {
	errs := d.Errors()
	if len(errs) == 0 {
		return nil
	}
	known := map[source.Span]bool{}
	for h := range d.marks() {
		if !h.Role.IsForm() {
			known[h.Node.Span] = true
		}
	}
	syntaxes := []*reader.Syntax{d.Syntax}
	for _, include := range d.Includes {
		if include.Syntax != nil {
			syntaxes = append(syntaxes, include.Syntax)
		}
	}
	for _, syntax := range syntaxes {
		for i := range syntax.Forms {
			form := &syntax.Forms[i]
			broken := slices.ContainsFunc(errs, func(e diag.Diagnostic) bool { return form.Touches(e.Span) })
			if !broken || !mayUse(form, name) {
				continue
			}
			if word := unknownWord(form, name.Node.Name(), known); word != nil {
				return word
			}
		}
	}
	return nil
}

// mayUse reports whether a top-level form can see a name.
func mayUse(form *sexp.Node, name hit) bool {
	if !isScoped(name.Role) || form.Contains(name.Node.Span) {
		return true
	}
	if name.Role != proper.LabelName && name.Role != proper.LocalName {
		return false
	}
	routine, items := name.program(), form.Items()
	isItsContract := form.Head() == ":CONTRACT" && len(items) > 1 && items[1].Name() == routine.Name
	return isItsContract || form.Contains(routine.NameSpan)
}

// unknownWord returns the first symbol with a name in a datum, outside the known spans.
func unknownWord(datum *sexp.Node, name string, known map[source.Span]bool) *sexp.Node {
	if known[datum.Span] {
		return nil
	} else if datum.Kind == sexp.Symbol && datum.Name() == name {
		return datum
	}
	for i := range datum.Children() {
		if word := unknownWord(&datum.Children()[i], name, known); word != nil {
			return word
		}
	}
	return nil
}
