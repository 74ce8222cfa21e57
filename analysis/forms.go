package analysis

import (
	"slices"
	"strings"

	"piton-lsp/internal/shared/targetchoice"
	"piton-lsp/piton/nqthm"
	"piton-lsp/piton/proper"
	"piton-lsp/piton/reader"
	"piton-lsp/syntax/diag"
	"piton-lsp/syntax/sexp"
	"piton-lsp/syntax/source"
	"piton-lsp/syntax/words"
)

// contents are a file's top-level forms, sorted by what they are.
type contents struct {
	world *nqthm.World
	// noted holds the strings with which NOTE-LIB events name libraries.
	noted []*sexp.Node
	// events are the Nqthm events, such as DEFN and PROVE-LEMMA.
	events []*sexp.Node
	terms  []*sexp.Node
	// module holds the programs and the directives, in order.
	module     []*sexp.Node
	microGypsy bool
}

func (a *analyzer) classify(syntax *reader.Syntax) *contents {
	c := &contents{world: nqthm.NewWorld(syntax.File)}
	eventFile := reader.IsEventFile(syntax.File.Name)
	for i := range syntax.Forms {
		form := &syntax.Forms[i]
		switch head := form.Head(); {
		case head == ":DIALECT":
			c.microGypsy = a.dialect(form)
		case targetchoice.IsDirective(form):
			// findUnits reads these, and only those of the file itself count.
		case reader.IsStateTerm(form):
			c.terms = append(c.terms, form)
		case reader.IsEvent(form):
			wellFormed := c.addEvent(form)
			if !wellFormed && !eventFile {
				a.reportNode(form, diag.BadForm, "a definition is (DEFN name (formals) term)")
			}
		default:
			c.module = append(c.module, form)
		}
	}
	return c
}

// addEvent adds an event, and reports whether it is well formed. Only a DEFN's form is checked.
func (c *contents) addEvent(form *sexp.Node) bool {
	switch items := form.Items(); form.Head() {
	case "PROVEALL", "DO-EVENTS":
		// Older files wrap their events in one call.
		for i := range items {
			if list := items[i].Unquoted(); list != &items[i] {
				for j := range list.Items() {
					c.addEvent(&list.Items()[j])
				}
			}
		}
		return true
	case "ADD-SHELL":
		c.world.AddShell(form)
	case "DCL", "CONSTRAIN":
		c.world.Define(form)
	case "NOTE-LIB":
		if len(items) > 1 && items[1].Kind == sexp.String && len(items[1].Atom()) > len(`""`) {
			c.noted = append(c.noted, &items[1])
		}
	}
	c.events = append(c.events, form)
	return form.Head() != "DEFN" || c.world.Define(form)
}

func (a *analyzer) dialect(form *sexp.Node) (microGypsy bool) {
	if items := form.Items(); len(items) == 2 && (items[1].Name() == "MICRO-GYPSY" || items[1].Name() == "PITON") {
		return items[1].Name() == "MICRO-GYPSY"
	}
	a.reportNode(form, diag.BadDirective, "the dialects are (:dialect micro-gypsy) and the default, (:dialect piton)")
	return false
}

// reportNode reports a node, unless the reader has already found fault with it.
func (a *analyzer) reportNode(node *sexp.Node, code diag.Code, format string, args ...any) {
	if !node.HasBad() && node.Flags&sexp.Unclosed == 0 {
		a.report(diag.New(node.Anchor(), code, format, args...))
	}
}

func (a *analyzer) findUnits() {
	c := a.classify(a.Syntax)
	a.Defns = c.world.Defns
	a.world = c.world
	a.useLibraries(c)
	if a.Cut {
		defer a.keepOnlyReaderProblems()
		if a.Problems.Omitted > 0 || slices.ContainsFunc(a.Problems.Items, func(d diag.Diagnostic) bool { return d.Code == diag.LimitExceeded }) {
			return
		}
	}
	var problems []diag.Diagnostic
	a.target, problems = targetchoice.ForFile(a.Forms, a.options.Target, a.options.DefaultTarget)
	for _, problem := range problems {
		a.report(problem)
	}
	if a.options.Call != "" {
		a.call = a.readCall()
		if a.call == nil {
			return
		}
	}
	if a.options.State != "" {
		a.findNamedState(c)
		return
	}
	for i := range a.Problems.Items {
		if d := a.Problems.Items[i]; !c.ignores(&d, reader.IsEventFile(a.File.Name)) {
			a.report(d)
		}
	}
	a.Omitted += a.Problems.Omitted

	used := map[*nqthm.Defn]bool{}
	if len(c.terms) > 0 {
		a.addTerm(c, used)
	} else if len(c.module) > 0 || len(c.events) == 0 && !reader.IsEventFile(a.File.Name) {
		a.addModule(c)
	}
	a.findDefns(c, used)
}

