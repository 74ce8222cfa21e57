package interp_test

import (
	"errors"
	"fmt"
	"math"
	"math/big"
	"slices"
	"strings"
	"testing"

	"piton-lsp/piton"
	"piton-lsp/piton/interp"
)

func powerOfTwo(n int) *big.Int { return new(big.Int).Lsh(big.NewInt(1), uint(n)) }

// bounds returns the least value of a type, and the first that is too large.
func bounds(kind piton.Type, wordSize int) (least, end *big.Int) {
	switch kind {
	case piton.Bool:
		return new(big.Int), big.NewInt(2)
	case piton.Int:
		return new(big.Int).Neg(powerOfTwo(wordSize - 1)), powerOfTwo(wordSize - 1)
	}
	return new(big.Int), powerOfTwo(wordSize)
}

// edgeValues returns the legal values beside the ends of a word, of a cell and of an int64.
func edgeValues(kind piton.Type, wordSize int) (objects []piton.Object) {
	least, end := bounds(kind, wordSize)
	for _, exponent := range []int{0, 59, 63, 64, wordSize - 1, wordSize} {
		above := powerOfTwo(exponent)
		below := new(big.Int).Sub(above, big.NewInt(1))
		for _, n := range []*big.Int{above, below, new(big.Int).Not(above), new(big.Int).Not(below)} {
			if o := piton.NumberObject(kind, n); n.Cmp(least) >= 0 && n.Cmp(end) < 0 && !slices.ContainsFunc(objects, o.Equal) {
				objects = append(objects, o)
			}
		}
	}
	return objects
}

// exactResult gives an instruction's result in unbounded arithmetic: x and y are the last two
// operands, or both the only one, and c is the first.
func exactResult(op piton.Op, c, x, y *big.Int) *big.Int {
	z, one := new(big.Int), big.NewInt(1)
	truth := map[bool]*big.Int{false: z, true: one}
	switch op {
	case piton.AddNat, piton.AddInt, piton.Mult2Nat, piton.Mult2NatWithCarryOut, piton.LshBitv:
		return z.Add(x, y)
	case piton.AddNatWithCarry, piton.AddIntWithCarry:
		return z.Add(z.Add(x, y), c)
	case piton.SubNat, piton.SubInt:
		return z.Sub(x, y)
	case piton.SubNatWithCarry, piton.SubIntWithCarry:
		return z.Sub(z.Sub(x, y), c)
	case piton.Add1Nat, piton.Add1Int:
		return z.Add(x, one)
	case piton.Sub1Nat, piton.Sub1Int:
		return z.Sub(x, one)
	case piton.NegInt:
		return z.Neg(x)
	case piton.IntToNat:
		return x
	case piton.Div2Nat, piton.RshBitv:
		return z.Rsh(x, 1)
	case piton.LtNat, piton.LtInt:
		return truth[x.Cmp(y) < 0]
	case piton.AndBitv:
		return z.And(x, y)
	case piton.OrBitv:
		return z.Or(x, y)
	case piton.XorBitv:
		return z.Xor(x, y)
	}
	return z.Not(x)
}

// expected returns what an instruction pushes, or nil if it fails.
func expected(op piton.Op, wordSize int, operands []piton.Object) []piton.Object {
	last, pushes := len(operands)-1, op.Info().Pushes
	exact := exactResult(op, operands[0].Value(), operands[max(0, last-1)].Value(), operands[last].Value())
	kind := pushes[len(pushes)-1].Type
	least, end := bounds(kind, wordSize)
	wrapped := new(big.Int).Sub(exact, least)
	wrapped.Add(wrapped.Mod(wrapped, end.Sub(end, least)), least)
	result, carry := piton.NumberObject(kind, wrapped), piton.Object{Type: piton.Bool, Small: int64(wrapped.Cmp(exact) & 1)}
	switch {
	case op == piton.Div2Nat:
		return []piton.Object{result, {Type: piton.Nat, Small: int64(operands[0].Value().Bit(0))}}
	case len(pushes) == 2:
		return []piton.Object{carry, result}
	case carry.Small == 0 || kind == piton.Bitv:
		return []piton.Object{result}
	}
	return nil
}

