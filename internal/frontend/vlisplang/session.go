package vlisplang

import (
	"context"
	"io"

	"piton-lsp/internal/frontend/schemelang"
	"piton-lsp/internal/frontend/schemelang/schemerun"
	"piton-lsp/internal/language"
	"piton-lsp/scheme/vlisp"
	"piton-lsp/scheme/vlisp/machine"
	"piton-lsp/scheme/vlisp/sbc"
	"piton-lsp/syntax/source"
)

// NewSession implements language.Interactive.
func (editorLanguage) NewSession(input io.Reader, output io.Writer) language.Session {
	return &session{input: &countingReader{Reader: input}, output: output}
}

// A session compiles each text alone, and links it into one finite machine.
type session struct {
	input  *countingReader
	output io.Writer
	// machine is nil until the first proper text.
	machine *machine.Finite
}

type countingReader struct {
	io.Reader
	count int64
}

func (r *countingReader) Read(into []byte) (int, error) {
	count, err := r.Reader.Read(into)
	r.count += int64(count)
	return count, err
}

func (s *session) Evaluate(ctx context.Context, file *source.File) language.Evaluation {
	if answer, isAsked := s.help(file); isAsked {
		return answer
	}
	program := vlisp.Check(file)
	if !program.Proper {
		return language.Evaluation{Refused: newEditor(program, schemelang.Links{}, language.Options{ErrorsOnly: true}).Findings().Errors}
	}
	if err := s.start(program); err != nil {
		return language.Evaluation{Err: err}
	}
	m := s.machine
	schemerun.Drive(ctx, m, language.Request{})
	read, _ := m.Transferred()
	result := language.Evaluation{Unread: int(s.input.count - read)}
	s.input.count = read
	m.Redirect(s.input, s.output)
	switch answer, halted := m.Answer(); {
	case m.Exited():
		result.Exited = true
	case !halted && (ctx.Err() != nil || m.Failure() == nil):
		result.Interrupted = true
	case !halted:
		result.Failure = m.Failure()
	case m.Registers().Value != sbc.Unspecified:
		result.Value = answer
	}
	return result
}

// start makes the machine ready to run a program.
func (s *session) start(program *vlisp.Program) error {
	if s.machine != nil {
		image, err := program.Compile(vlisp.Options{FirstTemplate: s.machine.NextTemplate(), HasProcedure: s.hasProcedure})
		if err != nil {
			return err
		}
		return s.machine.Continue(image)
	}
	// The machine starts empty, so that the first text is linked as all others are.
	empty, err := vlisp.Check(source.NewFile("", "")).Compile(vlisp.Options{})
	if err != nil {
		return err
	}
	s.machine, err = machine.NewFinite(empty, machine.Config{Input: s.input, Output: s.output, Load: vlisp.Load})
	if err != nil {
		return err
	}
	return s.start(program)
}

func (s *session) hasProcedure(name string) bool {
	value, _ := s.machine.Global(name)
	return s.machine.Store().Is(value, sbc.Closure)
}

func (s *session) NewScanner() language.Scanner { return schemelang.NewScanner() }

func (s *session) Complete(text string) (start int, names []string) {
	if s.machine != nil {
		for _, global := range s.machine.Globals() {
			names = append(names, global.Name)
		}
	}
	return editorDialect().CompleteWord(text, names)
}

func (s *session) Close() error {
	if s.machine == nil {
		return nil
	}
	return s.machine.Close()
}
