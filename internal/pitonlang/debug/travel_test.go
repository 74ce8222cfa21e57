package debug

import (
	"context"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"piton-lsp/analysis"
	"piton-lsp/backend"
	"piton-lsp/backend/fm8502"
	"piton-lsp/internal/testsupport/gen"
	"piton-lsp/piton"
	"piton-lsp/piton/interp"
	"piton-lsp/syntax/source"
)

const fileName = "program.piton"

func stateOf(t testing.TB, text string) *piton.State {
	t.Helper()
	result, err := analysis.Analyze(context.Background(), source.NewFile(fileName, text), analysis.Options{ErrorsOnly: true})
	if err != nil {
		t.Fatal(err)
	}
	unit, err := result.Only()
	if err != nil {
		t.Fatalf("%v: %v", err, result.Diagnostics)
	}
	return unit.State
}

func open(t testing.TB, text string, onFM8502 bool) *Debugger {
	t.Helper()
	d, err := New(stateOf(t, text), Options{FM8502: onFM8502})
	if err != nil {
		t.Fatal(err)
	}
	return d
}

// cramp makes a short run pass through many leaps, checkpoints and evictions.
func cramp(d *Debugger, r *rand.Rand) {
	d.pace = pace{stretch: 4 + r.Uint64N(4<<r.IntN(9)), budget: (1 + r.IntN(8)) * d.m.bytes()}
}

func onBothMachines(t *testing.T, test func(t *testing.T, onFM8502 bool)) {
	t.Run("piton", func(t *testing.T) { test(t, false) })
	t.Run("fm8502", func(t *testing.T) { test(t, true) })
}

func do(motion Motion) Stop { return motion(context.Background()) }

func term(state *piton.State) string {
	var text strings.Builder
	state.WriteTerm(&text)
	return text.String()
}

// whole prints all of a machine.
func whole(m machine) string {
	if p, ok := m.(*processor); ok {
		return fmt.Sprint(p.cpu.Image())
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
			cramp(d, r)
			if stop := do(d.Start()); stop.Reason != Ended {
				t.Fatalf("seed %d: the run stopped for reason %d", seed, stop.Reason)
			}
			for n, round := d.now, 0; round < 4; round++ {
				k := 1 + r.Uint64N(min(n, 40)+1)
				for range k {
					do(d.StepBack(MachineInstruction))
				}
				if n -= min(n, k); d.now != n || whole(d.m) != fresh(t, d.state, onFM8502, n) {
					t.Fatalf("seed %d: %d steps back to %d came to %d, or to another state", seed, k, n, d.now)
				}
				n = r.Uint64N(n + 1)
				d.settle(n, Stop{})
			}
		}
	})
}

// timesOf returns the times at which a motion stops at a breakpoint, until it stops for another reason.
func timesOf(d *Debugger, first Motion, next func() Motion) (times []uint64) {
	for stop := do(first); stop.Reason == AtBreakpoint; stop = do(next()) {
		times = append(times, d.now)
	}
	return times
}

func TestLeapsMissNoBreakpoint(t *testing.T) {
	onBothMachines(t, func(t *testing.T, onFM8502 bool) {
		hits := 0
		for seed := range 120 {
			r := gen.Rand(seed)
			text := sample(r, seed/2, onFM8502)
			d := open(t, text, onFM8502)
			b := &Breakpoint{Kind: Kind(r.IntN(3)), Name: fileName, Line: r.IntN(strings.Count(text, "\n")), Column: -1, HitCondition: []string{"", "2", "% 3", "> 4"}[r.IntN(4)]}
			switch {
			case onFM8502 && r.IntN(2) == 0:
				b.Kind, b.Address = OnAddress, r.IntN(len(d.m.(*processor).roles))
			case b.Kind == OnCall:
				b.Name = d.state.Programs[r.IntN(len(d.state.Programs))].Name
			case b.Kind == OnWrite:
				b.Name = d.state.Areas[r.IntN(len(d.state.Areas))].Name
			}
			d.SetBreakpoints([]*Breakpoint{b})

			var want []uint64
			for e, count := (effect{entered: true}), int64(0); !d.m.ended(); e = d.m.step() {
				if len(d.passed(e)) > 0 {
					if count++; b.hitTest == nil || b.hitTest(count) {
						want = append(want, d.m.time())
					}
				}
			}
			cramp(d, r)
			if got := timesOf(d, d.Start(), d.Continue); !slices.Equal(got, want) {
				t.Fatalf("seed %d: forwards stopped at %v, want %v", seed, got, want)
			}
			if b.Kind == OnWrite {
				for i := range want {
					want[i]--
				}
			}
			want = slices.DeleteFunc(want, func(time uint64) bool { return time == d.now })
			slices.Reverse(want)
			if got := timesOf(d, d.ReverseContinue(), d.ReverseContinue); !slices.Equal(got, want) || d.now != 0 {
				t.Fatalf("seed %d: backwards stopped at %v and then %d, want %v", seed, got, d.now, want)
			}
			hits += len(want)
		}
		if hits < 100 {
			t.Errorf("only %d hits were compared", hits)
		}
	})
}

