package registry

import (
	"strings"

	"piton-lsp/internal/frontend/machines"
	"piton-lsp/internal/frontend/preschemelang"
	"piton-lsp/syntax/words"
)

// MachinesHelp lists the values of --machine, language by language.
func MachinesHelp() string {
	var parts []string
	for _, lang := range All() {
		info := lang.Info()
		names := machines.Names(info.ID, machines.Run)
		if len(names) > 0 {
			parts = append(parts, words.List(names, "or")+" for "+info.Title)
		}
	}
	return strings.Join(parts, ", ")
}

// OutputsHelp lists the values of --to.
func OutputsHelp() string {
	names := preschemelang.OutputNames()
	names[0] += " (the default)"
	return words.List(names, "or")
}
