package imachine

import (
	"math/big"
	"sync"

	"piton-lsp/backend/icode"
	"piton-lsp/internal/frontend/pitonlang/ladder/tagged"
	"piton-lsp/piton"
)

// The tags that the braces in a name stand for.
const (
	anyTag  = piton.Any
	nat     = piton.Nat
	integer = piton.Int
	boolean = piton.Bool
	vector  = piton.Bitv
	addr    = piton.Addr
	sysAddr = tagged.SysAddr
)

var one = tagged.Nat(1)

// steps says what each i-code does. Package icode explains how to read the names. When a step starts,
// the pc is already past the opcode.
var steps = map[string]func(s *step){
	// Moves.
	"MOVE_CFP_CSP":      func(s *step) { s.CFP = s.CSP },
	"MOVE_CSP_CFP":      func(s *step) { s.CSP = s.typed(sysAddr, s.CFP) },
	"MOVE_X_*":          func(s *step) { s.X = s.next() },
	"MOVE_X_<X{S}>":     func(s *step) { s.X = s.load(sysAddr, s.X) },
	"MOVE_X_TSP":        func(s *step) { s.X = s.TSP },
	"MOVE_X_X":          func(*step) {},
	"MOVE_Y_*":          func(s *step) { s.Y = s.next() },
	"MOVE_Y_<Y{S}>":     func(s *step) { s.Y = s.load(sysAddr, s.Y) },
	"MOVE_Y_TSP":        func(s *step) { s.Y = s.TSP },
	"MOVE_<TSP>_*":      func(s *step) { s.setTop(s.next()) },
	"MOVE_<X{A}>_<TSP>": func(s *step) { s.store(addr, s.X, s.top(anyTag)) },
	"MOVE_<X{S}>_<TSP>": func(s *step) { s.store(sysAddr, s.X, s.top(anyTag)) },
	"MOVE-C_<TSP>_*":    func(s *step) { s.setTopIf(s.Flags.C, s.next()) },
	"MOVE-V_<TSP>_*":    func(s *step) { s.setTopIf(s.Flags.V, s.next()) },
	"MOVE-Z_<TSP>_*":    func(s *step) { s.setTopIf(s.Flags.Z, s.next()) },
	"MOVE-N_X_*": func(s *step) {
		v := s.next()
		if s.Flags.N {
			s.X = v
		}
	},
	"INT-TO-NAT": func(s *step) { s.setTop(s.fit(s.top(integer).As(nat))) },

	// The control stack.
	"CPOP_CFP":     func(s *step) { s.CFP = s.popFrom(&s.CSP) },
	"CPOP_PC":      func(s *step) { s.jumpIf(true, s.popFrom(&s.CSP)) },
	"CPUSH_*":      func(s *step) { s.pushOn(&s.CSP, s.next()) },
	"CPUSH_<TSP>+": func(s *step) { s.pushOn(&s.CSP, s.pop()) },
	"CPUSH_CFP":    func(s *step) { s.pushOn(&s.CSP, s.CFP) },

	// The temporary stack.
	"TPOP_<C>_X":     func(s *step) { s.X, s.Flags.C = s.pop(), false },
	"TPOP_<X{A}>":    func(s *step) { s.store(addr, s.X, s.pop()) },
	"TPOP_<X{S}>":    func(s *step) { s.store(sysAddr, s.X, s.pop()) },
	"TPOP_PC":        func(s *step) { s.jumpIf(true, s.pop()) },
	"TPOP_X":         func(s *step) { s.X = s.pop() },
	"TPOP_Y":         func(s *step) { s.Y = s.pop() },
	"TPOP{V}_<Z>_Y":  func(s *step) { s.popAndTest(vector) },
	"TPOP{B}_<Z>_Y":  func(s *step) { s.popAndTest(boolean) },
	"TPOP{N}_<Z>_Y":  func(s *step) { s.popAndTest(nat) },
	"TPOP{I}_<ZN>_Y": func(s *step) { s.Flags.N = s.popAndTest(integer) < 0 },
	"TPUSH_*":        func(s *step) { s.push(s.next()) },
	"TPUSH_<X{A}>":   func(s *step) { s.push(s.load(addr, s.X)) },
	"TPUSH_<X{S}>":   func(s *step) { s.push(s.load(sysAddr, s.X)) },
	"TPUSH_CSP":      func(s *step) { s.push(s.CSP) },
	"TPUSH_TSP":      func(s *step) { s.push(s.TSP) },
	"TPUSH_X":        func(s *step) { s.push(s.X) },

	// Jumps.
	"JUMP-N_X":    func(s *step) { s.jumpIf(s.Flags.N, s.X) },
	"JUMP-NN_X":   func(s *step) { s.jumpIf(!s.Flags.N, s.X) },
	"JUMP-NZ_X":   func(s *step) { s.jumpIf(!s.Flags.Z, s.X) },
	"JUMP-Z_X":    func(s *step) { s.jumpIf(s.Flags.Z, s.X) },
	"JUMP_*":      func(s *step) { s.jumpIf(true, s.next()) },
	"ADD_PC_X{N}": func(s *step) { s.PC = s.PC.Plus(s.x(nat)) },
	"JUMP_X{SUBR}": func(s *step) {
		s.jumpIf(true, tagged.Label(piton.Place{Program: int(s.x(piton.Subr).Ref), Offset: icode.Prelude}))
	},

	// Addition.
	"ADD_<TSP>_<TSP>{N}":  func(s *step) { s.setTop(s.fit(doubled(s.top(nat)))) },
	"ADD_<TSP>{A}_X{N}":   func(s *step) { s.setTop(s.fit(s.top(addr).Plus(s.x(nat)))) },
	"ADD_<TSP>{I}_X{I}":   func(s *step) { s.setTop(s.fit(s.top(integer).Plus(s.x(integer)))) },
	"ADD_<TSP>{N}_X{N}":   func(s *step) { s.setTop(s.fit(s.top(nat).Plus(s.x(nat)))) },
	"ADD_TSP_*{N}":        func(s *step) { s.TSP = s.fit(s.TSP.Plus(s.typed(nat, s.next()))) },
	"ADD_TSP_X{N}":        func(s *step) { s.TSP = s.fit(s.TSP.Plus(s.x(nat))) },
	"ADD_X_X{N}":          func(s *step) { s.X = s.fit(doubled(s.x(nat))) },
	"ADD_X{N}_CSP":        func(s *step) { s.X = s.fit(s.CSP.Plus(s.x(nat))) },
	"ADD_<C>_X_X{N}":      func(s *step) { s.X, s.Flags.C = s.wrap(doubled(s.x(nat))) },
	"ADDC_<C>_X{N}_Y{N}":  func(s *step) { s.X, s.Flags.C = s.wrap(s.x(nat).Plus(s.y(nat)).Plus(s.carry())) },
	"ADDC_<V>_X{I}_Y{I}":  func(s *step) { s.X, s.Flags.V = s.wrap(s.x(integer).Plus(s.y(integer)).Plus(s.carry())) },
	"INCR_<TSP>_<TSP>{I}": func(s *step) { s.setTop(s.fit(s.top(integer).Plus(one))) },
	"INCR_<TSP>_<TSP>{N}": func(s *step) { s.setTop(s.fit(s.top(nat).Plus(one))) },
	"INCR_Y_Y{N}":         func(s *step) { s.Y = s.fit(s.y(nat).Plus(one)) },

	// Subtraction.
	"DECR_<TSP>_<TSP>{I}": func(s *step) { s.setTop(s.fit(s.top(integer).Minus(one))) },
	"DECR_<TSP>_<TSP>{N}": func(s *step) { s.setTop(s.fit(s.top(nat).Minus(one))) },
	"NEG_<TSP>_<TSP>{I}":  func(s *step) { s.setTop(s.fit(tagged.Value{Type: integer}.Minus(s.top(integer)))) },
	"SUB_<TSP>{A}_X{N}":   func(s *step) { s.setTop(s.fit(s.top(addr).Minus(s.x(nat)))) },
	"SUB_<TSP>{I}_X{I}":   func(s *step) { s.setTop(s.fit(s.top(integer).Minus(s.x(integer)))) },
	"SUB_<TSP>{N}_X{N}":   func(s *step) { s.setTop(s.fit(s.top(nat).Minus(s.x(nat)))) },
	"SUB_X{S}_Y{N}":       func(s *step) { s.X = s.fit(s.x(sysAddr).Minus(s.y(nat))) },
	"SUBB_<C>_X{N}_Y{N}":  func(s *step) { s.X, s.Flags.C = s.wrap(s.x(nat).Minus(s.y(nat)).Minus(s.carry())) },
	"SUBB_<V>_X{I}_Y{I}":  func(s *step) { s.X, s.Flags.V = s.wrap(s.x(integer).Minus(s.y(integer)).Minus(s.carry())) },
	"SUB_<C>_<TSP>{A}_X{A}": func(s *step) {
		difference, borrowed := s.distance(s.top(addr), s.x(addr))
		s.setTop(difference)
		s.Flags.C = borrowed
	},
	"SUB_<C>_<TSP>{N}_X{N}": func(s *step) {
		difference, borrowed := s.wrap(s.top(nat).Minus(s.x(nat)))
		s.setTop(difference)
		s.Flags.C = borrowed
	},
	"SUB_<NV>_<TSP>{I}_X{I}": func(s *step) {
		difference, overflowed := s.wrap(s.top(integer).Minus(s.x(integer)))
		s.setTop(difference)
		s.Flags.N, s.Flags.V = difference.Sign() < 0, overflowed
	},
	"SUB_<TSP>{S}_X{S}": func(s *step) {
		difference, _ := s.distance(s.top(sysAddr), s.x(sysAddr))
		s.setTop(difference)
	},
	"SUB_<Z>_X{S}_Y{S}": func(s *step) {
		s.X, _ = s.distance(s.x(sysAddr), s.y(sysAddr))
		s.Flags.Z = s.X.Sign() == 0
	},

	// Shifts.
	"ADD_<TSP>_<TSP>{V}": func(s *step) {
		shifted, _ := s.wrap(doubled(s.top(vector)))
		s.setTop(shifted)
	},
	"ASR_<C>_<TSP>_<TSP>{B}": func(s *step) {
		s.Flags.C = s.top(boolean).Sign() != 0
		s.setTop(tagged.Bool(false))
	},
	"LSR_<C>_X_X{N}": func(s *step) { s.X, s.Flags.C = shiftRight(s.x(nat)) },
	"LSR_<TSP>_<TSP>{V}": func(s *step) {
		shifted, _ := shiftRight(s.top(vector))
		s.setTop(shifted)
	},

	// Logic.
	"AND_<TSP>{B}_X{B}": func(s *step) { s.combine(boolean, (*big.Int).And, s.X) },
	"AND_<TSP>{V}_X{V}": func(s *step) { s.combine(vector, (*big.Int).And, s.X) },
	"OR_<TSP>{B}_X{B}":  func(s *step) { s.combine(boolean, (*big.Int).Or, s.X) },
	"OR_<TSP>{V}_X{V}":  func(s *step) { s.combine(vector, (*big.Int).Or, s.X) },
	"XOR_<TSP>{B}_*{B}": func(s *step) { s.combine(boolean, (*big.Int).Xor, s.next()) },
	"XOR_<TSP>{B}_X{B}": func(s *step) { s.combine(boolean, (*big.Int).Xor, s.X) },
	"XOR_<TSP>{V}_X{V}": func(s *step) { s.combine(vector, (*big.Int).Xor, s.X) },
	"XOR_<TSP>_<TSP>":   func(s *step) { s.setTop(tagged.Bool(false)) },
	"NOT_<TSP>_<TSP>{V}": func(s *step) {
		v := s.top(vector)
		flipped, _ := s.wrap(v.With(new(big.Int).Not(v.Number())))
		s.setTop(flipped)
	},
	"XOR_<Z>_<TSP>_X": func(s *step) {
		top := s.top(s.X.Type)
		s.setTop(bitwise((*big.Int).Xor, s.bits(top), s.bits(s.X)))
		// Z comes from the objects, so that it is right even if the word size is too small for their addresses.
		s.Flags.Z = top.Equal(s.X)
	},
}

