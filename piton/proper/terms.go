package proper

import (
	"fmt"
	"math"
	"math/big"
	"slices"

	"piton-lsp/piton"
	"piton-lsp/piton/contract"
	"piton-lsp/syntax/diag"
	"piton-lsp/syntax/sexp"
	"piton-lsp/syntax/words"
)

// A termSort is what kind of value a term of a contract has, as a message names it.
type termSort string

const (
	// unknownSort is that of a term with an error. It fits anywhere, so that one slip gives one error.
	unknownSort  termSort = ""
	numberValue  termSort = "a number"
	truthValue   termSort = "a truth value"
	addressValue termSort = "an address"
)

var sortsOfTags = [...]termSort{
	piton.Nat: numberValue, piton.Int: numberValue, piton.Bool: truthValue, piton.Addr: addressValue,
	piton.Bitv: "a bit vector", piton.PC: "a program address", piton.Subr: "a subroutine",
}

// A signature says how many arguments of which sort an operator takes, and what it gives.
type signature struct {
	op           contract.Op
	least, most  int
	takes, gives termSort
}

var signatures = []signature{
	{contract.Add, 1, math.MaxInt, numberValue, numberValue},
	{contract.Subtract, 1, math.MaxInt, numberValue, numberValue},
	{contract.Multiply, 1, math.MaxInt, numberValue, numberValue},
	{contract.Max, 1, math.MaxInt, numberValue, numberValue},
	{contract.Less, 2, 2, numberValue, truthValue},
	{contract.LessOrEqual, 2, 2, numberValue, truthValue},
	{contract.Equal, 2, 2, numberValue, truthValue},
	{contract.GreaterOrEqual, 2, 2, numberValue, truthValue},
	{contract.Greater, 2, 2, numberValue, truthValue},
	{contract.And, 0, math.MaxInt, truthValue, truthValue},
	{contract.Or, 0, math.MaxInt, truthValue, truthValue},
	{contract.Not, 1, 1, truthValue, truthValue},
	{contract.Implies, 2, 2, truthValue, truthValue},
	{contract.Room, 1, 1, addressValue, numberValue},
	{contract.Offset, 1, 1, addressValue, numberValue},
	{contract.Old, 1, 1, unknownSort, unknownSort},
}

// otherSpellings gives the operator that is meant by a word from Nqthm, Piton or another language.
var otherSpellings = map[string]string{
	"PLUS": "+", "DIFFERENCE": "-", "TIMES": "*", "LESSP": "<", "LEQ": "<=", "=<": "<=", "EQUAL": "=", "EQ": "=",
	"==": "=", "IFF": "=", "GEQ": ">=", "GREATERP": ">", "&&": "AND", "LENGTH": "ROOM",
}

func signatureOf(name string) (signature, bool) {
	at := slices.IndexFunc(signatures, func(s signature) bool { return s.op.String() == name })
	if at < 0 {
		return signature{}, false
	}
	return signatures[at], true
}

// isBareOperator reports whether a node is an operator's name that means nothing else here.
func (k *contractChecker) isBareOperator(node *sexp.Node) bool {
	_, isOperator := signatureOf(node.Name())
	return isOperator && k.parameters.find(node.Name()) == nil && k.areas.find(node.Name()) == nil
}

// reportBareOperator reports an operator among some terms, where it has lost its parentheses and
// the terms after it would only mislead. It returns whether there was one.
func (k *contractChecker) reportBareOperator(terms []sexp.Node) bool {
	for i := range terms {
		if k.isBareOperator(&terms[i]) && !k.parameters.incomplete {
			k.fail(&terms[i], "an operator comes first in its own parentheses, as in (%s …)", terms[i].Brief())
			return true
		}
	}
	return false
}

// termOf checks a term that its user, an operator or a clause, needs to have a sort.
func (k *contractChecker) termOf(want termSort, node *sexp.Node, user string) *contract.Term {
	term, got := k.term(node)
	k.checkSort(want, got, node, user)
	return term
}

