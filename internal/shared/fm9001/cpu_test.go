package fm9001

import (
	"math/rand/v2"
	"reflect"
	"slices"
	"testing"

	"piton-lsp/backend/fm8502"
	"piton-lsp/internal/testsupport/randomcode"
)

// randomImage returns idioms and stray words, at the bottom, in the middle or near the top of memory.
func randomImage(random *rand.Rand) Image {
	base := []uint32{0, 1, 40, 1 << 31, 1<<32 - 1000}[random.IntN(5)]
	made := randomcode.New(random, base, FromFM8502)
	image := Image{Flags: fm8502.Flags(made.Flags), LoadAddress: base, Memory: made.Memory}
	copy(image.Registers[:], made.Registers[:])
	image.Registers[PC] = made.Registers[0]
	return image
}

// runEagerly is Run without its pauses on the plain path, so that as many ops run as can.
func runEagerly(c *CPU, n uint64) (done uint64, err error) {
	for done < n && err == nil {
		done += c.core.RunOps(n - done)
		if done < n {
			err = c.Step()
			done++
		}
	}
	return done, err
}

func TestRunEqualsStep(t *testing.T) {
	random := rand.New(rand.NewPCG(90, 1))
	for trial := range 20000 {
		image := randomImage(random)
		if trial%10 == 0 {
			for i := range image.Memory {
				image.Memory[i] = random.Uint32()
			}
		}
		run := []func(*CPU, uint64) (uint64, error){runEagerly, runEagerly, (*CPU).Run}[trial%3]
		fast, plain := New(image), New(image)
		for range 4 {
			n := random.Uint64N(60)
			done, err := run(fast, n)
			want, wantErr := plain.steps(n)
			if done != want || err != wantErr || !reflect.DeepEqual(fast.Image(), plain.Image()) {
				t.Fatalf("from\n%v\nRun reached\n%v\nand Step\n%v", image, fast.Image(), plain.Image())
			}
			// A run soon strays from the code, so it starts again, with what it has decoded.
			fast.core.Registers, plain.core.Registers = image.Registers, image.Registers
		}
	}
}

func TestWrittenHoldsEveryWatchedWordThatChanged(t *testing.T) {
	random := rand.New(rand.NewPCG(90, 2))
	for range 5000 {
		image := randomImage(random)
		base, watched := image.LoadAddress, random.IntN(len(image.Memory)+1)
		c := New(image)
		c.Restart(image.Registers, base+uint32(watched))
		_, err := runEagerly(c, 100)
		undone := c.Image().Memory[:watched]
		for from, to := range c.Written() {
			copy(undone[from-base:to-base], image.Memory[from-base:])
		}
		if err != nil || !slices.Equal(undone, image.Memory[:watched]) {
			t.Fatalf("from\n%v\na write to the first %d words was not noted; error %v", image, watched, err)
		}
	}
}

func TestMemoryBelowTheImageKeepsWritesAndMemoryAboveItLosesThem(t *testing.T) {
	const (
		storeAtX  = 0x0FE05205 // (MOVE NIL (X) 5)
		storeAtY  = 0x0FE05606 // (MOVE NIL (Y) 6)
		loadFromX = 0x0FE01814 // (MOVE NIL R6 (X))
		loadFromY = 0x0FE01C15 // (MOVE NIL R7 (Y))
	)
	c := New(Image{Registers: [16]uint32{4: 7, 5: 104, 7: 1, PC: 100}, LoadAddress: 100, Memory: []uint32{storeAtX, storeAtY, loadFromX, loadFromY}})
	_, err := c.Run(4)
	if err != nil || c.Register(6) != 5 || c.Register(7) != 0 {
		t.Errorf("read back %d and %d, error %v; want 5 and 0", c.Register(6), c.Register(7), err)
	}
	if got := Disassemble(storeAtX); got != "(MOVE NIL (X) 5)" {
		t.Errorf("disassembled as %s", got)
	}
}
