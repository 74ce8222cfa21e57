package flow_test

import (
	"regexp"
	"testing"

	"piton-lsp/internal/testsupport/gen"
)

// Programs with no discipline and several words missing or misspelt can be asked everything.
func TestDamagedPrograms(t *testing.T) {
	word := regexp.MustCompile(`[A-Z0-9*-]+|\(RET\)`)
	for seed := range *seeds {
		r := gen.Rand(seed)
		text := word.ReplaceAllStringFunc(wild(r), func(old string) string {
			if r.IntN(25) > 0 {
				return old
			}
			return []string{"", "LATER", old + " LATER", "(", ". " + old}[r.IntN(5)]
		})
		for _, unit := range units(t, "test.piton", text) {
			result := analyze(t, unit.Checked)
			askEverything(unit.Checked.Outline, result)
			for _, d := range result.Diagnostics {
				for _, program := range unit.Checked.Outline.Programs {
					if program.Broken && program.Form.Contains(d.Span) {
						t.Errorf("seed %d: a warning in a program with an error: %s", seed, d.Message)
					}
				}
			}
		}
	}
}
