package flow_test

import (
	"flag"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"testing"

	"piton-lsp/analysis/flow"
	"piton-lsp/internal/testsupport/gen"
	"piton-lsp/piton"
	"piton-lsp/piton/interp"
	"piton-lsp/piton/proper"
)

var seeds = flag.Int("seeds", 400, "how many random programs each property tries")

// hintFits reports whether a hint's types are those at the top of the machine's stack.
func hintFits(hint string, m *interp.Machine) bool {
	names := strings.Fields(strings.TrimPrefix(hint, "…"))
	slices.Reverse(names)
	depth, _ := m.StackSizes()
	for below, name := range names[:min(len(names), depth)] {
		if name != "?" && name != m.Peek(below).Type.String() {
			return false
		}
	}
	return true
}

// namesFit reports whether each cell that is named for a local or a natural holds that value.
func namesFit(cells []flow.Cell, program *piton.Program, m *interp.Machine) bool {
	for i, cell := range cells {
		if cell.Name == "" {
			continue
		}
		held := m.Peek(len(cells) - 1 - i)
		local := slices.IndexFunc(program.Locals, func(l piton.Local) bool { return l.Name == cell.Name })
		number, err := strconv.ParseUint(cell.Name, 10, 64)
		if local >= 0 && !held.Equal(m.Local(local)) || err == nil && (held.Type != piton.Nat || held.Value().Uint64() != number) {
			return false
		}
	}
	return true
}

// refute runs a state, and returns the first thing that happens which the result rules out.
func refute(state *piton.State, result *flow.Result) error {
	m := interp.New(state)
	temp, ctrl := result.Bounds()
	var calls []piton.Place
	for m.Running() && m.Steps() < 1500 {
		at := m.PC()
		if err := m.Step(); err != nil {
			return err
		}
		op := state.Instruction(at).Op
		wrong := func(what string) error {
			return fmt.Errorf("step %d, %s at %s: %s", m.Steps(), op, state.Instruction(at).Span(), what)
		}
		depth, frames := m.StackSizes()
		switch {
		case m.Failure() != nil && result.Proven(at):
			return wrong("proven, but " + m.Failure().Reason)
		case temp.Bounded && depth > temp.Cells || ctrl.Bounded && frames > ctrl.Cells:
			return wrong(fmt.Sprintf("the stacks hold %d and %d, past the bounds %d and %d", depth, frames, temp.Cells, ctrl.Cells))
		case !m.Running() || !result.Finished() || op == piton.Ret && len(calls) == 0:
			continue
		case op.Info().Control == piton.Calls:
			calls = append(calls, at)
			continue
		case op == piton.Ret:
			at, calls = calls[len(calls)-1], calls[:len(calls)-1]
		}
		if hint, ok := result.StackAfter(at); !ok || !hintFits(hint, m) || !result.Covers(at, m) {
			return wrong(fmt.Sprintf("the state is not among those inferred, whose hint is %q", hint))
		}
		if cells, _, _ := result.CellsAfter(at); !namesFit(cells, state.Programs[at.Program], m) {
			return wrong(fmt.Sprintf("the stack does not hold %v", cells))
		}
	}
	for i, area := range m.State().Areas {
		for _, o := range area.Values.All() {
			if types := result.AreaType(i); types != "" && !strings.Contains(types, o.Type.String()) {
				return fmt.Errorf("%s holds a %s, and not %s", area.Name, o.Type, types)
			}
		}
	}
	return nil
}

// caught returns a state as it is after some steps, or nil if it has stopped by then.
func caught(checked *proper.Result, steps int) *proper.Result {
	m := interp.New(checked.Outline)
	if m.Run(uint64(steps)) != nil || !m.Running() {
		return nil
	}
	return &proper.Result{Source: checked.Source, Outline: m.State()}
}

func TestSoundness(t *testing.T) {
	sizes := []int{6, 8, 32, 60, 61, 62, 64, 70}
	for name, generate := range map[string]func(seed int) string{
		"programs": func(seed int) string { return gen.Program(gen.Rand(seed), sizes[seed%len(sizes)]) },
		"mutations": func(seed int) string {
			r := gen.Rand(seed)
			return gen.Mutate(r, gen.Program(r, sizes[seed%len(sizes)]))
		},
		"wild": func(seed int) string { return wild(gen.Rand(seed)) },
	} {
		t.Run(name, func(t *testing.T) {
			unfinished := 0
			for seed := range *seeds {
				text := generate(seed)
				start := check(t, text)
				for _, checked := range []*proper.Result{start, caught(start, 1+seed%60)} {
					if checked == nil {
						continue
					}
					for sharing, result := range []*flow.Result{analyze(t, checked), flow.AnalyzeSharing(checked)} {
						if err := refute(checked.Outline, result); err != nil {
							t.Fatalf("seed %d, sharing %d, resumed %t: %v\n%s", seed, sharing, checked != start, err, text)
						}
						if found := slips(result); name == "programs" && len(found) > 0 {
							t.Fatalf("seed %d, sharing %d, resumed %t: false warning %s\n%s", seed, sharing, checked != start, found, text)
						}
						if !result.Finished() {
							unfinished++
						}
						askEverything(checked.Outline, result)
					}
				}
			}
			t.Logf("%d analyses gave up", unfinished)
			if unfinished > *seeds/10 {
				t.Errorf("%d analyses gave up", unfinished)
			}
		})
	}
}

// Whenever a mutation's run mixes up types or underflows, there is a warning.
func TestMutationsAreCaught(t *testing.T) {
	failing := 0
	for seed := range *seeds {
		r := gen.Rand(seed)
		text := gen.Mutate(r, gen.Program(r, 32))
		checked := check(t, text)
		m := interp.New(checked.Outline)
		if m.Run(10_000) != nil || m.Failure() == nil {
			continue
		}
		if reason := m.Failure().Reason; strings.Contains(reason, "on top of the stack") || strings.Contains(reason, "is empty") {
			failing++
			if len(slips(analyze(t, checked))) == 0 {
				t.Fatalf("seed %d: no warning, but %s\n%s", seed, reason, text)
			}
		}
	}
	if failing < *seeds/10 {
		t.Errorf("only %d mutations failed", failing)
	}
}
