package check

import (
	"slices"
	"strings"

	"piton-lsp/scheme"
	"piton-lsp/scheme/internal/names"
	"piton-lsp/scheme/prescheme/primitive"
)

var library = names.Library{
	Has:   func(name string) bool { return primitive.Named(name) != primitive.None || isConstant(name) },
	Names: builtInNames,
	Lacks: Lacks,
}

func builtInNames(yield func(string) bool) {
	for op := range primitive.All() {
		if !yield(op.String()) {
			return
		}
	}
	for name := range primitive.Constants() {
		if !yield(name) {
			return
		}
	}
}

func isConstant(name string) bool {
	for constant := range primitive.Constants() {
		if constant == name {
			return true
		}
	}
	return false
}

// primitiveOf returns the primitive that an expression names, unless the program has bound the name.
func primitiveOf(e scheme.Expr) primitive.Op {
	if ref, ok := e.(*scheme.Ref); ok && ref.Binding.IsFree() {
		return primitive.Named(ref.Binding.Name)
	}
	return primitive.None
}

// missing lists names that a Scheme programmer will try but PreScheme lacks, with advice for each
// group.
var missing = []struct{ names, advice string }{
	{"cons car cdr cadr list null? pair? append length map for-each reverse set-car! set-cdr!", "PreScheme has no lists; keep data in a vector, from make-vector"},
	{"display print write-string", "PreScheme prints with write-int, write-char and, for a string, write"},
	{"eq? eqv? equal?", "PreScheme compares with =, char=? and addr="},
	{"/ modulo", "PreScheme divides with quotient and remainder"},
	{"even? odd? min max expt gcd sqrt", "PreScheme does not have this procedure of Scheme's, but you can define it"},
	{"arithmetic-shift arithmetic-shift-right shift-right logical-shift-left lshr", "PreScheme scales a number with ashl and ashr, which round toward 0, and moves bits with shift-left and logical-shift-right"},
	{"wrapping-add wrapping-sub wrapping-subtract wrapping-mul wrapping-multiply", "PreScheme's arithmetic modulo 2^32 is wrapping+, wrapping- and wrapping*"},
	{"vector-length", "a PreScheme vector does not know its length; keep that in a variable"},
	{"vector", "PreScheme makes a vector with make-vector, and fills it with vector-set!"},
	{"string-ref string-length string-append string=? make-string number->string", "a PreScheme string can only be written, or name a file"},
	{"error", `PreScheme fails with (err n "why")`},
	{"apply call/cc call-with-current-continuation", "a PreScheme procedure can only be called, with a fixed number of arguments"},
	{"true false nil", "the truth values are #t and #f"},
	{"else", "it has a meaning only at the start of the last clause of a cond or case"},
}

// Lacks says what to use in place of a name that other Schemes have, or returns "".
func Lacks(name string) string {
	for _, group := range missing {
		// The first test only saves splitting the groups that cannot match.
		if strings.Contains(group.names, name) && slices.Contains(strings.Fields(group.names), name) {
			return group.advice
		}
	}
	return ""
}
