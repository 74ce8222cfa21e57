package names

import (
	"piton-lsp/internal/shared/intliteral"
	"piton-lsp/scheme"
	"piton-lsp/syntax/diag"
	"piton-lsp/syntax/sexp"
	"piton-lsp/syntax/words"
)

// Oversized warns if a call gives the standard procedure maker a constant length past its limit.
func Oversized(call *scheme.Call, maker string, limit int, problems *diag.List) {
	operator, ok := call.Operator.(*scheme.Ref)
	if !ok || operator.Binding.Name != maker || !operator.Binding.IsFree() || operator.Binding.Assigned || len(call.Operands) == 0 {
		return
	}
	operand := call.Operands[0]
	// A length is often given a name, as in (define size 5000000).
	if ref, ok := operand.(*scheme.Ref); ok && !ref.Binding.Assigned && len(ref.Binding.Definitions) <= 1 {
		operand = ref.Binding.Value()
	}
	constant, ok := operand.(*scheme.Const)
	// A pattern such as #xFFFFFFFF is negative in PreScheme, and VLISP Scheme has its own warning for it.
	if !ok || constant.Datum.Kind != sexp.Number || intliteral.IsNegativePattern(constant.Datum) {
		return
	}
	if length, _ := constant.Datum.Int64(); length > int64(limit) {
		problems.Add(call.Operands[0].Place(), diag.CertainFailure, "%s is given the length %s, past the limit of %s", maker, words.Number(length), words.Number(limit))
	}
}
