package backend_test

import (
	"strings"
	"testing"

	"piton-lsp/backend"
	"piton-lsp/internal/testsupport/checked"
	"piton-lsp/internal/testsupport/gen"
	"piton-lsp/piton"
	"piton-lsp/piton/interp"
)

func properState(t *testing.T, text string) *piton.State {
	t.Helper()
	return checked.Unit(t, "random.piton", text).State
}

func randomProgram(seed, wordSize int) string {
	r := gen.Rand(seed)
	text := gen.Program(r, wordSize)
	if seed%3 == 0 {
		return gen.Mutate(r, text)
	}
	return text
}

func term(t *testing.T, state *piton.State) string {
	var text strings.Builder
	if err := state.WriteTerm(&text); err != nil {
		t.Fatal(err)
	}
	return text.String()
}

func TestEachStepKeepsTheStateProper(t *testing.T) {
	for seed := range 48 {
		m := interp.New(properState(t, randomProgram(seed, []int{6, 32, 59, 60, 64, 70}[seed/3%6])))
		for m.Running() && m.Steps() < 80 {
			if err := m.Step(); err != nil {
				t.Fatal(err)
			}
			text := term(t, m.State())
			if again := term(t, properState(t, text)); again != text {
				t.Fatalf("seed %d, step %d: the state reads back as\n%s\nnot\n%s", seed, m.Steps(), again, text)
			}
		}
	}
}

func TestFM8502AgreesWithTheInterpreter(t *testing.T) {
	emulated, executed := 0, map[piton.Op]bool{}
	for seed := range 500 {
		state := properState(t, randomProgram(seed, 32))
		for _, maxSteps := range []uint64{uint64(1 + seed%90), 5000} {
			e, err := backend.Emulate(t.Context(), state, backend.Options{MaxSteps: maxSteps})
			if err != nil {
				t.Fatalf("seed %d: %v", seed, err)
			}
			if piton.IsError(e.Run.Final.PSW) {
				continue
			}
			emulated++
			if pc := int(e.Execution.Final.Registers[0]); !e.Agrees() || pc != e.Tables.Block(e.Run.Final.PC) {
				t.Fatalf("seed %d, %d steps: mismatch %+v, FM8502 at %d, interpreter at %v", seed, maxSteps, e.Mismatch, pc, e.Run.Final.PC)
			}
		}
		for m := interp.New(state); m.Running() && m.Steps() < 5000; {
			op := state.Instruction(m.PC()).Op
			if m.Step() == nil && m.Failure() == nil {
				executed[op] = true
			}
		}
	}
	if emulated < 500 || len(executed) != 65 {
		t.Errorf("the programs are too weak: %d emulations, %d of 65 opcodes", emulated, len(executed))
	}
}
