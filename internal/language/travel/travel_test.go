package travel

import (
	"context"
	"fmt"
	"strings"
	"testing"
)

type toyRun struct {
	*Debugger
	// output has both what the program writes and what logpoints say.
	output strings.Builder
}

// onEachSetup runs a test with and without a Watcher, and with checkpoints at many distances. In
// the code, "..." stands for enough steps within a statement to be skipped at full speed.
func onEachSetup(t *testing.T, code, input string, test func(*testing.T, *toyRun)) {
	words := strings.Fields(strings.ReplaceAll(code, "...", strings.Repeat("- ", 40)))
	for _, watching := range []bool{false, true} {
		for _, interval := range []uint64{1, 2, 3, 7, 16, 50, DefaultInterval} {
			t.Run(fmt.Sprintf("watching=%t/interval=%d", watching, interval), func(t *testing.T) {
				run, src := &toyRun{}, &toySource{}
				streams := NewStreams(strings.NewReader(input), &run.output)
				start := func() Machine {
					m := &toy{code: words, streams: streams, top: &call{}}
					if watching {
						return watchingToy{m}
					}
					return m
				}
				log := func(message string) { run.output.WriteString(message) }
				src.d = New(Config{Start: start, Source: src, Streams: streams, Log: log, Limits: Limits{Interval: interval, Budget: 6}})
				run.Debugger = src.d
				test(t, run)
			})
		}
	}
}

func do(motion Motion) Stop { return motion(context.Background()) }

func (r *toyRun) expect(t *testing.T, motion Motion, label, output string) {
	t.Helper()
	do(motion)
	m := toyOf(r.Machine())
	if m.pc != m.label(label) || r.output.String() != output {
		t.Fatalf("stopped at %q with output %q, want %s with %q", m.code[m.pc], r.output.String(), label, output)
	}
}

func TestSteppingThroughTailCallsAndContinuations(t *testing.T) {
	const (
		tailCalls = "call=f back:ret  f:nop here:tail=g  g:nop ... call=h ... tail=h  h:nop ... in:nop ret"
		escapes   = "save=out call=f ret out:nop ret  f:nop here:call=g ret  g:nop ... throw ret"
		// The continuation is deeper than the call that it abandons, or as deep.
		deeper = "call=a here:call=f ret  a:call=b ret  b:save=again ret again:nop ... in:nop ret  f:nop ... throw ret"
		asDeep = "call=a call=f ret  a:save=again ret again:nop ret  f:nop here:nop ... throw ret"
		// The continuation is made and used within the call.
		within = "call=f back:ret  f:nop here:call=g after:ret  g:save=on ... call=h ret on:nop ... ret  h:nop ... throw ret"
		leaves = "call=a call=f ret  a:call=b ret  b:save=again ret again:nop ret  f:nop here:call=g ret  g:nop ... throw ret"
	)
	over := func(d *Debugger) Motion { return d.StepOver(ByStatement) }
	into := func(d *Debugger) Motion { return d.StepIn(ByStatement) }
	out := (*Debugger).StepOut
	restart := func(d *Debugger) Motion { return d.RestartFrame(0) }
	for _, c := range []struct {
		name, code, from string
		motion           func(*Debugger) Motion
		want             string
	}{
		{"over a tail call", tailCalls, "here", over, "back"},
		{"into a tail call", tailCalls, "here", into, "g"},
		{"out through tail calls", tailCalls, "f", out, "back"},
		{"restart a call", tailCalls, "in", restart, "h"},
		{"restart a tail call", "call=f ret  f:nop tail=g  g:nop ... in:ret", "in", restart, "g"},
		{"restart a tail call at its start", tailCalls, "g", restart, "g"},
		{"over an escape", escapes, "here", over, "out"},
		{"out by an escape", escapes, "g", out, "out"},
		{"over a jump to a deeper call", leaves, "here", over, "again"},
		{"out by a jump to a deeper call", deeper, "f", out, "again"},
		{"out by a jump to a call as deep", asDeep, "here", out, "again"},
		{"over a callee's own jump", within, "here", over, "after"},
		{"out past a callee's own jump", within, "here", out, "back"},
		{"restart a call that was entered again", deeper, "in", restart, "again"},
	} {
		t.Run(c.name, func(t *testing.T) {
			onEachSetup(t, c.code, "", func(t *testing.T, r *toyRun) {
				r.SetBreakpoints([]*Breakpoint{{Name: c.from}})
				r.expect(t, r.Start(), c.from, "")
				r.SetBreakpoints(nil)
				r.expect(t, c.motion(r.Debugger), c.want, "")
			})
		})
	}
}

const echo = "start:call=f call=f call=f end:ret  f:read ... put:write done:nop ... ret"

func TestInputIsRecordedAndOutputIsNotRepeated(t *testing.T) {
	onEachSetup(t, echo, "abc", func(t *testing.T, r *toyRun) {
		r.SetBreakpoints([]*Breakpoint{{Name: "put", Condition: "b"}})
		r.expect(t, r.Start(), "put", "a")
		r.expect(t, r.StepIn(ByStatement), "done", "ab")
		r.expect(t, r.StepBack(ByStatement), "put", "ab")
		r.expect(t, r.ReverseContinue(), "start", "ab")
		r.expect(t, r.Continue(), "put", "ab")
		r.expect(t, r.Continue(), "end", "abc")
		r.expect(t, r.ReverseContinue(), "put", "abc")
		r.expect(t, r.Continue(), "end", "abc")
	})
}

func TestOutputAfterAChangeIsNew(t *testing.T) {
	onEachSetup(t, echo, "abc", func(t *testing.T, r *toyRun) {
		r.expect(t, r.Start(), "end", "abc")
		r.SetBreakpoints([]*Breakpoint{{Name: "put", HitCondition: "2"}})
		r.expect(t, r.ReverseContinue(), "put", "abc")
		r.Change(func(m Machine) { toyOf(m).register = 'X' })
		r.expect(t, r.Continue(), "end", "abcXc")
		r.GoTo(0)
		r.SetBreakpoints([]*Breakpoint{{Name: "done", Condition: "X"}})
		r.expect(t, r.Continue(), "done", "abcXc")
	})
}

func TestLogpointsKeepTheirPlaceInTheOutput(t *testing.T) {
	onEachSetup(t, echo, "abc", func(t *testing.T, r *toyRun) {
		r.SetBreakpoints([]*Breakpoint{{Name: "done", HitCondition: ">= 2", LogMessage: " is {register}; "}})
		r.expect(t, r.Start(), "end", `ab is "b"; c is "c"; `)
	})
}

func TestCallAndWriteBreakpointsInBothDirections(t *testing.T) {
	onEachSetup(t, echo, "abc", func(t *testing.T, r *toyRun) {
		r.SetBreakpoints([]*Breakpoint{{Kind: OnCall, Name: "f", HitCondition: "% 3"}, {Kind: OnWrite, Condition: "a"}})
		stop := do(r.Start())
		if stop.Note != "read a" || r.Now() != 2 {
			t.Fatalf("stopped at %d with the note %q", r.Now(), stop.Note)
		}
		r.expect(t, r.Continue(), "f", "ab")
		do(r.ReverseContinue())
		if r.Now() != 1 {
			t.Errorf("went back to %d, want the time before the write", r.Now())
		}
	})
}
