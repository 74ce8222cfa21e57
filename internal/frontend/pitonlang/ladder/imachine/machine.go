// Package imachine is the machine that the Piton report calls I. It runs i-code, one word of the
// compiler's output at a time, on tagged values and at any word size.
//
// An i-code does what its machine instruction does, but checks the tags that its name asks for, and
// fails where bits would silently wrap. The 87 steps are in steps.go.
//
// Start with [New] and [Machine.Step]. [Machine.StepPiton] runs all the i-code of a Piton instruction.
package imachine

import (
	"piton-lsp/backend/icode"
	"piton-lsp/internal/frontend/pitonlang/ladder/tagged"
	"piton-lsp/piton"
)

// A Machine is I in some state. Neither it nor its clones are safe for concurrent use.
type Machine struct {
	tagged.State
	Code *Code
	// Instructions counts the i-codes run, a failing one included.
	Instructions uint64
	// Steps counts the Piton instructions whose i-code has ended or failed, and a final RET.
	Steps uint64
	// Reason says why an i-code failed.
	Reason string
	// Halted is set once StepPiton has met the RET that ends the run. The psw stays RUN, since I has no
	// way to halt: Step would go on.
	Halted bool

	link Linker
}

// A Linker gives the machine word of an ADDR, a PC or a SUBR. I needs it only for the i-code that
// compares two objects by the xor of their words.
type Linker func(piton.Object) uint32

// New is the report's R->I of P->R: it returns I at the start of a proper state that is not a library.
func New(code *Code, link Linker) *Machine {
	m := &Machine{State: tagged.New(code.state), Code: code, link: link}
	m.PC = code.Start(code.state.PC)
	if m.PSW == piton.Halt {
		m.PSW, m.Halted = piton.Run, true
	}
	return m
}

// Clone returns an independent machine, in a time that does not depend on the size of memory.
func (m *Machine) Clone() *Machine {
	clone := *m
	clone.State = m.State.Clone()
	return &clone
}

// Running reports whether the run has neither failed nor met its final RET.
func (m *Machine) Running() bool { return m.PSW == piton.Run && !m.Halted }

// Step is the report's I-STEP. An i-code that fails changes only the psw. Afterwards, Writes lists
// what the step stored. The only error is tagged.ErrLimit.
func (m *Machine) Step() error {
	if m.PSW != piton.Run {
		return nil
	}
	if err := m.CheckLimit(); err != nil {
		return err
	}
	m.ForgetWrites()
	m.Instructions++
	s := step{m: m, Registers: m.Registers}
	word := m.Code.program(m.PC.Ref).words[m.PC.Small]
	if word.Kind != icode.Instruction {
		// The logic reads any list as an instruction, so a tag takes the place of the opcode.
		m.fail(tagged.TagName(valueOf(word).Type), "is data, and not an i-code")
		return nil
	}
	s.PC.Small++
	stepOf()[word.Opcode](&s)
	if !s.PC.Below(len(m.Code.program(s.PC.Ref).words)) {
		s.fail("takes the pc out of its program")
	}
	if s.failure != "" {
		m.fail(word.Opcode.String(), s.failure)
		return nil
	}
	m.Registers = s.Registers
	if s.stores {
		m.Set(s.cell, s.stored)
	}
	if m.AtInstruction() {
		m.Steps++
	}
	return nil
}

func (m *Machine) fail(name, reason string) {
	m.PSW, m.Reason = "ILLEGAL-"+name+"-INSTRUCTION", name+" "+reason
	m.Steps++
}

// AtInstruction reports whether the pc is at the first word of a Piton instruction.
func (m *Machine) AtInstruction() bool {
	block, word := m.Code.Origin(m.PC)
	return word == 0 && 0 <= block.Offset && block.Offset < len(m.Source.Programs[block.Program].Body)
}

// AtLastRet reports whether the next i-code starts a RET from the bottom frame, where a run ends.
func (m *Machine) AtLastRet() bool {
	if m.CFP.Type != tagged.SysAddr || m.CellAt(m.CFP).Index != 2 || !m.AtInstruction() {
		return false
	}
	block, _ := m.Code.Origin(m.PC)
	return m.Source.Instruction(block).Op == piton.Ret
}

// StepPiton runs i-codes until the next Piton instruction starts, or one fails. At the last RET it runs
// none, and sets Halted. If after is not nil, it is called after each i-code with the registers from before.
func (m *Machine) StepPiton(after func(before tagged.Registers) error) error {
	if m.Running() && m.AtLastRet() {
		m.Halted = true
		m.Steps++
	}
	for steps := m.Steps; m.Running() && m.Steps == steps; {
		before := m.Registers
		err := m.Step()
		if err == nil && after != nil {
			err = after(before)
		}
		if err != nil {
			return err
		}
	}
	return nil
}
