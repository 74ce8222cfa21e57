package horn

import (
	"slices"
	"strings"

	"piton-lsp/analysis/internal/cfg"
	"piton-lsp/internal/shared/linear"
)

// apply returns a node's predicate, applied to the inputs and to values for the node's variables.
func (w *writer) apply(node *cfg.Node, values []linear.Expr) string {
	var args []string
	for _, value := range slices.Concat(expressions(w.graph.Inputs), values) {
		args = append(args, w.expression(value))
	}
	if len(args) == 0 {
		return w.predicates[node.Index]
	}
	return list(w.predicates[node.Index], args...)
}

func (w *writer) binders(vars []linear.Var) string {
	binders := make([]string, len(vars))
	for i, v := range vars {
		binders[i] = list(w.variables[v], "Int")
	}
	return strings.Join(binders, " ")
}

// constraints writes constraints in SMT-LIB, without repeats. Negative terms move to the other
// side, so I - N + 1 >= 0 is (<= N (+ I 1)).
func (w *writer) constraints(constraints []linear.Constraint) []string {
	var texts []string
	seen := map[string]bool{}
	for _, c := range constraints {
		relation := "<="
		if c.Equality {
			relation = "="
		}
		added, subtracted := w.summands(c.Expr)
		text := list(relation, sum(subtracted), sum(added))
		if !seen[text] {
			seen[text] = true
			texts = append(texts, text)
		}
	}
	return texts
}

func (w *writer) expression(e linear.Expr) string {
	added, subtracted := w.summands(e)
	switch {
	case len(subtracted) == 0:
		return sum(added)
	case len(added) == 0:
		return list("-", sum(subtracted))
	}
	return list("-", sum(added), sum(subtracted))
}

// summands writes the magnitudes of e's positive terms, and those of its negative ones. SMT-LIB has
// no negative numerals.
func (w *writer) summands(e linear.Expr) (added, subtracted []string) {
	put := func(sign int, text string) {
		if sign > 0 {
			added = append(added, text)
		} else if sign < 0 {
			subtracted = append(subtracted, text)
		}
	}
	for _, term := range e.Terms {
		var factors []string
		if size := term.Coeff.Abs(); !size.Is(1) {
			factors = append(factors, size.String())
		}
		for _, v := range w.graph.Factors(term.Var) {
			factors = append(factors, w.variables[v])
		}
		put(term.Coeff.Sign(), combine("*", "1", " ", factors))
	}
	put(e.Const.Sign(), e.Const.Abs().String())
	return added, subtracted
}

func sum(terms []string) string { return combine("+", "0", " ", terms) }

func conjunction(formulas []string, separator string) string {
	return combine("and", "true", separator, formulas)
}

// combine applies an operator to any number of arguments, where SMT-LIB wants two or more.
func combine(operator, identity, separator string, args []string) string {
	switch len(args) {
	case 0:
		return identity
	case 1:
		return args[0]
	}
	return list(operator, strings.Join(args, separator))
}

func list(head string, rest ...string) string {
	return "(" + head + " " + strings.Join(rest, " ") + ")"
}
