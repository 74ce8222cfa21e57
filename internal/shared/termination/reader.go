package termination

import (
	"fmt"
	"slices"

	"piton-lsp/internal/shared/linear"
	"piton-lsp/internal/shared/terms"
	"piton-lsp/piton/contract"
)

// A reader turns the terms of a definition into linear expressions and formulas, and notes each
// recursive call on the way. It may forget what a term means, but never claims too much.
type reader struct {
	*system
	definition *contract.Definition
	// isCoarse says to ignore comparisons with opaque variables.
	isCoarse bool
	sites    []site
	// meanings says what is known of each variable that stands for a term that is not linear.
	meanings map[linear.Var]*formula
	// isOpaque marks the variables of which little or nothing is known, such as cells.
	isOpaque map[linear.Var]bool
	// constants holds the variables of terms that have one value throughout the recursion, by their text.
	constants map[string]linear.Var
}

// A place is what surrounds a term.
type place struct {
	names *binding
	// guards holds whenever the term is evaluated.
	guards *formula
	isOld  bool
}

func (p place) given(guard *formula) place {
	p.guards = allOf(p.guards, guard)
	return p
}

type binding struct {
	name  string
	value linear.Expr
	// isConstant marks a formal that every recursive call passes on unchanged.
	isConstant bool
	outer      *binding
}

// lookUp returns nil for a name that is not bound.
func (r *reader) lookUp(name string, at place) *binding {
	b := at.names
	for b != nil && b.name != name {
		r.budget.Spend(1)
		b = b.outer
	}
	return b
}

func (r *reader) newVariable() linear.Var {
	r.variables++
	return linear.Var(r.variables - 1)
}

// such returns a new variable, of which meaning says what is known.
func (r *reader) such(meaning func(v linear.Expr) *formula) linear.Expr {
	v := r.newVariable()
	r.meanings[v] = meaning(v.Expr())
	return v.Expr()
}

var zero, one = linear.Number(0), linear.Number(1)

// truth returns what holds if a term is true, and what holds if it is false.
func (r *reader) truth(t *contract.Term, at place) (yes, no *formula) {
	r.budget.Spend(1)
	switch t.Op {
	case contract.Not:
		no, yes = r.truth(t.Args[0], at)
		return yes, no
	case contract.Implies:
		return r.truth(terms.Apply(contract.Or, terms.Apply(contract.Not, t.Args[0]), t.Args[1]), at)
	case contract.And, contract.Or:
		return r.connective(t, at)
	case contract.Iff:
		yes1, no1 := r.truth(t.Args[0], at)
		yes2, no2 := r.truth(t.Args[1], at)
		return anyOf(allOf(yes1, yes2), allOf(no1, no2)), anyOf(allOf(yes1, no2), allOf(no1, yes2))
	case contract.Less, contract.LessOrEqual, contract.Equal, contract.GreaterOrEqual, contract.Greater:
		return r.compare(t.Op, r.number(t.Args[0], at), r.number(t.Args[1], at))
	}
	no, yes = r.compare(contract.Equal, r.number(t, at), zero)
	return yes, no
}

// connective reads an AND or an OR. An argument is evaluated only if those before it did not decide.
func (r *reader) connective(t *contract.Term, at place) (yes, no *formula) {
	var goesOn, decides []*formula
	for _, arg := range t.Args {
		goOn, decide := r.truth(arg, at)
		if t.Op == contract.Or {
			goOn, decide = decide, goOn
		}
		goesOn, decides = append(goesOn, goOn), append(decides, decide)
		at = at.given(goOn)
	}
	if t.Op == contract.Or {
		return anyOf(decides...), allOf(goesOn...)
	}
	return allOf(goesOn...), anyOf(decides...)
}

func (r *reader) compare(op contract.Op, a, b linear.Expr) (yes, no *formula) {
	if r.isCoarse && a.Sub(b).Mentions(func(v linear.Var) bool { return r.isOpaque[v] }) {
		return nil, nil
	}
	switch op {
	case contract.Less:
		return less(a, b), atMost(b, a)
	case contract.LessOrEqual:
		return atMost(a, b), less(b, a)
	case contract.GreaterOrEqual:
		return atMost(b, a), less(a, b)
	case contract.Greater:
		return less(b, a), atMost(a, b)
	}
	return same(a, b), anyOf(less(a, b), less(b, a))
}

