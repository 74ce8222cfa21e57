package proper

import (
	"piton-lsp/internal/shared/termination"
	"piton-lsp/piton/contract"
	"piton-lsp/syntax/diag"
	"piton-lsp/syntax/sexp"
	"piton-lsp/syntax/words"
)

// The prover writes definitions out where they are called. These limits on the terms that result
// stop a chain of definitions in which each calls the last twice.
const (
	maxDefinitionParts = 10_000
	maxContractParts   = 100_000
)

// maxTerminationWork bounds the work on all the recursive definitions of a source.
const maxTerminationWork = 10 * termination.Work

// A definition is a (:define …), with what its calls are checked against.
type definition struct {
	*contract.Definition
	// header is the name and the formals. It and body are nil if the directive has the wrong shape.
	header, body *sexp.Node
	formals      []*boundName
	result       *termSort
	// parts counts the terms of the body, with those of the definitions that it calls.
	parts int

	isStarted, isFinished, isRecursive, isWellFormed bool
}

func (c *checker) checkDefinitions() {
	isOverridden := c.overridden(c.Source.Definitions, nameOfDefinition)
	c.overriddenDefinitions = fileTables{}
	for index, form := range c.Source.Definitions {
		names := &c.definitionNames
		if isOverridden[form] {
			names = c.overriddenDefinitions.of(form.File)
		}
		c.definitions = append(c.definitions, c.declareDefinition(form, index, names))
	}
	for _, d := range c.definitions {
		c.checkDefinition(d)
	}
}

func (c *checker) declareDefinition(form *sexp.Node, index int, names *nameTable) *definition {
	const shape = ":define takes a name with its formals, and one term, as in (:define (TWICE N) (* 2 N))"
	d := &definition{Definition: &contract.Definition{Span: form.Span}, result: sortOf(openKind)}
	c.mark(form, DefinitionForm, index)
	items := form.Items()
	if len(items) < 2 || !items[1].IsCons() || !isValueName(&items[1].Items()[0]) {
		c.definitionNames.incomplete = true
		c.report(form, diag.BadContract, shape)
		return d
	}
	header := items[1].Items()
	name := &header[0]
	d.Name, d.NameSpan = name.Name(), name.Span
	c.record(Mark{Node: name, Role: DefinitionName, Defines: true, Program: noProgram, Index: int32(index)})
	if _, isOperator := signatureOf(d.Name); isOperator {
		c.report(name, diag.BadContract, "%s is already an operator; give the definition another name", name.Brief())
		return d
	}
	earlier := names.define(name, index)
	if earlier != nil {
		c.report(name, diag.BadContract, "%s is already defined; rename or delete one of them", name.Brief()).Note(earlier.node.Span, "first defined here")
		return d
	}
	for i := 1; i < len(header); i++ {
		if !isValueName(&header[i]) {
			c.report(&header[i], diag.BadContract, "a formal of a definition is a name alone, with no type; found %s", header[i].Brief())
			return d
		}
		d.Formals = append(d.Formals, header[i].Name())
		d.formals = append(d.formals, &boundName{node: &header[i], sort: sortOf(openKind)})
	}
	switch {
	case len(items) > 3:
		c.report(&items[3], diag.BadContract, "a definition has one term; join several with AND")
	case len(items) < 3 || form.Tail() != nil || items[1].Tail() != nil:
		c.report(form, diag.BadContract, shape)
	default:
		d.header, d.body = &items[1], &items[2]
	}
	return d
}

// checkDefinition checks a definition after those that it calls, since their sorts decide its own.
func (c *checker) checkDefinition(d *definition) {
	if d.isStarted || d.body == nil {
		return
	}
	d.isStarted = true
	for _, callee := range c.callees(d.body, nil) {
		c.checkDefinition(callee)
	}
	k := &termChecker{checker: c, contract: &contract.Contract{Program: noProgram}, definition: d}
	k.bind(d.formals...)
	body, sort := k.term(d.body, openKind)
	d.Body, d.parts, d.isFinished = body, k.parts+k.called, true
	name := &d.header.Items()[0]
	agree := unify(d.result, sort)
	if !agree {
		k.fail(name, "%s gives %s, but where it calls itself, it needs %s", name.Brief(), sort, d.result)
	}
	k.settleComparisons()
	switch {
	case k.malformed:
	case d.parts > maxDefinitionParts:
		c.report(name, diag.LimitExceeded, "with the definitions that it calls written out, %s is past the limit of %s terms", name.Brief(), words.Number(maxDefinitionParts))
	case !d.isRecursive || c.checkTermination(d, name):
		d.isWellFormed = true
		c.Definitions = append(c.Definitions, d.Definition)
	}
}

