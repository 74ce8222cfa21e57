package proper

import (
	"maps"
	"slices"
	"strings"

	"piton-lsp/piton"
	"piton-lsp/piton/contract"
	"piton-lsp/syntax/diag"
	"piton-lsp/syntax/sexp"
	"piton-lsp/syntax/source"
	"piton-lsp/syntax/words"
)

// A Test is a (:test …) directive. It may run if its Result has a State.
type Test struct {
	Name string
	// Span is the whole directive.
	Span, NameSpan source.Span
	// State is where the test starts. Its areas are the file's, then those that the test adds.
	State *piton.State
	// Contracts are the file's, which the run must keep.
	Contracts []*contract.Contract
	// MaxSteps, unless it is 0, is the test's own limit, which replaces that of the command.
	MaxSteps uint64

	// PSW is the expected psw, and PSWSpan its clause, or else the test's name.
	PSW     string
	PSWSpan source.Span
	// Temp is the whole expected temporary stack, from the top, unless TempSpan is nowhere.
	Temp     []piton.Object
	TempSpan source.Span
	Data     []ExpectedArea
}

// An ExpectedArea gives all the final values of the area of a test's state with that index.
type ExpectedArea struct {
	Index int
	Area  *piton.Area
}

func (c *checker) checkTest(form *sexp.Node, names *nameTable) {
	items, _ := c.properList(form, diag.BadDirective, "a directive")
	if len(items) < 2 || items[1].Name() == "" {
		c.report(form, diag.BadDirective, ":test takes a name first, as in (:test ADDS (:call ADD (NAT 1) (NAT 2)) (:expect (:temp-stk (NAT 3))))")
		return
	}
	name := &items[1]
	earlier := names.define(name, 0)
	if earlier != nil {
		c.report(name, diag.DuplicateTest, "test %s is already defined; rename this one", name.Brief()).Note(earlier.node.Span, "first defined here")
	}
	state := *c.Outline
	test := &Test{Name: name.Name(), Span: form.Span, NameSpan: name.Span, State: &state, Contracts: c.Contracts, PSW: piton.Halt, PSWSpan: name.Span}
	c.Tests = append(c.Tests, test)
	c.state = &state
	defer func() { c.state = c.Outline }()

	clauses := c.clauses(items[2:], diag.BadDirective, ":DATA", ":CALL", ":EXPECT", ":MAX-STEPS")
	test.MaxSteps = c.checkMaxSteps(clauses[":MAX-STEPS"])
	if data := clauses[":DATA"]; data != nil {
		// Each such test has its own table of all the areas.
		const maxTestAreas = 2_000_000
		c.testAreas += len(state.Areas)
		if c.testAreas > maxTestAreas {
			repeated := c.reportRepeat(data, diag.LimitExceeded, "too many tests with data")
			if !repeated {
				c.report(data, diag.LimitExceeded, "the tests with :data, times the data areas, are past the limit of %s", words.Number(maxTestAreas))
			}
			return
		}
		undo := c.overlay(data.Items()[1:])
		defer undo()
	}
	if call := clauses[":CALL"]; call != nil {
		c.checkCall(call)
	} else if c.Start.File == nil && len(clauses) == len(items[2:]) {
		c.report(name, diag.BadDirective, "test %s needs a (:call PROGRAM argument …), since the file has no entry", name.Brief())
	}
	if expect := clauses[":EXPECT"]; expect != nil {
		c.checkExpectations(test, c.clauses(expect.Items()[1:], diag.BadDirective, ":TEMP-STK", ":DATA", ":PSW"))
	}
}

// checkMaxSteps returns the limit that a clause gives, or 0 if there is none.
func (c *checker) checkMaxSteps(clause *sexp.Node) uint64 {
	const shape = ":max-steps takes one number, as in (:max-steps 1000)"
	if clause == nil {
		return 0
	}
	items := clause.Items()
	if len(items) < 2 {
		c.report(clause, diag.BadDirective, shape)
		return 0
	}
	switch steps := items[1].Big(); {
	case len(items) > 2:
		c.report(&items[2], diag.BadDirective, shape)
	case steps == nil || steps.Sign() <= 0:
		c.report(&items[1], diag.BadDirective, ":max-steps takes a whole number from 1 up, without a tag; found %s", items[1].Brief())
	case !steps.IsUint64():
		c.report(&items[1], diag.BadDirective, ":max-steps must be below 2^64; found %s", items[1].Brief())
	default:
		return steps.Uint64()
	}
	return 0
}

