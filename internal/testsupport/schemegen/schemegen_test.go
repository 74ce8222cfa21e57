package schemegen

import (
	"strings"
	"testing"
)

func TestASeedGivesOneProgram(t *testing.T) {
	first := Program(1)
	if first != Program(1) || first == Program(2) {
		t.Error("a program does not depend on its seed alone")
	}
}

func TestProgramsUseTheLanguage(t *testing.T) {
	var all strings.Builder
	for seed := range uint64(20) {
		all.WriteString(Program(seed))
	}
	for _, want := range []string{"(lambda (", "(set! i", "(saved ", "(k ", " . l", "(apply ", "(string-set! ", "(vector-set! ", "(write "} {
		if !strings.Contains(all.String(), want) {
			t.Errorf("no program has %q", want)
		}
	}
	if strings.ContainsAny(all.String(), "$^&|~") {
		t.Error("a pattern's sign is left in a program")
	}
}
