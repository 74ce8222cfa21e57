package debug

import (
	"context"
	"errors"
	"fmt"

	"piton-lsp/analysis"
	"piton-lsp/backend"
	"piton-lsp/internal/frontend/machines"
	"piton-lsp/internal/language/debugging"
	"piton-lsp/internal/shared/usertests"
	"piton-lsp/syntax/diag"
)

// Open reads a file, and returns the run that a launch asks for.
func Open(ctx context.Context, launch debugging.Launch) (*Target, error) {
	chosen, err := machines.ToDebug(machines.Piton, launch.Machine)
	if err != nil {
		return nil, err
	}
	options := Options{Machine: chosen, StackWithLocals: launch.StackWithLocals, Log: launch.Log}
	if launch.Test != "" && launch.Call != "" {
		return nil, errors.New(`a launch takes "test" or "call", not both`)
	}
	launch.Processor = chosen.Processor(launch.Processor)
	unit, err := analyze(ctx, launch)
	if err != nil {
		return nil, err
	}
	if !launch.IgnoreSourceMaps {
		options.Origins = readableOrigins(unit.State, unit.Origin)
	}
	state, tests := unit.State, unit.Checked.Tests
	if launch.Test != "" {
		options.Test, err = usertests.Find(tests, launch.Test)
		if err != nil {
			return nil, fmt.Errorf("%s: %w", launch.Path, err)
		}
		state = options.Test.State
	}
	target, err := New(state, options)
	if errors.Is(err, backend.ErrLibrary) && len(tests) > 0 {
		return nil, fmt.Errorf(`%s: %w, or debug a test, as in "test": %q`, launch.Path, err, tests[0].Name)
	} else if err != nil {
		return nil, fmt.Errorf("%s: %w", launch.Path, err)
	}
	return target, nil
}

func analyze(ctx context.Context, launch debugging.Launch) (*analysis.Unit, error) {
	path := launch.Path
	file, err := launch.Read()
	if err != nil {
		return nil, err
	}
	result, err := analysis.Analyze(ctx, file, analysis.Options{
		State: launch.State, Call: launch.Call, Files: launch.Files, ErrorsOnly: true,
		Target: launch.Processor, DefaultTarget: launch.DefaultProcessor,
	})
	if err != nil {
		return nil, err
	}
	warnOfSourceMaps(launch, result)
	unit, err := result.Only()
	if ambiguous, ok := errors.AsType[*analysis.AmbiguousError](err); ok {
		return nil, fmt.Errorf(`%s: %w; pick one, as in "state": %q`, path, err, ambiguous.Names[0])
	} else if errors.Is(err, analysis.ErrImproper) {
		return nil, debugging.CannotRun(result.File.Name, result.Errors(), result.Origin)
	} else if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	return unit, nil
}

// warnOfSourceMaps tells the user why breakpoints in a source may not bind.
func warnOfSourceMaps(launch debugging.Launch, result *analysis.Result) {
	for _, d := range result.Diagnostics {
		if d.Code == diag.BadSourceMap && !launch.IgnoreSourceMaps && launch.Log != nil {
			launch.Log(fmt.Sprintf("%v: warning: %s", d.Span, d.Message))
		}
	}
}
