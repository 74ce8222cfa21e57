package usertests

import (
	"piton-lsp/piton/proper"
	"piton-lsp/piton/reader"
	"piton-lsp/syntax/diag"
	"piton-lsp/syntax/source"
)

// explainReversal adds to a failed :temp-stk expectation that it has the right values in the
// opposite order, if so. The stack comes from the bottom.
func explainReversal(d *diag.Diagnostic, test *proper.Test, stack objects) {
	if stack.Len != len(test.Temp) {
		return
	}
	for i, want := range test.Temp {
		if !want.Equal(stack.At(i)) {
			return
		}
	}
	d.Message += "; the same values in reverse order: :temp-stk lists the top first"
	if edits := reverseClause(test.TempSpan, stack.Len); edits != nil {
		d.Fixes = append(d.Fixes, diag.Fix{Title: "Reverse the expected stack", Edits: edits})
	}
}

// reverseClause swaps the values of a clause as they are written, so that its layout and comments
// stay. It returns nil unless each of the count values is written out.
func reverseClause(clause source.Span, count int) []source.Edit {
	forms := reader.Read(source.NewFile(clause.File.Name, clause.Text())).Forms
	if len(forms) != 1 || len(forms[0].Items()) != count+1 {
		return nil
	}
	values := forms[0].Items()[1:]
	var edits []source.Edit
	for i := range values {
		at := source.Span{File: clause.File, Start: clause.Start + values[i].Start, End: clause.Start + values[i].End}
		edits = append(edits, source.Edit{Span: at, Text: values[count-1-i].Text()})
	}
	return edits
}
