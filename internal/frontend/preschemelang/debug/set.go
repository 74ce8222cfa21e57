package debug

import (
	"errors"
	"fmt"

	"piton-lsp/internal/language/debugging"
	"piton-lsp/internal/language/travel"
	"piton-lsp/scheme"
	"piton-lsp/scheme/prescheme/machine"
	"piton-lsp/scheme/prescheme/types"
)

// canSet reports whether a variable with a value is read from its slots at every use. The compiler
// may have put the constant of a global that is never assigned into the code.
func (t *target) canSet(binding *scheme.Binding, v value) bool {
	_, hasSlot := t.locals[binding]
	return !t.isConcrete && v.text == "" && v.Kind() != types.Procedure && (hasSlot || binding.Assigned)
}

// Set implements debugging.Setter.
func (t *target) Set(v debugging.Variable, text string, frame int) (debugging.Variable, error) {
	h, ok := v.Handle.(handle)
	switch {
	case t.isConcrete:
		return v, errors.New(`values can be set on the "abstract" machine, and not on the concrete one`)
	case !ok || !v.Settable:
		return v, errors.New("only a local, a global that the program assigns, or a word of a vector can be set, and none that holds a procedure")
	}
	result, err := t.ValueToSet(text, frame)
	if err != nil {
		return v, err
	} else if result.Kind() != h.value.Kind() {
		return v, fmt.Errorf("%s has the type %s, but the new value has the type %s", v.Name, h.value.Kind(), result.Kind())
	} else if result.home != nil && result.Kind() != types.Int && result.Kind() != types.Bool && result.Kind() != types.Chr {
		return v, errors.New("this value exists only in the copy on which the expression ran; name a variable that holds one")
	} else if result.text != "" {
		return v, errors.New("the debugger makes no new strings; name a variable that holds one")
	}
	t.Travel().Change(func(m travel.Machine) { m.(*run).set(h, result.Value) })
	v.Value = t.Preview(result)
	v.Children = t.variable(v.Expression, result).Children
	return v, nil
}

// set changes every copy of a variable: a local that outlasts a call is also saved in a global.
func (r *run) set(h handle, v machine.Value) {
	if h.binding == nil {
		r.abstract.SetWord(h.address, v.Word())
		return
	}
	for _, global := range r.program.Globals[:len(r.abstract.Globals())] {
		if global.Source == h.binding {
			r.abstract.SetGlobal(global.Slot, v)
		}
	}
	for local := r.program.Origins[r.abstract.PC()].Locals; local != nil; local = local.Below {
		if local.Source == h.binding {
			r.abstract.SetLocal(local.Slot, v)
		}
	}
	if index, isLocal := r.locals[h.binding]; isLocal {
		r.values[index] = v
	}
}
