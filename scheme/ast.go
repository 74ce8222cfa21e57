// Package scheme reads what PreScheme and VLISP Scheme have in common, and is the first stage of both.
//
// [Parse] takes a file to a [Program]: a tree of a few core forms, in which each name is resolved
// to its [Binding]. The derived forms, such as cond, do and quasiquote, are rewritten on the way, and
// every node keeps its place. Any text gives a tree: what is ill-formed becomes a diagnostic and a
// [Bad] node. [Format] lays a file out.
package scheme

import (
	"iter"
	"slices"

	"piton-lsp/syntax/diag"
	"piton-lsp/syntax/reader"
	"piton-lsp/syntax/sexp"
	"piton-lsp/syntax/source"
)

// A Program is one file.
type Program struct {
	Syntax *reader.Syntax
	// Body has the top-level forms in order, with each begin spliced in. Only here is there a *Define.
	Body  []Expr
	Tests []*Test
	// Bindings has every variable in the order in which it was first met, defined or not.
	Bindings []*Binding
	// Keywords are the places where a word is syntax, and no variable.
	Keywords []source.Span
	// Problems includes the reader's.
	Problems diag.List
	// Unresolved gives the first place of each word that stands in ill-formed text, where it may
	// be meant to bind a name or to use one.
	Unresolved map[string]source.Span
	Language   Language
}

// Inspect calls [Inspect] on each form, and then on the expressions of each test.
func (p *Program) Inspect(visit func(Expr) bool) {
	for _, form := range p.Body {
		Inspect(form, visit)
	}
	for _, test := range p.Tests {
		Inspect(test.Actual, visit)
		Inspect(test.Expected, visit)
	}
}

// A Binding is a variable. Two bindings may share a name; they are told apart by identity.
type Binding struct {
	Name string
	// Index is its place in the program's Bindings, by which a pass can keep facts in a slice.
	Index int
	Kind  BindingKind
	// Assigned is set if a set! has it as its target.
	Assigned bool
	// At is the name where it is first bound. It is nowhere for a global that the file does not
	// define, and for a variable that a derived form brings in.
	At source.Span
	// Scope is the text in which a local can be named. A global has one only in a Pure PreScheme form.
	Scope source.Span
	// Owner is the procedure whose call makes a local, or nil at top level.
	Owner *Lambda
	// Definitions are those of a global. With none, it is a standard procedure or else unbound.
	Definitions []*Define
	// Init is the expression that a local is bound to, and nil for a parameter.
	Init Expr
	// Uses are its references and assignments, in the order in which they were parsed.
	Uses []*Ref
}

// Value returns the expression that first gives a variable its value, or nil.
func (b *Binding) Value() Expr {
	if len(b.Definitions) > 0 {
		return b.Definitions[0].Value
	}
	return b.Init
}

// Procedure returns the lambda that a variable always holds, or nil.
func (b *Binding) Procedure() *Lambda {
	if b.Assigned || len(b.Definitions) > 1 {
		return nil
	}
	lambda, _ := b.Value().(*Lambda)
	return lambda
}

// IsFree reports whether the file does not bind the name, which is then standard or unbound.
func (b *Binding) IsFree() bool { return b.Kind == Global && len(b.Definitions) == 0 }

// BindingKind says how a variable is bound.
type BindingKind uint8

// The kinds of binding.
const (
	Global BindingKind = iota
	Parameter
	Local
)

// An Expr is one of the pointer types below.
type Expr interface {
	// Place returns the text that the expression stands for.
	Place() source.Span
}

// Node is the part that every expression has.
type Node struct{ At source.Span }

// Place implements Expr.
func (n *Node) Place() source.Span { return n.At }

