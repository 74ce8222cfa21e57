package preschemelang

import (
	"context"
	"errors"

	"piton-lsp/internal/frontend/pitonlang/ladder/picture"
	"piton-lsp/internal/language"
	"piton-lsp/internal/language/moment"
	"piton-lsp/internal/shared/target"
	"piton-lsp/internal/shared/targetchoice"
	"piton-lsp/syntax/source"
)

var _ moment.Document = (*document)(nil)

// OpenLadder implements moment.Document, for the Piton that the program compiles to.
func (d *document) OpenLadder(ctx context.Context, request language.Request, test string) (moment.Run, error) {
	if test != "" || request.Call != "" {
		return nil, errors.New("the ladder shows a whole PreScheme program, and not a test or a call")
	} else if !d.program.Proper {
		return nil, d.Findings().Errors
	}
	if err := targetchoice.Check(d.Processor); err != nil {
		return nil, err
	}
	translation, err := d.toPiton(request.HeapWords)
	if err != nil {
		return nil, placed(err)
	}
	run, err := picture.New(ctx, target.Of(translation.State), translation.State, request.MaxSteps)
	if err != nil {
		return nil, err
	}
	run.Origin = func(span source.Span) source.Span { return translation.LineOrigin(span.Line()) }
	return run, nil
}
