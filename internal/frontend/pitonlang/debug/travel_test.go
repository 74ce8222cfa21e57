package debug

import (
	"context"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"piton-lsp/backend"
	"piton-lsp/backend/fm8502"
	"piton-lsp/internal/frontend/machines"
	"piton-lsp/internal/language/travel"
	"piton-lsp/internal/testsupport/checked"
	"piton-lsp/internal/testsupport/gen"
	"piton-lsp/piton"
	"piton-lsp/piton/interp"
)

const fileName = "program.piton"

func stateOf(t testing.TB, text string) *piton.State {
	t.Helper()
	return checked.Unit(t, fileName, text).State
}

func machineFor(onFM8502 bool) machines.Machine {
	if onFM8502 {
		return machines.Machine{Name: machines.Target, IsProcessor: true}
	}
	return machines.Machine{}
}

func open(t testing.TB, text string, onFM8502 bool) *Target {
	t.Helper()
	d, err := New(stateOf(t, text), Options{Machine: machineFor(onFM8502)})
	if err != nil {
		t.Fatal(err)
	}
	return d
}

// shrinkLimits makes a short run pass through many skips, checkpoints and evictions.
func shrinkLimits(d *Target, r *rand.Rand) {
	d.Limits = travel.Limits{Interval: 4 + r.Uint64N(4<<r.IntN(9)), Budget: (1 + r.IntN(8)) * d.machine().Bytes()}
}

func onBothMachines(t *testing.T, test func(t *testing.T, onFM8502 bool)) {
	t.Run("piton", func(t *testing.T) { test(t, false) })
	t.Run("fm8502", func(t *testing.T) { test(t, true) })
}

func do(motion travel.Motion) travel.Stop { return motion(context.Background()) }

func term(state *piton.State) string {
	var text strings.Builder
	state.WriteTerm(&text)
	return text.String()
}

// whole prints all of a machine.
func whole(m machine) string {
	if p, ok := m.(*processor); ok {
		return fmt.Sprint(p.cpu.Image().ForFM8502())
	}
	return term(m.(*interpreter).m.State())
}

// fresh is whole after a run of n steps that the debugger has no part in.
func fresh(t *testing.T, state *piton.State, onFM8502 bool, n uint64) string {
	if !onFM8502 {
		m := interp.New(state)
		for range n {
			m.Step()
		}
		return term(m.State())
	}
	image, _, err := backend.Load(state)
	if err != nil {
		t.Fatal(err)
	}
	cpu := fm8502.New(image)
	for range n {
		cpu.Step()
	}
	return fmt.Sprint(cpu.Image())
}

// tour calls, recurses, loops on a subroutine's first instruction, and stores in both ways.
const tour = `(:data (CELLS (:repeat 8 (NAT 0))) (TOTAL (NAT 0)))
(:max-ctrl-stk-size 64) (:max-temp-stk-size 16)
(MAIN () ((I (NAT 5)))
  (DL AGAIN () (PUSH-LOCAL I))
  (CALL FIB)
  (SET-GLOBAL TOTAL)
  (PUSH-CONSTANT (ADDR (CELLS . 0))) (PUSH-LOCAL I) (ADD-ADDR)
  (DEPOSIT)
  (PUSH-CONSTANT (NAT 60)) (PUSH-CONSTANT (SUBR SPIN)) (POP-CALL)
  (PUSH-LOCAL I) (SUB1-NAT) (SET-LOCAL I)
  (TEST-NAT-AND-JUMP NOT-ZERO AGAIN)
  (RET))
(SPIN (N) ((SPARE (INT -1)))
  (DL TOP () (PUSH-LOCAL N)) (SUB1-NAT) (SET-LOCAL N)
  (TEST-NAT-AND-JUMP NOT-ZERO TOP)
  (RET))
(FIB (N) ()
  (PUSH-LOCAL N) (PUSH-CONSTANT (NAT 2)) (LT-NAT)
  (TEST-BOOL-AND-JUMP T SMALL)
  (PUSH-LOCAL N) (SUB1-NAT) (CALL FIB)
  (PUSH-LOCAL N) (SUB1-NAT) (SUB1-NAT) (CALL FIB)
  (ADD-NAT)
  (RET)
  (DL SMALL () (PUSH-LOCAL N))
  (RET))`

func sample(r *rand.Rand, seed int, onFM8502 bool) string {
	switch {
	case seed%4 == 0:
		return tour
	case onFM8502:
		return gen.Program(r, 32)
	}
	return gen.Program(r, []int{8, 32, 64, 200}[r.IntN(4)])
}

func TestStepsBackEqualAShorterRun(t *testing.T) {
	onBothMachines(t, func(t *testing.T, onFM8502 bool) {
		for seed := range 100 {
			r := gen.Rand(seed)
			d := open(t, sample(r, seed, onFM8502), onFM8502)
			shrinkLimits(d, r)
			stop := do(d.Start())
			if stop.Reason != travel.Ended {
				t.Fatalf("seed %d: the run stopped for reason %d", seed, stop.Reason)
			}
			for n, round := d.Now(), 0; round < 4; round++ {
				k := 1 + r.Uint64N(min(n, 40)+1)
				for range k {
					do(d.StepBack(travel.ByInstruction))
				}
				n -= min(n, k)
				if d.Now() != n || whole(d.machine()) != fresh(t, d.state, onFM8502, n) {
					t.Fatalf("seed %d: %d steps back to %d came to %d, or to another state", seed, k, n, d.Now())
				}
				n = r.Uint64N(n + 1)
				d.GoTo(n)
			}
		}
	})
}

