package nqthm

import (
	"maps"

	"piton-lsp/syntax/diag"
	"piton-lsp/syntax/sexp"
	"piton-lsp/syntax/words"
)

// A function is what a name means: a definition, or else a primitive.
type function struct {
	defn *Defn
	primitive
}

// function returns what a name means in a term.
func (w *World) function(name string, in *sexp.Node) (f function, ok bool) {
	if in.File != libraryFile {
		for _, world := range w.scope(in.File) {
			if defn := world.byName[name]; defn != nil {
				return function{defn: defn}, true
			}
			if p, ok := world.shellFunctions[name]; ok {
				return function{primitive: p}, true
			}
		}
	}
	if p, ok := primitiveNamed(name); ok {
		return function{primitive: p}, true
	}
	defn := library().byName[name]
	return function{defn: defn}, defn != nil
}

// function is World.function, with the functions that run Piton behind all others.
func (e *evaluation) function(name string, in *sexp.Node) (f function, ok bool) {
	f, ok = e.world.function(name, in)
	if !ok {
		f.primitive, ok = e.machineFunction(name)
	}
	return f, ok
}

// callee returns the function of a call, and checks the number of arguments.
func (e *evaluation) callee(term *sexp.Node) function {
	f, ok := e.callees[term]
	if ok {
		return f
	}
	f, ok = e.function(term.Head(), term)
	switch {
	case !ok:
		e.undefined(term)
	case f.defn == nil:
		if f.arity != anyArity {
			e.expect(term, f.arity)
		}
	case f.defn.Form.File == libraryFile:
		// Another library may give the name another meaning.
		e.foreign = len(term.Items())-1 != len(f.defn.Formals)
		e.expect(term, len(f.defn.Formals))
	default:
		e.called[f.defn] = true
		e.expect(term, len(f.defn.Formals))
	}
	e.callees[term] = f
	return f
}

func (e *evaluation) call(term *sexp.Node, env *binding) (*value, *sexp.Node, *binding) {
	if term.Head() == stateShell {
		e.inState++
		defer func() { e.inState-- }()
	}
	f, args := e.callee(term), term.Items()[1:]
	switch {
	case f.defn == nil:
		return e.primitive(f.primitive, term, env), nil, nil
	case len(args) == 0:
		return e.constant(f.defn), nil, nil
	}
	frame := make([]binding, len(args))
	var inner *binding
	for i := range args {
		frame[i] = binding{f.defn.Formals[i].Name(), e.eval(&args[i], env), inner}
		inner = &frame[i]
	}
	return nil, f.defn.Body, inner
}

func (e *evaluation) constant(defn *Defn) *value {
	v := e.constants[defn]
	if v == nil {
		v = e.eval(defn.Body, nil)
		e.constants[defn] = v
	}
	return v
}

func (e *evaluation) primitive(p primitive, term *sexp.Node, env *binding) *value {
	args := term.Items()[1:]
	values := make([]*value, len(args))
	for i := range args {
		values[i] = e.eval(&args[i], env)
		if values[i].kind == unknown && !p.builds {
			return values[i]
		}
	}
	return p.apply(e, values)
}

// apply calls the function with a name on values. As in the logic, one that is missing is 0.
func (e *evaluation) apply(name string, in *sexp.Node, args ...*value) *value {
	f, ok := e.function(name, in)
	if !ok {
		e.notDefined(in, name)
	}
	arity := f.arity
	if f.defn != nil {
		arity = len(f.defn.Formals)
	} else if arity == anyArity {
		arity = 2
	}
	for len(args) < arity {
		args = append(args, e.count(0))
	}
	if f.defn == nil {
		e.enter()
		defer e.leave()
		return f.apply(e, args[:arity])
	}
	var env *binding
	for i := range f.defn.Formals {
		env = &binding{f.defn.Formals[i].Name(), args[i], env}
	}
	return e.eval(f.defn.Body, env)
}

func (e *evaluation) undefined(term *sexp.Node) {
	name := &term.Items()[0]
	if len(e.world.Defns)+len(e.world.shellFunctions)+len(e.world.worlds) == 0 {
		e.foreign = true
		e.notACall(term, "no function "+name.Brief())
	}
	e.notDefined(name, name.Name())
}

func (e *evaluation) notDefined(at *sexp.Node, name string) {
	e.foreign = true
	place := "this file"
	if len(e.world.worlds) > 0 {
		place = "this file or its libraries"
	}
	advice := ""
	for _, world := range e.world.scope(at.File) {
		if near := words.Nearest(name, maps.Keys(world.byName)); near != "" {
			advice = "; did you mean " + near + "?"
			break
		}
	}
	e.fail(at, diag.BadTerm, "function %s is not defined in %s%s", words.Clip(name, 60), place, advice)
}
