package proper

import (
	"slices"
	"strings"

	"piton-lsp/piton"
	"piton-lsp/piton/contract"
	"piton-lsp/syntax/diag"
	"piton-lsp/syntax/sexp"
	"piton-lsp/syntax/words"
)

func (c *checker) checkContracts() {
	var routines nameTable
	isOverridden := c.overridden(c.Source.Contracts, routineOfContract)
	byRoutine := map[string]*contract.Contract{}
	for index, form := range c.Source.Contracts {
		if isOverridden[form] {
			continue
		}
		k := c.newContractChecker(form, index)
		errors := c.Problems.Errors
		k.check(form, &routines)
		if !k.malformed && c.Problems.Errors == errors && form.Flags&sexp.Unclosed == 0 {
			c.Contracts = append(c.Contracts, k.contract)
			byRoutine[k.contract.Name] = k.contract
		}
	}
	overriddenRoutines := fileTables{}
	for index, form := range c.Source.Contracts {
		if isOverridden[form] {
			c.declareContract(&form.Items()[1], overriddenRoutines.of(form.File))
			c.checkOverridden(form, index, byRoutine[routineOfContract(form)])
		}
	}
	c.Unused = slices.DeleteFunc(c.Unused, func(mark Mark) bool { return c.namedInInvariants[mark.Node] })
}

func (c *checker) newContractChecker(form *sexp.Node, index int) *termChecker {
	return &termChecker{checker: c, index: index, contract: &contract.Contract{Span: form.Span, Program: noProgram}}
}

func (k *termChecker) check(form *sexp.Node, routines *nameTable) {
	items, _ := k.properList(form, diag.BadContract, "a contract")
	if len(items) < 2 || items[1].Name() == "" {
		k.mark(form, ContractForm, noProgram)
		k.fail(form, ":contract takes a routine's name first, as in (:contract HALVE (:takes (N NAT)) (:returns (R NAT)))")
		return
	}
	name := &items[1]
	k.checkRoutine(name, routines)
	k.mark(form, ContractForm, k.contract.Program)

	// Only :invariant may come more than once.
	var invariants []*sexp.Node
	clauses := k.repeatingClauses(items[2:], diag.BadContract, map[string]*[]*sexp.Node{":INVARIANT": &invariants},
		":TAKES", ":REQUIRES", ":CHANGES", ":RETURNS", ":ENSURES", ":INVARIANT", ":ENDS", ":STEPS")
	if len(clauses)+len(invariants) < len(items[2:]) {
		// The clause that was not understood may be the one that declares a name.
		k.malformed = true
		k.parameters.incomplete = true
	}
	k.contract.Takes = k.checkParameters(clauses[":TAKES"], 0)
	k.checkFormals(clauses[":TAKES"], name)
	k.contract.Returns = k.checkParameters(clauses[":RETURNS"], len(k.contract.Takes))
	k.contract.HasReturns = clauses[":RETURNS"] != nil
	k.contract.Requires = k.checkConditions(clauses[":REQUIRES"])
	k.checkChanges(clauses[":CHANGES"])
	k.contract.Ensures = k.checkConditions(clauses[":ENSURES"])
	k.checkEnds(clauses[":ENDS"])
	k.checkSteps(clauses[":STEPS"])
	k.settleComparisons()
	k.checkInvariants(invariants)
	if k.called > maxContractParts {
		k.malformed = true
		k.report(name, diag.LimitExceeded, "with its definitions written out, the contract of %s is past the limit of %s terms", name.Brief(), words.Number(maxContractParts))
	}
}

func (k *termChecker) checkRoutine(name *sexp.Node, routines *nameTable) {
	k.contract.Name = name.Name()
	k.contract.NameSpan = name.Span
	k.contract.Program = k.resolve(&k.programs, ProgramName, name, false)
	if k.contract.Program < 0 {
		k.malformed = true
		return
	}
	isFirst := k.declareContract(name, routines)
	k.malformed = k.malformed || !isFirst
}

// declareContract notes that a routine has a contract, and reports whether it had none before.
func (c *checker) declareContract(name *sexp.Node, routines *nameTable) (isFirst bool) {
	earlier := routines.define(name, 0)
	if earlier == nil {
		return true
	}
	advice := "merge the two"
	if earlier.node.File != name.File {
		advice += ", or write the one that counts in the file that includes both"
	}
	c.report(name, diag.BadContract, "%s already has a contract; %s", name.Brief(), advice).Note(earlier.node.Span, "the first contract")
	return false
}

// checkFormals checks that the taken values are enough to bind the routine's formals.
func (k *termChecker) checkFormals(takes, name *sexp.Node) {
	if k.contract.Program < 0 || k.parameters.incomplete {
		return
	}
	program := k.state.Programs[k.contract.Program]
	if len(k.contract.Takes) >= program.Formals {
		return
	}
	at := name
	if takes != nil {
		at = &takes.Items()[0]
	}
	var sample []string
	for _, formal := range program.Locals[:program.Formals] {
		sample = append(sample, "("+formal.Name+" NAT)")
	}
	k.fail(at, "%s has %s, but its contract takes %d; list them as in (:takes %s)", name.Brief(),
		words.Count(program.Formals, "formal"), len(k.contract.Takes), words.Clip(strings.Join(sample, " "), 80)).
		Note(program.NameSpan, "%s is defined here", name.Brief())
	k.parameters.incomplete = true
}

