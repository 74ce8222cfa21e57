package machine_test

import (
	"bytes"
	"strings"
	"testing"

	"piton-lsp/internal/testsupport/conformance"
	"piton-lsp/scheme/vlisp/machine"
	"piton-lsp/scheme/vlisp/sbc"
	"piton-lsp/syntax/diag"
)

type runner interface {
	Run(steps uint64)
	Running() bool
	Steps() uint64
	Answer() (string, bool)
	Failure() *diag.Diagnostic
	Close() error
}

// An outcome is all that the machines must agree on.
type outcome struct {
	answer, output, failure string
	steps                   uint64
	running                 bool
}

// describe puts a failure with its places on one line.
func describe(failure *diag.Diagnostic) string {
	if failure == nil {
		return ""
	}
	text, _, _ := strings.Cut(failure.Message, " (at step ")
	if failure.Span.File != nil {
		text += " @" + failure.Span.Text()
	}
	for _, note := range failure.Related {
		text += " | " + note.Message + " @" + note.Span.Text()
	}
	return text
}

func finish(t testing.TB, m runner, output *bytes.Buffer, steps uint64) outcome {
	m.Run(steps)
	if err := m.Close(); err != nil {
		t.Fatal(err)
	}
	answer, _ := m.Answer()
	return outcome{answer, output.String(), describe(m.Failure()), m.Steps(), m.Running()}
}

const input = "one (2 3)\n"

func runMicrocoded(t testing.TB, image *sbc.Image, config machine.Config, steps uint64) outcome {
	t.Helper()
	var output bytes.Buffer
	config.Input = strings.NewReader(input)
	config.Output = &output
	m, err := machine.NewMicrocoded(image, config)
	if err != nil {
		t.Fatal(err)
	}
	return finish(t, m, &output, steps)
}

// runFinite checks the invariants after each collection.
func runFinite(t testing.TB, image *sbc.Image, config machine.Config, steps uint64) (outcome, *machine.Finite) {
	t.Helper()
	var output bytes.Buffer
	config.Input = strings.NewReader(input)
	config.Output = &output
	m, err := machine.NewFinite(image, config)
	if err != nil {
		t.Fatal(err)
	}
	m.CheckEachCollection(func(err error) { t.Fatal(err) })
	return finish(t, m, &output, steps), m
}

// runAll returns the outcome that the three machines agree on.
func runAll(t testing.TB, image *sbc.Image, config machine.Config, steps uint64) outcome {
	t.Helper()
	want := runMicrocoded(t, image, config, steps)
	for _, always := range []bool{false, true} {
		config.CollectAlways = always
		if got, _ := runFinite(t, image, config, steps); got != want {
			t.Fatalf("the finite machine (collecting always: %v) gives\n%+v\nand the microcoded one\n%+v", always, got, want)
		}
	}
	return want
}

func readImage(t testing.TB, c conformance.VLISPCase) *sbc.Image {
	t.Helper()
	image, err := sbc.ReadImage(bytes.NewReader(c.Image))
	if err != nil {
		t.Fatal(err)
	}
	return image
}

func TestConformance(t *testing.T) {
	collections := 0
	for _, c := range conformance.VLISP(t) {
		t.Run(c.Name, func(t *testing.T) {
			image := readImage(t, c)
			got := runAll(t, image, machine.Config{}, c.Steps+1)
			if got.answer != c.Answer || got.steps != c.Steps || (got.failure != "") != c.Fails {
				t.Errorf("got %+v, want the answer %q after %d steps", got, c.Answer, c.Steps)
			}
			small, m := runFinite(t, image, machine.Config{HeapWords: 8000}, c.Steps+1)
			if small != got {
				t.Errorf("in 8,000 words got %+v, want %+v", small, got)
			}
			collections += m.Collections()
		})
	}
	if collections == 0 {
		t.Error("no case collected in 8,000 words")
	}
}
