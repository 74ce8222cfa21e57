package main

import (
	"fmt"
	"strings"

	"piton-lsp/scheme/prescheme/primitive"
)

const proceduresMark = "<!-- The rest is generated from the table of primitives by \"go generate ./...\". -->\n"

// withProcedures replaces what follows the mark in PreScheme's page.
func withProcedures(old string) string {
	prose, _, _ := strings.Cut(old, proceduresMark)
	var page strings.Builder
	page.WriteString(prose + proceduresMark + "\n| Procedure | Type | Meaning |\n|---|---|---|\n")
	for op := range primitive.All() {
		info := op.Info()
		call, operandTypes := info.Name, ""
		for i, parameter := range info.Parameters {
			switch {
			case i < info.Required:
				call += " " + parameter.Name
			case info.Variadic:
				call += " " + parameter.Name + " …"
			default:
				call += " [" + parameter.Name + "]"
			}
			operandTypes += parameter.Type.String() + " "
		}
		if info.Variadic && info.Required == len(info.Parameters) {
			call += " …"
		}
		fmt.Fprintf(&page, "| `(%s)` | %s→ %s | %s |\n", call, operandTypes, info.Result, info.Doc)
	}
	for name, value := range primitive.Constants() {
		fmt.Fprintf(&page, "| `%s` | Int | The constant %d. |\n", name, value)
	}
	return page.String()
}
