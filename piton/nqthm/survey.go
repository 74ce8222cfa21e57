package nqthm

import (
	"slices"

	"piton-lsp/syntax/sexp"
)

// Mentioning returns the definitions in whose bodies, or in those of the functions that they
// call, there is a symbol that wanted accepts. Only these are worth evaluating. Of a library it
// reads only the functions that the file leads to, and not their quotations.
func (w *World) Mentioning(wanted func(name string, quoted bool) bool) map[*Defn]bool {
	found, callers := map[*Defn]bool{}, map[*Defn][]*Defn{}
	var queue []*Defn
	add := func(defn *Defn) {
		if !found[defn] {
			found[defn] = true
			queue = append(queue, defn)
		}
	}
	unread := slices.Clone(w.Defns)
	var visit func(in *Defn, node *sexp.Node, quoted bool)
	visit = func(in *Defn, node *sexp.Node, quoted bool) {
		if node.Kind == sexp.Symbol && !(quoted && w.inLibrary(node.File)) && wanted(node.Name(), quoted) {
			add(in)
		}
		head := node.Head()
		if callee := w.Lookup(head); callee != nil {
			if callers[callee] == nil && w.inLibrary(callee.Form.File) {
				unread = append(unread, callee)
			}
			callers[callee] = append(callers[callee], in)
		}
		children := node.Children()
		for i := range children {
			visit(in, &children[i], quoted || head == sexp.Quote || head == sexp.Backquote)
		}
	}
	for i := 0; i < len(unread); i++ {
		visit(unread[i], unread[i].Body, false)
	}
	for i := 0; i < len(queue); i++ {
		for _, caller := range callers[queue[i]] {
			add(caller)
		}
	}
	return found
}

// An origin says where the value of a term may come from.
type origin struct {
	// state is set for a call of P-STATE, and elsewhere for one of a function that is not defined.
	state, elsewhere bool
	// formals has a bit for each of the first 64 formals whose value it may be.
	formals uint64
}

func (o origin) or(other origin) origin {
	return origin{o.state || other.state, o.elsewhere || other.elsewhere, o.formals | other.formals}
}

// A signature says what a function does with states, judging by its text.
type signature struct {
	result origin
	// states has a bit for each formal that is taken apart as a state.
	states uint64
}

// StateMakers returns the definitions that may make a state from arguments that are not states.
// The file's come first, and the later before the earlier, which are more likely to be helpers.
// unsure has the file's other definitions whose value is that of a function from elsewhere.
func (w *World) StateMakers() (makers, unsure []*Defn) {
	worlds := w.scope(w.file)
	signatures := map[*Defn]*signature{}
	// A definition follows those that it calls, so one pass from the deepest library is enough.
	for _, world := range slices.Backward(worlds) {
		for _, defn := range world.Defns {
			s := survey{w, signatures, new(signature)}
			signatures[defn] = s.signature
			variables := map[string]origin{}
			for i := range defn.Formals {
				variables[defn.Formals[i].Name()] = origin{formals: 1 << i}
			}
			s.result = s.originOf(defn.Body, variables)
		}
	}
	for _, world := range worlds {
		for _, defn := range slices.Backward(world.Defns) {
			if s := signatures[defn]; s.result.state && s.states == 0 {
				makers = append(makers, defn)
			} else if s.result.elsewhere && world == w {
				unsure = append(unsure, defn)
			}
		}
	}
	return makers, unsure
}

// A survey finds the signature of one definition.
type survey struct {
	world *World
	known map[*Defn]*signature
	*signature
}

func (s survey) originOf(term *sexp.Node, variables map[string]origin) (result origin) {
	if !term.IsCons() {
		return variables[term.Name()]
	}
	args := term.Items()[1:]
	switch term.Head() {
	case sexp.Quote, sexp.Backquote:
		return origin{}
	case "LET":
		if len(args) == 2 {
			return s.originOfLet(args[0].Items(), &args[1], variables)
		}
	case "COND", "CASE":
		for i := range args {
			if i == 0 && term.Head() == "CASE" {
				s.originOf(&args[0], variables)
			} else if parts := args[i].Items(); len(parts) == 2 {
				s.originOf(&parts[0], variables)
				result = result.or(s.originOf(&parts[1], variables))
			}
		}
		return result
	}
	origins := make([]origin, len(args))
	for i := range args {
		origins[i] = s.originOf(&args[i], variables)
	}
	return s.originOfCall(term, origins)
}

func (s survey) originOfLet(pairs []sexp.Node, body *sexp.Node, variables map[string]origin) origin {
	inner := map[string]origin{}
	for i := range pairs {
		if parts := pairs[i].Items(); len(parts) == 2 {
			inner[parts[0].Name()] = s.originOf(&parts[1], variables)
		}
	}
	// Swapping the bindings in and out again spares a copy of the outer ones.
	swap := func() {
		for name := range inner {
			inner[name], variables[name] = variables[name], inner[name]
		}
	}
	swap()
	defer swap()
	return s.originOf(body, variables)
}

func (s survey) originOfCall(term *sexp.Node, args []origin) (result origin) {
	name := term.Head()
	f, defined := s.world.function(name, term)
	switch callee := s.known[f.defn]; {
	case name == "IF" && len(args) == 3:
		return args[1].or(args[2])
	case name == stateShell:
		return origin{state: len(args) == len(stateAccessors)}
	case slices.Contains(stateAccessors, name) && len(args) == 1:
		s.states |= args[0].formals
	case callee != nil:
		result = origin{state: callee.result.state, elsewhere: callee.result.elsewhere}
		for i, arg := range args {
			if callee.result.formals&(1<<i) != 0 {
				result = result.or(arg)
			}
			if callee.states&(1<<i) != 0 {
				s.states |= arg.formals
			}
		}
	case !defined && name != "AND" && name != "OR":
		result.elsewhere = true
	}
	return result
}