type (
	// Bad stands for text that has been reported, so later stages stay quiet about it.
	// Parts are the expressions that could be made out inside it. If it is a top-level definition of
	// a macro, Macro is that name.
	Bad struct {
		Node
		Parts []Expr
		Macro string
	}
	// Unspecified is the value of a missing arm.
	Unspecified struct{ Node }
	// A Const is a literal or a quoted datum. See [StringValue] for a string's characters.
	// In VLISP Scheme, a part of the kind Opaque is a number that the machine cannot hold, such as 1.5.
	Const struct {
		Node
		Datum *sexp.Node
	}
	// A Ref names a variable. Writes is set in the target of a Set. Implicit is set if a derived
	// form made it, so that its place does not spell the name.
	Ref struct {
		Node
		Binding          *Binding
		Writes, Implicit bool
	}
	// A Standard is a standard procedure that a derived form needs, whatever the program has bound
	// to the name. It is cons, append, list->vector, make-promise or the library's own %cons-stream,
	// and never occurs in PreScheme.
	Standard struct {
		Node
		Name string
	}
	// A Set is an assignment.
	Set struct {
		Node
		Target *Ref
		Value  Expr
	}
	// A Define gives a global its value. Integrable is the wish to inline it.
	Define struct {
		Node
		Binding    *Binding
		NameAt     source.Span
		Value      Expr
		Integrable bool
	}
	// An If has an *Unspecified for an arm that is missing.
	If struct {
		Node
		Test, Then, Else Expr
	}
	// A Logical is an and, or else an or, of two items or more.
	Logical struct {
		Node
		IsAnd bool
		Items []Expr
		// Clause is nowhere, unless this is the or that a cond makes of a clause with only a test.
		// Then it is that clause, and the items are the test and the rest of the cond.
		Clause source.Span
	}
	// A Case has a nil Else if it has no such clause.
	Case struct {
		Node
		Key     Expr
		Clauses []Clause
		Else    Expr
	}
	// A Begin has two items or more.
	Begin struct {
		Node
		Items []Expr
	}
	// A Lambda makes a procedure. Binding is the variable that it is the initial value of, or nil.
	// Parent is the procedure around it, or nil. Rest is nil unless it takes any number of arguments.
	// Loop is set if a named let or a do made it.
	Lambda struct {
		Node
		Binding    *Binding
		Parent     *Lambda
		Parameters []*Binding
		Rest       *Binding
		Loop       bool
		Body       Expr
	}
	// A Let binds locals to their Inits. A let* is a Let for each variable. A letrec, a named let, a do
	// and a body's inner definitions are Recursive; only the last are also Sequential, so that each
	// variable has its value before the next Init is evaluated. An expression that stands before an inner
	// definition is the Init of a variable that has no place.
	Let struct {
		Node
		Bindings              []*Binding
		Recursive, Sequential bool
		Body                  Expr
	}
	// A Call evaluates its operands from left to right, and then its operator. Tail is set if it is the
	// last thing that its procedure, or the program, does. Implicit is set if a derived form made it.
	Call struct {
		Node
		Operator       Expr
		Operands       []Expr
		Tail, Implicit bool
	}
)

// LoopStart returns the first call of the loop that a named let or a do has made, or nil for any other Let.
func (l *Let) LoopStart() *Call {
	if loop, ok := l.Bindings[0].Init.(*Lambda); ok && loop.Loop {
		return l.Body.(*Call)
	}
	return nil
}

// A Clause is one of a Case.
type Clause struct {
	Keys []sexp.Node
	Body Expr
}

// Children yields the expressions directly inside one, in the order of evaluation.
func Children(e Expr) iter.Seq[Expr] {
	return func(yield func(Expr) bool) { eachChild(e, yield) }
}

// eachChild reports whether yield has taken every child.
func eachChild(e Expr, yield func(Expr) bool) bool {
	switch e := e.(type) {
	case *Bad:
		return each(e.Parts, yield)
	case *Set:
		return yield(e.Value) && yield(e.Target)
	case *Define:
		return yield(e.Value)
	case *If:
		return yield(e.Test) && yield(e.Then) && yield(e.Else)
	case *Logical:
		return each(e.Items, yield)
	case *Case:
		return yield(e.Key) && !slices.ContainsFunc(e.Clauses, func(clause Clause) bool { return !yield(clause.Body) }) &&
			(e.Else == nil || yield(e.Else))
	case *Begin:
		return each(e.Items, yield)
	case *Lambda:
		return yield(e.Body)
	case *Let:
		return !slices.ContainsFunc(e.Bindings, func(binding *Binding) bool { return !yield(binding.Init) }) && yield(e.Body)
	case *Call:
		return each(e.Operands, yield) && yield(e.Operator)
	}
	return true
}

func each(exprs []Expr, yield func(Expr) bool) bool {
	for _, e := range exprs {
		if !yield(e) {
			return false
		}
	}
	return true
}

// Inspect calls visit with an expression and, as long as it returns true, with those inside.
func Inspect(e Expr, visit func(Expr) bool) {
	var inspect func(Expr) bool
	inspect = func(e Expr) bool { return !visit(e) || eachChild(e, inspect) }
	inspect(e)
}

// markTail marks the calls in tail position, given that an expression is in it.
func markTail(e Expr) {
	switch e := e.(type) {
	case *Call:
		e.Tail = true
	case *If:
		markTail(e.Then)
		markTail(e.Else)
	case *Logical:
		markTail(e.Items[len(e.Items)-1])
	case *Case:
		for _, clause := range e.Clauses {
			markTail(clause.Body)
		}
		markTail(e.Else)
	case *Begin:
		markTail(e.Items[len(e.Items)-1])
	case *Let:
		markTail(e.Body)
	}
}
