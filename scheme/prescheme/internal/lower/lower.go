// Package lower takes a checked PreScheme program to Pure PreScheme.
package lower

import (
	"piton-lsp/scheme"
	"piton-lsp/scheme/prescheme/check"
	"piton-lsp/scheme/prescheme/internal/pure"
	"piton-lsp/syntax/diag"
)

// Lower lowers a proper program, or says why it cannot.
func Lower(info *check.Info, test *scheme.Test, noInline bool) (*pure.Program, *diag.Diagnostic) {
	panic("not written yet")
}
