package analysis

import (
	"errors"
	"fmt"
	"slices"

	"piton-lsp/piton"
	"piton-lsp/piton/nqthm"
	"piton-lsp/piton/proper"
	"piton-lsp/piton/reader"
	"piton-lsp/syntax/diag"
	"piton-lsp/syntax/sexp"
	"piton-lsp/syntax/source"
	"piton-lsp/syntax/words"
)

// findDefns makes a unit of each DEFN that gives a state, and of the programs that none uses.
func (a *analyzer) findDefns(c *contents, used map[*nqthm.Defn]bool) {
	if len(a.Defns) == 0 {
		return
	}
	a.failures = map[*nqthm.Defn]string{}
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
	a.subject = defn.NameNode.Span
	result, err := c.world.Apply(a.ctx, defn)
	switch {
	case err != nil && err.InState && !err.Foreign:
		// If a DEFN was unreadable, that is the cause.
		readable := a.use(result, used)
		if !readable {
			return
		}
		a.reportOwn(*err.Note(defn.NameNode.Span, "while evaluating %s", defn.Name))
	case err != nil:
		why := fmt.Sprintf("in %s, at %v, %s", defn.NameNode.Brief(), err.Span, err.Message)
		a.Skipped = append(a.Skipped, why)
		a.failures[defn] = why
	case result.State != nil:
		readable := a.use(result, used)
		a.addUnit(Defn, defn.Name, defn.NameNode.Span, &proper.Source{Term: result.State, MicroGypsy: c.microGypsy}, readable)
	}
}

// addFragment checks a program, a list of programs, or a state with parameters, as far as it is known.
func (a *analyzer) addFragment(c *contents, defn *nqthm.Defn, used map[*nqthm.Defn]bool) {
	a.subject = source.Span{}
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
	// Code that may be another machine's is taken for Piton only if that finds no fault with it.
	if src.Fragment && !slices.ContainsFunc(src.Programs, isSurelyPiton) && proper.Check(src).Problems.Errors > 0 {
		return
	}
	readable := a.use(result, used)
	a.addUnit(Fragment, defn.Name, defn.NameNode.Span, src, readable)
}

// commonOpcodes are the names that Piton shares with many other machines.
var commonOpcodes = []string{"JUMP", "RET", "CALL", "POP", "POPN", "PUSHJ", "POPJ", "EQ", "FETCH", "DEPOSIT", "NO-OP"}

// isSurelyPiton reports whether what looks like a program is no other machine's code. It has a
// label or an instruction that only Piton has, or else more than JUMP and RET and nothing foreign.
func isSurelyPiton(program *sexp.Node) bool {
	isNumber := func(node sexp.Node) bool { return node.Kind == sexp.Number }
	items := program.Items()
	foreign := slices.ContainsFunc(items[1].Items(), isNumber) || slices.ContainsFunc(items[2].Items(), func(node sexp.Node) bool { return !node.IsCons() })
	onlyJumps := true
	for _, item := range items[3:] {
		head := item.Head()
		known := piton.OpNamed(head) != piton.Invalid
		if known && !slices.Contains(commonOpcodes, head) || head == "DL" && len(item.Items()) == 4 {
			return true
		}
		foreign = foreign || !known && item.Kind != sexp.Bad || slices.ContainsFunc(item.Items(), isNumber)
		onlyJumps = onlyJumps && (head == "JUMP" || head == "RET")
	}
	return !foreign && !onlyJumps
}

// noState returns the refusal for a file without a state. It names the DEFNs that could give one.
func (r *Result) noState() error {
	const shown = 8
	makers, unsure := r.world.StateMakers()
	var calls []string
	for _, defn := range makers {
		// One of the file's own without arguments has been evaluated, and gave none.
		if len(defn.Formals) > 0 || defn.Form.File != r.File {
			call := defn.NameNode.Brief()
			for i := range defn.Formals {
				call += " " + defn.Formals[i].Brief()
			}
			calls = append(calls, "("+call+")")
		}
	}
	if len(calls) > shown {
		calls = append(calls[:shown], fmt.Sprintf("%d more", len(calls)-shown))
	}
	failed := ""
	if at := slices.IndexFunc(makers, func(defn *nqthm.Defn) bool { return r.failures[defn] != "" }); at >= 0 {
		failed = r.failures[makers[at]]
	}
	switch {
	case failed != "" && len(calls) > 0:
		return fmt.Errorf("no state of the file has a value: %s\nthese could give one in --state, with values for their arguments: %s", failed, words.List(calls, "and"))
	case failed != "":
		return errors.New("no state of the file has a value: " + failed)
	case len(calls) == 1:
		return fmt.Errorf(`the file's state takes arguments; give values for them in --state "%s", or in a (DEFN EXAMPLE () %[1]s)`, calls[0])
	case len(calls) > 1:
		return fmt.Errorf(`the file's states take arguments: %s; give values for them in --state "%s", or in a (DEFN EXAMPLE () %[2]s)`, words.List(calls, "and"), calls[0])
	}
	for _, defn := range unsure {
		if why := r.failures[defn]; why != "" {
			return errors.New("no state of the file has a value: " + why)
		}
	}
	return errors.New("the file has no state: no DEFN without arguments gives a P-STATE")
}

// use notes the DEFNs that a value came from and reports what the reader found in them.
// It returns whether they were readable.
func (a *analyzer) use(result *nqthm.Result, used map[*nqthm.Defn]bool) (readable bool) {
	readable = true
	for defn := range result.Called {
		used[defn] = true
		for _, d := range a.readingProblems(defn) {
			readable = false
			a.reportOwn(d)
		}
	}
	return readable
}

// readingProblems returns what the reader found in a DEFN.
func (r *Result) readingProblems(defn *nqthm.Defn) (problems []diag.Diagnostic) {
	for _, d := range r.SyntaxOf(defn.Form.File).Problems.Items {
		if defn.Form.Touches(d.Span) {
			problems = append(problems, d)
		}
	}
	return problems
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
	if defn := c.world.Lookup(term.Head()); defn != nil && defn.Form.File == a.File {
		anchor = defn.NameNode.Span
	} else if len(a.Defns)+len(a.libraries) == 0 && term.Head() != "P-STATE" {
		a.report(diag.New(anchor, diag.BadTerm, "no state %s: the file has no DEFN", term.Items()[0].Brief()))
		return
	}
	a.subject = anchor
	result, err := c.world.EvaluateAlone(a.ctx, term, a.options.MaxEvalSteps, a.options.Progress)
	readable := a.use(result, map[*nqthm.Defn]bool{})
	switch {
	case err != nil:
		a.noteAbsentLibraries(err)
		a.reportOwn(err.Diagnostic)
	case result.State == nil:
		a.report(diag.New(anchor, diag.BadTerm, "%s is not a state: its value is %s", term.Brief(), result.Datum.Brief()))
	default:
		a.addUnit(Defn, term.Head(), anchor, &proper.Source{Term: result.State, MicroGypsy: c.microGypsy}, readable)
	}
}
