package scheme

import (
	"slices"

	"piton-lsp/syntax/sexp"
)

// IsStarred reports whether a name is written as *name*, which lets PreScheme assign it at top level.
func IsStarred(name string) bool {
	return len(name) > 2 && name[0] == '*' && name[len(name)-1] == '*'
}

// isPureForm reports whether a form is (let* ((*g* …) …) (letrec …)), a whole Pure PreScheme program.
func isPureForm(form *sexp.Node) bool {
	items := form.Items()
	if form.Head() != "let*" || len(items) != 3 || items[2].Head() != "letrec" {
		return false
	}
	return !slices.ContainsFunc(items[1].Items(), func(pair sexp.Node) bool { return !IsStarred(pair.Head()) })
}

// definePure turns the variables of a Pure PreScheme program, already parsed as one expression, into
// definitions. They keep their scopes.
func (p *parser) definePure(form *sexp.Node) {
	rest, letrec := p.Body[0], &form.Items()[2]
	p.Body = nil
	for {
		let, ok := rest.(*Let)
		if !ok || let.At != form.Span && (let.At != letrec.Span || slices.ContainsFunc(let.Bindings, isNoProcedure)) {
			break
		}
		for _, binding := range let.Bindings {
			define := &Define{Node: Node{binding.At.To(binding.Init.Place())}, Binding: binding, NameAt: binding.At, Value: binding.Init}
			binding.Kind = Global
			binding.Definitions = []*Define{define}
			binding.Init = nil
			p.Body = append(p.Body, define)
		}
		rest = let.Body
	}
	p.Body = append(p.Body, rest)
	for _, test := range p.Tests {
		test.After *= len(p.Body)
	}
}

func isNoProcedure(binding *Binding) bool { return binding.Procedure() == nil }
