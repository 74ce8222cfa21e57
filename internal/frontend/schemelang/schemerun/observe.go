package schemerun

import (
	"bufio"
	"context"
	"fmt"
	"io"
	"path/filepath"
	"strings"

	"piton-lsp/internal/frontend/schemelang/profile"
	"piton-lsp/internal/language"
	"piton-lsp/internal/output/terminal"
	"piton-lsp/syntax/source"
	"piton-lsp/syntax/words"
)

// A Stepper takes a machine's steps one at a time, and keeps a profile up with its calls and returns.
type Stepper interface {
	// Locate moves the profile to the next instruction.
	Locate()
	// Instruction spells the next instruction, as a listing does.
	Instruction() string
	Step()
	// Effect shows what the last step has left, if the run is still going.
	Effect() string
}

// An Observer runs a machine for --profile and --trace. A run without them has none, and pays nothing.
type Observer struct {
	Profile *profile.Profile
	request language.Request
	// trace is nil unless one is wanted. It holds on to the first error in writing.
	trace *bufio.Writer
	// placeWidth and nameWidth are those of the trace's columns, which only ever grow.
	placeWidth, nameWidth int
}

// IsObserved reports whether a request asks for a profile of calls or a trace.
func IsObserved(request language.Request) bool { return request.ProfileCalls || request.Trace != nil }

// NewObserver returns an observer for a run of a file, or nil if the request needs none. It must be made
// before the machine is given the streams, since it changes them to keep the trace and the output in order.
func NewObserver(file *source.File, streams *Streams, request language.Request) *Observer {
	if !IsObserved(request) {
		return nil
	}
	o := &Observer{Profile: profile.New(file), request: request, placeWidth: len(filepath.Base(file.Name)) + len(":999"), nameWidth: len("top level")}
	if request.Trace != nil {
		o.trace = bufio.NewWriter(request.TraceAside)
		ordered := afterTrace{o.trace, streams.Input, streams.Output}
		streams.Input, streams.Output = ordered, ordered
	}
	return o
}

// afterTrace is a program's streams, which send on the trace before each use. A failed write shows in the last flush.
type afterTrace struct {
	trace  *bufio.Writer
	input  io.Reader
	output io.Writer
}

func (s afterTrace) Read(into []byte) (int, error) {
	_ = s.trace.Flush()
	return s.input.Read(into)
}

func (s afterTrace) Write(data []byte) (int, error) {
	_ = s.trace.Flush()
	return s.output.Write(data)
}

// Drive is the package's Drive, with each step taken by a stepper.
func (o *Observer) Drive(ctx context.Context, m Machine, stepper Stepper) {
	Drive(ctx, observed{m, o, stepper}, o.request)
}

type observed struct {
	Machine
	*Observer
	stepper Stepper
}

func (o observed) RunContext(ctx context.Context, steps uint64) {
	for ; steps > 0 && o.Running() && ctx.Err() == nil; steps-- {
		o.stepper.Locate()
		o.Profile.Count()
		if o.trace == nil {
			o.stepper.Step()
		} else {
			o.traceStep()
		}
	}
}

func (o observed) traceStep() {
	const widest = 40
	file, line, name := o.Profile.Where()
	place, instruction := "", o.stepper.Instruction()
	if file != nil {
		place = fmt.Sprintf("%s:%d", filepath.Base(file.Name), line)
	}
	name = words.Clip(name, widest)
	o.placeWidth, o.nameWidth = max(o.placeWidth, min(len(place), widest)), max(o.nameWidth, len(name))
	o.stepper.Step()
	effect := "halts"
	if o.Running() {
		effect = o.stepper.Effect()
	} else if o.Failure() != nil {
		effect = "fails"
	}
	text := fmt.Sprintf("%7d  %-*s  %-*s  %-*s  %s", o.Steps(), o.placeWidth, place, o.nameWidth, name, widest, words.Clip(instruction, 2*widest), effect)
	fmt.Fprintln(o.trace, words.Printable(strings.TrimRight(text, " ")))
	// A write that fails is reported when the ports are closed.
	_ = o.Flush()
}

// AddTo ends the trace, and adds the profile to the run's result if one was asked for.
func (o *Observer) AddTo(result *language.Result) {
	if o.trace != nil {
		err := o.trace.Flush()
		if err != nil && result.Ending == language.Succeeded {
			result.Ending, result.Err = language.Failed, fmt.Errorf("cannot write the trace: %w", err)
		}
	}
	if !o.request.ProfileCalls {
		return
	}
	json, print := result.JSON.(RunJSON), result.Print
	json.Profile = o.Profile.Report()
	result.JSON, result.WriteProfile = json, o.Profile.WritePprof
	result.Print = func(p *terminal.Printer) {
		print(p)
		json.Profile.Print(p)
	}
}
