// Package idiom says how Piton does what other assembly languages and Forth have an instruction for.
//
// Start at [For], which takes an instruction that Piton lacks and returns advice with the code that
// does its job. The families of foreign names are in table.go, the moves in move.go, and the
// conditions of jumps in tests.go. [Respellings] is for a name that is merely mistyped.
package idiom

import (
	"regexp"
	"slices"
	"strings"
	"sync"

	"piton-lsp/piton"
	"piton-lsp/syntax/sexp"
	"piton-lsp/syntax/words"
)

// Placeholders in a way's code. They stand for names that the caller chooses or has.
const (
	// Operand is the operand as the user wrote it.
	Operand = "$0"
	// Routine is the name of the way's subroutine.
	Routine = "$R"
)

// Temporaries are the placeholders for the temporaries that a way's code needs.
var Temporaries = []string{"$1", "$2", "$3"}

// An Instruction is one that Piton does not have, with what its surroundings say about it.
type Instruction struct {
	Name     string
	Operands []sexp.Node
	// These say in which name spaces the first operand is defined.
	IsLocal, IsArea, IsLabel, IsProgram bool
	// InEntry is set in the program that a run starts with.
	InEntry bool
}

// Advice is a clause that says how Piton does something, with each way that certainly fits the operands.
type Advice struct {
	Text string
	Ways []Way
}

// A Way is code that does a foreign instruction's job.
type Way struct {
	// Summary is a short command, such as "write (LT-NAT) (NOT-BOOL)".
	Summary string
	// Code holds instructions, with a space between them.
	Code string
	// Subroutine is the one that the code calls, or nil.
	Subroutine *Subroutine
}

func write(code string) Way { return Way{Summary: "write " + code, Code: code} }

// Instructions splits the way's code.
func (w Way) Instructions() []string {
	return strings.Split(strings.ReplaceAll(w.Code, ") (", ")\n("), "\n")
}

// For returns advice, and false if the name means nothing that is known.
func For(ins Instruction) (Advice, bool) {
	stem, wanted := splitType(strings.ReplaceAll(ins.Name, "_", "-"))
	if advice, ok := move(stem, wanted, ins); ok {
		return advice, true
	}
	f, amount := familyOf(stem)
	if f == nil {
		return Advice{}, false
	}
	var advice Advice
	var types []string
	var fitting []variant
	for _, v := range f.variants {
		for _, name := range strings.Split(v.types, " ") {
			types = append(types, name)
			if wanted == "" || name == "" || name == wanted {
				fitting = append(fitting, variant{name, strings.ReplaceAll(v.code, "TYPE", name)})
			}
		}
	}
	if len(fitting) == 0 && len(types) > 0 {
		return Advice{Text: "Piton can " + f.purpose + " only for " + words.List(types, "and") + ", and not for " + wanted + f.note}, true
	}
	var shown []Way
	for _, v := range fitting {
		way, fits := f.way(v, amount, ins)
		shown = append(shown, way)
		if fits {
			advice.Ways = append(advice.Ways, way)
		}
	}
	if len(advice.Ways) > 0 {
		shown = advice.Ways
	}
	advice.Text = sentence(f.purpose, shown) + f.note
	if len(advice.Ways) == 0 {
		advice.Text = strings.ReplaceAll(advice.Text, Operand, f.operand)
		if len(shown) > 0 && len(ins.Operands) > 0 && f.operand == "" {
			advice.Text += "; no operand follows the opcode"
		}
	}
	return advice, true
}

// sentence joins the summaries of ways, and says once the words with which they all start.
func sentence(purpose string, ways []Way) string {
	if len(ways) == 0 {
		return "there is none to " + purpose
	}
	start, _, _ := strings.Cut(ways[0].Summary, "(")
	var ends []string
	for _, way := range ways {
		ends = append(ends, strings.TrimPrefix(way.Summary, start))
	}
	return "to " + purpose + ", " + start + words.List(ends, "or")
}

// splitType takes a type's name off the end of an opcode.
func splitType(name string) (stem, typeName string) {
	for _, typeName := range piton.TypeNames() {
		if stem, ok := strings.CutSuffix(name, "-"+typeName); ok {
			return stem, typeName
		}
	}
	return name, ""
}

var withAmount = sync.OnceValue(func() *regexp.Regexp {
	return regexp.MustCompile(`^([A-Z]+)-?([0-9]{1,9})$`)
})

// familyOf also returns the number that is part of a name such as SUB2.
func familyOf(stem string) (f *family, amount string) {
	if f := families()[stem]; f != nil {
		return f, ""
	}
	if parts := withAmount().FindStringSubmatch(stem); parts != nil {
		if f := families()[parts[1]]; f != nil && f.binary {
			return f, parts[2]
		}
	}
	return nil, ""
}

// way returns a variant's code, and whether that does justice to the instruction's operands.
func (f *family) way(v variant, amount string, ins Instruction) (way Way, fits bool) {
	code, count := v.code, len(ins.Operands)
	switch {
	case f.entryOnly:
		fits = ins.InEntry && count == 0
	case f.operand == "count":
		fits = count == 1 && isNatural(&ins.Operands[0])
	case f.operand != "":
		fits = count == 1 && ins.Operands[0].Name() != ""
	case amount != "":
		code, fits = withConstant(v, amount)
		fits = fits && count == 0
	case count == 1 && f.binary && ins.Operands[0].Kind == sexp.Number:
		code, fits = withConstant(v, Operand)
		fits = fits && (v.types == "INT" || isNatural(&ins.Operands[0]))
	case count == 1 && f.updates && ins.IsLocal:
		code, fits = "(PUSH-LOCAL $0) "+code+" (POP-LOCAL $0)", true
	case count == 1 && f.updates && ins.IsArea:
		code, fits = "(PUSH-GLOBAL $0) "+code+" (POP-GLOBAL $0)", true
	default:
		fits = count == 0
	}
	way = write(code)
	way.Code = shorthands.Replace(code)
	way.Subroutine = f.subroutine
	if f.summary != "" {
		way.Summary = f.summary
	} else if before, after, swaps := strings.Cut(code, "(SWAP) "); swaps {
		way.Summary = "swap through temporaries, then write " + after
		if before != "" {
			way.Summary = "push the number, " + way.Summary
		}
	}
	return way, fits
}

// withConstant pushes a number as the second operand of a variant on numbers.
func withConstant(v variant, number string) (code string, ok bool) {
	if !slices.Contains([]string{"NAT", "INT"}, v.types) {
		return v.code, false
	}
	return "(PUSH-CONSTANT (" + v.types + " " + number + ")) " + v.code, true
}

func isNatural(node *sexp.Node) bool { return node.Kind == sexp.Number && node.Big().Sign() >= 0 }
