package prescheme

import "piton-lsp/scheme/prescheme/internal/toc"

// C returns the program as one C11 file, whose exit status is the answer modulo 256.
// Only a run without a failure is promised anything: the C checks no arithmetic and no index.
func (p *Pure) C() string { return toc.Compile(p.program) }
