package scheme

import (
	"slices"
	"strings"

	"piton-lsp/internal/shared/slab"
	"piton-lsp/scheme/internal/numeral"
	"piton-lsp/syntax/diag"
	"piton-lsp/syntax/sexp"
	"piton-lsp/syntax/source"
	"piton-lsp/syntax/words"
)

// Parse reads a file in one of the two languages.
func Parse(file *source.File, language Language) *Program {
	syntax := Reader().Read(file)
	p := &parser{Program: &Program{Syntax: syntax, Language: language}, meanings: make(map[string]*meaning, len(syntax.Forms))}
	// Growing these a little at a time would copy them again and again.
	const bytesPerBinding = 48
	p.Bindings = make([]*Binding, 0, len(file.Text)/bytesPerBinding)
	p.Keywords = make([]source.Span, 0, len(file.Text)/bytesPerBinding)
	p.Problems.Append(syntax.Problems.Items...)
	p.Problems.Omitted += syntax.Problems.Omitted
	top := p.splice(withoutLangLine(syntax.Forms))
	for _, form := range top {
		p.declare(form)
	}
	p.declareMacros(top)
	for _, form := range top {
		p.topLevel(form)
	}
	if language == PreScheme && len(p.Body) == 1 {
		if at := slices.IndexFunc(top, isPureForm); at >= 0 {
			p.definePure(top[at])
		}
	}
	if len(p.Body) > 0 {
		markTail(p.Body[len(p.Body)-1])
	}
	if p.Problems.Errors > 0 {
		p.Unresolved = p.unresolved()
	}
	return p.Program
}

type parser struct {
	*Program
	meanings map[string]*meaning
	recent   [256]*meaning
	// entries counts the calls of enter.
	entries int
	// owner is the procedure being parsed, or nil.
	owner *Lambda
	// depth counts the levels that the derived forms around this place add to the tree.
	depth int

	// The commonest parts of the tree come from slabs.
	slabs struct {
		meanings slab.Slab[meaning]
		bindings slab.Slab[Binding]
		refs     slab.Slab[Ref]
		consts   slab.Slab[Const]
		calls    slab.Slab[Call]
		exprs    slab.Slab[Expr]
		uses     slab.Slab[*Ref]
	}
}

// maxDepth bounds the parser's depth, since every later stage recurses on the tree.
const maxDepth = 50_000

// reportIfTooDeep reports a form that would add too many levels.
func (p *parser) reportIfTooDeep(form *sexp.Node, levels int) bool {
	if p.depth+levels <= maxDepth {
		return false
	}
	p.Problems.Add(form.Anchor(), diag.LimitExceeded, "this nests too deep: cond clauses, let* variables and backquoted items each count as a level, and the limit is %s", words.Number(maxDepth))
	return true
}

// deepen adds levels, until its result is called.
func (p *parser) deepen(levels int) (restore func()) {
	p.depth += levels
	return func() { p.depth -= levels }
}

// withoutLangLine drops the rest of a #lang line, which the reader has reported.
func withoutLangLine(forms []sexp.Node) []sexp.Node {
	if len(forms) == 0 || !strings.EqualFold(forms[0].Text(), "#lang") {
		return forms
	}
	line := forms[0].Line()
	for len(forms) > 0 && forms[0].Line() == line {
		forms = forms[1:]
	}
	return forms
}

// startsWith reports whether a list starts with a keyword, which the program does not use as a variable.
func (p *parser) startsWith(form *sexp.Node, keyword string) bool {
	return form.Head() == keyword && !p.meaningOf(keyword).isVariable()
}

// acceptWord reports whether a datum is an auxiliary keyword such as else, and notes it if so.
func (p *parser) acceptWord(datum *sexp.Node, word string) bool {
	if datum.Name() != word || p.meaningOf(word).isVariable() {
		return false
	}
	p.Keywords = append(p.Keywords, datum.Span)
	return true
}

func (p *parser) noteKeyword(form *sexp.Node) {
	if form.Flags&sexp.Abbreviated == 0 {
		p.Keywords = append(p.Keywords, form.Items()[0].Span)
	}
}

// splice replaces each begin among the forms of a file or a body with its items.
func (p *parser) splice(forms []sexp.Node) []*sexp.Node {
	return p.appendSpliced(make([]*sexp.Node, 0, len(forms)), forms)
}

func (p *parser) appendSpliced(spliced []*sexp.Node, forms []sexp.Node) []*sexp.Node {
	for i := range forms {
		form := &forms[i]
		if p.startsWith(form, "begin") && form.Tail() == nil {
			p.noteKeyword(form)
			spliced = p.appendSpliced(spliced, form.Items()[1:])
		} else {
			spliced = append(spliced, form)
		}
	}
	return spliced
}

