// Package check finds the mistakes in a parsed Scheme program that show without running it.
//
// Start with [Check]. Scheme binds and types its names as it runs, so all but a constant of many
// megabytes are warnings: the program compiles, and fails only if it reaches the place.
package check

import (
	"slices"
	"sync"

	"piton-lsp/scheme"
	"piton-lsp/scheme/internal/names"
	"piton-lsp/scheme/vlisp/internal/foreign"
	"piton-lsp/scheme/vlisp/sbc"
	"piton-lsp/scheme/vlisp/standard"
	"piton-lsp/syntax/diag"
	"piton-lsp/syntax/sexp"
	"piton-lsp/syntax/words"
)

type checker struct {
	problems  diag.List
	others    Others
	namesakes namesakes
	// usedEarly is needed only by a program that defines a standard name.
	usedEarly func() map[*scheme.Binding]bool
	// misspelled has the calls that were meant as special forms.
	misspelled map[*scheme.Call]bool
	// calls counts, by the index of a binding, the uses that are the operator of a call.
	calls []int
	// otherCalls counts the same in the other files.
	otherCalls func() map[*scheme.Binding]int
}

// Check returns a program's diagnostics, the parser's included, sorted by place.
func Check(program *scheme.Program, others Others) diag.List {
	c := &checker{others: others, namesakes: namesakesIn(others.Programs), calls: make([]int, len(program.Bindings))}
	c.usedEarly = sync.OnceValue(func() map[*scheme.Binding]bool { return UsedEarly(program) })
	c.otherCalls = sync.OnceValue(func() map[*scheme.Binding]int { return countCalls(others.Programs) })
	if !others.Unknown {
		c.unbound(program)
	}
	program.Inspect(c.visit)
	c.strayConsStream(program)
	names.DuplicateTests(program, &c.problems)
	if len(c.misspelled) == 0 {
		c.unused(program)
	}
	return names.Findings(program, c.problems)
}

// Loads reports whether a program names the standard procedure load.
func Loads(program *scheme.Program) bool {
	return slices.ContainsFunc(program.Bindings, func(b *scheme.Binding) bool { return b.Name == "load" && b.IsFree() })
}

func (c *checker) unbound(program *scheme.Program) {
	library := names.Library{
		Has:   func(name string) bool { return standard.Has(name) || c.mayDefine(name) },
		Names: c.outerNames,
		Lacks: foreign.Advice,
	}
	var found diag.List
	c.misspelled = names.Unbound(program, library, &found)
	for _, d := range found.Items {
		// A file that is missing probably has the names that are, so only a slip in spelling is news.
		if c.others.Missing && len(d.Fixes) == 0 {
			continue
		}
		d.Severity = diag.Warning
		c.problems.Append(d)
	}
	c.problems.Omitted += found.Omitted
}

// outerNames yields the names that the other files define, and the standard ones.
func (c *checker) outerNames(yield func(string) bool) {
	for _, program := range c.others.Programs {
		for _, binding := range program.Bindings {
			if len(binding.Definitions) > 0 && !yield(binding.Name) {
				return
			}
		}
	}
	for procedure := range standard.All() {
		if !yield(procedure.Name) {
			return
		}
	}
	for constant := range standard.Constants() {
		if !yield(constant.Name) {
			return
		}
	}
}

func (c *checker) unused(program *scheme.Program) {
	isValue := func(lambda *scheme.Lambda) bool {
		binding := lambda.Binding
		return binding == nil || c.calls[binding.Index] < len(binding.Uses) || binding.Kind == scheme.Global && c.mayPass(binding.Name)
	}
	isReadElsewhere := func(binding *scheme.Binding) bool { return binding.Kind == scheme.Global && c.mayRead(binding.Name) }
	names.UnusedExcept(program, isValue, isReadElsewhere, &c.problems)
}

func (c *checker) visit(e scheme.Expr) bool {
	switch e := e.(type) {
	case *scheme.Const:
		c.constant(e.Datum)
		if err := c.others.Failures[e.At]; err != nil {
			c.problems.Add(e.At, diag.CertainFailure, "cannot load %s: %v", e.Datum.Brief(), err)
		}
	case *scheme.Case:
		for _, clause := range e.Clauses {
			for i := range clause.Keys {
				c.constant(&clause.Keys[i])
			}
		}
	case *scheme.Call:
		if c.misspelled[e] {
			scheme.Inspect(e, c.visitNumbers)
			return false
		}
		c.call(e)
	}
	return true
}

// visitNumbers is visit for text whose calls have no sure meaning.
func (c *checker) visitNumbers(e scheme.Expr) bool {
	_, isCall := e.(*scheme.Call)
	return isCall || c.visit(e)
}

// mostCells is the length of the longest vector, whose size in bytes must fit in its header.
const mostCells = sbc.MaxBytes / 4

// constant reports the parts of a datum that the machine cannot hold.
func (c *checker) constant(datum *sexp.Node) {
	switch {
	case datum.Kind == sexp.Vector && len(datum.Items()) > mostCells:
		c.tooLarge(datum, "vector", words.Count(len(datum.Items()), "element"), mostCells)
	case datum.Kind == sexp.Symbol && len(datum.Name()) > sbc.MaxBytes:
		c.tooLarge(datum, "symbol", words.Count(len(datum.Name()), "byte"), sbc.MaxBytes)
	// A string is never longer than its text, so most need not be decoded.
	case datum.Kind == sexp.String && datum.Span.Len() > sbc.MaxBytes && len(scheme.StringValue(datum)) > sbc.MaxBytes:
		c.tooLarge(datum, "string", words.Count(len(scheme.StringValue(datum)), "byte"), sbc.MaxBytes)
	}
	if warning := numberWarning(datum); warning != nil {
		c.problems.Append(*warning)
	}
	for i := range datum.Children() {
		c.constant(&datum.Children()[i])
	}
}

// tooLarge marks only the start of a constant, which is megabytes long.
func (c *checker) tooLarge(datum *sexp.Node, kind, size string, limit int) {
	start := datum.Span
	start.End = start.Start + 1
	c.problems.Add(start, diag.LimitExceeded, "this %s has %s, past the limit of %s", kind, size, words.Number(limit))
}
