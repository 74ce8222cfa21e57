package terms

import (
	"slices"

	"piton-lsp/piton/contract"
)

// Conjuncts splits truth values at their ANDs, so that a message can name the part that fails. It
// looks inside a LET, and gives each part the bindings:
//
//	(LET ((D 1)) (AND p q))   gives   (LET ((D 1)) p) and (LET ((D 1)) q)
func Conjuncts(all ...*contract.Term) (parts []*contract.Term) {
	for _, t := range all {
		switch t.Op {
		case contract.And:
			parts = append(parts, Conjuncts(t.Args...)...)
		case contract.Let:
			last := len(t.Args) - 1
			for _, part := range Conjuncts(t.Args[last]) {
				args := append(slices.Clone(t.Args[:last]), part)
				parts = append(parts, &contract.Term{Op: contract.Let, Span: part.Span, Args: args})
			}
		default:
			parts = append(parts, t)
		}
	}
	return parts
}

// IsAboutResults reports whether a contract goes beyond plain terms in :requires and :ensures.
func IsAboutResults(c *contract.Contract) bool {
	isRich := func(t *contract.Term) bool { return !IsPlain(t) }
	return c.HasChanges || len(c.Invariants) > 0 || slices.ContainsFunc(c.Requires, isRich) || slices.ContainsFunc(c.Ensures, isRich)
}
