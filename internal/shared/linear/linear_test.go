package linear_test

import (
	"math"
	"math/big"
	"testing"

	"piton-lsp/internal/shared/linear"
)

func TestIntAgreesWithBig(t *testing.T) {
	var numbers []*big.Int
	for _, n := range []int64{0, 1, 2, 7, 1 << 31, 1 << 32, 1 << 62, math.MaxInt64} {
		above := new(big.Int).Add(big.NewInt(n), big.NewInt(1))
		numbers = append(numbers, big.NewInt(n), big.NewInt(-n), above, new(big.Int).Neg(above))
	}
	for _, x := range numbers {
		for _, y := range numbers {
			a, b := linear.FromBig(x), linear.FromBig(y)
			want := func(name string, got linear.Int, want *big.Int) {
				if got.Big().Cmp(want) != 0 || got.Neg().Big().Cmp(new(big.Int).Neg(want)) != 0 {
					t.Errorf("%v %s %v = %v, not %v", x, name, y, got, want)
				}
			}
			want("+", a.Add(b), new(big.Int).Add(x, y))
			want("-", a.Sub(b), new(big.Int).Sub(x, y))
			want("*", a.Mul(b), new(big.Int).Mul(x, y))
			want("gcd", a.GCD(b), new(big.Int).GCD(nil, nil, x, y))
			if y.Sign() > 0 {
				want("div", a.Div(b), new(big.Int).Div(x, y))
			}
		}
	}
}
