package pregen

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
)

// localNames shadow each other often, and some are words of C or Piton, or differ only in punctuation.
var localNames = []string{"x", "y", "n", "a-b", "a_b", "a->b", "int", "main", "errno", "stdin", "ret", "nil", "t", "ok?", "1+", "heap"}

// with returns the scope with more names, which hide those of the same spelling.
func (s scope) with(more ...name) scope {
	names := slices.DeleteFunc(slices.Clone(s.names), func(old name) bool {
		return slices.ContainsFunc(more, func(n name) bool { return n.text == old.text })
	})
	return scope{append(names, more...), s.through}
}

// closed returns the scope of the body of a procedure that is a value of a kind.
func (s scope) closed(k kind) scope {
	return scope{slices.DeleteFunc(slices.Clone(s.names), func(n name) bool { return n.local }), k - 1}
}

// find returns a random name that fits, with a liking for the innermost.
func (g *generator) find(s scope, fits func(name) bool) (name, bool) {
	found := slices.DeleteFunc(slices.Clone(s.names), func(n name) bool { return !fits(n) })
	if len(found) == 0 {
		return name{}, false
	}
	return found[max(g.IntN(len(found)), g.IntN(len(found)))], true
}

func (g *generator) valueKind() kind {
	if g.IntN(2) == 0 {
		return integer
	}
	return kind(g.IntN(int(command)))
}

// locals returns some variables with different names.
func (g *generator) locals(count int) []name {
	var names []name
	for _, i := range g.Perm(len(localNames))[:count] {
		names = append(names, name{text: localNames[i], kind: g.valueKind(), local: true})
	}
	return names
}

func (g *generator) expression(k kind, s scope, depth int) string {
	if depth <= 0 {
		return g.leaf(k, s)
	}
	depth--
	sub := func(k kind) string { return g.expression(k, s, depth-g.IntN(2)) }
	switch g.IntN(26) {
	case 0, 1:
		return form("if", sub(boolean), sub(k), sub(k))
	case 2:
		return form("cond", form(sub(boolean), sub(k)), form(sub(boolean), sub(command), sub(k)), form("else", sub(k)))
	case 3:
		return g.caseOf(k, sub)
	case 4, 5:
		return form("begin", sub(command), sub(k))
	case 6, 7:
		return g.let(k, s, depth)
	case 8:
		return g.loop(k, s, depth)
	case 9:
		return g.localProcedure(k, s, depth)
	case 10, 11, 12, 13:
		procedure, ok := g.find(s, func(n name) bool { return n.isProcedure && n.kind == k && n.through <= s.through })
		if ok {
			return g.call(procedure, s, depth)
		}
	case 14:
		if g.IntN(4) == 0 {
			return form("if", sub(boolean), sub(k), g.pick(form("exit", sub(integer)), form("err", sub(integer), sub(text))))
		}
	}
	return g.operation(k, s, depth)
}

func (g *generator) leaf(k kind, s scope) string {
	variable, ok := g.find(s, func(n name) bool { return !n.isProcedure && n.kind == k })
	switch {
	case ok && (k == pointer || g.IntN(3) > 0):
		return variable.text
	case k == unary || k == binary:
		return g.lambda(k, s, 0)
	case k == command:
		return g.pick("(newline)", form("write-int", g.leaf(integer, s)), form("set!", "*n*", g.leaf(integer, s)))
	}
	return g.constant(k)
}

func (g *generator) lambda(k kind, s scope, depth int) string {
	parameters := g.locals(1 + int(k-unary))
	for i := range parameters {
		parameters[i].kind = []kind{integer, boolean}[i]
	}
	return form("lambda", form(spell(parameters)), g.expression(integer, s.closed(k).with(parameters...), depth))
}

func spell(names []name) string {
	var texts []string
	for _, n := range names {
		texts = append(texts, n.text)
	}
	return strings.Join(texts, " ")
}

// procedure returns a new one, with the text of its parameters and body.
func (g *generator) procedure(spelling string, s scope, depth int) (procedure name, parameters, body string) {
	procedure = name{text: spelling, isProcedure: true, kind: g.valueKind(), through: s.through}
	if g.IntN(5) == 0 {
		procedure.kind = command
	}
	locals := g.locals(g.IntN(4))
	for _, local := range locals {
		procedure.parameters = append(procedure.parameters, local.kind)
	}
	return procedure, spell(locals), g.expression(procedure.kind, s.with(locals...), depth)
}

