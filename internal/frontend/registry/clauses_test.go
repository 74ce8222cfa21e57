package registry_test

import (
	"fmt"
	"strings"
	"testing"

	"piton-lsp/internal/language"
	"piton-lsp/internal/testsupport/pregen"
	"piton-lsp/scheme"
	"piton-lsp/syntax/source"
)

// However the lowering inlines and moves code, a test's output and failure must be just its expression's.
func TestClausesAgreeWithTheOracleOnRandomPrograms(t *testing.T) {
	parse := func(text string) *scheme.Program {
		return scheme.Parse(source.NewFile("a.prescheme", text), scheme.PreScheme)
	}
	compared := 0
	for seed := range uint64(150) {
		text := pregen.Generate(seed).Source
		forms := parse(text).Syntax.Forms
		last := forms[len(forms)-1]
		start := text[:last.Start]
		before, whole := pregen.Evaluate(parse(start+"0"), "", 100_000), pregen.Evaluate(parse(text), "", 100_000)
		if before.Failed || before.Exited || whole.TooLong || last.Head() == "begin" {
			continue
		}
		var clauses strings.Builder
		clauses.WriteString(`(:output "`)
		for _, b := range []byte(strings.TrimPrefix(whole.Output, before.Output)) {
			fmt.Fprintf(&clauses, `\x%02x;`, b)
		}
		clauses.WriteString(`")`)
		if whole.Failed {
			clauses.WriteString(" (:fails)")
		}
		tested := fmt.Sprintf("%s(:test t %s %s) 0", start, last.Text(), &clauses)
		if verdict := commanded(t, "a.prescheme", tested, language.RunTest, language.Request{}).Tests[0]; !verdict.Passed {
			t.Errorf("seed %d: %s", seed, verdict.Failures[0].Message)
		}
		compared++
	}
	if compared < 50 {
		t.Errorf("only %d programs were compared", compared)
	}
}

func TestAnEditorShowsAWrongOutputOnItsClause(t *testing.T) {
	outcome := commanded(t, "a.vlisp", `(:test t (display "a") (:output "b"))`, language.RunTest, language.Request{}).Outcome()
	if at := outcome.Diagnostics[0].Span.Text(); at != `(:output "b")` || !strings.HasPrefix(outcome.Results[0].Label, `✗ expected the output "b", found "a"`) {
		t.Errorf("the failure is on %s, with the hint %s", at, outcome.Results[0].Label)
	}
}
