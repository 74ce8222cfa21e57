// Package nqthm evaluates the terms with which input files for the Nqthm theorem prover (event
// files) build Piton states. It covers as much of the prover's Boyer-Moore logic as those need.
//
// It is a small Lisp interpreter. Functions are total, as in the logic: (CAR 3) is 0, not an error.
// Every datum in a result keeps the span of the text that it came from, so the checker can point
// into the source. A budget of steps and memory ends a recursion that would not. Piton's own helper
// functions are in library.lisp.
//
// Start at [World]: add each event with [World.Define] or [World.AddShell], and the libraries with
// [World.Use], then call [World.Evaluate]. The evaluator is in eval.go and call.go, the built-in
// functions in primitives.go, and what BODY gives in translate.go. [World.Show] prints a value (show.go,
// print.go), and its term may run Piton's interpreter as the function P (machine.go, view.go).
package nqthm

import (
	"context"
	"slices"

	"piton-lsp/syntax/sexp"
	"piton-lsp/syntax/source"
)

// A Defn is a function definition.
type Defn struct {
	Name           string
	Form, NameNode *sexp.Node
	Formals        []sexp.Node
	Body           *sexp.Node
}

// A World holds the definitions of one file. It is not safe for concurrent use, but any number of
// others may use it as a library at once. Once it has all its events, a copy is independent of it.
type World struct {
	// Defns is in the file's order.
	Defns          []*Defn
	byName         map[string]*Defn
	shellFunctions map[string]primitive
	// reserved holds the names that an event introduces without a body that could be evaluated.
	reserved map[string]bool
	file     *source.File
	// worlds is this one and then its libraries, the nearest first. It is empty if there are none.
	worlds []*World
	steps  int
}

// NewWorld returns the empty world of a file. One that neither has nor is a library needs no file.
func NewWorld(file *source.File) *World { return &World{file: file} }

// Use makes the definitions of a library known, behind those that are known already.
func (w *World) Use(library *World) { w.worlds = append(slices.Clip(w.scope(w.file)), library) }

// scope returns the worlds whose names the text of a file can use.
func (w *World) scope(file *source.File) []*World {
	if len(w.worlds) == 0 {
		return []*World{w}
	}
	if w.inLibrary(file) {
		return w.worlds[w.distance(file):]
	}
	return w.worlds
}

// distance is 0 for the world's own file, and grows with each library. Other text is farthest.
func (w *World) distance(file *source.File) int {
	for i, world := range w.worlds {
		if world.file == file {
			return i
		}
	}
	return len(w.worlds)
}

func (w *World) inLibrary(file *source.File) bool {
	distance := w.distance(file)
	return distance > 0 && distance < len(w.worlds)
}

func (w *World) defines(name string) bool {
	return w.byName[name] != nil || w.shellFunctions[name].name != nil
}

// Define adds a (DEFN name (formals) body) event, and reports whether it has that form.
// The first definition of a name stands. A DCL or a CONSTRAIN may be given too. It defines nothing,
// but if its function is named P, that is not taken for Piton's interpreter.
func (w *World) Define(form *sexp.Node) bool {
	items := form.Items()
	if form.Head() == "CONSTRAIN" && len(items) > 4 {
		for _, witness := range items[4].Items() {
			w.reserve(witness.Head())
		}
		return false
	}
	if len(items) < 4 || items[1].Name() == "" || !items[2].IsCons() && !items[2].IsNil() {
		if len(items) > 1 {
			w.reserve(items[1].Name())
		}
		return false
	}
	if w.byName == nil {
		w.byName = map[string]*Defn{}
	}
	if name := items[1].Name(); !w.defines(name) {
		defn := &Defn{name, form, &items[1], items[2].Items(), &items[3]}
		w.byName[name] = defn
		w.Defns = append(w.Defns, defn)
	}
	return true
}

func (w *World) reserve(name string) {
	if w.reserved == nil {
		w.reserved = map[string]bool{}
	}
	w.reserved[name] = true
}

// reserves reports whether the file or a library gives a name a meaning of its own, with or without a body.
func (w *World) reserves(name string) bool {
	return slices.ContainsFunc(w.scope(w.file), func(world *World) bool { return world.reserved[name] || world.defines(name) })
}

// Lookup returns the definition of an upper-case name, in the file or a library, or nil.
func (w *World) Lookup(name string) *Defn {
	defn := w.byName[name]
	for i := 1; i < len(w.worlds) && defn == nil; i++ {
		defn = w.worlds[i].byName[name]
	}
	return defn
}

// Declaration returns where a DEFN or an ADD-SHELL introduces an upper-case name, or nil.
func (w *World) Declaration(name string) *sexp.Node {
	for _, world := range w.scope(w.file) {
		if defn := world.byName[name]; defn != nil {
			return defn.NameNode
		}
		if node := world.shellFunctions[name].name; node != nil {
			return node
		}
	}
	return nil
}

// A Result is the value of a term.
type Result struct {
	// State holds the nine arguments of a p-state. Any other value is in Datum.
	State []sexp.Node
	Datum sexp.Node
	// Text is set by Show, in place of those. It is the value on one line, as a term that has that value.
	Text string
	// Called holds the definitions that the evaluation entered.
	Called map[*Defn]bool
}

// Evaluate returns the value of a term without variables.
func (w *World) Evaluate(ctx context.Context, term *sexp.Node) (*Result, *Error) {
	return w.run(ctx, term, w.sharedBudget(), func(e *evaluation) *value { return e.eval(term, nil) })
}

// EvaluateAlone is Evaluate for a term that the user waits for. It may take a number of steps, or
// DefaultSteps for 0, with memory to match. Unless progress is nil, it is told the count now and then.
func (w *World) EvaluateAlone(ctx context.Context, term *sexp.Node, steps uint64, progress func(steps int)) (*Result, *Error) {
	return w.run(ctx, term, ownBudget(steps, progress), func(e *evaluation) *value { return e.eval(term, nil) })
}

// Apply returns the value of a definition's body. Its formals have unknown values, and what
// depends on them comes out as sexp.Bad.
func (w *World) Apply(ctx context.Context, defn *Defn) (*Result, *Error) {
	return w.run(ctx, defn.NameNode, w.sharedBudget(), func(e *evaluation) *value {
		var env *binding
		for i := range defn.Formals {
			env = &binding{defn.Formals[i].Name(), e.unknown(), env}
		}
		e.called[defn] = true
		return e.eval(defn.Body, env)
	})
}

// run returns what compute gives, as data for the checker.
func (w *World) run(ctx context.Context, at *sexp.Node, allowed budget, compute func(*evaluation) *value) (*Result, *Error) {
	return w.attempt(ctx, at, allowed, func(e *evaluation, result *Result) {
		v := compute(e)
		e.site = at
		if !v.isState() {
			result.Datum = e.toNode(v, 0)
			return
		}
		e.inState++
		result.State = e.stateFields(v)
	})
}

// attempt has work fill a result in a new evaluation, and returns the error with which that was abandoned, if any.
func (w *World) attempt(ctx context.Context, at *sexp.Node, allowed budget, work func(*evaluation, *Result)) (result *Result, err *Error) {
	e := &evaluation{
		ctx: ctx, world: w, root: at, site: at, budget: allowed, stackEnd: levelsPerStack,
		called: map[*Defn]bool{}, callees: map[*sexp.Node]function{},
		constants: map[*Defn]*value{}, bodies: map[*Defn]*value{}, expansions: map[*sexp.Node]*sexp.Node{},
	}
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
	work(e, result)
	return result, nil
}
