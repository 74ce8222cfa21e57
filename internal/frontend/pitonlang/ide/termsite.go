package ide

import (
	"slices"
	"strings"

	"piton-lsp/internal/language"
	"piton-lsp/piton"
	"piton-lsp/syntax/sexp"
	"piton-lsp/syntax/source"
)

// A termSlot is what belongs at a position in a contract or a definition.
type termSlot uint8

const (
	noSlot termSlot = iota
	termHere
	operatorHere
	// rangeHere is the (I low high) of a quantifier, bindingsHere the list after LET, and bindingHere
	// one item of that.
	rangeHere
	bindingsHere
	bindingHere
	// changeHere is an item of :changes.
	changeHere
)

// A termSite is a position among terms. It goes by the text, since a term that is being typed is malformed.
type termSite struct {
	// form is the directive, and clause the head of the clause, or :DEFINE.
	form   *sexp.Node
	clause string
	slot   termSlot
	// want is the tag that a term here must have. Nat stands for any number.
	want  piton.Type
	isOld bool
	// isCompared marks an argument of =, which may be anything but an address.
	isCompared bool
	// bound holds the bound names in scope, innermost first.
	bound []termName
	// call is the innermost term around the position. Its list is nil if there is none.
	call level
}

// A termName is a name that a term may use.
type termName struct {
	name, detail string
	span         source.Span
	kind         language.Kind
	tag          piton.Type
}

// termSite follows the lists around the position from the outside in.
func (s *site) termSite() termSite {
	depth := len(s.levels)
	if depth == 0 {
		return termSite{}
	}
	top, inner := s.levels[depth-1], s.levels[:depth-1]
	t := termSite{form: top.list}
	switch head := top.list.Head(); {
	case head == ":DEFINE" && top.index == 2:
		t.clause, t.slot = head, termHere
		for _, formal := range formalsOf(top.list) {
			t.bind(&formal, "formal", piton.Any)
		}
	case head == ":CONTRACT" && top.index > 1 && depth > 1:
		t.enterClause(inner[depth-2])
		inner = inner[:depth-2]
	}
	for _, l := range slices.Backward(inner) {
		t.enter(l)
	}
	slices.Reverse(t.bound)
	return t
}

func (t *termSite) enterClause(l level) {
	t.clause = l.list.Head()
	switch {
	case l.index == 0:
	case t.clause == ":REQUIRES" || t.clause == ":ENSURES" || t.clause == ":INVARIANT" && l.index > 1:
		t.slot, t.want = termHere, piton.Bool
	case t.clause == ":STEPS":
		t.slot, t.want = termHere, piton.Nat
	case t.clause == ":CHANGES":
		t.slot = changeHere
	}
}

// enter goes into the list that stands in the current slot.
func (t *termSite) enter(l level) {
	slot := t.slot
	t.slot, t.isCompared = noSlot, t.isCompared && slot == termHere
	switch {
	case slot == termHere:
		t.enterTerm(l)
	case slot == bindingsHere:
		t.slot = bindingHere
	case slot == bindingHere && l.index == 1:
		t.slot, t.want = termHere, piton.Any
	case slot == changeHere && l.index == 0:
		t.slot, t.want = termHere, piton.Addr
	case (slot == rangeHere || slot == changeHere) && l.index > 0:
		t.slot, t.want = termHere, piton.Nat
	}
}

func isRange(head string) bool {
	return head == "FORALL" || head == "EXISTS" || head == "SUM" || head == "COUNT"
}

func (t *termSite) enterTerm(l level) {
	head, items := l.list.Head(), l.list.Items()
	t.call, t.slot = l, termHere
	t.isOld = t.isOld || head == "OLD"
	switch {
	case l.index == 0:
		t.slot = operatorHere
	case head == "STACK":
		t.slot = noSlot
	case head == "LET" && l.index == 1:
		t.slot = bindingsHere
	case isRange(head) && l.index == 1:
		t.slot = rangeHere
	case head == "LET" && len(items) > 1:
		for _, pair := range items[1].Items() {
			if pair.Head() != "" {
				t.bind(&pair.Items()[0], pair.Brief(), piton.Any)
			}
		}
	case head == "OLD" || head == "IF" && l.index > 1:
		// These give the value of their argument, so the same is wanted of it.
	default:
		if isRange(head) && len(items) > 1 && items[1].Head() != "" {
			t.bind(&items[1].Items()[0], items[1].Brief(), piton.Nat)
		}
		t.want, t.isCompared = wantedBy(head, l.index-1), head == "="
	}
}

func (t *termSite) bind(name *sexp.Node, detail string, tag piton.Type) {
	t.bound = append(t.bound, termName{name.Name(), detail, name.Span, language.KindVariable, tag})
}

// fits reports whether a value with a tag may stand at the position.
func (t *termSite) fits(tag piton.Type) bool {
	if tag == piton.Int {
		tag = piton.Nat
	}
	if t.isCompared {
		return tag != piton.Addr && tag != piton.PC && tag != piton.Subr
	}
	return tag == t.want || tag == piton.Any || t.want == piton.Any
}

// wantedBy returns the tag that an operator needs of an argument, counted from 0, or Any.
func wantedBy(operator string, arg int) piton.Type {
	switch operator {
	case "AND", "OR", "NOT", "IMPLIES", "IF", "FORALL", "EXISTS", "COUNT":
		return piton.Bool
	case "ROOM", "OFFSET", "CELL", "APART", "PERMUTED":
		if arg%2 == 0 {
			return piton.Addr
		}
	}
	if _, isOperator := operatorNamed(operator); isOperator && operator != "=" {
		return piton.Nat
	}
	return piton.Any
}

// givenBy returns the tag of an operator's value, or Any if that depends on its arguments.
func givenBy(operator string) piton.Type {
	isAmong := func(names string) bool { return slices.Contains(strings.Fields(names), operator) }
	switch {
	case isAmong("+ - * MAX MIN QUOTIENT REMAINDER EXPT LOG2 SUM COUNT ROOM OFFSET"):
		return piton.Nat
	case isAmong("< <= = >= > AND OR NOT IMPLIES FORALL EXISTS APART PERMUTED"):
		return piton.Bool
	}
	return piton.Any
}

func operatorNamed(word string) (entry, bool) {
	at := slices.IndexFunc(contractOperators, func(e entry) bool { return e.word == word })
	if at < 0 {
		return entry{}, false
	}
	return contractOperators[at], true
}
