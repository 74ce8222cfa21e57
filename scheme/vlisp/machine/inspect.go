package machine

import (
	"iter"
	"maps"
	"slices"

	"piton-lsp/scheme/vlisp/sbc"
	"piton-lsp/syntax/source"
)

// This file shows the finite machine to a debugger. A pointer that it returns is valid only until the
// next step, which may move objects.

// A Variable is a name with its value, which may be sbc.Undefined.
type Variable struct {
	Name  string
	Value sbc.Word
}

// Global returns the value of a global, if it has one.
func (m *Finite) Global(name string) (sbc.Word, bool) {
	location, isKnown := m.locations[name]
	if !isKnown {
		return sbc.Undefined, false
	}
	return m.cell(location, 0), m.cell(location, 0) != sbc.Undefined
}

// Globals returns the globals that have a value, sorted by name. They include the standard procedures
// that the program mentions.
func (m *Finite) Globals() []Variable {
	var globals []Variable
	for _, name := range slices.Sorted(maps.Keys(m.locations)) {
		if value, ok := m.Global(name); ok {
			globals = append(globals, Variable{name, value})
		}
	}
	return globals
}

// Registers is a copy of the registers that the report defines. The package comment describes them.
type Registers struct {
	Template, Value, Env, Cont sbc.Word
	Offset                     int
	// Stack has its top last, and must not be changed.
	Stack []sbc.Word
}

// Registers returns the present values of the registers.
func (m *Finite) Registers() Registers {
	return Registers{Template: m.template, Value: m.value, Env: m.env, Cont: m.cont, Offset: m.offset, Stack: m.stack}
}

// Source returns a template's entry in its image's source map, which is empty if there is none.
func (m *Finite) Source(template sbc.Word) *sbc.TemplateInfo {
	return m.bodyAt[template.Address()].info
}

// A Continuation says where the machine will go on after a return.
type Continuation struct {
	Template sbc.Word
	Offset   int
	// HasCalled is false while the operands of the call that it waits for are still being evaluated.
	HasCalled bool
}

// Continuations yields the chain in the continuation register, the innermost first.
func (m *Finite) Continuations() iter.Seq[Continuation] {
	return func(yield func(Continuation) bool) {
		inner := m.caller
		for k := m.cont; k != sbc.Halt; k = m.cell(k, contNext) {
			if !yield(Continuation{m.cell(k, contTemplate), int(m.cell(k, contOffset).Int()), inner&preparing == 0}) {
				return
			}
			inner = caller(m.cell(k, contCaller))
		}
	}
}

// StartCounting makes the machine count how often each instruction runs from now on.
func (m *Finite) StartCounting() {
	m.counts = make([]uint64, m.sites)
	// The code that is decoded already does not know its sites.
	m.fast = fastPath{}
}

// Counts says how often the evaluation of each of the user's expressions has begun, with 0 for
// those that never have. It is nil without StartCounting.
func (m *Finite) Counts() map[source.Span]uint64 {
	if m.counts == nil {
		return nil
	}
	// An expression may have several sites in an image, and the busiest is its count.
	type inImage struct {
		at        source.Span
		imageSite int
	}
	busiest := map[inImage]uint64{}
	for _, b := range m.bodies {
		for _, site := range b.info.Sites {
			if site.Starts && site.At.File != nil && site.Offset < len(b.code) {
				key := inImage{site.At, b.imageSite}
				busiest[key] = max(busiest[key], m.counts[b.firstSite+site.Offset])
			}
		}
	}
	// A file that is loaded twice has two images.
	counts := map[source.Span]uint64{}
	for key, count := range busiest {
		counts[key.at] += count
	}
	return counts
}
