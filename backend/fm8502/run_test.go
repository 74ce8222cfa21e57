package fm8502

import (
	"math/rand/v2"
	"reflect"
	"slices"
	"testing"
)

// randomImage returns idioms, jumps and stray words, followed by data. Its pointers are mostly
// sound, but also point into the code, at each other's words and past the ends of memory.
func randomImage(random *rand.Rand) Image {
	var (
		memory   = make([]uint32, random.IntN(2)*random.IntN(12)) // data below the code
		starts   []uint32
		operands []int // where immediate operands go
		labels   []int // where the addresses of jumps go
	)
	emit := func(i instruction) {
		if memory = append(memory, uint32(i)); i.a() == immediate {
			operands, memory = append(operands, len(memory)), append(memory, 0)
		}
	}
	emitJump := func() {
		labels, memory = append(labels, len(memory)+1), append(memory, uint32(jumpWord), 0)
	}
	for range 1 + random.IntN(12) {
		starts = append(starts, uint32(len(memory)))
		chosen := idioms[random.IntN(len(idioms))]
		for _, i := range chosen.code {
			switch random.IntN(100) {
			case 0:
				i ^= 1 << random.IntN(21)
			case 1:
				i = instruction(random.Uint32())
			case 2:
				emit(idleWord)
			case 3:
				memory = append(memory, uint32(jumpWord), uint32(len(memory)+3), random.Uint32())
			}
			emit(i)
		}
		if chosen.branches && random.IntN(8) > 0 && len(operands) > 0 {
			labels = append(labels, operands[len(operands)-1])
		}
		if random.IntN(12) == 0 {
			emitJump()
		}
	}
	emitJump()

	codeEnd, dataWords := uint32(len(memory)), uint32(8+random.IntN(40))
	size := codeEnd + dataWords
	label := func() uint32 { return starts[random.IntN(len(starts))] }
	pointer := func() uint32 {
		switch random.IntN(16) {
		case 0:
			return random.Uint32N(size)
		case 1:
			return []uint32{0, starts[0], codeEnd, size}[random.IntN(4)] + random.Uint32N(7) - 3
		}
		return codeEnd + random.Uint32N(dataWords)
	}
	word := func() uint32 {
		switch random.IntN(10) {
		case 0:
			return label()
		case 1:
			return []uint32{0, 1 << 31, random.Uint32()}[random.IntN(3)] - random.Uint32N(2)
		case 2, 3, 4, 5:
			return random.Uint32N(4)
		}
		return pointer()
	}
	for _, at := range operands {
		memory[at] = word()
	}
	for _, at := range labels {
		memory[at] = label()
	}
	for range dataWords {
		memory = append(memory, word())
	}
	coin := func() bool { return random.IntN(2) == 0 }
	image := Image{
		Registers: [8]uint32{starts[0], pointer(), pointer(), pointer(), word(), word(), word(), word()},
		Flags:     Flags{coin(), coin(), coin(), coin()},
		Memory:    memory,
	}
	if random.IntN(4) == 0 {
		image.Registers[csp] = image.Registers[tsp] + random.Uint32N(9) - 4
	}
	if random.IntN(8) == 0 { // a stack's bound
		memory[min(pointer(), size-1)] = image.Registers[tsp]
		for _, at := range operands {
			if memory[at] >= codeEnd && memory[at] < size && coin() {
				memory[memory[at]] = image.Registers[tsp]
			}
		}
	}
	return image
}

// runEagerly is Run without its pauses on the plain path, so that as many ops run as can.
func runEagerly(c *CPU, n uint64) (done uint64, err error) {
	for done < n {
		if done += c.runOps(n - done); done < n {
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
				fast.registers, plain.registers = image.Registers, image.Registers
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
		c := New(image)
		if left := end.Instructions - c.runOps(end.Instructions); left >= lookahead {
			t.Errorf("%s: stuck at %s with %d instructions left", name, Disassemble(c.memory[c.registers[pc]]), left)
		}
	})
}

func TestEveryKindHasAnIdiomThatDecodesToIt(t *testing.T) {
	for k := opSkip + 1; k <= opIfStackFull; k++ {
		if !slices.ContainsFunc(idioms, func(i idiom) bool { return i.kind == k }) {
			t.Errorf("kind %d has no idiom", k)
		}
	}
	for _, i := range idioms {
		c := New(Image{Memory: assemble(i.code, 1, 2, 3, 4)})
		o := c.code.at(0)
		if c.decode(o); o.kind != i.kind || int(o.count) != len(i.code) {
			t.Errorf("the idiom of kind %d decodes as kind %d with %d instructions", i.kind, o.kind, o.count)
		}
	}
}

// assemble lays out a sequence with its immediate operands and the addresses of its jumps.
func assemble(code sequence, operands ...uint32) (words []uint32) {
	for _, i := range code {
		if words = append(words, uint32(i)); i.a() == immediate || i == jumpWord {
			words, operands = append(words, operands[0]), operands[1:]
		}
	}
	return words
}
