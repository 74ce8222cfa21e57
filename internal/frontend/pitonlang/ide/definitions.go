package ide

import (
	"slices"

	"piton-lsp/analysis"
	"piton-lsp/internal/language"
	"piton-lsp/piton/proper"
	"piton-lsp/syntax/sexp"
	"piton-lsp/syntax/words"
)

// definitionName returns the name in a (:define …), or nil if it is too broken to have one.
func definitionName(form *sexp.Node) *sexp.Node {
	if items := form.Items(); len(items) > 1 && items[1].Head() != "" {
		return &items[1].Items()[0]
	}
	return nil
}

func formalsOf(definition *sexp.Node) []sexp.Node {
	if definitionName(definition) == nil {
		return nil
	}
	return definition.Items()[1].Items()[1:]
}

// namedDefinitions returns a unit's (:define …) directives that have a name, without those of included
// files that the file's own override.
func namedDefinitions(unit *analysis.Unit) (forms []*sexp.Node) {
	if unit == nil {
		return nil
	}
	for _, form := range unit.Checked.Source.Definitions {
		if definitionName(form) != nil {
			forms = append(forms, form)
		}
	}
	home, isOwn := unit.Checked.Source.Home, map[string]bool{}
	for _, form := range forms {
		if form.File == home {
			isOwn[definitionName(form).Name()] = true
		}
	}
	return slices.DeleteFunc(forms, func(form *sexp.Node) bool { return form.File != home && isOwn[definitionName(form).Name()] })
}

func (d *Document) describeDefinition(form *sexp.Node) (m language.Markup) {
	m.Code("piton", "%s", words.Clip(form.Text(), 2000))
	m.Text("%s", d.commentAbove(form.Span))
	return m
}

// definitionSymbols returns the definitions that this file has in a unit, each with its formals.
func (d *Document) definitionSymbols(unit *analysis.Unit) (symbols []language.Symbol) {
	for _, form := range namedDefinitions(unit) {
		if form.File != d.File {
			continue
		}
		name := definitionName(form)
		symbol := newSymbol(name.Name(), language.KindFunction, "definition", form.Span, name.Span)
		for _, formal := range formalsOf(form) {
			adopt(&symbol, newSymbol(formal.Name(), language.KindParameter, "", formal.Span, formal.Span))
		}
		symbols = append(symbols, symbol)
	}
	return symbols
}

// binderOf returns the LET, range or :define inside a form that binds a name. It also returns the
// list that the name stands in, such as (I 0 N).
func binderOf(form, name *sexp.Node) (binder, binding *sexp.Node) {
	binding = form
	for descends := true; descends; {
		descends = false
		for i := range binding.Items() {
			if item := &binding.Items()[i]; item.IsCons() && item.Contains(name.Span) {
				// The list of a LET's bindings has no head, and is passed over.
				if binding.Head() != "" {
					binder = binding
				}
				binding, descends = item, true
				break
			}
		}
	}
	return binder, binding
}

func (d *Document) describeBound(form, use hit) (m language.Markup) {
	for h := range d.marks() {
		if h.unit != use.unit || !h.Defines || h.Role != proper.BoundName || h.Index != use.Index {
			continue
		}
		binder, binding := binderOf(form.Node, h.Node)
		m.Code("piton", "%s", words.Clip(binding.Text(), 500))
		switch items := binding.Items(); binder.Head() {
		case ":DEFINE":
			m.Text("%s is a formal of the definition %s.", h.Node.Brief(), items[0].Brief())
		case "LET":
			m.Text("Bound by LET. It keeps this value under OLD too.")
		default:
			m.Text("Bound by %s: each integer from %s up to, but not including, %s.", binder.Head(), items[1].Brief(), items[2].Brief())
		}
	}
	return m
}
