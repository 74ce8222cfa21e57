package nqthm

import (
	"context"

	"piton-lsp/syntax/diag"
	"piton-lsp/syntax/sexp"
	"piton-lsp/syntax/words"
)

type evaluation struct {
	ctx   context.Context
	world *World
	// root is the term that was asked for, and site the innermost term of the user's text being
	// evaluated. New values get the site's span.
	root, site *sexp.Node
	budget

	called  map[*Defn]bool
	callees map[*sexp.Node]function
	// constants holds the values of the functions without arguments, and bodies those of BODY.
	constants, bodies map[*Defn]*value
	// expansions holds the term that each backquoted template abbreviates.
	expansions map[*sexp.Node]*sexp.Node

	steps, cells, bytes, depth int
	// stackEnd is the depth at which evaluation moves to a new goroutine.
	stackEnd int
	inState  int
	// foreign becomes Error.Foreign. It is set just before failing on a function or a form that
	// Nqthm may know and this package does not.
	foreign bool
}

type binding struct {
	name  string
	value *value
	outer *binding
}

// setSite makes a term the current site, unless it is farther from the user's text than the site is.
// So what a library's function builds has the place of the call.
func (e *evaluation) setSite(term *sexp.Node) {
	if term.File == e.site.File || term.File != libraryFile && e.world.distance(term.File) <= e.world.distance(e.site.File) {
		e.site = term
	}
}

func (e *evaluation) eval(term *sexp.Node, env *binding) *value {
	if e.depth >= e.stackEnd {
		return e.evalOnNewStack(term, env)
	}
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
	v := e.bound(name, env)
	if v == nil {
		e.unbound(term)
	}
	return v
}

// bound returns the value of a variable, or nil.
func (e *evaluation) bound(name string, env *binding) *value {
	var v *value
	passed := 0
	for ; env != nil && v == nil; env = env.outer {
		passed++
		if env.name == name {
			v = env.value
		}
	}
	e.spend(passed / 8)
	return v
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
		return nil, &args[1], e.let(&args[0], env, e.eval)
	case "FOR":
		if e.world.isLoop(term) {
			return e.loop(term, env), nil, nil
		}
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
		parts := e.clause(term, &clauses[i])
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

// clause returns the two parts of a clause of a COND or CASE.
func (e *evaluation) clause(term, clause *sexp.Node) []sexp.Node {
	if len(clause.Items()) != 2 {
		e.fail(clause, diag.BadTerm, "a clause of %s has two parts", term.Head())
	}
	return clause.Items()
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

// let binds each variable of a LET to the meaning of its term.
func (e *evaluation) let(list *sexp.Node, env *binding, meaning func(*sexp.Node, *binding) *value) *binding {
	inner, pairs := env, list.Items()
	for i := range pairs {
		parts := pairs[i].Items()
		if len(parts) != 2 || parts[0].Name() == "" {
			e.fail(&pairs[i], diag.BadTerm, "LET binds with pairs such as (X 1)")
		}
		inner = &binding{parts[0].Name(), meaning(&parts[1], env), inner}
	}
	return inner
}
