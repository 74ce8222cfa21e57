package names

import (
	"strings"

	"piton-lsp/scheme"
	"piton-lsp/syntax/diag"
)

// Unused reports the variables that nothing reads, except those whose names start with _. A procedure
// that is used as a value must take what its callers pass, so its parameters are exempt too.
func Unused(program *scheme.Program, isValue func(*scheme.Lambda) bool, problems *diag.List) {
	UnusedExcept(program, isValue, func(*scheme.Binding) bool { return false }, problems)
}

// UnusedExcept is [Unused] for a file whose variables other files may read.
func UnusedExcept(program *scheme.Program, isValue func(*scheme.Lambda) bool, isReadElsewhere func(*scheme.Binding) bool, problems *diag.List) {
	for _, binding := range program.Bindings {
		switch {
		case binding.At.File == nil || strings.HasPrefix(binding.Name, "_") || program.Unresolved[binding.Name].File != nil:
		case binding.Kind == scheme.Parameter && isValue(binding.Owner) || IsRead(binding) || isReadElsewhere(binding):
		case binding.Assigned:
			problems.Add(binding.At, unusedCode(binding), "%s is assigned, but never read", binding.Name)
		default:
			problems.Add(binding.At, unusedCode(binding), "%s is never used", binding.Name)
		}
	}
}

func unusedCode(binding *scheme.Binding) diag.Code {
	if binding.Kind == scheme.Global {
		return diag.UnusedDefinition
	}
	return diag.UnusedVariable
}

// IsRead reports whether a variable's own file reads it.
// It does not count a procedure's calls of itself, unless it is a loop, which starts itself.
func IsRead(binding *scheme.Binding) bool {
	own := binding.Procedure()
	for _, use := range binding.Uses {
		if !use.Writes && !use.Implicit && (own == nil || own.Loop || !own.At.Contains(use.At)) {
			return true
		}
	}
	return false
}

// DuplicateTests reports each test that has the name of an earlier one.
func DuplicateTests(program *scheme.Program, problems *diag.List) {
	named := map[string]*scheme.Test{}
	for _, test := range program.Tests {
		if first := named[test.Name]; first != nil {
			problems.Add(test.NameAt, diag.DuplicateTest, "another test is named %s", test.Name).Note(first.NameAt, "the first")
		} else {
			named[test.Name] = test
		}
	}
}