func combinations(slots []piton.Slot, wordSize int) (all [][]piton.Object) {
	if len(slots) == 0 {
		return [][]piton.Object{nil}
	}
	for _, rest := range combinations(slots[1:], wordSize) {
		for _, first := range edgeValues(slots[0].Type, wordSize) {
			all = append(all, append([]piton.Object{first}, rest...))
		}
	}
	return all
}

func TestArithmeticAtTheEdges(t *testing.T) {
	for op := range piton.Ops() {
		if !slices.Contains([]string{"Naturals", "Integers", "Bit vectors"}, op.Info().Group) {
			continue
		}
		for _, wordSize := range []int{8, 59, 60, 61, 63, 64, 65} {
			for _, operands := range combinations(op.Info().Pops, wordSize) {
				// The translator treats constants apart.
				for constant := -1; constant < len(operands); constant++ {
					checkArithmetic(t, op, wordSize, operands, constant)
				}
			}
		}
	}
}

// checkArithmetic runs an instruction on operands from the data segment, but for one constant.
func checkArithmetic(t *testing.T, op piton.Op, wordSize int, operands []piton.Object, constant int) {
	var text, body strings.Builder
	fmt.Fprintf(&text, "(:word-size %d) (:max-ctrl-stk-size 9) (:max-temp-stk-size 9) (:data", wordSize)
	for i, operand := range operands {
		shown := (&piton.State{WordSize: wordSize}).Format(operand)
		fmt.Fprintf(&text, " (G%d %s)", i, shown)
		if i == constant {
			fmt.Fprintf(&body, "(PUSH-CONSTANT %s) ", shown)
		} else {
			fmt.Fprintf(&body, "(PUSH-GLOBAL G%d) ", i)
		}
	}
	fmt.Fprintf(&text, ") (MAIN () () %s(%s) (RET))", &body, op)
	got, want := runBothWays(t, text.String()).view(), expected(op, wordSize, operands)
	if want == nil && got.PSW != op.ErrorPSW() || want != nil && (got.PSW != piton.Halt || !slices.EqualFunc(got.Temp, want, piton.Object.Equal)) {
		t.Fatalf("%s\ngot %s %v, want %v", &text, got.PSW, got.Temp, want)
	}
}

func TestSweepingKeepsLiveNumbersAndDropsTheRest(t *testing.T) {
	const rounds = 20_000
	base := powerOfTwo(100)
	m := runBothWays(t, fmt.Sprintf(`(:word-size 128) (:data (G (NAT %[1]v)))
		(MAIN () ((X (NAT %[1]v)) (N (NAT %[2]d)))
		  (PUSH-LOCAL X) (SUB1-NAT)
		  (DL LOOP () (PUSH-LOCAL X)) (ADD1-NAT) (POP-LOCAL X)
		  (PUSH-GLOBAL G) (PUSH-CONSTANT (NAT %[1]v)) (ADD-NAT) (POP-GLOBAL G)
		  (PUSH-LOCAL N) (SUB1-NAT) (SET-LOCAL N) (TEST-NAT-AND-JUMP NOT-ZERO LOOP)
		  (RET))`, base, rounds))
	for place, c := range map[string]struct {
		got  piton.Object
		want *big.Int
	}{
		"stack": {m.Peek(0), new(big.Int).Sub(base, big.NewInt(1))},
		"local": {m.Local(0), new(big.Int).Add(base, big.NewInt(rounds))},
		"data":  {m.Cell(0, 0), new(big.Int).Mul(base, big.NewInt(rounds+1))},
	} {
		if c.got.Value().Cmp(c.want) != 0 {
			t.Errorf("%s: got %v, want %v", place, c.got.Value(), c.want)
		}
	}
	if m.Boxes() > 5000 {
		t.Errorf("%d boxes are left of %d made", m.Boxes(), 2*rounds)
	}
}

func TestLiveWideNumbersStopAtTheToolsLimit(t *testing.T) {
	m := interp.New(properState(t, `(:word-size 65536) (:max-temp-stk-size 1000000)
		(MAIN () () (DL LOOP () (PUSH-CONSTANT (NAT 1152921504606846976))) (ADD1-NAT) (JUMP LOOP))`))
	if limit, _ := errors.AsType[*interp.LimitError](m.Run(math.MaxUint64)); limit == nil || limit.What != "the wide numbers" || !m.Running() {
		t.Errorf("got %v and %s", limit, m.PSW())
	}
}
