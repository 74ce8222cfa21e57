package ide

import (
	"fmt"
	"slices"

	"piton-lsp/analysis"
	"piton-lsp/internal/language"
	"piton-lsp/piton/proper"
	"piton-lsp/syntax/sexp"
	"piton-lsp/syntax/source"
	"piton-lsp/syntax/words"
)

// parametersOf returns the (name type) lists of a contract's :takes or :returns, however broken it is.
func parametersOf(contract *sexp.Node, head string) (parameters []*sexp.Node) {
	for _, clause := range contract.Items() {
		items := clause.Items()
		for i := 1; i < len(items) && clause.Head() == head; i++ {
			if items[i].Head() != "" {
				parameters = append(parameters, &items[i])
			}
		}
	}
	return parameters
}

// hoverContract describes an operator, a type, or a name that belongs to contracts and definitions.
func (d *Document) hoverContract(offset int) (language.Markup, source.Span) {
	form := d.innermost(d.point(offset), func(m *proper.Mark) bool { return m.Role == proper.ContractForm || m.Role == proper.DefinitionForm })
	if !form.found() {
		return nil, source.Span{}
	}
	h := d.innermost(d.point(offset), func(m *proper.Mark) bool {
		return slices.Contains([]proper.Role{proper.ParameterName, proper.DefinitionName, proper.BoundName, proper.Operator, proper.Tag}, m.Role)
	})
	switch {
	case !h.found():
		return nil, source.Span{}
	case h.Role == proper.ParameterName:
		return describeParameter(form, h.Node.Name()), h.Node.Span
	case h.Role == proper.DefinitionName:
		return d.describeDefinition(h.unit.Checked.Source.Definitions[h.Index]), h.Node.Span
	case h.Role == proper.BoundName:
		return d.describeBound(form, h), h.Node.Span
	}
	for _, e := range slices.Concat(contractOperators, contractTypes) {
		if e.word == h.Node.Name() {
			return e.markup(), h.Node.Span
		}
	}
	return nil, source.Span{}
}

func describeParameter(form hit, name string) (m language.Markup) {
	isNamed := func(parameter *sexp.Node) bool { return parameter.Head() == name }
	routine := form.Node.Items()[1].Brief()
	takes, returns := parametersOf(form.Node, ":TAKES"), parametersOf(form.Node, ":RETURNS")
	if at := slices.IndexFunc(takes, isNamed); at >= 0 {
		depth, binds := len(takes)-1-at, ""
		if form.Index >= 0 {
			if program := form.unit.Checked.Outline.Programs[form.Index]; depth < program.Formals {
				binds = " It binds the formal " + program.Locals[program.Formals-1-depth].Name + "."
			}
		}
		m.Code("piton", "%s", takes[at].Brief())
		m.Text("Taken by %s, %s.%s In :ensures too, it means its value on the call.", routine, stackPlace(depth), binds)
	} else if at := slices.IndexFunc(returns, isNamed); at >= 0 {
		m.Code("piton", "%s", returns[at].Brief())
		m.Text("Returned by %s, %s.", routine, stackPlace(len(returns)-1-at))
	}
	return m
}

func stackPlace(depth int) string {
	if depth == 0 {
		return "on top of the stack"
	}
	return fmt.Sprintf("%d below the top of the stack", depth)
}

// contractText returns a program's contract as it is written, or "".
func contractText(unit *analysis.Unit, program int) string {
	for _, c := range unit.Checked.Contracts {
		if c.Program == program {
			return words.Clip(c.Span.Text(), 2000)
		}
	}
	return ""
}

// contractSymbols returns the contracts that this file has in a unit, each with its names.
func (d *Document) contractSymbols(unit *analysis.Unit) (symbols []language.Symbol) {
	for _, form := range unit.Checked.Source.Contracts {
		items := form.Items()
		if form.File != d.File || len(items) < 2 || items[1].Name() == "" {
			continue
		}
		symbol := newSymbol(items[1].Name(), language.KindTest, "contract", form.Span, items[1].Span)
		for _, head := range []string{":TAKES", ":RETURNS"} {
			for _, parameter := range parametersOf(form, head) {
				adopt(&symbol, newSymbol(parameter.Head(), language.KindParameter, typeText(parameter), parameter.Span, parameter.Items()[0].Span))
			}
		}
		symbols = append(symbols, symbol)
	}
	return symbols
}

func typeText(parameter *sexp.Node) string {
	if items := parameter.Items(); len(items) > 1 {
		return items[1].Brief()
	}
	return ""
}