// timesOf returns the times at which a motion stops at a breakpoint, until it stops for another reason.
func timesOf(d *Target, first travel.Motion, next func() travel.Motion) (times []uint64) {
	for stop := do(first); stop.Reason == travel.AtBreakpoint; stop = do(next()) {
		times = append(times, d.Now())
	}
	return times
}

// hitTimes finds where a breakpoint stops by taking every step on a copy of the machine.
func hitTimes(d *Target, b *travel.Breakpoint) (times []uint64) {
	m, count := d.Machine().Clone(), 0
	for e := (travel.Effect{Events: travel.Entered}); b.Problem == nil && !m.Ended(); e = m.Step() {
		hit := slices.Contains(b.Sites, m.Site()) && (b.Kind != travel.OnCall || e.Has(travel.Entered))
		if b.Kind == travel.OnWrite {
			hit = e.Has(travel.Wrote) && e.Cell.Object == b.Cell.Object
		}
		if !hit {
			continue
		}
		count++
		if map[string]bool{"": true, "2": count == 2, "% 3": count%3 == 0, "> 4": count > 4}[b.HitCondition] {
			times = append(times, m.Time())
		}
	}
	return times
}

func TestSkipsMissNoBreakpoint(t *testing.T) {
	onBothMachines(t, func(t *testing.T, onFM8502 bool) {
		hits := 0
		for seed := range 120 {
			r := gen.Rand(seed)
			text := sample(r, seed/2, onFM8502)
			d := open(t, text, onFM8502)
			b := &travel.Breakpoint{Kind: travel.Kind(r.IntN(3)), Name: fileName, Line: r.IntN(strings.Count(text, "\n")), Column: -1, HitCondition: []string{"", "2", "% 3", "> 4"}[r.IntN(4)]}
			switch {
			case onFM8502 && r.IntN(2) == 0:
				b.Kind, b.Address = travel.OnAddress, r.IntN(len(d.Machine().(*processor).roles))
			case b.Kind == travel.OnCall:
				b.Name = d.state.Programs[r.IntN(len(d.state.Programs))].Name
			case b.Kind == travel.OnWrite:
				b.Name = d.state.Areas[r.IntN(len(d.state.Areas))].Name
			}
			d.SetBreakpoints([]*travel.Breakpoint{b})

			want := hitTimes(d, b)
			shrinkLimits(d, r)
			if got := timesOf(d, d.Start(), d.Continue); !slices.Equal(got, want) {
				t.Fatalf("seed %d: forwards stopped at %v, want %v", seed, got, want)
			}
			if b.Kind == travel.OnWrite {
				for i := range want {
					want[i]--
				}
			}
			want = slices.DeleteFunc(want, func(time uint64) bool { return time == d.Now() })
			slices.Reverse(want)
			if got := timesOf(d, d.ReverseContinue(), d.ReverseContinue); !slices.Equal(got, want) || d.Now() != 0 {
				t.Fatalf("seed %d: backwards stopped at %v and then %d, want %v", seed, got, d.Now(), want)
			}
			hits += len(want)
		}
		if hits < 100 {
			t.Errorf("only %d hits were compared", hits)
		}
	})
}

// Stepping over, out and back to a frame's start must not depend on where the skips fall.
func TestSkipsMissNoGoal(t *testing.T) {
	onBothMachines(t, func(t *testing.T, onFM8502 bool) {
		for seed := range 40 {
			r := gen.Rand(seed)
			skipper, stepper := open(t, tour, onFM8502), open(t, tour, onFM8502)
			shrinkLimits(skipper, r)
			stepper.Limits.Interval = 1 << 30
			for range 60 {
				stride, choice, frame := travel.Granularity(r.IntN(3)), r.IntN(12), r.IntN(stepper.Frames().Len)
				for _, d := range []*Target{skipper, stepper} {
					switch {
					case choice == 0 || d.Ended():
						do(d.StepBack(stride))
					case choice == 1 && frame < d.Frames().Len-1:
						do(d.RestartFrame(frame))
					case choice == 2 && d.Frames().Len > 1:
						do(d.StepOut())
					case choice < 6:
						do(d.StepIn(stride))
					default:
						do(d.StepOver(stride))
					}
				}
				if skipper.Now() != stepper.Now() {
					t.Fatalf("seed %d: motion %d with stride %d came to %d, want %d", seed, choice, stride, skipper.Now(), stepper.Now())
				}
			}
		}
	})
}

