package proper

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"piton-lsp/piton"
	"piton-lsp/piton/contract"
	"piton-lsp/syntax/diag"
	"piton-lsp/syntax/sexp"
	"piton-lsp/syntax/words"
)

// A termChecker checks the terms of one (:contract …) or (:define …).
type termChecker struct {
	*checker
	// contract is empty in a definition, and index is its place in the Source.
	contract *contract.Contract
	index    int
	// parameters holds the taken names and then the returned ones, indexed in that order.
	parameters nameTable
	// definition is the one being checked, or nil in a contract.
	definition *definition

	// clause is the head of the clause being checked, such as :ENSURES.
	clause string
	isOld  bool
	// bound holds the innermost binding of each name that a LET, a range or a definition binds.
	bound map[string]*boundName
	// invariant is set inside one.
	invariant   *invariantScope
	comparisons []comparison
	// parts counts the terms checked, and called those of the definitions that they call.
	parts, called int
	malformed     bool
}

func (k *termChecker) fail(node *sexp.Node, format string, args ...any) *diag.Diagnostic {
	k.malformed = true
	return k.report(node, diag.BadContract, format, args...)
}

// A signature says how many arguments of which kinds an operator takes, and what it gives. The kinds
// in takes repeat. An operator without them has a method of its own.
type signature struct {
	op          contract.Op
	least, most int
	takes       []sortKind
	gives       sortKind
}

var (
	numbers = []sortKind{numberValue}
	truths  = []sortKind{truthValue}
	// stretches are addresses, each with a number of cells.
	stretches = []sortKind{addressValue, numberValue}
)

var signatures = []signature{
	{contract.Add, 1, math.MaxInt, numbers, numberValue},
	{contract.Subtract, 1, math.MaxInt, numbers, numberValue},
	{contract.Multiply, 1, math.MaxInt, numbers, numberValue},
	{contract.Max, 1, math.MaxInt, numbers, numberValue},
	{contract.Min, 1, math.MaxInt, numbers, numberValue},
	{contract.Quotient, 2, 2, numbers, numberValue},
	{contract.Remainder, 2, 2, numbers, numberValue},
	{contract.Expt, 2, 2, numbers, numberValue},
	{contract.Log2, 1, 1, numbers, numberValue},
	{contract.Less, 2, 2, numbers, truthValue},
	{contract.LessOrEqual, 2, 2, numbers, truthValue},
	{contract.Equal, 2, 2, nil, truthValue},
	{contract.GreaterOrEqual, 2, 2, numbers, truthValue},
	{contract.Greater, 2, 2, numbers, truthValue},
	{contract.And, 0, math.MaxInt, truths, truthValue},
	{contract.Or, 0, math.MaxInt, truths, truthValue},
	{contract.Not, 1, 1, truths, truthValue},
	{contract.Implies, 2, 2, truths, truthValue},
	{contract.If, 3, 3, nil, openKind},
	{contract.Let, 2, 2, nil, openKind},
	{contract.Forall, 2, 2, nil, truthValue},
	{contract.Exists, 2, 2, nil, truthValue},
	{contract.Sum, 2, 2, nil, numberValue},
	{contract.Count, 2, 2, nil, numberValue},
	{contract.Cell, 2, 2, nil, openKind},
	{contract.Room, 1, 1, stretches, numberValue},
	{contract.Offset, 1, 1, stretches, numberValue},
	{contract.Apart, 4, 4, stretches, truthValue},
	{contract.Permuted, 2, 2, stretches, truthValue},
	{contract.Old, 1, 1, nil, openKind},
	{contract.Stack, 1, 1, nil, openKind},
}

// examples show how to write the operators whose arguments are easy to get wrong.
var examples = map[contract.Op]string{
	contract.If: "(IF (< N 0) (- N) N)", contract.Let: "(LET ((D (- N I))) (< 0 D))",
	contract.Forall: "(FORALL (I 0 N) (< (CELL A I) 10))", contract.Exists: "(EXISTS (I 0 N) (= (CELL A I) 0))",
	contract.Sum: "(SUM (I 0 N) (CELL A I))", contract.Count: "(COUNT (I 0 N) (= (CELL A I) 0))",
	contract.Cell: "(CELL A 0)", contract.Apart: "(APART A N B M)", contract.Permuted: "(PERMUTED A N)", contract.Stack: "(STACK 0)",
}

