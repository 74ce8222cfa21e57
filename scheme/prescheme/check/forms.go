package check

import (
	"fmt"
	"math"
	"strings"

	"piton-lsp/internal/shared/intliteral"
	"piton-lsp/scheme"
	"piton-lsp/scheme/internal/names"
	"piton-lsp/syntax/diag"
	"piton-lsp/syntax/sexp"
	"piton-lsp/syntax/source"
	"piton-lsp/syntax/words"
)

// checkForms reports what is Scheme, but not PreScheme.
func (c *checker) checkForms() {
	c.Program.Inspect(func(e scheme.Expr) bool {
		switch e := e.(type) {
		case *scheme.Const:
			c.checkConstant(e)
		case *scheme.Case:
			c.checkKeys(e)
		case *scheme.Define:
			if first := e.Binding.Definitions[0]; first != e {
				c.problems.Add(e.NameAt, diag.DuplicateName, "%s is already defined, and a top-level name is defined once", e.Binding.Name).
					Note(first.NameAt, "its first definition")
			}
		case *scheme.Lambda:
			if e.Rest != nil {
				c.problems.Add(e.Rest.At, diag.Unsupported, "a PreScheme procedure takes a fixed number of arguments, so %s cannot stand for the rest", e.Rest.Name)
			}
		case *scheme.Let:
			c.checkRecursive(e)
		}
		return !c.isOpaque(e)
	})
	for _, binding := range c.Program.Bindings {
		if binding.Assigned {
			c.checkAssignments(binding)
		}
	}
	c.checkEnd()
}

func (c *checker) checkConstant(e *scheme.Const) {
	var lacked string
	switch e.Datum.Kind {
	case sexp.Number:
		c.intValue(e.Datum)
		return
	case sexp.List:
		lacked = "lists"
	case sexp.Symbol:
		lacked = "symbols"
	case sexp.Vector:
		lacked = "constant vectors"
	default:
		return
	}
	c.problems.Add(e.At.FirstLine(), diag.Unsupported, "PreScheme has no %s: a constant is an integer, a character, a string, #t or #f", lacked)
}

// intValue returns a number's value, or reports that it is no Int.
func (c *checker) intValue(number *sexp.Node) (value int32, fits bool) {
	value, fits = intliteral.Value(number)
	if fits {
		return value, true
	}
	d := c.problems.Add(number.Span, diag.OutOfRange, "%s does not fit in an Int, which is from -2147483648 to 2147483647", words.Clip(number.Text(), 40))
	// A number such as FNV's 2166136261 was probably meant as a pattern of bits.
	spelled, isShort := number.Int64()
	if isShort && 0 < spelled && spelled <= math.MaxUint32 {
		pattern := fmt.Sprintf("#x%X", spelled)
		d.Message += "; as a pattern of 32 bits it is written " + pattern
		d.Replace(fmt.Sprintf("Change to %s, which is the Int %d", pattern, int32(spelled)), number.Span, pattern)
	}
	return 0, false
}

// nonNumberKey returns the first key of a case that is not a number, or nil.
func nonNumberKey(e *scheme.Case) *sexp.Node {
	for _, clause := range e.Clauses {
		for i := range clause.Keys {
			if clause.Keys[i].Kind != sexp.Number {
				return &clause.Keys[i]
			}
		}
	}
	return nil
}

func (c *checker) checkKeys(e *scheme.Case) {
	if key := nonNumberKey(e); key != nil {
		advice := map[sexp.Kind]string{
			sexp.Character: "; use char->integer and the codes, or cond and char=?",
			sexp.Symbol:    "; a key is not evaluated, so for a named constant use cond and =",
		}[key.Kind]
		c.problems.Add(key.Anchor(), diag.TypeError, "the keys of a case are Ints, and %s is not one%s", words.Clip(key.Anchor().Text(), 40), advice)
		return
	}
	taken := map[int32]source.Span{}
	for _, clause := range e.Clauses {
		for i := range clause.Keys {
			key := &clause.Keys[i]
			value, fits := c.intValue(key)
			if first, isTaken := taken[value]; fits && isTaken {
				c.problems.Add(key.Span, diag.DuplicateKey, "this case already has the key %d, so it never matches here", value).Note(first, "the first")
			} else if fits {
				taken[value] = key.Span
			}
		}
	}
}

// checkRecursive reports a letrec or an inner define that binds anything but a lambda.
func (c *checker) checkRecursive(let *scheme.Let) {
	if !let.Recursive {
		return
	}
	form := "letrec"
	if let.Sequential {
		form = "an inner define"
	}
	for _, binding := range let.Bindings {
		if _, isProcedure := binding.Init.(*scheme.Lambda); !isProcedure && !c.isOpaque(binding.Init) {
			c.problems.Add(binding.At, diag.Unsupported, "in PreScheme %s binds only a procedure that is written there; bind %s with let", form, binding.Name)
		}
	}
}

// checkAssignments reports the assignments to a variable that may not be assigned. The first gets the
// error, and the others are notes on it.
func (c *checker) checkAssignments(binding *scheme.Binding) {
	var why string
	switch {
	case binding.IsFree() && library.Has(binding.Name):
		why = "it is built in"
	case binding.Kind != scheme.Global:
		why = "it is local, and only a top-level *starred* name can be; pass the new value to a loop, or bind it with let"
	case !binding.IsFree() && !scheme.IsStarred(binding.Name):
		why = "only a *starred* name can be, such as *" + strings.Trim(binding.Name, "*") + "*"
	default:
		return
	}
	var d *diag.Diagnostic
	for _, use := range binding.Uses {
		switch {
		case !use.Writes:
		case d == nil:
			d = c.problems.Add(use.At, diag.BadAssignment, "%s cannot be assigned: %s", binding.Name, why).Note(binding.At, "it is bound here")
		case len(d.Related) < names.MaxNotes:
			d.Note(use.At, "it is assigned here too")
		}
	}
}

// checkEnd reports a program that has no answer.
func (c *checker) checkEnd() {
	const rule = "a program ends with an expression, whose value is its answer"
	file, body := c.Program.Syntax.File, c.Program.Body
	var d *diag.Diagnostic
	// After a syntax error, the last expression may just have been lost.
	if c.Program.Problems.Errors > 0 {
		return
	} else if len(body) == 0 {
		d = c.problems.Add(file.Span(0, 0), diag.BadSyntax, "there is nothing to run: %s", rule)
	} else if last, ok := body[len(body)-1].(*scheme.Define); ok {
		d = c.problems.Add(last.NameAt, diag.BadSyntax, "nothing follows the definition of %s: %s", last.Binding.Name, rule)
	} else {
		return
	}
	answer := "0" + file.Newline()
	if file.Text != "" && !strings.HasSuffix(file.Text, file.Newline()) {
		answer = file.Newline() + answer
	}
	d.Replace("End the program with the answer 0", file.Span(len(file.Text), len(file.Text)), answer)
}
