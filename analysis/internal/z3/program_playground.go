//go:build playground

package z3

import (
	"context"
	"errors"
	"syscall/js"
	"time"
)

// Program returns the runner for the playground's Z3, which has no path. The page runs it in another
// worker (editors/web/src/engine/solver.ts). The page also keeps the time, so that the download does not count.
func Program(ctx context.Context, _ string, limit time.Duration) Runner {
	return func(script string) (string, error) {
		answers := make(chan js.Value, 1)
		answer := js.FuncOf(func(_ js.Value, args []js.Value) any {
			answers <- args[0]
			return nil
		})
		defer answer.Release()
		cancel := js.Global().Get("pitonHost").Call("solve", script, limit.Milliseconds(), answer)
		select {
		case given := <-answers:
			return outputOf(given)
		case <-ctx.Done():
			cancel.Invoke()
			return "", ctx.Err()
		}
	}
}

func outputOf(answer js.Value) (string, error) {
	text := answer.Get("text").String()
	switch answer.Get("kind").String() {
	case "output":
		return text, nil
	case "timeLimit":
		return "", ErrTimeLimit
	}
	return "", errors.New(text)
}
