package analysis

import (
	"piton-lsp/piton/reader"
	"piton-lsp/syntax/diag"
	"piton-lsp/syntax/sexp"
	"piton-lsp/syntax/source"
)

// callOption names the text of Options.Call in diagnostics.
const callOption = "--call"

// readCall returns Options.Call as a list of a name and its arguments, or reports why it is none
// and returns nil.
func (a *analyzer) readCall() *sexp.Node {
	text := reader.Read(source.NewFile(callOption, a.options.Call))
	a.reportList(&text.Problems)
	if text.Problems.Errors > 0 {
		return nil
	}
	whole := text.File.Span(0, len(text.File.Text))
	call := sexp.NewList(text.Forms, 0, whole)
	if len(text.Forms) == 1 && text.Forms[0].IsCons() {
		call = text.Forms[0]
	}
	if call.Head() == "" || call.Tail() != nil {
		a.report(diag.New(whole, diag.BadDirective, "a call is a program's name and then its arguments, as in GCD (NAT 9) (NAT 4)"))
		return nil
	}
	return &call
}
