package nqthm

import (
	"math/big"

	"piton-lsp/syntax/sexp"
)

// A field is one part of a shell's objects.
type field struct {
	accessor *sexp.Node
	// recognizers lists the types that the field holds if oneOf is set, and else those that it does not.
	recognizers []sexp.Node
	oneOf       bool
	// fallback names the function whose value stands in for one of a wrong type.
	fallback *sexp.Node
}

// parseField reads (accessor (ONE-OF recognizer …) default), or the same with NONE-OF.
func parseField(node *sexp.Node) (f field, ok bool) {
	parts := node.Items()
	if len(parts) != 3 || parts[0].Name() == "" || parts[2].Name() == "" {
		return field{}, false
	}
	rule := parts[1].Head()
	if rule != "ONE-OF" && rule != "NONE-OF" {
		return field{}, false
	}
	return field{&parts[0], parts[1].Items()[1:], rule == "ONE-OF", &parts[2]}, true
}

// AddShell adds the functions of an (ADD-SHELL constructor bottom recognizer (field …)) event,
// and reports whether it has that form.
func (w *World) AddShell(form *sexp.Node) bool {
	items := form.Items()
	if len(items) != 5 || items[1].Name() == "" || items[2].Name() == "" || items[3].Name() == "" || !items[4].IsCons() && !items[4].IsNil() {
		return false
	}
	fields := make([]field, len(items[4].Items()))
	for i := range fields {
		f, ok := parseField(&items[4].Items()[i])
		if !ok {
			return false
		}
		fields[i] = f
	}
	name, bottom := items[1].Name(), items[2].Name()
	w.addShellFunction(&items[1], primitive{arity: len(fields), builds: true, explicit: true, apply: func(e *evaluation, args []*value) *value {
		for i := range fields {
			args[i] = e.restrict(&fields[i], args[i])
		}
		return e.make(value{kind: shell, name: name, car: e.list(args, e.atom("NIL"))})
	}})
	if bottom != "NIL" {
		w.addShellFunction(&items[2], primitive{explicit: true, apply: func(e *evaluation, _ []*value) *value {
			return e.make(value{kind: shell, name: bottom})
		}})
	}
	w.addShellFunction(&items[3], primitive{arity: 1, apply: func(e *evaluation, args []*value) *value {
		return e.truth(args[0].isShell(name) || args[0].isShell(bottom))
	}})
	for i, f := range fields {
		w.addShellFunction(f.accessor, primitive{arity: 1, apply: func(e *evaluation, args []*value) *value {
			if !args[0].isShell(name) || args[0].car == nil {
				return e.apply(f.fallback.Name(), f.fallback)
			}
			rest := args[0].car
			for range i {
				rest = e.cdr(rest)
			}
			return e.car(rest)
		}})
	}
	return true
}

// addShellFunction defines a name, unless it has a meaning already.
func (w *World) addShellFunction(name *sexp.Node, p primitive) {
	if w.defines(name.Name()) {
		return
	}
	if w.shellFunctions == nil {
		w.shellFunctions = map[string]primitive{}
	}
	p.name = name
	w.shellFunctions[name.Name()] = p
}

// restrict returns what a field holds when it is given a value.
func (e *evaluation) restrict(f *field, v *value) *value {
	if v.kind == unknown {
		return v
	}
	listed := false
	for i := 0; i < len(f.recognizers) && !listed; i++ {
		listed = !e.apply(f.recognizers[i].Name(), &f.recognizers[i], v).isFalse()
	}
	if listed == f.oneOf {
		return v
	}
	return e.apply(f.fallback.Name(), f.fallback)
}

// size adds the logic's COUNT of a value to total. It reports false if a part is unknown.
func (e *evaluation) size(v *value, total *big.Int) (known bool) {
	e.enter()
	defer e.leave()
	one := big.NewInt(1)
	var parts []*value
	switch {
	case v.kind == unknown:
		return false
	case v.isNatural():
		total.Add(total, v.number)
	case v.kind == number:
		total.Sub(total, v.number).Add(total, one)
	case v.isShell("MINUS 0"):
		total.Add(total, one)
	case v.isCons():
		items, tail := e.elements(v)
		total.Add(total, big.NewInt(int64(len(items))))
		parts = append(items, tail)
	case v.kind == literal:
		total.Add(total, one)
		parts = []*value{e.unpack(v)}
	case v.car != nil:
		total.Add(total, one)
		parts, _ = e.elements(v.car)
	}
	for _, part := range parts {
		known := e.size(part, total)
		if !known {
			return false
		}
	}
	return true
}

// escaped returns the object that a quotation writes as (*1*QUOTE constructor part …), or nil
// if it names no constructor.
func (e *evaluation) escaped(node *sexp.Node) *value {
	items := node.Items()
	if len(items) < 2 {
		return nil
	}
	if f, _ := e.world.function(items[1].Name(), node); !f.explicit {
		return nil
	}
	parts := make([]*value, len(items)-2)
	for i := range parts {
		parts[i] = e.quote(&items[2+i])
		if parts[i].kind == unknown {
			return parts[i]
		}
	}
	return e.apply(items[1].Name(), node, parts...)
}
