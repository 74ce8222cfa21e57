package proper

import (
	"fmt"
	"maps"
	"math/big"
	"slices"

	"piton-lsp/piton"
	"piton-lsp/piton/contract"
	"piton-lsp/syntax/diag"
	"piton-lsp/syntax/sexp"
	"piton-lsp/syntax/words"
)

// isName reports whether a word means a value here, or would in another clause.
func (k *termChecker) isName(name string) bool {
	return k.bound[name] != nil || k.findLocal(name) != nil || k.parameters.find(name) != nil || k.areas.find(name) != nil
}

// mayLackNames reports whether the declaration of a name may have been too broken to read.
func (k *termChecker) mayLackNames() bool {
	return k.parameters.incomplete || k.invariant != nil && k.invariant.locals.incomplete
}

func (k *termChecker) isReturned(parameter *nameEntry) bool {
	return int(parameter.index) >= len(k.contract.Takes)
}

func (k *termChecker) seesReturned() bool { return k.clause == ":ENSURES" && !k.isOld }

// name resolves a name. Bound names come first, then the locals in an invariant, the contract's own
// names, the data areas, and T and F. A returned name hides an area only where it has a value.
func (k *termChecker) name(node *sexp.Node, want sortKind) (*contract.Term, *termSort) {
	name := node.Name()
	local, parameter, area := k.findLocal(name), k.parameters.find(name), k.areas.find(name)
	// Another file's data area must not take over a truth value, or that file could choose what the term says.
	isContested := (name == "T" || name == "F") && area != nil && area.node.File != node.File && !k.files.Outranks(area.node.File, node.File)
	switch bound := k.bound[name]; {
	case bound != nil:
		k.mark(node, BoundName, bound.index)
		return &contract.Term{Op: contract.Bound, Span: node.Span, Name: name}, bound.sort
	case local != nil:
		return k.local(node, local)
	case parameter != nil && (k.seesReturned() || !k.isReturned(parameter) || area == nil):
		return k.parameter(node, parameter)
	case isContested && want != addressValue && k.isFlag(int(area.index)):
		k.fail(node, "%s could be the truth value or a data area of another file; rename the area, or write (CELL %[1]s 0) for its value", node.Brief()).
			Note(area.node.Span, "%s is declared here", node.Brief())
		return broken()
	case area != nil && !k.mayLackNames() && !(isContested && want == truthValue):
		return k.area(node, want)
	case name == "T" || name == "F":
		k.mark(node, Keyword, -1)
		term := &contract.Term{Op: contract.Truth, Span: node.Span, Value: new(big.Int)}
		if name == "T" {
			term.Value.SetInt64(1)
		}
		return term, sortOf(truthValue)
	}
	k.unknownName(node)
	return broken()
}

func (k *termChecker) parameter(node *sexp.Node, entry *nameEntry) (*contract.Term, *termSort) {
	k.mark(node, ParameterName, k.index)
	switch {
	case !k.isReturned(entry):
		return k.taken(node, int(entry.index))
	case k.seesReturned():
		index := int(entry.index) - len(k.contract.Takes)
		t := k.contract.Returns[index].Type
		return &contract.Term{Op: contract.Returned, Span: node.Span, Name: entry.name, Index: index, Tag: t.Tag}, sortOfType(t)
	case k.invariant != nil:
		k.fail(node, "%s is returned, so it has no value at a label; name the local that holds it, or (STACK 0) for the top of the stack", node.Brief())
	case k.clause == ":ENSURES":
		k.fail(node, "%s is returned, so it has no value on the call; to use it under OLD, bind it outside, as in (LET ((X %[1]s)) (OLD …))", node.Brief())
	case k.clause == ":REQUIRES":
		k.fail(node, "%s is returned, so it has no value on the call; move this term to :ensures", node.Brief())
	default:
		k.fail(node, "%s is returned, so it has no value on the call, which this clause is about", node.Brief())
	}
	return broken()
}

func (k *termChecker) taken(node *sexp.Node, index int) (*contract.Term, *termSort) {
	t := k.contract.Takes[index].Type
	return &contract.Term{Op: contract.Taken, Span: node.Span, Name: node.Name(), Index: index, Tag: t.Tag}, sortOfType(t)
}

