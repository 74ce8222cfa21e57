package facts

import (
	"math"
	"math/bits"
	"math/rand/v2"
	"slices"
	"testing"

	"piton-lsp/scheme/prescheme/primitive"
)

func shiftedLeft(n int32, k int64) int32 {
	if k < 0 {
		return int32(uint32(n) >> -k)
	}
	return n << k
}

var patternOperations = map[primitive.Op]func(a, b int32) int32{
	primitive.WrappingAdd:       func(a, b int32) int32 { return a + b },
	primitive.WrappingSubtract:  func(a, b int32) int32 { return a - b },
	primitive.WrappingMultiply:  func(a, b int32) int32 { return a * b },
	primitive.LogicalShiftLeft:  func(a, b int32) int32 { return shiftedLeft(a, int64(b)) },
	primitive.LogicalShiftRight: func(a, b int32) int32 { return shiftedLeft(a, -int64(b)) },
}

// randomOperand returns a few values, and the tightest facts that hold of them all.
func randomOperand(random *rand.Rand) ([]int32, Facts) {
	centres := []int32{0, 0, 8, -8, 32, -32, 1 << 16, math.MaxInt32, math.MinInt32, int32(random.Uint32())}
	centre := centres[random.IntN(len(centres))]
	narrowing := []int{0, 8, 16, 28, 30}[random.IntN(5)]
	cleared := []int{0, 0, random.IntN(32)}[random.IntN(3)]
	values := make([]int32, 1+random.IntN(2)*3)
	zeros := 32
	for i := range values {
		values[i] = (centre + int32(random.Uint32())>>narrowing) >> cleared << cleared
		zeros = min(zeros, bits.TrailingZeros32(uint32(values[i])))
	}
	return values, between(int64(slices.Min(values)), int64(slices.Max(values))).withZeros(zeros)
}

func TestFactsHoldOfWhatWraps(t *testing.T) {
	for op, operation := range patternOperations {
		random := rand.New(rand.NewPCG(1, uint64(op)))
		for range 50_000 {
			firsts, a := randomOperand(random)
			seconds, b := randomOperand(random)
			f := arithmeticFacts(op, a, b)
			if a.Exact() && b.Exact() && !f.Exact() {
				t.Fatalf("(%s %d %d) is not known exactly: %+v", op, a.Lo, b.Lo, f)
			}
			for _, x := range firsts {
				for _, y := range seconds {
					result := operation(x, y)
					if int64(result) < f.Lo || int64(result) > f.Hi || bits.TrailingZeros32(uint32(result)) < f.Zeros {
						t.Fatalf("(%s %d %d) is %d, but %+v and %+v give %+v", op, x, y, result, a, b, f)
					}
				}
			}
		}
	}
}

func TestAWordsTopByteIsKnownToBeAByte(t *testing.T) {
	if got := arithmeticFacts(primitive.LogicalShiftRight, anything, exactly(24)); got != between(0, 255) {
		t.Errorf("got %+v", got)
	}
}
