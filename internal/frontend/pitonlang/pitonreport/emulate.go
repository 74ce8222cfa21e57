package pitonreport

import (
	"fmt"

	"piton-lsp/internal/frontend/pitonlang/machine"
	"piton-lsp/internal/output/report"
	"piton-lsp/internal/shared/emulation"
	"piton-lsp/internal/shared/sourcemap"
	"piton-lsp/piton"
	"piton-lsp/syntax/words"
)

// ForcedEmulate is the result of emulate --force on an erroneous run.
type ForcedEmulate struct {
	Emulate
	Forced Forced `json:"forced"`
}

// Forced says how far the processor went past the error.
type Forced struct {
	ErrorAt uint64       `json:"errorAt"`
	Stop    machine.Stop `json:"stop"`
	Stack   []uint32     `json:"stack"`
}

// NewForcedEmulate converts an emulation that did not start the processor, and the run that was forced after it.
func NewForcedEmulate(e *emulation.Emulation, f *machine.Forced, origins sourcemap.Origins) ForcedEmulate {
	out := ForcedEmulate{NewEmulate(e, nil, origins), Forced{f.ErrorAt, f.Stop, f.Stack}}
	out.Execution = NewExecution(&f.Execution, f.Err)
	out.Data = newData(e.Run.Final, f.Data)
	return out
}

// ForcedVerdict says how a forced run ended.
func ForcedVerdict(f *machine.Forced) string {
	ending := map[machine.Stop]string{
		machine.Returned:    "reached the last RET",
		machine.AtLimit:     "was still running; --instructions sets how long it may",
		machine.Faulted:     fmt.Sprint("stopped: ", f.Err),
		machine.Interrupted: "was interrupted",
	}[f.Stop]
	return fmt.Sprintf("%s came to the error after %s, was forced on for %s more, and %s",
		f.Final.Target.Name(), words.Count(f.ErrorAt, "instruction"), words.Number(f.Instructions-f.ErrorAt), ending)
}

// CalledEmulate is the result of emulate --call. TempStk is read from the processor's memory.
type CalledEmulate struct {
	Emulate
	TempStk report.Stream[string] `json:"tempStk"`
}

// NewCalledEmulate adds a stack, given from the top, to an emulation's result.
func NewCalledEmulate(plain Emulate, state *piton.State, stack piton.Array[piton.Object]) CalledEmulate {
	return CalledEmulate{plain, formatted(stack, state.Format)}
}
