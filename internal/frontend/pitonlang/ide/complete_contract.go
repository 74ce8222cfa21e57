package ide

import (
	"fmt"
	"slices"
	"strings"

	"piton-lsp/internal/language"
	"piton-lsp/piton"
	"piton-lsp/piton/proper"
	"piton-lsp/syntax/sexp"
	"piton-lsp/syntax/source"
	"piton-lsp/syntax/words"
)

// isIn reports whether the position is in a directive with some head, past that word.
func (s *site) isIn(head string) bool {
	depth := len(s.levels)
	return depth > 0 && s.levels[depth-1].list.Head() == head && s.levels[depth-1].index > 0
}

// contract completes inside a contract. It goes by the text, since a contract that is being typed is malformed.
func (c *completer) contract() {
	depth, here := len(c.levels), c.level(0)
	form := c.levels[depth-1].list
	switch {
	case depth == 1 && here.index == 1:
		c.programNames("%s")
	case depth == 1 || depth == 2 && here.index == 0:
		c.missingClauses(form, depth == 1)
	default:
		switch clause := c.levels[depth-2].list.Head(); {
		case clause == ":TAKES" || clause == ":RETURNS":
			c.parameter(form, clause, depth-2)
		case clause == ":INVARIANT" && depth == 2 && here.index == 1 && c.routine() != nil:
			c.program = c.routine()
			c.labels()
		default:
			c.term()
		}
	}
}

func (c *completer) missingClauses(form *sexp.Node, wrap bool) {
	present := func(e entry) bool {
		return e.word != ":invariant" && slices.ContainsFunc(form.Items(), func(clause sexp.Node) bool {
			return clause.Head() == strings.ToUpper(e.word) && !clause.Items()[0].Touches(c.word)
		})
	}
	c.entries(slices.DeleteFunc(slices.Clone(contractClauses), present), language.KindDirective, wrap)
}

// parameter completes so many lists deep inside :takes or :returns.
func (c *completer) parameter(form *sexp.Node, clause string, depth int) {
	switch here := c.level(0); {
	case depth == 0 && clause == ":TAKES":
		c.formalsNotTaken(form, "(%s "+c.cased("NAT")+")")
	case depth == 1 && here.index == 0 && clause == ":TAKES":
		c.formalsNotTaken(form, "%s")
	case here.index == 1 && (depth == 1 || depth > 1 && here.list.Head() == "ADDR"):
		for _, e := range contractTypes {
			compound := e.word == "ADDR"
			if !compound {
				e.template = ""
			}
			c.addWord(e, language.KindType, e.syntax, e.markup(), compound)
		}
	case here.index == 0 && depth > 1:
		c.entries(slices.DeleteFunc(slices.Clone(contractTypes), func(e entry) bool { return e.template == "" }), language.KindType, false)
	}
}

func (c *completer) formalsNotTaken(form *sexp.Node, format string) {
	program, takes := c.routine(), parametersOf(form, ":TAKES")
	if program == nil {
		return
	}
	missing := slices.DeleteFunc(slices.Clone(program.Locals[:program.Formals]), func(formal piton.Local) bool {
		return slices.ContainsFunc(takes, func(taken *sexp.Node) bool { return taken.Head() == formal.Name && !taken.Items()[0].Touches(c.word) })
	})
	c.names(len(missing), format, func(i int) (string, source.Span) { return missing[i].Name, missing[i].Span },
		func(_ int, item *language.Completion) {
			item.Kind, item.Detail = language.KindParameter, "formal of "+program.Name
		})
}

// term completes among the terms of a contract or a definition.
func (c *completer) term() {
	t := c.termSite()
	switch t.slot {
	case changeHere:
		c.areaNames("%s")
	case operatorHere:
		t.want, t.isCompared = piton.Any, false
		c.calls(t, false)
	case termHere:
		// The first of a name hides the others, whether it fits or not.
		seen := map[string]bool{}
		names := slices.DeleteFunc(c.termNames(t), func(n termName) bool {
			isHidden := seen[n.name]
			seen[n.name] = true
			return isHidden || !t.fits(n.tag)
		})
		c.names(len(names), "%s", func(i int) (string, source.Span) { return names[i].name, names[i].span },
			func(i int, item *language.Completion) { item.Kind, item.Detail = names[i].kind, names[i].detail })
		c.calls(t, true)
	}
}

// calls offers the definitions and the operators that may stand at a position.
func (c *completer) calls(t termSite, wrap bool) {
	definitions := namedDefinitions(c.unit)
	for _, form := range definitions {
		name, items := definitionName(form), form.Items()
		if len(items) > 2 && !t.fits(givenBy(items[2].Head())) {
			continue
		}
		if len(definitions) > maxCompletions && (len(c.Items) >= maxCompletions || !strings.Contains(name.Name(), c.typed)) {
			c.Partial = true
			continue
		}
		e := entry{word: name.Name()}
		// A name with a $ or a } would be read as part of the snippet.
		for i := 0; i < len(formalsOf(form)) && !strings.ContainsAny(e.word, `$}\`); i++ {
			e.template += fmt.Sprintf(" $%d", i+1)
		}
		c.addWord(e, language.KindFunction, items[1].Brief(), c.describeDefinition(form), wrap)
	}
	isUseless := func(e entry) bool {
		switch e.word {
		case "OLD", "PERMUTED":
			return t.isOld || t.clause == ":REQUIRES" || t.clause == ":CHANGES" || t.clause == ":STEPS" || !t.fits(givenBy(e.word))
		case "STACK":
			return t.isOld || t.clause != ":INVARIANT"
		}
		return !t.fits(givenBy(e.word))
	}
	c.entries(slices.DeleteFunc(slices.Clone(contractOperators), isUseless), language.KindKeyword, wrap)
}

// termNames returns the names in scope, those that hide others first.
func (c *completer) termNames(t termSite) []termName {
	names := t.bound
	if routine := c.routine(); routine != nil && t.clause == ":INVARIANT" {
		for i, local := range routine.Locals {
			names = append(names, termName{local.Name, "local of " + routine.Name, local.Span, localKind(routine, i), piton.Any})
		}
	}
	parameters := parametersOf(t.form, ":TAKES")
	if t.clause == ":ENSURES" && !t.isOld {
		parameters = append(parameters, parametersOf(t.form, ":RETURNS")...)
	}
	for _, parameter := range parameters {
		if items := parameter.Items(); len(items) > 1 {
			tag := piton.TypeNamed(items[1].Name() + items[1].Head())
			names = append(names, termName{parameter.Head(), typeText(parameter), items[0].Span, language.KindParameter, tag})
		}
	}
	for _, unit := range c.scope() {
		for _, area := range unit.Checked.Outline.Areas {
			name := termName{area.Name, words.Count(area.Values.Len, "cell"), area.NameSpan, language.KindGlobal, piton.Addr}
			if area.Values.Len == 1 && t.want != piton.Addr {
				name.tag = area.Values.At(0).Type
				name.detail = "one cell of " + name.tag.String()
			}
			names = append(names, name)
		}
	}
	return names
}

// routine returns the routine of the contract around the position, or nil.
func (c *completer) routine() *piton.Program {
	mark := c.levels[len(c.levels)-1].mark
	if !mark.found() || mark.Role != proper.ContractForm || mark.Index < 0 {
		return nil
	}
	return mark.unit.Checked.Outline.Programs[mark.Index]
}
