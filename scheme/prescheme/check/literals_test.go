package check

import (
	"strings"
	"testing"

	"piton-lsp/syntax/diag"
	"piton-lsp/syntax/source"
)

func TestANumberThatIsNoPatternMustFit(t *testing.T) {
	// Each literal has the pattern that a fix offers in its place, if any.
	for literal, want := range map[string]string{
		"4294967295": "#xFFFFFFFF", "2166136261": "#x811C9DC5", "#d2147483648": "#x80000000", "#x+FFFFFFFF": "#xFFFFFFFF",
		"4294967296": "", "-2147483649": "", "#x-80000001": "", "#x-FFFFFFFF": "", "#x100000000": "", "#o40000000000": "",
		"#b1" + strings.Repeat("0", 32): "", "#xFFFFFFFFFFFFFFFF": "",
	} {
		errors := errorsOf(checkText(literal))
		if len(errors) != 1 || errors[0].Code != diag.OutOfRange {
			t.Errorf("%s: got %+v", literal, errors)
			continue
		}
		fixed := ""
		for _, fix := range errors[0].Fixes {
			fixed = source.Apply(errors[0].Span.File, fix.Edits)
		}
		if fixed != want || !strings.HasSuffix(errors[0].Message, want) {
			t.Errorf("%s: got %q and a fix to %q, want %q", literal, errors[0].Message, fixed, want)
		}
	}
}

func TestAPatternIsTheSameKeyAsItsInt(t *testing.T) {
	problems := checkText("(case 1 ((-1) 1) ((#xFFFFFFFF) 2) (else 3))").Diagnostics
	if len(problems) != 1 || problems[0].Code != diag.DuplicateKey {
		t.Errorf("got %+v", problems)
	}
}
