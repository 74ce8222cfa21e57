package pregen

import (
	"strings"
	"testing"

	"piton-lsp/internal/testsupport/conformance"
	"piton-lsp/scheme"
	"piton-lsp/scheme/prescheme/primitive"
	"piton-lsp/syntax/source"
)

func TestOracleMeetsTheConformanceCases(t *testing.T) {
	for _, c := range conformance.PreScheme(t) {
		if c.ErrorAt != 0 {
			continue
		}
		got := Evaluate(scheme.Parse(source.NewFile(c.Name, c.Source), scheme.PreScheme), c.Input, 1e8)
		switch {
		case got.Failed != (c.FailsAt != 0), got.Failed && got.FailsAt.Line()+1 != c.FailsAt:
			t.Errorf("%s: got %+v, want a failure on line %d", c.Name, got, c.FailsAt)
		case !got.Failed && (got.Answer != c.Answer || got.Output != c.Output):
			t.Errorf("%s: got %+v, want %d and %q", c.Name, got, c.Answer, c.Output)
		}
	}
}

func TestProgramsUseEveryFormAndPrimitive(t *testing.T) {
	const count = 200
	var all strings.Builder
	all.WriteString(GenerateWithFiles(0, "folder").Source)
	failures := 0
	for seed := range uint64(count) {
		program := Generate(seed)
		all.WriteString(program.Source)
		if program.Failed {
			failures++
		}
	}
	t.Logf("%d of %d fail; a program has %d bytes on average", failures, count, all.Len()/count)
	if failures == 0 || failures > count/3 {
		t.Errorf("%d of %d programs fail", failures, count)
	}
	for op := range primitive.All() {
		if !strings.Contains(all.String(), "("+op.String()) {
			t.Errorf("no program calls %s", op)
		}
	}
	for form := range scheme.Forms(scheme.PreScheme) {
		isDirective := strings.HasPrefix(form.Name, ":")
		if form.Name != "quote" && !isDirective && !strings.Contains(all.String(), "("+form.Name+" ") {
			t.Errorf("no program has a %s", form.Name)
		}
	}
}