func (p *parser) isDefinition(form *sexp.Node) bool {
	return p.startsWith(form, "define") || p.startsWith(form, "define-integrable")
}

// definedName returns the name that a definition binds, or nil if it has none.
func definedName(form *sexp.Node) *sexp.Node {
	if len(form.Items()) < 2 {
		return nil
	}
	name := &form.Items()[1]
	for name.IsCons() {
		name = &name.Items()[0]
	}
	if name.Kind != sexp.Symbol {
		return nil
	}
	return name
}

// declare makes a top-level name known before any use of it is parsed.
func (p *parser) declare(form *sexp.Node) {
	name := definedName(form)
	if name == nil || !p.isDefinition(form) {
		return
	}
	binding := p.global(p.meaningOf(name.Name()))
	if binding.At.File == nil {
		binding.At = name.Span
	}
}

func (p *parser) topLevel(form *sexp.Node) {
	switch {
	case p.startsWith(form, ":target") || p.startsWith(form, ":load-address"):
		// These choose a processor, and are no part of the program.
		p.noteKeyword(form)
	case p.startsWith(form, ":test"):
		p.test(form)
	case p.isDefinition(form):
		p.Body = append(p.Body, p.define(form))
	case p.definesMacro(form):
		p.Body = append(p.Body, p.macro(form)...)
	default:
		p.Body = append(p.Body, p.expr(form))
	}
}

func (p *parser) define(form *sexp.Node) Expr {
	p.noteKeyword(form)
	name := definedName(form)
	if name == nil {
		return p.malformed(form)
	}
	binding := p.global(p.meaningOf(name.Name()))
	define := &Define{Node: Node{form.Span}, Binding: binding, NameAt: name.Span, Integrable: form.Head() == "define-integrable"}
	binding.Definitions = append(binding.Definitions, define)
	define.Value = p.definedValue(form, binding)
	return define
}

// definedValue parses the value of a definition that has a name.
func (p *parser) definedValue(form *sexp.Node, binding *Binding) Expr {
	items := form.Items()
	switch target := &items[1]; {
	case formNamed(form.Head()).In&p.Language == 0:
		return p.otherLanguage(form)
	case form.Tail() != nil || target.IsCons() && target.Items()[0].IsCons():
		return p.malformed(form)
	case target.IsCons():
		return p.lambda(form, target.Cdr(), items[2:], binding)
	case len(items) != 3:
		return p.malformed(form)
	}
	return p.init(&items[2], binding)
}

// init parses a variable's initial value. A procedure takes the variable's name.
func (p *parser) init(form *sexp.Node, binding *Binding) Expr {
	value := p.expr(form)
	if lambda, ok := value.(*Lambda); ok {
		lambda.Binding = binding
	}
	return value
}

func (p *parser) expr(form *sexp.Node) Expr {
	switch {
	case form.Kind == sexp.Bad:
		return &Bad{Node: Node{form.Span}}
	case form.Kind == sexp.Symbol:
		return p.variable(form)
	case form.IsEmptyList():
		return p.bad(form.Span, diag.BadSyntax, "() is a call of nothing; the empty list is written '()")
	case form.Kind != sexp.List:
		return p.constant(form.Span, form)
	}
	keyword := form.Head()
	head := p.meaningOf(keyword)
	switch special := head.form; {
	case head.isVariable():
		return p.call(form)
	case head.isMacro:
		return &Bad{Node: Node{form.Span}}
	case keyword == "require" && p.Language == VLISP && p.owner != nil:
		// No Scheme imports a module inside a procedure. This is SICP's require, which another file may define.
		return p.call(form)
	case head.lacked != "":
		return p.lacked(form)
	case keyword == "unquote" || keyword == "unquote-splicing":
		return p.bad(form.Anchor(), diag.BadSyntax, "a comma has a meaning only inside a backquote")
	case keyword == "cons-stream" && p.Language == VLISP && len(form.Items()) == 3 && form.Tail() == nil:
		return p.consStream(form)
	case special == nil || keyword == "choose" && p.Language == VLISP:
		return p.call(form)
	case special.In&p.Language == 0:
		return p.otherLanguage(form)
	}
	p.noteKeyword(form)
	if form.Tail() != nil {
		return p.malformed(form)
	}
	return p.special(keyword, form, form.Items()[1:])
}

// lacked reports a form that starts with a keyword of another Scheme.
func (p *parser) lacked(form *sexp.Node) *Bad {
	keyword := form.Head()
	return p.bad(form.Items()[0].Span, diag.Unsupported, "this Scheme has no %s, so no %s: it has %s", foreignForms[keyword], keyword, p.extent())
}

