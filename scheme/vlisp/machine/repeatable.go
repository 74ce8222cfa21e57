package machine

import "piton-lsp/scheme/vlisp/sbc"

// This file has random and runtime. Both depend only on the machine's state, so a replay in the debugger
// gets the same values again. So does machine.prescheme, which has the same constants.

// The generator is Lehmer's: each seed is the last times a multiplier, modulo the prime 2^31 - 1.
const (
	firstSeed  = 1992090197
	multiplier = 48271
	modulus    = 1<<31 - 1
)

func (s *state) random(bound sbc.Word) sbc.Word {
	if !bound.IsFixnum() || bound.Int() <= 0 {
		s.failNeeds("a number above 0", bound)
		return sbc.Unspecified
	}
	// A seed is from 1 to modulus - 1. Those past the last whole multiple of the bound would favour small results.
	n := int64(bound.Int())
	lastFair := (modulus - 1) / n * n
	for {
		s.seed = s.seed * multiplier % modulus
		if s.seed <= lastFair {
			return sbc.Fixnum(int32(s.seed % n))
		}
	}
}

// runtime counts in hundreds of steps, since a run may take more steps than a number can hold.
// At the greatest number, the clock stops.
func (s *state) runtime() sbc.Word {
	return sbc.Fixnum(int32(min(s.steps/100, sbc.MaxFixnum)))
}
