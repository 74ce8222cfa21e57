package gen

import (
	"slices"

	"piton-lsp/piton"
)

// dropSecond drops the value below the top.
const dropSecond = "PUSH-TEMP-STK-INDEX 1; DEPOSIT-TEMP-STK"

// computing lists instructions by the type of their top result. It has only those without an
// operand in the text, and whose operands on the stack have fixed types.
var computing = func() map[piton.Type][]piton.Op {
	byType := map[piton.Type][]piton.Op{}
	for op := range piton.Ops() {
		info := op.Info()
		untyped := slices.ContainsFunc(info.Pops, func(s piton.Slot) bool { return s.Type == piton.Any })
		if info.Operand == piton.NoOperand && len(info.Pushes) > 0 && !untyped {
			top := info.Pushes[len(info.Pushes)-1].Type
			byType[top] = append(byType[top], op)
		}
	}
	return byType
}()

func (g *generator) local(t piton.Type) (index int, ok bool) {
	index = slices.Index(g.locals, t)
	return index, index >= 0
}

// expression emits code that pushes one value of a type.
func (g *generator) expression(t piton.Type, depth int) {
	local, hasLocal := g.local(t)
	choice := g.IntN(4)
	if depth > 0 {
		choice = g.IntN(12)
	}
	switch {
	case choice == 1 && hasLocal:
		g.emit("PUSH-LOCAL V%d", local)
	case choice == 2:
		g.emit("PUSH-GLOBAL G-%s", t)
	case choice == 3 && hasLocal:
		g.emit("PUSH-CONSTANT (NAT %d); POP-LOCAL WHICH; LOCN WHICH", local)
	case choice == 4 && t == piton.Nat:
		g.expression(piton.Addr, depth-1)
		g.emit("FETCH")
	case choice == 4 && t == piton.Bool:
		compared := pick(g, valueTypes...)
		g.expression(compared, depth-1)
		g.expression(compared, depth-1)
		g.emit("EQ")
	case choice == 5:
		g.expression(t, depth-1)
		g.emit("PUSH-TEMP-STK-INDEX 0; FETCH-TEMP-STK; %s", dropSecond)
	case choice > 5 && t == piton.Addr:
		g.emit(pick(g, "PUSH-CONSTANT (ADDR (ARRAY . 1)); PUSH-CONSTANT (NAT %d); ADD-ADDR", "PUSH-CONSTANT (ADDR (ARRAY . 4)); PUSH-CONSTANT (NAT %d); SUB-ADDR"), g.IntN(5))
	case choice > 5:
		g.compute(pick(g, computing[t]...), depth)
	default:
		g.emit("PUSH-CONSTANT %s", g.constant(t))
	}
}

func (g *generator) compute(op piton.Op, depth int) {
	for i, operand := range op.Info().Pops {
		g.expression(operand.Type, depth-1)
		// Most runs should get past a subtraction.
		if i == 0 && (op == piton.SubNat || op == piton.Sub1Nat) && g.IntN(8) > 0 {
			g.emit("DIV2-NAT; POP; PUSH-CONSTANT (NAT 14); ADD-NAT")
		}
	}
	g.emit("%s", op)
	if len(op.Info().Pushes) == 2 {
		g.emit(dropSecond)
	}
}

// statements emits code that leaves the stack as it was.
func (g *generator) statements(depth int) {
	for range 1 + g.IntN(3) {
		choice := g.IntN(12)
		switch {
		case depth > 0 && choice < 5:
			g.control(depth)
		case choice < 7 && len(g.routines) > 0:
			g.call(pick(g, g.routines...))
		default:
			t := pick(g, valueTypes...)
			g.expression(t, 2)
			g.store(t)
		}
	}
}

func (g *generator) store(t piton.Type) {
	local, hasLocal := g.local(t)
	choice := g.IntN(8)
	switch {
	case choice == 0 && hasLocal:
		g.emit("POP-LOCAL V%d", local)
	case choice == 1 && hasLocal:
		g.emit("SET-LOCAL V%d; POP", local)
	case choice == 2 && hasLocal:
		g.emit("PUSH-CONSTANT (NAT %d); POP-LOCAL WHICH; POP-LOCN WHICH", local)
	case choice == 3:
		g.emit("SET-GLOBAL G-%s; %s", t, pick(g, "POP* 1", "PUSH-CONSTANT (NAT 1); POPN"))
	case choice < 6 && t == piton.Nat:
		g.expression(piton.Addr, 1)
		g.emit("DEPOSIT")
	default:
		g.emit("POP-GLOBAL G-%s", t)
	}
}

func (g *generator) call(r routine) {
	for _, t := range r.formals {
		g.expression(t, 1)
	}
	g.emit(pick(g, "CALL %s", "CALL %s", "PUSH-CONSTANT (SUBR %s); SET-GLOBAL G-SUBR; POP-CALL"), r.name)
	for _, t := range slices.Backward(r.results) {
		g.store(t)
	}
}

func (g *generator) control(depth int) {
	inside, after := g.label(), g.label()
	choice := g.IntN(8)
	switch choice {
	case 0, 1:
		g.emit("PUSH-CONSTANT (NAT %d); POP-LOCAL I%d", 1+g.IntN(4), depth)
		g.place(inside)
		g.statements(depth - 1)
		g.emit("PUSH-LOCAL I%d; SUB1-NAT; SET-LOCAL I%[1]d; TEST-NAT-AND-JUMP NOT-ZERO %s", depth, inside)
	case 2:
		g.expression(piton.Nat, 1)
		g.emit("DIV2-NAT; %s; JUMP-CASE %s %s", dropSecond, inside, after)
		g.place(inside)
		g.statements(depth - 1)
	case 3:
		g.emit(pick(g, "PUSHJ %s; JUMP %s", "PUSH-CONSTANT %[2]s; JUMP %[1]s", "PUSH-CONSTANT PC; POP-GLOBAL G-PC; PUSHJ %s; JUMP %s"), inside, after)
		g.place(inside)
		g.statements(depth - 1)
		g.emit("POPJ")
	case 4:
		g.emit("%s %s", pick(g, piton.JumpIfTempStkEmpty, piton.JumpIfTempStkFull), after)
		g.statements(depth - 1)
	default:
		op := pick(g, piton.TestNatAndJump, piton.TestIntAndJump, piton.TestIntAndJump, piton.TestBoolAndJump, piton.TestBitvAndJump)
		g.expression(op.Info().Pops[0].Type, 2)
		g.emit("%s %s %s", op, pick(g, op.Info().Tests...), inside)
		g.statements(depth - 1)
		g.emit("JUMP %s", after)
		g.place(inside)
		g.statements(depth - 1)
	}
	g.place(after)
}
