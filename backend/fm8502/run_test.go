package fm8502

import (
	"math/rand/v2"
	"reflect"
	"runtime"
	"slices"
	"testing"
)

// runEagerly is Run without its pauses on the plain path, so that as many ops run as can.
func runEagerly(c *CPU, n uint64) (done uint64, err error) {
	for done < n {
		done += c.core.RunOps(n - done)
		if done < n {
			if err := c.Step(); err != nil {
				return done, err
			}
			done++
		}
	}
	return done, nil
}

// checkRun runs n instructions on fast, and compares with as many steps on plain.
func checkRun(t testing.TB, fast, plain *CPU, run func(*CPU, uint64) (uint64, error), n uint64) {
	t.Helper()
	start := New(plain.Image()).Image()
	want, wantErr := stepN(plain, n)
	done, err := run(fast, n)
	if done != want || !reflect.DeepEqual(err, wantErr) || !sameImage(fast.Image(), plain.Image()) {
		t.Fatalf("%d instructions from\n%v\nran %d, error %v, to\n%v\nwant %d, error %v, to\n%v",
			n, start, done, err, fast.Image(), want, wantErr, plain.Image())
	}
}

func TestRunEqualsStepAtEveryLimit(t *testing.T) {
	random := rand.New(rand.NewPCG(85, 2))
	for range 4000 {
		image := randomImage(random)
		last, _ := stepN(New(image), 60)
		for limit := range last + 2 {
			checkRun(t, New(image), New(image), runEagerly, limit)
		}
	}
}

func TestRunEqualsStepInSlicesAndAfterEdits(t *testing.T) {
	random := rand.New(rand.NewPCG(85, 3))
	for trial := range 20000 {
		run := (*CPU).Run
		if trial%2 == 0 {
			run = runEagerly
		}
		image := randomImage(random)
		fast, plain := New(image), New(image)
		for range 8 {
			checkRun(t, fast, plain, run, random.Uint64N(100))
			switch random.IntN(8) {
			case 0:
				address, word := random.Uint32N(uint32(len(image.Memory))), random.Uint32N(64)
				if fast.Store(address, word) != nil || plain.Store(address, word) != nil {
					t.Fatalf("cannot store at %d", address)
				}
			case 1:
				image = randomImage(random)
				fast.Restore(image)
				plain = New(image)
			case 2, 3, 4: // out of a fault, with the decoded code kept
				copy(fast.core.Registers[:], image.Registers[:])
				copy(plain.core.Registers[:], image.Registers[:])
			}
		}
	}
}

func TestRunEqualsStepOnCompiledPrograms(t *testing.T) {
	random := rand.New(rand.NewPCG(85, 4))
	eachEmulation(t, func(_ string, image Image, end emulation) {
		for limit := range min(end.Instructions, 100) {
			checkRun(t, New(image), New(image), (*CPU).Run, limit)
		}
		fast, plain := New(image), New(image)
		for range min(end.Instructions/10, 1000) {
			checkRun(t, fast, plain, (*CPU).Run, random.Uint64N(40))
		}
	})
}

// Compiled code should never need the plain path.
func TestCompiledProgramsAreAllIdioms(t *testing.T) {
	eachEmulation(t, func(name string, image Image, end emulation) {
		if end.Instructions == 1 {
			return
		}
		const longestOp = 16
		c := New(image)
		if left := end.Instructions - c.core.RunOps(end.Instructions); left >= longestOp {
			t.Errorf("%s: stuck at %s with %d instructions left", name, Disassemble(c.core.Memory[c.Image().Registers[pc]]), left)
		}
	})
}

func TestRunSeesItsOwnWritesToCode(t *testing.T) {
	c := New(selfCounting())
	if _, err := c.Run(5 * 100_000); err != nil || c.core.Memory[1] != 100_000 {
		t.Errorf("counted to %d, error %v; want 100000", c.core.Memory[1], err)
	}
}

func allocatedBy(f func()) uint64 {
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	f()
	runtime.ReadMemStats(&after)
	return after.TotalAlloc - before.TotalAlloc
}

func TestDecodingCostsLittleMemory(t *testing.T) {
	const size = 1 << 22
	far := Image{Registers: [8]uint32{tsp: size - 8}, Memory: make([]uint32, size)}
	copy(far.Memory, assemble(jump, size-100))
	copy(far.Memory[size-100:], assemble(join(compute(aluIncr, 0, atTSP, atTSP), jump), 0))
	runaway := Image{Registers: far.Registers, Memory: make([]uint32, size)}
	for name, image := range map[string]Image{"code far apart": far, "running through zeros": runaway, "rewriting": selfCounting()} {
		c := New(image)
		var err error
		if bytes := allocatedBy(func() { _, err = c.Run(1 << 19) }); err != nil || bytes > 2<<20 {
			t.Errorf("%s: allocated %d bytes, error %v", name, bytes, err)
		}
	}
}

func TestWrittenHoldsEveryWatchedWordThatChanged(t *testing.T) {
	random := rand.New(rand.NewPCG(85, 5))
	for range 5000 {
		image := randomImage(random)
		watched := random.Uint32N(uint32(len(image.Memory)) + 1)
		fast := New(image)
		fast.Restart(image.Registers, watched)
		checkRun(t, fast, New(Image{Registers: image.Registers, Memory: image.Memory}), runEagerly, random.Uint64N(100))
		undone := slices.Clone(fast.core.Memory[:watched])
		for from, to := range fast.Written() {
			copy(undone[from:to], image.Memory[from:to])
		}
		if !slices.Equal(undone, image.Memory[:watched]) {
			t.Fatalf("from\n%v\na write below %d was not noted:\n%v", image, watched, undone)
		}
	}
}
