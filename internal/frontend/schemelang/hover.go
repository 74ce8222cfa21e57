package schemelang

import (
	"slices"
	"strings"

	"piton-lsp/internal/language"
	"piton-lsp/internal/shared/intliteral"
	"piton-lsp/scheme"
	"piton-lsp/syntax/diag"
	"piton-lsp/syntax/sexp"
	"piton-lsp/syntax/source"
	"piton-lsp/syntax/words"
)

const (
	tailCallDoc  = "A tail call: it is a jump, and takes no space."
	otherCallDoc = "Not a tail call: it comes back here, where there is more to do."
)

// Hover implements language.Hoverer.
func (d *Document) Hover(offset int) (text language.Markup, at source.Span) {
	if m := d.mentionAt(offset); m != nil {
		return d.describeMention(m), m.Span
	}
	path := d.tree.Path(offset)
	if len(path) == 0 {
		return nil, at
	}
	atom := path[len(path)-1]
	value, isInteger := atom.Int64()
	switch form, isKeyword := d.dialect.keyword(atom.Name()); {
	case isKeyword && d.index().keywords[atom.Span]:
		text = d.dialect.describeForm(form)
	case isInteger && value == int64(int32(value)):
		text.Code(d.dialect.ID, "%d = #x%X = #b%[2]b", value, value)
	case d.dialect.Language == scheme.PreScheme && intliteral.IsNegativePattern(atom):
		text.Code(d.dialect.ID, "%d = #x%X = #b%[2]b", int32(value), value)
		text.Text("A pattern of 32 bits. The top bit is the sign, so the Int is negative; without a sign it would be %d.", value)
	case atom.Kind == sexp.Character && len(atom.Atom()) == 1:
		text.Text("The character with the code %d.", atom.Atom()[0])
	}
	return text, atom.Span
}

func (d *Document) describeMention(m *mention) language.Markup {
	home, binding := d.home(m.binding)
	if home == nil {
		if builtin := d.dialect.builtin(m.binding.Name); builtin != nil {
			return d.dialect.describeBuiltin(builtin)
		}
		return nil
	}
	text := home.describe(binding)
	if home != d {
		text = home.describeLoaded(binding)
	}
	if m.isTailCall() {
		text.Text(tailCallDoc)
	} else if m.call != nil {
		text.Text(otherCallDoc)
	}
	return text
}

// describe tells of a variable that the file binds.
func (d *Document) describe(binding *scheme.Binding) (text language.Markup) {
	syntax := binding.Name
	if lambda := lambdaOf(binding); lambda != nil {
		syntax = callSyntax(binding.Name, parameterLabels(lambda))
	}
	syntax = typed(syntax, d.types.Describe(binding))
	if constant, ok := binding.Value().(*scheme.Const); ok && !binding.Assigned && len(binding.Definitions) <= 1 {
		syntax += " = " + words.Clip(constant.At.FirstLine().Text(), 80)
	}
	text.Code(d.dialect.ID, "%s", syntax)
	text.Text("%s", d.commentOn(binding))
	text.Text("%s, bound on line %d.", roleOf(binding), binding.At.Line()+1)
	if count := len(binding.Definitions); count > 1 {
		text.Text("It is defined %d times, last on line %d.", count, binding.Definitions[count-1].NameAt.Line()+1)
	}
	if binding.Kind == scheme.Global && d.dialect.builtin(binding.Name) != nil {
		text.Text("It takes the place of the standard %s.", binding.Name)
	}
	return text
}

func roleOf(binding *scheme.Binding) string {
	switch lambda := binding.Procedure(); {
	case lambda != nil && lambda.Loop:
		return "A loop"
	case lambda != nil && binding.Kind == scheme.Global:
		return "A procedure"
	case lambda != nil:
		return "A local procedure"
	case binding.Kind == scheme.Global && binding.Assigned:
		return "A global that is assigned"
	case binding.Kind == scheme.Global:
		return "A global"
	case binding.Kind == scheme.Local && binding.Assigned:
		return "A local that is assigned"
	case binding.Kind == scheme.Local:
		return "A local"
	case binding.Owner.Loop:
		return "A loop's variable"
	case binding == binding.Owner.Rest:
		return "The list of the remaining arguments"
	case binding.Owner.Binding != nil:
		return "A parameter of " + binding.Owner.Binding.Name
	}
	return "A parameter"
}

// commentOn returns the comment above a definition or, for a global without one, that at the end of its line.
func (d *Document) commentOn(binding *scheme.Binding) string {
	if binding.Kind != scheme.Global && lambdaOf(binding) == nil {
		return ""
	}
	lines := d.tree.CommentsAbove(binding.At)
	beside := d.tree.CommentAt(int(d.tree.File.LineSpan(binding.At.Line()).End))
	if len(lines) == 0 && strings.HasPrefix(beside.Text(), ";") {
		lines = []string{strings.TrimSpace(strings.TrimLeft(beside.Text(), ";"))}
	}
	return strings.Join(slices.DeleteFunc(lines, func(line string) bool { return strings.Contains(line, diag.IgnoreMarker) }), "\n")
}

func parameterLabels(lambda *scheme.Lambda) (labels []string) {
	for _, parameter := range lambda.Parameters {
		labels = append(labels, parameter.Name)
	}
	if lambda.Rest != nil {
		labels = append(labels, lambda.Rest.Name+repeated)
	}
	return labels
}
