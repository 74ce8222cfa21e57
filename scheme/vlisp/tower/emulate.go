package tower

import (
	"bytes"
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"math"
	"strings"

	"piton-lsp/internal/shared/target"
	"piton-lsp/scheme/prescheme"
	"piton-lsp/scheme/vlisp/machine"
	"piton-lsp/scheme/vlisp/sbc"
	"piton-lsp/syntax/diag"
	"piton-lsp/syntax/limits"
	"piton-lsp/syntax/source"
	"piton-lsp/syntax/words"
)

// mostOutput is what Piton's output area can hold.
const mostOutput = limits.Words / 2

// Emulate runs an image on the finite machine in Go, and then on the machine in PreScheme: on
// PreScheme's abstract and concrete machines, on the Piton interpreter and on FM8502. It compares
// their answers, output and steps of byte code. It returns an [*Error] if the run opens or loads a
// file, or is too large for Piton.
func Emulate(ctx context.Context, image *sbc.Image, options Options) (*Emulation, error) {
	if options.HeapWords > largestHalfSpace {
		return nil, fmt.Errorf("on %s a half-space can have at most %s", options.processor(), words.Count(largestHalfSpace, "word"))
	}
	e := &emulator{options: options}
	if err := e.runFinite(ctx, image); err != nil {
		return nil, err
	}
	if e.Failure != nil || e.StepLimit {
		return &e.Emulation, nil
	}
	if err := e.runBelow(ctx, image); err != nil {
		return nil, err
	}
	return &e.Emulation, nil
}

// processor names the one at the bottom of the tower.
func (o Options) processor() string {
	if o.Run68000 != nil {
		return "68000"
	}
	return target.Chosen(o.Target).Name()
}

type emulator struct {
	Emulation
	options Options
	// input is what the finite machine has read, and finite is its run, with all of the output.
	input  bytes.Buffer
	finite Level
}

func (e *emulator) runFinite(ctx context.Context, image *sbc.Image) error {
	var output bytes.Buffer
	config := machine.Config{Output: &output, NoFiles: true, MaxOutput: mostOutput, HeapWords: e.options.HeapWords}
	if e.options.Input != nil {
		config.Input = io.TeeReader(e.options.Input, &e.input)
	}
	m, err := machine.NewFinite(image, config)
	if err != nil {
		return err
	}
	const slice = 1 << 20
	limit := cmp.Or(e.options.MaxSteps, math.MaxUint64)
	for m.Running() && m.Steps() < limit {
		m.RunContext(ctx, min(slice, limit-m.Steps()))
		if err := ctx.Err(); err != nil {
			return err
		}
		if e.options.Progress != nil {
			e.options.Progress("finite machine: " + words.Count(m.Steps(), "step"))
		}
	}
	if err := m.Close(); err != nil {
		return err
	}
	if err := e.refusal(m); err != nil {
		return err
	}

	e.finite = Level{Name: "finite machine", Steps: m.Steps(), ByteCodeSteps: m.Steps(), Collections: uint64(m.Collections())}
	e.finite.Answer, _ = m.Answer()
	e.finite.Output = output.String()
	e.Failure = m.Failure()
	e.StepLimit = m.Running()
	if e.StepLimit {
		e.finite.Stopped = "the run reached its step limit"
		e.StoppedAt = new(m.Here(e.finite.Stopped))
	} else if e.Failure != nil {
		e.finite.Stopped = e.Failure.Message
	}
	e.addLevel(e.finite)
	e.OmittedOutput = output.Len() - len(e.Levels[0].Output) + int(m.OmittedOutput())
	return nil
}

