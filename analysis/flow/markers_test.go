package flow_test

import (
	"cmp"
	"context"
	"fmt"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/rogpeppe/go-internal/txtar"

	"piton-lsp/analysis/flow"
	"piton-lsp/piton"
	"piton-lsp/piton/interp"
	"piton-lsp/piton/proper"
	"piton-lsp/syntax/diag"
	"piton-lsp/syntax/source"
)

// TestMarkers runs the files in testdata. A comment states what is expected on its line, and
// several statements are parted by ";".
//
//	stack: TEXT     the hint after the line's last instruction
//	effect: TEXT    of the program that starts there
//	prove: TEXT     an obligation
//	CODE: TEXT      a warning; there are no others
//	hint CODE: TEXT the same as a hint
//	note: TEXT      a warning's related place
//	bounds: TEXT, summary: TEXT, fix: TEXT (the title of a warning's fix)
func TestMarkers(t *testing.T) {
	paths, _ := filepath.Glob("testdata/*.txtar")
	for _, path := range paths {
		for _, file := range txtar.Parse([]byte(read(t, path))).Files {
			t.Run(filepath.Base(path)+"/"+file.Name, func(t *testing.T) {
				text := string(file.Data)
				checked := units(t, "test.piton", text)[0].Checked
				if (checked.State() == nil) != strings.HasPrefix(file.Name, "improper") {
					t.Fatalf("unexpected properness: %v", checked.Problems.Items)
				}
				result := analyze(t, checked)
				compareMarkers(t, text, checked.Outline, result)
				if state := checked.State(); state != nil && !state.IsLibrary() {
					if err := refute(state, result); err != nil {
						t.Error(err)
					}
					if strings.Contains(path, "idioms") {
						checkQuietEveryWay(t, checked)
					}
				}
			})
		}
	}
}

func compareMarkers(t *testing.T, text string, state *piton.State, result *flow.Result) {
	facts := map[int][]string{}
	add := func(span source.Span, kind, text string) {
		facts[span.Line()] = append(facts[span.Line()], strings.TrimSpace(kind+": "+text))
	}
	for i, program := range state.Programs {
		effect, _ := result.Effect(i)
		add(program.NameSpan, "effect", effect)
		for offset := range program.Body {
			span := program.Body[offset].Span()
			if next := offset + 1; next == len(program.Body) || program.Body[next].Span().Line() != span.Line() {
				hint, ok := result.StackAfter(piton.Place{Program: i, Offset: offset})
				add(span, "stack", map[bool]string{true: cmp.Or(hint, "empty"), false: "no hint"}[ok])
			}
		}
	}
	for _, left := range result.Obligations() {
		add(state.Instruction(left.At).Span(), "prove", left.Text)
	}
	lines := strings.Split(text, "\n")
	for _, d := range result.Diagnostics {
		kind := string(d.Code)
		if d.Severity == diag.Hint {
			kind = "hint " + kind
		}
		add(d.Span, kind, d.Message)
		if !strings.Contains(lines[d.Span.Line()], "; "+kind+":") {
			t.Errorf("unexpected warning at %s: %s [%s]", d.Span, d.Message, d.Code)
		}
		for _, related := range d.Related {
			add(related.Span, "note", related.Message)
		}
		for _, fix := range d.Fixes {
			add(d.Span, "fix", fix.Title)
		}
	}
	temp, ctrl := result.Bounds()
	show := func(b flow.Bound) string { return cmp.Or(b.Reason, fmt.Sprint(b.Cells)) }
	whole := []string{"bounds: " + show(temp) + ", " + show(ctrl), "summary: " + result.Summary()}
	for number, line := range lines {
		for _, want := range strings.Split(line, ";")[1:] {
			want = strings.TrimSpace(want)
			if !slices.Contains(facts[number], want) && !slices.Contains(whole, want) {
				t.Errorf("line %d: want %q, have %q and %q", number+1, want, facts[number], whole)
			}
		}
	}
}

// checkQuietEveryWay requires a correct state to get no warning when it is part of a large file,
// when it is taken as a library, or when it is caught at any step of its run.
func checkQuietEveryWay(t *testing.T, checked *proper.Result) {
	library, _ := flow.Analyze(context.Background(), checked, false)
	results := map[string]*flow.Result{"shared": flow.AnalyzeSharing(checked), "library": library}
	m := interp.New(checked.Outline)
	if m.Run(100_000) != nil || m.PSW() != piton.Halt {
		t.Fatalf("the run ends with %s: %v", m.PSW(), m.Failure())
	}
	for steps := 1; steps < int(min(m.Steps(), 200)); steps++ {
		results[fmt.Sprint("after step ", steps)] = analyze(t, caught(checked, steps))
	}
	for name, result := range results {
		for _, d := range result.Diagnostics {
			t.Fatalf("%s: %s: %s", name, d.Span, d.Message)
		}
	}
}
