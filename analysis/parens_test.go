package analysis

import (
	"regexp"
	"slices"
	"strings"
	"testing"

	"piton-lsp/piton/reader"
	"piton-lsp/syntax/diag"
)

func programNames(result *Result) (names []string) {
	for _, unit := range result.Units {
		for _, program := range unit.Checked.Outline.Programs {
			names = append(names, program.Name)
		}
	}
	slices.Sort(names)
	return slices.Compact(names)
}

// TestOneParenthesis deletes each parenthesis, and adds each kind before and after each token.
func TestOneParenthesis(t *testing.T) {
	all := examples(t)
	texts := map[string]string{"factorial.piton": all["factorial.piton"], "bits.piton": all["bits.piton"]}
	texts["fib.piton"] = strings.ToLower(read(t, "../bench/fib.piton"))
	var term strings.Builder
	if unit, err := analyze(t, "a.piton", all["jump-table.piton"], Options{}).Only(); err != nil || unit.State.WriteTerm(&term) != nil {
		t.Fatal(err)
	}
	texts["term.piton"] = term.String()
	texts["unindented-term.piton"] = regexp.MustCompile(`(?m)^ +`).ReplaceAllString(term.String(), "")
	texts["unindented.piton"] = regexp.MustCompile(`(?m)^ +`).ReplaceAllString(all["overflow.piton"], "")
	texts["own-lines.piton"] = strings.ReplaceAll(all["overflow.piton"], "))\n\n", ")\n)\n\n")
	texts["contracts.piton"] = read(t, "testdata/contracts.piton")
	texts["results.piton"] = read(t, "testdata/results.piton")
	texts["counter.events"] = read(t, "testdata/counter.events")
	texts["layouts.events"] = read(t, "testdata/layouts.events")
	// The reader misplaces these few, in lemmas and in the first header of a quoted list of programs.
	mayBeFarOff := map[string]int{"layouts.events": 6}

	for name, text := range texts {
		want, failures, farOff, tried := programNames(analyze(t, name, text, Options{ErrorsOnly: true})), 0, 0, 0
		try := func(start, end int32, insert string) {
			result := analyze(t, name, text[:start]+insert+text[end:], Options{ErrorsOnly: true})
			found, line := errorsOf(result), result.File.Line(int(start))
			near := slices.ContainsFunc(found, func(d diag.Diagnostic) bool { return d.Span.Line() >= line-1 && d.Span.Line() <= line+1 })
			intact := strings.HasSuffix(name, ".events") || len(programNames(result)) >= len(want)-1
			tried++
			if !near {
				farOff++
			}
			if len(found) == 0 || len(found) > 3 || !near && farOff > mayBeFarOff[name] || !intact {
				failures++
				if failures < 10 {
					t.Errorf("%s:%d: with %q: programs %v, errors %q", name, line+1, result.File.LineSpan(line).Text(), programNames(result), messages(found))
				}
			}
		}
		for token := range reader.Tokens(text) {
			if token.Kind == reader.Open || token.Kind == reader.Close {
				try(token.Start, token.End, "")
			}
			for _, paren := range []string{"(", ")"} {
				try(token.Start, token.Start, paren)
				if token.Kind != reader.Comment {
					try(token.End, token.End, paren)
				}
			}
		}
		t.Logf("%s: %d of %d slips are reported more than a line away", name, farOff, tried)
		if failures > 0 {
			t.Errorf("%s: %d failures", name, failures)
		}
	}
}

func TestBothPlacesShowOnlyWhereTheSlipIsInDoubt(t *testing.T) {
	body := strings.Repeat("\n       (no-op)", 30) + "\n       (ret)"
	for text, want := range map[string][]int{
		"(defn f ()\n  '((f nil nil" + body + "))": {2, 33},
		"(defn f ()\n  '(f nil nil" + body + ")":   {33},
	} {
		var lines []int
		for _, d := range errorsOf(analyze(t, "a.events", text, Options{})) {
			lines = append(lines, d.Span.Line()+1)
		}
		if !slices.Equal(lines, want) {
			t.Errorf("%q: errors on lines %v, want %v", text, lines, want)
		}
	}
}
