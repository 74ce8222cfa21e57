package schemelang

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"sort"

	"piton-lsp/internal/language"
	"piton-lsp/scheme"
	"piton-lsp/syntax/diag"
	"piton-lsp/syntax/sexp"
	"piton-lsp/syntax/source"
	"piton-lsp/syntax/words"
)

// Definition implements language.Navigator.
func (d *Document) Definition(offset int) []source.Span {
	if m := d.mentionAt(offset); m != nil {
		if _, binding := d.home(m.binding); binding != nil {
			return definitions(binding)
		}
	}
	for _, load := range d.findings.Includes {
		for _, other := range d.linked {
			if load.Span.Contains(d.point(offset)) && d.files.RealPath(other.tree.File.Name) == d.files.RealPath(load.Path) {
				return []source.Span{other.point(0)}
			}
		}
	}
	return nil
}

// Occurrences implements language.Navigator.
func (d *Document) Occurrences(offset int, others language.Others) []language.Occurrence {
	m := d.mentionAt(offset)
	if m == nil {
		return nil
	}
	found := d.occurrences(m.binding)
	for _, other := range d.sharers(m.binding, others) {
		found = append(found, other.occurrences(other.global(m.binding.Name))...)
	}
	return found
}

func (d *Document) occurrences(binding *scheme.Binding) (found []language.Occurrence) {
	for _, m := range d.index().mentions {
		if m.binding == binding {
			found = append(found, m.Occurrence)
		}
	}
	return found
}

// PrepareRename implements language.Navigator.
func (d *Document) PrepareRename(offset int) source.Span {
	if m := d.mentionAt(offset); m != nil && d.isBound(m.binding) {
		return m.Span
	}
	return source.Span{}
}

// Rename implements language.Navigator.
func (d *Document) Rename(offset int, spelling string, others language.Others) ([]source.Edit, error) {
	m := d.mentionAt(offset)
	if m == nil || !d.isBound(m.binding) {
		return nil, errors.New("only a name that this file binds can be renamed")
	}
	if sharers := d.sharers(m.binding, others); len(sharers) > 0 {
		return renameShared(append(sharers, d), m.binding.Name, spelling)
	}
	return d.rename(m.binding, spelling)
}

// readName returns the name that a text spells.
func readName(spelling string) (string, error) {
	read := scheme.Reader().Read(source.NewFile("", spelling))
	if len(read.Forms) != 1 || read.Problems.Errors > 0 || read.Forms[0].Kind != sexp.Symbol || read.Forms[0].Text() != spelling {
		return "", fmt.Errorf("%q is not a name", words.Clip(spelling, 80))
	}
	return read.Forms[0].Name(), nil
}

func (d *Document) rename(binding *scheme.Binding, spelling string) ([]source.Edit, error) {
	name, err := readName(spelling)
	if err != nil {
		return nil, err
	}
	if err := d.checkNewName(binding, name); err != nil {
		return nil, err
	}
	var edits []source.Edit
	for _, m := range d.index().mentions {
		if m.binding == binding {
			edits = append(edits, source.Edit{Span: m.Span, Text: spelling})
		}
	}
	if err := d.checkSameMeaning(binding, name, edits); err != nil {
		return nil, err
	}
	return edits, nil
}

func (d *Document) checkNewName(binding *scheme.Binding, name string) error {
	if _, isKeyword := d.dialect.keyword(name); isKeyword {
		return fmt.Errorf("%s is a keyword", name)
	}
	// In a Pure PreScheme form, whose globals have scopes, the stars are what makes them global.
	needsStars := d.program.Language == scheme.PreScheme && binding.Kind == scheme.Global && (binding.Assigned || binding.Scope.File != nil)
	if needsStars && scheme.IsStarred(binding.Name) && !scheme.IsStarred(name) {
		return fmt.Errorf("%s needs its stars, since only a starred name is an assignable global", binding.Name)
	}
	if use := d.useOfStandard(binding); use != nil {
		return fmt.Errorf("line %d may use the standard %s, before line %d redefines it", use.At.Line()+1, binding.Name, binding.At.Line()+1)
	}
	for _, word := range []string{binding.Name, name} {
		if at := d.program.Unresolved[word]; at.File != nil {
			return fmt.Errorf("line %d has %s in a form with an error, where its meaning is unknown; mend that first", at.Line()+1, word)
		}
	}
	for _, problem := range d.program.Syntax.Problems.Items {
		if d.program.Syntax.Cut || problem.Code == diag.UnclosedString || problem.Code == diag.UnclosedComment {
			return fmt.Errorf("the error on line %d may hide a use of %s; mend that first", problem.Span.Line()+1, binding.Name)
		}
	}
	return nil
}

