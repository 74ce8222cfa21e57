package main

import (
	"piton-lsp/internal/host/config"
	"piton-lsp/internal/language"
	"piton-lsp/syntax/diag"
	"piton-lsp/syntax/source"
)

// warnOfSourceMaps prints the one warning that a command other than check reports, since without it
// the user could not tell why a failure or a profile lacks the source's places.
func (a *app) warnOfSourceMaps(path string, doc language.Document) {
	for _, d := range doc.Findings().Diagnostics {
		if d.Code != diag.BadSourceMap {
			continue
		}
		// A mistake in the severities is for check to report.
		severities, _ := config.For(source.Disk, path, nil)
		d.Configure(severities)
		if d.Severity != diag.Off {
			a.printer(a.stderr).Diagnostic(d)
		}
	}
}
