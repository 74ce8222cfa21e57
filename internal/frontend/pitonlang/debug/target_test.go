package debug

import (
	"strings"
	"testing"

	"piton-lsp/internal/language/travel"
)

// The processors run the same i-code, so at each instruction the debugger must show the same calls.
func TestFM9001StepsAsFM8502Does(t *testing.T) {
	const base = 4_000_000_000
	low, high := open(t, tour, true), open(t, "(:target fm9001) (:load-address 4000000000) "+tour, true)
	for _, d := range []*Target{low, high} {
		do(d.Start())
	}
	if high.MachineName() != "FM9001" || high.Now() != low.Now() {
		t.Fatalf("%s ran %d instructions, and FM8502 %d", high.MachineName(), high.Now(), low.Now())
	}
	for low.Now() > 0 {
		do(low.StepBack(travel.ByInstruction))
		do(high.StepBack(travel.ByInstruction))
		want, got := low.machine().frames(), high.machine().frames()
		if got.Len != want.Len || got.At(0).At != want.At(0).At || high.machine().tempDepth() != low.machine().tempDepth() {
			t.Fatalf("after %d instructions FM9001 is at %v, and FM8502 at %v", low.Now(), got.At(0), want.At(0))
		}
	}
	memory, err := high.Memory()
	if err != nil {
		t.Fatal(err)
	}
	for address, want := range map[int]string{base - 1: "boot code", base: "CELLS+0", base + 9: "(MOVE NIL (-1 CSP) CFP)"} {
		if got := memory.Disassemble().At(address).Text; !strings.Contains(got, want) {
			t.Errorf("address %d shows %q, want %q", address, got, want)
		}
	}
}
