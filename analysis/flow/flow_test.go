package flow_test

import (
	"context"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"piton-lsp/analysis"
	"piton-lsp/analysis/flow"
	"piton-lsp/internal/testsupport/conformance"
	"piton-lsp/internal/testsupport/gen"
	"piton-lsp/piton"
	"piton-lsp/piton/proper"
	"piton-lsp/syntax/diag"
	"piton-lsp/syntax/source"
)

func units(t testing.TB, name, text string) []*analysis.Unit {
	t.Helper()
	result, err := analysis.Analyze(context.Background(), source.NewFile(name, text), analysis.Options{ErrorsOnly: true})
	if err != nil {
		t.Fatal(err)
	}
	return result.Units
}

// check returns the one state of a text, which must be proper.
func check(t testing.TB, text string) *proper.Result {
	t.Helper()
	unit := units(t, "test.piton", text)[0]
	if unit.State == nil {
		t.Fatalf("not proper: %v\n%s", unit.Checked.Problems.Items, text)
	}
	return unit.Checked
}

func analyze(t testing.TB, checked *proper.Result) *flow.Result {
	t.Helper()
	result, err := flow.Analyze(context.Background(), checked, checked.State() != nil)
	if err != nil {
		t.Fatal(err)
	}
	return result
}

// slips returns the warnings that a well-typed program must not get.
func slips(result *flow.Result) (found []string) {
	for _, d := range result.Diagnostics {
		if d.Code == diag.StackUnderflow || d.Code == diag.TypeMismatch || d.Code == diag.StackImbalance {
			found = append(found, fmt.Sprintf("%s: %s [%s]", d.Span, d.Message, d.Code))
		}
	}
	return found
}

// askEverything asks every question of a result, for a test that none panics.
func askEverything(state *piton.State, result *flow.Result) {
	for i, program := range state.Programs {
		result.Effect(i)
		for offset := range program.Body {
			at := piton.Place{Program: i, Offset: offset}
			result.StackAfter(at)
			result.CellsAfter(at)
			result.LocalType(at, offset%4)
			result.Proven(at)
		}
	}
	for i := range state.Areas {
		result.AreaType(i)
	}
	result.Bounds()
	result.LimitsFix()
	result.Obligations()
	result.Summary()
}

func TestSlipsGetOneWarning(t *testing.T) {
	for _, c := range conformance.Load(t, "slips") {
		checked := check(t, c.Source)
		if found := slips(analyze(t, checked)); len(found) != 1 {
			t.Errorf("%s fails with %v, and has the warnings %q", c.Name, c.Fails, found)
		} else if strings.Contains(found[0], "of the run") {
			t.Logf("%s is found only by a trial", c.Name)
		}
	}
}

func TestConformanceCases(t *testing.T) {
	for _, c := range conformance.Load(t, "programs", "resumed", "instructions", "word-sizes", "edges", "mutations") {
		for _, unit := range units(t, "test.piton", c.Source) {
			result := analyze(t, unit.Checked)
			askEverything(unit.Checked.Outline, result)
			if unit.State != nil && !unit.State.IsLibrary() {
				if err := refute(unit.State, result); err != nil {
					t.Errorf("%s: %v", c.Name, err)
				}
			}
			if !strings.HasPrefix(c.Name, "program/") && !strings.HasPrefix(c.Name, "resumed/") {
				continue
			}
			if found := append(slips(result), slips(flow.AnalyzeSharing(unit.Checked))...); len(found) > 0 {
				t.Errorf("%s: false warnings %q", c.Name, found)
			}
		}
	}
}

func TestCorrectFilesAreQuiet(t *testing.T) {
	for _, pattern := range []string{"bench/*.piton", "examples/*.piton"} {
		paths, _ := filepath.Glob(filepath.Join(conformance.Root(t), pattern))
		if len(paths) == 0 {
			t.Errorf("no file matches %s", pattern)
		}
		for _, path := range paths {
			for _, unit := range units(t, path, read(t, path)) {
				for _, d := range analyze(t, unit.Checked).Diagnostics {
					// This example is there to fail.
					if filepath.Base(path) != "overflow.piton" || d.Code != diag.CertainFailure {
						t.Errorf("%s: %s", d.Span, d.Message)
					}
				}
			}
		}
	}
}

func read(t testing.TB, path string) string {
	t.Helper()
	text, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	return string(text)
}

// Damage that makes a well-typed file improper adds no warning of the stack analysis.
func TestHalfTypedFiles(t *testing.T) {
	for seed := range *seeds {
		r := gen.Rand(seed)
		text := gen.Program(r, 32)
		at := r.IntN(len(text))
		text = text[:at] + []string{"", "(", ")", " . ", "X", "'"}[r.IntN(6)] + text[min(len(text), at+r.IntN(3)):]
		for _, unit := range units(t, "test.piton", text) {
			result, err := flow.Analyze(context.Background(), unit.Checked, unit.State != nil)
			if err != nil {
				t.Fatal(err)
			}
			askEverything(unit.Checked.Outline, result)
			if found := slips(result); unit.State == nil && len(found) > 0 {
				t.Errorf("seed %d, near %q: false warnings %q", seed, text[max(0, at-30):min(len(text), at+30)], found)
			}
		}
	}
}
