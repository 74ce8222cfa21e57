package main

import (
	"os"
	"testing"
)

func TestTheReferenceIsCurrent(t *testing.T) {
	if page, err := os.ReadFile("../../docs/instructions.md"); err != nil || string(page) != reference() {
		t.Errorf("docs/instructions.md is out of date; run go generate ./... (%v)", err)
	}
}
