package analysis

import (
	"fmt"
	"slices"

	"piton-lsp/piton"
	"piton-lsp/piton/nqthm"
	"piton-lsp/piton/proper"
	"piton-lsp/piton/reader"
	"piton-lsp/syntax/diag"
	"piton-lsp/syntax/sexp"
	"piton-lsp/syntax/source"
)

// findDefns makes a unit of each DEFN that gives a state, and of the programs that none uses.
func (a *analyzer) findDefns(c *contents, used map[*nqthm.Defn]bool) {
	if len(a.Defns) == 0 {
		return
	}
	mayBeState := c.world.Mentioning(func(name string, _ bool) bool { return name == "P-STATE" })
	for _, defn := range a.Defns {
		if mayBeState[defn] && len(defn.Formals) == 0 && a.ctx.Err() == nil {
			a.addDefn(c, defn, used)
		}
	}
	if a.options.ErrorsOnly && len(a.Units) > 0 {
		return
	}
	// A DEFN comes after those that it calls. Going backwards marks them used before they could become
	// fragments of their own.
	mayHaveCode := c.world.Mentioning(func(name string, quoted bool) bool { return quoted && piton.OpNamed(name) != piton.Invalid })
	for _, defn := range slices.Backward(a.Defns) {
		if mayHaveCode[defn] && !used[defn] && a.ctx.Err() == nil {
			a.addFragment(c, defn, used)
		}
	}
}

func (a *analyzer) addDefn(c *contents, defn *nqthm.Defn, used map[*nqthm.Defn]bool) {
	result, err := c.world.Apply(a.ctx, defn)
	switch {
	case err != nil && err.InState && !err.Foreign:
		// If a DEFN was unreadable, that is the cause.
		readable := a.use(result, used)
		if !readable {
			return
		}
		a.report(*err.Note(defn.NameNode.Span, "while evaluating %s", defn.Name))
	case err != nil:
		a.Skipped = append(a.Skipped, fmt.Sprintf("in %s, at %v, %s", defn.NameNode.Brief(), err.Span, err.Message))
	case result.State != nil:
		readable := a.use(result, used)
		a.addUnit(Defn, defn.Name, defn.NameNode.Span, &proper.Source{Term: result.State, MicroGypsy: c.microGypsy}, readable)
	}
}

// addFragment checks a program, a list of programs, or a state with parameters, as far as it is known.
func (a *analyzer) addFragment(c *contents, defn *nqthm.Defn, used map[*nqthm.Defn]bool) {
	result, err := c.world.Apply(a.ctx, defn)
	if err != nil {
		return
	}
	src := &proper.Source{Fragment: true, MicroGypsy: c.microGypsy}
	switch value := &result.Datum; {
	case result.State != nil && holdsPrograms(&result.State[proper.ArgPrograms]):
		src.Term, src.Fragment = result.State, false
	case reader.LooksLikeProgram(value):
		src.Programs = append(src.Programs, value)
	case holdsPrograms(value):
		for i := range value.Items() {
			if item := &value.Items()[i]; reader.LooksLikeProgram(item) {
				src.Programs = append(src.Programs, item)
			}
		}
	default:
		return
	}
	readable := a.use(result, used)
	a.addUnit(Fragment, defn.Name, defn.NameNode.Span, src, readable)
}

// use notes the DEFNs that a value came from and reports what the reader found in them.
// It returns whether they were readable.
func (a *analyzer) use(result *nqthm.Result, used map[*nqthm.Defn]bool) (readable bool) {
	readable = true
	for defn := range result.Called {
		used[defn] = true
		for _, d := range a.Problems.Items {
			if defn.Form.Touches(d.Span) {
				readable = false
				a.report(d)
			}
		}
	}
	return readable
}

// stateOption names the text of Options.State in diagnostics.
const stateOption = "--state"

// findNamedState makes the one unit that Options.State asks for.
func (a *analyzer) findNamedState(c *contents) {
	text := reader.Read(source.NewFile(stateOption, a.options.State))
	a.reportList(&text.Problems)
	if text.Problems.Errors > 0 {
		return
	}
	if len(text.Forms) != 1 {
		a.report(diag.New(text.File.Span(0, len(text.File.Text)), diag.BadTerm, "a state is the name of a DEFN, or one call such as (SYSTEM 1 2)"))
		return
	}
	term := &text.Forms[0]
	if !term.IsCons() {
		call := sexp.NewList(text.Forms, 0, term.Span)
		term = &call
	}
	anchor := term.Span
	if defn := c.world.Lookup(term.Head()); defn != nil {
		anchor = defn.NameNode.Span
	} else if len(a.Defns) == 0 && term.Head() != "P-STATE" {
		a.report(diag.New(anchor, diag.BadTerm, "no state %s: the file has no DEFN", term.Items()[0].Brief()))
		return
	}
	result, err := c.world.Evaluate(a.ctx, term)
	readable := a.use(result, map[*nqthm.Defn]bool{})
	switch {
	case err != nil:
		a.report(err.Diagnostic)
	case result.State == nil:
		a.report(diag.New(anchor, diag.BadTerm, "%s is not a state: its value is %s", term.Brief(), result.Datum.Brief()))
	default:
		a.addUnit(Defn, term.Head(), anchor, &proper.Source{Term: result.State, MicroGypsy: c.microGypsy}, readable)
	}
}
