package prescheme

import (
	"bytes"
	"context"
	"fmt"
	"io"
	"math"

	"piton-lsp/backend"
	"piton-lsp/internal/shared/emulation"
	"piton-lsp/internal/shared/target"
	"piton-lsp/piton"
	"piton-lsp/scheme/prescheme/internal/topiton"
	"piton-lsp/scheme/prescheme/machine"
	"piton-lsp/syntax/diag"
	"piton-lsp/syntax/limits"
	"piton-lsp/syntax/words"
)

// EmulateOptions control an emulation.
type EmulateOptions struct {
	// Input is read by the abstract machine as it needs it. The other levels get what that has read.
	Input io.Reader
	// MaxSteps bounds the abstract machine's steps, from which the other levels get their bounds. 0 is no bound.
	MaxSteps uint64
	// MaxOutput, unless it is 0, bounds the output that the result keeps. All of it is compared.
	MaxOutput int
	// Progress, if set, is told many times a second how far the run has come.
	Progress func(string)
	// Target is the processor at the bottom. If it is left out, that is FM8502.
	Target piton.Target
}

// A Level is the run on one machine.
type Level struct {
	Name   string
	Steps  uint64
	Answer int32
	Output string
	// Stopped says why there is no answer, or is empty.
	Stopped string
	// Agrees is set if the answer and all of the output are the abstract machine's.
	Agrees bool
}

// An Emulation is one run on each machine, from the abstract one down to FM8502.
type Emulation struct {
	// Levels has those that ran, from the top.
	Levels []Level
	// Answer and Output are as read from FM8502's memory, after so many Instructions.
	Answer       int32
	Output       string
	Instructions uint64
	// OmittedOutput counts the abstract machine's bytes past MaxOutput.
	OmittedOutput int
	// Agrees is set if all four levels gave one answer and output, and FM8502 has the Piton interpreter's data.
	Agrees bool
	// Failure or StepLimit says what stopped the abstract machine. Nothing below it has run then.
	Failure   *diag.Diagnostic
	StepLimit bool
	// StoppedAt has the place and the calls at which the step limit stopped it, or is nil.
	StoppedAt *diag.Diagnostic
	// Piton is the translation that ran, or nil.
	Piton *PitonProgram
}

// mostOutput leaves half of the largest data segment for the heap and the input.
const mostOutput = limits.Words / 2

// Emulate runs the program on the abstract machine, the concrete machine, the Piton interpreter and
// FM8502, and compares their answers and output. The first run gives the sizes of Piton's data areas.
// It returns an [*Error] if the program opens a file, or is too large for Piton.
func (p *Pure) Emulate(ctx context.Context, options EmulateOptions) (*Emulation, error) {
	if err := topiton.Refuse(p.program); err != nil {
		return nil, placed(err)
	}
	e := &emulator{options: options}
	code := p.ByteCode()
	var input, output bytes.Buffer
	config := machine.Config{Output: &output, NoFiles: true, MaxOutput: mostOutput}
	if options.Input != nil {
		config.Input = io.TeeReader(options.Input, &input)
	}
	abstract := machine.NewAbstract(code, config)
	if err := e.runMachine(ctx, "abstract machine", abstract, options.MaxSteps, &output); err != nil {
		return nil, err
	}
	e.Failure = abstract.Failure()
	e.StepLimit = abstract.Running()
	if e.StepLimit {
		e.StoppedAt = new(abstract.Here(reachedStepLimit))
	}
	if e.Failure != nil || e.StepLimit {
		return &e.Emulation, nil
	}
	if abstract.OmittedOutput() > 0 {
		return nil, &Error{diag.New(p.program.Body.Info().Site.At, diag.LimitExceeded,
			"the program writes more than the %s bytes that Piton's output area can hold", words.Number(mostOutput))}
	}

	var concreteOutput bytes.Buffer
	config.Input = bytes.NewReader(input.Bytes())
	config.Output = &concreteOutput
	if err := e.runMachine(ctx, "concrete machine", machine.NewConcrete(code, config), abstract.Steps(), &concreteOutput); err != nil {
		return nil, err
	}

	sizes := PitonOptions{Input: input.Bytes(), HeapWords: abstract.HeapWords() + 1, OutputBytes: max(output.Len(), 1)}
	translation, err := p.piton(ctx, sizes)
	if err != nil {
		return nil, err
	}
	translation.State.Target = e.options.Target
	e.Piton = translation
	// No step of the byte code needs so many of Piton's, except to move bytes, which are counted apart.
	const pitonStepsEach = 4000
	work := abstract.Steps() + uint64(input.Len()+output.Len())
	if err := e.runPiton(ctx, min(work, math.MaxUint64/pitonStepsEach)*pitonStepsEach); err != nil {
		return nil, err
	}
	return &e.Emulation, nil
}