func (g *generator) call(procedure name, s scope, depth int) string {
	items := []string{procedure.text}
	for _, k := range procedure.parameters {
		items = append(items, g.expression(k, s, depth))
	}
	return form(items...)
}

func (g *generator) callValue(k kind, operator string, s scope, depth int) string {
	return g.call(name{text: operator, parameters: []kind{integer, boolean}[:1+k-unary]}, s, depth)
}

func (g *generator) localProcedure(k kind, s scope, depth int) string {
	procedure, parameters, body := g.procedure(g.fresh("inner"), s, depth)
	procedure.local = true
	inner := s.with(procedure)
	rest := g.show(procedure.kind, g.call(procedure, inner, 0), inner) + " " + g.expression(k, inner, depth)
	if g.IntN(3) == 0 {
		return form("let", "()", form("define", form(procedure.text, parameters), body), rest)
	}
	return form(g.pick("let", "letrec"), form(form(procedure.text, form("lambda", form(parameters), body))), rest)
}

func (g *generator) let(k kind, s scope, depth int) string {
	keyword := g.pick("let", "let*", "lambda")
	locals := g.locals(1 + g.IntN(3))
	var values, bindings []string
	for i, local := range locals {
		visible := s
		if keyword == "let*" {
			visible = s.with(locals[:i]...)
		}
		values = append(values, g.expression(local.kind, visible, depth-g.IntN(2)))
		bindings = append(bindings, form(local.text, values[i]))
	}
	body := g.expression(k, s.with(locals...), depth)
	if keyword == "lambda" {
		return form(form("lambda", form(spell(locals)), body), strings.Join(values, " "))
	}
	return form(keyword, form(bindings...), body)
}

// loop returns one of up to three turns, with two variables that may swap at each.
func (g *generator) loop(k kind, s scope, depth int) string {
	locals := g.locals(2)
	locals[1].kind = locals[0].kind
	counter := g.fresh("i")
	inner := s.with(append(locals, name{text: counter, local: true})...)
	a, b := locals[0].text, locals[1].text
	starts := []string{form("low-bits", g.expression(integer, s, depth-1), "2"), g.expression(locals[0].kind, s, depth-1), g.leaf(locals[0].kind, s)}
	steps := []string{form("-", counter, "1"), g.expression(locals[0].kind, inner, depth), g.pick(a, b)}
	done, result := form("zero?", counter), g.expression(k, inner, depth)
	loop, turn := g.fresh("loop"), g.fresh("turn")
	again := form(loop, strings.Join(steps, " "))
	switch g.IntN(3) {
	case 0:
		variables := form(form(counter, starts[0], steps[0]), form(a, starts[1], steps[1]), form(b, starts[2], steps[2]))
		return form("do", variables, form(done, result), g.expression(command, inner, depth))
	case 1:
		return form("let", loop, form(form(counter, starts[0]), form(a, starts[1]), form(b, starts[2])), form("if", done, result, again))
	}
	first := form(loop, form("lambda", form(counter, a, b), form("if", done, result, form(turn, b, counter, a))))
	second := form(turn, form("lambda", form(b, counter, a), again))
	return form("letrec", form(first, second), form(loop, strings.Join(starts, " ")))
}

func (g *generator) caseOf(k kind, sub func(kind) string) string {
	switch g.IntN(5) {
	case 0:
		return form("choose", form("low-bits", sub(integer), "1"), form(sub(k), sub(k)))
	case 1:
		return fmt.Sprintf("(case (low-bits %s 2) ((0) %s) ((1 3) %s) ((2) %s))", sub(integer), sub(k), sub(k), sub(k))
	case 2:
		return fmt.Sprintf("(case (remainder %s 4) ((0) %s) ((1) %s) ((2) %s) (else %s))", sub(integer), sub(k), sub(k), sub(k), sub(k))
	case 3:
		return fmt.Sprintf("(case (remainder %s 3) ((2 -2 -1) %s) ((%s) %s))", sub(integer), sub(k), g.pick("0 1", "1 0", "0"), sub(k))
	}
	return fmt.Sprintf("(case %s ((-2147483648 1 %s) %s) ((2147483647 #xFFFFFFFF) %s) (else %s))", sub(integer), strconv.Itoa(2+g.IntN(9)), sub(k), sub(k), sub(k))
}