// otherSpellings gives the operator that is meant by a word from Nqthm, Piton or another language.
var otherSpellings = map[string]string{
	"PLUS": "+", "DIFFERENCE": "-", "TIMES": "*", "LESSP": "<", "LEQ": "<=", "=<": "<=", "EQUAL": "=", "EQ": "=",
	"==": "=", "IFF": "=", "GEQ": ">=", "GREATERP": ">", "&&": "AND", "LENGTH": "ROOM",
	"/": "QUOTIENT", "DIV": "QUOTIENT", "FLOOR": "QUOTIENT", "%": "REMAINDER", "MOD": "REMAINDER", "MODULO": "REMAINDER", "REM": "REMAINDER",
	"^": "EXPT", "**": "EXPT", "EXP": "EXPT", "POW": "EXPT", "ALL": "FORALL", "EVERY": "FORALL", "SOME": "EXISTS", "ITE": "IF",
	"FETCH": "CELL", "AREF": "CELL", "SELECT": "CELL", "DISJOINT": "APART", "PERMUTATION": "PERMUTED",
}

func signatureOf(name string) (signature, bool) {
	at := slices.IndexFunc(signatures, func(s signature) bool { return s.op.String() == name })
	if at < 0 {
		return signature{}, false
	}
	return signatures[at], true
}

// isBareOperator reports whether a node is an operator's name that means nothing else here.
func (k *termChecker) isBareOperator(node *sexp.Node) bool {
	_, isOperator := signatureOf(node.Name())
	return isOperator && !k.isName(node.Name())
}

// reportBareOperator reports an operator among some terms, where it has lost its parentheses and
// the terms after it would only mislead. It returns whether there was one.
func (k *termChecker) reportBareOperator(terms []sexp.Node) bool {
	for i := range terms {
		if k.isBareOperator(&terms[i]) && !k.mayLackNames() {
			k.fail(&terms[i], "an operator comes first in its own parentheses, as in (%s …)", terms[i].Brief())
			return true
		}
	}
	return false
}

// termOf checks a term that its user, an operator or a clause, needs to be of a kind.
func (k *termChecker) termOf(want sortKind, node *sexp.Node, user string) *contract.Term {
	return k.termLike(sortOf(want), node, user)
}

func (k *termChecker) termLike(want *termSort, node *sexp.Node, user string) *contract.Term {
	term, got := k.term(node, want.known().kind)
	fits := unify(want, got)
	if !fits {
		k.wrongSort(want, got, node, user)
	}
	return term
}

// broken is the result of checking a term with an error.
func broken() (*contract.Term, *termSort) { return nil, sortOf(openKind) }

// term checks a term. want is the kind that its place calls for, which decides what an area's name
// means. The caller checks that the term is of that kind.
func (k *termChecker) term(node *sexp.Node, want sortKind) (*contract.Term, *termSort) {
	k.parts++
	switch {
	case node.Big() != nil:
		return &contract.Term{Op: contract.Number, Span: node.Span, Value: node.Big()}, sortOf(numberValue)
	case node.Kind == sexp.Symbol:
		return k.name(node, want)
	case node.Head() == "" || node.Tail() != nil || node.Flags&sexp.Abbreviated != 0:
		k.fail(node, "a term is an integer, a name, or an operator and its arguments, as in (<= N 100); found %s", node.Brief())
		return broken()
	}
	word, args := &node.Items()[0], node.Items()[1:]
	s, known := signatureOf(word.Name())
	if !known {
		return k.call(node)
	}
	k.mark(word, Operator, -1)
	lost := k.reportBareOperator(args)
	if lost {
		return broken()
	}
	if len(args) < s.least || len(args) > s.most {
		k.wrongCount(node, s)
		return broken()
	}
	term := &contract.Term{Op: s.op, Span: node.Span}
	switch s.op {
	case contract.Old:
		return k.old(term, node, want)
	case contract.Stack:
		return k.stack(term, node)
	case contract.Let:
		return k.let(term, args, want)
	case contract.If:
		return k.conditional(term, args, want)
	case contract.Cell:
		address := sortOf(addressValue)
		term.Args = []*contract.Term{k.termLike(address, &args[0], "CELL"), k.termOf(numberValue, &args[1], "CELL")}
		return term, address.cell
	case contract.Forall, contract.Exists, contract.Sum, contract.Count:
		k.overRange(term, args)
	case contract.Equal:
		k.equal(term, args)
	default:
		for i := range args {
			term.Args = append(term.Args, k.termOf(s.takes[i%len(s.takes)], &args[i], word.Name()))
		}
	}
	return term, sortOf(s.gives)
}

