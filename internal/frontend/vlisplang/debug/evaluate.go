package debug

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	schemedebug "piton-lsp/internal/frontend/schemelang/debug"
	"piton-lsp/internal/language/debugging"
	"piton-lsp/internal/language/travel"
	"piton-lsp/scheme"
	"piton-lsp/scheme/vlisp/sbc"
	"piton-lsp/scheme/vlisp/standard"
	"piton-lsp/syntax/sexp"
	"piton-lsp/syntax/words"
)

// Evaluate implements debugging.Evaluator.
func (t *target) Evaluate(text string, frame int) (debugging.Variable, error) {
	parsed, err := t.Parse(text)
	if err != nil {
		return debugging.Variable{}, err
	}
	w := world{t, t.environmentOf(frame)}
	t.lastCopy = copied{}
	v, err := schemedebug.Evaluate(parsed, w)
	if err != nil {
		return debugging.Variable{}, err
	}
	if name, ok := parsed.(*scheme.Ref); ok && !t.lastCopy.wasNeeded {
		return w.named(name.Binding.Name), nil
	}
	text = strings.TrimSpace(text)
	if v.word == sbc.Unspecified && t.lastCopy.output != "" {
		return debugging.Plain(text, schemedebug.Printed(t.lastCopy.output)), nil
	}
	return t.variable(text, text, v, w.isPast || t.lastCopy.wasNeeded), nil
}

// Parse implements schemedebug.Dialect.
func (t *target) Parse(text string) (scheme.Expr, error) {
	return t.main.statements.Parse(text, scheme.VLISP, func(name string) bool {
		_, isGlobal := t.locations[name]
		return isGlobal || t.Binds(name) || standard.Has(name)
	})
}

// WorldOf implements schemedebug.Dialect.
func (t *target) WorldOf(frame int) schemedebug.World[value] { return world{t, t.environmentOf(frame)} }

// Preview implements schemedebug.Dialect.
func (t *target) Preview(v value) string { return t.print(v, previewBytes) }

// A world is one frame, as an expression sees it.
type world struct {
	*target
	environment
}

func (world) Constant(datum *sexp.Node) (value, error) { return constant(datum) }

func (world) Holds(v value) (bool, error) { return v.word != sbc.False, nil }

func (w world) local(name string) (slot, bool) {
	for local, s := range w.slots() {
		if local == name {
			return s, true
		}
	}
	return slot{}, false
}

func (w world) Variable(name string) (value, error) {
	s, found := w.local(name)
	if !found {
		s, found = w.run().global(name)
	}
	if !found && standard.Has(name) {
		return value{}, schemedebug.ErrNeedsCopy
	} else if !found {
		return value{}, fmt.Errorf("%s is not in scope here", words.Clip(name, 80))
	} else if s.value().word == sbc.Undefined {
		return value{}, fmt.Errorf("%s has no value yet", words.Clip(name, 80))
	}
	return s.value(), nil
}

func (w world) Apply(name string, operands []value) (value, error) {
	procedure := builtIns[name]
	if _, isLocal := w.local(name); isLocal || slices.Contains(w.globals, name) || procedure.apply == nil {
		return value{}, schemedebug.ErrNeedsCopy
	}
	return procedure.call(name, operands)
}

// Set implements debugging.Setter. It allocates nothing, so a replay finds the slot at the same address.
func (t *target) Set(v debugging.Variable, text string, frame int) (debugging.Variable, error) {
	h, ok := v.Handle.(handle)
	if !ok || !v.Settable {
		return v, errors.New("only a variable, or a part of a pair or vector that is no constant, can be set")
	}
	result, err := t.ValueToSet(text, frame)
	if err != nil {
		return v, err
	}
	word, err := t.run().adopt(result)
	if err != nil {
		return v, err
	}
	object, index := h.slot.object.word, h.slot.index
	t.Travel().Change(func(m travel.Machine) { m.(*run).machine.SetCell(object, index, word) })
	h.value = t.run().value(word)
	shown := t.stored(v.Name, v.Expression, h.slot, false)
	shown.Handle = h
	return shown, nil
}

// adopt returns the machine's word for a value.
func (r *run) adopt(v value) (sbc.Word, error) {
	if !v.word.IsPointer() || v.sharesStore(r.value(sbc.Null)) {
		return v.word, nil
	}
	if v.is(sbc.Symbol) {
		if symbol, found := r.symbols[v.text()]; found && r.hasLinked(symbol) {
			return symbol, nil
		}
	}
	return 0, errors.New("the debugger makes no new objects; give a number, a character, a Boolean, '(), a symbol of the program, or a value that the run has")
}