// refusal returns the reason why the finite machine's run cannot be repeated below it, or nil.
func (e *emulator) refusal(m *machine.Finite) error {
	below, room := "Piton", "Piton's output area"
	if e.options.Run68000 != nil {
		below, room = "an emulation", "an emulation"
	}
	if m.Running() {
		return nil
	}
	failure := m.Failure()
	if failure == nil {
		if m.OmittedOutput() == 0 {
			return nil
		}
		return &Error{diag.New(source.Span{}, diag.LimitExceeded,
			"the program writes more than the %s bytes that %s can hold", words.Number(mostOutput), room)}
	}
	store, registers := m.Store(), m.Registers()
	code := store.Cells(registers.Template)[0]
	if registers.Offset >= store.Header(code).Bytes() || len(registers.Stack) != 1 || !store.Is(registers.Stack[0], sbc.String) {
		return nil
	}
	var refused diag.Diagnostic
	switch sbc.Op(store.Byte(code, registers.Offset)) {
	case sbc.OpenInput, sbc.OpenOutput:
		refused = diag.New(failure.Span, diag.Unsupported, "this opens a file, and %s has no files: use standard input and output", below)
	case sbc.Load:
		refused = diag.New(failure.Span, diag.Unsupported, "this loads a file, and %s has no files: put its definitions in the program", below)
	default:
		return nil
	}
	refused.Related = failure.Related
	return &Error{refused}
}

// runBelow runs the machine in PreScheme, whose input is the image's line and then the program's input.
func (e *emulator) runBelow(ctx context.Context, image *sbc.Image) error {
	program, err := lowerForPiton(e.options.HeapWords)
	if err != nil {
		return err
	}
	var line bytes.Buffer
	if err := json.NewEncoder(&line).Encode(image); err != nil {
		return err
	}
	input := io.MultiReader(&line, &e.input)
	if e.options.Run68000 != nil {
		return e.run68000(ctx, program, input)
	}
	below, err := program.Emulate(ctx, prescheme.EmulateOptions{Input: input, Progress: e.options.Progress, Target: e.options.Target})
	if tooLarge, ok := errors.AsType[*prescheme.Error](err); ok {
		return &Error{diag.New(source.Span{}, tooLarge.Code, "%s", tooLarge.Message)}
	}
	if err != nil {
		return err
	}

	for _, run := range below.Levels {
		level := e.reportedLevel(run.Name, run.Output)
		level.Steps = run.Steps
		level.Stopped = cmp.Or(run.Stopped, level.Stopped)
		e.addLevel(level)
	}
	e.Piton = below.Piton
	e.Instructions = below.Instructions
	if e.Instructions == 0 {
		return nil
	}
	// The levels below wrote the same bytes if they agree, so the last speaks for all.
	e.conclude(below.Agrees)
	return nil
}

func (e *emulator) run68000(ctx context.Context, program *prescheme.Pure, input io.Reader) error {
	assembly, _ := program.M68000Listing(0)
	var written strings.Builder
	if err := e.options.Run68000(ctx, assembly, input, &written); err != nil {
		return err
	}
	e.addLevel(e.reportedLevel(e.options.processor(), written.String()))
	e.conclude(true)
	return nil
}

// reportedLevel is the run that the machine in PreScheme reports in what it has written.
func (e *emulator) reportedLevel(name, written string) Level {
	level := readReport(written)
	level.Name = name
	level.Answer = cutLike(level.Answer, e.finite.Answer)
	return level
}

// conclude takes the emulation's results from its last level.
func (e *emulator) conclude(othersAgree bool) {
	last := e.Levels[len(e.Levels)-1]
	e.Answer = last.Answer
	e.Output = last.Output
	e.ByteCodeSteps = last.ByteCodeSteps
	e.Collections = last.Collections
	e.Agrees = othersAgree && last.Agrees
}

func (e *emulator) addLevel(level Level) {
	level.Agrees = level.Stopped == "" && level.Answer == e.finite.Answer &&
		level.Output == e.finite.Output && level.ByteCodeSteps == e.finite.ByteCodeSteps
	if e.options.MaxOutput > 0 {
		level.Output = level.Output[:min(len(level.Output), e.options.MaxOutput)]
	}
	e.Levels = append(e.Levels, level)
}
