//go:build playground

package turns

import (
	"context"
	"syscall/js"
	"time"
)

// SliceDivisor shortens a slice of a fixed number of steps, so that it takes about one turn here.
const SliceDivisor = 16

const (
	// turn is how long work may go on before it pauses. A keystroke waits for the rest of one turn.
	turn = 8 * time.Millisecond
	// firstTurn is longer, so that the analysis of a keystroke seldom has to wait for a run again.
	firstTurn = 40 * time.Millisecond
)

// No lock guards these or a turn's start, since a goroutine here runs until it blocks.
var (
	// waiting has a channel for each goroutine that has paused, in the order of their turns.
	waiting []chan struct{}
	// alarm takes a message for each turn that is wanted. The browser delivers it after the messages
	// that are already queued. A timer would do that too, but at a cost of 4 ms.
	alarm = newAlarm()
)

func newAlarm() js.Value {
	channel := js.Global().Get("MessageChannel").New()
	channel.Get("port1").Set("onmessage", js.FuncOf(func(js.Value, []js.Value) any {
		close(waiting[0])
		waiting = waiting[1:]
		return nil
	}))
	return channel.Get("port2")
}

// Taking returns a context whose Err first lets other work go ahead, if the caller's turn is over.
// A context that is derived from it does not do that, and must be passed to Taking again.
func Taking(ctx context.Context) context.Context {
	if _, already := ctx.(*taking); already {
		return ctx
	}
	return &taking{ctx, time.Now(), firstTurn}
}

type taking struct {
	context.Context
	start  time.Time
	length time.Duration
}

func (t *taking) Err() error {
	if time.Since(t.start) > t.length {
		next := make(chan struct{})
		waiting = append(waiting, next)
		alarm.Call("postMessage", nil)
		<-next
		t.start, t.length = time.Now(), turn
	}
	return t.Context.Err()
}
