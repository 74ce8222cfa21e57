// Package rmachine is the machine that the Piton report calls R. It runs Piton instructions, but
// keeps the stacks in memory, as compiled code does.
//
// A step leaves the scratch registers X and Y, the flags and the dead cells of the stacks just as the
// instruction's i-code would. Yet it never looks at i-code: each effect is written out here, and so is
// the number of i-codes that the step stands for. That is why comparing R with I tests the compiler.
//
// Start with [New] and [Machine.Step].
package rmachine

import (
	"piton-lsp/backend/icode"
	"piton-lsp/internal/frontend/pitonlang/ladder/tagged"
	"piton-lsp/piton"
)

// A Machine is R in some state. It is not safe for concurrent use.
type Machine struct {
	tagged.State
	// Steps counts the steps taken, a halting or failing one included.
	Steps uint64
}

// New returns R at the start of a proper state that is not a library.
func New(state *piton.State) *Machine { return &Machine{State: tagged.New(state)} }

// Clone returns an independent machine, in a time that does not depend on the size of memory.
func (m *Machine) Clone() *Machine { return &Machine{m.State.Clone(), m.Steps} }

// Running reports whether the psw is RUN.
func (m *Machine) Running() bool { return m.PSW == piton.Run }

// Step is the report's R-STEP. A failed precondition changes only the psw. Afterwards, Writes lists
// what the step stored. The only error is tagged.ErrLimit.
func (m *Machine) Step() error {
	if !m.Running() {
		return nil
	}
	if err := m.CheckLimit(); err != nil {
		return err
	}
	m.ForgetWrites()
	m.Steps++
	switch ins := m.instruction(); {
	case !m.allows(ins):
		m.PSW = ins.Op.ErrorPSW()
	case m.halts(ins):
		m.PSW = piton.Halt
	case ins.Op.Info().Control == piton.Continues:
		m.execute(ins)
		m.PC = m.next()
	default:
		m.PC = m.transfer(ins)
	}
	return nil
}

// Clock is the report's R-STEP-CLOCK: the number of i-codes that the next step stands for. It is 0
// for a step that halts or fails.
func (m *Machine) Clock() int {
	ins := m.instruction()
	if !m.Running() || !m.allows(ins) || m.halts(ins) {
		return 0
	}
	switch ins.Op {
	// A prelude saves and sets CFP, and then takes one i-code for each local.
	case piton.Call:
		return 2 + m.Source.Programs[ins.Arg].FrameSize()
	case piton.PopCall:
		return 3 + m.Source.Programs[m.peek(0).Ref].FrameSize()
	case piton.TestIntAndJump:
		// POS and NOT-POS try a jump on N, and then one on Z. POS needs a third to reach its label.
		sign := m.peek(0).Sign()
		if ins.Test == piton.Pos {
			return 4 + sign
		}
		if ins.Test == piton.NotPos && sign >= 0 {
			return 4
		}
		return 3
	case piton.Jump, piton.PopJ, piton.NoOp, piton.PushConstant, piton.Pop, piton.PopStar,
		piton.Add1Nat, piton.Sub1Nat, piton.Mult2Nat, piton.Add1Int, piton.Sub1Int, piton.NegInt, piton.IntToNat,
		piton.NotBool, piton.NotBitv, piton.LshBitv, piton.RshBitv:
		return 1
	case piton.PushLocal, piton.PopLocal, piton.SetLocal,
		piton.TestNatAndJump, piton.TestBoolAndJump, piton.TestBitvAndJump:
		return 3
	case piton.Ret, piton.JumpCase, piton.Eq, piton.LtAddr, piton.LtNat,
		piton.PushCtrlStkFreeSize, piton.PushTempStkFreeSize:
		return 4
	case piton.Locn, piton.PopLocn, piton.Mult2NatWithCarryOut, piton.Div2Nat:
		return 5
	case piton.FetchTempStk, piton.DepositTempStk, piton.JumpIfTempStkEmpty, piton.JumpIfTempStkFull,
		piton.AddNatWithCarry, piton.SubNatWithCarry, piton.AddIntWithCarry, piton.SubIntWithCarry:
		return 6
	case piton.PushTempStkIndex, piton.LtInt:
		return 7
	}
	// PUSHJ pushes and jumps. All the rest load X, and then use it.
	return 2
}

var one = tagged.Nat(1)

func (m *Machine) program() *piton.Program { return m.Source.Programs[m.PC.Ref] }

func (m *Machine) instruction() *piton.Instruction { return m.Source.Instruction(m.PC.Place()) }

// halts reports whether an instruction is a RET from the bottom frame, whose saved CFP is its second cell.
func (m *Machine) halts(ins *piton.Instruction) bool {
	return ins.Op == piton.Ret && m.CellAt(m.CFP).Index == 2
}

func (m *Machine) next() tagged.Value { return m.PC.Plus(one) }

func (m *Machine) label(offset int32) tagged.Value {
	return tagged.Label(piton.Place{Program: int(m.PC.Ref), Offset: int(offset)})
}

func (m *Machine) fetch(address tagged.Value) tagged.Value { return m.Get(m.CellAt(address)) }

func (m *Machine) deposit(v, address tagged.Value) { m.Set(m.CellAt(address), v) }

// local returns the address of a local of the current frame.
func (m *Machine) local(index int32) tagged.Value { return m.CSP.Plus(tagged.Nat(int(index))) }

func (m *Machine) depth() int { return m.Depth(icode.TempStk) }

// peek returns the value that lies a count below the top of the temporary stack.
func (m *Machine) peek(count int) tagged.Value { return m.fetch(m.TSP.Plus(tagged.Nat(count))) }

func (m *Machine) setTop(v tagged.Value) { m.deposit(v, m.TSP) }

func (m *Machine) push(v tagged.Value) {
	m.TSP = m.TSP.Minus(one)
	m.setTop(v)
}

func (m *Machine) pop() tagged.Value {
	v := m.peek(0)
	m.TSP = m.TSP.Plus(one)
	return v
}

func (m *Machine) pushCtrl(v tagged.Value) {
	m.CSP = m.CSP.Minus(one)
	m.deposit(v, m.CSP)
}