// number returns a term's value. A truth value is 0 or 1, and an address is its offset.
func (r *reader) number(t *contract.Term, at place) linear.Expr {
	r.budget.Spend(1)
	switch t.Op {
	case contract.Number, contract.Truth:
		return linear.FromBig(t.Value).Expr()
	case contract.Bound:
		return r.lookUp(t.Name, at).value
	case contract.Old:
		at.isOld = true
		return r.number(t.Args[0], at)
	case contract.If:
		yes, no := r.truth(t.Args[0], at)
		a, b := r.number(t.Args[1], at.given(yes)), r.number(t.Args[2], at.given(no))
		return r.such(func(v linear.Expr) *formula { return anyOf(allOf(yes, same(v, a)), allOf(no, same(v, b))) })
	case contract.Let:
		inside := at
		for i := 0; i+1 < len(t.Args); i += 2 {
			inside.names = &binding{name: t.Args[i].Name, value: r.number(t.Args[i+1], at), outer: inside.names}
		}
		return r.number(t.Args[len(t.Args)-1], inside)
	case contract.Forall, contract.Exists, contract.Sum, contract.Count:
		low, high := r.number(t.Args[1], at), r.number(t.Args[2], at)
		index := r.newVariable().Expr()
		inside := at.given(allOf(atMost(low, index), less(index, high)))
		inside.names = &binding{name: t.Args[0].Name, value: index, outer: at.names}
		r.number(t.Args[3], inside)
		return r.opaque(t, at)
	}
	if t.Op >= contract.Less && t.Op <= contract.Iff {
		yes, no := r.truth(t, at)
		return r.such(func(v linear.Expr) *formula { return anyOf(allOf(yes, same(v, one)), allOf(no, same(v, zero))) })
	}
	args := make([]linear.Expr, len(t.Args))
	for i, arg := range t.Args {
		args[i] = r.number(arg, at)
	}
	return r.apply(t, args, at)
}

func (r *reader) apply(t *contract.Term, args []linear.Expr, at place) linear.Expr {
	switch t.Op {
	case contract.Offset:
		return args[0]
	case contract.Add, contract.Subtract:
		return r.sum(t.Op, args)
	case contract.Multiply:
		return r.product(t, args, at)
	case contract.Min, contract.Max:
		return r.extreme(t.Op, args)
	case contract.Quotient, contract.Remainder:
		return r.divide(t, args[0], args[1], at)
	case contract.Log2:
		return r.such(func(v linear.Expr) *formula { return anyOf(same(v, zero), allOf(less(zero, v), less(v, args[0]))) })
	case contract.Cell:
		return r.cell(t, args[0], args[1], at)
	case contract.Call:
		return r.call(t, args, at)
	}
	return r.opaque(t, at)
}

func (r *reader) call(t *contract.Term, args []linear.Expr, at place) linear.Expr {
	if t.Definition == r.definition {
		r.sites = append(r.sites, site{t, at.guards, args})
		return r.opaque(t, at)
	}
	// Looking into a definition takes as long as reading it.
	terms.Walk(func(*contract.Term) { r.budget.Spend(1) }, t.Definition.Body)
	if terms.IsRecursive(t.Definition) {
		return r.opaque(t, at)
	}
	inside := place{isOld: at.isOld}
	for i, name := range t.Definition.Formals {
		inside.names = &binding{name: name, value: args[i], outer: inside.names}
	}
	return r.number(t.Definition.Body, inside)
}

// opaque returns a variable for a term that is not understood. If the term has one value throughout
// the recursion, as (ROOM A) often has, a measure may use it.
func (r *reader) opaque(t *contract.Term, at place) linear.Expr {
	if !r.isConstant(t, at) {
		v := r.newVariable()
		r.isOpaque[v] = true
		return v.Expr()
	}
	// A call under OLD changes the state that terms look at, but that can happen only once.
	key := fmt.Sprint(at.isOld, t, opsOf(t, nil))
	v, isMet := r.constants[key]
	if !isMet {
		v = r.newVariable()
		r.constants[key] = v
		r.state = append(r.state, v)
	}
	return v.Expr()
}

// opsOf appends the operators of a term. They tell a formal from a data area of the same name.
func opsOf(t *contract.Term, ops []byte) []byte {
	for _, arg := range t.Args {
		ops = opsOf(arg, ops)
	}
	return append(ops, byte(t.Op))
}

// isConstant reports whether a small term uses only the formals that the recursion does not change.
func (r *reader) isConstant(t *contract.Term, at place) bool {
	left := 20
	var varies func(*contract.Term) bool
	varies = func(t *contract.Term) bool {
		left--
		switch {
		case left < 0 || t.Definition == r.definition:
			return true
		case t.Op == contract.Bound:
			b := r.lookUp(t.Name, at)
			return b == nil || !b.isConstant
		}
		return slices.ContainsFunc(t.Args, varies)
	}
	return !varies(t)
}

// cell knows that a cell outside its area is 0, which ends a walk to a closing zero.
func (r *reader) cell(t *contract.Term, offset, index linear.Expr, at place) linear.Expr {
	if r.isCoarse || r.isConstant(t, at) {
		return r.opaque(t, at)
	}
	room := r.opaque(terms.Apply(contract.Room, t.Args[0]), at)
	return r.such(func(v linear.Expr) *formula {
		return anyOf(same(v, zero), allOf(atMost(zero, offset.Add(index)), less(index, room)))
	})
}
