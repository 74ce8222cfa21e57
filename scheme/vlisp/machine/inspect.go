package machine

import (
	"iter"
	"maps"
	"slices"

	"piton-lsp/scheme/vlisp/sbc"
	"piton-lsp/syntax/source"
)

// This file shows the finite machine to a debugger. A word that it returns is good until the next step.

// An Event is what a step did.
type Event uint8

// The events. A primitive is called and returns like any other procedure.
const (
	NoEvent Event = iota
	// Called means that it entered a procedure, for which the last now waits.
	Called
	// TailCalled means that it entered a procedure in place of the last.
	TailCalled
	// Returned means that it went back to a procedure that was waiting.
	Returned
	// Threw means that it replaced the calls in progress with a continuation's.
	Threw
	// WroteGlobal means that it stored into a global.
	WroteGlobal
)

// Event returns what the last Step did.
func (m *Finite) Event() Event { return m.event }

// WrittenGlobal names the global of a WroteGlobal event. It is empty for one of the library's own.
func (m *Finite) WrittenGlobal() string {
	if m.event != WroteGlobal || !m.is(m.cell(m.subject, 1), sbc.Symbol) {
		return ""
	}
	return m.store.Text(m.cell(m.subject, 1))
}

// Position returns the next instruction or, after the end, the last. The template's number is -1
// if it has no source map, as for the code of a continuation.
func (m *Finite) Position() (template, offset int) { return m.body.number, m.offset }

// Depth counts the calls in progress, the library's too. It is 0 at the top level, and a tail call
// leaves it as it is. Only the first use after a throw or a Run may have to count them.
func (m *Finite) Depth() int {
	if m.depth == unknownDepth {
		m.depth = m.depthOf(m.cont, m.caller)
	}
	return m.depth
}

// depthOf counts the calls in a continuation, given the caller register that goes with it.
func (m *Finite) depthOf(k sbc.Word, inner caller) (depth int) {
	for ; k != sbc.Halt; k = m.cell(k, contNext) {
		if inner&preparing == 0 {
			depth++
		}
		inner = caller(m.cell(k, contCaller))
	}
	return depth
}

// SharedDepth goes with a Threw event. It is the depth of the innermost procedure that waits both
// before and after the step, or -1 if there is none.
func (m *Finite) SharedDepth() int {
	if m.event != Threw {
		return m.Depth()
	}
	left := map[sbc.Word]bool{}
	for k := m.subject; k != sbc.Halt; k = m.cell(k, contNext) {
		left[k] = true
	}
	shared := m.cont
	for shared != sbc.Halt && !left[shared] {
		shared = m.cell(shared, contNext)
	}
	return m.depthOf(shared, 0) - 1
}

// A Frame is a procedure that is running, or waiting for a call to return.
type Frame struct {
	Name string
	// Template is as for Position. Offset is within the next instruction, or the call that it waits for.
	Template, Offset int
	// At is the expression there. It is nowhere in the library.
	At source.Span
	// Entry is the user's call, in tail position or not, that led to the procedure, if there is one.
	Entry source.Span
	Depth int
	// Env is its environment, and Scope names the variables.
	Env   sbc.Word
	Scope *sbc.Scope
}

// Frames yields the running procedure and then those that wait, innermost first.
func (m *Finite) Frames() iter.Seq[Frame] {
	return func(yield func(Frame) bool) {
		depth := m.Depth()
		for a := range m.activations() {
			frame := Frame{
				Name: m.procedureName(a.body), Template: a.body.number, Offset: a.offset, At: a.body.span(a.offset),
				Depth: depth, Env: a.env, Scope: a.body.info.SiteAt(a.offset).Scope,
			}
			if a.entry >= 0 {
				from := m.bodyAtSite(a.entry)
				frame.Entry = from.span(a.entry - from.firstSite)
			}
			if !yield(frame) {
				return
			}
			depth--
		}
	}
}

// A Variable is a name with its value, which may be sbc.Undefined.
type Variable struct {
	Name  string
	Value sbc.Word
}

// Locals returns the variables that a frame can see: the innermost scope first, and each in the order of the source.
func (m *Finite) Locals(frame Frame) []Variable {
	var locals []Variable
	seen := map[string]bool{"": true}
	env := frame.Env
	for scope := frame.Scope; scope != nil && env != sbc.EmptyEnv; scope = scope.Outer {
		cells := m.store.Cells(env)
		for i, name := range slices.Backward(scope.Names) {
			if !seen[name] && i+1 < len(cells) {
				seen[name] = true
				locals = append(locals, Variable{name, cells[i+1]})
			}
		}
		env = cells[0]
	}
	return locals
}

// Global returns the value of a global, if it has one.
func (m *Finite) Global(name string) (sbc.Word, bool) {
	location, isKnown := m.locations[name]
	if !isKnown {
		return sbc.Undefined, false
	}
	return m.cell(location, 0), m.cell(location, 0) != sbc.Undefined
}

// Globals returns those that have a value, by name. The standard procedures that the program names are among them.
func (m *Finite) Globals() []Variable {
	var globals []Variable
	for _, name := range slices.Sorted(maps.Keys(m.locations)) {
		if value, ok := m.Global(name); ok {
			globals = append(globals, Variable{name, value})
		}
	}
	return globals
}

// Registers are those of the report's states.
type Registers struct {
	Template, Value, Env, Cont sbc.Word
	Offset                     int
	// Stack has its top last, and must not be changed.
	Stack []sbc.Word
}

// Registers returns their present values.
func (m *Finite) Registers() Registers {
	return Registers{Template: m.template, Value: m.value, Env: m.env, Cont: m.cont, Offset: m.offset, Stack: m.stack}
}

// TypeOf names the kind of a value, such as "pair" or "integer".
func (m *Finite) TypeOf(value sbc.Word) string {
	switch {
	case value.IsPointer():
		return m.store.Header(value).Kind().String()
	case value.IsFixnum():
		return "integer"
	case value.IsChar():
		return "character"
	case value == sbc.True || value == sbc.False:
		return "boolean"
	case value == sbc.Null:
		return "empty list"
	}
	return "marker"
}

// Children returns the cells of an object that holds values, in the order that sbc.Kind gives. They
// must not be changed. A continuation has a fixnum of the machine's own before its stack.
func (m *Finite) Children(value sbc.Word) []sbc.Word {
	if !value.IsPointer() || m.store.Header(value).Kind().HoldsBytes() {
		return nil
	}
	return m.store.Cells(value)
}

// NameOf names a procedure or a template. It is empty for any other value.
func (m *Finite) NameOf(value sbc.Word) string {
	if m.is(value, sbc.Closure) {
		value = m.cell(value, 0)
	}
	if !m.is(value, sbc.Template) {
		return ""
	}
	return m.procedureName(m.bodyOf(value))
}

// StartCounting makes the machine count how often each instruction runs from now on.
func (m *Finite) StartCounting() { m.counts = make([]uint64, m.sites) }

// Counts says how often the evaluation of each of the user's expressions has begun, with 0 for
// those that never have. It is nil without StartCounting.
func (m *Finite) Counts() map[source.Span]uint64 {
	if m.counts == nil {
		return nil
	}
	counts := map[source.Span]uint64{}
	for _, b := range m.bodies {
		for _, site := range b.info.Sites {
			if site.Starts && site.At.File != nil && site.Offset < len(b.code) {
				counts[site.At] = max(counts[site.At], m.counts[b.firstSite+site.Offset])
			}
		}
	}
	return counts
}
