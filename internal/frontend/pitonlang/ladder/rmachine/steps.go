package rmachine

import (
	"math/big"

	"piton-lsp/backend/icode"
	"piton-lsp/internal/frontend/pitonlang/ladder/tagged"
	"piton-lsp/piton"
)

// transfer does an instruction that may go elsewhere than the next, and returns where it goes.
func (m *Machine) transfer(ins *piton.Instruction) tagged.Value {
	switch ins.Op {
	case piton.Call:
		return m.call(ins.Arg)
	case piton.PopCall:
		m.X = m.pop()
		return m.call(m.X.Ref)
	case piton.Ret:
		frame := m.CFP
		m.CFP, m.CSP = m.fetch(frame), frame.Plus(tagged.Nat(2))
		return m.fetch(frame.Plus(one))
	case piton.Jump:
		return m.label(ins.Arg)
	case piton.JumpCase:
		index := m.pop()
		m.X = index.Plus(index)
		return m.label(m.program().Cases[ins.Arg][index.Small])
	case piton.PushJ:
		m.push(m.next())
		return m.label(ins.Arg)
	case piton.PopJ:
		return m.pop()
	}
	m.X = m.label(ins.Arg)
	if m.test(ins) {
		return m.label(ins.Arg)
	}
	return m.next()
}

// test does the test of a conditional jump, and reports whether the jump is taken.
func (m *Machine) test(ins *piton.Instruction) bool {
	switch ins.Op {
	case piton.JumpIfTempStkEmpty:
		m.Y, m.Flags.Z = m.TSP, m.depth() == 0
		return m.Flags.Z
	case piton.JumpIfTempStkFull:
		m.Y, m.Flags.Z = tagged.Start(icode.TempStk), m.TSP.Sign() == 0
		return m.Flags.Z
	}
	m.Y = m.pop()
	sign := m.Y.Sign()
	m.Flags.Z = sign == 0
	if ins.Op == piton.TestIntAndJump {
		m.Flags.N = sign < 0
	}
	// The code for POS jumps over a jump to its label, so there X has the other way out.
	if ins.Test == piton.Pos {
		m.X = m.next()
	}
	return ins.Test.Holds(sign)
}

// call builds a frame, and returns the address of the callee's first instruction.
func (m *Machine) call(program int32) tagged.Value {
	callee := m.Source.Programs[program]
	m.pushCtrl(m.next())
	m.pushCtrl(m.CFP)
	m.CFP = m.CSP
	for i := len(callee.Locals) - 1; i >= 0; i-- {
		if i < callee.Formals {
			m.pushCtrl(m.pop())
		} else {
			m.pushCtrl(tagged.Value(callee.Locals[i].Initial))
		}
	}
	return tagged.Label(piton.Place{Program: int(program)})
}

// execute does an instruction that goes on to the next.
func (m *Machine) execute(ins *piton.Instruction) {
	switch ins.Op {
	case piton.NoOp:
	case piton.PushLocal, piton.PushGlobal, piton.Locn, piton.Fetch, piton.FetchTempStk:
		m.X = m.address(ins)
		m.push(m.fetch(m.X))
	case piton.PopLocal, piton.PopGlobal, piton.PopLocn, piton.Deposit, piton.DepositTempStk:
		m.X = m.address(ins)
		m.deposit(m.pop(), m.X)
	case piton.SetLocal, piton.SetGlobal:
		m.X = m.address(ins)
		m.deposit(m.peek(0), m.X)
	case piton.PushConstant:
		m.push(tagged.Value(ins.Constant))
	case piton.Pop:
		m.X = m.pop()
	case piton.PopStar:
		m.TSP = m.TSP.Plus(tagged.Value(ins.Constant))
	case piton.PopN:
		m.X = m.pop()
		m.TSP = m.TSP.Plus(m.X)
	case piton.PushTempStkIndex:
		m.X, m.Y, m.Flags.Z = tagged.Value(ins.Constant).Plus(one), m.TSP, false
		m.push(tagged.Nat(m.depth()).Minus(m.X))
	case piton.PushCtrlStkFreeSize:
		m.X = tagged.Start(icode.CtrlStk)
		m.push(m.CSP.As(piton.Nat))
	case piton.PushTempStkFreeSize:
		m.X = tagged.Start(icode.TempStk)
		m.push(m.TSP.As(piton.Nat))
	case piton.AddNatWithCarry, piton.AddIntWithCarry, piton.SubNatWithCarry, piton.SubIntWithCarry:
		m.withCarry(ins.Op)
	case piton.Mult2NatWithCarryOut:
		n := m.peek(0)
		m.X, m.Flags.C = m.wrap(n.Plus(n))
		m.setTop(tagged.Bool(m.Flags.C))
		m.push(m.X)
	case piton.Div2Nat:
		n := m.peek(0)
		m.X = halved(n)
		remainder := n.Minus(m.X).Minus(m.X)
		m.Flags.C = remainder.Sign() != 0
		m.setTop(m.X)
		m.push(remainder)
	default:
		m.compute(ins.Op)
	}
}

