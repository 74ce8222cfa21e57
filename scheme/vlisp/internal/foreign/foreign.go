// Package foreign knows the well-known names that VLISP Scheme lacks, and what to use in their place.
//
// The names are those of R7RS, MIT Scheme, Racket, Guile, and the textbook "Structure and Interpretation of
// Computer Programs" (SICP). Where those disagree on what a name means, the advice gives no replacement.
package foreign

import (
	"strings"
	"sync"
)

// Advice says that this Scheme lacks a name, and what it has in its place. It returns "" for any other name.
func Advice(name string) string { return byName()[name] }

// IsKeyword reports whether a name with advice is that of a form whose items are not all expressions.
func IsKeyword(name string) bool {
	switch name {
	case "letrec*", "named-lambda", "case-lambda", "receive", "guard", "with-handlers", "fluid-let", "parameterize",
		"define-struct", "define-structure", "struct", "stream-cons", "amb", "match", "while":
		return true
	}
	return false
}

var byName = sync.OnceValue(func() map[string]string {
	index := map[string]string{}
	for _, group := range explanations {
		for name := range strings.FieldsSeq(group.names) {
			index[name] = group.advice
		}
	}
	for _, group := range replacements {
		for name := range strings.FieldsSeq(group.names) {
			index[name] = "this Scheme does not have it; use " + group.advice
		}
	}
	return index
})

type group struct{ names, advice string }

// replacements has the names for which a name or a short expression does the same.
var replacements = []group{
	{"1+ add1 inc", "(+ n 1)"},
	{"-1+ 1- sub1 dec", "(- n 1)"},
	{"square sqr", "(* n n)"},
	{"cube", "(* n n n)"},
	{"exact", "inexact->exact"},
	{"exact-integer?", "integer?"},
	{"truncate-quotient", "quotient"},
	{"truncate-remainder", "remainder"},
	{"floor-remainder", "modulo"},
	{"random-integer", "random"},
	{"identity", "(lambda (x) x)"},
	{"void", "(if #f #f) for a value that does not matter"},
	{"false?", "not"},
	{"boolean=? symbol=?", "eq?"},
	{"null empty", "'()"},
	{"empty?", "null?"},
	{"cons?", "pair?"},
	{"atom?", "(not (pair? x))"},
	{"first", "car"},
	{"rest", "cdr"},
	{"second", "cadr"},
	{"third", "caddr"},
	{"fourth", "cadddr"},
	{"last", "(car (reverse items))"},
	{"last-pair", "(list-tail items (- (length items) 1))"},
	{"mcons", "cons"},
	{"mcar", "car"},
	{"mcdr", "cdr"},
	{"set-mcar!", "set-car!"},
	{"set-mcdr!", "set-cdr!"},
	{"list-copy", "(append items '())"},
	{"make-list", "(vector->list (make-vector k fill))"},
	{"list-set!", "(set-car! (list-tail items k) value)"},
	{"append!", "append, which makes a new list"},
	{"reverse!", "reverse, which makes a new list"},
	{"append-map", "(apply append (map f items))"},
	{"sort! list-sort merge-sort stable-sort", "(sort items less?), which makes a sorted copy"},
	{"vector-map", "(list->vector (map f (vector->list v)))"},
	{"vector-for-each", "(for-each f (vector->list v))"},
	{"string-null?", `(string=? text "")`},
	{"string-upcase", "(list->string (map char-upcase (string->list text)))"},
	{"string-downcase", "(list->string (map char-downcase (string->list text)))"},
	{"symbol-append", "(string->symbol (string-append (symbol->string a) (symbol->string b)))"},
	{"symbol<?", "(string<? (symbol->string a) (symbol->string b))"},
	{"string-join", "string-append"},
	{"make-initialized-vector build-vector", "make-vector, and a do loop with vector-set!"},
	{"vector-copy", "(list->vector (vector->list v))"},
	{"cons* list*", "cons"},
	{"except-last-pair", "(reverse (cdr (reverse items)))"},
	{"drop", "list-tail"},
	{"exact-nonnegative-integer?", "(and (integer? x) (>= x 0))"},
	{"exact-rational?", "rational?"},
	{"fresh-line", "newline"},
	{"while", "do, or a named let"},
	{"match", "cond or case"},
	{"stream-car stream-first", "(car stream)"},
	{"stream-cdr stream-rest", "(force (cdr stream))"},
	{"stream-cons", "cons-stream"},
	{"stream-nil empty-stream", "the-empty-stream"},
	{"empty-stream? stream-empty?", "stream-null?"},
	{"write-string", "display"},
	{"displayln", "display, and then newline"},
	{"write-line print println pp pretty-print printf", "display or write, and newline"},
	{"format", "display, or string-append and number->string"},
	{"flush-output flush-output-port", "force-output"},
	{"call-with-escape-continuation call/ec", "call/cc"},
	{"assert", `(if (not test) (error "what went wrong"))`},
	{"check-equal? check-expect test-equal", "(:test name expression expected)"},
	{"letrec*", "definitions at the start of a body"},
	{"named-lambda", "define or lambda"},
	{"case-lambda", "(lambda arguments …), and look at the length of that list"},
	{"get-internal-run-time gettimeofday real-time current-time current-second current-jiffy current-milliseconds current-inexact-milliseconds get-internal-real-time", "runtime, which counts steps"},
}

