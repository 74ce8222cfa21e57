package check

import (
	"piton-lsp/scheme/internal/numeral"
	"piton-lsp/scheme/vlisp/sbc"
	"piton-lsp/syntax/diag"
	"piton-lsp/syntax/sexp"
	"piton-lsp/syntax/words"
)

// numberWarning returns a warning if an atom is a number that the machine cannot hold, and otherwise nil.
func numberWarning(atom *sexp.Node) *diag.Diagnostic {
	var warning diag.Diagnostic
	switch atom.Kind {
	case sexp.Opaque:
		warning = numeral.Explain(atom)
	case sexp.Number:
		n, fits := atom.Int64()
		if fits && sbc.MinFixnum <= n && n <= sbc.MaxFixnum {
			return nil
		}
		warning = diag.New(atom.Span, diag.OutOfRange, "%s does not fit in 30 bits: numbers are from %d to %d", words.Clip(atom.Text(), 40), sbc.MinFixnum, sbc.MaxFixnum)
	default:
		return nil
	}
	warning.Severity = diag.Warning
	return new(warning)
}

// WhyNoValue explains the first number in a datum that the machine cannot hold. It returns "" if there is none.
func WhyNoValue(datum *sexp.Node) string {
	if warning := numberWarning(datum); warning != nil {
		return warning.Message
	}
	for i := range datum.Children() {
		if why := WhyNoValue(&datum.Children()[i]); why != "" {
			return why
		}
	}
	return ""
}
