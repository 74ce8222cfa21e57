// Package nqthm evaluates the terms with which input files for the Nqthm theorem prover (event
// files) build Piton states. It covers as much of the prover's Boyer-Moore logic as those need.
//
// It is a small Lisp interpreter. Functions are total, as in the logic: (CAR 3) is 0, not an error.
// Every datum in a result keeps the span of the text that it came from, so the checker can point
// into the source. A budget of steps and memory ends a recursion that would not. Piton's own helper
// functions are in library.lisp.
//
// Start at [World]: add each DEFN with [World.Define], then call [World.Evaluate]. The evaluator is
// in eval.go, and the built-in functions in primitives.go.
package nqthm

import (
	"context"

	"piton-lsp/syntax/sexp"
)

// A Defn is a function definition.
type Defn struct {
	Name           string
	Form, NameNode *sexp.Node
	Formals        []sexp.Node
	Body           *sexp.Node
}

// A World holds the definitions of one file. It is not safe for concurrent use.
type World struct {
	// Defns is in the file's order.
	Defns  []*Defn
	byName map[string]*Defn
	steps  int
}

// Define adds a (DEFN name (formals) body) event, and reports whether it has that form.
// The first definition of a name stands.
func (w *World) Define(form *sexp.Node) bool {
	items := form.Items()
	if len(items) < 4 || items[1].Name() == "" || !items[2].IsCons() && !items[2].IsNil() {
		return false
	}
	if w.byName == nil {
		w.byName = map[string]*Defn{}
	}
	if name := items[1].Name(); w.byName[name] == nil {
		defn := &Defn{name, form, &items[1], items[2].Items(), &items[3]}
		w.byName[name] = defn
		w.Defns = append(w.Defns, defn)
	}
	return true
}

// Lookup returns the definition of an upper-case name, or nil.
func (w *World) Lookup(name string) *Defn { return w.byName[name] }

// A Result is the value of a term.
type Result struct {
	// State holds the nine arguments of a p-state. Any other value is in Datum.
	State []sexp.Node
	Datum sexp.Node
	// Called holds the definitions that the evaluation entered.
	Called map[*Defn]bool
}

// Evaluate returns the value of a term without variables.
func (w *World) Evaluate(ctx context.Context, term *sexp.Node) (*Result, *Error) {
	return w.run(ctx, term, func(e *evaluation) *value { return e.eval(term, nil) })
}

// Apply returns the value of a definition's body. Its formals have unknown values, and what
// depends on them comes out as sexp.Bad.
func (w *World) Apply(ctx context.Context, defn *Defn) (*Result, *Error) {
	return w.run(ctx, defn.NameNode, func(e *evaluation) *value {
		var env *binding
		for i := range defn.Formals {
			env = &binding{defn.Formals[i].Name(), e.unknown(), env}
		}
		e.called[defn] = true
		return e.eval(defn.Body, env)
	})
}

func (w *World) run(ctx context.Context, at *sexp.Node, compute func(*evaluation) *value) (result *Result, err *Error) {
	e := &evaluation{ctx: ctx, world: w, site: at, called: map[*Defn]bool{}}
	result = &Result{Called: e.called}
	defer func() {
		w.steps += e.steps + e.cells/4
		problem := recover()
		if problem != nil {
			var ours bool
			err, ours = problem.(*Error)
			if !ours {
				panic(problem)
			}
		}
	}()
	v := compute(e)
	e.site = at
	if !v.isShell(stateShell) {
		result.Datum = e.toNode(v, 0)
		return result, nil
	}
	e.inState++
	fields, _ := e.elements(v.car)
	state := make([]sexp.Node, len(fields))
	for i, field := range fields {
		state[i] = e.toNode(field, 0)
	}
	result.State = state
	return result, nil
}

// Mentioning returns the definitions in whose bodies, or in those of the functions that they
// call, there is a symbol that wanted accepts. Only these are worth evaluating.
func (w *World) Mentioning(wanted func(name string, quoted bool) bool) map[*Defn]bool {
	found, callers := map[*Defn]bool{}, map[*Defn][]*Defn{}
	var queue []*Defn
	add := func(defn *Defn) {
		if !found[defn] {
			found[defn] = true
			queue = append(queue, defn)
		}
	}
	var visit func(in *Defn, node *sexp.Node, quoted bool)
	visit = func(in *Defn, node *sexp.Node, quoted bool) {
		if node.Kind == sexp.Symbol && wanted(node.Name(), quoted) {
			add(in)
		}
		head := node.Head()
		if callee := w.byName[head]; callee != nil {
			callers[callee] = append(callers[callee], in)
		}
		children := node.Children()
		for i := range children {
			visit(in, &children[i], quoted || head == sexp.Quote || head == sexp.Backquote)
		}
	}
	for _, defn := range w.Defns {
		visit(defn, defn.Body, false)
	}
	for i := 0; i < len(queue); i++ {
		for _, caller := range callers[queue[i]] {
			add(caller)
		}
	}
	return found
}
