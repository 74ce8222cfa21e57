package debug

import (
	"context"
	"crypto/sha256"
	"fmt"
	"path/filepath"
	"strings"

	"piton-lsp/internal/frontend/machines"
	pitondebug "piton-lsp/internal/frontend/pitonlang/debug"
	schemedebug "piton-lsp/internal/frontend/schemelang/debug"
	"piton-lsp/internal/host/files"
	"piton-lsp/internal/language/debugging"
	"piton-lsp/internal/language/travel"
	"piton-lsp/internal/shared/targetchoice"
	"piton-lsp/piton"
	"piton-lsp/scheme"
	"piton-lsp/scheme/prescheme"
	"piton-lsp/syntax/source"
)

// A pitonTarget is Piton's own debugger on the generated text. It adds the breakpoints that are set in the PreScheme source.
type pitonTarget struct {
	*pitondebug.Target
	// path is that of the generated text, and sourcePath the real path of the PreScheme.
	path, sourcePath string
	// statements has, as its addresses, the offsets in Piton's first program.
	statements  *schemedebug.Map
	sourceLines *debugging.LineTable
	translation *prescheme.PitonProgram
}

func openPiton(ctx context.Context, launch debugging.Launch, chosen machines.Machine, program *prescheme.Program, test *scheme.Test) (debugging.Target, error) {
	if test != nil {
		return nil, fmt.Errorf(`a test is debugged with "machine": %q or %q`, machines.Abstract, machines.Concrete)
	}
	pure, err := program.Lower(prescheme.Options{NoInline: true})
	if err != nil {
		return nil, refusal(launch.Path, err)
	}
	translation, err := pure.Piton(prescheme.PitonOptions{Input: []byte(launch.Input)})
	if err != nil {
		return nil, refusal(launch.Path, err)
	}
	t := &pitonTarget{sourcePath: source.RealPath(launch.Path), translation: translation}
	t.path, err = save(t.sourcePath, translation.File.Text+targetchoice.Directives(program.Program.Syntax.Forms))
	if err != nil {
		return nil, fmt.Errorf("cannot save the Piton of %s for the editor to show: %w", launch.Path, err)
	}
	// The choice is made here, so that a mistake in a directive is reported in the PreScheme.
	processor, problems := targetchoice.ForFile(program.Program.Syntax.Forms, chosen.Processor(launch.Processor), launch.DefaultProcessor)
	if len(problems) > 0 {
		return nil, schemedebug.CannotRun(launch.Path, problems)
	}
	launch.Processor, launch.DefaultProcessor = processor, piton.Target{}
	launch.Path = t.path
	launch.Files = source.Disk
	t.Target, err = pitondebug.Open(ctx, launch)
	if err != nil {
		return nil, err
	}
	t.locate(schemedebug.NewOutline(program.Program, nil))
	// The same run, but with this target to bind its breakpoints.
	first := t.Machine().Clone()
	t.Debugger = travel.New(travel.Config{Start: first.Clone, Source: t, Log: launch.Log, StepsAreStatements: !chosen.RunsICode()})
	return t, nil
}

// save caches the generated Piton. A source always has the same file, so that an editor keeps its breakpoints there.
func save(sourcePath, text string) (string, error) {
	folder := filepath.Join("debugged", fmt.Sprintf("%.8x", sha256.Sum256([]byte(sourcePath))))
	name := filepath.Base(sourcePath)
	return files.Cache(folder, strings.TrimSuffix(name, filepath.Ext(name))+".piton", text)
}

func (t *pitonTarget) locate(outline *schemedebug.Outline) {
	code := make([]schemedebug.Instruction, len(t.translation.State.Programs[0].Body))
	for offset := range code {
		code[offset].Statement = outline.StatementAt(t.translation.Source(piton.Place{Offset: offset}))
	}
	t.statements = outline.Locate(code)
	t.sourceLines = t.statements.Lines(t.statements.Starts)
}

// Bind implements travel.Source. A function breakpoint names a subroutine of the Piton.
func (t *pitonTarget) Bind(b *travel.Breakpoint) (travel.Binding, error) {
	if b.Kind != travel.OnLine || source.RealPath(b.Name) != t.sourcePath {
		return t.Target.Bind(b)
	}
	inSource, err := t.sourceLines.Bind(b)
	binding := travel.Binding{At: inSource.At}
	for _, offset := range inSource.Sites {
		line := t.translation.State.Programs[0].Body[offset].Span().Line()
		inPiton, err := t.Target.Bind(&travel.Breakpoint{Kind: travel.OnLine, Name: t.path, Line: line, Column: -1})
		if err != nil {
			return binding, err
		}
		binding.Sites = append(binding.Sites, inPiton.Sites...)
	}
	return binding, err
}