// view prints the frames, their locals, the temporary stack and the data as the user sees them.
func view(d *Target) string {
	var text strings.Builder
	for i, frame := range d.machine().frames().All() {
		fmt.Fprintln(&text, frame.At)
		for _, scope := range d.Scopes(i)[:3] {
			for _, v := range scope.Children.All() {
				fmt.Fprintln(&text, v.Name, v.Value)
			}
		}
	}
	return text.String()
}

func TestBothMachinesShowTheSame(t *testing.T) {
	for seed := 3; seed < 30; seed++ {
		text := sample(gen.Rand(seed), seed, true)
		high, low := open(t, text, false), open(t, text, true)
		for !high.Ended() && high.Now() < 400 {
			if view(high) != view(low) {
				t.Fatalf("seed %d, step %d: the interpreter shows\n%s\nand FM8502\n%s", seed, high.Now(), view(high), view(low))
			}
			do(high.StepIn(travel.ByStatement))
			for do(low.StepIn(travel.ByInstruction)); !low.machine().AtStatement(); do(low.StepIn(travel.ByInstruction)) {
				if frames := low.machine().frames(); view(low) == "" || frames.At(frames.Len-1).At.Program != high.state.PC.Program {
					t.Fatalf("seed %d: within step %d the call stack is\n%s", seed, high.Now(), view(low))
				}
			}
		}
		if high.Ended() != low.Ended() {
			t.Fatalf("seed %d: only one machine has ended", seed)
		}
	}
}

func TestEditsKeepEarlierSteps(t *testing.T) {
	onBothMachines(t, func(t *testing.T, onFM8502 bool) {
		for seed := range 20 {
			r := gen.Rand(seed)
			d := open(t, tour, onFM8502)
			shrinkLimits(d, r)
			var times []uint64
			var states []string
			for range 20 {
				if r.IntN(8) == 0 && len(times) > 0 {
					keep := r.IntN(len(times))
					d.GoTo(times[keep])
					times, states = times[:keep], states[:keep]
				}
				v, _ := d.Evaluate(fmt.Sprintf("CELLS[%d]", r.IntN(8)), 0)
				if _, err := d.Set(v, fmt.Sprint(r.IntN(1000)), 0); err != nil {
					t.Fatal(err)
				}
				times, states = append(times, d.Now()), append(states, whole(d.machine()))
				for range 1 + r.IntN(40) {
					do(d.StepIn(travel.ByStatement))
				}
			}
			do(d.Continue())
			for _, i := range r.Perm(len(times)) {
				d.GoTo(times[i])
				if whole(d.machine()) != states[i] {
					t.Fatalf("seed %d: the state at %d has changed", seed, times[i])
				}
			}
		}
	})
}

// countdown takes four steps a turn, and then fails.
func countdown(turns, cells int) string {
	return fmt.Sprintf(`(:data (BULK (:repeat %d (NAT 0))))
(MAIN () ((N (NAT %d)))
  (PUSH-CONSTANT (NAT 1))
  (POP-GLOBAL BULK)
  (DL TOP () (PUSH-LOCAL N)) (SUB1-NAT) (SET-LOCAL N) (TEST-NAT-AND-JUMP NOT-ZERO TOP)
  (POP)
  (RET))`, cells, turns)
}

func TestCheckpointsStayWithinTheBudget(t *testing.T) {
	onBothMachines(t, func(t *testing.T, onFM8502 bool) {
		for _, cells := range []int{1, 20_000, 200_000} {
			d := open(t, countdown(200_000, cells), onFM8502)
			d.Limits = travel.Limits{Interval: 512, Budget: 1 << 20}
			do(d.Start())
			do(d.StepBack(travel.ByStatement))
			if count, used := d.Checkpoints(); used > d.Limits.Budget || count > travel.MaxCheckpoints || used == 0 && d.machine().Bytes() < d.Limits.Budget {
				t.Errorf("%d cells: %d checkpoints take %d bytes", cells, count, used)
			}
			if v, _ := d.Evaluate("$top", 0); v.Value != "(NAT 0)" {
				t.Errorf("%d cells: a step before the end, the top is %s", cells, v.Value)
			}
		}
	})
}

func TestAPausedMotionGoesOn(t *testing.T) {
	onBothMachines(t, func(t *testing.T, onFM8502 bool) {
		d := open(t, countdown(2000, 1), onFM8502)
		d.Limits.Interval = 8
		d.SetBreakpoints([]*travel.Breakpoint{{Kind: travel.OnLine, Name: fileName, Line: 4, Column: -1, Condition: "N == 900"}})
		for _, start := range []func() travel.Motion{d.Start, func() travel.Motion { do(d.Continue()); return d.ReverseContinue() }} {
			motion, pauses := start(), 0
			for motion(&countedContext{Context: context.Background(), looks: 400}).Reason == travel.Paused {
				pauses++
			}
			if v, _ := d.Evaluate("N", 0); v.Value != "(NAT 900)" || pauses == 0 {
				t.Errorf("after %d pauses, N is %s", pauses, v.Value)
			}
		}
	})
}

// A countedContext ends after it has been asked so many times.
type countedContext struct {
	context.Context
	looks int
}

func (c *countedContext) Err() error {
	c.looks--
	if c.looks < 0 {
		return context.Canceled
	}
	return nil
}
