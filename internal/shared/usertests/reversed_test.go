package usertests

import (
	"slices"
	"strings"
	"testing"
)

func TestAReversedExpectationIsExplainedAndMended(t *testing.T) {
	const start = library + "(:test X (:call NEXT (INT 0) (BOOL T) (NAT 1)) (:expect (:temp-stk "
	text := start + "(int 0) ; deepest\n (BOOL T) (NAT 2))))"
	failure := run(t, text, Options{}).Results[0].Failures[0]
	if !strings.HasSuffix(failure.Message, "found top→ (NAT 2) (BOOL T) (INT 0); the same values in reverse order: :temp-stk lists the top first") {
		t.Errorf("the message is %q", failure.Message)
	}
	for _, edit := range slices.Backward(failure.Fixes[0].Edits) {
		text = text[:edit.Span.Start] + edit.Text + text[edit.Span.End:]
	}
	if text != start+"(NAT 2) ; deepest\n (BOOL T) (int 0))))" || !run(t, text, Options{}).Results[0].Passed {
		t.Errorf("the fix gives %s", text)
	}
	other := run(t, start+"(BOOL T) (NAT 2) (INT 0))))", Options{}).Results[0].Failures[0]
	if strings.Contains(other.Message, "reverse") || other.Fixes != nil {
		t.Errorf("another order is called reversed: %s", other.Message)
	}
}
