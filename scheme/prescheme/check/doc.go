// Package check decides whether a parsed file is a PreScheme program, and infers its types.
//
// PreScheme is the part of Scheme that can run with no type tags, no closures and a stack of fixed
// size. [Check] enforces that in five passes:
//
//   - forms.go refuses what Scheme has and PreScheme lacks, such as lists and rest parameters.
//   - infer.go and call.go give every variable and expression one type.
//   - space.go refuses recursion other than by tail calls.
//   - capture.go refuses a procedure that is used as a value and would need a closure.
//   - order.go refuses the use of a global before its definition has run.
//
// Before the last four, procedures.go gathers the facts about each lambda that they share, such as its
// calls and its free variables.
//
// Types are inferred by unification over a union-find structure (term.go), as in Hindley-Milner
// inference but without polymorphism: a procedure has the same type at every call. Each type
// remembers the place that it came from, so that an error can show both sides of a mismatch.
//
// An editor runs the checker on every change, often on broken text, and that shapes the design. Each
// pass takes time roughly in proportion to the program. And one mistake should give one error: the
// passes skip what has been reported, and blame.go merges type errors that have the same cause.
package check
