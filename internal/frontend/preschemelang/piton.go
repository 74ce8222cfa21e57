package preschemelang

import (
	"context"
	"fmt"
	"iter"
	"strings"

	"piton-lsp/internal/frontend/machines"
	"piton-lsp/internal/frontend/pitonlang/listing"
	"piton-lsp/internal/frontend/pitonlang/pitonreport"
	"piton-lsp/internal/frontend/schemelang/schemerun"
	"piton-lsp/internal/language"
	"piton-lsp/internal/output/terminal"
	"piton-lsp/internal/shared/target"
	"piton-lsp/internal/shared/targetchoice"
	"piton-lsp/scheme/prescheme"
	"piton-lsp/syntax/words"
)

func (d *document) toPiton(heapWords int) (*prescheme.PitonProgram, error) {
	pure, err := d.pure()
	if err != nil {
		return nil, err
	}
	translation, err := pure.Piton(prescheme.PitonOptions{HeapWords: heapWords})
	if err != nil {
		return nil, err
	}
	translation.State.Target = d.Processor
	return translation, nil
}

func (d *document) pitonLines(heapWords int) ([]language.Line, error) {
	translation, err := d.toPiton(heapWords)
	if err != nil {
		return nil, err
	}
	return d.linesOfPiton(translation), nil
}

func (d *document) linesOfPiton(translation *prescheme.PitonProgram) []language.Line {
	// The directives go last, so that the translation's lines keep their numbers.
	lines := linesOf(translation.File.Text+targetchoice.Directives(d.program.Program.Syntax.Forms), nil)
	for i := range lines {
		lines[i].Source = translation.LineSource(i)
	}
	return lines
}

// image links the program, and lists each word with the expression that it comes from.
func (d *document) image(heapWords int) (pitonreport.Link, iter.Seq[language.Line], error) {
	translation, err := d.toPiton(heapWords)
	if err != nil {
		return pitonreport.Link{}, nil, err
	}
	image, _, err := target.Load(target.Of(translation.State), translation.State)
	if err != nil {
		return pitonreport.Link{}, nil, err
	}
	return pitonreport.NewLink(translation.State, image), func(yield func(language.Line) bool) {
		for line := range listing.Image(translation.State, translation.File, image) {
			if line.Source.File != nil {
				line.Source = translation.LineSource(line.Source.Line())
			}
			// The comment's own line is that of the Piton, which the user has not written.
			if _, instruction, found := strings.Cut(line.Comment, "  "); found && line.Source.File != nil {
				line.Comment = fmt.Sprintf("line %d  %s", line.Source.Line()+1, instruction)
			}
			if !yield(line) {
				return
			}
		}
	}, nil
}

func (d *document) link(_ context.Context, request language.Request) (*language.Result, error) {
	if request.Hex {
		return d.hex(request.HeapWords)
	}
	image, lines, err := d.image(request.HeapWords)
	if err != nil {
		return nil, err
	}
	return &language.Result{
		JSON: image, Listing: imageListing, Summary: "a core image of " + words.Count(len(image.Memory), "word"),
		Print: func(p *terminal.Printer) { language.PrintListing(p, lines) },
	}, nil
}

func (d *document) hex(heapWords int) (*language.Result, error) {
	translation, err := d.toPiton(heapWords)
	if err != nil {
		return nil, err
	}
	image, _, err := target.Load(target.Of(translation.State), translation.State)
	if err != nil {
		return nil, err
	}
	return pitonreport.Hex(image), nil
}

func (d *document) emulate(ctx context.Context, request language.Request) (*language.Result, error) {
	on68000, err := schemerun.Wants68000(machines.PreScheme, request)
	if err != nil {
		return nil, err
	}
	pure, err := d.pure()
	if err != nil {
		return nil, err
	}
	if on68000 {
		return d.emulate68000(ctx, pure, request)
	}
	streams := schemerun.NewStreams(ctx, request)
	e, err := pure.Emulate(ctx, prescheme.EmulateOptions{Input: streams.Input, MaxSteps: request.MaxSteps, MaxOutput: streams.MaxOutput, Progress: request.Progress, Target: d.Processor})
	if err != nil {
		return nil, err
	}
	first := e.Levels[0]
	out := schemerun.Emulation{
		Run:          schemerun.Run{Failure: e.Failure, StoppedAt: e.StoppedAt, Output: first.Output, Omitted: int64(e.OmittedOutput), Steps: first.Steps, Answer: answerOf(first)},
		Instructions: e.Instructions, Agrees: e.Agrees,
	}
	for _, level := range e.Levels {
		out.Levels = append(out.Levels, schemerun.Level{Name: level.Name, Steps: level.Steps, Answer: answerOf(level), Agrees: level.Agrees})
	}
	if e.Instructions > 0 {
		out.Answer, out.Output = answerOf(e.Levels[len(e.Levels)-1]), e.Output
	}
	return out.Result(d.tree()), nil
}

func answerOf(level prescheme.Level) *string {
	if level.Stopped != "" {
		return nil
	}
	return new(fmt.Sprint(level.Answer))
}
