// Package gen makes Piton text for property tests and benchmarks.
//
// Start at [Program], which builds a random, proper, well-typed file from expressions and statements
// (code.go); between them its results use every instruction. [Mutate] changes a few instructions,
// so that the file stays proper but may fail when run. Both depend only on the seed given to [Rand].
// [Large] and [Events] make files of a given size, without randomness.
package gen

import (
	"fmt"
	"math/big"
	"math/rand/v2"
	"strings"

	"piton-lsp/piton"
)

// Rand returns a generator that depends only on the seed.
func Rand(seed int) *rand.Rand { return rand.New(rand.NewPCG(uint64(seed), 8502)) }

var valueTypes = []piton.Type{piton.Nat, piton.Int, piton.Bool, piton.Bitv, piton.Addr}

const arrayLength = 6

type routine struct {
	name             string
	formals, results []piton.Type
}

type generator struct {
	*rand.Rand
	wordSize int
	lines    []string
	routines []routine
	// locals holds the type of each variable of the current program, which are named V0, V1, …
	locals []piton.Type
	labels int
}

// Program returns a file of programs, one instruction a line, at a word size of at least 6.
// Its run ends. It never underflows or mixes up types, but may overflow a number or a stack.
func Program(r *rand.Rand, wordSize int) string {
	g := &generator{Rand: r, wordSize: wordSize}
	g.line("(:word-size %d) (:max-ctrl-stk-size %d) (:max-temp-stk-size %d)", wordSize, 24+g.IntN(40), 8+g.IntN(24))
	g.line("(:data (ARRAY (:repeat %d (NAT 1)) %s)", arrayLength-1, g.constant(piton.Nat))
	for _, t := range valueTypes {
		g.line("       (G-%s %s)", t, g.constant(t))
	}
	g.line("       (G-PC (PC (MAIN . 0))) (G-SUBR (SUBR MAIN)))")
	for i := range g.IntN(4) {
		g.program(routine{fmt.Sprint("F", i), g.types(3), g.types(2)})
	}
	g.program(routine{name: "MAIN", results: g.types(1)})
	return strings.Join(g.lines, "\n") + "\n"
}

func (g *generator) line(format string, args ...any) {
	g.lines = append(g.lines, fmt.Sprintf(format, args...))
}

// emit adds instructions, which are separated by semicolons.
func (g *generator) emit(format string, args ...any) {
	for text := range strings.SplitSeq(fmt.Sprintf(format, args...), ";") {
		g.line("  (%s)", strings.TrimSpace(text))
	}
}

func (g *generator) label() string {
	g.labels++
	return fmt.Sprint("L", g.labels)
}

func (g *generator) place(name string) { g.line("(DL %s () (NO-OP))", name) }

func pick[T any](g *generator, items ...T) T { return items[g.IntN(len(items))] }

func (g *generator) types(most int) []piton.Type {
	types := make([]piton.Type, g.IntN(most+1))
	for i := range types {
		types[i] = pick(g, valueTypes...)
	}
	return types
}

func (g *generator) bits(count int) *big.Int {
	value := new(big.Int)
	fill := g.IntN(4)
	for i := range count {
		if fill == 0 || fill > 1 && g.IntN(2) == 0 {
			value.SetBit(value, i, 1)
		}
	}
	return value
}

func (g *generator) constant(t piton.Type) string {
	wide := g.IntN(12) == 0
	switch {
	case t == piton.Nat && wide:
		return fmt.Sprintf("(NAT %v)", g.bits(g.wordSize))
	case t == piton.Nat:
		return fmt.Sprintf("(NAT %d)", g.IntN(12))
	case t == piton.Int && wide:
		value := g.bits(g.wordSize - 1)
		return fmt.Sprintf("(INT %v)", pick(g, value, new(big.Int).Not(value)))
	case t == piton.Int:
		return fmt.Sprintf("(INT %d)", g.IntN(9)-4)
	case t == piton.Bool:
		return pick(g, "(BOOL T)", "(BOOL F)")
	case t == piton.Bitv:
		return (&piton.State{WordSize: g.wordSize}).Format(piton.NumberObject(t, g.bits(g.wordSize)))
	}
	return fmt.Sprintf("(ADDR (ARRAY . %d))", g.IntN(arrayLength))
}

func (g *generator) program(r routine) {
	g.locals = append(append([]piton.Type(nil), r.formals...), g.types(2)...)
	var formals, temps []string
	for i, t := range g.locals {
		if i < len(r.formals) {
			formals = append(formals, fmt.Sprint("V", i))
		} else {
			temps = append(temps, fmt.Sprintf("(V%d %s)", i, g.constant(t)))
		}
	}
	g.line("(%s (%s) (%s (WHICH (NAT 0)) (I1 (NAT 0)) (I2 (NAT 0)) (I3 (NAT 0)))", r.name, strings.Join(formals, " "), strings.Join(temps, " "))
	g.statements(3)
	for _, t := range r.results {
		g.expression(t, 2)
	}
	g.line("  (RET))")
	g.routines = append(g.routines, r)
}

// Mutate returns a result of Program with a few instructions dropped, doubled, swapped or replaced.
func Mutate(r *rand.Rand, text string) string {
	lines := strings.Split(text, "\n")
	var plain []int
	for i, line := range lines {
		if strings.HasPrefix(line, "  (") && line != "  (RET))" {
			plain = append(plain, i)
		}
	}
	var bare []piton.Op
	for op := range piton.Ops() {
		if op.Info().Operand == piton.NoOperand {
			bare = append(bare, op)
		}
	}
	for range min(len(plain), 1+r.IntN(2)) {
		at := plain[r.IntN(len(plain))]
		mutation := r.IntN(5)
		switch mutation {
		case 0:
			lines[at] = ""
		case 1:
			lines[at] += lines[at]
		case 2:
			if strings.HasPrefix(lines[at-1], "  (") && lines[at-1] != "  (RET))" {
				lines[at], lines[at-1] = lines[at-1], lines[at]
			}
		case 3:
			lines[at] = "  (PUSH-GLOBAL G-" + piton.TypeNames()[r.IntN(7)] + ")"
		default:
			lines[at] = "  " + bare[r.IntN(len(bare))].Syntax()
		}
	}
	return strings.Join(lines, "\n")
}
