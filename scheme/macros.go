package scheme

import (
	"piton-lsp/syntax/diag"
	"piton-lsp/syntax/sexp"
)

// definesMacro reports whether a form is one with which another Scheme gives a name to a macro.
func (p *parser) definesMacro(form *sexp.Node) bool {
	switch head := form.Head(); head {
	case "define-syntax", "define-macro", "defmacro":
		return p.startsWith(form, head) && definedName(form) != nil
	}
	return false
}

// macro parses a top-level form that defines a macro. It gives nothing if the form can be passed over.
func (p *parser) macro(form *sexp.Node) []Expr {
	name := definedName(form).Name()
	if !p.meaningOf(name).isMacro {
		p.warn(form.Items()[0].Span, diag.Unsupported, "this Scheme has no macros, but its own cons-stream does the same as this one, which is passed over")
		return nil
	}
	bad := p.lacked(form)
	bad.Macro = name
	return []Expr{bad}
}

// declareMacros marks the names of a file's macros, once its variables have been declared.
func (p *parser) declareMacros(top []*sexp.Node) {
	var consStream *meaning
	for _, form := range top {
		switch {
		case !p.definesMacro(form):
		case p.Language == VLISP && isUsualConsStream(form):
			consStream = p.meaningOf("cons-stream")
		default:
			p.meaningOf(definedName(form).Name()).isMacro = true
		}
	}
	if consStream == nil {
		return
	}
	// The macro is the same as ours only while its words have their standard meanings.
	for _, word := range []string{"cons-stream", "cons", "delay"} {
		m := p.meaningOf(word)
		consStream.isMacro = consStream.isMacro || m.isMacro || m.isVariable()
	}
}

// isUsualConsStream reports whether a macro's definition makes (cons-stream a b) mean (cons a (delay b)).
// Readers of SICP write one for Schemes that lack the form, in one of these ways:
//
//	(define-syntax cons-stream (syntax-rules () ((_ a b) (cons a (delay b)))))
//	(define-macro (cons-stream a b) `(cons ,a (delay ,b)))
func isUsualConsStream(form *sexp.Node) bool {
	items := form.Items()
	if !hasLength(form, 3) || definedName(form).Name() != "cons-stream" {
		return false
	}
	value := &items[2]
	switch {
	case form.Head() == "define-macro" && value.Head() == "quasiquote" && hasLength(value, 2):
		return expandsToDelayedPair(&items[1], &value.Items()[1], unquotedName)
	case form.Head() == "define-syntax" && items[1].Kind == sexp.Symbol && value.Head() == "syntax-rules" && hasLength(value, 3):
		literals, rule := &value.Items()[1], &value.Items()[2]
		return literals.IsEmptyList() && hasLength(rule, 2) && expandsToDelayedPair(&rule.Items()[0], &rule.Items()[1], (*sexp.Node).Name)
	}
	return false
}

// expandsToDelayedPair reports whether a pattern is (… a b), and its template (cons a (delay b)).
// variable gives the name of the pattern's variable for which a part of the template stands.
func expandsToDelayedPair(pattern, template *sexp.Node, variable func(*sexp.Node) string) bool {
	if !hasLength(pattern, 3) || !hasLength(template, 3) || template.Head() != "cons" {
		return false
	}
	first, rest := pattern.Items()[1].Name(), pattern.Items()[2].Name()
	for _, name := range []string{first, rest} {
		if name == "" || name == "..." || name == "_" || name == "cons" || name == "delay" {
			return false
		}
	}
	delayed := &template.Items()[2]
	return first != rest && variable(&template.Items()[1]) == first &&
		delayed.Head() == "delay" && hasLength(delayed, 2) && variable(&delayed.Items()[1]) == rest
}

// unquotedName returns x for ,x and "" for anything else.
func unquotedName(datum *sexp.Node) string {
	if datum.Head() != "unquote" || !hasLength(datum, 2) {
		return ""
	}
	return datum.Items()[1].Name()
}

func hasLength(datum *sexp.Node, length int) bool {
	return datum.Kind == sexp.List && datum.Tail() == nil && len(datum.Items()) == length
}