// useOfStandard returns a use of a redefined standard name that may be reached before the definition, or nil.
func (d *Document) useOfStandard(binding *scheme.Binding) *scheme.Ref {
	if d.program.Language != scheme.VLISP || len(binding.Definitions) == 0 || d.dialect.builtin(binding.Name) == nil {
		return nil
	}
	// A use cannot be reached early if it follows the last form that runs any code.
	var reached int32
	for _, form := range d.program.Body {
		value := form
		if define, ok := form.(*scheme.Define); ok {
			value = define.Value
		}
		switch value.(type) {
		case *scheme.Lambda, *scheme.Const:
		default:
			reached = form.Place().End
		}
		if form == scheme.Expr(binding.Definitions[0]) {
			break
		}
	}
	if at := slices.IndexFunc(binding.Uses, func(use *scheme.Ref) bool { return use.At.End <= reached }); at >= 0 {
		return binding.Uses[at]
	}
	return nil
}

// checkSameMeaning parses the text as it would be, so that the rules of scope are the parser's own.
func (d *Document) checkSameMeaning(renamed *scheme.Binding, name string, edits []source.Edit) error {
	program := scheme.Parse(source.NewFile("", source.Apply(d.tree.File, edits)), d.program.Language)
	before, after := d.index().mentions, newIndex(program).mentions
	if len(before) != len(after) {
		return fmt.Errorf("as %s, the name would change how the forms around it are read", name)
	}
	// Each variable is known by the mention that first binds it.
	firstBefore, firstAfter := binders(before), binders(after)
	for i, m := range before {
		was, wasBound := firstBefore[m.binding]
		is, isBound := firstAfter[after[i].binding]
		switch {
		case wasBound == isBound && was == is:
		case m.Defines && m.binding == renamed:
			return fmt.Errorf("%s is already defined, on line %d", name, before[is].Span.Line()+1)
		case m.Defines:
			return fmt.Errorf("%s is already defined, on line %d", name, m.Span.Line()+1)
		case m.binding == renamed:
			return fmt.Errorf("the use on line %d would then mean the %s of line %d", m.Span.Line()+1, name, before[is].Span.Line()+1)
		default:
			return fmt.Errorf("the %s on line %d means something else, and would then mean this variable", name, m.Span.Line()+1)
		}
	}
	if program.Problems.Errors > d.program.Problems.Errors {
		return fmt.Errorf("the form that binds %s already binds %s", renamed.Name, name)
	}
	return nil
}

func binders(mentions []mention) map[*scheme.Binding]int {
	first := map[*scheme.Binding]int{}
	for i, m := range slices.Backward(mentions) {
		if m.Defines {
			first[m.binding] = i
		}
	}
	return first
}

// visibleAt returns the variables that the file binds and that can be named at an offset: the locals
// from the innermost out, and then the globals in order.
func (d *Document) visibleAt(offset int) []*scheme.Binding {
	// A list that is not closed yet reaches past its last item.
	if path := d.tree.Path(offset); len(path) > 0 {
		offset = min(offset, int(path[len(path)-1].End))
	}
	var all []*scheme.Binding
	for _, binding := range d.program.Bindings {
		if binding.At.File != nil && (binding.Scope.File == nil || binding.Scope.Contains(d.point(offset))) {
			all = append(all, binding)
		}
	}
	innerness := func(binding *scheme.Binding) int32 {
		if binding.Scope.File == nil {
			return -1
		}
		return binding.Scope.Start
	}
	slices.SortStableFunc(all, func(a, b *scheme.Binding) int { return cmp.Compare(innerness(b), innerness(a)) })
	seen := map[string]bool{}
	return slices.DeleteFunc(all, func(binding *scheme.Binding) bool {
		isShadowed := seen[binding.Name]
		seen[binding.Name] = true
		return isShadowed
	})
}

// Watches implements language.Watcher: the variables that can be named at an offset, each at its last
// mention in the top-level form up to the end of that line.
func (d *Document) Watches(offset int) (watches []language.Watch) {
	form := d.topFormAt(offset)
	if form == nil {
		return nil
	}
	visible := map[*scheme.Binding]bool{}
	for _, binding := range d.visibleAt(offset) {
		visible[binding] = binding.Procedure() == nil
	}
	for _, m := range slices.Backward(d.index().within(form.To(d.tree.File.LineSpan(d.tree.File.Line(offset))))) {
		if visible[m.binding] {
			delete(visible, m.binding)
			watches = append(watches, language.Watch{Span: m.Span, Name: m.binding.Name})
		}
	}
	slices.Reverse(watches)
	return watches
}

// topFormAt returns the top-level form that has an offset or else starts later on its line, or nil.
func (d *Document) topFormAt(offset int) *sexp.Node {
	forms := d.tree.Forms
	at := sort.Search(len(forms), func(i int) bool { return int(forms[i].End) > offset })
	if at < len(forms) && forms[at].Line() <= d.tree.File.Line(offset) {
		return &forms[at]
	}
	return nil
}
