package prescheme

import (
	"cmp"
	"slices"

	"piton-lsp/scheme"
	"piton-lsp/scheme/internal/names"
	"piton-lsp/scheme/prescheme/check"
	"piton-lsp/scheme/prescheme/internal/lower"
	"piton-lsp/syntax/diag"
	"piton-lsp/syntax/limits"
)

// checkLimits adds to a proper program's diagnostics what the compiler or the machines would refuse for its size.
func checkLimits(info *check.Info) {
	var all diag.List
	if refusal := lower.TooLarge(info.Program); refusal != nil {
		all.Append(*refusal)
		info.Proper = false
	}
	info.Program.Inspect(func(e scheme.Expr) bool {
		if call, ok := e.(*scheme.Call); ok {
			names.Oversized(call, "make-vector", limits.Words, &all)
		}
		return true
	})
	if len(all.Items) == 0 {
		return
	}
	all.Append(info.Diagnostics...)
	slices.SortStableFunc(all.Items, func(a, b diag.Diagnostic) int { return cmp.Compare(a.Span.Start, b.Span.Start) })
	info.Diagnostics = all.Items
	info.Omitted += all.Omitted
}