// checkParameters checks :takes or :returns. A parameter whose type is wrong has the tag Any.
func (k *termChecker) checkParameters(clause *sexp.Node, first int) []contract.Parameter {
	if clause == nil {
		return nil
	}
	items := clause.Items()[1:]
	if len(items) > 0 && items[0].Kind == sexp.Symbol {
		k.parameters.incomplete = true
		k.fail(&items[0], "each name and its type have their own parentheses, as in (%s (%s NAT))", strings.ToLower(clause.Head()), items[0].Brief())
		return nil
	}
	parameters := make([]contract.Parameter, len(items))
	for i := range items {
		parameters[i] = k.checkParameter(&items[i], first+i)
	}
	return parameters
}

func (k *termChecker) checkParameter(form *sexp.Node, index int) contract.Parameter {
	const expected = "expected a name and its type, as in (N NAT); found %s"
	items := form.Items()
	if form.Head() == "" || form.Head()[0] == ':' {
		k.parameters.incomplete = true
		k.fail(form, expected, form.Brief())
		return contract.Parameter{}
	}
	name := &items[0]
	parameter := contract.Parameter{Name: name.Name(), Span: name.Span}
	k.record(Mark{Node: name, Role: ParameterName, Defines: true, Program: noProgram, Index: int32(k.index)})
	earlier := k.parameters.define(name, index)
	switch {
	case earlier != nil:
		k.parameters.incomplete = true
		k.fail(name, "the contract already has the name %s; rename this one", name.Brief()).Note(earlier.node.Span, "first named here")
	case len(items) > 2 && piton.TypeNamed(items[1].Name()) != piton.Any && items[1].Name() != "BOOL" && items[1].Name() != "BITV":
		k.fail(form, "a type of several words has its own parentheses, as in (%s %s)", name.Brief(), form.Cdr().Brief())
	case len(items) != 2 || form.Tail() != nil:
		k.fail(form, expected, form.Brief())
	default:
		parameter.Type = k.checkType(&items[1])
	}
	return parameter
}

var contractTypes = []string{"NAT", "INT", "BOOL", "BITV", "ADDR"}

// checkType returns the zero Type for a wrong one.
func (k *termChecker) checkType(node *sexp.Node) contract.Type {
	word := node
	if node.IsCons() {
		word = &node.Items()[0]
	}
	if !slices.Contains(contractTypes, word.Name()) {
		k.unknownType(word)
		return contract.Type{}
	}
	k.mark(word, Tag, -1)
	tag, items := piton.TypeNamed(word.Name()), node.Items()
	switch {
	case tag == piton.Addr && (len(items) != 2 || node.Tail() != nil):
		k.fail(node, "ADDR takes the type of its area's cells, as in (ADDR NAT)")
	case tag == piton.Addr:
		cell := k.checkType(&items[1])
		if cell.Tag != piton.Any {
			return contract.Type{Tag: tag, Cell: &cell}
		}
	case word == node:
		return contract.Type{Tag: tag}
	case tag == piton.Bool || tag == piton.Bitv:
		replace(k.fail(node, "%s has no range; write it without parentheses", tag), node, tag.String())
	default:
		return k.checkRange(tag, node)
	}
	return contract.Type{}
}

func (k *termChecker) unknownType(word *sexp.Node) {
	near := words.Nearest(word.Name(), slices.Values(contractTypes))
	if near == "" || piton.TypeNamed(word.Name()) != piton.Any {
		k.fail(word, "a contract has no type %s; there are NAT, INT, BOOL, BITV, a range such as (NAT 0 255), and (ADDR type)", word.Brief())
		return
	}
	replace(k.fail(word, "no type %s; did you mean %s?", word.Brief(), near), word, near)
}

func (k *termChecker) checkRange(tag piton.Type, node *sexp.Node) contract.Type {
	items := node.Items()
	if len(items) != 3 || node.Tail() != nil || items[1].Big() == nil || items[2].Big() == nil {
		k.fail(node, "a range is a type and two integers, as in (%s 0 255); for all its values, write %[1]s alone", tag)
		return contract.Type{}
	}
	t := contract.Type{Tag: tag, Low: items[1].Big(), High: items[2].Big()}
	switch w := k.state.WordSize; {
	case t.Low.Cmp(t.High) > 0:
		k.fail(node, "the range is empty, since %s is more than %s; the least value comes first", items[1].Brief(), items[2].Brief())
	case tag == piton.Nat && t.Low.Sign() < 0:
		k.fail(&items[1], "a natural number cannot be negative; a range of integers is (INT %s %s)", items[1].Brief(), items[2].Brief())
	case w > 0 && isEmpty(t, w):
		k.fail(node, "the range is empty in a word of %s: %s", words.Count(w, "bit"), piton.Range(tag, w))
	default:
		return t
	}
	return contract.Type{}
}

func isEmpty(t contract.Type, wordSize int) bool {
	low, high := t.Bounds(wordSize)
	return low.Cmp(high) > 0
}

func (k *termChecker) checkConditions(clause *sexp.Node) []*contract.Term {
	if clause == nil {
		return nil
	}
	k.clause = clause.Head()
	return k.conditions(clause.Items()[1:])
}

func (k *termChecker) conditions(items []sexp.Node) []*contract.Term {
	lost := k.reportBareOperator(items)
	if lost {
		return nil
	}
	terms := make([]*contract.Term, len(items))
	followsError := false
	for i := range items {
		if followsError && !items[i].IsCons() {
			// A misplaced parenthesis has probably left this argument outside its term.
			k.term(&items[i], openKind)
			continue
		}
		terms[i] = k.termOf(truthValue, &items[i], strings.ToLower(k.clause))
		followsError = terms[i] == nil
	}
	return terms
}
