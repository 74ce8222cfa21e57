package prescheme

import (
	"piton-lsp/scheme/prescheme/internal/toc"
	"piton-lsp/syntax/source"
)

// C returns the program as one C11 file, whose exit status is the answer modulo 256.
// Only a run without a failure is promised anything: the C checks no arithmetic and no index.
func (p *Pure) C() string {
	text, _ := p.CListing()
	return text
}

// CListing returns the text of [Pure.C], and the source of each of its lines. A line that has no
// source has an empty span or, at the end, none.
func (p *Pure) CListing() (string, []source.Span) { return toc.Compile(p.program) }
