package vlisp_test

import (
	"strings"
	"testing"

	"piton-lsp/internal/testsupport/conformance"
	"piton-lsp/scheme/vlisp"
	"piton-lsp/scheme/vlisp/machine"
	"piton-lsp/scheme/vlisp/sbc"
	"piton-lsp/syntax/diag"
	"piton-lsp/syntax/source"
)

func check(text string) *vlisp.Program { return vlisp.Check(source.NewFile("test.vlisp", text)) }

func compile(t testing.TB, text string, options vlisp.Options) *sbc.Image {
	t.Helper()
	image, err := check(text).Compile(options)
	if err != nil {
		t.Fatal(err)
	}
	return image
}

type outcome struct {
	answer, output string
	failure        *diag.Diagnostic
}

func runImage(t testing.TB, image *sbc.Image, config machine.Config) outcome {
	t.Helper()
	var output strings.Builder
	config.Output = &output
	config.Load = vlisp.Load
	m, err := machine.NewFinite(image, config)
	if err != nil {
		t.Fatal(err)
	}
	m.Run(2e9)
	if err := m.Close(); err != nil {
		t.Fatal(err)
	}
	answer, _ := m.Answer()
	return outcome{answer, output.String(), m.Failure()}
}

func run(t testing.TB, text string, config machine.Config) outcome {
	t.Helper()
	return runImage(t, compile(t, text, vlisp.Options{}), config)
}

func expectAnswer(t *testing.T, text, want string, config machine.Config) {
	t.Helper()
	if got := run(t, text, config); got.answer != want {
		t.Errorf("%.200s\ngives %.200q, want %.200q; failure %v", text, got.answer, want, got.failure)
	}
}

func TestConformanceSources(t *testing.T) {
	for _, c := range conformance.VLISP(t) {
		got := run(t, c.Source, machine.Config{})
		if got.answer != c.Answer || (got.failure != nil) != c.Fails {
			t.Errorf("%s gives %q, want %q; failure %v", c.Name, got.answer, c.Answer, got.failure)
		}
	}
}
