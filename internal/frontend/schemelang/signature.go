package schemelang

import (
	"slices"
	"strings"

	"piton-lsp/internal/language"
	"piton-lsp/scheme"
	"piton-lsp/syntax/sexp"
	"piton-lsp/syntax/source"
)

// Signature implements language.Completer, for the innermost call or form around an offset.
func (d *Document) Signature(offset int) *language.Signature {
	s := d.siteAt(offset)
	if s == nil {
		return nil
	}
	for _, l := range s.levels {
		if l.role == testClause {
			clause, _ := d.dialect.keyword(l.list.Head())
			return formSignature(clause, l)
		}
		if l.role != expression || l.list.Head() == "" || l.list.Flags&sexp.Abbreviated != 0 {
			continue
		}
		if form, ok := d.dialect.form(d.keywordOf(l.list)); ok {
			return formSignature(form, l)
		}
		if signature := d.callSignature(l); signature != nil || l.index > 0 {
			return signature
		}
	}
	return nil
}

func signatureAt(l level, parameters []string, doc language.Markup) *language.Signature {
	active := l.index - 1
	if at := slices.IndexFunc(parameters, func(label string) bool { return strings.HasSuffix(label, repeated) }); at >= 0 {
		active = min(active, at)
	}
	return language.NewSignature("("+l.list.Head(), parameters, ")", active, doc)
}

func formSignature(form scheme.Form, l level) *language.Signature {
	var items []sexp.Node
	written := l.list.Items()
	for _, spelling := range spellings(form) {
		read := scheme.Reader().Read(source.NewFile("", spelling)).Forms[0]
		// A later spelling is meant if its second item is of the kind that the user's is, or the earlier has none.
		if len(items) < 2 || len(written) > 1 && written[1].Kind == read.Items()[1].Kind {
			items = read.Items()
		}
	}
	var parameters []string
	for _, item := range items[1:] {
		if " "+item.Text() == repeated {
			parameters[len(parameters)-1] += repeated
		} else {
			parameters = append(parameters, item.Text())
		}
	}
	var doc language.Markup
	doc.Text("%s", form.Doc)
	return signatureAt(l, parameters, doc)
}

func (d *Document) callSignature(l level) *language.Signature {
	var doc language.Markup
	name := l.list.Head()
	visible := d.visibleAt(int(l.list.Items()[0].Start))
	at := slices.IndexFunc(visible, func(binding *scheme.Binding) bool { return binding.Name == name })
	home, binding := d.loadedDefinition(name)
	if at >= 0 {
		home, binding = d, visible[at]
	}
	if home == nil {
		builtin := d.dialect.builtin(name)
		if builtin == nil || builtin.IsConstant {
			return nil
		}
		d.addType(&doc, builtin.Type)
		doc.Text("%s", builtin.Doc)
		return signatureAt(l, builtin.Decorate(builtin.Parameters), doc)
	}
	typ := d.types.Describe(binding)
	d.addType(&doc, typ)
	doc.Text("%s", home.commentOn(binding))
	if lambda := lambdaOf(binding); lambda != nil {
		return signatureAt(l, parameterLabels(lambda), doc)
	}
	if !strings.HasPrefix(typ, "(") {
		return nil
	}
	// A procedure value has no names for its parameters, so their types stand in.
	var parameters []string
	for _, part := range scheme.Reader().Read(source.NewFile("", typ)).Forms[0].Items() {
		if part.Name() == "->" {
			break
		}
		parameters = append(parameters, part.Text())
	}
	return signatureAt(l, parameters, doc)
}

func (d *Document) addType(doc *language.Markup, typ string) {
	if typ != "" {
		doc.Code(d.dialect.ID, "%s", typ)
	}
}
