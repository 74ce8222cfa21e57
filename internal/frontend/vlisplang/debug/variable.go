package debug

import (
	"fmt"
	"slices"

	"piton-lsp/internal/language/debugging"
	"piton-lsp/scheme/vlisp/sbc"
	"piton-lsp/syntax/words"
)

// previewBytes bounds a value's text in a list of variables.
const previewBytes = 200

// A handle is what the target needs to know of a variable that it has shown.
type handle struct {
	value value
	// slot is where the value is kept, if it can be set.
	slot slot
	// global is the name of one.
	global string
}

// Scopes implements debugging.Target.
func (t *target) Scopes(frame int) []debugging.Scope {
	env := t.environmentOf(frame)
	locals := debugging.Variable{Name: "Locals", Address: debugging.NoAddress, Children: t.variablesOf(env, true)}
	if env.isPast {
		locals.Name = "Locals, as at the call"
	}
	globals := debugging.Group("Globals", len(t.globals), func(i int) debugging.Variable { return world{target: t}.named(t.globals[i]) })
	return []debugging.Scope{
		{Variable: locals, Kind: debugging.LocalsScope},
		{Variable: globals},
		{Variable: t.registers(), Kind: debugging.RegistersScope},
		{Variable: t.heap()},
		{Variable: debugging.Listed("Run", debugging.Plain("steps", words.Number(t.run().machine.Steps())))},
	}
}

// variablesOf lists those of an environment, the outermost first. inScope says that a watch can name them.
func (t *target) variablesOf(env environment, inScope bool) debugging.List[debugging.Variable] {
	var names []string
	slots := map[string]slot{}
	for name, s := range env.slots() {
		if _, isShadowed := slots[name]; !isShadowed {
			names = append(names, name)
			slots[name] = s
		}
	}
	slices.Reverse(names)
	return debugging.List[debugging.Variable]{Len: len(names), At: func(i int) debugging.Variable {
		expression := ""
		if inScope {
			expression = names[i]
		}
		return t.stored(names[i], expression, slots[names[i]], env.isPast)
	}}
}

// named shows a local or a global.
func (w world) named(name string) debugging.Variable {
	if s, isLocal := w.local(name); isLocal {
		return w.stored(name, name, s, w.isPast)
	}
	s, found := w.run().global(name)
	if !found {
		return debugging.Plain(name, "<no value yet>")
	}
	shown := w.stored(name, name, s, false)
	shown.Handle = handle{s.value(), s, name}
	return shown
}

// stored shows what is in a slot.
func (t *target) stored(name, expression string, s slot, readOnly bool) debugging.Variable {
	shown := t.variable(name, expression, s.value(), readOnly)
	shown.Settable = !readOnly && s.object.header().IsMutable()
	shown.Handle = handle{value: s.value(), slot: s}
	return shown
}

// variable shows a value. Children are made when they are asked for, so a circular value opens without end.
func (t *target) variable(name, expression string, v value, readOnly bool) debugging.Variable {
	shown := debugging.Plain(name, t.print(v, previewBytes))
	shown.Type = v.typeName()
	shown.Expression = expression
	shown.Handle = handle{value: v}
	part := func(format string, arguments ...any) string {
		if expression == "" {
			return ""
		}
		return fmt.Sprintf(format, append([]any{expression}, arguments...)...)
	}
	switch {
	case v.is(sbc.Pair):
		shown.Children = t.elements(v, part, readOnly)
	case v.is(sbc.Vector):
		shown.Indexed = true
		shown.Children = debugging.List[debugging.Variable]{Len: v.cells(), At: func(i int) debugging.Variable {
			return t.stored(fmt.Sprintf("[%d]", i), part("(vector-ref %s %d)", i), slot{v, i}, readOnly)
		}}
	case v.is(sbc.Closure):
		if code := t.codeOf(v); code.isUsers {
			shown.Children = t.variablesOf(environment{scope: t.instructions[code.addresses[0]].scope, frame: v.cell(1), isPast: readOnly}, false)
		}
	}
	return shown
}

// elements lists the first cars along a list, and then the rest of it, unless that is empty.
func (t *target) elements(list value, part func(format string, arguments ...any) string, readOnly bool) debugging.List[debugging.Variable] {
	const most = 100
	pairs := []value{list}
	for next := list.cell(1); next.is(sbc.Pair) && len(pairs) < most; next = next.cell(1) {
		if slices.ContainsFunc(pairs, next.isSame) {
			break
		}
		pairs = append(pairs, next)
	}
	rest := slot{pairs[len(pairs)-1], 1}
	count := len(pairs)
	if rest.value().word != sbc.Null {
		count++
	}
	return debugging.List[debugging.Variable]{Len: count, At: func(i int) debugging.Variable {
		switch {
		case len(pairs) == 1 && count == 2:
			name := [...]string{"car", "cdr"}[i]
			return t.stored(name, part("("+name+" %s)"), slot{list, i}, readOnly)
		case i == len(pairs):
			return t.stored("rest", part("(list-tail %s %d)", i), rest, readOnly)
		}
		return t.stored(fmt.Sprintf("[%d]", i), part("(list-ref %s %d)", i), slot{pairs[i], 0}, readOnly)
	}}
}

// print is write, in about so many bytes, but names a procedure and what only the machine can hold.
func (t *target) print(v value, most int) string {
	switch {
	case v.word == sbc.Undefined:
		return "<no value yet>"
	case v.word == sbc.Halt:
		return "#<halt>"
	case v.word == sbc.EmptyEnv:
		return "#<empty environment>"
	case v.is(sbc.Closure):
		return "#<procedure " + words.Printable(t.codeOf(v).name) + ">"
	case v.is(sbc.Template):
		return "#<template " + words.Printable(t.templateOf(v).name) + ">"
	case v.is(sbc.Continuation):
		return "#<continuation in " + words.Printable(t.templateOf(v.cell(continuationTemplate)).name) + ">"
	case v.is(sbc.Environment), v.is(sbc.Location), v.is(sbc.CodeVector):
		return "#<" + v.typeName() + ">"
	}
	return words.Printable(v.store.Brief(v.word, most))
}

// FullText implements debugging.Evaluator.
func (t *target) FullText(v debugging.Variable) string {
	const mostBytes = 4 << 20
	if h, ok := v.Handle.(handle); ok {
		return t.print(h.value, mostBytes)
	}
	return v.Value
}
