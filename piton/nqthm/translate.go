package nqthm

import (
	"slices"
	"strings"

	"piton-lsp/syntax/diag"
	"piton-lsp/syntax/sexp"
)

// subrs are the functions of the bare logic for which SUBRP holds. It holds for a shell's too.
var subrs = strings.Fields(`ADD1 ADD-TO-SET AND APPEND APPLY-SUBR ASSOC BODY CAR CDR CONS COUNT DIFFERENCE EQUAL FALSE
	FALSEP FIX FIX-COST FORMALS GEQ GREATERP IDENTITY IF IFF IMPLIES LEQ LESSP LISTP LITATOM MAX MEMBER MINUS NEGATIVEP
	NEGATIVE-GUTS NLISTP NOT NUMBERP OR ORDINALP ORD-LESSP PACK PAIRLIST PLUS QUANTIFIER-INITIAL-VALUE QUANTIFIER-OPERATION
	QUOTIENT REMAINDER STRIP-CARS SUB1 SUBRP SUM-CDRS TIMES TRUE TRUEP UNION UNPACK ZERO ZEROP`)

// defineReflection adds the functions with which the logic speaks of its own definitions.
func defineReflection() {
	unary("SUBRP", func(e *evaluation, x *value) *value { return e.truth(e.isSubr(x)) })
	unary("FORMALS", func(e *evaluation, x *value) *value {
		defn := e.definitionOf(x)
		if defn == nil {
			return e.truth(false)
		}
		return e.quote(&defn.Form.Items()[2])
	})
	unary("BODY", func(e *evaluation, x *value) *value {
		defn := e.definitionOf(x)
		if defn == nil {
			return e.truth(false)
		}
		if e.bodies[defn] == nil {
			e.bodies[defn] = e.translate(defn.Body, nil)
		}
		return e.bodies[defn]
	})
	primitives["APPLY-SUBR"] = primitive{arity: 2, apply: (*evaluation).applySubr}
}

func (e *evaluation) isSubr(name *value) bool {
	if name.kind != literal {
		return false
	}
	f, _ := e.world.function(name.name, e.root)
	if f.defn != nil && f.defn.Form.File != libraryFile {
		return false
	}
	return f.name != nil || slices.Contains(subrs, name.name) || slices.Contains(stateFunctions, name.name)
}

// definitionOf returns the DEFN that a value names, or nil if the logic says that there is none.
func (e *evaluation) definitionOf(name *value) *Defn {
	if name.kind != literal || name.name == sexp.Quote || e.isSubr(name) {
		return nil
	}
	defn := e.world.Lookup(name.name)
	if defn == nil {
		// A built-in helper has its original's values, but not its text.
		e.notDefined(name.node, name.name)
	}
	e.called[defn] = true
	return defn
}

func (e *evaluation) applySubr(args []*value) *value {
	if !e.isSubr(args[0]) {
		return e.truth(false)
	}
	operands, tail := e.elements(args[1])
	if tail.kind == unknown || slices.ContainsFunc(operands, func(v *value) bool { return v.kind == unknown }) {
		return e.unknown()
	}
	for len(operands) < 3 {
		operands = append(operands, e.count(0))
	}
	switch first, second := !operands[0].isFalse(), !operands[1].isFalse(); args[0].name {
	case "IF":
		if first {
			return operands[1]
		}
		return operands[2]
	case "AND":
		return e.truth(first && second)
	case "OR":
		return e.truth(first || second)
	}
	return e.apply(args[0].name, e.root, operands...)
}

// translate returns a term as data, with every abbreviation written out, as BODY gives it.
// env holds the terms for which the variables of a LET stand.
func (e *evaluation) translate(term *sexp.Node, env *binding) *value {
	e.enter()
	defer e.leave()
	if !term.IsCons() {
		return e.translateAtom(term, env)
	}
	head, args := term.Head(), term.Items()[1:]
	if head == "" || term.Tail() != nil {
		e.notACall(term, "this list is not a function call")
	}
	switch head {
	case sexp.Quote:
		e.expect(term, 1)
		return e.quotation(e.quote(&args[0]))
	case sexp.Backquote:
		e.expect(term, 1)
		return e.translate(e.expansion(&args[0]), env)
	case sexp.Unquote, sexp.Splice:
		e.fail(term, diag.BadTerm, "a comma belongs inside a backquote")
	case "FOR":
		if e.world.isLoop(term) {
			e.foreign = true
			e.fail(term, diag.BadTerm, "BODY cannot give a FOR that is written with IN; write a recursive function in its place")
		}
	case "LET":
		e.expect(term, 2)
		return e.translate(&args[1], e.let(&args[0], env, e.translate))
	case "COND", "CASE":
		return e.translateClauses(term, env)
	case "GREATERP", "LEQ", "GEQ":
		e.expect(term, 2)
	}
	terms := make([]*value, len(args))
	for i := range args {
		terms[i] = e.translate(&args[i], env)
	}
	return e.translateCall(head, term, terms)
}

