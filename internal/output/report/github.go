package report

import (
	"fmt"
	"io"
	"path/filepath"
	"strings"

	"piton-lsp/internal/shared/sourcemap"
	"piton-lsp/syntax/words"
)

// GitHub decodes only these escapes. Any other control character is spelt out, as on a terminal.
var (
	dataEscapes     = strings.NewReplacer("%", "%25", "\r", "%0D", "\n", "%0A", "\t", `\t`)
	propertyEscapes = strings.NewReplacer(":", "%3A", ",", "%2C")
)

func annotationData(text string) string { return words.Printable(dataEscapes.Replace(text)) }

// withOrigin adds to a message the place that a source map gave, since an annotation has no related places.
func withOrigin(d Diagnostic) string {
	if len(d.Related) == 0 || !strings.HasPrefix(d.Related[0].Message, sourcemap.NoteStart) {
		return d.Message
	}
	origin := d.Related[0]
	return fmt.Sprintf("%s (%s %s:%d)", d.Message, sourcemap.NoteStart, filepath.ToSlash(origin.File), origin.Line)
}

// WriteAnnotations prints a check as GitHub workflow commands. What was left out comes first,
// because GitHub shows only the first few annotations of a step.
func WriteAnnotations(w io.Writer, check Check) error {
	var out strings.Builder
	for _, unread := range check.Unread {
		fmt.Fprintf(&out, "::error title=not checked::%s\n", annotationData(unread.Message))
	}
	if check.Omitted > 0 {
		fmt.Fprintf(&out, "::warning title=omitted::%s\n", annotationData(check.omission()))
	}
	for _, d := range check.Diagnostics {
		file := propertyEscapes.Replace(annotationData(filepath.ToSlash(d.File)))
		fmt.Fprintf(&out, "::%s file=%s,line=%d,col=%d,endLine=%d,endColumn=%d,title=%s::%s\n",
			level(d, "notice"), file, d.Line, d.Column, d.EndLine, d.EndColumn, d.Code, annotationData(withOrigin(d)))
	}
	_, err := io.WriteString(w, out.String())
	return err
}