func (k *termChecker) equal(term *contract.Term, args []sexp.Node) {
	left, sort := k.term(&args[0], numberValue)
	k.comparisons = append(k.comparisons, comparison{term, sort, &args[0]})
	if sort.is(addressValue) {
		// The left side will get the error, and the right side needs no second one.
		sort = sortOf(openKind)
	}
	term.Args = []*contract.Term{left, k.termLike(sort, &args[1], "=")}
}

func (k *termChecker) conditional(term *contract.Term, args []sexp.Node, want sortKind) (*contract.Term, *termSort) {
	test := k.termOf(truthValue, &args[0], "IF")
	yes, sort := k.term(&args[1], want)
	no, other := k.term(&args[2], cmp.Or(want, sort.known().kind))
	agree := unify(sort, other)
	if !agree {
		k.fail(&args[2], "the branches of IF must be alike, but %s is %s and %s is %s", args[1].Brief(), sort, args[2].Brief(), other)
		return broken()
	}
	term.Args = []*contract.Term{test, yes, no}
	return term, sort
}

func (k *termChecker) old(term *contract.Term, node *sexp.Node, want sortKind) (*contract.Term, *termSort) {
	inner, wasOld := &node.Items()[1], k.isOld
	k.isOld = true
	arg, sort := k.term(inner, want)
	k.isOld = wasOld
	switch {
	case arg == nil:
		return broken()
	case k.clause == ":REQUIRES":
		replace(k.fail(node, "OLD belongs in :ensures or an invariant; in :requires, %s is already the value on the call", inner.Brief()), node, inner.Text())
		return broken()
	case arg.Op == contract.Taken && k.invariant == nil:
		// Here a taken name already means its value on the call.
		return arg, sort
	}
	term.Args = []*contract.Term{arg}
	term.Tag = arg.Tag
	return term, sort
}

func (k *termChecker) wrongCount(node *sexp.Node, s signature) {
	count, advice := len(node.Items())-1, ""
	if s.most > s.least {
		advice = " or more"
	}
	text := fmt.Sprintf("%s takes %s%s, but has %d", s.op, words.Count(s.least, "argument"), advice, count)
	switch {
	case examples[s.op] != "":
		text += "; write it as in " + examples[s.op]
	case count > s.most && s.op >= contract.Less && s.op <= contract.Greater:
		text += "; write a comparison for each pair"
	}
	k.fail(node, "%s", text)
}

func (k *termChecker) unknownOperator(node *sexp.Node) {
	items := node.Items()
	word := &items[0]
	var names []string
	for _, s := range signatures {
		names = append(names, s.op.String())
	}
	near := otherSpellings[word.Name()]
	// Among words of a letter or two, any is near any other.
	if near == "" && len(word.Name()) > 2 {
		near = cmp.Or(k.suggest(word.Name(), k.definitionNames.names, len(k.definitions)), words.Nearest(word.Name(), slices.Values(names)))
	}
	switch tag := piton.TypeNamed(word.Name()); {
	case len(items) == 3 && k.isBareOperator(&items[1]):
		k.fail(node, "the operator comes first: write (%s %s %s)", items[1].Brief(), word.Brief(), items[2].Brief())
	case len(items) == 2 && (tag == piton.Nat || tag == piton.Int || tag == piton.Bool):
		replace(k.fail(node, "a value in a contract has no tag; write %s", items[1].Brief()), node, items[1].Text())
	case k.definitionNames.incomplete:
		k.malformed, k.suppressedError = true, true
	case near != "":
		replace(k.fail(word, "no operator %s; did you mean %s?", word.Brief(), near), word, near)
	default:
		k.fail(word, "no operator %s; there are %s, and (:define …) adds more", word.Brief(), words.List(names, "and"))
	}
}
