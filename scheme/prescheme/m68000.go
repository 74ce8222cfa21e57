package prescheme

import (
	"piton-lsp/scheme/prescheme/internal/to68000"
	"piton-lsp/syntax/source"
)

// M68000Listing returns the program as one file for the GNU assembler, to run under Linux on a Motorola
// 68000, and the source of its lines as [Pure.CListing] does. Its output, exit status and failures are
// those of [Pure.C]. The heap has so many words, or 2^26 if that is 0.
func (p *Pure) M68000Listing(heapWords int) (string, []source.Span) {
	return to68000.Compile(p.program, heapWords)
}
