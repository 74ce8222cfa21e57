// Package horn hands the prover's problems to another solver. It writes a [cfg.Graph] as
// constrained Horn clauses in SMT-LIB, for package z3 to run.
//
// Each node is an unknown predicate, each edge an implication between two predicates, and each
// check an implication of false. A solver that answers sat has found a meaning for the predicates
// that makes all the clauses true. Those are invariants that rule out every check, so sat proves
// the contract. The graph allows more runs than the routine has, so unsat refutes nothing.
//
// Start at [Problem], which writes the whole problem. [Remainder] writes only what package
// invariant could not settle, and [Certificate] asks whether that package was right.
package horn

import (
	"fmt"
	"slices"
	"strings"

	"piton-lsp/analysis/internal/cfg"
	"piton-lsp/internal/shared/linear"
	"piton-lsp/piton"
)

// Problem returns a script with one check-sat, whose answer is sat only if the contract of the
// named routine holds. It uses nothing that the analysis found.
func Problem(state *piton.State, name string, g *cfg.Graph) string {
	w := newWriter(state, g)
	return w.solve(name, w.clauses())
}

// Remainder is like [Problem], for a graph that package invariant has analysed. It leaves out the
// edges and checks that no run can take, and adds the known invariants to the premises, so that the
// solver need not find them again.
func Remainder(state *piton.State, name string, g *cfg.Graph) string {
	w := newWriter(state, g)
	open := slices.DeleteFunc(w.clauses(), func(c clause) bool { return c.impossible })
	for i, c := range open {
		if c.from != nil {
			// Z3 gives up on most problems that have a product.
			lemmas := slices.DeleteFunc(slices.Clone(c.from.Invariant), w.hasProduct)
			open[i].guard = slices.Concat(lemmas, c.guard)
		}
	}
	return w.solve(name, open)
}

// Certificate returns a script that checks the analysis of a graph. It defines each predicate as
// its node's invariant, and claims that every feasible edge preserves the invariants, and that they
// rule out the other edges and the discharged checks. The script negates one claim at a time, so
// the answer unsat confirms it. The list of claims describes each check-sat, in order.
func Certificate(state *piton.State, g *cfg.Graph) (script string, claims []string) {
	w := newWriter(state, g)
	for _, node := range g.Nodes {
		invariant := "false"
		if node.Reached {
			invariant = conjunction(w.constraints(node.Invariant), " ")
		}
		w.printf("(define-fun %s (%s) Bool %s)\n", w.predicates[node.Index], w.binders(w.parameters(node)), invariant)
	}
	for _, c := range w.clauses() {
		// An impossible clause claims that its premises imply false. A check that is still open
		// claims nothing.
		if c.impossible {
			c.to = nil
		} else if c.to == nil {
			continue
		}
		claims = append(claims, c.comment)
		w.printf("\n; %s\n(push)\n(assert (not %s))\n(check-sat)\n(pop)\n", oneLine(c.comment), w.formula(c))
	}
	return w.text.String(), claims
}

// A clause says that the predicate of from, together with guard, implies the predicate of to at
// values. A nil from stands for true, and a nil to for false.
type clause struct {
	comment  string
	from, to *cfg.Node
	guard    []linear.Constraint
	values   []linear.Expr
	// impossible is set if the analysis found that from and guard never hold together.
	impossible bool
}

// A writer builds one script.
type writer struct {
	state *piton.State
	graph *cfg.Graph
	// variables and predicates hold the symbols of the graph's variables and nodes.
	variables, predicates []string
	text                  strings.Builder
}

func (w *writer) printf(format string, args ...any) { fmt.Fprintf(&w.text, format, args...) }

func (w *writer) clauses() []clause {
	g := w.graph
	clauses := []clause{{comment: "Any values may be given. The clauses that follow apply :requires.", to: g.Entry}}
	for _, edge := range g.Edges {
		comment := fmt.Sprintf("From %s to %s", w.describe(edge.From), w.describe(edge.To))
		for _, call := range edge.Calls {
			comment += ", relying on the contract of " + call.Contract.Name
		}
		clauses = append(clauses, clause{comment: comment + ".", from: edge.From, to: edge.To,
			guard: edge.Guard, values: edge.Values, impossible: !edge.Feasible})
	}
	for _, check := range g.Checks {
		obligation := g.Obligations[check.Obligation]
		comment := fmt.Sprintf("To prove at %s: %s", w.place(obligation.At), obligation.Text)
		clauses = append(clauses, clause{comment: comment, from: check.From, guard: check.Guard, impossible: check.Discharged})
	}
	return clauses
}

// solve returns the script that asks whether some clauses are satisfiable.
func (w *writer) solve(name string, clauses []clause) string {
	w.printf("; The contract of %s, as Horn clauses. The answer sat proves it, if some call can meet it.\n", oneLine(name))
	w.printf("; The clauses allow more runs than the routine has, so unsat does not refute it.\n")
	w.printf("(set-logic HORN)\n\n; A predicate holds of the values with which a run may reach its place.\n")
	for _, node := range w.graph.Nodes {
		sorts := strings.TrimSpace(strings.Repeat("Int ", len(w.parameters(node))))
		w.printf("(declare-fun %s (%s) Bool)\n", w.predicates[node.Index], sorts)
	}
	for _, c := range clauses {
		w.printf("\n; %s\n(assert %s)\n", oneLine(c.comment), w.formula(c))
	}
	w.printf("\n(check-sat)\n")
	return w.text.String()
}

// parameters returns the arguments of a node's predicate.
func (w *writer) parameters(node *cfg.Node) []linear.Var {
	return slices.Concat(w.graph.Inputs, node.Vars)
}

// formula returns a clause as a closed formula.
func (w *writer) formula(c clause) string {
	var premises []string
	var facts []linear.Constraint
	vars := slices.Clone(w.graph.Inputs)
	if c.from != nil {
		// Facts would add the node's invariant, which the predicate stands for.
		facts = w.graph.Facts(&cfg.Node{Vars: c.from.Vars}, c.guard, c.values...)
		premises = append([]string{w.apply(c.from, expressions(c.from.Vars))}, w.constraints(facts)...)
		vars = w.parameters(c.from)
	}
	for _, fact := range facts {
		vars = w.appendVars(vars, fact.Expr)
	}
	for _, value := range c.values {
		vars = w.appendVars(vars, value)
	}

	formula := "false"
	if c.to != nil {
		formula = w.apply(c.to, c.values)
	}
	if len(premises) > 0 {
		formula = fmt.Sprintf("(=> %s\n      %s)", conjunction(premises, "\n           "), formula)
	}
	if len(vars) == 0 {
		return formula
	}
	return fmt.Sprintf("(forall (%s)\n  %s)", w.binders(vars), formula)
}

// appendVars adds the variables of e that the list lacks. A product adds its factors.
func (w *writer) appendVars(vars []linear.Var, e linear.Expr) []linear.Var {
	for _, term := range e.Terms {
		for _, v := range w.graph.Factors(term.Var) {
			if !slices.Contains(vars, v) {
				vars = append(vars, v)
			}
		}
	}
	return vars
}

func (w *writer) hasProduct(c linear.Constraint) bool { return c.Expr.Mentions(w.graph.IsProduct) }

func expressions(vars []linear.Var) []linear.Expr {
	exprs := make([]linear.Expr, len(vars))
	for i, v := range vars {
		exprs[i] = v.Expr()
	}
	return exprs
}
