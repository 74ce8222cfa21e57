// Package names finds the names of a Scheme program that nothing binds, and those that nothing uses.
//
// Both Schemes call it from their checkers: [Unbound] with their own standard names, and [Unused].
package names

import (
	"cmp"
	"iter"
	"maps"
	"slices"

	"piton-lsp/scheme"
	"piton-lsp/syntax/diag"
	"piton-lsp/syntax/source"
	"piton-lsp/syntax/words"
)

// MaxNotes bounds the related places of one kind that a diagnostic lists.
const MaxNotes = 20

// A Library is what a language binds before the program starts.
type Library struct {
	Has   func(name string) bool
	Names iter.Seq[string]
	// Lacks returns advice about a name that other Schemes have, or "".
	Lacks func(name string) string
}

// Unbound reports each unbound name once, at its first use. It returns the calls whose operator is a
// misspelled keyword: what is inside them means nothing, and is not reported.
func Unbound(program *scheme.Program, library Library, problems *diag.List) map[*scheme.Call]bool {
	// Each search for a spelling reads every name, so only the first few get one.
	const maxSearches = 50
	var unbound []*scheme.Binding
	for _, binding := range program.Bindings {
		if binding.IsFree() && len(binding.Uses) > 0 && !library.Has(binding.Name) {
			unbound = append(unbound, binding)
		}
	}
	if len(unbound) == 0 {
		return nil
	}
	meant := map[*scheme.Binding]string{}
	for _, binding := range unbound[:min(len(unbound), maxSearches)] {
		if library.Lacks(binding.Name) == "" {
			meant[binding] = respell(program, library, binding)
		}
	}
	misspelled, inside := misspelledForms(program, meant)
	for _, binding := range unbound {
		if program.Unresolved[binding.Name].File == nil && !inside[binding] {
			report(binding, library.Lacks(binding.Name), meant[binding], problems)
		}
	}
	return misspelled
}

func report(binding *scheme.Binding, advice, meant string, problems *diag.List) {
	uses := slices.SortedFunc(slices.Values(binding.Uses), func(a, b *scheme.Ref) int { return cmp.Compare(a.At.Start, b.At.Start) })
	switch {
	case advice != "":
		advice = ": " + advice
	case meant != "":
		advice = "; did you mean " + meant + "?"
	}
	d := problems.Add(uses[0].At, diag.UnboundName, "%s is not defined%s", words.Clip(binding.Name, 80), advice)
	for _, use := range uses[1:min(len(uses), MaxNotes)] {
		d.Note(use.At, "it is used here too")
	}
	if meant != "" {
		fix := diag.Fix{Title: words.Printable("Change to " + meant)}
		for _, use := range uses {
			fix.Edits = append(fix.Edits, source.Edit{Span: use.At, Text: meant})
		}
		d.Fixes = append(d.Fixes, fix)
	}
}

// respell returns the name, visible at every use, of which an unbound one is a slip, or "".
func respell(program *scheme.Program, library Library, unbound *scheme.Binding) string {
	all := unbound.Uses[0].At
	for _, use := range unbound.Uses {
		all.Start = min(all.Start, use.At.Start)
		all.End = max(all.End, use.At.End)
	}
	var candidates []string
	for _, binding := range slices.Backward(program.Bindings) {
		if binding.At.File == nil || binding.Scope.File != nil && !binding.Scope.Contains(all) {
			continue
		}
		if binding.Name == "*"+unbound.Name+"*" || unbound.Name == "*"+binding.Name+"*" {
			return binding.Name
		}
		candidates = append(candidates, binding.Name)
	}
	// In a short name any key is near another: the standard + is not what a missing n+ meant.
	const shortestStandard = 3
	if len(unbound.Name) >= shortestStandard || unbound.Name == "fi" {
		for form := range scheme.Forms(program.Language) {
			candidates = append(candidates, form.Name)
		}
		candidates = slices.AppendSeq(append(candidates, "else"), library.Names)
	}
	if near := words.Nearest(unbound.Name, slices.Values(candidates)); near != unbound.Name {
		return near
	}
	return ""
}

// misspelledForms finds the calls of a misspelled keyword, and the other variables named inside them.
func misspelledForms(program *scheme.Program, meant map[*scheme.Binding]string) (map[*scheme.Call]bool, map[*scheme.Binding]bool) {
	keywords := map[string]bool{}
	for form := range scheme.Forms(program.Language) {
		keywords[form.Name] = true
	}
	if !slices.ContainsFunc(slices.Collect(maps.Values(meant)), func(name string) bool { return keywords[name] }) {
		return nil, nil
	}
	calls, inside := map[*scheme.Call]bool{}, map[*scheme.Binding]bool{}
	noteInside := func(e scheme.Expr) bool {
		if ref, ok := e.(*scheme.Ref); ok && !keywords[meant[ref.Binding]] {
			inside[ref.Binding] = true
		}
		return true
	}
	program.Inspect(func(e scheme.Expr) bool {
		call, ok := e.(*scheme.Call)
		if !ok {
			return true
		}
		if operator, ok := call.Operator.(*scheme.Ref); !ok || !keywords[meant[operator.Binding]] {
			return true
		}
		calls[call] = true
		scheme.Inspect(call, noteInside)
		return false
	})
	return calls, inside
}
