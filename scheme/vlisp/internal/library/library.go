// Package library has the standard procedures that are written in Scheme, in the .scm files beside it.
//
// [Procedure] parses one definition alone, so a compilation pays only for those that its program reaches.
// For that, each is a procedure, and starts a line with "(define (". A name that starts with % is the
// library's own. The library keeps no state, since each image has its own copy.
package library

import (
	"embed"
	"fmt"
	"io/fs"
	"strings"
	"sync"

	"piton-lsp/scheme"
	"piton-lsp/scheme/vlisp/sbc"
	"piton-lsp/scheme/vlisp/standard"
	"piton-lsp/syntax/source"
)

//go:embed *.scm
var files embed.FS

// definitions has the text of each procedure, by its name.
var definitions = sync.OnceValue(func() map[string]string {
	const opening = "\n(define ("
	texts := map[string]string{}
	entries, _ := fs.ReadDir(files, ".")
	for _, entry := range entries {
		data, _ := files.ReadFile(entry.Name())
		for _, rest := range strings.Split(string(data), opening)[1:] {
			texts[rest[:strings.IndexAny(rest, " )")]] = rest
		}
	}
	return texts
})

// Primitive returns the opcode of a standard procedure or of one of the library's own, if it has one.
func Primitive(name string) (sbc.Op, bool) {
	if procedure := standard.Named(name); procedure != nil {
		return procedure.Op, procedure.Op.IsPrimitive()
	}
	for op := sbc.CallCC; op.IsPrimitive(); op++ {
		if op.String() == name {
			return op, true
		}
	}
	return 0, false
}

// parsed has the *scheme.Lambda of each name that has been asked for.
var parsed sync.Map

// Procedure returns the definition of a name that is no primitive, which must not be changed.
// The tests show that there is one.
func Procedure(name string) *scheme.Lambda {
	lambda, isKnown := parsed.Load(name)
	if !isKnown {
		lambda = parse(name)
		parsed.Store(name, lambda)
	}
	return lambda.(*scheme.Lambda)
}

func parse(name string) *scheme.Lambda {
	text := "(define (" + definitions()[name]
	if isSelector(name) {
		text = selector(name)
	}
	program := scheme.Parse(source.NewFile("library", text), scheme.VLISP)
	if len(program.Problems.Items) > 0 || len(program.Body) != 1 {
		panic(fmt.Sprintf("the library's %s is missing or ill-formed: %v", name, program.Problems.Items))
	}
	return program.Body[0].(*scheme.Define).Value.(*scheme.Lambda)
}

// isSelector reports whether a name is one of caar to cddddr.
func isSelector(name string) bool {
	return len(name) > 3 && name[0] == 'c' && strings.Trim(name[1:], "ad") == "r"
}

// selector writes the definition of one of caar to cddddr.
func selector(name string) string {
	path, tests := "x", ""
	for i := len(name) - 2; i > 0; i-- {
		tests += " (pair? " + path + ")"
		path = fmt.Sprintf("(c%cr %s)", name[i], path)
	}
	return fmt.Sprintf(`(define (%s x) (if (and%s) %s (%%error "%[1]s needs a pair that has a %[1]s, but found" x)))`, name, tests, path)
}
