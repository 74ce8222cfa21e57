// Package pregen makes random well-typed PreScheme programs for tests, and says what each must do.
//
// [Generate] grows a program a few forms at a time, and takes back most of those that fail, so that
// arithmetic can come right up to its bounds. [Evaluate] is the oracle: it walks the parsed tree as
// any Scheme would, and shares no code with the checker, the lowering or the machines.
package pregen

import (
	"fmt"
	"math/rand/v2"
	"path/filepath"
	"strconv"
	"strings"

	"piton-lsp/scheme"
	"piton-lsp/syntax/source"
)

// A Program is a proper one that ends within a few thousand steps, with what it does on its input.
type Program struct {
	Source, Input string
	Outcome
}

// Generate returns the program of a seed. It opens no file. A few in a hundred fail.
func Generate(seed uint64) Program { return GenerateWithFiles(seed, "") }

// GenerateWithFiles is like [Generate], but the program also writes and reads a file in a folder.
func GenerateWithFiles(seed uint64, folder string) Program {
	g := &generator{Rand: rand.New(rand.NewPCG(seed, 1992))}
	input := g.pick("", "a", "word", "two\nlines\n", "\x00\xff\x80 0123456789 the quick brown fox")
	mayFail := g.IntN(4) == 0
	text := g.prelude()
	if folder != "" {
		text += g.files(folder)
	}
	for range 2 + g.IntN(6) {
		before := g.globals
		longer := text + g.section()
		outcome := evaluateText(longer+"0", input)
		if outcome.TooLong || outcome.Exited && g.IntN(4) > 0 || outcome.Failed && !mayFail {
			g.globals = before
		} else {
			text = longer
		}
	}
	for {
		whole := text + g.expression(integer, g.top(), 3) + "\n"
		outcome := evaluateText(whole, input)
		if !outcome.TooLong && (mayFail || !outcome.Failed) {
			return Program{whole, input, outcome}
		}
	}
}

func evaluateText(text, input string) Outcome {
	program := scheme.Parse(source.NewFile("random.prescheme", text), scheme.PreScheme)
	if len(program.Problems.Items) > 0 {
		panic(fmt.Sprintf("pregen made ill-formed text: %v\n%s", program.Problems.Items[0], text))
	}
	return Evaluate(program, input, 4000)
}

// A kind is the type of a generated expression.
type kind int

const (
	integer kind = iota
	boolean
	character
	text
	outputPort
	pointer // has at least four words from it to the end of its vector
	unary   // (Int -> Int)
	binary  // (Int Bool -> Int)
	command // has no value that may be used
)

// A name is a variable, or with isProcedure one that is only called, and then kind is its result.
type name struct {
	text        string
	kind        kind
	isProcedure bool
	parameters  []kind
	// through is that of the scope of a procedure's body.
	through kind
	local   bool
}

// A scope is what an expression may use.
type scope struct {
	names []name
	// through bounds the kinds of procedure value that may be called. A value's body calls only
	// through lesser kinds, and by name only earlier procedures, so no call leads back to its caller.
	through kind
}

type generator struct {
	*rand.Rand
	globals []name
	serial  int
}

func (g *generator) top() scope { return scope{g.globals, binary} }

func (g *generator) pick(choices ...string) string { return choices[g.IntN(len(choices))] }

// fresh returns a name that nothing else has.
func (g *generator) fresh(stem string) string {
	g.serial++
	return stem + strconv.Itoa(g.serial)
}

func (g *generator) prelude() string {
	g.globals = []name{{text: "v", kind: pointer}, {text: "w", kind: pointer}, {text: "*n*", kind: integer}}
	return `(define v (make-vector 8))
(define w (make-vector 8))
(define greeting (make-vector 2))
(vector-set! greeting 0 #x48692120)
(define *n* ` + g.constant(integer) + ")\n"
}

// section returns a definition, and commands that show its effect.
func (g *generator) section() string {
	var definition, use string
	switch g.IntN(8) {
	case 0, 1:
		global := name{text: fmt.Sprintf(g.pick("*%s*", "*%s*", "%s"), g.fresh("g")), kind: g.valueKind()}
		definition = form("define", global.text, g.expression(global.kind, g.top(), 2))
		g.globals = g.top().with(global).names
		use = g.show(global.kind, global.text, g.top())
	case 2:
		definition, use = g.states()
	default:
		procedure, parameters, body := g.procedure(g.fresh("f"), scope{g.globals, pointer + kind(g.IntN(3))}, 3)
		definition = form(g.pick("define", "define", "define-integrable"), form(procedure.text, parameters), body)
		g.globals = g.top().with(procedure).names
		use = g.show(procedure.kind, g.call(procedure, g.top(), 1), g.top())
	}
	return definition + "\n" + use + "\n" + g.expression(command, g.top(), 3) + "\n"
}

// states returns procedures that tail-call each other through values, and a command that runs them.
// A last parameter tells their type from the kinds of value that other code calls.
func (g *generator) states() (definitions, use string) {
	next := "*" + g.fresh("next") + "*"
	states := []string{g.fresh("state"), g.fresh("state"), g.fresh("state")}
	inner := g.top().with(name{text: "fuel", local: true}, name{text: "total", local: true})
	for _, state := range states {
		target := g.pick(next, g.pick(states...), form("if", g.expression(boolean, inner, 1), g.pick(states...), next))
		step := form(target, "(- fuel 1)", g.expression(integer, inner, 2), "mark")
		body := form("set!", next, g.pick(states...)) + " " + form("if", "(positive? fuel)", step, "total")
		definitions += form("define", form(state, "fuel total mark"), body) + "\n"
	}
	start := form(next, strconv.Itoa(g.IntN(6)), g.expression(integer, g.top(), 1), `#\m`)
	return definitions + form("define", next, states[0]), form("write-int", start)
}

// show returns a command that writes something of a value.
func (g *generator) show(k kind, value string, s scope) string {
	switch k {
	case integer:
		return form("write-int", value)
	case boolean:
		return form("write", form("if", value, `"yes"`, `"no"`))
	case character:
		return form("write-char", value)
	case text:
		return form("write", value)
	case outputPort:
		return form("newline", value)
	case pointer:
		return form("write-int", form("addr-", value, "v"))
	case unary, binary:
		if k <= s.through {
			return form("write-int", g.callValue(k, value, s, 0))
		}
		return form("begin", value, "(newline)")
	}
	return value
}

func (g *generator) files(folder string) string {
	path := strconv.Quote(filepath.Join(folder, "data"))
	missing := strconv.Quote(filepath.Join(folder, "none", "data"))
	return fmt.Sprintf(`(vector-set! v 1 %s)
(let ((out (open-output-file %s)))
  (write-image v 3 out) (write-int %s out) (write-char #\return out) (newline out) (write "end" out)
  (force-output out) (close-output-port out))
(let ((in (open-input-file %[2]s)))
  (write-int (read-image w 3 in)) (write-int (vector-ref w 1))
  (do () ((eof-object? (peek-char in))) (write-char (read-char in)))
  (write-int (read-image w 2 in)) (close-input-port in))
(write-int (port->integer (open-input-file %[4]s)))
`, g.constant(integer), path, g.constant(integer), missing)
}

func form(items ...string) string { return "(" + strings.TrimSpace(strings.Join(items, " ")) + ")" }