func (k *contractChecker) checkSort(want, got termSort, node *sexp.Node, user string) {
	if got == want || got == unknownSort {
		return
	}
	advice := ""
	switch {
	case want == truthValue && got == numberValue:
		advice = fmt.Sprintf("; compare it, as in (< 0 %s)", node.Brief())
	case want == numberValue && got == addressValue:
		advice = fmt.Sprintf("; use (OFFSET %s) or (ROOM %[1]s)", node.Brief())
	}
	k.fail(node, "%s takes %s, but %s is %s%s", user, want, node.Brief(), got, advice)
}

// term checks a term. After an error it returns nil and unknownSort.
func (k *contractChecker) term(node *sexp.Node) (*contract.Term, termSort) {
	switch {
	case node.Big() != nil:
		return &contract.Term{Op: contract.Number, Span: node.Span, Value: node.Big()}, numberValue
	case node.Kind == sexp.Symbol:
		return k.name(node)
	case node.Head() == "" || node.Tail() != nil || node.Flags&sexp.Abbreviated != 0:
		k.fail(node, "a term is an integer, a name, or an operator and its arguments, as in (<= N 100); found %s", node.Brief())
		return nil, unknownSort
	}
	word, args := &node.Items()[0], node.Items()[1:]
	s, known := signatureOf(word.Name())
	if !known {
		k.unknownOperator(node)
		return nil, unknownSort
	}
	k.mark(word, Operator, -1)
	lost := k.reportBareOperator(args)
	if lost {
		return nil, unknownSort
	}
	if len(args) < s.least || len(args) > s.most {
		k.wrongCount(node, s)
		return nil, unknownSort
	}
	term := &contract.Term{Op: s.op, Span: node.Span}
	if s.op == contract.Old {
		return k.old(term, node)
	}
	for i := range args {
		arg, got := k.term(&args[i])
		if s.op == contract.Equal && i == 0 && (got == truthValue || got == unknownSort) {
			term.Op = contract.Iff
			s.takes = got
		}
		if s.takes != unknownSort {
			k.checkSort(s.takes, got, &args[i], word.Name())
		}
		if s.op == contract.Equal && got != s.takes {
			s.takes = unknownSort
		}
		term.Args = append(term.Args, arg)
	}
	return term, s.gives
}

func (k *contractChecker) wrongCount(node *sexp.Node, s signature) {
	count, advice := len(node.Items())-1, ""
	if s.most > s.least {
		advice = " or more"
	}
	text := fmt.Sprintf("%s takes %s%s, but has %d", s.op, words.Count(s.least, "argument"), advice, count)
	if count > s.most && s.takes == numberValue {
		text += "; write a comparison for each pair"
	}
	k.fail(node, "%s", text)
}

func (k *contractChecker) unknownOperator(node *sexp.Node) {
	items := node.Items()
	word := &items[0]
	var names []string
	for _, s := range signatures {
		names = append(names, s.op.String())
	}
	near := otherSpellings[word.Name()]
	// Among words of a letter or two, any is near any other.
	if near == "" && len(word.Name()) > 2 {
		near = words.Nearest(word.Name(), slices.Values(names))
	}
	switch tag := piton.TypeNamed(word.Name()); {
	case len(items) == 3 && k.isBareOperator(&items[1]):
		k.fail(node, "the operator comes first: write (%s %s %s)", items[1].Brief(), word.Brief(), items[2].Brief())
	case len(items) == 2 && (tag == piton.Nat || tag == piton.Int || tag == piton.Bool):
		replace(k.fail(node, "a value in a contract has no tag; write %s", items[1].Brief()), node, items[1].Text())
	case near != "":
		replace(k.fail(word, "no operator %s; did you mean %s?", word.Brief(), near), word, near)
	default:
		k.fail(word, "no operator %s; there are %s", word.Brief(), words.List(names, "and"))
	}
}

