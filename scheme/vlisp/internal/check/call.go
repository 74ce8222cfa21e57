package check

import (
	"fmt"
	"slices"
	"strings"

	"piton-lsp/scheme"
	"piton-lsp/scheme/internal/names"
	"piton-lsp/scheme/vlisp/sbc"
	"piton-lsp/scheme/vlisp/standard"
	"piton-lsp/syntax/diag"
	"piton-lsp/syntax/sexp"
	"piton-lsp/syntax/words"
)

// call warns of a call that fails whenever it is reached.
func (c *checker) call(call *scheme.Call) {
	switch operator := call.Operator.(type) {
	case *scheme.Const:
		c.problems.Add(operator.At, diag.CertainFailure, "%s is called here, but is no procedure; a list of data is written with a quote before it", operator.Datum.Brief())
	case *scheme.Lambda:
		c.countFor(call, "this procedure", operator)
	case *scheme.Ref:
		c.calls[operator.Binding.Index]++
		c.namedCall(call, operator.Binding)
	}
}

func (c *checker) namedCall(call *scheme.Call, binding *scheme.Binding) {
	sole := c.soleSource(binding)
	if sole == nil {
		return
	}
	var procedure *standard.Procedure
	if binding.Kind == scheme.Global {
		procedure = standard.Named(binding.Name)
	}
	// Programs often define an addition themselves, and may well do so in a file that is missing.
	if standard.IsAddition(binding.Name) && (!sole.IsFree() || c.others.Missing) {
		procedure = nil
	}
	if procedure != nil && sole.IsFree() {
		c.standardCall(call, procedure)
		return
	}
	// The call may still mean the standard procedure, if it comes before the definition has run.
	if procedure != nil && (sole != binding || c.usedEarly()[binding]) {
		return
	}
	switch value := sole.Value().(type) {
	case *scheme.Lambda:
		c.countFor(call, binding.Name, value)
	case *scheme.Const:
		c.problems.Add(call.Operator.Place(), diag.CertainFailure, "%s is called here, but is %s and no procedure", binding.Name, value.Datum.Brief()).
			Note(value.At, "its value")
	}
}

// strayConsStream warns where the standard cons-stream is used other than as (cons-stream first rest).
func (c *checker) strayConsStream(program *scheme.Program) {
	at := slices.IndexFunc(program.Bindings, func(b *scheme.Binding) bool { return b.Name == "cons-stream" && b.IsFree() })
	if at < 0 || c.others.Missing {
		return
	}
	binding := program.Bindings[at]
	if c.soleSource(binding) != binding || program.Unresolved[binding.Name].File != nil {
		return
	}
	inForm := map[scheme.Expr]bool{}
	program.Inspect(func(e scheme.Expr) bool {
		if call, ok := e.(*scheme.Call); ok {
			if operator, ok := call.Operator.(*scheme.Standard); ok && operator.Name == "%cons-stream" {
				inForm[call.Operands[len(call.Operands)-1]] = true
			}
		}
		return true
	})
	for _, use := range binding.Uses {
		if !inForm[use] {
			c.problems.Add(use.At, diag.CertainFailure, "cons-stream is a form with two operands, and no procedure; write (cons-stream first rest)")
		}
	}
}

func (c *checker) countFor(call *scheme.Call, name string, lambda *scheme.Lambda) {
	most := len(lambda.Parameters)
	if lambda.Rest != nil {
		most = -1
	}
	if d := c.count(call, name, len(lambda.Parameters), most); d != nil {
		d.Note(lambda.At.FirstLine(), "the procedure")
	}
}

// count reports a wrong number of arguments, or returns nil.
func (c *checker) count(call *scheme.Call, name string, least, most int) *diag.Diagnostic {
	given := len(call.Operands)
	if given >= least && (given <= most || most < 0) {
		return nil
	}
	takes := words.Count(least, "argument")
	if most < 0 {
		takes = "at least " + takes
	} else if most > least {
		takes = fmt.Sprintf("%d or %d arguments", least, most)
	}
	return c.problems.Add(call.At.FirstLine(), diag.CertainFailure, "%s takes %s, but is given %d", name, takes, given)
}

func (c *checker) standardCall(call *scheme.Call, procedure *standard.Procedure) {
	if c.count(call, procedure.Name, procedure.Least, procedure.Most) != nil {
		return
	}
	names.Oversized(call, "make-vector", mostCells, &c.problems)
	names.Oversized(call, "make-string", sbc.MaxBytes, &c.problems)
	for i, operand := range call.Operands {
		constant, ok := operand.(*scheme.Const)
		if !ok || constant.Datum.Kind == sexp.Opaque {
			continue
		}
		if wanted := misfit(parameterFor(procedure, i, len(call.Operands)), constant.Datum); wanted != "" {
			c.problems.Add(constant.At.FirstLine(), diag.CertainFailure, "%s needs %s, not %s", procedure.Name, wanted, constant.Datum.Brief())
		} else if i == 0 && strings.HasSuffix(procedure.Name, "!") && !strings.HasSuffix(procedure.Name, "fill!") {
			c.problems.Add(constant.At.FirstLine(), diag.CertainFailure, "%s cannot change a constant", procedure.Name)
		}
	}
}

// parameterFor returns the word for an argument, without its marks.
func parameterFor(procedure *standard.Procedure, index, count int) string {
	parameters := strings.Fields(procedure.Parameters)
	for i, parameter := range parameters {
		if strings.HasSuffix(parameter, "…") && index >= i {
			index = max(i, len(parameters)-(count-index))
			break
		}
	}
	return strings.Trim(parameters[index], "[]…12")
}

// misfit says what a parameter needs if a constant cannot be that, and otherwise returns "".
func misfit(parameter string, datum *sexp.Node) string {
	var fits bool
	wanted := "a " + parameter
	switch parameter {
	case "n", "k", "start", "end", "radix":
		fits = datum.Kind == sexp.Number
		wanted = "a number"
	case "char":
		fits = datum.Kind == sexp.Character
		wanted = "a character"
	case "pair":
		fits = datum.IsCons()
	case "list":
		// A search may end before the dot of an improper list.
		fits = datum.Kind == sexp.List
	case "string":
		fits = datum.Kind == sexp.String
	case "symbol":
		fits = datum.Kind == sexp.Symbol
	case "vector":
		fits = datum.Kind == sexp.Vector
	case "sequence":
		fits = datum.Kind == sexp.List || datum.Kind == sexp.Vector
		wanted = "a list or a vector"
	case "procedure", "port":
	default:
		fits = true
	}
	if fits {
		return ""
	}
	return wanted
}
