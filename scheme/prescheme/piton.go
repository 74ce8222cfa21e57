package prescheme

import (
	"context"
	"errors"

	"piton-lsp/piton"
	"piton-lsp/scheme/prescheme/internal/topiton"
	"piton-lsp/syntax/source"
)

// PitonOptions give the contents and the sizes of a translation's data areas.
type PitonOptions struct {
	// Input is all of standard input.
	Input []byte
	// HeapWords is the size of the heap, in which word 0 and the word after each vector stay empty.
	// If it is 0, the heap fits the vectors whose sizes are constants, and has 65,536 words more if
	// there are others or if one is made in a loop.
	HeapWords int
	// OutputBytes is the room for standard output. If it is 0, there is room for 65,536 bytes.
	OutputBytes int
}

// A PitonProgram is a program as Piton source, with the way back to PreScheme.
type PitonProgram struct {
	// File has the formatted text, and State is that text as checked.
	File  *source.File
	State *piton.State

	translation *topiton.Program
	lines       map[int]piton.Place
}

// Piton translates the program. It returns an [*Error] if the program opens a file, or is too large.
func (p *Pure) Piton(options PitonOptions) (*PitonProgram, error) {
	return p.piton(context.Background(), options)
}

func (p *Pure) piton(ctx context.Context, options PitonOptions) (*PitonProgram, error) {
	translation, err := topiton.Compile(ctx, p.program, topiton.Options(options))
	if err != nil {
		return nil, placed(err)
	}
	result := &PitonProgram{translation.File, translation.State, translation, map[int]piton.Place{}}
	for index, program := range result.State.Programs {
		for offset := range program.Body {
			result.lines[program.Body[offset].Span().Line()] = piton.Place{Program: index, Offset: offset}
		}
	}
	return result, nil
}

// placed turns the translator's refusal into this package's.
func placed(err error) error {
	if refusal, ok := errors.AsType[*topiton.Refusal](err); ok {
		return &Error{refusal.Diagnostic}
	}
	return err
}

// Source returns the expression that an instruction was compiled from. Program 0 is the user's code.
// The others are shared subroutines, and lead back to the first expression that needs them.
func (p *PitonProgram) Source(at piton.Place) source.Span {
	sources, callers := p.translation.Sources, p.translation.Callers
	switch {
	case at.Program == 0 && 0 <= at.Offset && at.Offset < len(sources):
		return sources[at.Offset]
	case 0 < at.Program && at.Program < len(callers):
		return callers[at.Program]
	}
	return source.Span{}
}

// LineSource is Source for the instruction on a line of File, from 0. For any other line it is nowhere.
func (p *PitonProgram) LineSource(line int) source.Span {
	at, ok := p.lines[line]
	if !ok {
		return source.Span{}
	}
	return p.Source(at)
}

// LineOrigin is LineSource for a source map. It is nowhere for code that the compiler added or that
// several expressions share, since a run can reach that without reaching the expression.
func (p *PitonProgram) LineOrigin(line int) source.Span {
	at, ok := p.lines[line]
	if !ok || at.Program != 0 || p.translation.Added[at.Offset] {
		return source.Span{}
	}
	return p.Source(at)
}