func (k *contractChecker) old(term *contract.Term, node *sexp.Node) (*contract.Term, termSort) {
	name := &node.Items()[1]
	parameter := k.parameters.find(name.Name())
	var arg *contract.Term
	var got termSort
	// A returned name has no old value, so here it does not hide an area.
	if k.areas.find(name.Name()) != nil && (parameter == nil || k.isReturned(parameter)) {
		arg, got = k.area(name)
	} else {
		arg, got = k.term(name)
	}
	switch {
	case got == unknownSort:
	case !k.returning:
		replace(k.fail(node, "OLD belongs in :ensures; in :requires, %s is already the value on the call", name.Brief()), node, name.Text())
	case arg.Op == contract.Taken:
		replace(k.fail(node, "OLD is for a one-cell data area; the taken name %s already means its value on the call", name.Brief()), node, name.Text())
	case arg.Op != contract.Area:
		k.fail(name, "OLD takes the name of a one-cell data area; found %s", name.Brief())
	default:
		term.Args = []*contract.Term{arg}
		term.Tag = arg.Tag
		return term, got
	}
	return nil, unknownSort
}

func (k *contractChecker) isReturned(parameter *nameEntry) bool {
	return int(parameter.index) >= len(k.contract.Takes)
}

// name resolves a name: the contract's own come first, then the data areas, then T and F.
func (k *contractChecker) name(node *sexp.Node) (*contract.Term, termSort) {
	name := node.Name()
	parameter, area := k.parameters.find(name), k.areas.find(name)
	switch {
	case parameter != nil && (k.returning || !k.isReturned(parameter) || area == nil):
		return k.parameter(node, parameter)
	case area != nil && !k.parameters.incomplete:
		return k.area(node)
	case name == "T" || name == "F":
		k.mark(node, Keyword, -1)
		term := &contract.Term{Op: contract.Truth, Span: node.Span, Value: new(big.Int)}
		if name == "T" {
			term.Value.SetInt64(1)
		}
		return term, truthValue
	}
	k.unknownName(node)
	return nil, unknownSort
}

func (k *contractChecker) parameter(node *sexp.Node, entry *nameEntry) (*contract.Term, termSort) {
	k.mark(node, ParameterName, k.index)
	term := &contract.Term{Op: contract.Taken, Span: node.Span, Name: entry.name, Index: int(entry.index)}
	if !k.isReturned(entry) {
		term.Tag = k.contract.Takes[term.Index].Type.Tag
		return term, sortsOfTags[term.Tag]
	}
	if !k.returning {
		k.fail(node, "%s is returned, so it has no value on the call; move this term to :ensures", node.Brief())
		return nil, unknownSort
	}
	term.Op = contract.Returned
	term.Index -= len(k.contract.Takes)
	term.Tag = k.contract.Returns[term.Index].Type.Tag
	return term, sortsOfTags[term.Tag]
}

func (k *contractChecker) area(node *sexp.Node) (*contract.Term, termSort) {
	index := k.resolve(&k.areas, AreaName, node, false)
	area := k.state.Areas[index]
	if length := k.areaLengths[index]; length > 1 {
		k.fail(node, "data area %s has %s, and only the name of a one-cell area means a value", node.Brief(), words.Count(length, "cell")).
			Note(area.NameSpan, "%s is declared here", node.Brief())
		return nil, unknownSort
	}
	if area.Values.Len != 1 || area.Values.At(0).Type == piton.Any {
		k.malformed = true
		return nil, unknownSort
	}
	tag := area.Values.At(0).Type
	return &contract.Term{Op: contract.Area, Span: node.Span, Name: area.Name, Index: index, Tag: tag}, sortsOfTags[tag]
}

func (k *contractChecker) unknownName(node *sexp.Node) {
	k.malformed = true
	if k.parameters.incomplete || k.areas.incomplete {
		k.suppressedError = true
		return
	}
	what := fmt.Sprintf("no name %s in the contract of %s", node.Brief(), words.Clip(k.contract.Name, 60))
	repeated := k.reportRepeat(node, diag.BadContract, what)
	if repeated {
		return
	}
	near := k.suggest(node.Name(), k.parameters.names, len(k.parameters.entries))
	if near == "" {
		near = k.suggest(node.Name(), k.areas.names, len(k.areas.entries))
	}
	if near != "" {
		replace(k.fail(node, "%s; did you mean %s?", what, near), node, near)
		return
	}
	k.fail(node, "%s; a term may use the names of :takes and :returns, and one-cell data areas", what)
}
