package main

import (
	"fmt"
	"strings"

	"piton-lsp/scheme/vlisp/standard"
)

const standardMark = "<!-- The rest is generated from the table of standard procedures by \"go generate ./...\". -->\n"

// withStandardProcedures replaces what follows the mark in VLISP Scheme's page.
func withStandardProcedures(old string) string {
	prose, _, _ := strings.Cut(old, standardMark)
	var page strings.Builder
	page.WriteString(prose + standardMark + "\n| Procedure | Meaning |\n|---|---|\n")
	for procedure := range standard.All() {
		mark := ""
		if procedure.Op.IsPrimitive() {
			mark = " †"
		}
		fmt.Fprintf(&page, "| `%s`%s | %s |\n", procedure.Signature(), mark, strings.ReplaceAll(procedure.Doc, "|", `\|`))
	}
	page.WriteString("\n| Other name | Meaning |\n|---|---|\n")
	for constant := range standard.Constants() {
		syntax := constant.Name
		if constant.IsForm() {
			syntax = "(" + constant.Name + " " + constant.Operands + ")"
		}
		fmt.Fprintf(&page, "| `%s` | %s |\n", syntax, constant.Doc)
	}
	return page.String()
}
