// Package docs holds the manual, so that the binary can print it wherever it is installed.
// It stands beside the pages because Go embeds only files in a package's own folder.
package docs

import (
	"embed"
	"io/fs"
)

//go:embed *.md
var pages embed.FS

// Pages returns the manual's Markdown files. Their names and text may change in any release.
func Pages() fs.FS { return pages }
