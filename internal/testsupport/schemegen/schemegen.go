// Package schemegen makes random programs in VLISP Scheme, for property tests.
//
// Each expression is made for a type, so a program runs to its answer unless it is asked to slip.
// It always ends: a procedure calls only earlier ones, loops count down, and every entry into an old
// continuation spends fuel. Start with [Program]; the expressions are the patterns in forms.go.
package schemegen

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strconv"
	"strings"
)

// Program returns the source of a program without a failure. A seed always gives the same one.
// It writes output, and reads no input.
func Program(seed uint64) string { return generate(seed, false) }

// Slipped is Program with a few expressions that fail if they are reached.
func Slipped(seed uint64) string { return generate(seed, true) }

const prelude = `(define fuel 6)
(define saved #f)
(define unread #f)
(define (small n) (remainder n 1009))
(define (front items n) (if (and (pair? items) (> n 0)) (cons (car items) (front (cdr items) (- n 1))) '()))
(define (short text) (substring text 0 (min 8 (string-length text))))
(define (spend!) (set! fuel (- fuel 1)) (>= fuel 0))
`

// A kind is the type of an expression, and the letter that asks for one in a pattern.
type kind byte

const (
	integer   kind = 'I' // from -1008 to 1008
	boolean   kind = 'B'
	list      kind = 'L' // of integers: short, proper and mutable
	text      kind = 'S' // short and mutable
	vector    kind = 'V' // of three integers
	procedure kind = 'P' // from an integer to an integer
	command   kind = 'C' // run for its effect
)

type variable struct {
	name string
	kind kind
}

type generator struct {
	random *rand.Rand
	slips  bool
	scope  []variable
	names  int
}

func generate(seed uint64, slips bool) string {
	const definitions, depth = 9, 3
	g := &generator{random: rand.New(rand.NewPCG(seed, 0)), slips: slips}
	kinds := []kind{integer, list, text, vector, procedure, procedure}
	var out strings.Builder
	out.WriteString(prelude)
	for i := range definitions {
		defined := g.fresh(kinds[i%len(kinds)])
		fmt.Fprintf(&out, "(define %s %s)\n", defined.name, g.expression(defined.kind, depth))
		g.scope = append(g.scope, defined)
		if g.random.IntN(2) == 0 {
			out.WriteString(g.expression(command, depth) + "\n")
		}
	}
	out.WriteString(g.expand("(list $I $B $L $S $V)\n", integer, depth+1))
	return out.String()
}

func (g *generator) fresh(of kind) variable {
	g.names++
	return variable{strings.ToLower(string(of)) + strconv.Itoa(g.names), of}
}

func pick[T any](g *generator, from []T) T { return from[g.random.IntN(len(from))] }

func (g *generator) expression(of kind, depth int) string {
	const slipOdds = 150
	switch {
	case g.slips && g.random.IntN(slipOdds) == 0:
		return g.expand(pick(g, slipPatterns), of, 0)
	case depth <= 0 || g.random.IntN(8) == 0:
		return g.leaf(of)
	case g.random.IntN(3) == 0:
		return g.expand(pick(g, anyPatterns), of, depth-1)
	}
	return g.expand(pick(g, patterns[of]), of, depth-1)
}

func (g *generator) visible(of kind) []variable {
	return slices.DeleteFunc(slices.Clone(g.scope), func(v variable) bool { return v.kind != of })
}

func (g *generator) leaf(of kind) string {
	if visible := g.visible(of); len(visible) > 0 && g.random.IntN(4) > 0 {
		return pick(g, visible).name
	}
	return g.expand(pick(g, leafPatterns[of]), of, 0)
}

// expand fills in a pattern, in which T is the kind that the pattern is used for:
//
//	$K   an expression of the kind K
//	^K   a new variable of that kind
//	|    brings the new variables into scope, for the rest of the pattern
//	&0   the first new variable again
//	!K   a variable in scope, which the pattern assigns
//	~    a small number
func (g *generator) expand(pattern string, of kind, depth int) string {
	outer := len(g.scope)
	var made []variable
	var out strings.Builder
	for i := 0; i < len(pattern); i++ {
		sign := pattern[i]
		var operand kind
		if strings.IndexByte("$^&", sign) >= 0 || (sign == '!' && pattern[i+1] >= 'A' && pattern[i+1] <= 'Z') {
			i++
			operand = kind(pattern[i])
		}
		if operand == 'T' {
			operand = of
		}
		switch {
		case sign == '$':
			out.WriteString(g.expression(operand, depth))
		case sign == '^':
			made = append(made, g.fresh(operand))
			out.WriteString(made[len(made)-1].name)
		case sign == '&':
			out.WriteString(made[operand-'0'].name)
		case sign == '|':
			g.scope = append(g.scope[:outer], made...)
		case sign == '~':
			out.WriteString(strconv.Itoa(g.random.IntN(41) - 10))
		case operand != 0:
			out.WriteString(g.assignable(operand))
		default:
			out.WriteByte(sign)
		}
	}
	g.scope = g.scope[:outer]
	return out.String()
}

// assignable falls back on a variable that nothing reads.
func (g *generator) assignable(of kind) string {
	if visible := g.visible(of); len(visible) > 0 {
		return pick(g, visible).name
	}
	return "unread"
}