// area gives an area's name its meaning. That of a one-cell area is the cell's value, unless an
// address is wanted and the cell holds none. Any other is the address of the first cell.
func (k *termChecker) area(node *sexp.Node, want sortKind) (*contract.Term, *termSort) {
	index := k.resolve(&k.areas, AreaName, node, false)
	area, length := k.state.Areas[index], k.areaLengths[index]
	if length < 1 || area.Values.Len != length || area.Values.At(0).Type == piton.Any {
		k.malformed = true
		return broken()
	}
	tag := k.cellTag(index)
	term := &contract.Term{Op: contract.AreaStart, Span: node.Span, Name: area.Name, Index: index}
	switch {
	case length == 1 && (want != addressValue || tag == piton.Addr):
		term.Op, term.Tag = contract.Area, tag
		return term, sortOf(kindsOfTags[tag])
	case want != addressValue && want != openKind:
		k.fail(node, "data area %s has %s, and only the name of a one-cell area means a value; its first cell is (CELL %[1]s 0)", node.Brief(), words.Count(length, "cell")).
			Note(area.NameSpan, "%s is declared here", node.Brief())
		return broken()
	}
	return term, &termSort{kind: addressValue, cell: sortOf(kindsOfTags[tag])}
}

// isFlag reports whether an area is one cell that holds a Boolean.
func (c *checker) isFlag(area int) bool {
	values := c.state.Areas[area].Values
	return values.Len == 1 && values.At(0).Type == piton.Bool
}

// cellTag returns the type that all the cells of an area are declared with, or Any if they differ.
func (c *checker) cellTag(area int) piton.Type {
	tag, isKnown := c.cellTags[area]
	if isKnown {
		return tag
	}
	values := c.state.Areas[area].Values
	tag = values.At(values.Len - 1).Type
	// An area may have millions of cells, and one that mixes types shows it early.
	const examined = 4096
	for i := range min(values.Len, examined) {
		if values.At(i).Type != tag {
			tag = piton.Any
		}
	}
	if c.cellTags == nil {
		c.cellTags = map[int]piton.Type{}
	}
	c.cellTags[area] = tag
	return tag
}

func (k *termChecker) unknownName(node *sexp.Node) {
	k.malformed = true
	if k.mayLackNames() || k.areas.incomplete {
		k.suppressedError = true
		return
	}
	what := fmt.Sprintf("no name %s in the contract of %s", node.Brief(), words.Clip(k.contract.Name, 60))
	advice := "a term may use the names of :takes and :returns, and data areas"
	switch {
	case k.definition != nil:
		what = fmt.Sprintf("no name %s in the definition of %s", node.Brief(), words.Clip(k.definition.Name, 60))
		advice = "a definition may use its formals, and data areas"
	case k.invariant != nil:
		advice = "an invariant may use the routine's locals, the names of :takes, and data areas"
	}
	repeated := k.reportRepeat(node, diag.BadContract, what)
	if repeated {
		return
	}
	near := k.nearName(node.Name())
	switch {
	case k.definitionNames.find(node.Name()) != nil:
		k.fail(node, "a definition is called in parentheses, as in (%s …)", node.Brief())
	case near != "":
		replace(k.fail(node, "%s; did you mean %s?", what, near), node, near)
	default:
		k.fail(node, "%s; %s", what, advice)
	}
}

// nearName returns a name in scope that a word may be a misspelling of, or "".
func (k *termChecker) nearName(name string) string {
	// The names are sorted only when the budget for suggestions allows a look at them.
	bound := func(yield func(string) bool) { slices.Values(slices.Sorted(maps.Keys(k.bound)))(yield) }
	near := k.suggest(name, bound, len(k.bound))
	tables := []*nameTable{&k.parameters, &k.areas}
	if k.invariant != nil {
		tables = slices.Insert(tables, 0, &k.invariant.locals)
	}
	for _, table := range tables {
		if near == "" {
			near = k.suggest(name, table.names, len(table.entries))
		}
	}
	return near
}