// keepOnlyReaderProblems is for a file that was not read to its end. Its names still resolve,
// but what seems to be missing may be in the unread part.
func (a *analyzer) keepOnlyReaderProblems() {
	a.found = diag.List{}
	a.seen = nil
	a.Omitted = 0
	a.reportList(&a.Problems)
	for _, unit := range a.Units {
		unit.State = nil
	}
}

// ignores reports whether a reader's problem is one that only matters in a DEFN that Piton
// uses. Events hold Lisp that Piton's syntax does not cover.
func (c *contents) ignores(d *diag.Diagnostic, eventFile bool) bool {
	if d.Code != diag.BadToken && d.Code != diag.PastedCharacter && d.Code != diag.LimitExceeded {
		return false
	}
	at, _ := slices.BinarySearchFunc(c.events, d.Span.Start, func(event *sexp.Node, start int32) int { return int(event.End - 1 - start) })
	return at < len(c.events) && c.events[at].Contains(d.Span) || eventFile && d.Code == diag.BadToken && len(c.terms)+len(c.module) == 0
}

func (a *analyzer) addTerm(c *contents, used map[*nqthm.Defn]bool) {
	term := c.terms[0]
	a.subject = term.Items()[0].Span
	for _, extra := range c.terms[1:] {
		a.reportNode(&extra.Items()[0], diag.BadForm, "a file has one P-STATE term; put each state in a (DEFN name () …)")
	}
	// A misplaced parenthesis can leave many forms outside the term. Report only the first.
	if len(c.module) > 0 {
		a.reportNode(c.module[0], diag.BadForm, "a file is either one P-STATE term, or programs with directives; this stands outside the term")
	}
	if count := len(term.Items()) - 1; count != proper.ArgCount {
		if len(c.module) == 0 && !term.HasBad() && term.Flags&sexp.Unclosed == 0 {
			a.reportNode(&term.Items()[0], diag.BadTerm, "P-STATE takes 9 arguments, and has %d: the pc, the control and temporary stacks, "+
				"the programs, the data, the two stack limits, the word size and the psw", count)
		}
		term = padded(term)
	}
	value := a.evaluateArguments(c, term, used)
	unit := a.addUnit(Term, "", term.Items()[0].Span, &proper.Source{Term: value, MicroGypsy: c.microGypsy}, true)
	unit.Form = c.terms[0]
	if a.found.Errors > 0 {
		unit.State = nil
	}
}

// padded returns a P-STATE term with nine arguments. Which is missing or extra is not known, so
// it keeps only the one that holds programs, for their names to resolve.
func padded(term *sexp.Node) *sexp.Node {
	items := slices.Repeat([]sexp.Node{sexp.NewAtom(sexp.Bad, "?", term.After())}, 1+proper.ArgCount)
	items[0] = term.Items()[0]
	for _, arg := range term.Items()[1:] {
		if holdsPrograms(arg.Unquoted()) {
			items[1+proper.ArgPrograms] = arg
		}
	}
	list := sexp.NewList(items, 0, term.Span)
	return &list
}

func holdsPrograms(list *sexp.Node) bool {
	return slices.ContainsFunc(list.Items(), func(item sexp.Node) bool { return reader.LooksLikeProgram(&item) })
}

// evaluateArguments evaluates each argument of a P-STATE term alone, so that one without a
// value leaves the others to be checked.
func (a *analyzer) evaluateArguments(c *contents, term *sexp.Node, used map[*nqthm.Defn]bool) []sexp.Node {
	args := term.Items()[1:]
	values := make([]sexp.Node, len(args))
	for i := range args {
		result, err := c.world.Evaluate(a.ctx, &args[i])
		a.use(result, used)
		switch {
		case err != nil:
			if arg := &args[i]; arg.Head() == "PC" && err.Code == diag.BadTerm && len(arg.Items()) == 2 {
				err.Diagnostic = diag.New(arg.Anchor(), diag.BadTerm, "the arguments of P-STATE are evaluated; put a quote before this one")
				err.Replace("Quote it", arg.Before(), "'")
			}
			a.reportOwn(err.Diagnostic)
			values[i] = sexp.NewAtom(sexp.Bad, "?", args[i].Span)
		case result.State != nil:
			values[i] = sexp.NewAtom(sexp.Opaque, "(P-STATE …)", args[i].Span)
		default:
			values[i] = result.Datum
		}
	}
	return values
}

