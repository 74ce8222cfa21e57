package debug

import (
	"testing"

	"piton-lsp/internal/language/debugging"
	"piton-lsp/internal/language/travel"
)

func TestAWatchCanUseBitPatterns(t *testing.T) {
	d := launch(t, "(define mask #xFFFF0000)\n(write-int mask)\n0", debugging.Launch{})
	d.Travel().StepIn(travel.ByStatement)(t.Context())
	for expression, want := range map[string]string{
		"mask": "-65536", "#xFFFFFFFF": "-1", "(logical-shift-right mask 16)": "65535", "(shift-left mask 15)": "-2147483648",
		"(wrapping+ #x7FFFFFFF 1 1)": "-2147483647", "(wrapping- #x80000000)": "-2147483648", "(wrapping* mask mask)": "0", "(wrapping* 7)": "7",
	} {
		got, err := d.Evaluate(expression, 0)
		if err != nil || got.Value != want {
			t.Errorf("%s: got %q and %v, want %s", expression, got.Value, err, want)
		}
	}
	got, err := d.Evaluate("4294967295", 0)
	if err == nil {
		t.Errorf("a decimal number that does not fit has the value %s", got.Value)
	}
}