// clauses sorts the parts of a directive by their heads, each of which may come once.
func (c *checker) clauses(items []sexp.Node, code diag.Code, allowed ...string) map[string]*sexp.Node {
	return c.repeatingClauses(items, code, nil, allowed...)
}

// repeatingClauses is like clauses, but those whose heads are in lists may repeat, and go there.
func (c *checker) repeatingClauses(items []sexp.Node, code diag.Code, lists map[string]*[]*sexp.Node, allowed ...string) map[string]*sexp.Node {
	found := map[string]*sexp.Node{}
	for i := range items {
		clause, head := &items[i], items[i].Head()
		switch {
		case !slices.Contains(allowed, head):
			at := clause
			if head != "" {
				at = &clause.Items()[0]
			}
			d := c.report(at, code, "expected a clause that starts with %s; found %s", strings.ToLower(words.List(allowed, "or")), at.Brief())
			if near := words.Nearest(head, slices.Values(allowed)); near != "" {
				replace(d, at, near)
			}
		case found[head] != nil:
			c.report(&clause.Items()[0], code, "%s comes twice here; merge the two", strings.ToLower(head))
		default:
			c.properList(clause, code, "a clause")
			c.mark(&clause.Items()[0], Keyword, -1)
			if list := lists[head]; list != nil {
				*list = append(*list, clause)
			} else {
				found[head] = clause
			}
		}
	}
	return found
}

// overlay adds or replaces data areas for one test, and returns the function that undoes it.
func (c *checker) overlay(forms []sexp.Node) (undo func()) {
	table, lengths, dataWords := c.areas, c.areaLengths, c.dataWords
	c.areas.entries, c.areas.byName = slices.Clone(table.entries), maps.Clone(table.byName)
	c.areaLengths = slices.Clone(lengths)
	c.state.Areas = slices.Clone(c.state.Areas)

	var fresh []*piton.Area
	for i := range forms {
		entry := table.find(forms[i].Head())
		if entry == nil || slices.Contains(fresh, c.state.Areas[entry.index]) {
			before := len(c.state.Areas)
			c.declareArea(&forms[i])
			fresh = append(fresh, c.state.Areas[before:]...)
			continue
		}
		area := c.newArea(&forms[i])
		name := &forms[i].Items()[0]
		index := c.resolve(&c.areas, AreaName, name, true)
		c.dataWords -= max(0, lengths[index])
		length := c.measure(&forms[i])
		if highest := c.highest[index]; length != unknownLength && highest.offset >= length {
			c.report(name, diag.OutOfRange, "the file has an address at offset %d of %s, so the area needs at least %s here",
				highest.offset, name.Brief(), words.Count(highest.offset+1, "value")).Note(highest.node.Span, "the address")
		}
		c.state.Areas[index], c.areaLengths[index] = area, length
		fresh = append(fresh, area)
	}
	for _, area := range fresh {
		c.checkValues(area)
	}
	return func() {
		for i := range table.entries {
			table.entries[i].used = c.areas.entries[i].used
		}
		c.areas, c.areaLengths, c.dataWords = table, lengths, dataWords
	}
}

func (c *checker) checkExpectations(test *Test, clauses map[string]*sexp.Node) {
	if clause := clauses[":TEMP-STK"]; clause != nil {
		c.mark(clause, ObjectsForm, -1)
		test.Temp = c.objects(clause.Items()[1:])
		test.TempSpan = clause.Span
	}
	if clause := clauses[":PSW"]; clause != nil {
		if items := clause.Items(); len(items) == 2 && items[1].Unquoted().Name() != "" {
			test.PSW, test.PSWSpan = items[1].Unquoted().Name(), clause.Span
		} else {
			c.report(clause, diag.BadDirective, ":psw takes one name, such as HALT or ILLEGAL-ADD-NAT-INSTRUCTION")
		}
	}
	if clause := clauses[":DATA"]; clause != nil {
		forms := clause.Items()[1:]
		for i := range forms {
			c.expectArea(test, &forms[i])
		}
	}
}

func (c *checker) expectArea(test *Test, form *sexp.Node) {
	area := c.newArea(form)
	if area == nil {
		return
	}
	index := c.resolve(&c.areas, AreaName, &form.Items()[0], false)
	dataWords := c.dataWords
	c.dataWords = 0
	c.measure(form)
	c.dataWords = dataWords
	c.checkValues(area)
	if index >= 0 {
		test.Data = append(test.Data, ExpectedArea{index, area})
	}
}
