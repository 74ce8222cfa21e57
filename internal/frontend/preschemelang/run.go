package preschemelang

import (
	"context"
	"fmt"
	"sync"

	"piton-lsp/internal/frontend/machines"
	"piton-lsp/internal/frontend/schemelang/schemerun"
	"piton-lsp/internal/language"
	"piton-lsp/scheme"
	"piton-lsp/scheme/prescheme"
	"piton-lsp/scheme/prescheme/machine"
)

// A runner is either of the report's machines.
type runner interface {
	schemerun.Machine
	Answer() (int32, bool)
	OmittedOutput() int64
	Close() error
}

func machineConfig(streams *schemerun.Streams, request language.Request) machine.Config {
	return machine.Config{Input: streams.Input, Output: streams.Output, MaxOutput: streams.MaxOutput, NoFiles: request.NoFiles, Folder: request.Folder, Files: request.Files}
}

// lower keeps every call where counts or a trace are wanted, so that each shows where the user wrote it.
func (d *document) lower(test *scheme.Test, request language.Request, skipIndependent bool) (*prescheme.Pure, error) {
	keepsCalls := request.Profile || schemerun.IsObserved(request)
	if test == nil && !keepsCalls {
		return d.pure()
	}
	return d.program.Lower(prescheme.Options{Test: test, NoInline: keepsCalls, OnlyReached: true, SkipIndependent: skipIndependent})
}

func (d *document) run(ctx context.Context, request language.Request) (*language.Result, error) {
	kind, err := machines.ToRun(machines.PreScheme, request.Machine)
	switch {
	case err != nil:
		return nil, err
	case request.HeapWords != 0:
		return nil, language.Usagef("--heap sizes the heap on Piton; on the report's machines it grows")
	case kind == machines.Concrete && schemerun.IsObserved(request):
		return nil, language.Usagef("--profile and --trace need the abstract machine, which takes the same steps; leave out --machine")
	case kind == machines.Concrete && request.Profile:
		return nil, language.Usagef("only the abstract machine keeps counts")
	}
	pure, err := d.lower(nil, request, false)
	if err != nil {
		return nil, err
	}
	streams := schemerun.NewStreams(ctx, request)
	if kind == machines.Concrete {
		m := machine.NewConcrete(pure.ByteCode(), machineConfig(streams, request))
		schemerun.Drive(ctx, m, request)
		return d.finish(ctx, m, streams), nil
	}
	observer, code := schemerun.NewObserver(d.file(), streams, request), pure.ByteCode()
	m := machine.NewAbstract(code, machineConfig(streams, request))
	if request.Profile {
		m.StartCounting()
	}
	if observer != nil {
		observer.Drive(ctx, m, newStepper(m, code, observer.Profile))
	} else {
		schemerun.Drive(ctx, m, request)
	}
	result := d.finish(ctx, m, streams)
	if observer != nil {
		observer.AddTo(result)
	}
	if request.Profile {
		schemerun.AddCounts(result, countsOf(m).Coverage(d.tree()), request.Counts)
	}
	return result, nil
}

// finish gives the result of a machine that has stopped.
func (d *document) finish(ctx context.Context, m runner, streams *schemerun.Streams) *language.Result {
	closeErr := m.Close()
	run := schemerun.Run{Failure: m.Failure(), Output: streams.Kept(), Omitted: m.OmittedOutput(), Steps: m.Steps(), Interrupted: ctx.Err() != nil}
	run.StoppedAt = schemerun.StoppedAt(ctx, m)
	if answer, halted := m.Answer(); halted && !run.Interrupted {
		run.Answer = new(fmt.Sprint(answer))
	}
	return run.Result(d.tree(), closeErr)
}

func countsOf(m *machine.Abstract) schemerun.Counts {
	counts := schemerun.Counts{}
	for _, count := range m.CountsBySite() {
		// Without inlining there is one copy of an expression, though it may have several sites.
		if site := count.Site; !site.Generated {
			counts[site.At] = max(counts[site.At], count.Runs)
		}
	}
	return counts
}

// maySkipIndependent reports whether the tests may leave out independent definitions.
func (d *document) maySkipIndependent(ctx context.Context, request language.Request) bool {
	pure := d.program.LowerIndependent()
	return pure != nil && schemerun.EndsWell(ctx, machine.NewAbstract(pure.ByteCode(), machine.Config{NoFiles: true}), request)
}

func (d *document) test(ctx context.Context, request language.Request) (*language.Result, error) {
	maySkip := sync.OnceValue(func() bool { return d.maySkipIndependent(ctx, request) })
	// A test takes the place of the last expression, so that is no code for it to cover.
	tested := *d.tree()
	tested.Body = tested.Body[:len(tested.Body)-1]
	return schemerun.RunTests(ctx, &tested, nil, request, func(test *scheme.Test, request language.Request) (schemerun.TestRun, error) {
		// Where counts are wanted, a definition that was left out would seem never to run.
		skip := !request.Profile && maySkip()
		pure, err := d.lower(test, request, skip)
		if err != nil {
			return schemerun.TestRun{}, err
		}
		m := machine.NewAbstract(pure.ByteCode(), machine.Config{NoFiles: request.NoFiles, Folder: request.Folder, Files: request.Files, Test: test})
		if request.Profile {
			m.StartCounting()
		}
		schemerun.Drive(ctx, m, request)
		ran := schemerun.TestRun{Steps: m.Steps(), Failure: m.Failure(), Exited: !m.Running()}
		ran.StoppedAt = schemerun.StoppedAt(ctx, m)
		ran.Output, ran.HasBegun = m.TestOutput()
		ran.Actual, ran.Expected, ran.Finished = m.TestValues()
		ran.Equal = ran.Actual == ran.Expected
		if request.Profile {
			ran.Counts = countsOf(m)
		}
		return ran, m.Close()
	})
}
