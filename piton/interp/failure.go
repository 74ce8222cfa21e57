package interp

import (
	"fmt"
	"strings"

	"piton-lsp/piton"
	"piton-lsp/syntax/words"
)

// A cause is the part of a precondition that failed.
type cause uint8

const (
	none cause = iota
	tooFewOperands
	wrongType
	tempFull
	ctrlFull
	tooFewArguments
	tooFewToDrop
	badStackIndex
	badLocalIndex
	outOfRange
	outsideArea
	differentTypes
	differentAreas
	noSuchCase
	otherProgram
	// These two are the tool's limits, not Piton's.
	tempPastToolLimit
	ctrlPastToolLimit
)

// maxCalls bounds the call stack that Calls lists.
const maxCalls = 32

// A Failure explains why an instruction's precondition did not hold.
type Failure struct {
	At piton.Place
	// Reason is a sentence that names the part of the precondition and the offending values.
	Reason string
	// Operands are the values on the stack that the instruction takes, deepest first.
	Operands []piton.Object
}

func (m *Machine) explain(ins *instruction, why cause) *Failure {
	f := &Failure{At: m.PC()}
	for _, operand := range m.temp[max(0, len(m.temp)-len(ins.Op.Info().Pops)):] {
		f.Operands = append(f.Operands, m.objectOf(operand))
	}
	f.Reason = ins.Op.String() + " " + m.reason(ins, why, f.Operands)
	return f
}

// Calls returns the innermost calls in progress, and the number left out. A call is the
// instruction before a frame's return address.
func (m *Machine) Calls() (calls []piton.Place, more int) {
	for fp := m.fp; m.callerFrame(fp) > 0; fp = m.callerFrame(fp) {
		if len(calls) == maxCalls {
			more++
			continue
		}
		at := m.place(m.returnAddress(fp))
		at.Offset = max(0, at.Offset-1)
		calls = append(calls, at)
	}
	return calls, more
}

// reason continues a sentence that starts with the opcode.
func (m *Machine) reason(ins *instruction, why cause, operands []piton.Object) string {
	state, info, depth := m.start, ins.Op.Info(), len(m.temp)
	shown := make([]string, len(operands))
	for i, operand := range operands {
		shown[i] = state.Brief(operand)
	}
	found := words.List(shown, "and")
	switch why {
	case tooFewOperands:
		return fmt.Sprintf("needs %s on the temporary stack, which %s", words.Count(len(info.Pops), "value"), holds(depth))
	case wrongType:
		want := make([]string, len(info.Pops))
		for i, slot := range info.Pops {
			want[i] = slot.Type.String()
		}
		return fmt.Sprintf("needs %s on top of the stack, but found %s", strings.Join(want, " "), words.Stack(shown))
	case tempFull:
		return fmt.Sprintf("needs room on the temporary stack, which is at its limit of %s", state.MaxTemp)
	case ctrlFull, tooFewArguments:
		callee := state.Programs[ins.Arg]
		if ins.Op == piton.PopCall {
			callee, depth = state.Programs[operands[0].Ref], depth-1
		}
		if why == tooFewArguments {
			return fmt.Sprintf("needs %s for %s on the temporary stack, which %s", words.Count(callee.Formals, "argument"), callee.Name, holds(depth))
		}
		return fmt.Sprintf("needs %d cells for the frame of %s, but the control stack has %d left of its limit of %s",
			callee.FrameSize(), callee.Name, m.maxCtrl-len(m.ctrl), state.MaxCtrl)
	case tooFewToDrop:
		count := ins.Constant
		if ins.Op == piton.PopN {
			count, depth = operands[0], depth-1
		}
		return fmt.Sprintf("cannot drop %s from a temporary stack that %s", words.Clip(count.Value().String(), 40), holds(depth))
	case badStackIndex:
		if ins.Op == piton.PushTempStkIndex {
			return fmt.Sprintf("cannot reach %s below the top of a temporary stack that %s", words.Clip(ins.Constant.Value().String(), 40), holds(depth))
		}
		return fmt.Sprintf("needs an index below %d, the depth of the stack, but found %s", m.indexableDepth(ins.Op), shown[len(shown)-1])
	case badLocalIndex:
		locals := state.Programs[ins.program].Locals
		return fmt.Sprintf("needs a NAT below %d, the number of locals, in %s, but found %s", len(locals), locals[ins.Arg].Name, state.Brief(m.Local(int(ins.Arg))))
	case outOfRange:
		return fmt.Sprintf("of %s has no legal result: %s", found, piton.Range(info.Pushes[0].Type, state.WordSize))
	case outsideArea:
		area := state.Areas[operands[0].Ref]
		return fmt.Sprintf("of %s leaves %s, whose offsets are 0 to %d", found, area.Name, area.Values.Len-1)
	case differentTypes:
		return "needs two objects of one type, but found " + found
	case differentAreas:
		return "needs two addresses in one area, but found " + found
	case noSuchCase:
		return fmt.Sprintf("needs a NAT below %d, the number of its labels, but found %s", len(state.Programs[ins.program].Cases[ins.Arg]), found)
	}
	return fmt.Sprintf("needs an address in %s, but found %s", state.Programs[ins.program].Name, found)
}

func holds(depth int) string {
	if depth == 0 {
		return "is empty"
	}
	return "holds " + words.Count(depth, "value")
}
