package nqthm

import (
	"slices"
	"strings"

	"piton-lsp/syntax/diag"
	"piton-lsp/syntax/sexp"
	"piton-lsp/syntax/words"
)

// quantifiers are the words that say how a FOR combines its values.
var quantifiers = strings.Fields("ADD-TO-SET ALWAYS APPEND COLLECT COUNT DO-RETURN EXISTS MAX MULTIPLY SUM UNION")

// isLoop reports whether a FOR is written with IN, and so is not a call of a function of that name.
func (w *World) isLoop(term *sexp.Node) bool {
	items := term.Items()
	return len(items) > 2 && items[2].Name() == "IN" && w.Lookup("FOR") == nil
}

// A loop is (FOR variable IN list WHEN test quantifier term). Without WHEN, its test is nil.
type loop struct {
	variable                     string
	list, test, quantifier, term *sexp.Node
}

func (e *evaluation) parseLoop(form *sexp.Node) loop {
	parts := form.Items()
	hasTest := len(parts) == 8 && parts[4].Name() == "WHEN"
	if len(parts) != 6 && !hasTest || parts[1].Name() == "" {
		e.fail(form, diag.BadTerm, "a loop is (FOR X IN list COLLECT term), or (FOR X IN list WHEN test COLLECT term)")
	}
	quantifier, term := &parts[len(parts)-2], &parts[len(parts)-1]
	if !slices.Contains(quantifiers, quantifier.Name()) {
		e.fail(quantifier, diag.BadTerm, "FOR takes %s here; found %s", words.List(quantifiers, "or"), quantifier.Brief())
	}
	parsed := loop{variable: parts[1].Name(), list: &parts[3], quantifier: quantifier, term: term}
	if hasTest {
		parsed.test = &parts[5]
	}
	return parsed
}

// loop evaluates a FOR that is written with IN. The logic quotes the test and the term for EVAL$.
// Evaluating them in place keeps their spans.
func (e *evaluation) loop(form *sexp.Node, env *binding) *value {
	loop := e.parseLoop(form)
	items, tail := e.elements(e.eval(loop.list, env))
	if tail.kind == unknown {
		return tail
	}
	op := e.quote(loop.quantifier)
	result := e.apply("QUANTIFIER-INITIAL-VALUE", form, op)
	for _, item := range slices.Backward(items) {
		inner := &binding{loop.variable, item, env}
		if loop.test != nil {
			test := e.eval(loop.test, inner)
			if test.kind == unknown {
				return test
			}
			if test.isFalse() {
				continue
			}
		}
		result = e.apply("QUANTIFIER-OPERATION", form, op, e.eval(loop.term, inner), result)
	}
	return result
}
