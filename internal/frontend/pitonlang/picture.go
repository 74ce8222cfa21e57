package pitonlang

import (
	"context"

	"piton-lsp/internal/frontend/pitonlang/ladder/picture"
	"piton-lsp/internal/language"
	"piton-lsp/internal/language/moment"
	"piton-lsp/internal/shared/usertests"
)

var _ moment.Document = (*document)(nil)

// OpenLadder implements moment.Document.
func (d *document) OpenLadder(ctx context.Context, request language.Request, testName string) (moment.Run, error) {
	t, err := d.chooseFor(ctx, request)
	if err != nil {
		return nil, err
	}
	state := t.unit.State
	if testName != "" {
		test, err := usertests.Find(t.unit.Checked.Tests, testName)
		if err != nil {
			return nil, err
		}
		state = test.State
	}
	run, err := picture.New(ctx, t.processor(), state, request.MaxSteps)
	if err != nil {
		return nil, err
	}
	return run, nil
}
