// Package numeral explains the numbers that the Schemes' reader takes, but that no machine here can hold.
package numeral

import (
	"strings"

	"piton-lsp/syntax/diag"
	"piton-lsp/syntax/sexp"
	"piton-lsp/syntax/words"
)

// Explain returns the error for a datum of the kind Opaque: a number that is no integer, or has hundreds of digits.
func Explain(number *sexp.Node) diag.Diagnostic {
	text := number.Atom()
	if sexp.IsNumber(text) && !strings.HasSuffix(text, ".") {
		return diag.New(number.Span, diag.OutOfRange, "this number is far too large for a word")
	}
	return diag.New(number.Span, diag.Unsupported, "%s is not an integer, and this Scheme has only exact integers", words.Clip(text, 40))
}
