package proper

import (
	"slices"

	"piton-lsp/piton/contract"
	"piton-lsp/syntax/diag"
	"piton-lsp/syntax/sexp"
	"piton-lsp/syntax/source"
)

// A file may have a contract or a definition with the same name as one in a file that it includes.
// Its own then overrides the other. That is what lets a grader's file include a student's.
//
// An overridden definition still serves the file that wrote it. An overridden contract is not
// checked by tests or proofs, but its invariants become hints for the contract that overrides it.

// overridden marks the directives for which an outranking file has one of the same name.
func (c *checker) overridden(forms []*sexp.Node, nameOf func(form *sexp.Node) string) map[*sexp.Node]bool {
	filesWith := map[string][]*source.File{}
	for _, form := range forms {
		name := nameOf(form)
		if name != "" && !slices.Contains(filesWith[name], form.File) {
			filesWith[name] = append(filesWith[name], form.File)
		}
	}
	marked := map[*sexp.Node]bool{}
	for _, form := range forms {
		marked[form] = slices.ContainsFunc(filesWith[nameOf(form)], func(other *source.File) bool { return c.files.Outranks(other, form.File) })
	}
	return marked
}

func routineOfContract(form *sexp.Node) string {
	if items := form.Items(); len(items) > 1 {
		return items[1].Name()
	}
	return ""
}

func nameOfDefinition(form *sexp.Node) string {
	if items := form.Items(); len(items) > 1 {
		return items[1].Head()
	}
	return ""
}

// fileTables holds a name space for each file.
type fileTables map[*source.File]*nameTable

func (t fileTables) of(file *source.File) *nameTable {
	if t[file] == nil {
		t[file] = new(nameTable)
	}
	return t[file]
}

// findDefinition returns the definition that a word calls, or nil. A file sees its own first, and then
// those of the files that it includes, so that being included does not change what its terms mean.
func (c *checker) findDefinition(word *sexp.Node) *nameEntry {
	outermost := c.definitionNames.find(word.Name())
	if outermost == nil || len(c.overriddenDefinitions) == 0 || !c.files.Outranks(outermost.node.File, word.File) {
		return outermost
	}
	if own := c.overriddenDefinitions.of(word.File).find(word.Name()); own != nil {
		return own
	}
	var nearest *nameEntry
	for file, table := range c.overriddenDefinitions {
		entry := table.find(word.Name())
		if entry != nil && c.files.Outranks(word.File, file) && (nearest == nil || entry.index < nearest.index) {
			nearest = entry
		}
	}
	if nearest != nil {
		return nearest
	}
	return outermost
}

// quietly does some checking whose findings are not reported, and returns whether it found no error.
func (c *checker) quietly(work func()) (isClean bool) {
	problems, suppressed, reported := c.Problems, c.suppressedError, c.reported
	c.Problems, c.suppressedError, c.reported = diag.List{}, false, nil
	work()
	isClean = c.Problems.Errors == 0 && !c.suppressedError
	c.Problems, c.suppressedError, c.reported = problems, suppressed, reported
	return isClean
}

// checkOverridden resolves the names of an overridden contract, for the editor, and gives its
// invariants to the contract that overrides it. That is nil if it is ill-formed.
func (c *checker) checkOverridden(form *sexp.Node, index int, overriding *contract.Contract) {
	k := c.newContractChecker(form, index)
	c.quietly(func() { k.check(form, new(nameTable)) })
	if overriding == nil {
		return
	}
	// The hints are read a second time, and their names must not get a second mark.
	wasMarking := c.marking
	c.marking = false
	defer func() { c.marking = wasMarking }()
	parameters := takenAs(k.contract.Takes, &k.parameters, len(overriding.Takes))
	clauses := form.Items()[2:]
	for i := range clauses {
		if clauses[i].Head() == ":INVARIANT" {
			c.addHints(&clauses[i], parameters, overriding)
		}
	}
}

// takenAs returns a table in which one contract's names for the taken values mean those of another,
// which takes count values. Both lists end at the top of the stack, so they are matched from there.
func takenAs(takes []contract.Parameter, names *nameTable, count int) nameTable {
	var table nameTable
	for _, entry := range names.entries {
		index := int(entry.index) + count - len(takes)
		if int(entry.index) < len(takes) && index >= 0 {
			table.define(entry.node, index)
		}
	}
	return table
}

// addHints reads each term of an :invariant alone, with the types that the overriding contract takes.
// One that is ill-formed there is left out.
func (c *checker) addHints(clause *sexp.Node, parameters nameTable, overriding *contract.Contract) {
	items := clause.Items()
	for i := 2; i < len(items); i++ {
		single := sexp.NewList([]sexp.Node{items[0], items[1], items[i]}, 0, clause.Span)
		trial := &contract.Contract{Name: overriding.Name, Program: overriding.Program, Takes: overriding.Takes}
		k := &termChecker{checker: c, contract: trial, parameters: parameters}
		isClean := c.quietly(func() { k.checkInvariants([]*sexp.Node{&single}) })
		if isClean && !k.malformed && k.called <= maxContractParts {
			overriding.Hints = append(overriding.Hints, trial.Invariants...)
		}
	}
}
