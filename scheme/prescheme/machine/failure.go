package machine

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"piton-lsp/scheme/prescheme/bytecode"
	"piton-lsp/scheme/prescheme/internal/pure"
	"piton-lsp/scheme/prescheme/origin"
	"piton-lsp/scheme/prescheme/primitive"
	"piton-lsp/scheme/prescheme/types"
	"piton-lsp/syntax/diag"
	"piton-lsp/syntax/source"
	"piton-lsp/syntax/words"
)

// mostCalls bounds the calls that a failure lists, innermost first.
const mostCalls = 50

// fail ends the run with a failure of the current instruction, and notes the calls that led there.
func (m *Abstract) fail(format string, args ...any) {
	m.stop(format, args...)
	m.noteCalls(m.failure)
}

// Here returns a message at the place where the run stands, with the calls that led there, as a failure has them.
func (m *Abstract) Here(message string) diag.Diagnostic {
	here := m.run.Here(message)
	m.noteCalls(&here)
	return here
}

func (m *Abstract) noteCalls(d *diag.Diagnostic) {
	inner := noteInlined(d, m.program.Origins[m.pc].Site)
	for _, c := range slices.Backward(m.calls) {
		if c.replaced != 0 {
			site := m.program.Origins[c.replaced].Site
			noteCall(d, site, procedureName(inner)+" was reached by this tail call")
			inner = noteInlined(d, site)
		}
		if c.began != 0 {
			site := m.program.Origins[c.began].Site
			noteCall(d, site, "called from "+procedureName(site))
			inner = noteInlined(d, site)
		}
	}
}

// noteInlined notes the calls that a site was inlined at, and returns the outermost site.
func noteInlined(d *diag.Diagnostic, site *origin.Site) *origin.Site {
	for site.InlinedAt != nil {
		site = site.InlinedAt
		noteCall(d, site, "called from "+procedureName(site))
	}
	return site
}

func noteCall(d *diag.Diagnostic, site *origin.Site, message string) {
	var last source.Span
	if count := len(d.Related); count > 0 {
		last = d.Related[count-1].Span
	}
	if site.At != last && len(d.Related) < mostCalls {
		d.Note(site.At, "%s", message)
	}
}

func procedureName(site *origin.Site) string {
	if site.Procedure == nil {
		return "the top level"
	}
	if binding := site.Procedure.Binding; binding != nil && binding.At.File != nil {
		return words.Clip(binding.Name, 80)
	} else if binding != nil {
		return "a loop"
	}
	return "a lambda"
}

func (m *Abstract) failUndefined() {
	global := m.program.Origins[m.pc].Variable.Source
	m.fail("%s is used before its definition has run", words.Clip(global.Name, 80))
	m.failure.Note(global.At, "it is defined here")
}

// raised explains a call of err. The lowering also makes an err of a case that has no clause
// for its key. A program may use the same words, but its own call is not at a generated site.
func raised(at bytecode.Origin, code int32, why string) error {
	if why == pure.NoClause && at.Site.Generated {
		return noClause(code)
	}
	return fmt.Errorf("err %d: %s", code, words.Clip(why, 800))
}

func noClause(key int32) error {
	return fmt.Errorf("case has no clause for %d, and there is no else", key)
}

func (m *Abstract) failTag(want types.Kind) {
	m.fail("%s needs a value of type %s, but found %s", m.program.Code[m.pc].Op, want, m.brief(m.top()))
}

func (m *Abstract) brief(v Value) string { return words.Clip(m.Print(v), 80) }

// refuse says which primitive could not take which operands, and why.
func (m *Abstract) refuse(op primitive.Op, operands []Value, format string, args ...any) error {
	shown := make([]string, len(operands))
	for i, operand := range operands {
		shown[i] = m.brief(operand)
	}
	return errors.New(op.String() + " of " + words.List(shown, "and") + " " + fmt.Sprintf(format, args...))
}

func (m *Abstract) overflow(op primitive.Op, operands []Value) error {
	return m.refuse(op, operands, "has no legal result: an Int is from %d to %d", math.MinInt32, math.MaxInt32)
}

// outside explains an access of count units, words or bytes, at an index from a pointer.
func (m *Abstract) outside(op primitive.Op, pointer Value, index, count int64, perWord int64) error {
	if pointer.vector() == 0 {
		return fmt.Errorf("%s needs a pointer into a vector, but %s is in none", op, m.brief(pointer))
	}
	v := m.heap.vectors[pointer.vector()]
	offset := int64(pointer.Word()) - int64(v.start)
	first, last := -offset*perWord, (int64(v.end-v.start)-offset)*perWord-1
	access := fmt.Sprintf("at index %d", index)
	if count != 1 {
		access = "of " + words.Count(count, "word")
	}
	size := words.Count(v.end-v.start, "word")
	switch {
	case v.start == v.end:
		return fmt.Errorf("%s %s leaves its vector, which is empty", op, access)
	case offset != 0:
		return fmt.Errorf("%s %s leaves its vector of %s: the pointer is at word %d, so the indices are %d to %d", op, access, size, offset, first, last)
	}
	return fmt.Errorf("%s %s leaves its vector of %s, whose indices are 0 to %d", op, access, size, last)
}
