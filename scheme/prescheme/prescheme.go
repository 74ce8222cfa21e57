// Package prescheme checks, compiles and runs PreScheme, the systems dialect of Scheme that Oliva and
// Wand's report "A Verified Run-Time Structure for Pure PreScheme" defines.
//
// Start with [Check]. A proper [Program] is lowered to Pure PreScheme, in which every call is a jump,
// and from there to the report's byte code, to Piton or to C.
package prescheme

import (
	"sync"

	"piton-lsp/scheme"
	"piton-lsp/scheme/prescheme/check"
	"piton-lsp/scheme/prescheme/internal/lower"
	"piton-lsp/syntax/source"
)

// A Program is a checked file, with its diagnostics and types.
type Program struct {
	*check.Info
	suite func() *lower.Suite
}

// Check reads and checks a file.
func Check(file *source.File) *Program {
	info := check.Check(scheme.Parse(file, scheme.PreScheme))
	if info.Proper {
		checkLimits(info)
	}
	return &Program{info, sync.OnceValue(func() *lower.Suite { return lower.NewSuite(info) })}
}