func (e *evaluation) translateAtom(term *sexp.Node, env *binding) *value {
	switch term.Name() {
	case "", "NIL", "T", "F":
		return e.quotation(e.variable(term, nil))
	}
	v := e.bound(term.Name(), env)
	if v != nil {
		return v
	}
	return e.quote(term)
}

// translateClauses makes a nest of IFs from a COND or a CASE.
func (e *evaluation) translateClauses(term *sexp.Node, env *binding) *value {
	clauses, last := term.Items()[1:], "T"
	var key *value
	if term.Head() == "CASE" && len(clauses) > 0 {
		key = e.translate(&clauses[0], env)
		clauses = clauses[1:]
		last = "OTHERWISE"
	}
	if len(clauses) == 0 || clauses[len(clauses)-1].Head() != last {
		e.fail(term, diag.BadTerm, "COND ends with a clause for T, and CASE with one for OTHERWISE")
	}
	var nest *value
	for i := len(clauses) - 1; i >= 0; i-- {
		parts := e.clause(term, &clauses[i])
		result := e.translate(&parts[1], env)
		switch {
		case nest == nil:
			nest = result
		case key == nil:
			nest = e.application("IF", e.translate(&parts[0], env), result, nest)
		default:
			nest = e.application("IF", e.application("EQUAL", key, e.quotation(e.quote(&parts[0]))), result, nest)
		}
	}
	return nest
}

func (e *evaluation) translateCall(name string, term *sexp.Node, args []*value) *value {
	nest := func(name string, args []*value) *value {
		result := args[len(args)-1]
		for i := len(args) - 2; i >= 0; i-- {
			result = e.construction(name, term, args[i], result)
		}
		return result
	}
	negation := func(test *value) *value {
		return e.application("IF", test, e.quotation(e.truth(false)), e.quotation(e.truth(true)))
	}
	switch path := selectorPath(name); {
	case name == "LIST":
		return nest("CONS", append(args, e.quotation(e.atom("NIL"))))
	case name == "LIST*" && len(args) > 0:
		return nest("CONS", args)
	case len(args) > 2 && slices.Contains([]string{"AND", "OR", "PLUS", "TIMES", "APPEND"}, name):
		return nest(name, args)
	case name == "GREATERP":
		return e.application("LESSP", args[1], args[0])
	case name == "LEQ":
		return negation(e.application("LESSP", args[1], args[0]))
	case name == "GEQ":
		return negation(e.application("LESSP", args[0], args[1]))
	case path != "" && len(args) == 1:
		result := args[0]
		for i := len(path) - 1; i >= 0; i-- {
			result = e.application("C"+path[i:i+1]+"R", result)
		}
		return result
	}
	return e.construction(name, term, args...)
}

// selectorPath returns AD for CADR, and "" for a name of another form.
func selectorPath(name string) string {
	if len(name) < 3 || name[0] != 'C' || name[len(name)-1] != 'R' || strings.Trim(name[1:len(name)-1], "AD") != "" {
		return ""
	}
	return name[1 : len(name)-1]
}

// construction returns a call as data. A constructor of constants that keeps them all is a constant
// itself (an explicit value), and is quoted: (CONS 1 2) is '(1 . 2).
func (e *evaluation) construction(name string, in *sexp.Node, args ...*value) *value {
	f, _ := e.world.function(name, in)
	if !f.explicit || f.defn == nil && f.arity != len(args) {
		return e.application(name, args...)
	}
	constants := make([]*value, len(args))
	for i, arg := range args {
		if arg.kind != pair || arg.car.name != sexp.Quote || arg.cdr.car.kind == unknown {
			return e.application(name, args...)
		}
		constants[i] = arg.cdr.car
	}
	object := e.apply(name, in, slices.Clone(constants)...)
	kept := true
	if name == "ADD1" || name == "MINUS" {
		kept = constants[0].isNatural()
	} else if f.name != nil && object.car != nil {
		parts, _ := e.elements(object.car)
		kept = slices.Equal(parts, constants)
	}
	if !kept {
		return e.application(name, args...)
	}
	return e.quotation(object)
}

func (e *evaluation) application(name string, args ...*value) *value {
	return e.cons(e.atom(name), e.list(args, e.atom("NIL")))
}

func (e *evaluation) quotation(v *value) *value { return e.application(sexp.Quote, v) }
