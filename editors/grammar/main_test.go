package main

import (
	"bytes"
	"os"
	"path/filepath"
	"testing"
)

func TestFilesAreCurrent(t *testing.T) {
	for name, want := range files() {
		got, err := os.ReadFile(filepath.Join("..", name))
		if err != nil {
			t.Error(err)
		} else if !bytes.Equal(bytes.ReplaceAll(got, []byte("\r\n"), []byte("\n")), want) {
			t.Errorf("editors/%s has drifted; run go generate ./editors/grammar", name)
		}
	}
}

// The grammars treat opcodes by their operands, so a new form of operand could fall through.
func TestEveryOpcodeIsHighlighted(t *testing.T) {
	textMate, vim := indented(sourceGrammar()), vimSyntax()
	for _, opcode := range opcodes() {
		if !bytes.Contains(bytes.ReplaceAll(textMate, []byte(`\\`), nil), []byte(opcode)) {
			t.Errorf("the TextMate grammar lacks %s", opcode)
		}
		if !bytes.Contains(vim, []byte(" "+opcode)) {
			t.Errorf("the Vim syntax lacks %s", opcode)
		}
	}
}
