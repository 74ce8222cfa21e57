package nqthm

import (
	"context"
	"maps"

	"piton-lsp/syntax/diag"
	"piton-lsp/syntax/sexp"
	"piton-lsp/syntax/words"
)

type evaluation struct {
	ctx   context.Context
	world *World
	// site is the innermost term of the user's text being evaluated. New values get its span.
	site *sexp.Node

	called map[*Defn]bool
	// constants holds the values of the functions without arguments.
	constants map[*Defn]*value

	steps, cells, bytes, depth int
	inState                    int
	// foreign becomes Error.Foreign. It is set just before failing on a function or a form that
	// Nqthm may know and this package does not.
	foreign bool
}

type binding struct {
	name  string
	value *value
	outer *binding
}

// setSite makes a term the current site, unless it is in the library.
func (e *evaluation) setSite(term *sexp.Node) {
	if term.File != libraryFile {
		e.site = term
	}
}

func (e *evaluation) eval(term *sexp.Node, env *binding) *value {
	e.enter()
	caller := e.site
	var v *value
	// For a term in tail position, form returns the term and not its value, so tail calls take no depth.
	for v == nil {
		e.setSite(term)
		if term.IsCons() {
			v, term, env = e.form(term, env)
		} else {
			v = e.variable(term, env)
		}
		e.spend(1)
	}
	e.site = caller
	e.leave()
	return v
}

func (e *evaluation) variable(term *sexp.Node, env *binding) *value {
	name := term.Name()
	switch name {
	case "", "NIL":
		v := e.quote(term)
		v.bare = true
		return v
	case "T", "F":
		return e.truth(name == "T")
	}
	for passed := 0; env != nil; env, passed = env.outer, passed+1 {
		if env.name == name {
			e.spend(passed / 8)
			return env.value
		}
	}
	e.unbound(term)
	return nil
}

func (e *evaluation) unbound(term *sexp.Node) {
	d := diag.New(term.Span, diag.BadTerm, "%s is a variable with no value here; for the name itself, write '%[1]s", term.Brief())
	e.abort(*d.Replace("Quote it", term.Before(), "'"))
}

// form returns the value of a list, or else the term and bindings to go on with.
func (e *evaluation) form(term *sexp.Node, env *binding) (*value, *sexp.Node, *binding) {
	head, args := term.Head(), term.Items()[1:]
	if head == "" || term.Tail() != nil {
		e.notACall(term, "this list is not a function call")
	}
	switch head {
	case sexp.Quote:
		e.expect(term, 1)
		return e.quote(&args[0]), nil, nil
	case sexp.Backquote:
		e.expect(term, 1)
		return e.backquote(&args[0], env), nil, nil
	case sexp.Unquote, sexp.Splice:
		e.fail(term, diag.BadTerm, "a comma belongs inside a backquote")
	case "IF":
		e.expect(term, 3)
		test := e.eval(&args[0], env)
		switch {
		case test.kind == unknown:
			return test, nil, nil
		case test.isFalse():
			return nil, &args[2], env
		}
		return nil, &args[1], env
	case "COND", "CASE":
		v, next := e.choose(term, env)
		return v, next, env
	case "AND", "OR":
		return e.connective(args, head == "OR", env), nil, nil
	case "LET":
		e.expect(term, 2)
		return nil, &args[1], e.let(&args[0], env)
	}
	return e.call(term, env)
}

func (e *evaluation) expect(term *sexp.Node, count int) {
	if found := len(term.Items()) - 1; found != count {
		e.fail(term, diag.BadTerm, "%s takes %s; found %d", term.Items()[0].Brief(), words.Count(count, "argument"), found)
	}
}

func (e *evaluation) notACall(term *sexp.Node, why string) {
	d := diag.New(term.Anchor(), diag.BadTerm, "%s; if it is data, put a quote before it", why)
	e.abort(*d.Replace("Quote it", term.Before(), "'"))
}

// choose picks the clause of a COND or CASE.
func (e *evaluation) choose(term *sexp.Node, env *binding) (*value, *sexp.Node) {
	clauses := term.Items()[1:]
	var key *value
	if term.Head() == "CASE" && len(clauses) > 0 {
		key = e.eval(&clauses[0], env)
		clauses = clauses[1:]
	}
	for i := range clauses {
		parts := clauses[i].Items()
		if len(parts) != 2 {
			e.fail(&clauses[i], diag.BadTerm, "a clause of %s has two parts", term.Head())
		}
		chosen, known := true, true
		if key == nil {
			test := e.eval(&parts[0], env)
			chosen, known = !test.isFalse(), test.kind != unknown
		} else if parts[0].Name() != "OTHERWISE" {
			chosen, known = e.equal(key, e.quote(&parts[0]))
		}
		if !known {
			return e.unknown(), nil
		}
		if chosen {
			return nil, &parts[1]
		}
	}
	e.fail(term, diag.BadTerm, "no clause applies; COND ends with a clause for T, and CASE with one for OTHERWISE")
	return nil, nil
}

