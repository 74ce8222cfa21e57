package check

import "piton-lsp/scheme"

// UsedEarly returns the globals that a run may use before the program has defined them. One with a
// standard name is the standard procedure until then. It errs on the side of too many.
func UsedEarly(program *scheme.Program) map[*scheme.Binding]bool {
	early := map[*scheme.Binding]bool{}
	if Loads(program) {
		for _, binding := range program.Bindings {
			early[binding] = binding.Kind == scheme.Global
		}
		return early
	}
	defined, reached := map[*scheme.Binding]bool{}, map[*scheme.Binding]bool{}
	// A procedure's body cannot run until something that runs has named it.
	asleep := map[*scheme.Binding][]scheme.Expr{}
	var running []scheme.Expr
	reach := func(e scheme.Expr) bool {
		if ref, ok := e.(*scheme.Ref); ok && ref.Binding.Kind == scheme.Global && !reached[ref.Binding] {
			reached[ref.Binding] = true
			early[ref.Binding] = !defined[ref.Binding]
			running = append(running, asleep[ref.Binding]...)
		}
		return true
	}
	for _, form := range program.Body {
		define, isDefinition := form.(*scheme.Define)
		if isDefinition && isLambda(define.Value) && !reached[define.Binding] {
			asleep[define.Binding] = append(asleep[define.Binding], define.Value)
		} else {
			running = append(running, form)
		}
		for len(running) > 0 {
			next := running[len(running)-1]
			running = running[:len(running)-1]
			scheme.Inspect(next, reach)
		}
		if isDefinition {
			defined[define.Binding] = true
		}
	}
	return early
}

func isLambda(e scheme.Expr) bool {
	_, is := e.(*scheme.Lambda)
	return is
}