// extent says what the language has.
func (p *parser) extent() string {
	if p.Language == PreScheme {
		return "procedures, integers, characters and vectors of integers, in one file"
	}
	return "the forms and procedures of R4RS, and load"
}

func (p *parser) exprs(forms []sexp.Node) []Expr {
	exprs := p.slabs.exprs.Make(len(forms))
	for i := range forms {
		exprs[i] = p.expr(&forms[i])
	}
	return exprs
}

func (p *parser) variable(word *sexp.Node) Expr {
	m := p.meaningOf(word.Name())
	if len(m.locals) > 0 {
		return p.use(m.locals[len(m.locals)-1], word.Span, false)
	}
	if m.form != nil && m.form.In&p.Language != 0 && !m.isVariable() {
		return p.bad(word.Span, diag.BadSyntax, "%s is a keyword, and has no value; write %s", m.name, m.form.Syntax)
	}
	return p.use(p.global(m), word.Span, false)
}

func (p *parser) use(binding *Binding, at source.Span, implicit bool) *Ref {
	// Most variables have no more uses than this.
	const few = 4
	if binding.Uses == nil {
		binding.Uses = p.slabs.uses.Make(few)[:0]
	}
	ref := p.slabs.refs.New(Ref{Node: Node{at}, Binding: binding, Implicit: implicit})
	binding.Uses = append(binding.Uses, ref)
	return ref
}

func (p *parser) call(form *sexp.Node) Expr {
	items := p.exprs(form.Items())
	if tail := form.Tail(); tail != nil {
		bad := p.bad(tail.Span, diag.BadSyntax, "a call cannot have a dot among its operands")
		bad.Parts = items
		return bad
	}
	return p.slabs.calls.New(Call{Node: Node{form.Span}, Operator: items[0], Operands: items[1:]})
}

// constant returns a *Bad unless all of a datum can be a value.
func (p *parser) constant(at source.Span, datum *sexp.Node) Expr {
	if !p.checkDatum(datum) {
		return &Bad{Node: Node{at}}
	}
	return p.slabs.consts.New(Const{Node{at}, datum})
}

func (p *parser) checkDatum(datum *sexp.Node) bool {
	switch datum.Kind {
	case sexp.Bad:
		return false
	case sexp.Opaque:
		// In VLISP Scheme this fails only if it is reached, and the checker warns of it.
		if p.Language == PreScheme {
			p.Problems.Append(numeral.Explain(datum))
			return false
		}
	case sexp.Character:
		if len(datum.Atom()) > 1 {
			p.bad(datum.Span, diag.Unsupported, "characters are bytes in this Scheme, and %s takes %d; put it in a string", datum.Text(), len(datum.Atom()))
			return false
		}
	case sexp.String:
		if _, unknown := unescape(datum.Atom()); unknown >= 0 {
			p.bad(datum.Anchor(), diag.BadToken, `a backslash in a string stands before \, ", n, t or r, or gives a byte as \x1b; does; for the character itself write \\`)
			return false
		}
	}
	valid := true
	for i := range datum.Children() {
		valid = p.checkDatum(&datum.Children()[i]) && valid
	}
	return valid
}

func (p *parser) bad(at source.Span, code diag.Code, format string, args ...any) *Bad {
	p.Problems.Add(at, code, format, args...)
	return &Bad{Node: Node{at}}
}

// warn reports text that other rules refuse, but that can be run.
func (p *parser) warn(at source.Span, code diag.Code, message string) {
	warning := diag.New(at, code, "%s", message)
	warning.Severity = diag.Warning
	p.Problems.Append(warning)
}

// malformed reports a special form that does not have its shape, unless the reader has reported the cause.
func (p *parser) malformed(form *sexp.Node) *Bad { return p.malformedAt(form, form) }

// malformedAt is malformed for a form in which one part is at fault.
func (p *parser) malformedAt(form, part *sexp.Node) *Bad {
	if !part.HasBad() && form.Flags&sexp.Unclosed == 0 {
		p.Problems.Add(part.Anchor(), diag.BadSyntax, "this %s is not of the form %s", form.Head(), formNamed(form.Head()).Syntax)
	}
	return &Bad{Node: Node{form.Span}}
}

func (p *parser) otherLanguage(form *sexp.Node) *Bad {
	owner := map[Language]string{PreScheme: "VLISP Scheme", VLISP: "PreScheme"}[p.Language]
	bad := p.bad(form.Anchor(), diag.Unsupported, "only %s has %s; this Scheme has %s", owner, form.Head(), p.extent())
	bad.At = form.Span
	return bad
}