// connective evaluates AND or OR. It stops at the first argument whose truth equals decisive:
// false for AND, and true for OR.
func (e *evaluation) connective(args []sexp.Node, decisive bool, env *binding) *value {
	for i := range args {
		v := e.eval(&args[i], env)
		if v.kind == unknown {
			return v
		}
		if !v.isFalse() == decisive {
			return e.truth(decisive)
		}
	}
	return e.truth(!decisive)
}

func (e *evaluation) let(list *sexp.Node, env *binding) *binding {
	inner, pairs := env, list.Items()
	for i := range pairs {
		parts := pairs[i].Items()
		if len(parts) != 2 || parts[0].Name() == "" {
			e.fail(&pairs[i], diag.BadTerm, "LET binds with pairs such as (X 1)")
		}
		inner = &binding{parts[0].Name(), e.eval(&parts[1], env), inner}
	}
	return inner
}

func (e *evaluation) call(term *sexp.Node, env *binding) (*value, *sexp.Node, *binding) {
	name, args := term.Head(), term.Items()[1:]
	var defn *Defn
	if term.File != libraryFile {
		defn = e.world.byName[name]
	}
	if defn == nil {
		if primitive, ok := primitiveNamed(name); ok {
			return e.primitive(primitive, term, env), nil, nil
		}
		defn = library().byName[name]
		if defn == nil {
			e.undefined(term)
		}
		// Another library may give the name another meaning.
		e.foreign = len(args) != len(defn.Formals)
	} else {
		e.called[defn] = true
	}
	e.expect(term, len(defn.Formals))
	if len(args) == 0 {
		return e.constant(defn), nil, nil
	}
	frame := make([]binding, len(args))
	var inner *binding
	for i := range args {
		frame[i] = binding{defn.Formals[i].Name(), e.eval(&args[i], env), inner}
		inner = &frame[i]
	}
	return nil, defn.Body, inner
}

func (e *evaluation) constant(defn *Defn) *value {
	v := e.constants[defn]
	if v == nil {
		v = e.eval(defn.Body, nil)
		if e.constants == nil {
			e.constants = map[*Defn]*value{}
		}
		e.constants[defn] = v
	}
	return v
}

func (e *evaluation) undefined(term *sexp.Node) {
	name := &term.Items()[0]
	e.foreign = true
	if len(e.world.Defns) == 0 {
		e.notACall(term, "no function "+name.Brief())
	}
	advice := ""
	if near := words.Nearest(name.Name(), maps.Keys(e.world.byName)); near != "" {
		advice = "; did you mean " + near + "?"
	}
	e.fail(name, diag.BadTerm, "function %s is not defined in this file%s", name.Brief(), advice)
}

func (e *evaluation) primitive(p primitive, term *sexp.Node, env *binding) *value {
	args := term.Items()[1:]
	if term.Head() == stateShell {
		e.inState++
		defer func() { e.inState-- }()
	}
	if p.arity != anyArity {
		e.expect(term, p.arity)
	}
	values := make([]*value, len(args))
	for i := range args {
		values[i] = e.eval(&args[i], env)
		if values[i].kind == unknown && !p.builds {
			return values[i]
		}
	}
	return p.apply(e, values)
}

// backquote fills a template. The parts without a comma stay the source's own data.
func (e *evaluation) backquote(template *sexp.Node, env *binding) *value {
	v := e.fill(template, env)
	if v != nil {
		return v
	}
	return e.quote(template)
}

// fill returns nil for a template that has no comma.
func (e *evaluation) fill(template *sexp.Node, env *binding) *value {
	e.spend(1)
	items := template.Items()
	isComma := func(at int) bool {
		return at == len(items)-2 && (items[at].Name() == sexp.Unquote || items[at].Name() == sexp.Splice)
	}
	if template.Head() == sexp.Backquote {
		e.foreign = true
		e.fail(template, diag.BadTerm, "a backquote inside a backquote is not supported; use LIST")
	}
	var tail *value
	for i := range items {
		// (A . ,B) reads as (A , B), and ,B itself as (, B).
		if isComma(i) {
			tail = e.eval(&items[i+1], env)
			items = items[:i]
			if i == 0 {
				return tail
			}
			break
		}
	}
	filled := make([]*value, len(items))
	changed := tail != nil
	for i := range items {
		filled[i] = e.fill(&items[i], env)
		changed = changed || filled[i] != nil
	}
	if !changed {
		return nil
	}
	e.setSite(template)
	if tail == nil && template.Tail() != nil {
		tail = e.quote(template.Tail())
	} else if tail == nil {
		tail = e.atom("NIL")
	}
	for i := len(items) - 1; i >= 0; i-- {
		switch {
		case items[i].Head() == sexp.Splice && filled[i] != nil:
			tail = e.append(filled[i], tail)
		case filled[i] == nil:
			tail = e.cons(e.quote(&items[i]), tail)
		default:
			tail = e.cons(filled[i], tail)
		}
	}
	return tail
}
