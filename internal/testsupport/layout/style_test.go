package layout

import (
	"go/ast"
	"go/parser"
	"go/token"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"piton-lsp/internal/testsupport/conformance"
)

// effectsInHeaders returns each statement in the header of an if or a switch that declares nothing,
// and so is there only for its side effect.
func effectsInHeaders(file *ast.File) []ast.Stmt {
	var found []ast.Stmt
	for node := range ast.Preorder(file) {
		var header ast.Stmt
		switch node := node.(type) {
		case *ast.IfStmt:
			header = node.Init
		case *ast.SwitchStmt:
			header = node.Init
		case *ast.TypeSwitchStmt:
			header = node.Init
		}
		assignment, isAssignment := header.(*ast.AssignStmt)
		declares := isAssignment && assignment.Tok == token.DEFINE
		if header != nil && !declares {
			found = append(found, header)
		}
	}
	return found
}

func TestNoHeaderHidesASideEffect(t *testing.T) {
	positions := token.NewFileSet()
	for _, p := range modulePackages(t, conformance.Root(t)) {
		for _, name := range slices.Concat(p.GoFiles, p.IgnoredGoFiles) {
			if strings.HasSuffix(name, "_test.go") {
				continue
			}
			file, err := parser.ParseFile(positions, filepath.Join(p.Dir, name), nil, parser.SkipObjectResolution)
			if err != nil {
				t.Fatal(err)
			}
			for _, effect := range effectsInHeaders(file) {
				t.Errorf("%s/%s:%d: give the statement in this header its own line", p.folder(), name, positions.Position(effect.Pos()).Line)
			}
		}
	}
}

func TestEffectsInHeaders(t *testing.T) {
	for statement, want := range map[string]int{
		"if mu.Unlock(); idle {}":          1,
		"if a {} else if n = f(); n {}":    1,
		"if n++; n > 0 {}":                 1,
		"switch n += 2; {}":                1,
		"if err := f(); err != nil {}":     0,
		"switch x := y.(type) {}; if a {}": 0,
	} {
		file, err := parser.ParseFile(token.NewFileSet(), "", "package p; func f() {"+statement+"}", 0)
		if err != nil {
			t.Fatal(err)
		}
		if got := len(effectsInHeaders(file)); got != want {
			t.Errorf("%s: found %d effects, want %d", statement, got, want)
		}
	}
}
