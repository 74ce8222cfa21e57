package scheme

import (
	"slices"
	"strings"

	"piton-lsp/syntax/diag"
	"piton-lsp/syntax/sexp"
	"piton-lsp/syntax/source"
	"piton-lsp/syntax/words"
)

// A Test is a top-level (:test name expression expected), with any clauses.
type Test struct {
	At, NameAt       source.Span
	Name             string
	Actual, Expected Expr
	// After counts the forms of the program's Body that stand before it.
	After int
	// AnyValue is set if the test names no value. Expected is then an *Unspecified.
	AnyValue bool
	// Input, Output and Fails are nil unless the test has that clause.
	Input, Output, Fails *TestClause
	// MaxSteps is 0 unless the test has a step limit of its own.
	MaxSteps uint64
}

// A TestClause is a test's (:input …), (:output …) or (:fails …), with its strings joined.
type TestClause struct {
	At   source.Span
	Text string
}

// IsMarked reports whether the test's compiled code marks where its expression begins. Its clauses are
// about that expression, and not about the forms that run before it.
func (t *Test) IsMarked() bool { return t.Input != nil || t.Output != nil || t.Fails != nil }

var testClauses = []Form{
	{":input", "(:input string …)", "In a test, gives the text that the expression reads from standard input.", both, -1},
	{":output", "(:output string …)", "In a test, expects exactly this text on standard output while the expression runs.", both, -1},
	{":fails", "(:fails) or (:fails string)", "In a test, expects the expression to fail, with the string somewhere in the message.", both, -1},
	{":max-steps", "(:max-steps count)", "Gives a test a step limit of its own.", both, -1},
}

// TestClauses describes the clauses that a test may have. Their names are keywords only there.
func TestClauses() []Form { return slices.Clone(testClauses) }

func testClauseNames() (names []string) {
	for _, clause := range testClauses {
		names = append(names, clause.Name)
	}
	return names
}

func (p *parser) test(form *sexp.Node) {
	p.noteKeyword(form)
	items := form.Items()
	if len(items) < 3 || form.Tail() != nil || items[1].Kind != sexp.Symbol && items[1].Kind != sexp.String {
		p.malformed(form)
		return
	}
	test := &Test{At: form.Span, NameAt: items[1].Span, Name: items[1].Name(), After: len(p.Body)}
	if items[1].Kind == sexp.String {
		test.Name = StringValue(&items[1])
	}
	var expressions []*sexp.Node
	seen, isProper := map[string]bool{}, true
	for i := 2; i < len(items); i++ {
		if p.isMeantAsClause(&items[i], len(expressions)) {
			isProper = p.testClause(test, &items[i], seen) && isProper
		} else {
			expressions = append(expressions, &items[i])
		}
	}
	switch count := len(expressions); {
	case count == 0:
		p.malformed(form)
		return
	case count > 2:
		p.malformedAt(form, expressions[2])
		return
	case count == 2 && test.Fails != nil:
		p.bad(expressions[1].Anchor(), diag.BadSyntax, "an expression that fails has no value; remove this, or the :fails")
	case count == 1 && test.Output == nil && test.Fails == nil && isProper && form.Flags&sexp.Unclosed == 0:
		p.bad(form.Anchor(), diag.BadSyntax, "this test expects nothing; after its expression, write the value, (:output string) or (:fails)")
	}
	test.Actual = p.expr(expressions[0])
	test.AnyValue = len(expressions) == 1
	if test.AnyValue {
		test.Expected = &Unspecified{Node{test.NameAt}}
	} else {
		test.Expected = p.expr(expressions[1])
	}
	p.Tests = append(p.Tests, test)
}

// isMeantAsClause tells a test's clause, even a misspelled one, from an expression. A name that starts
// with a colon may also be a procedure's, so any other counts only where no expression can stand.
func (p *parser) isMeantAsClause(item *sexp.Node, expressionsBefore int) bool {
	head := item.Head()
	if !strings.HasPrefix(head, ":") || p.meaningOf(head).isVariable() {
		return false
	}
	names := testClauseNames()
	return expressionsBefore >= 2 || head == ":expect" || slices.Contains(names, head) || words.Nearest(head, slices.Values(names)) != ""
}

// testClause adds a clause to a test, or reports what is wrong with it and returns false.
func (p *parser) testClause(test *Test, clause *sexp.Node, seen map[string]bool) bool {
	name, nameAt, operands := clause.Head(), clause.Items()[0].Span, clause.Items()[1:]
	names := testClauseNames()
	index := slices.Index(names, name)
	if index < 0 {
		d := p.Problems.Add(nameAt, diag.BadSyntax, "a test has no clause %s; it takes %s", words.Clip(name, 40), words.List(names, "and"))
		if meant := words.Nearest(name, slices.Values(names)); meant != "" {
			d.Fixes = []diag.Fix{{Title: "Change to " + meant, Edits: []source.Edit{{Span: nameAt, Text: meant}}}}
		}
		return false
	}
	p.noteKeyword(clause)
	refuse := func(at source.Span, why string) bool {
		if !clause.HasBad() && clause.Flags&sexp.Unclosed == 0 {
			p.bad(at, diag.BadSyntax, "%s %s", name, why)
		}
		return false
	}
	if seen[name] {
		return refuse(nameAt, "is given twice in this test")
	}
	seen[name] = true
	hasTooFew := len(operands) == 0 && name != ":fails"
	hasTooMany := len(operands) > 1 && (name == ":fails" || name == ":max-steps")
	if hasTooFew || hasTooMany || clause.Tail() != nil {
		at := nameAt
		if hasTooMany {
			at = operands[1].Anchor()
		}
		return refuse(at, "is written "+testClauses[index].Syntax)
	}
	if name == ":max-steps" {
		count, _ := operands[0].Int64()
		if count < 1 {
			return refuse(operands[0].Anchor(), "needs a whole number of at least 1, and below 2^63")
		}
		test.MaxSteps = uint64(count)
		return true
	}
	var text strings.Builder
	for i := range operands {
		if operands[i].Kind != sexp.String {
			return refuse(operands[i].Anchor(), "needs a string in double quotes here")
		}
		text.WriteString(StringValue(&operands[i]))
	}
	fields := map[string]**TestClause{":input": &test.Input, ":output": &test.Output, ":fails": &test.Fails}
	*fields[name] = &TestClause{clause.Span, text.String()}
	return true
}