// Stepping over, out and back to a frame's start must not depend on where the leaps fall.
func TestLeapsMissNoGoal(t *testing.T) {
	onBothMachines(t, func(t *testing.T, onFM8502 bool) {
		for seed := range 40 {
			r := gen.Rand(seed)
			leaper, walker := open(t, tour, onFM8502), open(t, tour, onFM8502)
			cramp(leaper, r)
			walker.stretch = 1 << 30
			for range 60 {
				stride, choice, frame := Stride(r.IntN(3)), r.IntN(12), r.IntN(walker.Frames().Len)
				for _, d := range []*Debugger{leaper, walker} {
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
				if leaper.now != walker.now {
					t.Fatalf("seed %d: motion %d with stride %d came to %d, want %d", seed, choice, stride, leaper.now, walker.now)
				}
			}
		}
	})
}

// view prints the frames, their locals, the temporary stack and the data as the user sees them.
func view(d *Debugger) string {
	var text strings.Builder
	for i, frame := range d.Frames().All() {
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
		for !high.Ended() && high.now < 400 {
			if view(high) != view(low) {
				t.Fatalf("seed %d, step %d: the interpreter shows\n%s\nand FM8502\n%s", seed, high.now, view(high), view(low))
			}
			do(high.StepIn(PitonInstruction))
			for do(low.StepIn(MachineInstruction)); !low.m.atInstruction(); do(low.StepIn(MachineInstruction)) {
				if frames := low.Frames(); view(low) == "" || frames.At(frames.Len-1).At.Program != high.state.PC.Program {
					t.Fatalf("seed %d: within step %d the call stack is\n%s", seed, high.now, view(low))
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
			cramp(d, r)
			var times []uint64
			var states []string
			for range 20 {
				if r.IntN(8) == 0 && len(times) > 0 {
					keep := r.IntN(len(times))
					d.settle(times[keep], Stop{})
					times, states = times[:keep], states[:keep]
				}
				v, _ := d.Evaluate(fmt.Sprintf("CELLS[%d]", r.IntN(8)), 0)
				if _, err := d.Set(v, fmt.Sprint(r.IntN(1000)), 0); err != nil {
					t.Fatal(err)
				}
				times, states = append(times, d.now), append(states, whole(d.m))
				for range 1 + r.IntN(40) {
					do(d.StepIn(PitonInstruction))
				}
			}
			do(d.Continue())
			for _, i := range r.Perm(len(times)) {
				if d.settle(times[i], Stop{}); whole(d.m) != states[i] {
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

func (h *history) checkpointBytes() (sum int) {
	for _, c := range h.checkpoints {
		sum += c.bytes()
	}
	return sum
}

func TestCheckpointsStayWithinTheBudget(t *testing.T) {
	onBothMachines(t, func(t *testing.T, onFM8502 bool) {
		for _, cells := range []int{1, 20_000, 200_000} {
			d := open(t, countdown(200_000, cells), onFM8502)
			d.pace = pace{stretch: 512, budget: 1 << 20}
			do(d.Start())
			do(d.StepBack(PitonInstruction))
			if used := d.checkpointBytes(); used > d.budget || len(d.checkpoints) > maxCheckpoints || used == 0 && d.m.bytes() < d.budget {
				t.Errorf("%d cells: %d checkpoints take %d bytes", cells, len(d.checkpoints), used)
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
		d.stretch = 8
		d.SetBreakpoints([]*Breakpoint{{Kind: OnLine, Name: fileName, Line: 4, Column: -1, Condition: "N == 900"}})
		for _, start := range []func() Motion{d.Start, func() Motion { do(d.Continue()); return d.ReverseContinue() }} {
			motion, pauses := start(), 0
			for motion(&impatient{Context: context.Background(), looks: 400}).Reason == Paused {
				pauses++
			}
			if v, _ := d.Evaluate("N", 0); v.Value != "(NAT 900)" || pauses == 0 {
				t.Errorf("after %d pauses, N is %s", pauses, v.Value)
			}
		}
	})
}

// An impatient context ends after it has been asked so many times.
type impatient struct {
	context.Context
	looks int
}

func (c *impatient) Err() error {
	if c.looks--; c.looks < 0 {
		return context.Canceled
	}
	return nil
}
