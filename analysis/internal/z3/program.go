//go:build !playground

package z3

import (
	"context"
	"errors"
	"fmt"
	"os/exec"
	"strings"
	"time"
)

const (
	// maxMegabytes is the memory that Z3 may use.
	maxMegabytes = 2048
	// maxOutput is the most bytes that are read from it. An answer is a few words, so more means a
	// fault.
	maxOutput = 1 << 20
)

// Program returns the runner for the Z3 at a path, with a time limit for each run. Z3's standard error
// has only warnings, and serves to explain a failure. The process has ended when a run returns.
func Program(ctx context.Context, path string, limit time.Duration) Runner {
	return func(script string) (string, error) { return run(ctx, path, limit, script) }
}

func run(ctx context.Context, path string, limit time.Duration, script string) (string, error) {
	limited, cancel := context.WithTimeout(ctx, limit)
	defer cancel()
	// Z3 gets a limit of its own, in case it cannot be stopped when this process ends. That limit
	// is a little later than ours, and is capped because Z3 counts milliseconds in 32 bits.
	seconds := min(limit/time.Second+2, 1_000_000)
	cmd := exec.CommandContext(limited, path, "-smt2", "-in", fmt.Sprintf("-T:%d", seconds), fmt.Sprintf("-memory:%d", maxMegabytes))
	output, warnings := &boundedOutput{}, &firstBytes{}
	cmd.Stdin = strings.NewReader(script)
	cmd.Stdout = output
	cmd.Stderr = warnings
	// A wrapper script's child may keep the pipes open.
	cmd.WaitDelay = 200 * time.Millisecond

	err := runTethered(cmd)
	if ctx.Err() != nil {
		return "", ctx.Err()
	}
	if err != nil && limited.Err() != nil {
		return "", ErrTimeLimit
	}
	if warning := strings.TrimSpace(string(warnings.data)); err != nil && warning != "" {
		err = fmt.Errorf("%w, after it printed %q", err, warning)
	}
	return string(output.data), err
}

// boundedOutput collects what a process prints, and fails once that is too much.
type boundedOutput struct{ data []byte }

func (b *boundedOutput) Write(p []byte) (int, error) {
	if len(b.data)+len(p) > maxOutput {
		return 0, errors.New("it printed too much")
	}
	b.data = append(b.data, p...)
	return len(p), nil
}

// firstBytes keeps as much of a stream as suits a message, and drops the rest.
type firstBytes struct{ data []byte }

func (b *firstBytes) Write(p []byte) (int, error) {
	const most = 200
	b.data = append(b.data, p[:min(len(p), most-len(b.data))]...)
	return len(p), nil
}
