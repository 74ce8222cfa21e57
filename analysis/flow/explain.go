package flow

import (
	"fmt"
	"slices"
	"strings"

	"piton-lsp/piton"
	"piton-lsp/syntax/diag"
	"piton-lsp/syntax/source"
	"piton-lsp/syntax/words"
)

func (l *layout) span(at site) source.Span { return l.instruction(at).Span() }

// explain words a finding as a diagnostic, with notes on where the wrong value came from.
func (e *engine) explain(f *finding, inst *instance) diag.Diagnostic {
	ins := e.instruction(f.at)
	var d diag.Diagnostic
	switch f.code {
	case diag.StackUnderflow:
		d = diag.New(ins.Span(), f.code, "%s: expected %s on the stack, found %s", e.title(ins), wanted(ins, f.needed), held(f.held))
	case diag.TypeMismatch:
		d = diag.New(ins.Span(), f.code, "%s: %s", e.title(ins), e.mismatch(f, inst))
		e.noteOrigin(&d, f, typeNames(f.culprit.types))
	default:
		d = diag.New(ins.Span(), f.code, "%s always fails here: %s", ins.Op, e.failure(f, inst))
		e.noteOrigin(&d, f, e.describe(f.culprit))
	}
	if inst.kind == private && (f.culprit.input != 0 || f.code == diag.StackUnderflow) {
		d.Note(e.span(inst.callers.site()), "in this call of %s", inst.Name)
	}
	return d
}

// title names an instruction, and the program that a CALL calls.
func (l *layout) title(ins *piton.Instruction) string {
	if ins.Op == piton.Call {
		return "CALL " + words.Clip(l.programs[ins.Arg].Name, 60)
	}
	return ins.Op.String()
}

func (e *engine) noteOrigin(d *diag.Diagnostic, f *finding, what string) {
	if f.culprit.pusher != nowhere {
		d.Note(e.span(f.culprit.pusher), "the %s is pushed here", what)
	}
	if f.culprit.maker != nowhere && f.culprit.maker != f.culprit.pusher {
		d.Note(e.span(f.culprit.maker), "the %s comes from here", what)
	}
	if f.callee != nil && f.input > 0 {
		formal := f.callee.Locals[f.input-1]
		d.Note(formal.Span, "%s uses %s as %s", f.callee.Name, formal.Name, f.callee.uses(f.input))
	}
}

// picture returns the types that an opcode pops.
func picture(op piton.Op) string { return strings.Join(poppedTypes(op), " ") }

func poppedTypes(op piton.Op) (names []string) {
	for _, slot := range op.Info().Pops {
		names = append(names, slot.Type.String())
	}
	return names
}

// wanted words what an instruction needs on the stack, with the types where they are all its
// operands.
func wanted(ins *piton.Instruction, count int32) string {
	text, pops := words.Count(count, "value"), ins.Op.Info().Pops
	if count >= infiniteHeight-1 {
		return "more values than any stack holds"
	}
	if int(count) == len(pops) && slices.ContainsFunc(pops, func(s piton.Slot) bool { return s.Type != piton.Any }) && ins.Op != piton.PopN && ins.Op != piton.PopCall {
		text += " (" + words.Stack(poppedTypes(ins.Op)) + ")"
	}
	return text
}

func held(count int32) string {
	if count <= 0 {
		return "none"
	}
	return words.Number(count)
}

func typeNames(types typeSet) string {
	if types == anyType {
		return "?"
	}
	return strings.Join(types.names(), "|")
}

// mismatch words what a type mismatch expected and what it found.
func (e *engine) mismatch(f *finding, inst *instance) string {
	ins, found := e.instruction(f.at), typeNames(f.culprit.types)
	switch {
	case f.callee != nil && f.input > 0:
		return fmt.Sprintf("expected %s for %s, found %s", f.callee.uses(f.input), f.callee.Locals[f.input-1].Name, found)
	case f.callee != nil:
		return fmt.Sprintf("expected %s for the value that %s takes from %d below its arguments, found %s", f.callee.uses(f.input), f.callee.Name, -f.input, found)
	case ins.Op == piton.Locn || ins.Op == piton.PopLocn:
		return fmt.Sprintf("expected NAT in %s, found %s", inst.Locals[ins.Arg].Name, found)
	}
	var operands []string
	for i := range ins.Op.Info().Pops {
		operands = append(operands, typeNames(f.operands[i].types))
	}
	if ins.Op == piton.Eq {
		return "expected two values of one type, found " + words.Stack(operands)
	}
	return fmt.Sprintf("expected %s on top of the stack, found %s", picture(ins.Op), words.Stack(operands))
}

// describe words a value of one type: as an object if it is known exactly, and otherwise as a range.
func (e *engine) describe(v value) string {
	t := v.types.single()
	switch {
	case t == piton.PC && v.exact():
		return e.outline.Brief(e.placeOf(site(v.lo)).Object())
	case t == piton.Addr && v.area != anyArea && v.exact():
		return e.outline.Brief(piton.Object{Type: t, Ref: v.area, Small: v.lo})
	case t == piton.Addr && v.area != anyArea:
		return fmt.Sprintf("ADDR in %s at %d to %d", e.outline.Areas[v.area].Name, v.lo, v.hi)
	case t != piton.Nat && t != piton.Int || v.flags&relative != 0:
		return t.String()
	case v.exact():
		return fmt.Sprintf("(%s %d)", t, v.lo)
	case v.hi == e.ranges[t].hi:
		return fmt.Sprintf("%s of at least %d", t, v.lo)
	case v.lo == e.ranges[t].lo:
		return fmt.Sprintf("%s of at most %d", t, v.hi)
	}
	return fmt.Sprintf("%s from %d to %d", t, v.lo, v.hi)
}

// failure words what an instruction expected of its operands' values, and what it found.
func (e *engine) failure(f *finding, inst *instance) string {
	ins, found := e.instruction(f.at), e.describe(f.culprit)
	info := ins.Op.Info()
	if len(info.Pops) == 2 && ins.Op != piton.DepositTempStk {
		found = e.describe(f.operands[0]) + " and " + found
	}
	expected := "a result that fits in a word"
	switch ins.Op {
	case piton.AddAddr, piton.SubAddr:
		expected = "an address inside the area"
		if f.operands[0].area != anyArea {
			area := e.outline.Areas[f.operands[0].area]
			expected = fmt.Sprintf("an address inside %s, whose offsets are 0 to %d", area.Name, area.Values.Len-1)
		}
	case piton.LtAddr:
		expected = "two addresses in one area"
	case piton.Sub1Nat:
		expected = "a NAT above 0"
	case piton.SubNat:
		expected = "a first NAT that is at least the second"
	case piton.IntToNat:
		expected = "an INT that is not negative"
	case piton.JumpCase:
		expected = fmt.Sprintf("a NAT below %d, the number of labels", len(inst.Cases[ins.Arg]))
	case piton.Locn, piton.PopLocn:
		expected = fmt.Sprintf("a NAT below %d, the number of locals", len(inst.Locals))
	case piton.PopJ:
		expected = "an address in " + inst.Name
	case piton.FetchTempStk, piton.DepositTempStk:
		expected = "an index below the depth of the stack"
	default:
		if e.outline.WordSize > 0 {
			expected += " (" + piton.Range(info.Pushes[0].Type, e.outline.WordSize) + ")"
		}
	}
	return fmt.Sprintf("expected %s, found %s", expected, found)
}
