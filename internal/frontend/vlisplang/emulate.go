package vlisplang

import (
	"context"
	"errors"
	"io"

	"piton-lsp/internal/frontend/machines"
	"piton-lsp/internal/frontend/schemelang/schemerun"
	"piton-lsp/internal/language"
	"piton-lsp/scheme/vlisp/tower"
)

func (d *document) emulate(ctx context.Context, request language.Request) (*language.Result, error) {
	// The tower runs the image that link gives, which has no notes.
	request.ShowValues = false
	j, err := d.job(request)
	if err != nil {
		return nil, err
	}
	return j.emulate(ctx, request)
}

func (j job) emulate(ctx context.Context, request language.Request) (*language.Result, error) {
	on68000, err := schemerun.Wants68000(machines.VLISP, request)
	if err != nil {
		return nil, err
	}
	streams := schemerun.NewStreams(ctx, request)
	options := tower.Options{
		Input: streams.Input, MaxSteps: request.MaxSteps, MaxOutput: streams.MaxOutput, HeapWords: request.HeapWords, Progress: request.Progress,
		Target: j.processor,
	}
	if on68000 {
		options.Run68000 = func(ctx context.Context, assembly string, input io.Reader, output io.Writer) error {
			_, err := schemerun.RunOn68000(ctx, assembly, input, output, request)
			return err
		}
	}
	e, err := tower.Emulate(ctx, j.image, options)
	if refusal, ok := errors.AsType[*tower.Error](err); ok && refusal.Span.File != nil {
		return nil, &language.PlacedError{Diagnostic: refusal.Diagnostic}
	} else if err != nil {
		return nil, err
	}
	first := e.Levels[0]
	out := schemerun.Emulation{Instructions: e.Instructions, Agrees: e.Agrees}
	out.Run = schemerun.Run{
		Answer: answerOf(first), Failure: j.placed(e.Failure), Output: first.Output, Omitted: int64(e.OmittedOutput),
		Steps: first.Steps, StoppedAt: j.placed(e.StoppedAt), Collections: &first.Collections,
	}
	for _, level := range e.Levels {
		out.Levels = append(out.Levels, schemerun.Level{Name: level.Name, Steps: level.Steps, Answer: answerOf(level), Agrees: level.Agrees})
	}
	if on68000 && len(e.Levels) > 1 {
		out.Levels[1].Uncounted = true
	}
	if e.Instructions > 0 || on68000 && len(e.Levels) > 1 {
		out.Answer, out.Output = answerOf(e.Levels[len(e.Levels)-1]), e.Output
		out.Run.Collections = &e.Collections
	}
	return out.Result(j.program), nil
}

func answerOf(level tower.Level) *string {
	if level.Stopped != "" {
		return nil
	}
	return &level.Answer
}
