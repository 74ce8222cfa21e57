package words

import "strings"

// TopLast and TopFirst mark the top of a stack that is written with its top on the right, or on the left.
const (
	TopLast  = " ←top"
	TopFirst = "top→ "
)

// Stack joins cells that come deepest first, and marks the top if there are several.
func Stack(cells []string) string {
	if len(cells) < 2 {
		return strings.Join(cells, "")
	}
	return strings.Join(cells, " ") + TopLast
}
