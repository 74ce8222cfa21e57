// Package intliteral says which Int a number in PreScheme source stands for.
//
// Checksums and hashes give their constants as patterns of 32 bits, such as #xEDB88320. So a number in
// base 2, 8 or 16 that has no sign may use all 32 bits, and the top one is then the Int's sign. A decimal
// number, or one with a sign, means just what it says, and must fit.
package intliteral

import (
	"math"
	"strings"

	"piton-lsp/syntax/sexp"
)

// Value returns the Int that a datum stands for, if there is one.
func Value(datum *sexp.Node) (value int32, isInt bool) {
	n, isNumber := datum.Int64()
	value = int32(n)
	if isNumber && int64(value) == n || IsNegativePattern(datum) {
		return value, true
	}
	return 0, false
}

// IsNegativePattern reports whether a datum is a pattern of 32 bits whose top bit is set. Such a datum
// is the only kind whose Int differs from the number that it spells.
func IsNegativePattern(datum *sexp.Node) bool {
	n, isNumber := datum.Int64()
	if !isNumber || n <= math.MaxInt32 || n > math.MaxUint32 {
		return false
	}
	// The reader has dropped the prefixes #d and #e, so a # can only start #b, #o or #x.
	spelling := datum.Atom()
	return strings.HasPrefix(spelling, "#") && !strings.Contains(spelling, "+")
}
