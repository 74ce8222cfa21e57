package fm8502

import (
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
)

func TestExplain(t *testing.T) {
	for word, want := range map[uint32]string{
		1016420:                      "TSP ← TSP - 1; [TSP] ← X",
		7<<16 | 3<<11 | 11<<5 | 4:    "[TSP] ← [TSP] - X, and update N and V",
		4<<16 | 1<<15 | 4:            "if Z = 0: PC ← X",
		1<<16 | 1<<15 | 11<<5 | 3<<3: "if C = 1: [TSP] ← [PC]; PC ← PC + 1",
	} {
		if got := strings.Join(Explain(word), "; "); got != want {
			t.Errorf("%s: got %q, want %q", Disassemble(word), got, want)
		}
	}
}

func TestNextStoreNamesTheOnlyWordThatChanges(t *testing.T) {
	random, changes := rand.New(rand.NewPCG(1, 2)), 0
	for range 5000 {
		image := Image{Memory: make([]uint32, 16), Flags: Flags{C: random.IntN(2) == 0, Z: random.IntN(2) == 0}}
		for i := range image.Memory {
			image.Memory[i] = random.Uint32()
		}
		for i := range image.Registers {
			image.Registers[i] = 2 + random.Uint32N(12)
		}
		cpu := New(image)
		address, stores := cpu.NextStore()
		if err := cpu.Step(); err != nil {
			t.Fatal(err)
		}
		want := slices.Clone(image.Memory)
		if stores {
			want[address] = cpu.Image().Memory[address]
			changes++
		}
		if !slices.Equal(want, cpu.Image().Memory) {
			t.Fatalf("%s: NextStore gave %d, %v", Disassemble(image.Memory[image.Registers[pc]]), address, stores)
		}
	}
	if changes == 0 {
		t.Fatal("nothing stored")
	}
}
