package logic

import (
	"fmt"
	"slices"
	"strings"

	"piton-lsp/internal/shared/linear"
)

// A Query is a problem in SMT-LIB, with all its facts. See [Ask].
type Query struct {
	// text is empty if the assumptions are plainly contradictory. needed is then as in an Answer.
	text            string
	needed          []int
	supposed, shown int
	isNonlinear     bool
}

// Size returns the length of the query's text.
func (q Query) Size() int { return len(q.text) }

// Query ends the work on a problem. If the assumptions can hold, the Answer will have a value for each
// number in shown.
func (p *Problem) Query(shown ...Number) Query {
	if slices.Contains(p.asserted, False) {
		return Query{}
	}
	// A goal is often just what is known already, as when a path changes nothing that it mentions.
	for _, first := range firstOf(p.asserted, 1) {
		if slices.Contains(p.asserted, Not(first)) {
			return Query{}
		}
		if i := slices.Index(p.supposed, Not(first)); i >= 0 {
			return Query{needed: []int{i}}
		}
	}
	values := make([]Number, len(shown))
	for i, n := range shown {
		values[i] = p.Symbol()
		p.Assume(p.Same(values[i], n))
	}
	p.saturate()
	w := &writer{Problem: p, written: map[string]bool{}}
	for _, f := range p.asserted {
		w.command("(assert %s)", w.formula(f))
	}
	var names []string
	for i, f := range p.supposed {
		names = append(names, fmt.Sprint(supposedPrefix, i))
		w.command("(declare-const %s Bool)", names[i])
		w.command("(assert (=> %s %s))", names[i], w.formula(f))
	}
	var asked []string
	for _, value := range values {
		asked = append(asked, w.number(value))
	}
	w.command("(check-sat-assuming (%s))", strings.Join(names, " "))
	if len(shown) > 0 {
		w.command("(get-value (%s))", strings.Join(asked, " "))
	} else if len(names) > 0 {
		w.command("(get-unsat-core)")
	}
	return Query{w.text.String(), nil, len(p.supposed), len(shown), p.effort >= Nonlinear && p.HasProducts()}
}

const supposedPrefix = "h"

// A writer gives each atom and clause a name, and defines it before its first use. No name comes from
// the user's text.
type writer struct {
	*Problem
	text    strings.Builder
	written map[string]bool
}

func (w *writer) command(format string, args ...any) {
	before := w.text.Len()
	fmt.Fprintf(&w.text, format+"\n", args...)
	w.budget.Spend(w.text.Len() - before)
}

// isNew reports whether a name has yet to be defined, and notes that it is about to be.
func (w *writer) isNew(name string) bool {
	was := w.written[name]
	w.written[name] = true
	return !was
}

func (w *writer) formula(f Formula) string {
	switch {
	case f < 0:
		return "(not " + w.formula(Not(f)) + ")"
	case f == True:
		return "true"
	}
	name := fmt.Sprint("c", f)
	if !w.isNew(name) {
		return name
	}
	switch c := w.clause(f); {
	case c.comparison != nil && c.comparison.Equality:
		w.command("(define-fun %s () Bool (= %s 0))", name, w.number(c.comparison.Expr))
	case c.comparison != nil:
		w.command("(define-fun %s () Bool (>= %s 0))", name, w.number(c.comparison.Expr))
	case c.parts != nil:
		var parts []string
		for _, part := range c.parts {
			parts = append(parts, w.formula(part))
		}
		w.command("(define-fun %s () Bool (and %s))", name, strings.Join(parts, " "))
	default:
		w.command("(declare-const %s Bool)", name)
	}
	return name
}

func (w *writer) number(n Number) string {
	var parts []string
	for _, t := range n.Terms {
		part := w.atom(t.Var)
		if !t.Coeff.Is(1) {
			part = "(* " + literal(t.Coeff) + " " + part + ")"
		}
		parts = append(parts, part)
	}
	if !n.Const.IsZero() || parts == nil {
		parts = append(parts, literal(n.Const))
	}
	if len(parts) == 1 {
		return parts[0]
	}
	return "(+ " + strings.Join(parts, " ") + ")"
}

func literal(n linear.Int) string {
	if n.Sign() < 0 {
		return "(- " + n.Neg().String() + ")"
	}
	return n.String()
}

func (w *writer) atom(v linear.Var) string {
	name := fmt.Sprint("n", v)
	if !w.isNew(name) {
		return name
	}
	a := w.atoms[v]
	if len(a.args) == 0 {
		w.command("(declare-const %s Int)", name)
		return name
	}
	parts := []string{w.operator(a)}
	for _, arg := range a.args {
		parts = append(parts, w.number(arg))
	}
	w.command("(define-fun %s () Int (%s))", name, strings.Join(parts, " "))
	return name
}

// operator returns what stands before the arguments of an atom.
func (w *writer) operator(a atom) string {
	switch {
	case a.function == nil:
		return "ite " + w.formula(a.condition)
	case a.function == w.product && w.effort >= Nonlinear:
		return "*"
	}
	name := fmt.Sprint("f", a.function.id)
	if w.isNew(name) {
		w.command("(declare-fun %s (%s) Int)", name, strings.TrimSpace(strings.Repeat("Int ", a.function.arity)))
	}
	return name
}
