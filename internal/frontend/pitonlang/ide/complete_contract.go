package ide

import (
	"slices"
	"strings"

	"piton-lsp/internal/language"
	"piton-lsp/piton"
	"piton-lsp/syntax/sexp"
	"piton-lsp/syntax/source"
)

// inContract reports whether the position is in a (:contract …), past that word.
func (s *site) inContract() bool {
	depth := len(s.levels)
	return depth > 0 && s.levels[depth-1].list.Head() == ":CONTRACT" && s.levels[depth-1].index > 0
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
		switch clause := c.levels[depth-2].list.Head(); clause {
		case ":TAKES", ":RETURNS":
			c.parameter(form, clause, depth-2)
		case ":REQUIRES", ":ENSURES":
			c.term(form, clause == ":ENSURES")
		}
	}
}

func (c *completer) missingClauses(form *sexp.Node, wrap bool) {
	present := func(e entry) bool {
		return slices.ContainsFunc(form.Items(), func(clause sexp.Node) bool {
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
	mark := c.levels[len(c.levels)-1].mark
	if !mark.found() || mark.Index < 0 {
		return
	}
	program, takes := mark.unit.Checked.Outline.Programs[mark.Index], parametersOf(form, ":TAKES")
	missing := slices.DeleteFunc(slices.Clone(program.Locals[:program.Formals]), func(formal piton.Local) bool {
		return slices.ContainsFunc(takes, func(taken *sexp.Node) bool { return taken.Head() == formal.Name && !taken.Items()[0].Touches(c.word) })
	})
	c.names(len(missing), format, func(i int) (string, source.Span) { return missing[i].Name, missing[i].Span },
		func(_ int, item *language.Completion) {
			item.Kind, item.Detail = language.KindParameter, "formal of "+program.Name
		})
}

// A termName is a name that a term may use.
type termName struct {
	name, detail string
	span         source.Span
	kind         language.Kind
	tag          piton.Type
}

func (c *completer) term(form *sexp.Node, ensures bool) {
	here := c.level(0)
	operators := slices.DeleteFunc(slices.Clone(contractOperators), func(e entry) bool { return e.word == "OLD" && !ensures })
	if here.index == 0 {
		c.entries(operators, language.KindKeyword, false)
		return
	}
	head := here.list.Head()
	names := slices.DeleteFunc(c.termNames(form, ensures, head == "OLD"), func(n termName) bool { return !fitsUnder(head, n.tag) })
	c.names(len(names), "%s", func(i int) (string, source.Span) { return names[i].name, names[i].span },
		func(i int, item *language.Completion) { item.Kind, item.Detail = names[i].kind, names[i].detail })

	gives := func(e entry) piton.Type {
		if slices.Contains([]string{"+", "-", "*", "MAX", "ROOM", "OFFSET"}, e.word) {
			return piton.Nat
		}
		return piton.Bool
	}
	misfits := func(e entry) bool { return head == "OLD" || e.word != "OLD" && !fitsUnder(head, gives(e)) }
	c.entries(slices.DeleteFunc(operators, misfits), language.KindKeyword, true)
}

// fitsUnder reports whether a value with a tag may be an argument of an operator, or stand in a clause.
func fitsUnder(head string, tag piton.Type) bool {
	isNumber := tag == piton.Nat || tag == piton.Int
	switch head {
	case "OLD":
		return isNumber || tag == piton.Bool || tag == piton.Addr
	case "ROOM", "OFFSET":
		return tag == piton.Addr
	case "=":
		return isNumber || tag == piton.Bool
	case ":REQUIRES", ":ENSURES", "AND", "OR", "NOT", "IMPLIES":
		return tag == piton.Bool
	}
	return isNumber
}

func (c *completer) termNames(form *sexp.Node, ensures, onlyAreas bool) (names []termName) {
	var parameters []*sexp.Node
	if !onlyAreas {
		parameters = parametersOf(form, ":TAKES")
	}
	if !onlyAreas && ensures {
		parameters = append(parameters, parametersOf(form, ":RETURNS")...)
	}
	for _, parameter := range parameters {
		if items := parameter.Items(); len(items) > 1 {
			tag := piton.TypeNamed(items[1].Name() + items[1].Head())
			names = append(names, termName{parameter.Head(), typeText(parameter), items[0].Span, language.KindParameter, tag})
		}
	}
	for _, unit := range c.scope() {
		for _, area := range unit.Checked.Outline.Areas {
			hidden := slices.ContainsFunc(parameters, func(parameter *sexp.Node) bool { return parameter.Head() == area.Name })
			if area.Values.Len == 1 && !hidden {
				tag := area.Values.At(0).Type
				names = append(names, termName{area.Name, "one cell of " + tag.String(), area.NameSpan, language.KindGlobal, tag})
			}
		}
	}
	return names
}