type emulator struct {
	Emulation
	options EmulateOptions
	// wholeOutput is the abstract machine's.
	wholeOutput []byte
}

// A byteCodeMachine is the abstract or the concrete one.
type byteCodeMachine interface {
	RunContext(ctx context.Context, steps uint64)
	Running() bool
	Steps() uint64
	Answer() (int32, bool)
	Failure() *diag.Diagnostic
	Close() error
}

const reachedStepLimit = "the run reached its step limit"

func (e *emulator) runMachine(ctx context.Context, name string, m byteCodeMachine, limit uint64, output *bytes.Buffer) error {
	const slice = 1 << 20
	if limit == 0 {
		limit = math.MaxUint64
	}
	for m.Running() && m.Steps() < limit {
		m.RunContext(ctx, min(slice, limit-m.Steps()))
		if err := ctx.Err(); err != nil {
			return err
		}
		e.report("%s: %s", name, words.Count(m.Steps(), "step"))
	}
	if err := m.Close(); err != nil {
		return err
	}
	level := Level{Name: name, Steps: m.Steps()}
	level.Answer, _ = m.Answer()
	if m.Running() {
		level.Stopped = reachedStepLimit
	} else if m.Failure() != nil {
		level.Stopped = m.Failure().Message
	}
	e.addLevel(level, output.Bytes())
	return nil
}

func (e *emulator) runPiton(ctx context.Context, limit uint64) error {
	processor := target.Of(e.Piton.State).Name()
	result, err := emulation.Emulate(ctx, e.Piton.State, backend.Options{MaxSteps: limit, Progress: func(p backend.Progress) {
		if p.Emulating {
			e.report("%s: %s of %s", processor, words.Number(p.Done), words.Count(p.Total, "instruction"))
		} else {
			e.report("Piton: %s", words.Count(p.Done, "step"))
		}
	}})
	if err != nil {
		return err
	}
	interpreted := Level{Name: "Piton", Steps: result.Run.Steps}
	if result.Run.Failure != nil {
		interpreted.Stopped = result.Run.Failure.Reason
	} else if result.Run.Final.PSW == piton.Run {
		interpreted.Stopped = reachedStepLimit
	}
	e.addPitonLevel(interpreted, result.Run.Final.Areas)
	if result.Data == nil {
		return nil
	}
	e.Instructions = result.Execution.Instructions
	e.addPitonLevel(Level{Name: processor, Steps: e.Instructions}, result.Data)
	last := e.Levels[len(e.Levels)-1]
	e.Answer = last.Answer
	e.Output = last.Output
	e.Agrees = result.Agrees()
	for _, level := range e.Levels {
		e.Agrees = e.Agrees && level.Agrees
	}
	return nil
}

func (e *emulator) addPitonLevel(level Level, data []*piton.Area) {
	outcome := topiton.ReadOutcome(data)
	level.Answer = outcome.Answer
	if outcome.Status != topiton.Answered {
		level.Stopped = outcome.Status.String()
	}
	e.addLevel(level, outcome.Output)
}

func (e *emulator) addLevel(level Level, output []byte) {
	kept := output
	if e.options.MaxOutput > 0 {
		kept = output[:min(len(output), e.options.MaxOutput)]
	}
	level.Output = string(kept)
	e.Levels = append(e.Levels, level)
	if len(e.Levels) == 1 {
		e.wholeOutput = output
		e.OmittedOutput = len(output) - len(kept)
	}
	e.Levels[len(e.Levels)-1].Agrees = level.Stopped == "" && level.Answer == e.Levels[0].Answer && bytes.Equal(output, e.wholeOutput)
}

func (e *emulator) report(format string, args ...any) {
	if e.options.Progress != nil {
		e.options.Progress(fmt.Sprintf(format, args...))
	}
}
