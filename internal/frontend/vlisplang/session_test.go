package vlisplang

import (
	"context"
	"io"
	"strings"
	"testing"

	"piton-lsp/syntax/source"
)

type cancellingWriter struct{ cancel context.CancelFunc }

func (w cancellingWriter) Write(data []byte) (int, error) {
	w.cancel()
	return len(data), nil
}

func TestAnInterruptKeepsTheDefinitions(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	s := editorLanguage{}.NewSession(io.MultiReader(), cancellingWriter{cancel})
	if got := s.Evaluate(ctx, source.NewFile("", "(define counted 1) (newline) (do () (#f))")); !got.Interrupted {
		t.Errorf("got %+v", got)
	}
	if got := s.Evaluate(t.Context(), source.NewFile("", "counted")); got.Value != "1" {
		t.Errorf("got %+v", got)
	}
	if start, names := s.Complete("(list 'CO"); start != 7 || strings.Join(names, " ") != "complex? cond cons cons-stream counted" {
		t.Errorf("completed from %d: %v", start, names)
	}
}

func TestAFormBringsNoProcedureThatTheMachineHas(t *testing.T) {
	s := editorLanguage{}.NewSession(io.MultiReader(), io.Discard).(*session)
	s.Evaluate(t.Context(), source.NewFile("", "(display 1)"))
	before := s.machine.NextTemplate()
	s.Evaluate(t.Context(), source.NewFile("", "(display 2)"))
	if added := s.machine.NextTemplate() - before; added != 2 {
		t.Errorf("the form has %d templates, where its own and the start-up's would do", added)
	}
}