// explanations has the names for which nothing does quite the same.
var explanations = []group{
	{"exact->inexact inexact exp log sin cos tan asin acos atan angle make-polar make-rectangular", "this Scheme has only exact integers"},
	{"values call-with-values receive", "a procedure of this Scheme gives one value; return a list"},
	{"eval dynamic-wind interaction-environment scheme-report-environment system-global-environment user-initial-environment", "this Scheme is R4RS, which does not have it"},
	{"define-syntax syntax-rules define-macro", "this Scheme has no macros; write a procedure, and wrap an operand in a lambda to delay it"},
	{"transcript-on transcript-off", "this Scheme keeps no transcript"},
	{"else", "it has a meaning only at the start of the last clause of a cond or case"},
	{
		"fold fold-left fold-right foldl foldr reduce iota build-list list-index list-head sublist take any every find remove partition count filter-map delete delete-duplicates assq-set! assoc-set! andmap ormap",
		"this Scheme does not have it; define it, as its procedures over lists are map, for-each, filter and sort",
	},
	{
		"stream-ref stream-head stream-tail stream-map stream-filter stream-for-each stream-append stream->list stream-pair?",
		"this Scheme does not have it; define it with cons-stream, car and (force (cdr stream))",
	},
	{
		"make-hash-table make-equal-hash-table make-strong-eqv-hash-table make-hash hash-table-set! hash-table-ref hash-table-ref/default hash-table/get hash-table/put! hash-set! hash-ref hashq-set! hashq-ref",
		"this Scheme has no hash tables; keep a list of pairs, and search it with assoc",
	},
	{"get put", "SICP assumes a table of operations; define it with a list of pairs and assoc"},
	{"amb require", "only SICP's own evaluator has it; this Scheme can backtrack with call/cc"},
	{"gensym generate-uninterned-symbol", "every symbol of this Scheme has a name of its own; make one with string->symbol and a counter"},
	{"trace untrace", "this Scheme does not have it; run --trace prints every step"},
	{"parallel-execute make-thread call-with-new-thread", "this Scheme has no threads"},
	{"raise guard with-exception-handler with-handlers catch throw", "this Scheme has no exceptions; error ends the run, and call/cc can leave a computation"},
	{"fluid-let parameterize make-parameter", "this Scheme has no dynamic binding; use set!, and put the old value back afterwards"},
	{"define-struct define-structure struct", "this Scheme has no records; use a vector or a list"},
	{"provide require-extension load-option", "this Scheme has no modules; load runs another file"},
	{"bitwise-and bitwise-or bitwise-ior bitwise-xor bitwise-not arithmetic-shift", "this Scheme has no operations on bits; use *, quotient and remainder"},
	{"open-input-string open-output-string with-output-to-string call-with-output-string", "this Scheme has no string ports; use string-append and number->string"},
}
