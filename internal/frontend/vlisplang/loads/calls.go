package loads

import (
	"slices"

	"piton-lsp/scheme"
	"piton-lsp/syntax/sexp"
	"piton-lsp/syntax/source"
)

// A Path is a file's name, written out as the first operand of a call.
type Path struct {
	At   source.Span
	Text string
}

// In returns the paths that a program gives to the standard load. It also reports whether those are
// all: they are not if it computes a path, or passes load as a value.
func In(program *scheme.Program) (paths []Path, areAll bool) { return pathsGivenTo(program, "load") }

// pathsGivenTo is [In] for any standard procedures.
func pathsGivenTo(program *scheme.Program, procedures ...string) (paths []Path, areAll bool) {
	isWanted := func(binding *scheme.Binding) bool {
		return binding.IsFree() && slices.Contains(procedures, binding.Name)
	}
	uses := 0
	for _, binding := range program.Bindings {
		if isWanted(binding) {
			uses += len(binding.Uses)
		}
	}
	if uses == 0 {
		return nil, true
	}
	program.Inspect(func(e scheme.Expr) bool {
		if call, ok := e.(*scheme.Call); ok && len(call.Operands) > 0 {
			operator, _ := call.Operator.(*scheme.Ref)
			path, _ := call.Operands[0].(*scheme.Const)
			if operator != nil && isWanted(operator.Binding) && path != nil && path.Datum.Kind == sexp.String {
				paths = append(paths, Path{path.At, scheme.StringValue(path.Datum)})
			}
		}
		return true
	})
	return paths, len(paths) == uses
}

// mayWrite reports whether a program may create the file with a path, before that is loaded.
func mayWrite(program *scheme.Program, path string) bool {
	written, areAll := pathsGivenTo(program, "open-output-file", "call-with-output-file", "with-output-to-file")
	return !areAll || slices.ContainsFunc(written, func(p Path) bool { return p.Text == path })
}

// onlyDefines reports whether a file does nothing but define names and load other files.
func onlyDefines(program *scheme.Program) bool {
	for _, form := range program.Body {
		switch form := form.(type) {
		case *scheme.Define:
		case *scheme.Call:
			if operator, ok := form.Operator.(*scheme.Ref); !ok || operator.Binding.Name != "load" {
				return false
			}
		default:
			return false
		}
	}
	return true
}
