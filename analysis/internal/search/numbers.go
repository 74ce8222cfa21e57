package search

import (
	"math/big"

	"piton-lsp/piton"
	"piton-lsp/piton/contract"
)

func plus(a *big.Int, b int) *big.Int { return new(big.Int).Add(a, big.NewInt(int64(b))) }

func (g *generator) oneIn(n int) bool { return g.random.IntN(n) == 0 }

func pick[T any](g *generator, items []T) T { return items[g.random.IntN(len(items))] }

// number draws an object of a numeric type.
func (g *generator) number(t *contract.Type) piton.Object {
	low, high := t.Bounds(g.state.WordSize)
	var value *big.Int
	if t.Tag == piton.Bool || g.random.IntN(100) >= g.daring {
		value = g.smallNumber(low, high)
	} else {
		value = g.notableNumber(low, high)
		if low.Sign() < 0 && g.oneIn(3) {
			value = new(big.Int).Neg(value)
		}
		value = plus(value, pick(g, []int{-2, -1, -1, 0, 0, 0, 0, 1, 1, 2}))
	}
	value = clamp(value, low, high)
	if t.Tag != piton.Bool {
		g.drawn = append(g.drawn, value)
	}
	return piton.NumberObject(t.Tag, value)
}

// simplest returns the value nearest to 0 between two bounds.
func simplest(low, high *big.Int) *big.Int { return clamp(new(big.Int), low, high) }

func (g *generator) smallNumber(low, high *big.Int) *big.Int {
	start, reach := simplest(low, high), g.reach
	if width := new(big.Int).Sub(high, low); width.IsInt64() && width.Int64() < int64(reach) {
		reach = int(width.Int64())
	}
	distance := g.random.IntN(reach + 1)
	if start.Cmp(low) > 0 && (start.Cmp(high) == 0 || g.oneIn(2)) {
		distance = -distance
	}
	return plus(start, distance)
}

// notableNumber draws a number at which something may change. It need not lie between the bounds.
func (g *generator) notableNumber(low, high *big.Int) *big.Int {
	result := new(big.Int)
	bits := max(high.BitLen(), low.BitLen(), 1)
	switch g.random.IntN(14) {
	case 0:
		return low
	case 1, 2, 3:
		return high
	case 4:
		return result.Rsh(high, uint(1+g.random.IntN(2)))
	case 5:
		return result.Lsh(big.NewInt(1), uint(g.random.IntN(bits)))
	case 6, 7:
		return g.randomBits(1 + g.random.IntN(bits))
	case 8, 9, 10:
		return g.knownNumber()
	}
	return g.combination(high)
}

// knownNumber draws a constant, or a number that the input has already.
func (g *generator) knownNumber() *big.Int {
	switch {
	case len(g.drawn) > 0 && (len(g.constants) == 0 || g.oneIn(3)):
		return pick(g, g.drawn)
	case len(g.constants) > 0:
		return pick(g, g.constants)
	}
	return big.NewInt(2)
}

// combination draws a number that one operation takes to a known number, or to the end of a type.
func (g *generator) combination(high *big.Int) *big.Int {
	goal, operand, result := g.knownNumber(), g.knownNumber(), new(big.Int)
	if g.oneIn(2) {
		goal = high
	}
	if g.oneIn(4) || operand.Sign() == 0 {
		operand = big.NewInt(2)
	}
	switch g.random.IntN(6) {
	case 0, 1:
		return result.Sub(goal, operand)
	case 2, 3:
		return result.Quo(goal, operand)
	case 4:
		return result.Add(goal, operand)
	}
	return result.Mul(goal, operand)
}

// randomBits draws a number with exactly that many bits.
func (g *generator) randomBits(bits int) *big.Int {
	bytes := make([]byte, (bits+7)/8)
	for i := range bytes {
		bytes[i] = byte(g.random.Uint32())
	}
	value := new(big.Int).SetBytes(bytes)
	value.Rsh(value, uint(8*len(bytes)-bits))
	return value.SetBit(value, bits-1, 1)
}
