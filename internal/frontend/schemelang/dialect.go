package schemelang

import (
	"slices"
	"strings"

	"piton-lsp/internal/language"
	"piton-lsp/internal/language/structure"
	"piton-lsp/scheme"
	"piton-lsp/syntax/diag"
	"piton-lsp/syntax/sexp"
	"piton-lsp/syntax/source"
)

// A Dialect is what differs between the two Schemes before any file is read.
type Dialect struct {
	Language scheme.Language
	// ID and Title are as in language.Info.
	ID, Title string
	Builtins  []Builtin
	// Lacks says what to use in place of a name that only other Schemes have, or returns "". It may be nil.
	Lacks func(name string) string
	// Failure is the format of an expression that fails, given its message as a string constant.
	Failure string
	// Samples has a value of each type, for a new variable. That of any other is 0.
	Samples map[string]string
}

// A Builtin is a standard procedure or constant.
type Builtin struct {
	Name string
	// Aliases are other spellings, which are understood but not offered.
	Aliases    []string
	IsConstant bool
	// IsForm is set for a form whose name is no keyword, so that a program may define it as it may any other.
	IsForm bool
	// Parameters past the first Required are optional. If Variadic, the last may be repeated.
	Parameters []string
	Required   int
	Variadic   bool
	// Type is empty in a language without types.
	Type, Doc string
}

// Types describes what a checker has inferred. Each method returns "" if it knows nothing.
type Types interface {
	Describe(*scheme.Binding) string
	DescribeExpr(scheme.Expr) string
}

func (d *Dialect) builtin(name string) *Builtin {
	for i := range d.Builtins {
		if b := &d.Builtins[i]; b.Name == name || slices.Contains(b.Aliases, name) {
			return b
		}
	}
	return nil
}

func (d *Dialect) form(name string) (scheme.Form, bool) {
	for form := range scheme.Forms(d.Language) {
		if form.Name == name {
			return form, true
		}
	}
	return scheme.Form{}, false
}

// repeated ends the label of a parameter that stands for any number.
const repeated = " …"

func (b *Builtin) kind() language.Kind {
	if b.IsConstant {
		return language.KindConstant
	}
	return language.KindFunction
}

// Decorate takes a word for each parameter, and marks those that are optional or repeated.
func (b *Builtin) Decorate(words []string) []string {
	labels := slices.Clone(words)
	for i := range labels {
		if b.Variadic && i == len(labels)-1 {
			labels[i] += repeated
		} else if i >= b.Required {
			labels[i] = "[" + labels[i] + "]"
		}
	}
	return labels
}

func (b *Builtin) syntax() string {
	if b.IsConstant {
		return b.Name
	}
	return callSyntax(b.Name, b.Decorate(b.Parameters))
}

func callSyntax(name string, parameters []string) string {
	return "(" + strings.Join(append([]string{name}, parameters...), " ") + ")"
}

// typed adds a type to a piece of syntax, if there is one.
func typed(syntax, typ string) string {
	if typ == "" {
		return syntax
	}
	return syntax + " : " + typ
}

func (d *Dialect) describeBuiltin(b *Builtin) (text language.Markup) {
	text.Code(d.ID, "%s", typed(b.syntax(), b.Type))
	text.Text("%s", b.Doc)
	return text
}

func (d *Dialect) describeForm(form scheme.Form) (text language.Markup) {
	text.Code(d.ID, "%s", strings.Join(spellings(form), "\n"))
	text.Text("%s", form.Doc)
	return text
}

// spellings returns the ways to write a form.
func spellings(form scheme.Form) []string {
	return strings.Split(strings.ReplaceAll(form.Syntax, ") or ", ")\n"), "\n")
}

// auxiliaries are the words that have a meaning only inside a form.
var auxiliaries = []scheme.Form{
	{Name: "else", Syntax: "(else expression …)", Doc: "Starts the last clause of a cond or case, which is taken if no other is."},
	{Name: "=>", Syntax: "(test => procedure)", Doc: "In a cond, calls the procedure with the value of a test that is true."},
}

// keyword returns the form or the auxiliary word with a name.
func (d *Dialect) keyword(name string) (scheme.Form, bool) {
	for _, word := range slices.Concat(auxiliaries, testClauses) {
		if word.Name == name {
			return word, true
		}
	}
	return d.form(name)
}

var testClauses = scheme.TestClauses()

func isTestClause(list *sexp.Node) bool {
	return slices.ContainsFunc(testClauses, func(clause scheme.Form) bool { return clause.Name == list.Head() })
}

// Entries serves language.Reference.
func (d *Dialect) Entries() []language.Entry {
	var entries []language.Entry
	addForms := func(kind string, forms []scheme.Form) {
		for _, form := range forms {
			entries = append(entries, language.Entry{Kind: d.Title + " " + kind, Name: form.Name, Describe: func() language.Markup { return d.describeForm(form) }})
		}
	}
	addForms("form", slices.Collect(scheme.Forms(d.Language)))
	addForms("test clause", testClauses)
	for i := range d.Builtins {
		b := &d.Builtins[i]
		kind := d.Title + " procedure"
		if b.IsConstant {
			kind = d.Title + " constant"
		} else if b.IsForm {
			kind = d.Title + " form"
		}
		entries = append(entries, language.Entry{Kind: kind, Name: b.Name, Aliases: b.Aliases, Describe: func() language.Markup { return d.describeBuiltin(b) }})
	}
	return entries
}

// Advise serves language.Reference.
func (d *Dialect) Advise(name string) string {
	if d.Lacks == nil {
		return ""
	}
	if advice := d.Lacks(strings.ToLower(name)); advice != "" {
		return "nothing is named " + name + ": " + advice
	}
	return ""
}

// Layout gives a language that embeds it the formatting and indentation of both Schemes.
type Layout struct{}

// Format implements language.Formatter.
func (Layout) Format(file *source.File) ([]source.Edit, *diag.Diagnostic) { return scheme.Format(file) }

// Indent implements language.Indenter.
func (l Layout) Indent(file *source.File, line int) (int, bool) {
	return structure.Indent(scheme.Reader(), l, file, line)
}
