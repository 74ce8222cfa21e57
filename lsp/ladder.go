package lsp

import (
	"errors"
	"fmt"
	"slices"

	"piton-lsp/internal/language"
	"piton-lsp/internal/language/moment"
	"piton-lsp/syntax/source"
	"piton-lsp/syntax/words"
)

// A ladderSubject says which run of a file a ladder shows.
type ladderSubject struct {
	State string `json:"state"`
	Call  string `json:"call"`
	Test  string `json:"test"`
}

// A keptLadder is the run that was last asked about, with its checkpoints. Every query names its own
// position, so the run is only a cache, and the server keeps one.
type keptLadder struct {
	ladderSubject
	// result is the number of what the run came from. The run is dropped when that goes stale.
	result int
	// turn is held by whoever is using run, which is nil until it has been opened.
	turn chan struct{}
	run  moment.Run
}

func (s *server) ladderRequest(raw []byte) (job, error) {
	var params struct {
		URI string `json:"uri"`
		ladderSubject
		moment.Query
	}
	err := decode(raw, &params)
	switch {
	case err != nil:
		return nil, err
	case params.Move != "" && !slices.Contains(moment.Moves, params.Move):
		return nil, invalidParams(fmt.Errorf("no move %q; there are %q", words.Clip(string(params.Move), 40), moment.Moves))
	case params.Move == moment.ToLine && params.Line.URI == "":
		return nil, invalidParams(errors.New(`the move "line" needs a line, {"uri": …, "line": …}`))
	case params.Test != "" && params.Call != "":
		return nil, invalidParams(errors.New(`a ladder takes "test" or "call", not both`))
	}
	return s.onFile(params.URI, func(v *view) (any, error) {
		answer, err := v.ladderMoment(params.ladderSubject, params.Query)
		if err != nil {
			return nil, advise(err)
		}
		return rawJSON(answer), nil
	})
}

func (v *view) ladderMoment(subject ladderSubject, query moment.Query) (*moment.Moment, error) {
	document, ok := v.analyzed.(moment.Document)
	if !ok {
		return nil, fmt.Errorf("%s has no ladder; only Piton and PreScheme do", v.language.Info().Title)
	}
	task := v.server.startTask(v.ctx, "Running the ladder", nil)
	defer task.finish()

	inputs := v.recordCommand(language.Emulate, commandArgs{})
	kept := v.server.keepLadder(subject, v.report(inputs.basis(), nil, func(int) {}))
	select {
	case kept.turn <- struct{}{}:
		defer func() { <-kept.turn }()
	case <-task.ctx.Done():
		return nil, task.ctx.Err()
	}
	if kept.run == nil {
		request := v.request(inputs, task.report)
		request.Target, request.Call = subject.State, subject.Call
		run, err := document.OpenLadder(task.ctx, request, subject.Test)
		if err != nil {
			return nil, err
		}
		kept.run = run
	}

	query.URIOf = v.uriFinder(query.Line.URI)
	answer, err := kept.run.Moment(task.ctx, query)
	if err != nil {
		return nil, err
	}
	answer.Result = v.ifClientTracks(kept.result)
	return answer, nil
}

// uriFinder returns a function that names files, and spells one of them as the client just has.
func (v *view) uriFinder(given string) func(*source.File) string {
	known := map[*source.File]string{}
	return func(file *source.File) string {
		if known[file] == "" {
			known[file] = v.mapper.identify(file).URI
			if given != "" && canonical(known[file]) == canonical(given) {
				known[file] = given
			}
		}
		return known[file]
	}
}

// keepLadder returns the kept ladder if it is the one wanted, and else replaces it.
func (s *server) keepLadder(subject ladderSubject, result int) *keptLadder {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.ladder == nil || s.ladder.ladderSubject != subject || s.ladder.result != result {
		s.ladder = &keptLadder{ladderSubject: subject, result: result, turn: make(chan struct{}, 1)}
	}
	return s.ladder
}