// addUnit checks a source and adds it as a unit. readable is false if it was computed by DEFNs with
// syntax errors. It then rests on a guess at what they say, so the checker's findings are dropped.
func (a *analyzer) addUnit(shape Shape, name string, anchor source.Span, src *proper.Source, readable bool) *Unit {
	if shape != Fragment {
		src.Call = a.call
	}
	checked := proper.Check(src)
	checked.Outline.Target = a.target
	for _, test := range checked.Tests {
		if test.State != nil {
			test.State.Target = a.target
		}
	}
	unit := &Unit{Shape: shape, Name: name, Anchor: anchor, Checked: checked}
	if shape != Fragment && readable {
		unit.State = checked.State()
	}
	if readable {
		for _, d := range checked.Problems.Items {
			a.reportOwn(d)
		}
		a.Omitted += checked.Problems.Omitted
	}
	a.Units = append(a.Units, unit)
	return unit
}

// directives are those of the top level.
var directives = []string{":DATA", ":ENTRY", ":INCLUDE", ":TEST", ":CONTRACT", ":DEFINE", ":WORD-SIZE", ":MAX-CTRL-STK-SIZE", ":MAX-TEMP-STK-SIZE", ":DIALECT", ":TARGET", ":LOAD-ADDRESS"}

func (a *analyzer) addModule(c *contents) {
	src := &proper.Source{Home: a.File, MicroGypsy: c.microGypsy}
	loader := newLoader(a, src)
	loader.load(c, nil)
	unit := a.addUnit(Module, "", a.File.Span(0, 0), src, true)
	loader.markDisplaced(unit.Checked.Outline.Programs)
	if len(c.module) > 0 {
		unit.Anchor = c.module[0].Anchor()
	}
	if start := unit.Checked.Start; start.File == a.File {
		unit.Anchor = start.FirstLine()
	}
	if a.found.Errors > 0 {
		unit.State = nil
	}
}

// ownDirective takes a directive that applies only to the file in which it stands.
func (a *analyzer) ownDirective(src *proper.Source, form *sexp.Node) {
	items := form.Items()
	word := strings.ToLower(form.Head())
	once := func(slot **sexp.Node, value *sexp.Node) {
		if *slot != nil {
			a.reportNode(&items[0], diag.BadDirective, "%s comes twice, first on line %d; delete one", word, (*slot).Line()+1)
		} else {
			*slot = value
		}
	}
	limit := map[string]**sexp.Node{":WORD-SIZE": &src.WordSize, ":MAX-CTRL-STK-SIZE": &src.MaxCtrl, ":MAX-TEMP-STK-SIZE": &src.MaxTemp}[form.Head()]
	switch {
	case form.Head() == ":TEST":
		src.Tests = append(src.Tests, form)
	case form.Head() == ":ENTRY":
		once(&src.Entry, form)
	case limit != nil && len(items) == 2 && form.Tail() == nil:
		once(limit, &items[1])
	case limit != nil:
		a.reportNode(form, diag.BadDirective, "%s takes one number, as in (%[1]s 32)", word)
		unknown := sexp.NewAtom(sexp.Bad, "?", form.Span)
		*limit = &unknown
	default:
		src.Partial = true
		a.unknownDirective(&items[0])
	}
}

func (a *analyzer) unknownDirective(word *sexp.Node) {
	name := strings.ToLower(word.Brief())
	near := strings.ToLower(words.Nearest(word.Name(), slices.Values(directives)))
	if near == "" {
		a.reportNode(word, diag.BadDirective, "no directive %s; there are %s", name, strings.ToLower(words.List(directives, "and")))
		return
	}
	d := diag.New(word.Span, diag.BadDirective, "no directive %s; did you mean %s?", name, near)
	a.report(*d.Replace("Change to "+near, word.Span, near))
}
