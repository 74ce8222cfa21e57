package scheme

import (
	"slices"

	"piton-lsp/syntax/diag"
	"piton-lsp/syntax/sexp"
)

// body parses definitions and then expressions.
func (p *parser) body(form *sexp.Node, items []sexp.Node) Expr {
	forms := p.splice(items)
	count := p.countOpening(forms)
	// Each opening form gets a variable. That of an expression is hidden, and only keeps its turn.
	var bindings, named []*Binding
	var opening []*sexp.Node
	for _, item := range forms[:count] {
		if !p.isDefinition(item) {
			bindings = append(bindings, p.hidden("command"))
			opening = append(opening, item)
			continue
		}
		p.noteKeyword(item)
		name := definedName(item)
		if name == nil {
			p.malformed(item)
			continue
		}
		binding := p.local(name, Local, items[0].To(form.Span))
		bindings = append(bindings, binding)
		named = append(named, binding)
		opening = append(opening, item)
	}
	p.enter(named...)
	defer p.leave(named...)
	for i, binding := range bindings {
		if binding.At.File == nil {
			binding.Init = p.expr(opening[i])
		} else {
			binding.Init = p.definedValue(opening[i], binding)
		}
	}
	exprs := p.slabs.exprs.Make(len(forms) - count)
	for i, expr := range forms[count:] {
		exprs[i] = p.expr(expr)
	}
	if len(exprs) == 0 {
		if form.Flags&sexp.Unclosed == 0 {
			p.Problems.Add(form.Anchor(), diag.BadSyntax, "the body of this %s has no expression to give its value", form.Head())
		}
		exprs = append(exprs, &Bad{Node: Node{form.Span}})
	}
	if len(bindings) == 0 {
		return begin(exprs)
	}
	return &Let{Node: Node{items[0].To(items[len(items)-1].Span)}, Bindings: bindings, Recursive: true, Sequential: true, Body: begin(exprs)}
}

// countOpening counts the forms of a body up to its last well-placed definition. R4RS wants all definitions
// first. VLISP Scheme, like most later Schemes, takes any that an expression follows, but warns of the first.
func (p *parser) countOpening(forms []*sexp.Node) int {
	count := 0
	for count < len(forms) && p.isDefinition(forms[count]) {
		count++
	}
	if p.Language != VLISP {
		return count
	}
	end := len(forms)
	for end > count && p.isDefinition(forms[end-1]) {
		end--
	}
	for end > count && !p.isDefinition(forms[end-1]) {
		end--
	}
	// A definition of the word define changes what the forms after it mean.
	definesDefine := func(form *sexp.Node) bool { return definedName(form) != nil && definedName(form).Name() == "define" }
	if end == count || slices.ContainsFunc(forms[:count], definesDefine) {
		return count
	}
	late := forms[count+slices.IndexFunc(forms[count:], p.isDefinition)]
	p.warn(late.Anchor(), diag.BadSyntax, "R4RS allows a definition only before the expressions of a body; this one runs in its turn, and its name is bound in the whole body")
	return end
}