// callees appends the definitions that the text of a term calls.
func (c *checker) callees(term *sexp.Node, found []*definition) []*definition {
	if !term.IsCons() {
		return found
	}
	if entry := c.findDefinition(&term.Items()[0]); entry != nil {
		found = append(found, c.definitions[entry.index])
	}
	visit := func(list *sexp.Node, from int) {
		for i := from; i < len(list.Items()); i++ {
			found = c.callees(&list.Items()[i], found)
		}
	}
	// A bound name heads a list too, but is no call.
	switch head, items := term.Head(), term.Items(); {
	case len(items) == 3 && head == "LET":
		for i := range items[1].Items() {
			visit(&items[1].Items()[i], 1)
		}
		visit(term, 2)
	case len(items) == 3 && (head == "FORALL" || head == "EXISTS" || head == "SUM" || head == "COUNT"):
		visit(&items[1], 1)
		visit(term, 2)
	default:
		visit(term, 1)
	}
	return found
}

// checkTermination reports whether a recursive definition is known to end.
func (c *checker) checkTermination(d *definition, name *sexp.Node) bool {
	if c.terminationWork > maxTerminationWork {
		c.report(name, diag.LimitExceeded, "the work of showing that definitions end reached its limit before %s", name.Brief())
		return false
	}
	result := termination.Check(d.Definition)
	c.terminationWork += result.Spent
	switch {
	case result.Ends:
	case result.Call == nil:
		c.report(name, diag.BadContract, "%s has too many cases for the tool to see that it ends; move what does not decide that into other definitions", name.Brief())
	default:
		c.report(name, diag.BadContract, "%s may call itself for ever; each call must lower something that its tests keep from falling without end, "+
			"for negative arguments too, as (IF (<= N 0) …) does for N", name.Brief()).Note(result.Call.Span, "nothing was found that this call lowers towards a bound")
	}
	return result.Ends
}

// call checks a term whose head is no operator.
func (k *termChecker) call(node *sexp.Node) (*contract.Term, *termSort) {
	word, args := &node.Items()[0], node.Items()[1:]
	entry := k.findDefinition(word)
	if entry == nil {
		k.unknownOperator(node)
		return broken()
	}
	k.mark(word, DefinitionName, int(entry.index))
	d := k.definitions[entry.index]
	switch {
	case d.body == nil || d.isFinished && !d.isWellFormed:
		// The definition has its own error.
		k.malformed, k.suppressedError = true, true
	case !d.isFinished && d != k.definition:
		k.fail(word, "%s and %s call each other, but a definition may lead back only to itself; merge them into one", k.definition.header.Items()[0].Brief(), word.Brief())
	case len(args) != len(d.formals):
		k.fail(node, "%s takes %s, but has %d; write it as in %s", word.Brief(), words.Count(len(d.formals), "argument"), len(args), d.header.Brief()).
			Note(d.NameSpan, "%s is defined here", word.Brief())
	default:
		return k.apply(d, node)
	}
	// The names in the arguments still resolve, for the editor.
	for i := range args {
		k.term(&args[i], openKind)
	}
	return broken()
}

func (k *termChecker) apply(d *definition, node *sexp.Node) (*contract.Term, *termSort) {
	copies := map[*termSort]*termSort{}
	sortHere := func(sort *termSort) *termSort { return k.instance(sort, node, copies, 0) }
	if d == k.definition {
		d.isRecursive = true
		sortHere = func(sort *termSort) *termSort { return sort }
	}
	k.called += d.parts
	term := &contract.Term{Op: contract.Call, Span: node.Span, Definition: d.Definition}
	for i, formal := range d.formals {
		term.Args = append(term.Args, k.termLike(sortHere(formal.sort), &node.Items()[1+i], node.Items()[0].Brief()))
	}
	return term, sortHere(d.result)
}
