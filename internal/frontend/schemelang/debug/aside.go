package debug

import (
	"context"
	"errors"
	"fmt"
	"path/filepath"
	"strings"
	"time"

	"piton-lsp/scheme"
	"piton-lsp/syntax/source"
	"piton-lsp/syntax/words"
)

// This file has the terms on which an expression is evaluated on a copy of the machine.

// ErrNeedsCopy is a World's answer to a part of an expression that it cannot evaluate by just reading the machine.
var ErrNeedsCopy = errors.New("the expression needs a copy of the machine")

const (
	// CopySteps bounds the steps of one expression.
	CopySteps = 10_000_000
	// copyTime bounds them too, because a single step may fill a large vector, and a watch cannot be paused.
	copyTime = 5 * time.Second
	// CopyOutput bounds the bytes of its output that are shown.
	CopyOutput = 2000
)

// CopyContext ends when an expression has had its time.
func CopyContext() (context.Context, context.CancelFunc) {
	return context.WithTimeout(context.Background(), copyTime)
}

// Unfinished explains an expression that has passed one of its limits.
func Unfinished(ctx context.Context) error {
	limit := words.Count(CopySteps, "step")
	if ctx.Err() != nil {
		limit = words.Count(int(copyTime/time.Second), "second")
	}
	return fmt.Errorf("no value after %s, which is the debugger's limit for an expression; the call may be endless", limit)
}

// ErrExits explains an expression that calls exit.
var ErrExits = errors.New("the expression has no value, because it calls exit; the program itself goes on")

// RefuseMutator refuses an expression that is just a call of a standard procedure such as set-car!. Whoever
// types one means to change the run, and must not be left to think that it has.
func RefuseMutator(e scheme.Expr, isStandard func(name string) bool) error {
	call, _ := e.(*scheme.Call)
	if call == nil {
		return nil
	}
	if operator, ok := call.Operator.(*scheme.Ref); ok && strings.HasSuffix(operator.Binding.Name, "!") && isStandard(operator.Binding.Name) {
		return fmt.Errorf("%s would change the run, which an expression cannot; set the value in the list of variables", operator.Binding.Name)
	}
	return nil
}

// Printed is what to show for an expression that has printed something, and has no useful value.
func Printed(output string) string { return fmt.Sprintf("prints %q", output) }

// FailedAt adds to an error the place in the program at which a watch's call has failed. An editor shows
// only the start of the message, so the reason comes first, and the file's folder is left out.
func FailedAt(at source.Span, err error) error {
	place := strings.TrimPrefix(at.String(), at.File.Name)
	return fmt.Errorf("%w (at %s%s)", err, filepath.Base(at.File.Name), place)
}