// stepOf returns the steps by opcode.
var stepOf = sync.OnceValue(func() (byOpcode []func(*step)) {
	for op := range icode.Opcodes() {
		byOpcode = append(byOpcode, steps[op.String()])
	}
	return byOpcode
})

// popAndTest pops into Y, sets Z, and returns the value's sign.
func (s *step) popAndTest(tag piton.Type) int {
	s.Y = s.typed(tag, s.pop())
	s.Flags.Z = s.Y.Sign() == 0
	return s.Y.Sign()
}

func (s *step) carry() tagged.Value { return tagged.Bool(s.Flags.C) }

type bitOperation func(result, a, b *big.Int) *big.Int

// combine replaces the top of the stack with a bitwise operation on it and another value.
func (s *step) combine(tag piton.Type, operation bitOperation, other tagged.Value) {
	s.setTop(bitwise(operation, s.top(tag), s.typed(tag, other)))
}

func bitwise(operation bitOperation, a, b tagged.Value) tagged.Value {
	return a.With(operation(new(big.Int), a.Number(), b.Number()))
}

func doubled(v tagged.Value) tagged.Value { return v.Plus(v) }

func shiftRight(v tagged.Value) (shifted tagged.Value, lowBit bool) {
	n := v.Number()
	return v.With(new(big.Int).Rsh(n, 1)), n.Bit(0) == 1
}