// address returns the address that an instruction reads or writes. It pops an operand that gives it.
func (m *Machine) address(ins *piton.Instruction) tagged.Value {
	switch ins.Op {
	case piton.PushLocal, piton.PopLocal, piton.SetLocal:
		return m.local(ins.Arg)
	case piton.PushGlobal, piton.PopGlobal, piton.SetGlobal:
		return tagged.Value{Type: piton.Addr, Ref: ins.Arg}
	case piton.Locn, piton.PopLocn:
		return m.CSP.Plus(m.fetch(m.local(ins.Arg)))
	case piton.FetchTempStk, piton.DepositTempStk:
		m.Y = m.pop().Plus(one)
		return m.Last(icode.TempStk).Minus(m.Y)
	}
	return m.pop()
}

// withCarry does the four instructions that take a carry and two numbers.
func (m *Machine) withCarry(op piton.Op) {
	second := m.pop()
	first := m.pop()
	carry := m.peek(0)
	var wrapped bool
	if op == piton.AddNatWithCarry || op == piton.AddIntWithCarry {
		m.Y = first
		m.X, wrapped = m.wrap(first.Plus(second).Plus(carry))
	} else {
		m.Y = second
		m.X, wrapped = m.wrap(first.Minus(second).Minus(carry))
	}
	if first.Type == piton.Nat {
		m.Flags.C = wrapped
	} else {
		// C still holds the carry that came in.
		m.Flags.C, m.Flags.V = carry.Sign() != 0, wrapped
	}
	m.setTop(tagged.Bool(wrapped))
	m.push(m.X)
}

// compute does an instruction that replaces its one or two operands with one result.
func (m *Machine) compute(op piton.Op) {
	if len(op.Info().Pops) == 1 {
		m.setTop(m.unary(op, m.peek(0)))
		return
	}
	m.X = m.pop()
	m.setTop(m.binary(op, m.peek(0), m.X))
}

func (m *Machine) unary(op piton.Op, a tagged.Value) tagged.Value {
	switch op {
	case piton.Add1Nat, piton.Add1Int:
		return a.Plus(one)
	case piton.Sub1Nat, piton.Sub1Int:
		return a.Minus(one)
	case piton.Mult2Nat, piton.LshBitv:
		doubled, _ := m.wrap(a.Plus(a))
		return doubled
	case piton.NegInt:
		return negated(a)
	case piton.IntToNat:
		return a.As(piton.Nat)
	case piton.NotBool:
		return tagged.Bool(a.Sign() == 0)
	case piton.NotBitv:
		return m.Modulus().Minus(one).Minus(a).As(piton.Bitv)
	case piton.RshBitv:
		return halved(a)
	}
	panic("rmachine: no step for " + op.String())
}

func (m *Machine) binary(op piton.Op, a, b tagged.Value) tagged.Value {
	switch op {
	case piton.AddAddr, piton.AddNat, piton.AddInt:
		return a.Plus(b)
	case piton.SubAddr, piton.SubNat, piton.SubInt:
		return a.Minus(b)
	case piton.Eq:
		m.Flags.Z = a.Equal(b)
		return tagged.Bool(m.Flags.Z)
	case piton.LtAddr, piton.LtNat:
		m.Flags.C = a.Compare(b) < 0
		return tagged.Bool(m.Flags.C)
	case piton.LtInt:
		difference, wrapped := m.wrap(a.Minus(b))
		m.Flags.N, m.Flags.V = difference.Sign() < 0, wrapped
		m.X = tagged.Bool(m.Flags.N)
		return tagged.Bool(a.Compare(b) < 0)
	case piton.AndBool, piton.AndBitv:
		return a.With(new(big.Int).And(a.Number(), b.Number()))
	case piton.OrBool, piton.OrBitv:
		return a.With(new(big.Int).Or(a.Number(), b.Number()))
	case piton.XorBitv:
		return a.With(new(big.Int).Xor(a.Number(), b.Number()))
	}
	panic("rmachine: no step for " + op.String())
}

// wrap brings a sum or difference of two words back into a word, and reports whether it had left.
func (m *Machine) wrap(exact tagged.Value) (result tagged.Value, wrapped bool) {
	switch {
	case m.Legal(exact):
		return exact, false
	case exact.Sign() < 0:
		return exact.Plus(m.Modulus()), true
	}
	return exact.Minus(m.Modulus()), true
}

func negated(v tagged.Value) tagged.Value { return tagged.Value{Type: v.Type}.Minus(v) }

func halved(v tagged.Value) tagged.Value { return v.With(new(big.Int).Rsh(v.Number(), 1)) }
