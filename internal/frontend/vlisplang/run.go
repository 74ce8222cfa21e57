package vlisplang

import (
	"context"
	"fmt"
	"io"
	"sync"

	"piton-lsp/internal/frontend/machines"
	"piton-lsp/internal/frontend/schemelang/schemerun"
	"piton-lsp/internal/frontend/vlisplang/heapchart"
	"piton-lsp/internal/language"
	"piton-lsp/piton"
	"piton-lsp/scheme"
	"piton-lsp/scheme/vlisp"
	"piton-lsp/scheme/vlisp/machine"
	"piton-lsp/scheme/vlisp/sbc"
	"piton-lsp/syntax/diag"
	"piton-lsp/syntax/source"
)

// A runner is either of the report's machines.
type runner interface {
	schemerun.Machine
	Answer() (string, bool)
	Collections() int
	OmittedOutput() int64
	Close() error
}

// A job is an image to run, and where it came from.
type job struct {
	processor piton.Target
	image     *sbc.Image
	// program is nil for a stored image. home stands for a failure that has no place.
	program *scheme.Program
	home    source.Span
}

func (d *document) job(request language.Request) (job, error) {
	j := job{processor: d.Processor, program: d.tree(), home: schemerun.LastForm(d.tree()).FirstLine()}
	var err error
	if request.ShowValues {
		j.image, err = d.program.Compile(vlisp.Options{NoteValues: true})
	} else {
		j.image, err = d.image()
	}
	return j, err
}

func (d *document) run(ctx context.Context, request language.Request) (*language.Result, error) {
	j, err := d.job(request)
	if err != nil {
		return nil, err
	}
	result, _, err := j.run(ctx, request)
	return result, err
}

// run also returns the heap's history, which is nil on the microcoded machine.
func (j job) run(ctx context.Context, request language.Request) (*language.Result, *heapchart.Run, error) {
	kind, err := machines.ToRun(machines.VLISP, request.Machine)
	if err != nil {
		return nil, nil, err
	} else if schemerun.IsObserved(request) && j.program == nil {
		return nil, nil, language.Usagef("--profile and --trace need the source, which an image lacks")
	} else if schemerun.IsObserved(request) && kind != machines.Finite {
		return nil, nil, language.Usagef("--profile and --trace need the finite machine, which takes the same steps; leave out --machine")
	} else if request.Profile && (kind != machines.Finite || j.program == nil) {
		return nil, nil, language.Usagef("counts need the source, and the finite machine")
	}
	loaded := newLoadedFiles(request)
	streams, config, values := schemerun.NewStreams(ctx, request), machineConfig(request, loaded), map[source.Span]string{}
	observer := schemerun.NewObserver(j.home.File, streams, request)
	config.Input, config.Output, config.MaxOutput = streams.Input, streams.Output, streams.MaxOutput
	config.Note = func(at source.Span, value string) { values[at] = value }
	if kind == machines.Microcoded {
		m, err := machine.NewMicrocoded(j.image, config)
		if err != nil {
			return nil, nil, err
		}
		schemerun.Drive(ctx, m, request)
		return j.finish(ctx, m, streams, values), nil, nil
	}
	m, err := machine.NewFinite(j.image, config)
	if err != nil {
		return nil, nil, err
	}
	if request.Profile {
		m.StartCounting()
	}
	start := heapNow(m)
	if observer != nil {
		observer.Drive(ctx, m, newStepper(m, observer.Profile))
	} else {
		schemerun.Drive(ctx, m, request)
	}
	result := j.finish(ctx, m, streams, values)
	if observer != nil {
		observer.AddTo(result)
	}
	if request.Profile {
		schemerun.AddCounts(result, schemerun.Counts(m.Counts()).Coverage(j.program, loaded.programs()...), request.Counts)
	}
	return result, history(m, start), nil
}

// finish gives the result of a machine that has stopped.
func (j job) finish(ctx context.Context, m runner, streams *schemerun.Streams, values map[source.Span]string) *language.Result {
	closeErr := m.Close()
	run := schemerun.Run{
		Failure: j.placed(m.Failure()), Output: streams.Kept(), Omitted: m.OmittedOutput(), Values: values,
		Steps: m.Steps(), Collections: new(uint64(m.Collections())), Interrupted: ctx.Err() != nil,
	}
	run.StoppedAt = j.placed(schemerun.StoppedAt(ctx, m))
	if answer, halted := m.Answer(); halted && !run.Interrupted {
		run.Answer = &answer
	}
	return run.Result(j.program, closeErr)
}

// placed gives a failure a place if it has none.
func (j job) placed(failure *diag.Diagnostic) *diag.Diagnostic {
	if failure != nil && failure.Span.File == nil {
		failure.Span = j.home
	}
	return failure
}

// RunImage implements language.ImageRunner.
func (Language) RunImage(ctx context.Context, command language.CommandName, name string, input io.Reader, request language.Request) (result *language.Result, err error) {
	if err := schemerun.Refuse(command, language.Findings{Proper: true}, request.ImageProcessor, language.Options{}, request); err != nil {
		return nil, err
	}
	j := job{processor: request.ImageProcessor, home: source.NewFile(name, "").Span(0, 0)}
	j.image, err = sbc.ReadImage(input)
	switch {
	case err != nil:
	case command == language.Emulate:
		result, err = j.emulate(ctx, request)
	case command == language.Heap:
		result, _, err = j.showHeap(ctx, request)
	default:
		result, _, err = j.run(ctx, request)
	}
	if err != nil {
		return nil, fmt.Errorf("%s: %w", name, err)
	}
	return result, nil
}

// maySkipIndependent reports whether the tests may leave out independent definitions.
func (d *document) maySkipIndependent(ctx context.Context, request language.Request) bool {
	image, err := d.program.CompileIndependent()
	if image == nil || err != nil {
		return false
	}
	m, err := machine.NewFinite(image, machine.Config{NoFiles: true, HeapWords: request.HeapWords})
	return err == nil && schemerun.EndsWell(ctx, m, request)
}

func (d *document) test(ctx context.Context, request language.Request) (*language.Result, error) {
	maySkip := sync.OnceValue(func() bool { return d.maySkipIndependent(ctx, request) })
	loaded := newLoadedFiles(request)
	return schemerun.RunTests(ctx, d.tree(), loaded.programs, request, func(test *scheme.Test, request language.Request) (schemerun.TestRun, error) {
		// Where counts are wanted, a definition that was left out would seem never to run.
		skip := !request.Profile && maySkip()
		image, err := d.program.Compile(vlisp.Options{Test: test, OnlyReached: true, SkipIndependent: skip})
		if err != nil {
			return schemerun.TestRun{}, err
		}
		config := machineConfig(request, loaded)
		config.Test = test
		m, err := machine.NewFinite(image, config)
		if err != nil {
			return schemerun.TestRun{}, err
		}
		if request.Profile {
			m.StartCounting()
		}
		schemerun.Drive(ctx, m, request)
		ran := schemerun.TestRun{Steps: m.Steps(), Failure: m.Failure(), Exited: m.Exited(), Counts: m.Counts()}
		ran.StoppedAt = schemerun.StoppedAt(ctx, m)
		ran.Output, ran.HasBegun = m.TestOutput()
		ran.Equal, ran.Actual, ran.Expected, ran.Finished = m.TestValues()
		return ran, m.Close()
	})
}
