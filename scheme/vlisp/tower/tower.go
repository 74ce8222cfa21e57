// Package tower runs a Scheme program on FM8502, by way of a VLISP machine that is written in PreScheme.
//
// [Source] is that machine. [Emulate] gives it an image as its input, runs it on each level below,
// and compares what it writes with a run of the finite machine in Go, with which it shares no code.
package tower

import (
	"cmp"
	"context"
	_ "embed"
	"fmt"
	"io"
	"strings"

	"piton-lsp/piton"
	"piton-lsp/scheme/prescheme"
	"piton-lsp/syntax/diag"
	"piton-lsp/syntax/source"
)

//go:embed machine.prescheme
var machineSource string

// Source returns the finite machine and its collector, as a PreScheme program. Its first comment
// says what it reads and writes. Compiled to C, it is a native machine for stored images.
func Source() string { return machineSource }

// Options control an emulation.
type Options struct {
	// Input is read by the finite machine as it needs it. The other levels get what that has read.
	Input io.Reader
	// MaxSteps bounds the byte code's steps. 0 is no bound.
	MaxSteps uint64
	// MaxOutput, unless it is 0, bounds the output that the result keeps. All of it is compared.
	MaxOutput int
	// HeapWords fixes the size of each half-space, on each machine. If it is 0, those of the machine in
	// PreScheme start so small that nearly any program collects, and grow with what it keeps.
	HeapWords int
	// Progress, if set, is told many times a second how far the run has come.
	Progress func(string)
	// Target is the processor at the bottom. If it is left out, that is FM8502.
	Target piton.Target
	// Run68000, if set, puts the Motorola 68000 in place of all the levels below the finite machine.
	// It must assemble and run the text that [prescheme.Pure.M68000Listing] gives.
	Run68000 func(ctx context.Context, assembly string, input io.Reader, output io.Writer) error
}

// A Level is the run on one machine.
type Level struct {
	Name string
	// Steps counts the machine's own steps or instructions.
	Steps uint64
	// ByteCodeSteps and Collections are as the VLISP machine on this level has counted them.
	ByteCodeSteps, Collections uint64
	// Answer is as write prints it.
	Answer, Output string
	// Stopped says why there is no answer, or is empty.
	Stopped string
	// Agrees is set if the answer, all of the output and the byte code's steps are the finite machine's.
	Agrees bool
}

// An Emulation is one run on each machine, from the finite one in Go down to FM8502.
type Emulation struct {
	// Levels has those that ran, from the top.
	Levels []Level
	// Answer, Output, ByteCodeSteps and Collections are as read from FM8502's memory, after so many Instructions.
	Answer, Output             string
	ByteCodeSteps, Collections uint64
	Instructions               uint64
	// OmittedOutput counts the finite machine's bytes past MaxOutput.
	OmittedOutput int
	// Agrees is set if all five levels agree, and FM8502 has the Piton interpreter's data.
	Agrees bool
	// Failure or StepLimit says what stopped the finite machine. Nothing below it has run then.
	Failure   *diag.Diagnostic
	StepLimit bool
	// StoppedAt has the place and the calls at which the step limit stopped it, or is nil.
	StoppedAt *diag.Diagnostic
	// Piton is the translation that ran, with the image in its input area, or nil.
	Piton *prescheme.PitonProgram
}

// An Error is a refusal to take a program down the tower. Its place may be nowhere.
type Error struct{ diag.Diagnostic }

func (e *Error) Error() string { return e.Message }

// The sizes of a half-space in an emulation: the first unless the user sets one, and the largest.
const (
	firstHalfSpace   = 320
	largestHalfSpace = firstHalfSpace << 16
)

// lowerForPiton returns the machine, with half-spaces of a fixed size unless that is 0.
func lowerForPiton(heapWords int) (*prescheme.Pure, error) {
	text := withSetting(machineSource, "first-half-space", cmp.Or(heapWords, firstHalfSpace))
	text = withSetting(text, "largest-half-space", cmp.Or(heapWords, largestHalfSpace))
	return prescheme.Check(source.NewFile("machine.prescheme", text)).Lower(prescheme.Options{})
}

// withSetting changes the value of a definition, and keeps every line in its place.
func withSetting(text, name string, value any) string {
	before, rest, _ := strings.Cut(text, "(define "+name+" ")
	_, after, _ := strings.Cut(rest, ")")
	return fmt.Sprintf("%s(define %s %v)%s", before, name, value, after)
}
